"""Find a rule's degree of exactness for given laws, and say how far its digits bear that out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from uqverify import limits
from uqverify.checks.core.tolerances import BLIND, DEGRADED, JUMP
from uqverify.checks.core.verdict import Status
from uqverify.checks.quantities.rule.bounds import least_points
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.entries import Entries, compare_entries, near_rough_nodes
from uqverify.checks.quantities.rule.residuals import ResidualSums
from uqverify.errors import InputError, MissingMomentsError
from uqverify.model.laws.base import Law

TOO_FEW_DIGITS = "the data has too few digits to tell higher degrees apart"
GRADUAL = "the errors emerge gradually, so the degree may be overstated"
UNEXPLORED = "higher degrees were not tried"

_FIRST_DEGREE = 4
# In limits of `work`: what is spent on a higher degree, the same once a claim holds, and the most for a claim.
_EXPLORE, _PAST_A_CLAIM, _MOST = 1.5, 0.06, 40


class DegreeError(NamedTuple):
    """The polynomial of one total degree that is worst for its allowance, and that degree's extremes."""

    degrees: tuple[int, ...]
    value: float
    mean: int
    ratio: float
    error: Any
    relative: float
    allowance: float


@dataclass(frozen=True)
class Exactness:
    """`degree` is infinite if every degree is exact, and -1 if the mass is wrong.

    No error is beyond its allowance up to `sound`, and none is more than lost digits up to `held`. `doubt`
    qualifies the degree. `entries` is set if the table was compared with a Gauss rule of `counts` nodes.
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
        """With no claim, only the mass and the mean must be right."""
        if claim is None:
            return (
                "fail"
                if self.degree_within_lost_digits < 1
                else "degraded"
                if self.degree_within_rounding < max(1, self.degree)
                else "pass"
            )
        return (
            "pass"
            if claim <= self.degree_within_rounding
            else "degraded"
            if claim <= self.degree_within_lost_digits
            else "fail"
        )


def gauss_counts(data: RuleData) -> tuple[int, ...]:
    """The nodes on each axis, if the rule is a full tensor grid. A node with a typo is not one more."""
    if len(data.axes) == 1:
        return (len(data),)
    uses = [np.bincount(axis.index) for axis in data.axes]
    repeated = [max(1, int(np.sum(rows > 1))) for rows in uses]
    typical = [round(len(data) / np.median(rows[rows > 0])) for rows in uses]
    for counts in (data.counts, repeated, typical):
        if math.prod(counts) == len(data):
            return tuple(counts)
    # A typo adds a value to an axis. Two axes of a small grid may each explain it, and then neither is believed.
    one_less = [[m - (i == axis) for i, m in enumerate(data.counts)] for axis in range(len(data.axes))]
    fitting = [counts for counts in one_less if math.prod(counts) == len(data)]
    if len(fitting) == 1:
        return tuple(fitting[0])
    # A typo that recurs, such as a lost sign, may make two values one, which is then used twice as often.
    by_rarest = [len(data) // int(rows[rows > 0].min()) for rows in uses]
    return tuple(by_rarest) if math.prod(by_rarest) == len(data) else ()


def gauss_degree(laws: Sequence[Law], counts: Sequence[int]) -> float:
    return min((2 * m - 1 for law, m in zip(laws, counts, strict=True) if m != law.atoms), default=math.inf)


def find_exactness(
    data: RuleData,
    laws: Sequence[Law],
    claim: float | None = None,
    *,
    gauss: bool = False,
    free_mass: bool = False,
    nearby: Sequence[Sequence[Law]] = (),
    highest: int | None = None,
) -> Exactness:
    """With `highest`, no degree past it is tried. `nearby` has other laws that fit as well as `laws` do."""
    counts = gauss_counts(data) if gauss or len(laws) == 1 else ()
    entries = None
    if (
        counts
        and highest is None
        and all(law.cap(m) == m <= limits.limit("nodes") for law, m in zip(laws, counts, strict=True))
    ):
        claimed = gauss or (claim is not None and claim >= gauss_degree(laws, counts))
        try:
            if claimed or _may_be_gauss(data, laws[0], free_mass, nearby):
                entries = compare_entries(data, laws, counts, free_mass, nearby)
        except MissingMomentsError:
            if claimed:
                raise
    top, distinct = (
        gauss_degree(laws, counts) if entries else 0,
        entries and len(set(map(tuple, entries.places.T))),
    )
    if entries and entries.status != "fail" and distinct == len(data):
        exact = top if entries.status == "pass" else -1
        exactness = Exactness(
            top,
            exact,
            top,
            _digits(entries.relative_error, data),
            _past_gauss(laws, counts),
            None,
            entries,
            counts,
        )
        if entries.is_resolved:
            return exactness
        told = _by_residuals(data.normalised() if free_mass else data, laws, None, nearby, None).degree
        return (
            replace(exactness, degree=min(top, max(told, 0)), doubt=TOO_FEW_DIGITS, failure=None)
            if told < top
            else exactness
        )
    exactness = _by_residuals(data.normalised() if free_mass else data, laws, claim, nearby, highest)
    # A rule that is not the Gauss rule cannot have its degree, whatever the residuals say.
    most = (top if top < math.inf else 2 * max(counts) - 1) - 1 if entries else math.inf
    degree, sound, held = (
        min(value, most)
        for value in (exactness.degree, exactness.degree_within_rounding, exactness.degree_within_lost_digits)
    )
    return replace(
        exactness,
        degree=degree,
        degree_within_rounding=sound,
        degree_within_lost_digits=held,
        entries=entries,
        counts=counts,
    )


def _may_be_gauss(data: RuleData, law: Law, free_mass: bool, nearby: Sequence[Sequence[Law]]) -> bool:
    if law.classical is None and len(data) > 30:
        # The recurrence is dear, so a glance at the low degrees comes first.
        glance = _by_residuals(data.normalised() if free_mass else data, [law], None, nearby, 6)
        if 1 <= glance.degree_within_lost_digits < 6:
            return False
    return near_rough_nodes(data, law, len(data)) >= 0.5 or bool(nearby)


def _past_gauss(laws: Sequence[Law], counts: Sequence[int]) -> DegreeError | None:
    """The square of the node polynomial vanishes on the rule."""
    top = gauss_degree(laws, counts)
    axis = next((i for i, m in enumerate(counts) if 2 * m - 1 == top and m != laws[i].atoms), None)
    degrees = tuple(2 * m * (i == axis) for i, m in enumerate(counts))
    return None if axis is None else DegreeError(degrees, 0.0, 1, math.inf, 1.0, 1.0, 0.0)


def _digits(error: Any, data: RuleData) -> float:
    most = max(data.digits, 16)
    return round(max(0.0, min(most, float(-gmpy2.log10(error)) if error else most)), 1)


def _by_residuals(
    data: RuleData,
    laws: Sequence[Law],
    claim: float | None,
    nearby: Sequence[Sequence[Law]],
    highest: int | None,
) -> Exactness:
    steps, ended = _steps(data, laws, claim, nearby, highest)
    ratios = [step.ratio for step in steps]
    first = next((k for k, ratio in enumerate(ratios) if ratio > 1), len(steps))
    blind = next((k for k, step in enumerate(steps) if step.allowance > BLIND), len(steps))
    held = _plateau(steps, first)
    degree, doubt = float(held), None
    if blind <= held:
        degree, doubt = max(blind - 1, min(held, 0)), TOO_FEW_DIGITS
    elif held == len(steps) - 1:
        degree, doubt = (math.inf, None) if ended else (held, UNEXPLORED)
    elif held == first - 1 > 1 and ratios[first] < JUMP / 30:
        # Errors that are rising already, while still within the allowance, are no rounding.
        calm, doubt = max(1e-3, 100 * max(ratios[: first // 2])), GRADUAL
        degree = next((k - 1 for k in range(first // 2, first) if ratios[k] > calm), held)
        degree = min(claim, held) if claim and claim > first // 2 else degree
    elif held >= first and steps[held + 1].error < JUMP * max(step.error for step in steps[: held + 1]):
        doubt = GRADUAL
    error = max(step.error for step in steps[: int(min(max(degree, 0), len(steps))) + 1])
    failure = next((step for step in steps[held + 1 :] if step.ratio > 1), None)
    # Where no failure is seen, a claim stands unless it is impossible.
    sound, standing = (math.inf if k == len(steps) - 1 else k for k in (first - 1, held))
    return Exactness(degree, sound, standing, _digits(error, data), failure, doubt)


def _plateau(steps: list[DegreeError], first: int) -> int:
    """The last degree before the errors become more than noise. They are noise if they end in a jump, or wander."""
    end = next(
        (k for k in range(first, len(steps)) if steps[k].ratio > 1 and steps[k].relative > DEGRADED),
        len(steps),
    )
    errors = [step.error for step in steps[first:end] if step.ratio > 1]
    if not errors:
        return first - 1
    if end < len(steps) and steps[end].error > JUMP * max(errors):
        return end - 1
    early = errors[: max(4, len(errors) // 2)]
    falls = sum(after < before for before, after in pairwise(early))
    if first > 1 and (len(early) < 4 or falls < len(early) / 4):
        return first - 1
    height = 30 * sorted(early)[len(early) // 2]
    return next((k for k in range(first, end) if steps[k].error > height and steps[k].ratio > 1), end) - 1


def _steps(
    data: RuleData,
    laws: Sequence[Law],
    claim: float | None,
    nearby: Sequence[Sequence[Law]],
    highest: int | None,
) -> tuple[list[DegreeError], bool]:
    """A step for each degree until the rule clearly fails, and whether that was every degree that there is."""
    sums, axes, budget = ResidualSums(data, laws), len(laws), limits.limit("work")
    every = sum(2 * law.atoms for law in laws if law.atoms) if all(law.atoms for law in laws) else math.inf
    wanted = (
        0
        if claim is None or least_points(laws, int(min(claim, 10**5))) > len(data)
        else int(min(claim, every))
    )
    steps: list[DegreeError] = []
    degree = min(
        highest or _FIRST_DEGREE, wanted + 1 if axes > 20 and wanted else 2 if axes > 20 else math.inf
    )
    if axes > 2 and degree < wanted and sums.cost(wanted) <= _PAST_A_CLAIM * budget:
        degree = wanted
    while True:
        degree = int(min(degree, every, highest or math.inf))
        holds = axes > 2 and wanted and all(step.ratio <= 1 for step in steps)
        if degree <= wanted:
            limits.require("work", sums.cost(degree) // _MOST, "the work of checking this degree")
        elif len(steps) > max(wanted, 1) and (
            sums.cost(degree) > (_PAST_A_CLAIM if holds else _EXPLORE) * budget
            or degree > 4 * limits.limit("nodes")
        ):
            return steps, False
        try:
            steps = _measure(sums, laws, degree, nearby)
        except MissingMomentsError as error:
            if len(steps) > max(wanted, 1) and degree == len(steps):
                return steps, False
            if degree <= len(steps) or degree <= 1:
                raise InputError(f"degree {degree} cannot be checked: {error}") from None
            degree -= 1
            highest = degree if degree >= wanted else highest
            if degree < wanted:
                raise InputError(f"degree {wanted} cannot be checked: {error}") from None
            continue
        failed = any(step.ratio > 1 and step.relative > DEGRADED for step in steps)
        if failed or degree in (every, highest) or (degree >= wanted and steps[-1].allowance > BLIND):
            return steps, degree == every
        size, after = math.comb(axes + degree, axes), degree + 1
        while math.comb(axes + after, axes) < 2 * size:
            after += 1
        degree = wanted if degree < wanted and (after > wanted or axes > 2) else after


def _measure(
    sums: ResidualSums, laws: Sequence[Law], degree: int, nearby: Sequence[Sequence[Law]]
) -> list[DegreeError]:
    found = sums.residuals(laws, degree)
    allowances = found.allowances + sum(
        abs(sums.residuals(others, degree).values - found.values) for others in nearby
    )
    with np.errstate(all="ignore"):
        errors = abs(found.errors)
        # What overflows float64 cannot be judged.
        ratios = np.nan_to_num((errors / allowances).astype(float))
        relative = np.nan_to_num((errors / np.maximum(found.sizes, 1)).astype(float))
        widths = np.nan_to_num(allowances.astype(float), nan=np.inf)
    ends = np.searchsorted(found.degrees.sum(axis=1), np.arange(degree + 2))
    steps = []
    for low, high in pairwise(ends):
        worst = high - 1 - int(np.argmax(ratios[low:high][::-1]))
        beyond = relative[low:high][ratios[low:high] > 1]
        steps.append(
            DegreeError(
                tuple(found.degrees[worst].tolist()),
                float(found.values[worst]),
                int(found.means[worst]),
                float(ratios[worst]),
                errors[low:high].max(),
                float(beyond.max(initial=0)),
                float(widths[low:high].max()),
            )
        )
    return steps
