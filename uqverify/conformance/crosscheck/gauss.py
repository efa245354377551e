"""Orthonormal polynomials and Gauss rules of a discretised law, at gmpy2's working precision.

Source: Gautschi, Orthogonal Polynomials: Computation and Approximation (2004), sections 2.2 and 3.1.
"""

import json
from functools import lru_cache
from typing import Any

import gmpy2
import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from uqverify.checks.core.tolerances import CROSSCHECK_AGREEMENT, CROSSCHECK_BISECTION
from uqverify.checks.protocol.requests import Spec
from uqverify.conformance.crosscheck.discretisation import Point, plain_density, weighted_points

_STEPS = [2.0**-k for k in range(3, 15)]
_NEWTON_STEPS = 4


def _stieltjes(points: list[Point], n: int) -> Any:
    """The recurrence of a discrete measure, by Stieltjes's procedure."""
    x, w = np.array(points, dtype=object).T
    w = w / w.sum()
    previous, current, b = x * 0, x * 0 + 1, gmpy2.mpfr(0)
    rows = []
    for _ in range(n):
        a = (w * x * current * current).sum()
        following = (x - a) * current - b * previous
        b = gmpy2.sqrt((w * following * following).sum())
        previous, current = current, following / b
        rows.append((a, b))
    return np.array(rows, dtype=object).T


@lru_cache(maxsize=512)
def _recurrence(law_as_json: str, n: int) -> Any:
    """The step is halved until two discretisations agree."""
    law, coarser = json.loads(law_as_json), None
    for step in _STEPS:
        found = _stieltjes(weighted_points(law, 2 * n, step), n)
        b = found[1]
        if coarser is not None and np.all(abs(found - coarser) <= CROSSCHECK_AGREEMENT * (b + b[0])):
            return found
        coarser = found
    raise ArithmeticError("the integration did not settle")


def recurrence(law: Spec, n: int) -> Any:
    """a_k and b_(k+1), for k below n, in x p_k = b_(k+1) p_(k+1) + a_k p_k + b_k p_(k-1)."""
    return _recurrence(json.dumps(law), n)


def orthonormal(law: Spec, order: int, x: Any) -> Any:
    """p_0 .. p_order at the points, a row for each degree."""
    rows, b = [x * 0, x * 0 + 1], 0
    for a, next_b in recurrence(law, order + 1).T[:order]:
        rows.append(((x - a) * rows[-1] - b * rows[-2]) / next_b)
        b = next_b
    return np.array(rows[1:])


def gauss(law: Spec, n: int) -> tuple[Any, Any]:
    """The nodes and weights of the n-node Gauss rule. A law with fewer values than that is its own rule.

    The nodes start as float64 eigenvalues of the Jacobi matrix, and Newton's method refines them.
    """
    if isinstance(masses := plain_density(law), list):
        n = min(n, len(masses))
    a, b = recurrence(law, n)
    if n == 1:
        return a, a * 0 + 1
    diagonal, beside = ((a - a[0]) / b[0]).astype(float), (b[:-1] / b[0]).astype(float)
    guesses = eigvalsh_tridiagonal(diagonal, beside, lapack_driver="stebz", tol=CROSSCHECK_BISECTION)
    x = a[0] + b[0] * guesses.astype(object)
    for _ in range(_NEWTON_STEPS):
        # By the Christoffel-Darboux formula, the sum of squares is the node polynomial's slope times p_(n-1).
        p = orthonormal(law, n - 1, x)
        node_polynomial = (x - a[-1]) * p[-1] - b[-2] * p[-2]
        x = x - node_polynomial * p[-1] / (p * p).sum(axis=0)
    return x, 1 / (orthonormal(law, n - 1, x) ** 2).sum(axis=0)
