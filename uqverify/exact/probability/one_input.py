"""An event in one continuous input, as a union of intervals whose ends are closed forms."""

from functools import cmp_to_key
from itertools import groupby

import sympy

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import sign
from uqverify.exact.probability.events import ALWAYS, Event, given, inequalities
from uqverify.exact.probability.results import Probability, total
from uqverify.exact.probability.thresholds import Threshold, solved_for
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import X


class _UnorderedError(ArithmeticError):
    """Two constants can be proved neither equal nor different."""


def probability_by_intervals(event: Event, x: Expr, law: Law) -> Probability | None:
    """The probability, if each inequality can be solved for the input."""
    solved = solved_for(event, {x}, {x: law})
    if solved is None:
        return None
    thresholds = inequalities(solved)
    if not all(isinstance(threshold, Threshold) for threshold in thresholds):
        return None
    try:
        values = sorted(dict.fromkeys(threshold.value for threshold in thresholds), key=cmp_to_key(_compare))
        ends = [-sympy.oo, *values, sympy.oo]
        masses = []
        for holds, run in groupby(range(len(values) + 1), lambda cell: in_cell(solved, x, values, cell)):
            if holds == ALWAYS:
                cells = list(run)
                masses.append(_mass(law, ends[cells[0]], ends[cells[-1] + 1]))
    except _UnorderedError:
        return None
    return total(masses)


def in_cell(event: Event, x: Expr, values: list[Expr], cell: int) -> Event:
    """What is left of the event once x is known to exceed just so many of its thresholds' rising values."""
    outcomes = {
        part: (values.index(part.value) >= cell) == part.is_upper_bound
        for part in inequalities(event)
        if isinstance(part, Threshold) and part.input == x
    }
    return given(event, outcomes)


def _compare(a: Expr, b: Expr) -> int:
    if a == b:
        return 0
    if a is sympy.oo or b is -sympy.oo:
        return 1
    if a is -sympy.oo or b is sympy.oo:
        return -1
    side = sign(a - b)
    if side is None:
        raise _UnorderedError
    return side


def _mass(law: Law, low: Expr, high: Expr) -> Probability:
    """P(low < x < high): in closed form for a normal, a lognormal or a piecewise polynomial density."""
    order = cmp_to_key(_compare)
    low, high = max(law.lower, low, key=order), min(law.upper, high, key=order)
    if _compare(low, high) >= 0:
        return sympy.S.Zero
    if (low, high) == (law.lower, law.upper):
        return sympy.S.One
    if law.gaussian:
        a, b = (_erf_argument(law, end) for end in (low, high))
        if _compare(a, sympy.S.Zero) > 0:
            return (sympy.erfc(a) - sympy.erfc(b)) / 2
        return (sympy.erfc(-b) - sympy.erfc(-a)) / 2
    if pieces := law.pieces():
        mass = sympy.S.Zero
        for piece in pieces:
            start, stop = max(piece.lower, low, key=order), min(piece.upper, high, key=order)
            if _compare(start, stop) < 0:
                primitive = sympy.Poly(piece.density, X).integrate().as_expr()
                mass += primitive.xreplace({X: stop}) - primitive.xreplace({X: start})
        return mass
    if low == law.lower:
        return law.cdf_ball(enclose(high))
    above = law.sf_ball(enclose(low))
    if high == law.upper:
        return above
    if above < 1 / 2:
        return above - law.sf_ball(enclose(high))
    return law.cdf_ball(enclose(high)) - law.cdf_ball(enclose(low))


def _erf_argument(law: Law, x: Expr) -> Expr:
    assert law.gaussian is not None
    if x == law.lower:
        return -sympy.oo
    if x == law.upper:
        return sympy.oo
    normal = sympy.log(x) if law.gaussian.logarithmic else x
    return (normal - law.gaussian.mean) / (sympy.sqrt(2) * law.gaussian.std)
