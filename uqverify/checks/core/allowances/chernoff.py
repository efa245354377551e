"""Chernoff's bound on the mean of independent values that have an upper limit.

Source: Bennett, "Probability inequalities for the sum of independent random variables", JASA 57 (1962), whose
argument is carried on here from the second moment to any even one.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import arb

from uqverify.checks.core.tolerances import CHERNOFF_RATES


def bennett_reach(central: Sequence[arb], largest: float, samples: int, chance: float) -> float:
    """A t for which P(the mean of Y is over t, and no Y is over `largest`) <= chance. Y has the mean 0.

    `central` has Y's moments from order 0. For even r, the remainder of exp(s y) after its Taylor terms below
    order r, over y^r, rises with y. So up to `largest`, exp(s y) is under a polynomial, whose mean is known.
    Y may pass that limit: the chance that some sample does is for the caller to add.
    """
    from scipy.special import gammainc

    if not 0 < largest < math.inf:
        return max(largest, 0.0)
    best, taylor = 1.0, np.zeros_like(CHERNOFF_RATES)
    with np.errstate(over="ignore", invalid="ignore"):
        for order in range(2, len(central)):
            moment = max(float((central[order] / arb(largest) ** order).upper()), np.finfo(float).tiny)
            if not math.isfinite(moment):
                break
            if order % 2 == 0:
                remainder = moment * np.exp(CHERNOFF_RATES) * gammainc(order, CHERNOFF_RATES)
                reaches = (np.log1p(taylor + remainder) - math.log(chance) / samples) / CHERNOFF_RATES
                best = min(best, float(reaches.min()))
            taylor += moment * CHERNOFF_RATES**order / math.factorial(order)
    return best * largest


def positive_reach(largest: float, samples: int, chance: float) -> float:
    """The same for a Y that is never negative and has the mean 1, of which no other moment is known."""
    markov = 1 / chance
    if largest == math.inf:
        return markov
    reaches = (np.log1p(np.expm1(CHERNOFF_RATES) / largest) - math.log(chance) / samples) / CHERNOFF_RATES
    return min(markov, largest * min(1.0, float(reaches.min())))
