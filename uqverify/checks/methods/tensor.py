"""FFNI, collocation and projection on a tensor Gauss grid."""

from collections.abc import Iterator
from functools import cached_property

from uqverify.checks.core.allowances import response, statistics, surrogates
from uqverify.checks.core.tolerances import Uncertain, rounding_bound
from uqverify.checks.methods.base import MethodTest, Sizes, grid_setting, require_finite
from uqverify.checks.methods.surrogate import SurrogateTest, require_distinct
from uqverify.checks.reference import PolynomialReference, Reference
from uqverify.exact.oracle import Grid, Scheme
from uqverify.polynomials.indices import Basis
from uqverify.quadrature.tables import GaussGrid

_FURTHER_RESULTS = {"collocation": ["interpolant"], "pce": ["coefficients"]}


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
            self.results += _FURTHER_RESULTS.get(method, [])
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
        if self.method == "collocation":
            require_distinct(self.grid.nodes)
        return require_finite(response.on_grid(self.problem, self.grid))

    @cached_property
    def terms(self) -> Uncertain:
        return surrogates.tensor_coefficients(self.values, self.grid, self.basis)

    @cached_property
    def _on_grid(self) -> dict[str, float]:
        if self.scheme.basis is None:
            return statistics.weighted(self.values, self.grid.flat_weights, rounding_bound(self.counts))
        return surrogates.expansion_statistics(self.terms, self.basis, self.grid)

    def allowance(self, statistic: str) -> float:
        return self.expansion_allowance(statistic) if self.scheme.analytic else self._on_grid[statistic]

    def interpolant_allowance(self, point: list[float]) -> float:
        return surrogates.interpolant(self.values, self.grid.nodes, point, rounding_bound(self.counts))
