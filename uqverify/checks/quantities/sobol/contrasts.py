"""Weighted sums of the indices that show the usual mistakes before any one index does.

A swap or a lost factor moves several indices at once, in a direction that is known before the user's numbers are.
Fisher's discriminant is the sum that tells such a move best from the scatter.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uqverify.arithmetic.floats import Floats
from uqverify.checks.quantities.sobol.estimators import NUMERATORS
from uqverify.checks.quantities.sobol.pilot import Pilot
from uqverify.checks.quantities.sobol.ratios import Ratio

MOVES = 4
_MOST_INPUTS = 8
_RIDGE = 0.1
"""So that no sum relies on errors that cancel almost exactly, as they may not in a code's own variant."""


class Contrast(NamedTuple):
    """`weights` are by kind and input. `ratios` has the sum's law for each way of estimating the variance."""

    weights: Floats
    ratios: list[Ratio]


def contrasts_of(pilot: Pilot, pair: tuple[str, str], present: NDArray[np.bool_]) -> list[Contrast]:
    """One for each move: swapped kinds, and a factor on the first-order indices, on the total ones, or on both."""
    axes = np.argsort([-pilot.weights @ (pilot.a - c) ** 2 for c in pilot.mixed])[:_MOST_INPUTS]
    a, b, c, masses = pilot.a, pilot.b, np.array([pilot.mixed[axis] for axis in axes]), pilot.weights
    deviations, denominators = [], []
    for variances, denominator in _variances(pilot, c):
        rows, values = [], []
        for name, variance in zip(pair, variances, strict=True):
            numerator = NUMERATORS[name](a, b, c, variance)
            values.append(numerator @ masses / (variance @ masses))
            rows.append(numerator - values[-1][:, None] * variance)
        deviations.append(np.concatenate(rows))
        denominators.append(denominator)

    first, total = values
    moves = [(total - first, first - total), (first, 0 * total), (0 * first, total), (first, total)]
    used = present[:, axes].ravel()
    covariance = np.sum([(rows * masses) @ rows.T for rows in deviations[:2]], axis=0)[np.ix_(used, used)]
    ridge = _RIDGE * (np.diag(covariance) + _RIDGE)
    found = []
    for move in moves:
        direction, weights = np.zeros(len(used)), np.zeros(present.shape)
        direction[used] = np.linalg.solve(covariance + np.diag(ridge), np.concatenate(move)[used])
        weights[:, axes] = direction.reshape(2, -1)
        laws = zip(deviations, denominators, strict=True)
        found.append(Contrast(weights, [Ratio.of(direction @ rows, w, masses) for rows, w in laws]))
    return found


def _variances(pilot: Pilot, c: Floats) -> list[tuple[tuple[Floats, Floats], Floats]]:
    """What codes divide the first-order and the total indices by, and one denominator to stand for both.

    Where the two differ, the sum is no single ratio, and its law is right to first order.
    """
    a2, b2 = pilot.a**2, pilot.b**2
    pooled = (a2 + b2) / 2
    every_run = (a2 + b2 + sum(values**2 for values in pilot.mixed)) / (len(pilot.mixed) + 2)
    return [
        ((a2, a2), a2),
        ((b2, b2), b2),
        ((b2, a2), pooled),
        ((every_run, every_run), every_run),
        (((b2 + c**2) / 2, (a2 + c**2) / 2), pooled),
    ]
