"""The event that a formula is not real, or not defined."""

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.piecewise import Maximum, Minimum, Where, is_indicator, switches
from uqverify.arithmetic.special import Power
from uqverify.exact.probability.plane.events import Diagrams, Event, Outcomes


def by_domain(expr: Expr, undefined: Event, defined: Event, diagrams: Diagrams) -> Event:
    """The first event where `expr` is undefined and the second elsewhere, but for a set without area.

    Arguments are tested before the function of them, whose own test then needs to be right only where they
    are defined. Of a `Where` only the chosen branch counts, and one part of `and` or `or` can decide it alone.
    """
    if not expr.free_symbols:
        return undefined if expr.has(sympy.nan, sympy.zoo, sympy.I) else defined
    if isinstance(expr, Where):
        indicator, *branches = expr.args
        chosen, other = (by_domain(branch, undefined, defined, diagrams) for branch in branches)
        choice = diagrams.by_sign(indicator, Outcomes(other, other, chosen))
        return by_domain(indicator, undefined, choice, diagrams)
    event = _by_own_domain(expr, undefined, defined, diagrams)
    for argument in expr.args:
        event = by_domain(argument, undefined, event, diagrams)
    if isinstance(expr, Minimum | Maximum) and is_indicator(expr):
        for part in expr.args:
            if_false, if_true = (defined, event) if isinstance(expr, Minimum) else (event, defined)
            choice = diagrams.by_sign(part, Outcomes(if_false, if_false, if_true))
            event = by_domain(part, event, choice, diagrams)
    return event


def _by_own_domain(expr: Expr, undefined: Event, defined: Event, diagrams: Diagrams) -> Event:
    if isinstance(expr, sympy.log):
        return diagrams.by_sign(expr.args[0], Outcomes(undefined, undefined, defined))
    if isinstance(expr, sympy.asin | sympy.acos):
        below_one = diagrams.by_sign(1 + expr.args[0], Outcomes(undefined, defined, defined))
        return diagrams.by_sign(1 - expr.args[0], Outcomes(undefined, below_one, below_one))
    if not isinstance(expr, sympy.Pow | Power):
        return defined
    base, exponent = expr.args
    at_zero = defined if exponent.is_positive else undefined
    if not exponent.is_Integer:
        return diagrams.by_sign(base, Outcomes(undefined, at_zero, defined))
    # Without a kink a divisor is analytic, so its zeros have no area.
    if switches(base):
        return diagrams.by_sign(base, Outcomes(defined, at_zero, defined))
    return defined
