"""Means of products of functions of one input: exact where they can be, and else in balls."""

from collections.abc import Sequence
from functools import lru_cache

import sympy
from flint import ctx

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ZERO, Lift, Number, lift_ball
from uqverify.errors import InputError
from uqverify.exact.budget import Budget
from uqverify.exact.separable.discrete import finite_means, lattice_means
from uqverify.exact.separable.errors import NotProvedError
from uqverify.exact.separable.partial_moments import exact_means, has_exact_means
from uqverify.exact.separable.quadrature import GUARD_BITS, Monomial, Quadrature
from uqverify.exact.separable.segments import POINT, density_segments
from uqverify.exact.separable.substitution import subintervals
from uqverify.model.laws.base import Law

_MAX_SIZE_FOR_SYMMETRY = 100
_LEAST_BITS = 20


def is_exact(law: Law, factors: tuple[Expr, ...]) -> bool:
    """Whether `means` takes any lift, and not only that into balls."""
    return bool(law.masses()) or has_exact_means(law, factors)


def means(
    law: Law, factors: tuple[Expr, ...], monomials: Sequence[Monomial], lift: Lift, budget: Budget
) -> list[Number]:
    """The mean of each monomial in the factors, which are functions of `POINT`. All converge absolutely."""
    if masses := law.masses():
        budget.spend(len(masses) * (100 * len(factors) + 2 * len(monomials)))
        return finite_means(law, factors, monomials, lift)
    if has_exact_means(law, factors):
        budget.spend(sum(10 * (1 + len(monomial)) for monomial in monomials))
        try:
            return exact_means(law, factors, monomials, lift)
        except InputError:
            # The law lacks a moment that the polynomials need.
            raise NotProvedError from None
    if lift is not lift_ball:
        raise NotProvedError
    bits = max(ctx.prec - GUARD_BITS, _LEAST_BITS)
    with ctx.workprec(bits + GUARD_BITS):
        if law.discrete:
            return lattice_means(law, factors, monomials, bits, budget)
        balls = Quadrature(monomials, bits, budget).integrate(subintervals(law, factors))
    return [
        ZERO if ball.contains(0) and _is_odd(law, factors, monomial) else ball
        for ball, monomial in zip(balls, monomials, strict=True)
    ]


def _is_odd(law: Law, factors: tuple[Expr, ...], monomial: Monomial) -> bool:
    parities = [parity(law, factors[number]) for number in monomial]
    return 0 not in parities and parities.count(-1) % 2 == 1


@lru_cache(maxsize=1024)
def parity(law: Law, factor: Expr) -> int:
    """1 or -1 if the law is seen to be symmetric and the factor even or odd about its centre; else 0."""
    centre = _centre(law)
    if centre is None or sympy.count_ops(factor) > _MAX_SIZE_FOR_SYMMETRY:
        return 0
    right, left = _about(factor, centre, 1), _about(factor, centre, -1)
    if right == left:
        return 1
    return -1 if right + left == 0 else 0


def _about(expr: Expr, centre: Expr, side: int) -> Expr:
    return sympy.expand(expr.xreplace({POINT: centre + side * POINT}), power_base=False, log=False)


@lru_cache(maxsize=256)
def _centre(law: Law) -> Expr | None:
    """The point about which the density is seen to be symmetric."""
    if law.discrete or not law.density_pieces():
        return None
    centre = (law.lower + law.upper) / 2 if law.bounded else law.shift
    segments = density_segments(law)
    for left, right in zip(segments, reversed(segments), strict=True):
        if sympy.count_ops(left.density) > _MAX_SIZE_FOR_SYMMETRY or 2 * centre - left.lower != right.upper:
            return None
        if 2 * centre - left.upper != right.lower:
            return None
        if _about(left.density, centre, -1) != _about(right.density, centre, 1):
            return None
    return centre
