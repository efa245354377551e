"""Methods that build a polynomial surrogate, whose coefficients or values are judged besides its statistics."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.checks.core.allowances import statistics, surrogates
from uqverify.checks.core.comparison import BEYOND_FLOAT64, Comparison, worst_comparison
from uqverify.checks.core.diagnosis import diagnose
from uqverify.checks.core.tolerances import Uncertain
from uqverify.checks.core.verdict import FAULTS, Cause
from uqverify.checks.methods.base import CrashError, Details, MethodTest
from uqverify.checks.quantities.pce.causes import HYPOTHESES, CoefficientEvidence
from uqverify.checks.quantities.pce.conventions import SCALES
from uqverify.checks.quantities.pce.target import Match, Observed, Target
from uqverify.checks.reference import PolynomialReference
from uqverify.errors import InputError
from uqverify.exact.oracle import Scheme
from uqverify.polynomials.indices import Basis, sparse
from uqverify.quadrature.tables import GaussGrid


class SurrogateTest(MethodTest):
    """Adds the results `interpolant` and `coefficients`, for a polynomial response."""

    @cached_property
    @abstractmethod
    def terms(self) -> Uncertain:
        """The orthonormal coefficients with their rounding, in the order of the basis."""

    @property
    def basis(self) -> Basis:
        assert self.scheme.basis is not None
        return self.scheme.basis

    def interpolant_allowance(self, point: list[float]) -> float:
        """For a method that interpolates."""
        raise NotImplementedError

    def expansion_allowance(self, statistic: str) -> float:
        """For the expansion's own statistics."""
        if statistic in ("mean", "variance"):
            return statistics.parseval(self.terms)[statistic]
        return self._shape_allowances[statistic]

    @cached_property
    def _shape_allowances(self) -> dict[str, float]:
        grid = GaussGrid.of(self.problem.axes, [2 * order + 1 for order in self.basis.orders])
        return surrogates.expansion_statistics(self.terms, self.basis, grid)

    @property
    def _unit(self) -> float:
        """The std that this setting gives, or the value of a constant."""
        return self.units["mean"] or self.units["std"]

    def compare(self, result: str) -> tuple[Comparison, Details]:
        if result == "interpolant":
            return self._interpolant()
        if result == "coefficients":
            return self._worst_coefficient()
        return super().compare(result)

    def _interpolant(self) -> tuple[Comparison, Details]:
        assert isinstance(self.reference, PolynomialReference)
        point = self.reference.probe
        rounding, expected = self.interpolant_allowance(point), self.reference.interpolant(self.scheme)
        comparison = Comparison.of("interpolant", math.nan, expected, rounding, self._unit)
        if comparison.is_decidable:
            comparison = comparison.observing(
                self.estimate.surrogate.on_axes([np.array([x]) for x in point])[0]
            )
        return comparison, {"at": dict(zip(self.problem.names, point, strict=True))}

    def _worst_coefficient(self) -> tuple[Comparison, Details]:
        assert isinstance(self.reference, PolynomialReference)
        roundings, degrees = self.terms.error.tolist(), self.basis.degrees()
        predicted, zero = self.reference.coefficients(self.scheme), Value.of(0)
        indices = [*map(sparse, degrees.tolist())]
        comparisons = [
            Comparison.of("coefficient", math.nan, predicted.get(index, zero), rounding, self._unit)
            for index, rounding in zip(indices, roundings, strict=True)
        ]
        if any(comparison.is_decidable for comparison in comparisons):
            if not np.array_equal(self.estimate.surrogate.degrees, degrees):
                raise CrashError(f"the expansion does not have the {len(degrees)} terms of its basis")
            comparisons = list(map(Comparison.observing, comparisons, self.estimate.surrogate.values))
        worst = worst_comparison(comparisons)
        index = next(
            index for index, comparison in zip(indices, comparisons, strict=True) if comparison is worst
        )
        return worst, {"at": {self.problem.names[axis]: degree for axis, degree in index}}

    def causes(self, comparisons: dict[str, Comparison]) -> dict[str, tuple[Cause, ...]]:
        found, worst = super().causes(comparisons), comparisons.get("coefficients")
        if (
            worst is None
            or worst.status not in FAULTS
            or not np.isfinite(self.estimate.surrogate.values).all()
        ):
            return found
        degrees, grid = self.basis.degrees(), Scheme(self.scheme.nodes, sparse=self.scheme.sparse)
        observed = Observed(self.estimate.surrogate.values, self.terms.error, DIGITS, 0, 0)
        match = Match(observed, Target.of(self.problem, [degrees], grid), degrees, SCALES["orthonormal"][1])
        if not match.passes:
            found["coefficients"] = diagnose(
                CoefficientEvidence([match], True, grid, is_ours=True), HYPOTHESES
            )
        return found


def require_distinct(nodes: Sequence[Floats]) -> None:
    """Nodes that coincide in float64 can be summed over, but not interpolated."""
    if not all(np.all(np.diff(axis) > 0) for axis in nodes):
        raise InputError(BEYOND_FLOAT64)
