"""The tensor grids whose results are compared. Each differs from the first in whatever could be wrong with it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import to_float
from uqverify.exact.numeric.rules import REACH, AxisRule, axis_rule
from uqverify.exact.numeric.space import Space
from uqverify.model.laws.base import Law

_FEWEST_NODES = 10
_SHORT_REACH = 6.5
_LAST_MASS = 1e-250
# NumPy broadcasts no more.
_MOST_AXES = 32


def tensor_grids(space: Space, doubtful: bool = False) -> Iterator[tuple[list[Floats], list[Floats]]]:
    """Each rule's nodes and weights, as arrays that broadcast; none if the grids would be too coarse.

    Discrete axes are summed over their atoms. If the moments are `doubtful`, one more rule stops early.
    """
    summed, size = _layout(space)
    if size:
        for variant in range(3):
            yield _grid(space, summed, variant, size, REACH)
        if doubtful:
            yield _grid(space, summed, 3, size, _SHORT_REACH)


def further_grids(space: Space, has_kinks: bool) -> Iterator[tuple[list[Floats], list[Floats]]]:
    """More opinions, for where the first have not converged. Coarse ones show a kink's slow convergence."""
    summed, size = _layout(space)
    for variant, share in enumerate((0.8, 0.55) if has_kinks else (0.97, 0.9), start=4):
        yield _grid(space, summed, variant, max(_FEWEST_NODES, round(share * size)), REACH)


def normal_nodes(space: Space) -> list[Floats | None]:
    """The first grid's nodes as normal scores, with None for an axis whose atoms are summed."""
    summed, size = _layout(space)
    return [None if rule else axis_rule(0, axis, size, REACH)[0] for axis, rule in enumerate(summed)]


def _layout(space: Space) -> tuple[list[AxisRule | None], int]:
    """Each axis's atoms if it is summed, and the nodes on each other axis; 0 if no grid will do."""
    effort = space.effort
    summed = [atoms(law, effort.axis_nodes) for law in space.laws]
    budget = effort.grid_points / math.prod(len(rule[0]) for rule in summed if rule)
    continuous = summed.count(None)
    size = min(effort.axis_nodes, int(budget ** (1 / continuous))) if continuous else _FEWEST_NODES
    if budget < 1 or size < _FEWEST_NODES or len(space) > _MOST_AXES:
        return summed, 0
    return summed, size


def _grid(
    space: Space, summed: Sequence[AxisRule | None], variant: int, size: int, reach: float
) -> tuple[list[Floats], list[Floats]]:
    nodes, weights = [], []
    for axis, (law, rule) in enumerate(zip(space.laws, summed, strict=True)):
        if rule:
            x, w = _disturbed(rule, variant, law)
        else:
            u, w = axis_rule(variant, axis, size, reach)
            x = law.from_normal(u + min(variant, 2) * law.accuracy * (1 + abs(u)))
        shape = [-1 if other == axis else 1 for other in range(len(space))]
        nodes.append(x.reshape(shape))
        weights.append(w.reshape(shape))
    return nodes, weights


def _disturbed(rule: AxisRule, variant: int, law: Law) -> AxisRule:
    """SciPy's masses are differences of large logarithms, so long lists of them have lost digits.

    A list also ends where they underflow. Later variants end it sooner, which shows what its tail holds.
    """
    values, weights = rule
    if variant and len(values) > 200 and not law.masses():
        # Neighbouring masses err alike, so noise alone would average out too well.
        scores = (values - law.scipy.mean()) / law.scipy.std()
        noise = np.random.default_rng(variant).normal(size=len(values)) + np.cos(scores + variant)
        weights = weights * (1 + noise * 1e-14 * (values - to_float(law.lower)))
    weights = weights * (weights > (_LAST_MASS if variant else 0))
    return values, weights / weights.sum()


def atoms(law: Law, most: int) -> AxisRule | None:
    """A discrete law's values and masses, unless those with any weight reach over `most` from its mean."""
    if masses := law.masses():
        return np.array([*map(to_float, masses)]), np.array([*map(to_float, masses.values())])
    if not law.discrete:
        return None
    lower, frozen = to_float(law.lower), law.scipy
    mean, reach = frozen.mean() - lower, 40 * frozen.std() + 150
    if reach > most:
        return None
    # Counted from the lower end: once rounded, an atom of a shifted law may have no mass.
    counts = np.arange(max(0, math.floor(mean - reach)), mean + reach, dtype=float)
    weights = frozen.dist.pmf(counts, *frozen.args[: frozen.dist.numargs])
    return lower + counts[weights > 0], weights[weights > 0] / weights.sum()
