"""Interval arithmetic on end points, which keeps the sign of a wide range where a ball would lose it.

Each end is computed in balls and rounded outwards. The ends bound the values at the points where the
expression is defined, and `doubts` records why there may be others.
Source: Moore, Kearfott and Cloud, "Introduction to Interval Analysis", SIAM 2009, chapters 2 and 5.
"""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb

INFINITY, MINUS_INFINITY = arb.pos_inf(), arb.neg_inf()
_ZERO, _ONE, _MINUS_ONE = arb(0), arb(1), arb(-1)

SINGULAR, NOT_REAL = 1, 2
"""The bits of `Interval.doubts`: a divisor or a logarithm's argument may be 0; a domain may be left."""


class Interval(NamedTuple):
    """The real numbers from `low` to `high`, which are exact balls. An infinite end means no bound."""

    low: arb
    high: arb
    doubts: int = 0

    @staticmethod
    def of(low: arb, high: arb | None = None) -> "Interval":
        """The interval around one ball, or from the lowest point of one to the highest of another."""
        high = low if high is None else high
        if low.is_nan() or high.is_nan():
            return UNKNOWN
        return Interval(_down(low), _up(high))

    @property
    def possibly_undefined(self) -> bool:
        return self.doubts != 0

    @property
    def possibly_not_real(self) -> bool:
        """Whether more may be wrong than a divisor, or the argument of a logarithm, that is 0."""
        return bool(self.doubts & NOT_REAL)

    @property
    def is_bounded(self) -> bool:
        return self.low.is_finite() and self.high.is_finite()

    @property
    def sign(self) -> int | None:
        """The sign of every value, if there is one and the expression is defined throughout."""
        if self.doubts:
            return None
        if self.low > 0:
            return 1
        if self.high < 0:
            return -1
        return 0 if self.low.is_zero() and self.high.is_zero() else None

    def rounded_out(self) -> "Interval":
        """With exact ends, in place of ends that are balls with a radius."""
        return Interval(_down(self.low), _up(self.high), self.doubts)

    def ball(self) -> arb:
        """A ball around it, which is not finite if it is unbounded or possibly undefined."""
        return self.low.union(self.high) if self.is_bounded and not self.doubts else arb.nan()


UNKNOWN = Interval(MINUS_INFINITY, INFINITY, SINGULAR | NOT_REAL)


def _down(ball: arb) -> arb:
    return ball.lower() if ball.is_finite() else MINUS_INFINITY


def _up(ball: arb) -> arb:
    return ball.upper() if ball.is_finite() else INFINITY


def _negated(end: arb) -> arb:
    return end.neg(exact=True)


def add(a: Interval, b: Interval) -> Interval:
    return Interval(_down(a.low + b.low), _up(a.high + b.high), a.doubts | b.doubts)


def negate(a: Interval) -> Interval:
    return Interval(_negated(a.high), _negated(a.low), a.doubts)


def _times(x: arb, y: arb) -> arb:
    """An infinite end is not a value, so its product with 0 is 0."""
    return _ZERO if x.is_zero() or y.is_zero() else x * y


def multiply(a: Interval, b: Interval) -> Interval:
    if a.low >= _ZERO:
        low = _times(a.low if b.low >= _ZERO else a.high, b.low)
        high = _times(a.high if b.high >= _ZERO else a.low, b.high)
        return Interval(_down(low), _up(high), a.doubts | b.doubts)
    if b.low >= _ZERO:
        return multiply(b, a)
    if a.high <= _ZERO:
        return negate(multiply(negate(a), b))
    if b.high <= _ZERO:
        return negate(multiply(negate(b), a))
    low = min(_down(a.low * b.high), _down(a.high * b.low))
    high = max(_up(a.low * b.low), _up(a.high * b.high))
    return Interval(low, high, a.doubts | b.doubts)


def reciprocal(a: Interval) -> Interval:
    if a.low < _ZERO:
        if a.high <= _ZERO:
            return negate(reciprocal(negate(a)))
        return Interval(MINUS_INFINITY, INFINITY, a.doubts | SINGULAR)
    if a.high.is_zero():
        # There is no value, so any bounds are right. These keep min(1/x^2, 5) at its limit.
        return Interval(arb(2) ** 1024, INFINITY, a.doubts | SINGULAR)
    low = _down(1 / a.high) if a.high.is_finite() else _ZERO
    if a.low.is_zero():
        return Interval(low, INFINITY, a.doubts | SINGULAR)
    return Interval(low, _up(1 / a.low), a.doubts)


