"""True probabilities and quantiles, as the doubles nearest to a law's balls. An argument is the decimal it shows."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

from flint import arb, ctx

from uqverify.arithmetic.value import Value
from uqverify.checks.core.tolerances import GUESS_ROUNDING
from uqverify.errors import InputError
from uqverify.model.laws.base import Law

_BITS = 72
# A point may share all of a double's digits with an end.
_POINT_BITS = 144


@lru_cache(maxsize=16384)
def tail_probability(law: Law, x: float, upper: bool) -> float:
    """P(X <= x) or, if `upper`, P(X > x)."""
    if math.isinf(x):
        return float((x < 0) == upper)
    if masses := _masses(law):
        return float(sum(mass for value, mass in masses if (value > Fraction(repr(x))) == upper))
    if not law.discrete and not float(law.lower) < x < float(law.upper):
        return float((x <= float(law.lower)) == upper)
    with ctx.workprec(_POINT_BITS):
        point = arb(repr(x))
        return _double(law.sf_ball(point) if upper else law.cdf_ball(point), 1)


@lru_cache(maxsize=16384)
def quantile(law: Law, p: float, upper: bool) -> float:
    """The value with the probability p below it or, if `upper`, above it."""
    if masses := _masses(law):
        wanted = 1 - Fraction(repr(p)) if upper else Fraction(repr(p))
        below = accumulate(mass for _, mass in masses)
        return next(float(value) for (value, _), total in zip(masses, below, strict=True) if total >= wanted)
    with ctx.workprec(_BITS):
        # The rounding of p to a double is far within every allowance, and an exact p halves the work.
        return _double(law.isf_ball(arb(p)) if upper else law.ppf_ball(arb(p)), float(law.scale))


@lru_cache(maxsize=256)
def _masses(law: Law) -> list[tuple[Fraction, Fraction]]:
    """The values in rising order with their masses, if there are few and all are rational. Ties are then exact."""
    pairs = (law.masses() or {}).items() if law.discrete else ()
    if not all(value.is_Rational and mass.is_Rational for value, mass in pairs):
        return []
    return sorted((Fraction(value.p, value.q), Fraction(mass.p, mass.q)) for value, mass in pairs)


def density(law: Law, x: float) -> float:
    """It is NaN where the density is unbounded."""
    with ctx.workprec(_BITS):
        return float(law.pdf_ball(arb(x)))


def normal_tail(score: float) -> float:
    """The standard normal's probability beyond `score`, on the side away from zero."""
    with ctx.workprec(_BITS):
        return float(_normal_tail(score))


def labelled_from_normal(law: Law, score: float) -> Value:
    """The law's quantile at the standard normal's probability of `score`."""
    with ctx.workprec(_BITS):
        tail = _normal_tail(score)
        return Value.of(law.isf_ball(tail) if score > 0 else law.ppf_ball(tail))


def _normal_tail(score: float) -> arb:
    return (arb(repr(abs(score))) / arb(2).sqrt()).erfc() / 2


def _double(ball: arb, unit: float) -> float:
    """The midpoint of a ball that is tight, or that holds zero and is negligible beside `unit`."""
    size = unit if ball.contains(0) else abs(ball.mid())
    if not ball.rad() <= size * GUESS_ROUNDING / 10**5:
        raise InputError("the true value could not be enclosed tightly enough")
    return float(ball)
