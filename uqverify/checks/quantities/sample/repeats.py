"""Values or rows that recur more often than their digits, or a discrete law, explain."""

import math

import numpy as np
from numpy.typing import NDArray

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.tolerances import REPEAT_TILTS


def excess_repeats(codes: NDArray[np.intp], masses: Floats, rate: float) -> tuple[int, float] | None:
    """The number of rows that equal an earlier one, and the number expected, if the first is too large.

    `masses` bounds the probability of each row's value. A row repeats with at most the probability of all distinct
    values before it. If R rows do, and those probabilities add up to A, exp(t R - (e^t - 1) A) has a mean of at most
    1 for every t > 0. By Markov's inequality its average over several t passes 1/rate with at most that chance.
    """
    firsts = np.unique(codes, return_index=True)[1]
    repeats = len(codes) - len(firsts)
    new_mass = np.zeros(len(codes))
    new_mass[firsts] = masses[firsts]
    expected = float(np.minimum(np.cumsum(new_mass)[:-1], 1).sum())
    evidence = np.logaddexp.reduce(REPEAT_TILTS * repeats - np.expm1(REPEAT_TILTS) * expected) - math.log(
        len(REPEAT_TILTS)
    )
    return (repeats, expected) if evidence > -math.log(rate) else None


def period(codes: NDArray[np.intp], masses: Floats, rate: float) -> int | None:
    """The least p such that each row from some point on equals the one p before it, unless chance explains that.

    The repeat must reach the last row. Its chance is the product of the masses of the rows that it repeats.
    """
    size = len(codes)
    needed = math.log(rate / size**2)
    with np.errstate(divide="ignore"):
        log_chances = np.cumsum(np.log(np.minimum(masses[::-1], 1)))
    length = int(np.searchsorted(-log_chances, -needed, side="right")) + 1
    if length >= size:
        return None
    # The last `length` rows are too unlikely to occur twice. Rare values rule out the most lags.
    lags = np.arange(1, size - length + 1)
    for row in size - length + np.argsort(masses[-length:]):
        lags = lags[codes[row - lags] == codes[row]]
        if not lags.size:
            return None
    return int(lags[0])


def earlier_copy(codes: NDArray[np.intp]) -> tuple[int, int]:
    """The first row that repeats another, and that other."""
    _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
    row = int(np.argmax(firsts[places] != np.arange(len(codes))))
    return row, int(firsts[places[row]])
