"""How far the mean and variance of N independent samples can be from the truth, but for a stated chance.

A few standard errors is no bound for a heavy tail. Markov's inequality is: an error Z passes
(E[Z^r]/chance)^(1/r) with at most that chance, and E[Z^r] follows from the response's own moments.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly, ctx

from uqverify.arithmetic.decimals import ball_float
from uqverify.checks.core.tolerances import FALSE_ALARM


class Scatter(NamedTuple):
    standard_error: float
    allowance: float


def scatter(central: Sequence[arb], samples: int) -> dict[str, Scatter]:
    """`central` has balls for the central moments from order 0. The variance divides by N - 1."""
    with ctx.workprec(512):
        variance, shift = central[2], markov_reach(central, samples, FALSE_ALARM / 2)
        found = {"mean": Scatter(ball_float((variance.abs_upper() / samples).sqrt()), ball_float(shift))}
        if len(central) > 4:
            squares = [_moment_of_square(central, n) for n in range((len(central) + 1) // 2)]
            # s^2 is N/(N - 1) times the mean of (f - mean)^2, less the square of the mean's error.
            reach = (samples * (markov_reach(squares, samples, FALSE_ALARM / 2) + shift**2) + variance) / (
                samples - 1
            )
            spread = (central[4] - variance**2 * (samples - 3) / (samples - 1)) / samples
            found["variance"] = Scatter(ball_float(spread.abs_upper().sqrt()), ball_float(reach.abs_upper()))
    return found


def _moment_of_square(central: Sequence[arb], n: int) -> arb:
    """The n-th central moment of (f - mean)^2, by the binomial theorem."""
    terms = (math.comb(n, k) * central[2 * k] * math.prod([-central[2]] * (n - k)) for k in range(n + 1))
    return sum(terms, arb(0))


def markov_reach(central: Sequence[arb], samples: int, chance: float) -> arb:
    """How far the mean of the samples can be off, but for that chance.

    The moment generating function of their sum is the N-th power of one sample's, which is 1 + `excess`.
    """
    excess = arb_poly([0, 0, *(m.abs_upper() / math.factorial(k) for k, m in enumerate(central) if k > 1)])
    series = sum((math.comb(samples, j) * excess**j for j in range(1, len(central) // 2 + 1)), arb_poly([]))
    moments = {r: series[r] * math.factorial(r) for r in range(2, len(central), 2)}
    return min(((m / chance).abs_upper().root(r) / samples).abs_upper() for r, m in moments.items())
