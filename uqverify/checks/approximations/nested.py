"""Nested rules by Kronrod-Patterson extension: Gauss-Patterson for a uniform law, and Genz-Keister for a normal one.

A rule with the node polynomial p gains k nodes, the roots of the polynomial q of degree k for which
E[p q t^j] = 0 at all j < k. Both laws have rational moments, so p is exact and its roots are enclosed.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from flint import arb, arb_poly, ctx, fmpq, fmpq_mat, fmpq_poly

from uqverify.arithmetic.floats import Floats

SIZES = {"uniform": (1, 3, 7, 15, 31, 63), "normal": (1, 3, 9, 19, 35, 43)}
DEGREES = {"uniform": (1, 5, 11, 23, 47, 95), "normal": (1, 5, 15, 29, 51, 67)}
"""The degree of exactness of each rule."""

_BITS = 320


@cache
def nested_rule(kind: str, step: int) -> tuple[Floats, Floats]:
    """The nodes and weights after that many extensions, for Uniform(-1, 1) or Normal(0, 1)."""
    polynomial = _node_polynomial(kind, step)
    # The weight at the node t is E[p(x)/(x - t)]/p'(t), whose numerator is a polynomial in t.
    numerator = [_mean(kind, polynomial.right_shift(k + 1)) for k in range(polynomial.degree())]
    with ctx.workprec(_BITS):
        roots: Any = polynomial.complex_roots()
        nodes = sorted((root.real for root, _ in roots), key=float)
        above, below = (arb_poly([*map(arb, c)]) for c in (numerator, polynomial.derivative().coeffs()))
        weights = [above(node) / below(node) for node in nodes]
    return np.array([*map(float, nodes)]), np.array([*map(float, weights)])


@cache
def _node_polynomial(kind: str, step: int) -> fmpq_poly:
    if step == 0:
        return fmpq_poly([0, 1])
    # The rule of 35 nodes has no such extension, so that of 43 extends the one before it.
    kept = _node_polynomial(kind, step - 2 if SIZES[kind][step] == 43 else step - 1)
    added = SIZES[kind][step] - kept.degree()
    moments = [_mean(kind, kept.left_shift(power)) for power in range(2 * added)]
    hankel = fmpq_mat([moments[row : row + added] for row in range(added)])
    lower_terms = hankel.solve(fmpq_mat([[-moment] for moment in moments[added:]]))
    return kept * fmpq_poly([*lower_terms.entries(), 1])


def _mean(kind: str, polynomial: fmpq_poly) -> fmpq:
    terms = enumerate(polynomial.coeffs())
    return sum((c * _even_moment(kind, power) for power, c in terms if power % 2 == 0), fmpq(0))


def _even_moment(kind: str, power: int) -> fmpq:
    if kind == "uniform":
        return fmpq(1, power + 1)
    return fmpq(math.prod(range(1, power, 2)))
