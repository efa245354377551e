"""How much of a moment lies where a rule has no points: in a heavy tail, on a spike, or past a rare switch.

Rules that all miss such a place agree, so their agreement is no evidence. Subset simulation goes there.
Each function gives a rough size of the part of E|f - mean|^n that is missed, for n = 1, 2, ...
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats, evaluate_floats
from uqverify.exact.numeric import modes
from uqverify.exact.numeric.space import Space
from uqverify.exact.numeric.subsets import Score, Subset, region, subsets

# The search stops once a subset's part of the moment is e^-4 of the largest part.
_DECAY = 4.0
# A grid resolves a peak where its nearest node has over e^-3 of the peak's value.
_RESOLVED = 3.0
# A side of a switch that holds this many points of a sample shows in the scatter.
_ENOUGH_POINTS = 10
_NEGLIGIBLE = 1e-30
# Subset simulation goes no further than a grid of this reach.
_FAR = 12.0


class Unreached:
    def __init__(self, space: Space, expr: Expr, order: int) -> None:
        self.space, self.expr, self.orders = space, expr, np.arange(1, order + 1)[:, None]
        values = space.at(expr, space.pilot_normals, clamp=True)
        values = values[np.isfinite(values)]
        self.centre = float(np.mean(values)) if len(values) else 0.0
        self.spread = float(np.mean(abs(values - self.centre))) if len(values) else 0.0

    def by_sample(self, size: int) -> Floats:
        """What lies in the sets that are too rare to hold one of `size` points."""

        def beyond(floor: float, subset: Subset) -> Floats:
            rank = np.argsort(np.argsort(subset.scores)) + 0.5
            is_rare = subset.probability * rank / len(rank) < 1 / size
            return np.maximum(self._powers(subset.points) - floor**self.orders, 0) * is_rare

        tail = self._explored(self._tail_score, 1 / size)
        # Up to the deviation that one point in `size` has, the sample's scatter shows its error.
        last = [subset for subset in tail if subset.probability * size >= 1][-1]
        usual = np.exp(-np.sort(last.scores)[int((len(last.scores) - 1) / (last.probability * size))])
        missed = _summed(tail, partial(beyond, usual))
        for peak in self._peaks:
            if peak != self.expr:
                towards_peak = self._explored(partial(self._peak_score, peak), 1 / size)
                missed = np.maximum(missed, _summed(towards_peak, partial(beyond, 0.0)))
        for _, side in self._rare_sides:
            if side.probability * size < _ENOUGH_POINTS:
                missed += side.probability * self._powers(side.points).mean(axis=1)
        return np.asarray(missed + self._by_rounding())

    def by_grid(self, nodes: Sequence[Floats | None]) -> Floats:
        """What differs at the nearest node, or lies past the last. `nodes` are as `normal_nodes` gives them."""

        def lost(peak: Expr, subset: Subset) -> Floats:
            nearest = _nearest(subset.points, nodes)
            is_lost = self._peak_score(peak, nearest) > subset.scores + _RESOLVED
            # Only the peak is taken from the nearest node, since the rest of the response varies there too.
            inputs = self.space.inputs_at(subset.points)
            seen = inputs | {peak: evaluate_floats(peak, self.space.inputs_at(nearest), clamp=True)}
            true, on_grid = (
                evaluate_floats(self.expr, at, clamp=True) - self.centre for at in (inputs, seen)
            )
            change = abs(true**self.orders - on_grid**self.orders)
            return np.where(is_lost & np.isfinite(change), change, 0.0)

        def outside(subset: Subset) -> Floats:
            return np.asarray(
                self._powers(subset.points) * np.any(abs(subset.points) > reach[:, None], axis=0)
            )

        missed = self._by_rounding()
        reach = np.array([np.inf if u is None else u[-1] for u in nodes])
        if reach.min() < _FAR:
            missed += _summed(self._explored(self._tail_score), outside)
        for peak in self._peaks:
            missed += _summed(self._explored(partial(self._peak_score, peak)), partial(lost, peak))
        for margin, side in self._rare_sides:
            if np.mean(margin(_nearest(side.points, nodes)) <= 0) < 0.5:
                missed += side.probability * self._powers(side.points).mean(axis=1)
        return np.asarray(missed)

    def _by_rounding(self) -> Floats:
        n = self.orders.ravel()
        return np.asarray(n * self.space.noise * (2 * self.spread + self.space.noise) ** (n - 1.0))

    @cached_property
    def _peaks(self) -> list[Expr]:
        return modes.peaks(self.space, self.expr)

    @cached_property
    def _rare_sides(self) -> list[tuple[Score, Subset]]:
        margins = [partial(self.space.at, m, clamp=True) for m in modes.rare_sides(self.space, self.expr)]
        return [(m, side) for m in margins if (side := region(m, len(self.space), _NEGLIGIBLE))]

    def _tail_score(self, points: Floats) -> Floats:
        return -np.log(abs(self.space.at(self.expr, points, clamp=True) - self.centre))

    def _peak_score(self, peak: Expr, points: Floats) -> Floats:
        return -modes.log_size(peak, self.space.inputs_at(points))

    def _powers(self, points: Floats) -> Floats:
        """A row for each order. Values that float64 cannot hold are the rules' own concern."""
        deviations = abs(self.space.at(self.expr, points, clamp=True) - self.centre)
        return np.asarray(np.where(np.isfinite(deviations), deviations, 0.0) ** self.orders)

    def _explored(self, score: Score, depth: float = 1.0) -> list[Subset]:
        """Subsets of a score that is -log of a size, past the probability `depth` and until they add little."""
        found, largest = [], -math.inf
        for subset in subsets(score, len(self.space)):
            found.append(subset)
            part = math.log(subset.probability) - len(self.orders) * subset.threshold
            largest = max(largest, part)
            if subset.probability < depth and part < largest - _DECAY:
                break
        return found


def _summed(nested: Sequence[Subset], integrand: Callable[[Subset], Floats]) -> Floats:
    """The integrand's mean, by the strata between the subsets; inf if the deepest that can be reached still adds."""
    parts = [
        outer.probability * np.mean(integrand(outer) * (outer.scores > inner.threshold), axis=1)
        for outer, inner in itertools.pairwise(nested)
    ]
    deepest = nested[-1].probability * integrand(nested[-1]).mean(axis=1)
    total = deepest + sum(parts)
    return np.where((nested[-1].probability < _NEGLIGIBLE) & (deepest > total / 20), np.inf, total)


def _nearest(points: Floats, nodes: Sequence[Floats | None]) -> Floats:
    nearest = points.copy()
    for axis, u in enumerate(nodes):
        if u is not None:
            nearest[axis] = u[np.searchsorted((u[1:] + u[:-1]) / 2, points[axis])]
    return nearest
