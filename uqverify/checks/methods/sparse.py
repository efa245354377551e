"""Integration, collocation and projection on sparse grids."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from uqverify.checks.core.allowances import response, statistics, surrogates
from uqverify.checks.core.tolerances import Uncertain, rounding_bound
from uqverify.checks.methods.base import BEYOND_FLOAT64, MethodTest, Sizes, SurrogateTest, carried
from uqverify.checks.reference import PolynomialReference, Reference
from uqverify.errors import InputError
from uqverify.exact.oracle import Scheme
from uqverify.exact.sparse_plan import sufficient_level
from uqverify.polynomials.indices import Basis
from uqverify.polynomials.smolyak import Smolyak
from uqverify.quadrature.sparse import SparseGrid, sparse_grid

_EXTRA = {"sparse-collocation": ["interpolant"], "pce-sparse": ["coefficients"]}
_VARIANTS = {
    ("gauss", "linear"): "",
    ("gauss", "exponential"): " exp",
    ("clenshaw-curtis", "exponential"): " CC",
}
# Planned levels stay small enough for their predictions to take a fraction of a second.
_MOST_INDICES, _MOST_NODES, _MOST_TERMS = 600, 17, 80
_UNPLANNED_LEVEL = 3


class SparseTest(SurrogateTest):
    @classmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator[MethodTest]:
        problem, basis = reference.problem, None
        if method == "pce-sparse":
            if not isinstance(reference, PolynomialReference):
                return
            basis = Basis.of(problem, reference.degree, "total")
            if basis.size > _MOST_TERMS and sizes.level is None:
                return
        bounded = all(law.bounded and not law.discrete for law in problem.axes)
        for (family, growth), mark in _VARIANTS.items():
            if (family != "gauss" and not bounded) or (mark == " exp" and method != "sparse"):
                continue
            smolyak = Smolyak.of(problem.axes, sizes.level or 0, family, growth)
            for level in [sizes.level] if sizes.level is not None else _levels(reference, smolyak, basis):
                scheme = Scheme(basis=basis, analytic=basis is not None, sparse=replace(smolyak, level=level))
                options = {"level": level, "family": family, "growth": growth} | (
                    {"order": basis.total} if basis else {}
                )
                trial = cls(reference, method, f"level {level}{mark}", scheme, **options)
                trial.results += _EXTRA.get(method, []) if isinstance(reference, PolynomialReference) else []
                yield trial

    @cached_property
    def grid(self) -> SparseGrid:
        assert self.scheme.sparse is not None
        return sparse_grid(self.problem.axes, self.scheme.sparse)

    @cached_property
    def slack(self) -> float:
        return float(rounding_bound([max(axis.labels) for axis in self.grid.axes]))

    @cached_property
    def values(self) -> Uncertain:
        if self.method == "sparse-collocation" and not all(np.all(np.diff(x) > 0) for x in self.grid.nodes):
            raise InputError(BEYOND_FLOAT64)
        return carried(response.at_points(self.problem, self.grid.points, self.slack))

    @cached_property
    def terms(self) -> Uncertain:
        assert self.scheme.basis is not None
        return surrogates.sparse_coefficients(self.values, self.grid, self.scheme.basis, self.slack)

    def allowance(self, statistic: str) -> float:
        if self.scheme.basis:
            return self.expansion_allowance(statistic)
        return statistics.weighted(self.values, self.grid.weights, self.slack)[statistic]

    def interpolant_allowance(self, point: list[float]) -> float:
        grid, total = self.grid, 0.0
        for multiple, counts in grid.smolyak.grids(grid.laws):
            axes = [x[axis.labels[m]] for x, axis, m in zip(grid.nodes, grid.axes, counts, strict=True)]
            total += abs(multiple) * surrogates.interpolant(
                self.values.at(grid.rows(counts)), axes, point, self.slack
            )
        return total


def _levels(reference: Reference, smolyak: Smolyak, basis: Basis | None) -> list[int]:
    """The level that suffices for the kurtosis, and the last that may not for the variance, if affordable."""
    laws, wanted = reference.problem.axes, [_UNPLANNED_LEVEL, _UNPLANNED_LEVEL - 1]
    if isinstance(reference, PolynomialReference):
        kurtosis, variance = (sufficient_level(reference.polynomial, n, smolyak, basis) for n in (4, 2))
        wanted = [kurtosis, max(0, variance - 1)]
    top = 0
    while top < wanted[0]:
        larger = replace(smolyak, level=top + 1)
        if (
            larger.size * len(laws) > _MOST_INDICES
            or max(larger.nodes(law, top + 1) for law in laws) > _MOST_NODES
        ):
            break
        top += 1
    return list(dict.fromkeys([top, min(wanted[1], max(0, top - 1))]))
