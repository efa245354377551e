"""Find the law that a rule is for, from the rule alone.

A candidate scores the degree to which it is exact, less what it took to fit it: any two moments fit some
normal law, so only the degrees past those are evidence.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

import gmpy2

from uqverify.checks.misreadings import textbook_log_masses
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.entries import near_rough_nodes
from uqverify.checks.quantities.rule.exactness import Exactness, find_exactness
from uqverify.checks.quantities.rule.fitting import Fit, all_recipes, fits
from uqverify.checks.quantities.rule.matching import as_partial_rule, paired_entries, weights_are_permuted
from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.model.laws.registry import families

SCREENING_DEGREE = 9
"""Candidates are first compared up to this degree."""

CONVINCING = 3
"""A score that numbers which are no rule do not reach by chance."""

_ODD_MASS = 3
_RIVALS = 3
_MOST_WITH_A_FAULT = 200
_MOST_AXES = 12


@dataclass(frozen=True)
class Candidate:
    law: Law
    nearby: tuple[Law, ...]
    degree: float
    penalty: float

    @property
    def score(self) -> float:
        return self.degree - self.penalty


def has_textbook_mass(data: RuleData, laws: list[Law], or_one: bool = True) -> bool:
    """Whether the weights sum to 1, or to what tables for those laws sum to."""
    if not data.mass > 0:
        return False
    reach = float(2 * data.mass_error / data.mass) + 1e-6
    targets = [mass for mass in textbook_log_masses(laws) if mass] + [0.0] * or_one
    return any(abs(float(gmpy2.log(data.mass)) - target) <= reach for target in targets)


def candidates(data: RuleData, whole: bool = True, screening: bool = False) -> list[Candidate]:
    """For a rule in one dimension, best first; none if there is no evidence. A marginal's mass is not `whole`."""
    if not abs(data.mass) > data.mass_error:
        return []
    found = sorted(_screened(data, whole), key=lambda c: (-c.score, c.penalty))
    if not screening:
        finalists = [c for c in found if c.degree >= SCREENING_DEGREE][:_RIVALS]
        best = 0.0
        for i, candidate in ((found.index(c), c) for c in finalists):
            # A rule has no higher degree than Gauss's, so a dearer candidate cannot beat one that reaches it.
            if best < 2 * len(data) - 1:
                fit = Fit(candidate.law, 0, 0, partial(list, candidate.nearby))
                found[i] = _tried(data, fit, candidate.penalty, None)
                best = max(best, found[i].degree)
        found = sorted([*found, *_faulty_standard_tables(data, found)], key=lambda c: (-c.score, c.penalty))
    return [candidate for candidate in found if candidate.score >= 1]


def is_rule_of_some_law(data: RuleData) -> bool:
    """Whether some law fits each column of nodes too well for chance."""
    if data.not_finite() or not data.mass > data.mass_error:
        return False
    for axis in range(min(len(data.axes), _MOST_AXES)):
        found = candidates(data.marginal(axis), whole=len(data.axes) == 1, screening=True)
        if not found or found[0].score < CONVINCING:
            return False
    return True


@cache
def _standard() -> list[Fit]:
    """The laws of textbooks' tables. Bounded ones come first, so a tie goes to Legendre."""
    laws = [family(**parameters) for family in families() for parameters in family.tabulated]
    return [Fit(law, 0, 0, list) for law in sorted(laws, key=lambda law: not law.bounded)]


def _screened(data: RuleData, whole: bool) -> Iterator[Candidate]:
    seen = set()

    def tried(fit: Fit) -> Iterator[Candidate]:
        if fit.law not in seen:
            seen.add(fit.law)
            odd = whole and not has_textbook_mass(data, [fit.law])
            penalty = max(fit.cost, fit.moments) + (not fit.law.is_common) + _ODD_MASS * odd
            with suppress(InputError, ArithmeticError):
                yield _tried(data, fit, penalty, SCREENING_DEGREE)

    standard = [candidate for fit in _standard() for candidate in tried(fit)]
    yield from standard
    if not any(candidate.degree >= SCREENING_DEGREE for candidate in standard):
        yield from (candidate for fit in fits(data, all_recipes()) for candidate in tried(fit))


def _tried(data: RuleData, fit: Fit, penalty: float, highest: int | None) -> Candidate:
    def degree(exactness: Exactness) -> float:
        return min(exactness.degree, 2 * len(data) - 1)

    exactness = find_exactness(data, [fit.law], free_mass=True, highest=highest)
    close = exactness.failure is None or exactness.failure.ratio < 1e4 or exactness.entries is not None
    if (
        fit.nearby
        and close
        and (exactness.status(None) != "pass" or degree(exactness) < (highest or 2 * len(data) - 1))
    ):
        wider = find_exactness(
            data, [fit.law], free_mass=True, highest=highest, nearby=[[law] for law in fit.nearby]
        )
        if degree(wider) > degree(exactness) or (wider.status(None), degree(wider)) == (
            "pass",
            degree(exactness),
        ):
            return Candidate(fit.law, tuple(fit.nearby), degree(wider), penalty)
    return Candidate(fit.law, tuple(fit.nearby) if highest else (), degree(exactness), penalty)


def _faulty_standard_tables(data: RuleData, found: list[Candidate]) -> Iterator[Candidate]:
    """A standard Gauss table is still that table with a typo or two, a lost row, or its weights out of order."""
    top = 2 * len(data) - 1
    if not 2 < len(data) <= _MOST_WITH_A_FAULT or any(candidate.degree >= top for candidate in found):
        return
    for law in (fit.law for fit in _standard()):
        if near_rough_nodes(data, law, len(data)) >= 0.5:
            entries = paired_entries(data, [law], [len(data)], free_mass=True)
            if entries is not None and 0 < entries.off.sum() <= 2:
                yield Candidate(law, (), top - int(entries.off.sum()), 0)
            elif entries is not None and weights_are_permuted(entries.with_mass(data.mass, data)):
                yield Candidate(law, (), top - 2, 0)
        elif as_partial_rule(data, [law], None):
            yield Candidate(law, (), top - 1, 0)
