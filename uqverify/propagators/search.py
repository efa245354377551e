"""Attar and Vedula's search for the nodes that each axis needs, where the response's degree is unknown.

One axis gets more nodes, with the others fixed, until the statistics settle. M nodes then imply a degree
of 2M - 1. A factor that vanishes on the others' nodes can hide an axis, so the sweep is repeated until
adding nodes to all axes at once changes nothing.
"""

import math
from dataclasses import replace

from uqverify import limits
from uqverify.errors import InputError
from uqverify.model.problem import Problem
from uqverify.propagators.estimate import Estimate
from uqverify.propagators.ffni import ffni

Grid = tuple[int, ...]


def search(problem: Problem, moment: int = 2, tolerance: float = 1e-8, max_nodes: int = 40) -> Estimate:
    """The first `moment` statistics must settle to within `tolerance` of their size. `runs` counts every grid."""
    max_nodes = limits.whole(max_nodes, "max_nodes", 3, "nodes")
    if limits.whole(moment, "moment") > 4:
        raise InputError("moment must be 1, 2, 3 or 4.")
    tolerance, found = limits.positive(tolerance, "tolerance"), {}

    def on(grid: Grid) -> Estimate:
        grid = problem.capped(grid)
        if grid not in found:
            # Its grids are many and grow unasked, so they are not given the ceiling of one that is streamed.
            limits.require("points", math.prod(grid), "the number of points in the grid")
            found[grid] = ffni(problem, grid)
        return found[grid]

    def agree(one: Grid, other: Grid) -> bool:
        a, b = on(one), on(other)
        noise = 1e-14 * abs(b.mean)
        gaps = [
            (a.mean - b.mean, tolerance * (abs(b.mean) + b.std)),
            (a.std - b.std, tolerance * b.std + noise),
            (a.skewness - b.skewness, (tolerance + noise / (b.std or 1)) * (1 + abs(b.skewness))),
            (a.kurtosis - b.kurtosis, (tolerance + noise / (b.std or 1)) * b.kurtosis),
        ]
        return all(
            abs(gap) <= allowance for gap, allowance in gaps[: 2 if b.undefined and moment > 2 else moment]
        )

    def more(grid: Grid, axis: int | None) -> Grid:
        return tuple(count + (axis in (i, None)) for i, count in enumerate(grid))

    grid, settled = (2,) * len(problem.axes), False
    while not settled and max(grid) < max_nodes:
        start = grid
        for axis in range(len(grid)):
            while grid[axis] < max_nodes and not agree(grid, more(grid, axis)):
                grid = more(grid, axis)
        if grid == start and not (settled := agree(grid, more(grid, None))):
            grid = more(grid, None)
    nodes = {name: law.cap(count) for name, law, count in zip(problem.names, problem.axes, grid, strict=True)}
    details = {"nodes": nodes, "degrees": {name: 2 * m - 1 for name, m in nodes.items()}, "settled": settled}
    return replace(on(grid), runs=sum(estimate.runs for estimate in found.values()), details=details)
