"""Quantiles of a law on the whole numbers from 0 on."""

import math
from collections.abc import Callable

from flint import arb


def whole_quantile(tail: Callable[[arb], arb], p: arb, upper: bool, guess: float) -> arb:
    """The least k with tail(k) >= p or, for an `upper` tail, with tail(k) <= p, for 0 < p < 1.

    Where a tail cannot be told from p, the ball spans the numbers that remain possible.
    """

    def excess(k: int) -> arb:
        return p - tail(arb(k)) if upper else tail(arb(k)) - p

    start = int(guess) if math.isfinite(guess) else 0
    first_possible = _least(lambda k: not excess(k) < 0, start)
    first_proved = _least(lambda k: excess(k) >= 0, first_possible)
    return arb(first_possible).union(arb(first_proved))


def _least(holds: Callable[[int], bool], start: int) -> int:
    """A k that holds while k - 1 does not, by doubling steps from the start and then by bisection."""
    low, high, step = start - 1, start, 1
    while not holds(high):
        low, high, step = high, high + step, 2 * step
    while holds(low):
        low, high, step = low - step, low, 2 * step
    while high - low > 1:
        middle = (low + high) // 2
        if holds(middle):
            high = middle
        else:
            low = middle
    return high
