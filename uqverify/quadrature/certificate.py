"""Prove enclosures of a Gauss rule's nodes and weights from the law's exact moments.

The contract: whatever the guesses, each ball returned holds the true value.

1. Ball arithmetic on the moments encloses the monic orthogonal polynomial p_M.
2. A polynomial of degree M has a root within M |p(x)/p'(x)| of any x. If the M discs about the
   guesses are disjoint, each holds exactly one node.
3. The weight at a node is E[p_(M-1)^2] / (p_(M-1) p_M'), evaluated over its whole ball.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

from flint import arb, arb_poly, ctx

from uqverify.arithmetic.formal import Atoms, TooLongError
from uqverify.arithmetic.numbers import ZERO, lift_ball, sign
from uqverify.model.laws.base import Law
from uqverify.polynomials.recurrence import ball_recurrence, of_law

_ZERO_TEST_TERMS = 2_000


@dataclass(frozen=True)
class Enclosures:
    """Balls around the ascending nodes, in the input's own variable, and around their weights."""

    nodes: tuple[arb, ...]
    weights: tuple[arb, ...]


def certify(law: Law, guesses: list[arb], bits: int) -> Enclosures | None:
    """Enclosures from one guess a node, in the standard variable; None if they prove nothing."""
    size = len(guesses)
    recurrence = ball_recurrence(law, size, bits)
    with ctx.workprec(bits):
        *_, previous, polynomial = recurrence.monic(arb_poly([0, 1]), size)
        slope = polynomial.derivative()
        centres = sorted(guess.mid() for guess in guesses)
        roots = [x + arb(0, (size * polynomial(x) / slope(x)).abs_upper()) for x in centres]
        if not all(root.is_finite() for root in roots) or not all(a < b for a, b in pairwise(roots)):
            return None
        norm = math.prod(recurrence.b)
        weights = [norm / (previous(root) * slope(root)) for root in roots]
        _confirm_moments(law, roots, weights)

        shift, scale = arb(lift_ball(law.shift)), arb(lift_ball(law.scale))
        nodes = [shift + scale * root for root in roots]
        # No ball has correct digits of a node that is exactly zero, so that is decided apart.
        near_zero = [i for i, node in enumerate(nodes) if node.contains(0)]
        if len(near_zero) == 1 and _vanishes_at_zero(law, size, polynomial(-shift / scale)):
            nodes[near_zero[0]] = arb(0)
    return Enclosures(tuple(nodes), tuple(weights))


def _confirm_moments(law: Law, roots: list[arb], weights: list[arb]) -> None:
    """The solver and step 1 share Chebyshev's algorithm. The moment equations would show a fault in it."""
    terms = weights
    for order, moment in enumerate(law.ball_moments(2 * len(roots) - 1)):
        if not sum(terms, arb(0)).overlaps(moment):
            raise ArithmeticError(
                f"the Gauss rule for {law} misses moment {order}: this is a bug in uqverify"
            )
        terms = [term * root for term, root in zip(terms, roots, strict=True)]


def _vanishes_at_zero(law: Law, degree: int, enclosure: arb) -> bool:
    if enclosure.is_zero() or not enclosure.contains(0):
        return enclosure.is_zero()
    try:
        return sign(of_law(law, 2 * degree - 1, Atoms(_ZERO_TEST_TERMS)).monic(ZERO, degree)[-1]) == 0
    except TooLongError:
        return False
