"""Cut a law's support at the kinks, jumps and singularities of some factors, wherever those have closed forms."""

import math
from collections.abc import Iterator
from functools import cmp_to_key, lru_cache
from itertools import pairwise
from typing import NamedTuple

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import KINKS, resolve, switches
from uqverify.arithmetic.value import to_float
from uqverify.exact.separable.errors import NotProvedError
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import X

POINT = sympy.Dummy("x", real=True)
"""The variable of every factor, so that equal factors of different inputs are seen to be equal."""

_MAX_DEGREE = 60
_MAX_PERIODS = 200


class Segment(NamedTuple):
    """On the open interval, the density and the factors are these expressions in `POINT`."""

    lower: Expr
    upper: Expr
    density: Expr
    factors: tuple[Expr, ...]


@lru_cache(maxsize=256)
def density_segments(law: Law) -> list[Segment]:
    pieces = law.density_pieces()
    if not pieces:
        raise NotProvedError
    return [Segment(sympy.S(a), sympy.S(b), sympy.S(f).xreplace({X: POINT}), ()) for a, b, f in pieces]


@lru_cache(maxsize=512)
def smooth_segments(law: Law, factors: tuple[Expr, ...]) -> list[Segment]:
    """Segments on which each kink whose margin is a polynomial with known roots is replaced by its branch."""
    return [part for whole in density_segments(law) for part in _resolved(whole._replace(factors=factors))]


def _resolved(segment: Segment) -> Iterator[Segment]:
    margins = (margin for f in segment.factors for margin in switches(f) if not margin.has(*KINKS))
    margin = next((margin for margin in margins if _real_roots(margin) is not None), None)
    if margin is None:
        yield segment
        return
    for part in split(segment, _real_roots(margin) or []):
        # The margin has no root inside, so one point gives its sign.
        signs = {margin: sign(margin.xreplace({POINT: _inner_point(part)}))}
        factors = tuple(resolve(f, signs.get) for f in part.factors)
        if factors == part.factors:
            raise NotProvedError
        yield from _resolved(part._replace(factors=factors))


def _inner_point(segment: Segment) -> Expr:
    if segment.lower.is_infinite:
        return sympy.S.Zero if segment.upper.is_infinite else segment.upper - 1
    return segment.lower + 1 if segment.upper.is_infinite else (segment.lower + segment.upper) / 2


def _order(a: Expr, b: Expr) -> int:
    if a.is_infinite or b.is_infinite:
        return 1 if a > b else -1
    proved = sign(a - b)
    if proved is None:
        raise NotProvedError
    return proved


def split(segment: Segment, points: list[Expr]) -> list[Segment]:
    inside = [p for p in dict.fromkeys(points) if _order(p, segment.lower) > 0 > _order(p, segment.upper)]
    ends = [segment.lower, *sorted(inside, key=cmp_to_key(_order)), segment.upper]
    return [segment._replace(lower=a, upper=b) for a, b in pairwise(ends) if _order(a, b)]


@lru_cache(maxsize=4096)
def coefficients(expr: Expr) -> list[Expr] | None:
    """Those of 1, x, x^2, ..., if it is a polynomial in `POINT` of moderate degree."""
    if not expr.has(POINT):
        return [expr]
    if expr == POINT:
        return [sympy.S.Zero, sympy.S.One]
    if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= _MAX_DEGREE:
        parts = [expr.base] * int(expr.exp)
    elif expr.is_Add or expr.is_Mul:
        parts = list(expr.args)
    else:
        return None
    total = [sympy.S.Zero if expr.is_Add else sympy.S.One]
    for part in map(coefficients, parts):
        if part is None or len(total) > _MAX_DEGREE:
            return None
        if expr.is_Add:
            terms = [*enumerate(total), *enumerate(part)]
        else:
            terms = [
                (i + j, sympy.expand_mul(a * b)) for i, a in enumerate(total) for j, b in enumerate(part)
            ]
        total = [sympy.S.Zero] * (1 + max(k for k, _ in terms))
        for k, c in terms:
            total[k] += c
    while len(total) > 1 and total[-1] == 0:
        total.pop()
    return total


@lru_cache(maxsize=4096)
def _real_roots(expr: Expr) -> list[Expr] | None:
    """All real roots of a polynomial that has only factors of degree 1 or 2; else None."""
    c = coefficients(expr)
    if c is None or (len(c) > 1 and not sign(c[-1])):
        return None
    if len(c) <= 2:
        return [-c[0] / slope for slope in c[1:]]
    if len(c) == 3:
        discriminant = sympy.expand_mul(c[1] ** 2 - 4 * c[0] * c[2])
        side = sign(discriminant)
        if side is None:
            return None
        offsets = {-1: [], 0: [0], 1: [-sympy.sqrt(discriminant), sympy.sqrt(discriminant)]}[side]
        return [(offset - c[1]) / (2 * c[2]) for offset in offsets]
    factors = [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(sympy.factor(expr))]
    if any(len(coefficients(factor) or c) > 3 for factor in factors):
        return None
    roots = [_real_roots(factor) for factor in factors]
    return None if None in roots else [root for some in roots for root in some or []]


def singular_points(segment: Segment) -> list[Expr]:
    """Zeros of the arguments of divisions, roots and logarithms. One that is missed costs work, and no truth."""
    arguments = []
    for part in sympy.Tuple(*segment.factors).atoms(sympy.Pow, sympy.log, sympy.asin, sympy.acos):
        if part.func in (sympy.asin, sympy.acos):
            arguments += [part.args[0] - 1, part.args[0] + 1]
        elif not (part.is_Pow and part.exp.is_Integer and part.exp > 0):
            arguments.append(part.args[0])
    return [zero for argument in sympy.ordered(arguments) for zero in _zeros(argument, segment)]


def _zeros(expr: Expr, segment: Segment) -> list[Expr]:
    if not expr.has(POINT):
        return []
    if (roots := _real_roots(expr)) is not None:
        return roots
    if expr.is_Mul or expr.is_Pow or expr.func in (sympy.Abs, sympy.sinh, sympy.tanh, sympy.atan):
        return [zero for arg in expr.args for zero in _zeros(arg, segment)]
    if expr.func is sympy.log:
        return _zeros(expr.args[0] - 1, segment)
    angle = coefficients(expr.args[0]) if expr.func in (sympy.sin, sympy.cos) else None
    if angle and len(angle) == 2 and segment.lower.is_finite and segment.upper.is_finite:
        phase = angle[0] + (sympy.pi / 2 if expr.func is sympy.cos else 0)
        low, high = sorted(to_float((phase + angle[1] * end) / sympy.pi) for end in segment[:2])
        if high - low < _MAX_PERIODS:
            return [(k * sympy.pi - phase) / angle[1] for k in range(math.floor(low), math.ceil(high) + 1)]
    return [sympy.S.Zero] if expr.xreplace({POINT: sympy.S.Zero}) == 0 else []