def divide(a: Interval, b: Interval) -> Interval:
    return multiply(a, reciprocal(b))


def absolute(a: Interval) -> Interval:
    if a.low >= _ZERO:
        return a
    if a.high <= _ZERO:
        return negate(a)
    return Interval(_ZERO, max(_negated(a.low), a.high), a.doubts)


def increasing(function: Callable[[arb], arb], least: arb, greatest: arb) -> Callable[[Interval], Interval]:
    """The extension of a function that rises on the whole line, from the limit `least` to `greatest`."""

    def extension(a: Interval) -> Interval:
        low = max(_down(function(a.low)), least) if a.low.is_finite() else least
        high = min(_up(function(a.high)), greatest) if a.high.is_finite() else greatest
        return Interval(low, high, a.doubts)

    return extension


def _within(a: Interval, least: arb, greatest: arb) -> Interval:
    """The part of `a` in a function's domain."""
    if a.low >= least and a.high <= greatest:
        return a
    low, high = min(max(a.low, least), greatest), max(min(a.high, greatest), least)
    return Interval(low, high, a.doubts | NOT_REAL)


def integer_power(a: Interval, exponent: int) -> Interval:
    if exponent < 0:
        return reciprocal(integer_power(a, -exponent))
    if exponent % 2 == 0:
        a = absolute(a)
    return Interval(_down(a.low**exponent), _up(a.high**exponent), a.doubts)


exp = increasing(arb.exp, _ZERO, INFINITY)
sinh = increasing(arb.sinh, MINUS_INFINITY, INFINITY)
asinh = increasing(arb.asinh, MINUS_INFINITY, INFINITY)
tanh = increasing(arb.tanh, _MINUS_ONE, _ONE)
erf = increasing(arb.erf, _MINUS_ONE, _ONE)
_mirrored_erfc = increasing(lambda x: _negated(x).erfc(), _ZERO, arb(2))
_rising_cosh = increasing(arb.cosh, _ONE, INFINITY)
_rising_sqrt = increasing(arb.sqrt, _ZERO, INFINITY)


def erfc(a: Interval) -> Interval:
    return _mirrored_erfc(negate(a))


def cosh(a: Interval) -> Interval:
    return _rising_cosh(absolute(a))


def sqrt(a: Interval) -> Interval:
    return _rising_sqrt(_within(a, _ZERO, INFINITY))


def log(a: Interval) -> Interval:
    a = _within(a, _ZERO, INFINITY)
    return Interval(_down(a.low.log()), _up(a.high.log()), a.doubts | (SINGULAR if a.low.is_zero() else 0))


def atan(a: Interval) -> Interval:
    limit = _up(arb.pi() / 2)
    return increasing(arb.atan, _negated(limit), limit)(a)


def asin(a: Interval) -> Interval:
    a = _within(a, _MINUS_ONE, _ONE)
    return Interval(_down(a.low.asin()), _up(a.high.asin()), a.doubts)


def acos(a: Interval) -> Interval:
    a = _within(a, _MINUS_ONE, _ONE)
    return Interval(_down(a.high.acos()), _up(a.low.acos()), a.doubts)


def power(base: Interval, exponent: Interval) -> Interval:
    """exp(exponent log(base)). A negative base is real at whole exponents only, and then has either sign."""
    if exponent.low == exponent.high and exponent.low.is_integer() and abs(exponent.low) < 2**30:
        whole = int(exponent.low.fmpz())
        low, high, doubts = integer_power(base, whole) if whole else Interval(_ONE, _ONE, base.doubts)
        return Interval(low, high, doubts | exponent.doubts)
    doubts = base.doubts | exponent.doubts
    if base.low < _ZERO:
        if not exponent.is_bounded or exponent.low.union(exponent.high).contains_integer():
            size = power(absolute(base), exponent)
            return Interval(_negated(size.high), size.high, size.doubts | NOT_REAL)
        base = _within(base, _ZERO, INFINITY)
        doubts |= NOT_REAL
    if base.low.is_zero() and not exponent.low >= _ZERO:
        doubts |= SINGULAR
    if base.high.is_zero() and exponent.low > _ZERO:
        return Interval(_ZERO, _ZERO, doubts)
    low, high, _ = exp(multiply(exponent, log(base)))
    return Interval(low, high, doubts)


