"""Subset simulation: carry a population of points into ever rarer sets {score <= threshold}.

Au and Beck (2001), with the adaptive conditional sampling of Papaioannou, Betz, Zwirglmaier and Straub (2015).
Its probabilities are rough, so it serves to find where to look, and to size what other points did not reach.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from uqverify.arithmetic.floats import Floats

Score = Callable[[Floats], Floats]
"""Takes standard normals, a row for each axis, and gives a number for each column."""

POPULATION = 512
_KEPT_SHARE = 1 / 8
_MOVES = 5
_ACCEPTANCE = 0.4
_MOST_LEVELS = 36


class Subset(NamedTuple):
    """Points drawn from the standard normal law given that their score is at most `threshold`."""

    points: Floats
    scores: Floats
    threshold: float
    probability: float


def subsets(score: Score, axes: int, floor: float = -math.inf, seed: int = 0) -> Iterator[Subset]:
    """The whole space, then nested subsets. They end at the threshold `floor`, or where the score is flat."""
    random = np.random.default_rng(seed)

    def scored(points: Floats) -> Floats:
        values = score(points)
        return np.where(np.isnan(values), np.inf, values)

    points = random.standard_normal((axes, 4 * POPULATION))
    subset, step = Subset(points, scored(points), math.inf, 1.0), 0.6
    for _ in range(_MOST_LEVELS):
        yield subset
        if subset.threshold <= floor:
            return
        threshold = max(_next_threshold(subset.scores), floor)
        kept = np.flatnonzero(subset.scores <= threshold)
        if not len(kept):
            return
        starts = np.resize(random.permutation(kept), POPULATION)
        points, scores = subset.points[:, starts], subset.scores[starts]
        spread = points.std(axis=1, keepdims=True) if len(kept) > 8 else np.ones((axes, 1))
        for _ in range(_MOVES):
            # This proposal leaves the normal law invariant, so only the threshold can reject it.
            width = np.minimum(1, step * spread)
            moved = np.sqrt(1 - width**2) * points + width * random.standard_normal(points.shape)
            moved_scores = scored(moved)
            accepted = moved_scores <= threshold
            points, scores = np.where(accepted, moved, points), np.where(accepted, moved_scores, scores)
            step = min(4.0, step * math.exp(3 * (accepted.mean() - _ACCEPTANCE)))
        subset = Subset(points, scores, threshold, subset.probability * len(kept) / len(subset.scores))


def _next_threshold(scores: Floats) -> float:
    threshold = float(np.sort(scores)[int(_KEPT_SHARE * len(scores))])
    if np.mean(scores <= threshold) > 0.9:
        # Nearly all points are on one plateau. Only those below it lead anywhere.
        return math.nextafter(threshold, -math.inf) if threshold > -math.inf else math.nan
    return threshold


def region(score: Score, axes: int, least: float = 0.0) -> Subset | None:
    """Points in {score <= 0}, unless none is found or the probability is below `least`."""
    for subset in subsets(score, axes, floor=0.0):
        if subset.probability < least:
            break
        if subset.threshold <= 0:
            return subset
    return None
