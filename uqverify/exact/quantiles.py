"""A quantile, proved by two values of the distribution function.

If F(a) < p < F(b), the quantile at p lies in [a, b]. Nothing else is proved or needs to be: the secant method only
chooses where F is enclosed next. It works on the normal score of F, which is nearly linear even in the tails, and
falls back on bisection as in Brent, Algorithms for Minimization without Derivatives (1973), chapter 4.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from flint import arb

from uqverify.exact.budget import BudgetSpentError

DistributionFunction = Callable[[arb, int], arb | None]
"""From a level, which is a ball of radius 0, and a number of digits to a ball around F there, or None."""

_MAX_STEPS = 400
_SEARCH_DIGITS = 5
_GUARD_DIGITS = 3


class _Point(NamedTuple):
    level: arb
    residual: arb
    """The normal score of F at the level, less that of p."""


class _NoEnclosureError(Exception):
    """F cannot be enclosed at a level."""


def _normal_score(probability: arb) -> arb:
    return (-arb(2).sqrt() * (2 * probability.mid()).erfcinv()).mid()


class QuantileSearch:
    """The search for one quantile, at the working precision.

    Parameters
    ----------
    cdf : callable
        Encloses F. It may raise `BudgetSpentError`, which ends the search.
    probability : flint.arb
        p. It should be at most 1/2, so that the digits of F are those of a tail.
    spread : flint.arb
        A rough width of the distribution, which is the first step.
    """

    def __init__(self, cdf: DistributionFunction, probability: arb, spread: arb, digits: int) -> None:
        self.cdf, self.probability, self.spread, self.digits = cdf, probability, spread, digits
        self.lower: arb | None = None
        self.upper: arb | None = None
        self.points: list[_Point] = []

    def enclosure(self, guess: arb, may_be_atom: bool = False) -> arb | None:
        """The narrowest ball that was proved to hold the quantile."""
        with suppress(BudgetSpentError, _NoEnclosureError):
            if may_be_atom:
                # F jumps at an atom, so the secant method would not find it.
                self._probe_both_sides(guess, self._tolerance(guess))
            if not self._is_done():
                self._search(guess)
        if self.lower is None or self.upper is None:
            return None
        return self.lower.union(self.upper)

    def _search(self, level: arb) -> None:
        step = older_step = self.spread
        for count in range(_MAX_STEPS):
            digits = self._digits_after(step)
            is_decided = self._probe(level, digits)
            if not is_decided and digits < self._full_digits:
                is_decided = self._probe(level, self._full_digits)
            if not is_decided:
                self._close_in(level)
                return
            if self._is_done():
                return
            following = self._secant()
            if following is not None and self._has_converged(following, step):
                self._probe_both_sides(following, self._tolerance(following))
                if self._is_done():
                    return
                following = None
            if self.lower is None or self.upper is None:
                following = self._outwards(level, following, count)
            elif following is None or not abs(following - level) < older_step / 2:
                following = _middle(self.lower, self.upper, self.spread)
            older_step, step, level = step, abs(following - level), following

    @property
    def _full_digits(self) -> int:
        return self.digits + _GUARD_DIGITS

    def _digits_after(self, step: arb) -> int:
        """The secant method about doubles the digits at a step, and F needs no more than that."""
        correct = -float((step / self.spread).log() / arb(10).log()) if step > 0 else self.digits
        return min(_SEARCH_DIGITS + max(int(2 * correct), 0), self._full_digits)

    def _has_converged(self, following: arb, step: arb) -> bool:
        """The secant method's error is about the product of its last two steps, relative to the spread."""
        last_step = abs(following - self.points[-1].level)
        return last_step * (last_step + step).min(self.spread) < self._tolerance(following) * self.spread

    def _probe(self, level: arb, digits: int) -> bool:
        """Enclose F at a level, and narrow the bracket. False if the ball cannot be told from p."""
        value = self.cdf(level, digits)
        if value is None or not value.is_finite():
            raise _NoEnclosureError
        if value < self.probability:
            self.lower = level if self.lower is None or level > self.lower else self.lower
        elif value > self.probability:
            self.upper = level if self.upper is None or level < self.upper else self.upper
        else:
            return False
        if 0 < value < 1:
            self.points.append(_Point(level, _normal_score(value) - _normal_score(self.probability)))
        return True

    def _probe_both_sides(self, level: arb, distance: arb) -> bool:
        sides = [(level - distance).mid(), (level + distance).mid()]
        decided = [self._probe(side, self._full_digits) for side in sides if self._is_inside(side)]
        return all(decided)

    def _close_in(self, level: arb) -> None:
        """F cannot be told from p at this level, so step to both sides until it can."""
        distance = self._tolerance(level)
        while distance < self.spread and not self._probe_both_sides(level, distance):
            distance *= 100

    def _secant(self) -> arb | None:
        if len(self.points) < 2:
            return None
        (a, at_a), (b, at_b) = self.points[-2:]
        root = (b - at_b * (b - a) / (at_b - at_a)).mid()
        if abs(root) < abs(b) / 100 and self._is_inside(arb(0)):
            # A quantile of 0 has no significant digit to converge to, so it is tried outright.
            return arb(0)
        return root if root.is_finite() and self._is_inside(root) else None

    def _outwards(self, level: arb, secant: arb | None, count: int) -> arb:
        """The next level while one side of the bracket is open. The steps grow faster than geometrically."""
        reach = self.spread * arb(2) ** (count * count - 4)
        if secant is not None and abs(secant - level) < 64 * reach and count < 8:
            return secant
        return (level + reach if self.upper is None else level - reach).mid()

    def _is_inside(self, level: arb) -> bool:
        return (self.lower is None or level > self.lower) and (self.upper is None or level < self.upper)

    def _tolerance(self, level: arb) -> arb:
        size = self.spread if level.is_zero() else abs(level)
        return (size * arb(10) ** -(self.digits + 1)).mid()

    def _is_done(self) -> bool:
        if self.lower is None or self.upper is None:
            return False
        return self.upper - self.lower < 3 * self._tolerance(((self.lower + self.upper) / 2).mid())


def _middle(lower: arb, upper: arb, spread: arb) -> arb:
    """A point between two levels: one that halves the orders of magnitude, where they differ by many."""
    if lower < 0 < upper:
        return arb(0)
    if upper <= 0:
        return -_middle(-upper, -lower, spread)
    if lower.is_zero():
        return (upper * (upper / spread).min(arb(1) / 2)).mid()
    if upper > 4 * lower:
        return (lower * upper).sqrt().mid()
    return ((lower + upper) / 2).mid()
