"""Quantiles and masses of a law on the whole numbers from 0 on."""

import math
from collections.abc import Callable

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import sign
from uqverify.model.laws.enclosures import accurately


def whole_mass(mass: Callable[[arb], arb], value: Expr, upper: Expr) -> arb:
    """P(X = value), from the masses at 0 .. upper. A whole number may be in disguise, as log(8)/log(2) is."""
    value = sympy.S(value)
    if value.is_Rational:
        return accurately(mass, arb(int(value))) if value.is_Integer and 0 <= value <= upper else arb(0)
    ball = enclose(value)
    if not ball.contains_integer():
        return arb(0)
    nearest = ball.unique_fmpz()
    if nearest is None:
        return arb(0.5, 0.5)
    side, there = sign(value - int(nearest)), whole_mass(mass, int(nearest), upper)
    if side is None:
        return there.union(arb(0))
    return there if side == 0 else arb(0)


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
