"""The rounding in a distribution function and in its inverse.

A correct code gives nearly the right probability for nearly the right point. The probability's error is relative,
however small it is. The point's error is that of the numbers from which a code standardises it, and it covers the
rounding of the law's parameters too.
"""

import math
from dataclasses import replace

from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.tolerances import (
    DISTRIBUTION_ROUNDING,
    NO_PROBABILITY,
    NO_SINGLE_PROBABILITY,
    kept_digits,
)
from uqverify.model.laws.base import Law
from uqverify.model.laws.truncated_normal import TruncatedNormal


def probability_rounding(p: float) -> float:
    """A small probability is usually an exponential, which turns the rounding of log p into a relative error."""
    return DISTRIBUTION_ROUNDING * p * (1 - math.log(p)) if p > 0 else 0.0


def point_rounding(law: Law, x: float, mean: float, std: float) -> float:
    """A code measures x from the law's lower end or, if there is none, from its middle."""
    origin = abs(float(law.lower)) if law.lower.is_finite else abs(mean) + std
    if isinstance(law, TruncatedNormal):
        # Its formulas are those of the whole normal law, wherever it is cut.
        origin += abs(float(law.parameters["mu"])) + float(law.parameters["sigma"])
    return DISTRIBUTION_ROUNDING * (abs(x) + origin)


def at_digits(rounding: float, digits: int) -> float:
    """The rounding of float64, for a code that may work in single precision."""
    return rounding * kept_digits(digits)[0]


def kept_to(comparison: Comparison, digits: int) -> Comparison:
    """The comparison for a code that keeps that many digits, and whose smallest numbers may underflow."""
    underflow = NO_PROBABILITY if kept_digits(digits)[0] == 1 else NO_SINGLE_PROBABILITY
    found = comparison.to_digits(digits)
    return replace(found, allowance=found.allowance + underflow, scale=max(found.scale, underflow))
