"""Read a rule's degree of exactness from its errors at each degree.

Only a Gauss rule's errors jump at once past its degree. A nested rule's emerge gradually, and a table that holds
fewer digits than it shows has errors above its allowance at every degree. So a plateau of errors counts as
lost digits, and errors that keep growing end the degree, however small they are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import gmpy2

from uqverify.checks.core.tolerances import BLIND, JUMP, LEAST_RISE, PLATEAU_HEIGHT, RISE
from uqverify.checks.core.verdict import Status
from uqverify.checks.quantities.rule.degree_errors import DegreeError
from uqverify.checks.quantities.rule.entries import Entries

TOO_FEW_DIGITS = "the data has too few digits to tell higher degrees apart"
GRADUAL = "the errors emerge gradually, so the degree may be overstated"
UNEXPLORED = "higher degrees were not tried"

# Errors wander, and are noise, if there are this many and one in so many falls below the one before.
_WANDERING = 4


@dataclass(frozen=True)
class Exactness:
    """The degree to which a rule integrates polynomials.

    Attributes
    ----------
    degree
        The one that is reported. It is infinite if every degree is exact, and -1 if the mass is wrong.
    degree_within_rounding
        Up to this degree, every error is within the allowance for rounding.
    degree_within_lost_digits
        Up to this degree, no error is large enough to fail.
    digits
        An estimate of the correct digits, up to `degree`.
    failure
        The first error past that degree.
    doubt
        Why `degree` may not be the rule's own.
    entries, counts
        The comparison with the Gauss rule of those node counts, if one was made.
    """

    degree: float
    degree_within_rounding: float
    degree_within_lost_digits: float
    digits: float
    failure: DegreeError | None = None
    doubt: str | None = None
    entries: Entries | None = None
    counts: tuple[int, ...] = ()

    def status(self, claim: float | None) -> Status:
        """With no claim, only the mass and the mean must be right, but digits count up to the rule's own degree."""
        if self.degree_within_lost_digits < (1 if claim is None else claim):
            return "fail"
        if self.degree_within_rounding < (max(1, self.degree) if claim is None else claim):
            return "degraded"
        return "pass"


def read_degree(
    errors: Sequence[DegreeError], are_all: bool, claim: float | None, digits_shown: int
) -> Exactness:
    """`errors` has an entry for each degree from 0. They `are_all` if the laws have no higher degree."""
    last = len(errors) - 1
    first_beyond = next((k for k, error in enumerate(errors) if error.is_beyond_rounding), last + 1)
    first_blind = next((k for k, error in enumerate(errors) if error.allowance > BLIND), last + 1)
    held = _end_of_plateau(errors, first_beyond)

    degree, doubt = float(held), None
    if first_blind <= held:
        degree, doubt = max(first_blind - 1, min(held, 0)), TOO_FEW_DIGITS
    elif held == last and are_all:
        degree = math.inf
    elif held == last:
        doubt = UNEXPLORED
    elif held == first_beyond - 1 > 1 and errors[first_beyond].ratio < JUMP / PLATEAU_HEIGHT:
        degree, doubt = _last_level_degree(errors, first_beyond, claim), GRADUAL
    elif held >= first_beyond and errors[held + 1].error < JUMP * _largest(errors[: held + 1]):
        doubt = GRADUAL

    # Where no failure is seen, any claim stands that the rule has points enough for.
    return Exactness(
        degree,
        degree_within_rounding=math.inf if first_beyond > last else first_beyond - 1,
        degree_within_lost_digits=math.inf if held == last else held,
        digits=correct_digits(_largest(errors[: int(min(max(degree, 0), last)) + 1]), digits_shown),
        failure=next((error for error in errors[held + 1 :] if error.is_beyond_rounding), None),
        doubt=doubt,
    )


def correct_digits(error: Any, digits_shown: int) -> float:
    most = max(digits_shown, 16)
    if not error:
        return most
    return round(max(0.0, min(most, float(-gmpy2.log10(error)))), 1)


def _largest(errors: Sequence[DegreeError]) -> Any:
    return max(error.error for error in errors)


def _last_level_degree(errors: Sequence[DegreeError], first_beyond: int, claim: float | None) -> float:
    """Errors that are rising already, while still within the allowance, are no rounding. They fail no claim."""
    half, held = first_beyond // 2, first_beyond - 1
    if claim and claim > half:
        return min(claim, held)
    level = max(LEAST_RISE, RISE * max(error.ratio for error in errors[:half]))
    return next((k - 1 for k in range(half, first_beyond) if errors[k].ratio > level), held)


def _end_of_plateau(errors: Sequence[DegreeError], first_beyond: int) -> int:
    """The last degree before the errors become more than noise. They are noise if they end in a jump, or wander."""
    end = next((k for k, error in enumerate(errors) if error.is_beyond_lost_digits), len(errors))
    sizes = [error.error for error in errors[first_beyond:end] if error.is_beyond_rounding]
    if not sizes:
        return first_beyond - 1
    if end < len(errors) and errors[end].error > JUMP * max(sizes):
        return end - 1
    early = sizes[: max(_WANDERING, len(sizes) // 2)]
    falls = sum(after < before for before, after in pairwise(early))
    wander = len(early) >= _WANDERING and falls >= len(early) / _WANDERING
    # An error in the mass or the mean cannot be the method's.
    if first_beyond > 1 and not wander:
        return first_beyond - 1
    height = PLATEAU_HEIGHT * sorted(early)[len(early) // 2]
    above = (k for k in range(first_beyond, end) if errors[k].is_beyond_rounding and errors[k].error > height)
    return next(above, end) - 1
