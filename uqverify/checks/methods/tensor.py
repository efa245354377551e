"""FFNI, collocation and projection on a tensor Gauss grid."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from uqverify.checks.core.allowances import response, statistics, surrogates
from uqverify.checks.core.tolerances import Uncertain, rounding_bound
from uqverify.checks.core.verdict import Cause
from uqverify.checks.methods.base import (
    BEYOND_FLOAT64,
    MethodCheck,
    MethodTest,
    Sizes,
    SurrogateTest,
    carried,
    grid_setting,
)
from uqverify.checks.reference import PolynomialReference, Reference
from uqverify.errors import InputError
from uqverify.exact.oracle import Grid, Scheme
from uqverify.polynomials.indices import Basis
from uqverify.quadrature.tables import GaussGrid

_EXTRA = {"collocation": ["interpolant"], "pce": ["coefficients"]}


class TensorTest(SurrogateTest):
    """An expansion has a polynomial's own degree. For any other response it interpolates, and so equals FFNI."""

    def __init__(self, reference: Reference, method: str, grid: Grid) -> None:
        polynomial = reference.polynomial if isinstance(reference, PolynomialReference) else None
        orders = polynomial.degrees if polynomial else [count - 1 for count in grid]
        basis = Basis.of(reference.problem, orders) if method.startswith("pce") else None
        options = {"order": basis.orders} if basis else {}
        scheme = Scheme(grid, basis, analytic=method == "pce")
        super().__init__(reference, method, grid_setting(grid), scheme, nodes=grid, **options)
        self.counts = grid
        if polynomial:
            self.results += _EXTRA.get(method, [])
        elif scheme.analytic:
            self.results = ["mean", "variance"]

    @classmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator[MethodTest]:
        return (cls(reference, method, grid) for grid in sizes.grids)

    @cached_property
    def grid(self) -> GaussGrid:
        return GaussGrid.of(self.problem.axes, self.counts)

    @cached_property
    def values(self) -> Uncertain:
        if self.method == "collocation" and not all(np.all(np.diff(x) > 0) for x in self.grid.nodes):
            raise InputError(BEYOND_FLOAT64)
        return carried(response.on_grid(self.problem, self.grid))

    @cached_property
    def terms(self) -> Uncertain:
        assert self.scheme.basis is not None
        return surrogates.tensor_coefficients(self.values, self.grid, self.scheme.basis)

    @cached_property
    def _on_grid(self) -> dict[str, float]:
        if self.scheme.basis is None:
            return statistics.weighted(self.values, self.grid.flat_weights, rounding_bound(self.counts))
        return surrogates.expansion_statistics(self.terms, self.scheme.basis, self.grid)

    def allowance(self, statistic: str) -> float:
        return self.expansion_allowance(statistic) if self.scheme.analytic else self._on_grid[statistic]

    def interpolant_allowance(self, point: list[float]) -> float:
        return surrogates.interpolant(self.values, self.grid.nodes, point, rounding_bound(self.counts))

    def statistic(self, check: MethodCheck) -> MethodCheck:
        """A failure is under-integration if a node fewer, on one axis or on all, gives what was seen."""
        check = super().statistic(check)
        reducible = [axis for axis, count in enumerate(self.counts) if count > 1]
        if check.status != "fail" or check.observed is None or check.allowance is None or not reducible:
            return check
        for axes in [reducible, *([axis] for axis in reducible[:8])]:
            grid = tuple(count - (axis in axes) for axis, count in enumerate(self.counts))
            # The failure stands even if a smaller grid cannot be predicted.
            with suppress(InputError):
                value, _ = self.reference.expected(replace(self.scheme, nodes=grid), check.statistic)
                if abs(check.observed - float(value)) <= check.allowance:
                    asked, found = (" x ".join(map(str, counts)) for counts in (self.counts, grid))
                    message = f"{self.method} was asked for {asked} nodes and gives what {found} nodes give."
                    return replace(check, causes=(Cause("under-integration", message),))
        return check
