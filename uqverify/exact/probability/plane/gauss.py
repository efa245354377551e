"""The Gauss-Legendre rule on an interval, with a proved bound on its error."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from flint import acb, arb, ctx

_FEW_NODES = 6


class GaussPlan(NamedTuple):
    nodes: int
    error: arb


def plan_rule(
    centre: arb, half: arb, bound_on: Callable[[acb], arb | None], tolerance: arb, ellipses: tuple[float, ...]
) -> GaussPlan | None:
    """The fewest nodes that are proved to meet the tolerance within `half` of the centre, if they are few.

    `bound_on` is given the box around an ellipse. It bounds the integrand on the ellipse, and is None unless
    the integrand is holomorphic there.

    If f is holomorphic and |f| <= M inside the Bernstein ellipse of parameter r, its Chebyshev coefficients
    obey |a_k| <= 2 M r^-k. The rule of n >= 2 nodes is exact for T_k if k < 2n or k is odd, and otherwise
    errs by at most 2 + 2/(k^2 - 1) <= 32/15. Summing over even k >= 2n, its error on [-1, 1] is at most
    (64/15) M r^-2n / (1 - r^-2).
    """
    best: GaussPlan | None = None
    for r in map(arb, ellipses):
        along, across = half * (r + 1 / r) / 2, half * (r - 1 / r) / 2
        bound = bound_on(acb(centre + arb(0, along.abs_upper()), arb(0, across.abs_upper())))
        if bound is None:
            break
        factor = (64 * bound * half / (15 * (1 - 1 / (r * r)))).abs_upper()
        needed = float((factor / tolerance + 1).log() / (2 * r.log()))
        if not needed < (best.nodes if best else ctx.prec // 3):
            break
        nodes = 2 * max(math.ceil(needed / 2), 1)
        best = GaussPlan(nodes, (factor / r ** (2 * nodes)).upper())
        if nodes <= _FEW_NODES:
            break
    return best


def positive_nodes(count: int) -> list[tuple[arb, arb]]:
    """The positive nodes of the rule of an even count, ascending, with their weights, as Arb encloses them."""
    return _positive_nodes(count, ctx.prec)


@lru_cache(maxsize=256)
def _positive_nodes(count: int, bits: int) -> list[tuple[arb, arb]]:
    with ctx.workprec(bits):
        return [arb.legendre_p_root(count, k, weight=True) for k in reversed(range(count // 2))]
