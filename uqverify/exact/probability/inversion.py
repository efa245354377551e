"""P(S <= 0) for a sum S of independent terms, by inverting its characteristic function phi.

With t_k = (k + 1/2) h, the series of sin(t_k y)/(pi (k + 1/2)) over k >= 0 is a square wave, which equals sign(y)/2
for |y| < 2 pi/h, and is never larger. Its partial sums are bounded, so the mean can be taken term by term:

    P(S <= 0) = 1/2 - sum of Im phi(t_k)/(pi (k + 1/2)) + e,  with |e| <= P(|S| >= 2 pi/h).

Source: Davies, "Numerical inversion of a characteristic function", Biometrika 60 (1973).

The terms from k = K to K' - 1 add at most log(K'/K)/pi times a bound on |phi| beyond K h, since 1/(k + 1/2) is less
than the integral of 1/x from k to k + 1. If |phi(s)| <= B (K h/s)^p beyond K h, all terms from K on add at most
B/(pi p), in the same way.
"""

import math
from collections import Counter
from typing import TypeAlias

import sympy
from flint import acb, arb, ctx

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.intervals import Interval
from uqverify.arithmetic.program import BallProgram
from uqverify.exact.budget import LEAST_DIGITS, Budget
from uqverify.exact.probability.characteristic import Characteristic, characteristic_of
from uqverify.exact.probability.results import proved_digits
from uqverify.exact.reductions.terms import Laws, terms_by_input
from uqverify.model.laws.base import Law

_Terms: TypeAlias = Counter[tuple[Expr, Law]]
"""How many times each function of `_INPUT` occurs, for an input with each law."""

_Factors: TypeAlias = list[tuple[Characteristic, int]]

_INPUT = sympy.Dummy("x", real=True)
_MOST_PASSES = 5
_MOST_BLOCKS = 250
_SHARE_OF_BUDGET = 0.45
"""For one pass."""


def probability_by_inversion(margin: Expr, laws: Laws, digits: int, budget: Budget) -> arb | None:
    """P(margin <= 0), if each term of the margin has one continuous input and a known characteristic function.

    The error is absolute, so a first pass finds the size of the probability.
    """
    if (separated := terms_by_input(margin)) is None:
        return None
    constant, by_input = separated
    terms: _Terms = Counter((term.xreplace({x: _INPUT}), laws[x]) for x, term in by_input.items())
    best, tolerance = None, arb(10) ** -(LEAST_DIGITS + 3)
    for _ in range(_MOST_PASSES):
        with ctx.workprec(128 + math.ceil(-float(tolerance.log()) / math.log(2))):
            found = _inverted(terms, enclose(constant), tolerance.mid(), budget)
        if found is None or (best is not None and not found.rad() < best.rad()):
            break
        best = found
        if proved_digits(best) >= digits or best.rad() > 10 * tolerance:
            break
        tolerance = best.lower() * arb(10) ** -(digits + 2) if best > 0 else tolerance * tolerance
    return best


def _inverted(terms: _Terms, constant: arb, tolerance: arb, budget: Budget) -> arb | None:
    """An enclosure whose radius is about the tolerance, or larger if the budget allows too few terms."""
    size = terms.total()
    factors: _Factors = []
    for (term, law), times in terms.items():
        if (factor := characteristic_of(term, _INPUT, law, tolerance / (10 * size))) is None:
            return None
        factors.append((factor, times))
    cost = 10 + sum(factor.cost + 2 for factor, _ in factors)
    budget.spend(5 * cost + 1000 * len(factors))
    reach = _reach(terms, constant, (tolerance / (2 * size)).lower())
    if not (reach.is_finite() and reach > 0):
        return None
    step = (2 * arb.pi() / reach).lower()
    plan = _truncation(factors, step, tolerance, int(_SHARE_OF_BUDGET * budget.left / cost), budget)
    if plan is None:
        return None
    count, left_out = plan
    series = arb(0)
    for k in range(count):
        budget.spend(cost)
        t = step * (2 * k + 1) / 2
        value = acb(0, t * constant).exp()
        for factor, times in factors:
            value *= factor.at(t) ** times
        series += 2 * value.imag / (2 * k + 1)
    result = arb(1 / 2) - series / arb.pi() + arb(0, (tolerance + left_out).upper())
    return result if result.is_finite() else None


def _reach(terms: _Terms, constant: arb, tail: arb) -> arb:
    """A bound on |S| while no input is in either of its tails of that probability."""
    low = high = constant
    for (term, law), times in terms.items():
        values = BallProgram(term, [_INPUT]).range(Interval.of(law.ppf_ball(tail), law.isf_ball(tail)))
        if values.possibly_undefined:
            return arb.nan()
        low, high = low + times * values.low, high + times * values.high
    return abs(low).max(abs(high)).upper()


def _truncation(
    factors: _Factors, step: arb, tolerance: arb, most: int, budget: Budget
) -> tuple[int, arb] | None:
    """How many terms of the series to sum, and a bound on the rest. None if `most` terms would be of no use."""
    blocks, count = [], 4
    for _ in range(_MOST_BLOCKS):
        budget.spend(60 * len(factors))
        t, following = count * step, math.ceil(count * 1.25)
        bounds = [factor.bound(t).upper() for factor, _ in factors]
        bound = math.prod((b**times for b, (_, times) in zip(bounds, factors, strict=True)), start=arb(1))
        rest = arb.pos_inf()
        for own, (factor, _) in zip(bounds, factors, strict=True):
            # This factor's power law takes the place of its own bound in the product.
            if (decay := factor.decay(t)) and (
                all_beyond := bound / own * decay[0] / (arb.pi() * decay[1])
            ) < rest:
                rest = all_beyond.upper()
        if rest < tolerance / 2:
            break
        blocks.append((count, bound * (arb(following) / count).log() / arb.pi()))
        count = following
    else:
        return None
    for start, size in reversed(blocks):
        if count <= most and not rest + size < tolerance:
            break
        count, rest = start, rest + size
    return (count, rest) if count <= most and rest < arb(10) ** -(LEAST_DIGITS + 1) else None
