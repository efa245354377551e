"""A rule's worst error at each total degree, up to the first degree that it clearly fails."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from uqverify import limits
from uqverify.checks.core.tolerances import BLIND, CANCELLING_WEIGHTS, DEGRADED
from uqverify.checks.quantities.rule.bounds import least_points
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.residuals import ResidualSums
from uqverify.errors import InputError, MissingMomentsError
from uqverify.model.laws.base import Law

Nearby = Sequence[Sequence[Law]]
"""Other laws for the inputs, which the rule's digits cannot tell from those that were fitted to it."""

_FIRST_DEGREE = 4
_MANY_AXES = 20
# In units of the limit on `work`: what is spent on a higher degree, the same once a claim holds, and on a claim.
_WORK_TO_EXPLORE, _WORK_PAST_A_CLAIM, _WORK_FOR_A_CLAIM = 1.5, 0.06, 40


class DegreeError(NamedTuple):
    """The errors on the test polynomials of one total degree.

    Attributes
    ----------
    degrees, value, mean, ratio
        Of the polynomial that is worst for its allowance: its degree in each input, what the rule gives, its true
        mean, and its error over its allowance.
    error, allowance
        The largest of each at this degree.
    relative
        Of the errors beyond their allowance, the largest over the size of the terms in its sum.
    """

    degrees: tuple[int, ...]
    value: float
    mean: int
    ratio: float
    error: Any
    relative: float
    allowance: float

    @property
    def is_beyond_rounding(self) -> bool:
        return self.ratio > 1

    @property
    def is_beyond_lost_digits(self) -> bool:
        return self.ratio > 1 and self.relative > DEGRADED


def errors_by_degree(
    data: RuleData, laws: Sequence[Law], claim: float | None, nearby: Nearby, highest: int | None
) -> tuple[list[DegreeError], bool]:
    """The errors from degree 0 on, and whether those are all the degrees that the laws have.

    The number of polynomials is doubled until the rule fails, its digits or the laws' moments run out, or the work
    grows too large. A claimed degree is always reached, or else refused. No degree past `highest` is tried.
    """
    sums, axes = ResidualSums(data, laws), len(laws)
    last = sum(2 * law.atoms for law in laws if law.atoms) if all(law.atoms for law in laws) else math.inf
    needed = 0
    if claim is not None and least_points(laws, claim) <= len(data):
        needed = int(min(claim, last))

    errors: list[DegreeError] = []
    degree = _first_degree(sums, axes, needed, highest)
    while True:
        degree = int(min(degree, last, highest or math.inf))
        has_enough = len(errors) > max(needed, 1)
        if degree <= needed:
            limits.require("work", sums.cost(degree) // _WORK_FOR_A_CLAIM, "the work of checking this degree")
        elif has_enough and _is_too_dear(sums, degree, meets_claim=axes > 2 and _meets(errors, needed)):
            return errors, False
        try:
            errors = _errors_up_to(sums, laws, degree, nearby)
        except MissingMomentsError as missing:
            if has_enough and degree == len(errors):
                return errors, False
            if degree <= max(len(errors), 1):
                raise InputError(f"degree {degree} cannot be checked: {missing}") from None
            if degree <= needed:
                raise InputError(f"degree {needed} cannot be checked: {missing}") from None
            highest = degree = degree - 1
            continue
        is_blind = degree >= needed and errors[-1].allowance > BLIND
        if is_blind or degree in (last, highest) or any(error.is_beyond_lost_digits for error in errors):
            return errors, degree == last
        degree = _next_degree(degree, axes, needed)


def _first_degree(sums: ResidualSums, axes: int, needed: int, highest: int | None) -> int:
    degree = highest or _FIRST_DEGREE
    if axes > _MANY_AXES:
        degree = min(degree, needed + 1 if needed else 2)
    if axes > 2 and degree < needed and sums.cost(needed) <= _WORK_PAST_A_CLAIM * limits.limit("work"):
        return needed
    return degree


def _next_degree(degree: int, axes: int, needed: int) -> int:
    """The degree with twice as many polynomials. A claimed degree is not passed over."""
    doubled = degree + 1
    while math.comb(axes + doubled, axes) < 2 * math.comb(axes + degree, axes):
        doubled += 1
    if degree < needed and (doubled > needed or axes > 2):
        return needed
    return doubled


def _meets(errors: list[DegreeError], needed: int) -> bool:
    return needed > 0 and not any(error.is_beyond_rounding for error in errors)


def _is_too_dear(sums: ResidualSums, degree: int, meets_claim: bool) -> bool:
    share = _WORK_PAST_A_CLAIM if meets_claim else _WORK_TO_EXPLORE
    return sums.cost(degree) > share * limits.limit("work") or degree > 4 * limits.limit("nodes")


def _errors_up_to(sums: ResidualSums, laws: Sequence[Law], degree: int, nearby: Nearby) -> list[DegreeError]:
    found = sums.residuals(laws, degree)
    doubt_in_laws = sum(abs(sums.residuals(others, degree).values - found.values) for others in nearby)
    allowances = found.allowances + doubt_in_laws
    with np.errstate(all="ignore"):
        errors = abs(found.errors)
        # What overflows float64 cannot be judged.
        ratios = np.nan_to_num((errors / allowances).astype(float))
        # Huge weights that cancel, as sigma points have, must not let a gross error pass for lost digits.
        sizes = found.sizes / max(found.sizes[0] / CANCELLING_WEIGHTS, 1)
        relative = np.nan_to_num((errors / np.maximum(sizes, 1)).astype(float))
        widths = np.nan_to_num(allowances.astype(float), nan=np.inf)
    by_degree = []
    for start, end in pairwise(np.searchsorted(found.degrees.sum(axis=1), np.arange(degree + 2))):
        # Of polynomials that tie, the last is reported.
        worst = end - 1 - int(np.argmax(ratios[start:end][::-1]))
        by_degree.append(
            DegreeError(
                degrees=tuple(found.degrees[worst].tolist()),
                value=float(found.values[worst]),
                mean=int(found.means[worst]),
                ratio=float(ratios[worst]),
                error=errors[start:end].max(),
                relative=float(relative[start:end][ratios[start:end] > 1].max(initial=0)),
                allowance=float(widths[start:end].max()),
            )
        )
    return by_degree
