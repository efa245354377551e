"""The exact distribution of a linear form of inputs whose densities are piecewise polynomial, such as uniforms.

Such a density is a sum of truncated powers c (x - a)_+^(k-1)/(k-1)!, where c is the jump of its derivative of order
k - 1 at the knot a. The Laplace transform of one is c exp(-a s)/s^k. So a convolution adds the knots and the orders
k, and multiplies the jumps, and the CDF has the orders k + 1.
"""

import math
from collections import defaultdict
from typing import TypeAlias

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.exact.budget import Budget
from uqverify.exact.reductions.terms import Laws, terms_of
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import X

Jumps: TypeAlias = dict[tuple[Expr, int], Expr]
"""The jump c for each knot a and order k."""

_RATIONAL_STEP_COST = 20
_IRRATIONAL_STEP_COST = 2_000


def jumps_of(law: Law, factor: Expr) -> Jumps | None:
    """Those of the density of the input times a factor, if it is piecewise polynomial."""
    pieces, direction = law.pieces(), sign(factor)
    if not pieces or not direction:
        return None
    jumps: Jumps = defaultdict(lambda: sympy.S.Zero)
    for piece in pieces:
        # Dividing by the factor, and not by its size, allows for ends that change places.
        derivative, order = sympy.sympify(piece.density).xreplace({X: X / factor}) / factor, 1
        while derivative != 0:
            for end, side in ((piece.lower, 1), (piece.upper, -1)):
                jumps[factor * end, order] += side * derivative.xreplace({X: factor * end})
            derivative, order = sympy.expand(derivative.diff(X)), order + 1
    return {place: jump for place, jump in jumps.items() if jump != 0}


def probability_of_polynomial_sum(margin: Expr, laws: Laws, budget: Budget) -> Expr | None:
    """P(margin <= 0), if the margin is such a form and has few enough knots."""
    terms = terms_of(margin)
    total: Jumps = {(terms.pop(sympy.S.One, sympy.S.Zero), 0): sympy.S.One}
    if not terms.keys() <= laws.keys() or not all(laws[x].pieces() for x in terms):
        return None
    allowed = budget.left / 8
    for x, factor in terms.items():
        if (jumps := jumps_of(laws[x], factor)) is None:
            return None
        numbers = (number for (knot, _), jump in (total | jumps).items() for number in (knot, jump))
        step = _RATIONAL_STEP_COST if all(n.is_Rational for n in numbers) else _IRRATIONAL_STEP_COST
        cost = step * len(total) * len(jumps)
        if (allowed := allowed - cost) < 0:
            return None
        budget.spend(cost)
        convolved: Jumps = defaultdict(lambda: sympy.S.Zero)
        for (a, j), first in total.items():
            for (b, k), second in jumps.items():
                convolved[a + b, j + k] += first * second
        total = convolved
    sides = {knot: sign(knot) for knot, _ in total}
    if None in sides.values():
        return None
    return sympy.Add(
        *(jump * (-knot) ** k / math.factorial(k) for (knot, k), jump in total.items() if sides[knot] == -1)
    )
