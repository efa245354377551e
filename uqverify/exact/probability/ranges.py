"""What the supports of the inputs decide about an event, before any integral."""

from collections.abc import Mapping

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.intervals import INFINITY, MINUS_INFINITY, Interval
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import NormalCDF
from uqverify.arithmetic.program import BallProgram
from uqverify.exact.probability.events import ALWAYS, NEVER, Event, Inequality, inequality, mapped
from uqverify.exact.reductions.terms import used_laws
from uqverify.model.laws.base import Law

_ANALYTIC = (
    *(sympy.exp, sympy.sin, sympy.cos, sympy.atan),
    *(sympy.sinh, sympy.cosh, sympy.tanh, sympy.erf, NormalCDF),
)


def end_ball(end: Expr) -> arb:
    """An end of a support, which may be infinite."""
    if end.is_infinite:
        return INFINITY if end > 0 else MINUS_INFINITY
    return enclose(end)


def range_of(expr: Expr, laws: Mapping[Expr, Law]) -> Interval:
    """Bounds on the values that the expression takes, where it is defined."""
    used = used_laws(expr, laws)
    supports = (Interval.of(end_ball(law.lower), end_ball(law.upper)) for law in used.values())
    return BallProgram(expr, used).range(*supports)


def is_never_zero(expr: Expr, laws: Mapping[Expr, Law]) -> bool:
    """Whether the expression is proved to be zero with probability 0.

    That holds if its inputs have densities, and it is a ratio of functions that are real analytic on the connected
    set that the symbols' assumptions allow, and is not zero at some point of that set. The zeros of an analytic
    function that is not identically zero have measure zero (Mityagin, Mathematical Notes 107, 2020).
    """
    used = used_laws(expr, laws)
    if any(law.discrete for law in used.values()) or not _is_meromorphic(expr):
        return False
    point = (arb(k + 2).sqrt() / 3 for k in range(len(used)))
    value = BallProgram(expr, used).real(*point)
    return bool(value > 0 or value < 0)


def _is_meromorphic(expr: Expr) -> bool:
    if expr.is_Add or expr.is_Mul:
        return all(map(_is_meromorphic, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return _is_meromorphic(expr.base)
    if isinstance(expr, sympy.tan):
        return _is_analytic(expr.args[0])
    return _is_analytic(expr)


def _is_analytic(expr: Expr) -> bool:
    if expr.is_Atom or not expr.free_symbols:
        return True
    if expr.is_Pow or isinstance(expr, sympy.log):
        is_whole_power = expr.is_Pow and expr.exp.is_Integer and expr.exp > 0
        if not (is_whole_power or expr.args[0].is_positive):
            return False
    elif not (expr.is_Add or expr.is_Mul or isinstance(expr, _ANALYTIC)):
        return False
    return all(map(_is_analytic, expr.args))


def sign_of(expr: Expr, laws: Mapping[Expr, Law]) -> int | None:
    """1 or -1 if the expression has that sign with probability 1, where it is defined."""
    if side := sign(expr):
        return side
    bounds = range_of(expr, laws)
    if bounds.low > 0 or (bounds.low >= 0 and is_never_zero(expr, laws)):
        return 1
    if bounds.high < 0 or (bounds.high <= 0 and is_never_zero(expr, laws)):
        return -1
    return None


def within_supports(event: Event, laws: Mapping[Expr, Law]) -> Event:
    """The event without the inequalities that ranges decide, and with < as <= where ties have probability 0."""

    def decided(part: Inequality) -> Event:
        margin = part.margin
        if not margin.free_symbols:
            return inequality(margin, part.is_strict)
        bounds = range_of(margin, laws)
        if bounds.high < 0 or (bounds.high <= 0 and not part.is_strict):
            return ALWAYS
        if bounds.low > 0 or (bounds.low >= 0 and part.is_strict):
            return NEVER
        if (part.is_strict or bounds.low >= 0) and is_never_zero(margin, laws):
            return NEVER if bounds.low >= 0 else decided(Inequality(margin))
        return part

    return mapped(event, decided)
