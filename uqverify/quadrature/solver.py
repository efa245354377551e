"""Find the nodes of a Gauss rule. Nothing here is trusted: `certificate` proves what it finds.

mpmath takes the moments to a recurrence, and `roots` finds its roots. All precisions are local.
"""

from typing import Any

import gmpy2
import mpmath
from flint import arb, ctx

from uqverify.arithmetic.balls import precisions
from uqverify.arithmetic.numbers import lift_ball
from uqverify.model.laws.base import Law
from uqverify.polynomials.recurrence import Recurrence, closed_form, from_moments
from uqverify.quadrature.roots import Real, bisection_starts, eigenvalue_starts, polish

# Enough for the first step from a float64 start, which doubles its 53 bits.
_FIRST_BITS = 128
# The user's own threads change mpmath's shared precision whenever they evaluate a SymPy number.
_MPMATH = mpmath.MPContext()


def solve_nodes(law: Law, nodes: int, bits: int) -> list[arb]:
    """The roots of the law's orthogonal polynomial of degree `nodes`, in its standard variable."""
    solved = _recurrence(law, nodes, bits)
    with gmpy2.context(precision=bits), ctx.workprec(bits):
        recurrence = Recurrence([_to_real(a) for a in solved.a], [_to_real(b) for b in solved.b])
        # Where the spread is tiny beside the mean, no start could tell the nodes apart.
        remote = nodes > 1 and recurrence.a[0] ** 2 > gmpy2.mul_2exp(recurrence.b[1], _FIRST_BITS)
        centre = recurrence.a[0] if remote else 0
        recurrence = Recurrence([a - centre for a in recurrence.a], recurrence.b)
        roots = polish(recurrence, eigenvalue_starts(recurrence), _FIRST_BITS)
        roots = [centre + root for root in roots or polish(recurrence, bisection_starts(recurrence), bits)]
        return [arb((int(m), int(e))) for m, e in (root.as_mantissa_exp() for root in roots)]


def _recurrence(law: Law, nodes: int, bits: int) -> Recurrence:
    """Moments are ill-conditioned, so raise the precision until two runs agree."""
    steps = precisions(bits + 64 if law.classical else 2 * bits)
    while True:
        working = next(steps)
        rough, fine = _attempt(law, nodes, working - 64), _attempt(law, nodes, working)
        if (
            rough
            and fine
            and all(abs(x - y) <= _MPMATH.ldexp(y, 8 - bits) for x, y in zip(rough.b, fine.b, strict=True))
        ):
            return fine


def _attempt(law: Law, nodes: int, bits: int) -> Recurrence | None:
    def convert(numbers: list[Any]) -> list[Any]:
        return [_MPMATH.mpf(tuple(map(int, arb(x).mid().man_exp()))) for x in numbers]

    try:
        with ctx.workprec(bits), _MPMATH.workprec(bits):
            if law.classical:
                known = closed_form(law.classical, nodes, lift_ball)
                return Recurrence(convert(known.a), convert(known.b))
            return from_moments(convert(law.ball_moments(2 * nodes - 1)))
    except ZeroDivisionError:
        return None
    except ValueError as error:
        # Arb refuses to take a NaN apart with a plain ValueError; our refusals are subclasses.
        if type(error) is not ValueError:
            raise
        return None


def _to_real(number: Any) -> Real:
    negative, mantissa, exponent, _ = number._mpf_
    value = gmpy2.mpfr(-int(mantissa) if negative else int(mantissa))
    return gmpy2.mul_2exp(value, int(exponent)) if exponent >= 0 else gmpy2.div_2exp(value, -int(exponent))
