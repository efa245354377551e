"""Changes of variable that leave only regular ends, and ends at infinity.

At a singular end a, x = a + h exp(-t); at an infinite one, x = a + h exp(t). Powers of x - a become
exponentials in t, and its logarithm becomes t, so that x^-0.99 log(x) is as easy as any smooth function.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy
from flint import acb, arb

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import rebuilt
from uqverify.arithmetic.program import BallProgram
from uqverify.exact.separable.envelope import T
from uqverify.exact.separable.segments import (
    POINT,
    Segment,
    coefficients,
    singular_points,
    smooth_segments,
    split,
)
from uqverify.model.laws.base import Law

_0, _1 = sympy.S.Zero, sympy.S.One
_SLOW_TO_SIMPLIFY = (sympy.atan, sympy.asin, sympy.acos, sympy.sinh, sympy.cosh, sympy.tanh, sympy.erf)
_TAIL_START = 16
"""In units of the law's scale."""


class Subinterval(NamedTuple):
    """The integral, over `variable` = origin + width u, of the weight times a product of the factors.

    u goes from 0 to 1 if the variable is `POINT`, and from 0 to infinity if it is `T`.
    """

    variable: Expr
    origin: Expr
    width: Expr
    functions: tuple[Expr, ...]
    """The factors, and last the weight."""


@lru_cache(maxsize=4096)
def compiled(expr: Expr, variable: Expr) -> BallProgram:
    return BallProgram(expr, [variable])


def subintervals(law: Law, factors: tuple[Expr, ...]) -> Iterator[Subinterval]:
    """Integrals over subintervals that cover the support once."""
    scale = law.scale if sign(law.scale) == 1 else _1
    anchor = next(point for point in (law.lower, law.upper, law.shift) if sympy.S(point).is_finite)
    for smooth in smooth_segments(law, factors):
        centre = [] if law.bounded else [sympy.S(anchor)]
        for segment in split(smooth, [*singular_points(smooth), *centre]):
            yield from _of_segment(segment, anchor, scale)


def _of_segment(segment: Segment, anchor: Expr, scale: Expr) -> Iterator[Subinterval]:
    """The anchor is not inside the segment, so at least one end is finite."""
    functions = (*segment.factors, segment.density)
    ends = {-1: segment.lower, 1: segment.upper}
    is_bounded = segment.lower.is_finite and segment.upper.is_finite
    step = (segment.upper - segment.lower) / 4 if is_bounded else scale
    inner = dict(ends)
    for side, end in ends.items():
        if end.is_infinite:
            inner[side] = ends[-side] + side * _TAIL_START * scale
            yield _to_infinity(functions, anchor, inner[side] - anchor, _1)
        elif not all(_is_regular(f, end) for f in functions):
            inner[side] = end - side * step
            yield _to_infinity(functions, end, -side * step, -_1)
    yield Subinterval(POINT, inner[-1], inner[1] - inner[-1], functions)


def _is_regular(f: Expr, end: Expr) -> bool:
    """It only chooses the variable: each panel proves for itself that the integrand is analytic."""
    ball = enclose(end)
    near = ball + arb(0, (abs(ball) + arb(2) ** -200) * arb(2) ** -70)
    program = compiled(f, POINT)
    return program.complex(acb(near), analytic=True).is_finite()


def _to_infinity(functions: tuple[Expr, ...], origin: Expr, step: Expr, rate: Expr) -> Subinterval:
    *factors, density = (in_exponential(f, origin, step, rate) for f in functions)
    jacobian = sympy.Abs(step) * sympy.exp(rate * T)
    return Subinterval(T, _0, _1, (*factors, density * jacobian))


@lru_cache(maxsize=4096)
def in_exponential(expr: Expr, origin: Expr, step: Expr, rate: Expr) -> Expr:
    """`expr` at x = origin + step exp(rate t), for real t, with each part's leading exponential taken out."""

    def whole(growth: Expr, rest: Expr) -> Expr:
        return sympy.exp(growth * T) * rest

    def summed(terms: list[tuple[Expr, Expr]]) -> tuple[Expr, Expr]:
        terms = [(p, g) for p, g in terms if g != 0]
        most = max((p for p, _ in terms), default=_0)
        return most, sympy.Add(*(whole(p - most, g) for p, g in terms))

    def walk(part: Expr) -> tuple[Expr, Expr]:
        """(p, g) such that the part is exp(p t) g. As exp(p t) > 0, it leaves a power or a logarithm freely."""
        if not part.has(POINT):
            return _0, part
        if part == POINT or (part.is_Add and coefficients(part)):
            shifted = coefficients(part.xreplace({POINT: origin + step * POINT})) or []
            if shifted:
                return summed([(k * rate, c) for k, c in enumerate(shifted) if sign(c) != 0])
        args = [walk(arg) for arg in part.args]
        if part.is_Add:
            return summed(args)
        if part.is_Mul:
            return sympy.Add(*(p for p, _ in args)), sympy.Mul(*(g for _, g in args))
        growth, rest = args[0]
        if part.is_Pow and not part.exp.has(POINT):
            return growth * part.exp, rest**part.exp
        if part.func is sympy.log:
            return _0, growth * T + sympy.log(rest)
        if part.func is sympy.Abs:
            return growth, sympy.Abs(rest, evaluate=not rest.has(T))
        arguments = [whole(*arg) for arg in args]
        if part.func in _SLOW_TO_SIMPLIFY:
            return _0, part.func(*arguments, evaluate=False)
        return _0, rebuilt(part, arguments)

    return whole(*walk(expr))
