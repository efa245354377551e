"""Gauss rules in balls, for any law whose moments can be enclosed."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly, ctx

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import Number, lift_ball
from uqverify.arithmetic.special import Implicit
from uqverify.model.laws.base import Law
from uqverify.model.laws.uniform import Uniform
from uqverify.polynomials.recurrence import Recurrence, from_moments

MOST_NODES = 300
"""In a rule that is found from moments. Its cost grows faster than the cube of this."""

_BITS_LOST_A_NODE = 10
_ATTEMPTS = 3
_INTEGRAL_COST = 400


class NotSmoothError(Exception):
    """This method cannot prove what was asked, or not within the budget."""


class NoRuleError(Exception):
    """A variable has too few values for the Gauss rule that was asked of it, or that cannot be told."""


class PointMasses(NamedTuple):
    """A law on finitely many points. The weights are positive, and sum to 1."""

    nodes: list[arb]
    weights: list[arb]

    def moments(self, order: int) -> list[arb]:
        found, terms = [arb(1)], self.weights
        for _ in range(order):
            terms = list(map(mul, terms, self.nodes))
            found.append(sum(terms, arb(0)))
        return found

    def mapped(self, shift: arb, scale: arb) -> "PointMasses":
        return PointMasses([shift + scale * node for node in self.nodes], self.weights)


def moments_of_sum(left: list[arb], right: list[arb]) -> list[arb]:
    """The moments of a sum of two independent variables, whose exponential generating functions multiply."""
    factorials = list(accumulate(range(1, len(left)), mul, initial=1))
    first, second = (
        arb_poly([m / f for m, f in zip(side, factorials, strict=True)]) for side in (left, right)
    )
    product = first * second
    return [product[k] * factorial for k, factorial in enumerate(factorials)]


def moments_of_constant(constant: arb, order: int) -> list[arb]:
    return list(accumulate([constant] * order, mul, initial=arb(1)))


def rule_cost(count: int) -> float:
    """The operations that `rule_from_moments` takes, besides those for the moments."""
    if count > MOST_NODES:
        return math.inf
    return 300 + 60 * count + 4 * count**2 * (1 + math.pow(count / 60, 1.5))


def law_moments_cost(law: Law, order: int) -> float:
    constants, integrals = _ingredients(law)
    return 50 + order * (10 + 2 * constants + integrals * _INTEGRAL_COST * (1 + order / 50)) + order**2 / 10


@lru_cache(maxsize=256)
def _ingredients(law: Law) -> tuple[int, int]:
    """How many constants the law's first two moments are made of, and how many of them are integrals."""
    constants: list[Expr] = []

    def noted(constant: Expr) -> Number:
        constants.append(constant)
        return lift_ball(constant)

    law.standard_moments(2, noted)
    return len(constants), sum(constant.has(Implicit) for constant in constants)


@lru_cache(maxsize=256)
def rule_of_law(law: Law, count: int, known_order: int, bits: int) -> PointMasses:
    """A rule with the law's moments up to `known_order`, which is 2 count - 1 (Gauss's rule) or one less.

    In the second case the last moment, which a heavy tail may lack, is taken as 0. That changes only the last
    diagonal entry of the Jacobi matrix, so the weights are still positive.
    """

    def standard_moments(order: int) -> list[arb]:
        known = law.ball_moments(known_order)
        return known + [arb(0)] * (order - known_order)

    with ctx.workprec(bits):
        if isinstance(law, Uniform):
            roots = [arb.legendre_p_root(count, k, weight=True) for k in range(count)]
            standard = PointMasses([node for node, _ in roots], [weight / 2 for _, weight in roots])
        else:
            standard = rule_from_moments(standard_moments, count)
        return standard.mapped(enclose(law.shift), enclose(law.scale))


def rule_from_moments(moments: Callable[[int], list[arb]], count: int, offset: float = 0.0) -> PointMasses:
    """The Gauss rule of `count` nodes, at the working precision.

    `moments(order)` is called at a higher precision, as Chebyshev's algorithm is ill-conditioned: the more so,
    the greater `offset`, which is about the size of the variable over its spread.
    """
    bits = ctx.prec
    extra = 32 + math.ceil(count * (_BITS_LOST_A_NODE + 2 * math.log2(1 + offset)))
    for _ in range(_ATTEMPTS):
        with ctx.workprec(bits + extra):
            raw = moments(2 * count - 1)
            centre = raw[1].mid()
            central = moments_of_sum(raw, moments_of_constant(-centre, 2 * count - 1))
            rule = _rule_from_recurrence(from_moments(central), bits)
            if rule:
                return rule.mapped(centre, arb(1))
        extra *= 2
    raise NoRuleError


def _rule_from_recurrence(recurrence: Recurrence, bits: int) -> PointMasses | None:
    """None unless the weights are proved to `bits`.

    The nodes are the zeros of p_n. Each is enclosed by a change of sign, and n disjoint enclosures hold all
    the zeros. The weight at x is E[p_(n-1)^2] / (p_(n-1)(x) p_n'(x)), by Christoffel and Darboux's formula.
    """
    count = len(recurrence.a)
    if not all(b > 0 for b in recurrence.b) or not all(a.is_finite() for a in recurrence.a):
        return None
    if count == 1:
        return PointMasses([recurrence.a[0]], [arb(1)])
    # In units of the standard deviation, floats neither overflow nor underflow.
    unit = recurrence.b[1].sqrt().mid()
    scaled = recurrence.mapped(arb(0), 1 / unit)
    *_, previous, last = scaled.monic(arb_poly([0, 1]), count)
    slope, norm = last.derivative(), math.prod(scaled.b)
    beside = [math.sqrt(float(b)) for b in scaled.b[1:]]
    jacobi = np.diag([float(a) for a in scaled.a]) + np.diag(beside, -1)
    if not np.isfinite(jacobi).all():
        return None
    nodes, weights = [], []
    for guess in np.linalg.eigvalsh(jacobi):
        node = _enclosed_zero(last, slope, arb(float(guess)))
        weight = norm / (previous(node) * slope(node))
        if not weight.is_finite() or weight.rel_accuracy_bits() < bits:
            return None
        nodes.append(node)
        weights.append(weight)
    if not all(left < right for left, right in pairwise(nodes)):
        return None
    return PointMasses(nodes, weights).mapped(arb(0), unit)


def _enclosed_zero(polynomial: arb_poly, slope: arb_poly, x: arb) -> arb:
    """A ball near `x`, found by Newton's method, on which the sign changes. It is not finite if none is found."""
    for _ in range(ctx.prec.bit_length()):
        step = polynomial(x) / slope(x)
        if step.contains(0):
            radius = 4 * step.abs_upper() + (1 + x.abs_upper()) * arb(2) ** (8 - ctx.prec)
            below, above = (x - radius).mid(), (x + radius).mid()
            if polynomial(below) * polynomial(above) < 0:
                return below.union(above)
            break
        x = (x - step).mid()
    return arb.nan()