def _multiples_of_pi(a: Interval, offset: float) -> list[int]:
    """The whole k for which (k + offset) pi may lie in `a`. If there are several, 0 and 1 stand for them."""
    if not a.is_bounded:
        return [0, 1]
    first, last = _down(a.low / arb.pi() - offset).ceil(), _up(a.high / arb.pi() - offset).floor()
    if first > last:
        return []
    return [int(first.fmpz())] if first == last else [0, 1]


def _wave(function: Callable[[arb], arb], a: Interval, offset: float) -> Interval:
    """A function that is (-1)^k at (k + offset) pi, and monotone between those points."""
    parities = {k % 2 for k in _multiples_of_pi(a, offset)}
    if len(parities) == 2:
        return Interval(_MINUS_ONE, _ONE, a.doubts)
    left, right = function(a.low), function(a.high)
    low = _MINUS_ONE if 1 in parities else max(min(_down(left), _down(right)), _MINUS_ONE)
    high = _ONE if 0 in parities else min(max(_up(left), _up(right)), _ONE)
    return Interval(low, high, a.doubts)


def sin(a: Interval) -> Interval:
    return _wave(arb.sin, a, 0.5)


def cos(a: Interval) -> Interval:
    return _wave(arb.cos, a, 0)


def tan(a: Interval) -> Interval:
    if _multiples_of_pi(a, 0.5):
        return Interval(MINUS_INFINITY, INFINITY, a.doubts | SINGULAR)
    return Interval(_down(a.low.tan()), _up(a.high.tan()), a.doubts)


def cot(a: Interval) -> Interval:
    if _multiples_of_pi(a, 0):
        return Interval(MINUS_INFINITY, INFINITY, a.doubts | SINGULAR)
    return Interval(_down(a.high.cot()), _up(a.low.cot()), a.doubts)


def sign(a: Interval) -> Interval:
    low, high = (arb(int(end > _ZERO) - int(end < _ZERO)) for end in (a.low, a.high))
    return Interval(low, high, a.doubts)


def minimum(a: Interval, b: Interval) -> Interval:
    return Interval(min(a.low, b.low), min(a.high, b.high), a.doubts | b.doubts)


def maximum(a: Interval, b: Interval) -> Interval:
    return Interval(max(a.low, b.low), max(a.high, b.high), a.doubts | b.doubts)


def is_negative(a: Interval) -> Interval:
    return Interval(_ONE if a.high < _ZERO else _ZERO, _ONE if a.low < _ZERO else _ZERO, a.doubts)


def is_not_positive(a: Interval) -> Interval:
    return Interval(_ONE if a.high <= _ZERO else _ZERO, _ONE if a.low <= _ZERO else _ZERO, a.doubts)


def both(a: Interval, b: Interval) -> Interval:
    """The `and` of two indicators, which one that is false decides alone."""
    return next((part for part in (a, b) if part.high.is_zero() and not part.doubts), minimum(a, b))


def either(a: Interval, b: Interval) -> Interval:
    """The `or` of two indicators, which one that is true decides alone."""
    return next((part for part in (a, b) if part.low > _ZERO and not part.doubts), maximum(a, b))


def where(indicator: Interval, a: Interval, b: Interval) -> Interval:
    if indicator.low > _ZERO:
        return Interval(a.low, a.high, a.doubts | indicator.doubts)
    if indicator.high < _ONE:
        return Interval(b.low, b.high, b.doubts | indicator.doubts)
    return Interval(min(a.low, b.low), max(a.high, b.high), a.doubts | b.doubts | indicator.doubts)


def through_balls(function: Callable[..., arb]) -> Callable[..., Interval]:
    """The extension of a function of which nothing is known but its balls."""
    return lambda *args: Interval.of(function(*(arg.ball() for arg in args)))
