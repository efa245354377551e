"""Univariate dimension reduction."""

import math
from collections.abc import Iterator
from functools import cached_property

from uqverify.checks.core.allowances import response, statistics
from uqverify.checks.core.tolerances import rounding_bound
from uqverify.checks.methods.base import MethodTest, Sizes, carried, grid_setting
from uqverify.checks.reference import Reference
from uqverify.exact.oracle import Scheme
from uqverify.quadrature.slices import Slices


class ReductionTest(MethodTest):
    @classmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator[MethodTest]:
        ranked = sorted(sizes.grids, key=math.prod, reverse=True)
        for grid in dict.fromkeys(ranked[:: max(1, len(ranked) // 2)]):
            yield cls(reference, method, grid_setting(grid), Scheme(grid, reduced=True), nodes=grid)

    @cached_property
    def _allowances(self) -> dict[str, float]:
        slices, slack = (
            Slices.of(self.problem.axes, self.options["nodes"]),
            rounding_bound(self.options["nodes"]),
        )
        values = carried(response.at_points(self.problem, slices.points, slack))
        parts = [
            (values.at(rows), weights) for rows, weights in zip(slices.rows, slices.weights, strict=True)
        ]
        return statistics.additive(values.at(0), parts, slack)

    def allowance(self, statistic: str) -> float:
        return self._allowances[statistic]
