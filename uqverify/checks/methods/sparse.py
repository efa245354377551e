"""Integration, collocation and projection on sparse grids."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from uqverify.checks.alternatives import grid_options
from uqverify.checks.core.allowances import response, statistics, surrogates
from uqverify.checks.core.tolerances import Uncertain, rounding_bound
from uqverify.checks.methods.base import MethodTest, Sizes, require_finite
from uqverify.checks.methods.surrogate import SurrogateTest, require_distinct
from uqverify.checks.reference import PolynomialReference, Reference
from uqverify.exact.oracle import Scheme
from uqverify.exact.sparse_plan import sufficient_level
from uqverify.polynomials.indices import Basis
from uqverify.polynomials.smolyak import Smolyak
from uqverify.quadrature.sparse import SparseGrid, sparse_grid

_FURTHER_RESULTS = {"sparse-collocation": ["interpolant"], "pce-sparse": ["coefficients"]}
# Planned levels stay small enough for their predictions to take a fraction of a second.
_MOST_INDICES, _MOST_NODES, _MOST_TERMS = 600, 17, 80
_UNPLANNED_LEVEL = 3


class SparseTest(SurrogateTest):
    @classmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator[MethodTest]:
        laws, basis = reference.problem.axes, None
        if method == "pce-sparse":
            if not isinstance(reference, PolynomialReference):
                return
            basis = Basis.of(reference.problem, reference.degree, "total")
            if basis.size > _MOST_TERMS and sizes.level is None:
                return
        variants = [("gauss", "linear", "")]
        if method == "sparse":
            variants.append(("gauss", "exponential", " exp"))
        if all(law.bounded and not law.discrete for law in laws):
            variants.append(("clenshaw-curtis", "exponential", " CC"))
        for family, growth, mark in variants:
            smolyak = Smolyak.of(laws, sizes.level or 0, family, growth)
            for level in _levels(reference, smolyak, basis) if sizes.level is None else [sizes.level]:
                scheme = Scheme(basis=basis, analytic=basis is not None, sparse=replace(smolyak, level=level))
                options = grid_options(scheme)
                if basis:
                    options["order"] = basis.total
                test = cls(reference, method, f"level {level}{mark}", scheme, **options)
                if isinstance(reference, PolynomialReference):
                    test.results += _FURTHER_RESULTS.get(method, [])
                yield test

    @cached_property
    def grid(self) -> SparseGrid:
        assert self.scheme.sparse is not None
        return sparse_grid(self.problem.axes, self.scheme.sparse)

    @cached_property
    def slack(self) -> float:
        return float(rounding_bound([max(axis.labels) for axis in self.grid.axes]))

    @cached_property
    def values(self) -> Uncertain:
        if self.method == "sparse-collocation":
            require_distinct(self.grid.nodes)
        return require_finite(response.at_points(self.problem, self.grid.points, self.slack))

    @cached_property
    def terms(self) -> Uncertain:
        return surrogates.sparse_coefficients(self.values, self.grid, self.basis, self.slack)

    def allowance(self, statistic: str) -> float:
        if self.scheme.basis:
            return self.expansion_allowance(statistic)
        return statistics.weighted(self.values, self.grid.weights, self.slack)[statistic]

    def interpolant_allowance(self, point: list[float]) -> float:
        """The sum of those of the tensor grids that it combines."""
        grid, total = self.grid, 0.0
        for multiple, counts in grid.smolyak.grids(grid.laws):
            axes = [x[axis.labels[m]] for x, axis, m in zip(grid.nodes, grid.axes, counts, strict=True)]
            values = self.values.at(grid.rows(counts))
            total += abs(multiple) * surrogates.interpolant(values, axes, point, self.slack)
        return total


def _levels(reference: Reference, smolyak: Smolyak, basis: Basis | None) -> list[int]:
    """The level that suffices for the kurtosis, and the last that may not for the variance, if affordable."""
    laws, high, low = reference.problem.axes, _UNPLANNED_LEVEL, _UNPLANNED_LEVEL - 1
    if isinstance(reference, PolynomialReference):
        high = sufficient_level(reference.polynomial, 4, smolyak, basis)
        low = max(0, sufficient_level(reference.polynomial, 2, smolyak, basis) - 1)

    def is_affordable(level: int) -> bool:
        grid = replace(smolyak, level=level)
        return grid.size * len(laws) <= _MOST_INDICES and all(
            grid.nodes(law, level) <= _MOST_NODES for law in laws
        )

    top = 0
    while top < high and is_affordable(top + 1):
        top += 1
    return list(dict.fromkeys([top, min(low, max(0, top - 1))]))
