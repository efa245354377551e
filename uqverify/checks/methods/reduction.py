"""Univariate dimension reduction."""

import math
from collections.abc import Iterator
from functools import cached_property

from uqverify.checks.core.allowances import response, statistics
from uqverify.checks.core.tolerances import rounding_bound
from uqverify.checks.methods.base import MethodTest, Sizes, grid_setting, require_finite
from uqverify.checks.reference import Reference
from uqverify.exact.oracle import Scheme
from uqverify.quadrature.slices import Slices


class ReductionTest(MethodTest):
    @classmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator[MethodTest]:
        """Two or three of the grids, from the largest."""
        ranked = sorted(sizes.grids, key=math.prod, reverse=True)
        for grid in dict.fromkeys(ranked[:: max(1, len(ranked) // 2)]):
            yield cls(reference, method, grid_setting(grid), Scheme(grid, reduced=True), nodes=grid)

    @cached_property
    def _allowances(self) -> dict[str, float]:
        nodes = self.options["nodes"]
        centre, parts = response.on_slices(
            self.problem, Slices.of(self.problem.axes, nodes), rounding_bound(nodes)
        )
        parts = [(require_finite(values), weights) for values, weights in parts]
        return statistics.additive(require_finite(centre), parts, rounding_bound(nodes))

    def allowance(self, statistic: str) -> float:
        return self._allowances[statistic]
