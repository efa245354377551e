"""Write a response as a sum of products of functions of one input each."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, reduce
from typing import TypeAlias

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.exact.expression import Response, guarded_power
from uqverify.model import constants

Product: TypeAlias = frozenset[tuple[Expr, Expr]]
"""(input, function of that input) pairs."""

Sum: TypeAlias = dict[Product, Expr]

_MAX_TERMS = 20_000
_ONE = sympy.S.One
_EMPTY: Product = frozenset()


class NoClosedFormError(Exception):
    """The response is outside the class that is integrated here, or one of its terms diverges."""


def separate(response: Response, expr: Expr) -> Sum:
    inputs = response.laws.keys()

    @cache
    def walk(part: Expr) -> Sum:
        used = part.free_symbols & inputs
        if not used:
            return {_EMPTY: part}
        if len(used) == 1 and (part.is_Symbol or response.laws[min(used)].masses()):
            return _factor(min(used), part)
        if part.is_Add:
            return _collect(term for arg in part.args for term in walk(arg).items())
        if part.is_Mul:
            return reduce(_multiply, map(walk, part.args))
        if part.is_Pow and part.exp.free_symbols & inputs:
            if part.base.free_symbols & inputs or part.base == 0:
                raise NoClosedFormError
            return _exponential(walk(part.exp), sympy.log(part.base))
        if part.is_Pow:
            return _power(part.base, walk(part.base), part.exp)
        return call(part.func, walk(part.args[0]))

    def call(kind: Expr, argument: Sum) -> Sum:
        if kind is sympy.exp:
            return _exponential(argument, _ONE)
        if kind in (sympy.sinh, sympy.cosh):
            rising, falling = (_exponential(argument, side * _ONE) for side in (1, -1))
            return _combine(rising, _ONE / 2, falling, (1 if kind is sympy.cosh else -1) * _ONE / 2)
        if kind in (sympy.sin, sympy.cos):
            return _waves(argument)[kind is sympy.sin]
        if kind is sympy.log and len(argument) == 1:
            ((product, coefficient),) = argument.items()
            powers = [(x, *factor.as_base_exp()) for x, factor in product]
            if all(base == x and response.laws[x].is_lognormal for x, base, _ in powers):
                logs = [(frozenset([(x, sympy.log(x))]), exponent) for x, _, exponent in powers]
                return _collect([(_EMPTY, sympy.log(coefficient)), *logs])
        raise NoClosedFormError

    return walk(expr)


def expanded_terms(expr: Expr, response: Response) -> int:
    """About how many terms `separate` would make, without making them."""
    used = expr.free_symbols & response.laws.keys()
    if not used or (len(used) == 1 and (expr.is_Symbol or response.laws[min(used)].discrete)):
        return 1
    if expr.func in (sympy.sin, sympy.cos):
        return int(2 ** len(used))
    counts = [expanded_terms(arg, response) for arg in expr.args]
    if expr.is_Add:
        return sum(counts)
    if expr.is_Mul:
        return math.prod(counts)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return math.comb(counts[0] + int(expr.exp) - 1, int(expr.exp))
    return 1


def _factor(x: Expr, function: Expr) -> Sum:
    coefficient, rest = function.as_independent(x, as_Add=False)
    return {frozenset([(x, rest)]) if rest != 1 else _EMPTY: coefficient}


def _collect(terms: Iterable[tuple[Product, Expr]]) -> Sum:
    parts = defaultdict(list)
    for product, coefficient in terms:
        parts[product].append(coefficient)
    return {product: total for product, group in parts.items() if (total := sympy.Add(*group)) != 0}


def _combine(left: Sum, a: Expr, right: Sum, b: Expr) -> Sum:
    return _collect([*((p, a * c) for p, c in left.items()), *((p, b * c) for p, c in right.items())])


def _multiply(left: Sum, right: Sum) -> Sum:
    if len(left) * len(right) > _MAX_TERMS:
        raise NoClosedFormError

    def times(p: Product, q: Product) -> Product:
        factors = dict(p)
        for x, factor in q:
            factors[x] = factors.get(x, 1) * factor
        return frozenset((x, factor) for x, factor in factors.items() if factor != 1)

    return _collect((times(p, q), c * d) for p, c in left.items() for q, d in right.items())


def _power(base: Expr, terms: Sum, exponent: Expr) -> Sum:
    if exponent.is_Integer and exponent > 0:
        return reduce(_multiply, [terms] * int(exponent))
    if len(terms) == 1:
        ((product, coefficient),) = terms.items()
        if exponent.is_Integer or (sign(coefficient) == 1 and all(f.is_positive for _, f in product)):
            factors = (_factor(x, guarded_power(factor, exponent)) for x, factor in product)
            return reduce(_multiply, factors, {_EMPTY: guarded_power(coefficient, exponent)})
    _, slopes = _linear(terms)
    if len(slopes) != 1:
        raise NoClosedFormError
    return _factor(min(slopes), guarded_power(base, exponent))


def _linear(terms: Sum) -> tuple[Expr, dict[Expr, Expr]]:
    """The constant and the slopes of a linear form."""
    slopes: dict[Expr, Expr] = {}
    for product, coefficient in terms.items():
        if len(product) > 1 or any(factor != x for x, factor in product):
            raise NoClosedFormError
        slopes |= {x: coefficient for x, _ in product}
    return terms.get(_EMPTY, sympy.S.Zero), slopes


def _exponential(terms: Sum, rate: Expr) -> Sum:
    offset, slopes = _linear(terms)
    product = frozenset((x, sympy.exp(rate * slope * x)) for x, slope in slopes.items())
    return {product: constants.require_real(constants.exp(rate * offset), "a factor of the response")}


def _waves(terms: Sum) -> tuple[Sum, Sum]:
    """The cosine and the sine of a linear form, by the addition formulas."""
    offset, slopes = _linear(terms)
    cos, sin = (_collect([(_EMPTY, wave(offset))]) for wave in (sympy.cos, sympy.sin))
    for x, slope in slopes.items():
        c, s = _factor(x, sympy.cos(slope * x)), _factor(x, sympy.sin(slope * x))
        cos, sin = (
            _combine(_multiply(cos, c), _ONE, _multiply(sin, s), -_ONE),
            _combine(_multiply(sin, c), _ONE, _multiply(cos, s), _ONE),
        )
    return cos, sin
