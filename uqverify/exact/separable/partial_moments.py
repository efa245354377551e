"""Exact means of piecewise polynomials, on densities that are a polynomial times exp(a + b x + c x^2)."""

from collections.abc import Sequence
from functools import lru_cache

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ONE, ZERO, Lift, Number, sign
from uqverify.exact.separable.quadrature import Monomial, products
from uqverify.exact.separable.segments import POINT, Segment, coefficients, smooth_segments
from uqverify.model import constants
from uqverify.model.laws.base import Law

Polynomial = list[Number]


def has_exact_means(law: Law, factors: tuple[Expr, ...]) -> bool:
    if all(map(coefficients, factors)):
        return True
    if law.discrete:
        return False
    segments = smooth_segments(law, factors)
    return all(all(map(coefficients, part.factors)) and _shape(part.density) for part in segments)


def exact_means(
    law: Law, factors: tuple[Expr, ...], monomials: Sequence[Monomial], lift: Lift
) -> list[Number]:
    """The mean of each monomial, in the lift's numbers. It needs `has_exact_means`."""
    totals = [ZERO] * len(monomials)
    segments = [None] if all(map(coefficients, factors)) else smooth_segments(law, factors)
    for segment in segments:
        parts = [[*map(lift, coefficients(f) or [])] for f in (segment.factors if segment else factors)]
        polynomials = products(monomials, [*parts, [ONE]], _times)
        degree = max(map(len, polynomials)) - 1
        moments = _partial_moments(segment, degree, lift) if segment else law.moments(degree, lift)
        totals = [total + _dot(p, moments) for total, p in zip(totals, polynomials, strict=True)]
    return totals


def _dot(p: Polynomial, moments: Sequence[Number]) -> Number:
    return sum((c * moment for c, moment in zip(p, moments, strict=False)), ZERO)


def _times(p: Polynomial, q: Polynomial) -> Polynomial:
    product = [ZERO] * (len(p) + len(q) - 1)
    for i, a in enumerate(p):
        for j, b in enumerate(q):
            product[i + j] += a * b
    return product


@lru_cache(maxsize=256)
def _shape(density: Expr) -> tuple[list[Expr], list[Expr]] | None:
    """The coefficients of the polynomial and of the exponent, whose degree is 0, 1, or 2 with c < 0."""
    parts = sympy.Mul.make_args(density)
    exponent = coefficients(sympy.Add(*(part.args[0] for part in parts if part.func is sympy.exp)))
    polynomial = coefficients(sympy.Mul(*(part for part in parts if part.func is not sympy.exp)))
    if not polynomial or not exponent or len(exponent) > 3:
        return None
    allowed = {1: (-1, 0, 1), 2: (-1, 1), 3: (-1,)}[len(exponent)]
    return (polynomial, exponent) if sign(exponent[-1]) in allowed else None


def _partial_moments(segment: Segment, degree: int, lift: Lift) -> list[Number]:
    """The integrals of x^k times the density over the segment, for k = 0 .. degree.

    Let J_k be the integral of x^k exp(q), and [x^k] the rise of x^k exp(q) between the ends, where an infinite
    end gives 0. Integration by parts gives [x^k] = k J_(k-1) + b J_k + 2 c J_(k+1), for q = a + b x + c x^2.
    """
    shape = _shape(segment.density)
    assert shape is not None
    polynomial, q = shape
    count = degree + len(polynomial)
    exponent = sympy.Add(*(c * POINT**k for k, c in enumerate(q)))
    ends = [
        (side * lift(constants.exp(sympy.expand_mul(exponent.xreplace({POINT: end})))), lift(end))
        for side, end in ((-1, segment.lower), (1, segment.upper))
        if end.is_finite
    ]
    rises = [sum((height for height, _ in ends), ZERO)]
    while len(rises) <= count:
        ends = [(height * end, end) for height, end in ends]
        rises.append(sum((height for height, _ in ends), ZERO))
    if len(q) == 1:
        j = [rises[k + 1] / (k + 1) for k in range(count)]
    elif len(q) == 2:
        j = [rises[0] / lift(q[1])]
        for k in range(1, count):
            j.append((rises[k] - k * j[-1]) / lift(q[1]))
    else:
        j = [lift(_bell_integral(segment, *q))]
        for k in range(count - 1):
            j.append((rises[k] - k * j[k - 1] - lift(q[1]) * j[k]) / (2 * lift(q[2])))
    weights = [*map(lift, polynomial)]
    return [_dot(weights, j[k:]) for k in range(degree + 1)]


@lru_cache(maxsize=256)
def _bell_integral(segment: Segment, a: Expr, b: Expr, c: Expr) -> Expr:
    """J_0. Its error functions are written as erfc of positive arguments, which keeps the digits of far tails."""
    centre, root = -b / (2 * c), sympy.sqrt(-c)

    def erf(end: Expr) -> Expr:
        if end.is_infinite:
            return sympy.sign(end)
        side = sign(end - centre) or 1
        return side * (1 - sympy.erfc(side * root * (end - centre)))

    height = constants.exp(sympy.expand_mul(a - b * b / (4 * c)))
    return height * sympy.sqrt(sympy.pi) / (2 * root) * (erf(segment.upper) - erf(segment.lower))
