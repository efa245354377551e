"""Find the nodes of a Gauss rule. Nothing here is trusted: `certificate` proves what it finds.

mpmath takes the moments to a recurrence. The eigenvalues of its Jacobi matrix, in float64, start
Newton's method on gmpy2 numbers, whose precision grows with the correct digits. Bisection takes over
where float64 cannot separate them. All precisions are local.
"""

from itertools import pairwise
from typing import Any, TypeAlias

import gmpy2
import mpmath
import numpy as np
from flint import arb, ctx
from scipy.linalg import eigh_tridiagonal

from uqverify.arithmetic.balls import precisions
from uqverify.arithmetic.numbers import lift_ball
from uqverify.model.laws.base import Law
from uqverify.polynomials.recurrence import Recurrence, closed_form, from_moments

Real: TypeAlias = Any
"""A gmpy2 `mpfr`."""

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
        roots = _polish(recurrence, _eigenvalues(recurrence), _FIRST_BITS)
        roots = [centre + root for root in roots or _polish(recurrence, _bisect(recurrence), bits)]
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


def _eigenvalues(r: Recurrence) -> list[Real]:
    if len(r.a) == 1:
        return list(r.a)
    mean, std = r.a[0], gmpy2.sqrt(r.b[1])
    diagonal = np.array([float((a - mean) / std) for a in r.a])
    beside = np.array([float(gmpy2.sqrt(b) / std) for b in r.b[1:]])
    if not max(np.abs(diagonal).max(), beside.max()) < 1e150:
        return []
    values = eigh_tridiagonal(diagonal, beside, eigvals_only=True, lapack_driver="sterf")
    return [mean + std * float(value) for value in values]


def _polish(r: Recurrence, starts: list[Real], first_bits: int) -> list[Real]:
    """Newton's method from each of the ascending starts, or nothing if two of them meet."""
    mirrored = len(starts) // 2 if len(set(r.a)) == 1 else 0
    found = [_newton(r, start, first_bits) for start in starts[mirrored:]]
    found = sorted([*found, *((2 * r.a[0] - x, error) for x, error in found[::-1][:mirrored])])
    apart = all(right - left > 2 * len(starts) * (s + t) for (left, s), (right, t) in pairwise(found))
    return [root for root, _ in found] if apart and all(gmpy2.is_finite(x) for x, _ in found) else []


def _newton(r: Recurrence, x: Real, working: int) -> tuple[Real, Real]:
    """A root and an estimate of its error. The first step is taken with `working` bits."""
    bits = gmpy2.get_context().precision
    unit = gmpy2.sqrt(r.b[1]) if len(r.b) > 1 else 1
    last = gmpy2.inf()
    for _ in range(2 * bits.bit_length() + 20):
        with gmpy2.context(precision=min(working, bits)):
            older, value, older_slope, slope = 0, 1, 0, 0
            for a, b in zip(r.a, r.b, strict=True):
                gap = x - a
                older_slope, slope = slope, value + gap * slope - b * older_slope
                older, value = value, gap * value - b * older
            step = value / slope
            x -= step
        # A step shows how many bits were right before it. Twice as many are right after it.
        scale, size = abs(x) + unit, abs(step)
        right = gmpy2.get_exp(scale) - gmpy2.get_exp(size) if size else working
        if working < bits:
            working, last = max(working + 32, min(4 * right, 2 * working) + 32), gmpy2.inf()
        elif 2 * right > bits or not size < last:
            break
        else:
            last = size
    return x, size + gmpy2.div_2exp(scale, bits - 16)


def _bisect(r: Recurrence) -> list[Real]:
    """Starts from Sturm counts, each so near its root that Newton's method cannot go to another."""
    size = len(r.a)
    reach = max(abs(a) for a in r.a) + 3 * max(gmpy2.sqrt(b) for b in r.b)
    low, high = [-reach] * size, [reach] * size

    def is_isolated(i: int) -> bool:
        gaps = [low[j + 1] - high[j] for j in (i - 1, i) if 0 <= j < size - 1]
        return all(8 * size * (high[i] - low[i]) < gap for gap in gaps)

    for _ in range(gmpy2.get_context().precision):
        open_ = [i for i in range(size) if not is_isolated(i)]
        for x in {_between(low[i], high[i]) for i in open_}:
            below = _roots_below(r, x)
            high[:below] = [min(end, x) for end in high[:below]]
            low[below:] = [max(end, x) for end in low[below:]]
        if not open_:
            break
    return [(left + right) / 2 for left, right in zip(low, high, strict=True)]


def _between(low: Real, high: Real) -> Real:
    """Halving on the asinh scale finds 1e-3 and 1e300 equally fast. In a narrow interval it only costs time."""
    if high - low < 1 + min(abs(low), abs(high)):
        return (low + high) / 2
    return gmpy2.sinh((gmpy2.asinh(low) + gmpy2.asinh(high)) / 2)


def _roots_below(r: Recurrence, x: Real) -> int:
    count, pivot = 0, gmpy2.inf()
    for a, b in zip(r.a, r.b, strict=True):
        pivot = a - x - b / pivot
        count += gmpy2.is_signed(pivot)
    return count
