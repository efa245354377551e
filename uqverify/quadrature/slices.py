"""Gauss rules along each axis through the mean, with the mean itself as the first point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uqverify import limits
from uqverify.arithmetic.floats import Floats
from uqverify.model.laws.base import Law
from uqverify.quadrature.axis_rules import axis_rules
from uqverify.quadrature.tables import BITS, GaussGrid


@dataclass(frozen=True, eq=False)
class Slices:
    """`points` has an array for each axis. Axis i's rule has the points `rows[i]`, and `weights[i]`."""

    points: list[Floats]
    rows: list[NDArray[np.intp]]
    weights: list[Floats]

    @classmethod
    def of(cls, laws: Sequence[Law], counts: Sequence[int]) -> "Slices":
        limits.require("points", sum(counts) * len(laws) // 25, "a 25th of the runs times the inputs")
        grids = [GaussGrid.of([law], [count]) for law, count in zip(laws, counts, strict=True)]
        rows, size = [], 1
        for law, grid in zip(laws, grids, strict=True):
            labels = axis_rules(law, "gauss", (1, *grid.counts), BITS).labels
            new = np.array(labels[grid.counts[0]]) != labels[1][0]
            rows.append(np.where(new, size - 1 + np.cumsum(new), 0))
            size += int(new.sum())
        points = [np.full(size, GaussGrid.of([law], [1]).nodes[0][0]) for law in laws]
        for column, places, grid in zip(points, rows, grids, strict=True):
            column[places] = grid.nodes[0]
        return cls(points, rows, [grid.weights[0] for grid in grids])
