"""The polynomials on which exactness is measured: t_k = p_floor(k/2) p_ceil(k/2), for orthonormal p.

Their means are 1 for even k and 0 for odd k. Monomials are blind on a shifted law, and single orthonormal
polynomials fade at high degree; on these a Gauss rule's residual jumps to 1 at exactly degree 2m.
"""

from functools import lru_cache
from typing import Any

import gmpy2
import numpy as np
from flint import ctx

from uqverify.arithmetic.numbers import lift_ball
from uqverify.checks.core.precision import Reals, reals
from uqverify.checks.quantities.rule.data import from_balls
from uqverify.model.laws.base import Law
from uqverify.polynomials.recurrence import ball_recurrence, closed_form


def recurrence(law: Law, order: int) -> tuple[Reals, Reals]:
    """a_0 .. a_(order-1) and sqrt(b_0) .. sqrt(b_order), in the input's own variable.

    A law with K atoms has no p_K. Its last coefficients are repeated, which gives one that vanishes on it.
    """
    return _recurrence(law, order, gmpy2.get_context().precision)


@lru_cache(maxsize=256)
def _recurrence(law: Law, order: int, bits: int) -> tuple[Reals, Reals]:
    with ctx.workprec(2 * bits):
        if law.classical:
            standard = closed_form(law.classical, order + 1, lift_ball)
        else:
            standard = ball_recurrence(law, law.cap(order), bits, extra_norm=law.cap(order + 1) > order)
        found = standard.mapped(lift_ball(law.shift), lift_ball(law.scale))
        a, b = list(from_balls(found.a)), [gmpy2.sqrt(x) for x in from_balls(found.b)]
    return reals((a + a[-1:] * order)[:order]), reals((b + b[-1:] * order)[: order + 1])


def mean_and_std(law: Law) -> tuple[Any, Any]:
    (mean,), (_, std) = recurrence(law, 1)
    return mean, std


def products_at(law: Law, degree: int, x: Any) -> Any:
    """t_0 .. t_degree (rows) at `x` (columns), in the number type of `x`."""
    a, b = (part.astype(x.dtype) for part in recurrence(law, (degree + 1) // 2))
    rows = [x * 0, x * 0 + 1]
    for k, centre in enumerate(a):
        # With K atoms the norm of p_K is zero, so every later polynomial is a multiple of it and vanishes too.
        below = 0 if k == law.atoms else rows[-2] * b[k]
        rows.append(((x - centre) * rows[-1] - below) / b[k + 1])
    return np.array([rows[1 + k // 2] * rows[1 + (k + 1) // 2] for k in range(degree + 1)])


def true_means(law: Law, degree: int) -> Any:
    return np.array([k % 2 == 0 and law.cap(k // 2 + 1) > k // 2 for k in range(degree + 1)])
