"""A benchmark's published value beside the true one: does it agree, is it a sampling error, or is it a mistake?"""

import math
from dataclasses import dataclass
from decimal import Decimal

from uqverify.arithmetic.value import Value
from uqverify.casebook.tables import ERRATUM, REPRODUCED, SAMPLING
from uqverify.checks.core.tolerances import STANDARD_ERRORS

_DIGITS_OF_A_COMPUTATION = 8
"""No sample gives so many."""
_ROUNDING_OF_A_DOUBLE = 1e-11
"""Relative. A value that is printed in full was computed in float64, often by quadrature."""
_SAMPLED_PROBABILITY, _SAMPLED_INDEX = 0.01, 0.02
"""The most error to expect of a reference whose sample size is not stated: relative, and absolute."""


@dataclass(frozen=True)
class PublishedValue:
    """`standing` is "reproduced", "within sampling error" or "erratum", and `reason` explains any but the first."""

    value: Decimal
    standing: str
    reason: str | None = None


def compare_published(
    quantity: str, value: Decimal, truth: Value, samples: int | None, is_computed: bool
) -> PublishedValue:
    """`samples` is the size of the source's sample, if it is stated. `is_computed` says that it claims no error."""
    if truth.kind == "undefined":
        return PublishedValue(value, ERRATUM, f"The true value is undefined: {truth.reason}.")
    true = float(truth)
    _, digits, exponent = value.as_tuple()
    # A source may cut its digits in place of rounding them, which costs up to a whole unit.
    last_place = 10.0 ** int(exponent) if exponent else 0.0
    doubt = truth.uncertainty + _ROUNDING_OF_A_DOUBLE * abs(true)
    error = abs(float(value) - true)
    if error <= last_place + doubt:
        return PublishedValue(value, REPRODUCED)

    is_probability = quantity == "failure_probability"
    size = f"{100 * error / true:.2g}%" if is_probability else f"{error:.2g}"
    if is_computed or len(digits) >= _DIGITS_OF_A_COMPUTATION:
        return PublishedValue(value, ERRATUM, f"It is off by {size}, though it is given as computed.")
    if not is_probability:
        if error <= _SAMPLED_INDEX + doubt:
            return PublishedValue(value, SAMPLING, f"It is off by {size}, as a sampled index may be.")
        return PublishedValue(value, ERRATUM, f"It is off by {size}, which is too much for a reference.")
    if samples:
        score = (error - doubt) / math.sqrt(true * (1 - true) / samples)
        reason = f"It is off by {size}, or {score:.1f} standard errors of its {samples:,} samples."
        return PublishedValue(value, SAMPLING if score <= STANDARD_ERRORS else ERRATUM, reason)
    failures = (1 - true) * (STANDARD_ERRORS * true / error) ** 2
    reason = (
        f"It is off by {size}. The size of its sample is not known. So large an error needs a sample "
        f"with under about {float(f'{failures:.2g}'):,.0f} failures."
    )
    return PublishedValue(
        value, SAMPLING if error <= _SAMPLED_PROBABILITY * true + doubt else ERRATUM, reason
    )
