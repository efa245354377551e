"""Moments and Sobol indices by tensor rules or by quasi-Monte Carlo, whichever set of rules agrees better."""

from collections.abc import Callable
from functools import reduce
from typing import TypeVar

import numpy as np

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats
from uqverify.exact.moments import Key
from uqverify.exact.numeric.grids import tensor_grids
from uqverify.exact.numeric.rules import Approximation, compared, lattice, sobol
from uqverify.exact.numeric.space import Effort, Space
from uqverify.exact.numeric.statistics import finite, weighted_moments
from uqverify.polynomials.floats import Degrees, design_matrix, orthonormal

K = TypeVar("K")

_REPLICATES = 4
# Where tensor rules agree this well, sampling has nothing to add.
_AGREED = 1e-6


def moments(space: Space, expr: Expr, order: int, doubtful: bool = False) -> dict[Key, Approximation]:
    """If the moments are `doubtful`, one more rule stops early. A slow divergence then shows in the error."""

    def on_grid(values: Floats, weights: list[Floats], _: list[Floats]) -> dict[Key, float]:
        return weighted_moments(values, reduce(np.multiply, weights), order)

    def on_sample(normals: Floats, jitter: int) -> dict[Key, float]:
        return weighted_moments(space.at(expr, normals, jitter=jitter), np.ones(normals.shape[1]), order)

    return _best(space, expr, on_grid, on_sample, len(space), doubtful)


def sobol_indices(space: Space, expr: Expr) -> dict[tuple[str, int], Approximation]:
    """By the problem's axis. Sampling uses Saltelli's estimator for the first and Jansen's for the total."""

    def on_grid(values: Floats, weights: list[Floats], _: list[Floats]) -> dict[tuple[str, int], float]:
        joint = reduce(np.multiply, weights)
        values = finite(values, joint)
        values = values - np.sum(joint * values)
        variance, found = np.sum(joint * values * values), {}
        for i, axis in enumerate(space.axes):
            others = tuple(j for j in range(len(space)) if j != i)
            rest = reduce(np.multiply, [weights[j] for j in others], np.ones(1))
            alone = np.sum(rest * values, axis=others, keepdims=True)
            own = values - np.sum(weights[i] * values, axis=i, keepdims=True)
            found["first", axis] = np.sum(weights[i] * alone * alone) / variance
            found["total", axis] = np.sum(joint * own * own) / variance
        return found

    def on_sample(normals: Floats, _: int) -> dict[tuple[str, int], float]:
        one, other = map(space.to_axes, np.split(normals, 2))
        a, b = space.on_axes(expr, one), space.on_axes(expr, other)
        variance = np.var([a, b])
        found: dict[tuple[str, int], float] = {}
        for i, axis in enumerate(space.axes):
            change = space.on_axes(expr, [*one[:i], other[i], *one[i + 1 :]]) - a
            found["first", axis] = float(np.mean((b - np.mean(b)) * change) / variance)
            found["total", axis] = float(np.mean(change * change) / (2 * variance))
        return found

    return _best(space, expr, on_grid, on_sample, 2 * len(space))


def coefficients(space: Space, expr: Expr, degrees: Degrees) -> dict[int, Approximation]:
    """Orthonormal coefficients, by the row of `degrees`, which has a column for each axis of the space."""

    def on_grid(values: Floats, weights: list[Floats], axes: list[Floats]) -> dict[int, float]:
        partial = finite(values, reduce(np.multiply, weights))
        for law, top, x, w in zip(space.laws, degrees.max(axis=0), axes, weights, strict=True):
            partial = np.tensordot(
                partial, np.nan_to_num(orthonormal(law, int(top), x.ravel()) * w.ravel()), (0, 1)
            )
        return dict(enumerate(partial[tuple(degrees.T)].tolist()))

    def on_sample(normals: Floats, jitter: int) -> dict[int, float]:
        axes = space.to_axes(normals)
        values = space.on_axes(expr, axes, jitter=jitter)
        mean, blocks = (
            values.mean(),
            np.array_split(np.arange(len(values)), 1 + len(values) * len(degrees) // 2**22),
        )
        sums = sum(
            design_matrix(space.laws, degrees, [x[b] for x in axes]) @ (values[b] - mean) for b in blocks
        )
        return dict(enumerate((sums / len(values) + mean * ~degrees.any(axis=1)).tolist()))

    return _best(space, expr, on_grid, on_sample, len(space))


def _best(
    space: Space,
    expr: Expr,
    on_grid: Callable[[Floats, list[Floats], list[Floats]], dict[K, float]],
    on_sample: Callable[[Floats, int], dict[K, float]],
    rows: int,
    doubtful: bool = False,
) -> dict[K, Approximation]:
    with np.errstate(all="ignore"):
        runs = []
        # All but the first rule also disturb the arithmetic, and drop what is not finite.
        for jitter, (axes, weights) in enumerate(tensor_grids(space, doubtful)):
            values = space.on_axes(expr, axes, jitter=jitter)
            if jitter:
                values = finite(values, reduce(np.multiply, weights), drop=True)
            runs.append(on_grid(values, weights, axes))
        by_grid = compared(runs) if runs else {}
        if runs and (
            len(space) < 3 or all(f.error <= _AGREED * (1 + abs(f.value)) for f in by_grid.values())
        ):
            return by_grid
        by_sample = sampled(on_sample, rows, space.effort)
    return by_sample | {key: more_credible(figure, by_sample[key]) for key, figure in by_grid.items()}


def more_credible(grid: Approximation, sample: Approximation) -> Approximation:
    """Samples that miss a heavy tail have a small error and a wrong value, so the grids must bear them out."""
    if grid.error < sample.error:
        return grid
    distance, has_a_digit = abs(grid.value - sample.value), sample.error < abs(sample.value) / 10
    if distance > sample.error + (grid.error if has_a_digit else grid.error / 2):
        return Approximation(grid.value, max(grid.error, distance + sample.error))
    return sample


def sampled(
    on_sample: Callable[[Floats, int], dict[K, float]], rows: int, effort: Effort
) -> dict[K, Approximation]:
    """Scrambled Sobol points, against other scramblings and against a lattice."""
    size = effort.sample_size(rows)
    runs = [on_sample(sobol(rows, size, seed), 0) for seed in range(_REPLICATES)]
    mean = {key: float(np.mean([run[key] for run in runs])) for key in runs[0]}
    within, between = compared([mean, *runs]), compared([mean, on_sample(lattice(rows, size, 0), 1)])
    return {
        key: Approximation(value, max(within[key].error, between[key].error / 3))
        for key, value in mean.items()
    }
