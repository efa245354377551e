"""Run one propagator with one setting, and judge each result against what a correct one gives."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar

import numpy as np
import sympy

from uqverify.arithmetic.value import Value
from uqverify.checks.core import tolerances
from uqverify.checks.core.allowances import statistics, surrogates
from uqverify.checks.core.comparison import grade
from uqverify.checks.core.tolerances import Uncertain
from uqverify.checks.core.verdict import Cause, Check
from uqverify.checks.reference import JUDGED, PolynomialReference, Reference
from uqverify.errors import InputError
from uqverify.exact.oracle import Grid, Scheme
from uqverify.polynomials.indices import sparse
from uqverify.propagators import propagate
from uqverify.propagators.estimate import Estimate
from uqverify.quadrature.tables import GaussGrid

BEYOND_FLOAT64 = (
    "float64 cannot carry it: its powers overflow, or rounding alone may be as large as the value"
)


@dataclass(frozen=True, kw_only=True)
class MethodCheck(Check):
    """One result of one method. `options` repeat the run, and `nodes` is set on a tensor grid.

    `expected` is what a correct implementation gives. `is_truth` says whether that is proved equal to
    `truth` (True), proved different (False) or neither. `at` is the index or point of an extra check.
    """

    method: str
    setting: str
    options: dict[str, Any]
    statistic: str
    nodes: dict[str, int] | None = None
    runs: int | None = None
    truth: Value | None = None
    expected: Value | None = None
    is_truth: bool | None = None
    observed: float | None = None
    allowance: float | None = None
    standard_error: float | None = None
    at: dict[str, Any] | None = None


@dataclass(frozen=True)
class Sizes:
    """The tensor grids to try, and the sparse level if the user chose one."""

    grids: tuple[Grid, ...]
    level: int | None = None


class MethodTest(ABC):
    """A subclass says which settings to try, and how much rounding each result may hold."""

    may_refuse: ClassVar[bool] = False
    """Whether the propagator can rightly refuse a problem that the trial has accepted."""

    def __init__(
        self, reference: Reference, method: str, setting: str, scheme: Scheme, **options: Any
    ) -> None:
        self.reference, self.problem = reference, reference.problem
        self.method, self.setting, self.scheme, self.options = method, setting, scheme, options
        self.results: list[str] = list(JUDGED)

    @classmethod
    @abstractmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator["MethodTest"]:
        """The most telling setting comes first."""

    @abstractmethod
    def allowance(self, statistic: str) -> float:
        """It raises InputError if the statistic cannot be judged."""

    def checks(self) -> Iterator[MethodCheck]:
        nodes = dict(zip(self.problem.names, self.scheme.nodes, strict=True)) if self.scheme.nodes else None
        for result in self.results:
            check = MethodCheck(
                name=f"{self.method} {self.setting} {result}",
                status="skipped",
                method=self.method,
                setting=self.setting,
                options=self.options,
                statistic=result,
                nodes=nodes,
            )
            try:
                with np.errstate(all="ignore"):
                    check = self.statistic(check) if result in JUDGED else getattr(self, result)(check)
            except _CrashError as crash:
                check = replace(check, status="error", reason=str(crash))
            except InputError as refusal:
                # The oracle or the tolerance met a limit, or ran out of a law's moments.
                check = replace(check, reason=str(refusal))
            yield check

    @cached_property
    def _outcome(self) -> Estimate | Exception:
        try:
            return propagate(self.problem, self.method, levels=(), **self.options)
        except Exception as error:
            return error

    @property
    def estimate(self) -> Estimate:
        if isinstance(self._outcome, InputError) and self.may_refuse:
            raise self._outcome
        if isinstance(self._outcome, Exception):
            raise _CrashError(f"{type(self._outcome).__name__}: {self._outcome}")
        return self._outcome

    def statistic(self, check: MethodCheck) -> MethodCheck:
        name = check.statistic
        allowance = self.allowance(name)
        expected, is_truth = self.expected(name)
        check = replace(check, truth=self.reference.truth.values[name], expected=expected, is_truth=is_truth)
        if expected.kind == "undefined":
            return replace(check, reason=f"it is undefined on this grid: {expected.reason}")
        floor = {"mean": self.spread, "variance": 0.0}.get(name, 1.0)
        return self.graded(check, lambda: getattr(self.estimate, name), allowance, floor)

    def expected(self, statistic: str) -> tuple[Value, bool | None]:
        return self.reference.expected(self.scheme, statistic)

    @cached_property
    def spread(self) -> float:
        """The std that this setting gives, which sets the scale for a mean or a coefficient near zero."""
        variance = abs(float(self.expected("variance")[0]))
        return math.sqrt(variance) if math.isfinite(variance) else 0.0

    def graded(
        self, check: MethodCheck, observe: Callable[[], float], allowance: float, floor: float
    ) -> MethodCheck:
        assert check.expected is not None
        expected = float(check.expected)
        scale = max(abs(expected), floor)
        underflows = expected == 0 and check.expected.decimal != "0"
        if not math.isfinite(allowance + scale) or 0 < scale <= allowance or (underflows and not scale):
            return replace(check, reason=BEYOND_FLOAT64)
        observed = float(observe())
        status = grade(abs(observed - expected), allowance, scale)
        cause = Cause("unexplained", f"{self.method} departs from what a correct implementation gives.")
        if not math.isfinite(observed):
            cause = Cause("non-finite", f"{self.method} gives {observed} where float64 can hold the answer.")
        causes = () if status == "pass" else (cause,)
        return replace(
            check,
            status=status,
            observed=observed,
            allowance=allowance,
            causes=causes,
            runs=self.estimate.runs,
        )


class SurrogateTest(MethodTest):
    """Adds the results `interpolant` and `coefficients`, for a polynomial response."""

    @cached_property
    @abstractmethod
    def terms(self) -> Uncertain:
        """The coefficients, in the order of the basis."""

    def interpolant_allowance(self, point: list[float]) -> float:
        raise InputError(f"{self.method} does not interpolate")

    def expansion_allowance(self, statistic: str) -> float:
        """For the expansion's own statistics."""
        return (statistics.parseval(self.terms) if JUDGED[statistic] < 3 else self._shape_allowances)[
            statistic
        ]

    @cached_property
    def _shape_allowances(self) -> dict[str, float]:
        assert self.scheme.basis is not None
        grid = GaussGrid.of(self.problem.axes, [2 * order + 1 for order in self.scheme.basis.orders])
        return surrogates.expansion_statistics(self.terms, self.scheme.basis, grid)

    def interpolant(self, check: MethodCheck) -> MethodCheck:
        assert isinstance(self.reference, PolynomialReference)
        point = self.reference.probe
        allowance, axes = self.interpolant_allowance(point), [np.array([x]) for x in point]
        at = dict(zip(self.problem.names, point, strict=True))
        check = replace(check, expected=self.reference.interpolant(self.scheme), at=at)
        return self.graded(check, lambda: self.estimate.surrogate.on_axes(axes)[0], allowance, self.spread)

    def coefficients(self, check: MethodCheck) -> MethodCheck:
        """All are compared, and of those with the worst grade, the one furthest past its allowance is reported."""
        assert isinstance(self.reference, PolynomialReference)
        assert self.scheme.basis is not None
        allowances, degrees = self.terms.error, self.scheme.basis.degrees()
        predicted, zero = self.reference.coefficients(self.scheme), Value.of(sympy.S.Zero)
        indices = [*map(sparse, degrees.tolist())]
        expected = np.array([float(predicted.get(index, zero)) for index in indices])
        if not np.all(np.isfinite(allowances + expected)):
            return replace(check, reason=BEYOND_FLOAT64)
        if not np.array_equal(self.estimate.surrogate.degrees, degrees):
            raise _CrashError(f"the expansion does not have the {len(degrees)} terms of its basis")
        observed = self.estimate.surrogate.values
        errors, scales = abs(observed - expected), np.maximum(abs(expected), self.spread)
        fails = ~(errors <= np.maximum(allowances, tolerances.DEGRADED * scales)) & (allowances < scales)
        worst = int(np.argmax(np.where(fails | ~fails.any(), errors / allowances, 0)))
        at = {self.problem.names[axis]: k for axis, k in indices[worst]}
        check = replace(check, expected=predicted.get(indices[worst], zero), at=at)
        return self.graded(check, lambda: observed[worst], float(allowances[worst]), self.spread)


def carried(values: Uncertain) -> Uncertain:
    if not np.all(np.isfinite(abs(values.value) + values.error)):
        raise InputError("the response is not finite in float64 at every point")
    return values


def grid_setting(grid: Grid) -> str:
    runs = [(count, len(list(run))) for count, run in groupby(grid)]
    return "x".join(
        map(str, grid) if len(grid) <= 4 else (f"{count}" + f"^{n}" * (n > 1) for count, n in runs)
    )


class _CrashError(Exception):
    """The propagator raised. That is an `error`, never a wrong answer."""
