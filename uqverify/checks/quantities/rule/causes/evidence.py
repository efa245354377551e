"""A rule that did not pass, and the test that a repair of it must pass."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uqverify import limits
from uqverify.checks.core.verdict import Cause
from uqverify.checks.misreadings import textbook_log_masses
from uqverify.checks.quantities.rule.bounds import least_points
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.entries import Entries, near_rough_nodes
from uqverify.checks.quantities.rule.exactness import Exactness, find_exactness, gauss_counts
from uqverify.checks.quantities.rule.matching import paired_entries
from uqverify.errors import InputError
from uqverify.model.laws.base import Law

# A repair that leaves only lost digits counts if the fault was at least this large.
_GROSS = 1e-2
# Unless it is claimed to be a Gauss rule, no larger table is compared with one.
_MOST_ROWS, _MOST_NODES_FROM_MOMENTS = 5_000, 30


class Finding(NamedTuple):
    """`freedom` is the number of quantities that the repair was free to choose.

    A repair is `decisive` if all the entries that it leaves alone are those of the certified rule. No other is
    then tried.
    """

    causes: tuple[Cause, ...]
    freedom: float
    decisive: bool = False


@dataclass(frozen=True)
class RuleEvidence:
    """`lines` says what to call each row, and `columns` each column of nodes."""

    data: RuleData
    laws: tuple[Law, ...]
    claim: float | None
    gauss: bool
    free_mass: bool
    exactness: Exactness
    lines: Sequence[str]
    columns: Sequence[str] = ()

    def column_name(self, axis: int) -> str:
        return self.columns[axis] if self.columns else f"column {axis + 1}"

    @cached_property
    def file_rows(self) -> NDArray[np.intp]:
        """For each point, the first point from the same row of the file. In half a rule, a row gives two."""
        if len(self.laws) > 1 or len(self.data) > _MOST_ROWS:
            return np.arange(len(self.data))
        _, first, row = np.unique(list(self.lines), return_index=True, return_inverse=True)
        return np.asarray(first[row])

    @property
    def is_half(self) -> bool:
        return bool(self.file_rows[-1] != len(self.data) - 1)

    @cached_property
    def textbook_masses(self) -> list[float]:
        """1, and what the weights sum to in tables for these laws."""
        masses = [1.0]
        for log_mass in textbook_log_masses(self.laws):
            mass = math.exp(max(min(log_mass, 700), -700))
            if not any(math.isclose(mass, known) for known in masses):
                masses.append(float(round(mass)) if math.isclose(mass, round(mass), rel_tol=1e-14) else mass)
        return masses

    @property
    def usual_masses(self) -> list[float]:
        """What the weights should sum to or, if that is free, what they usually do; the nearest first."""
        if not self.free_mass:
            return [1.0]
        return sorted(self.textbook_masses, key=lambda mass: abs(self.data.mass / mass - 1))

    @cached_property
    def gauss_counts(self) -> tuple[int, ...]:
        return self.exactness.counts or gauss_counts(self.data)

    @cached_property
    def gauss_entries(self) -> Entries | None:
        """The table beside the Gauss rule of its size, if it is claimed to be that rule or is near it."""
        data, laws, compared = self.data, self.laws, self.exactness.entries
        if compared is not None and compared.status != "fail":
            return compared
        try:
            if compared is None and not self._is_near_gauss():
                return None
            return paired_entries(data, laws, self.gauss_counts, self.free_mass)
        except InputError:
            return None

    def _is_near_gauss(self) -> bool:
        counts = self.gauss_counts
        if not counts or len(self.data) > _MOST_ROWS:
            return False
        for law, count in zip(self.laws, counts, strict=True):
            most = limits.limit("nodes") if law.classical else _MOST_NODES_FROM_MOMENTS
            if not count == law.cap(count) <= most:
                return False
        shares = [
            near_rough_nodes(RuleData((axis,), self.data.weights), law, count)
            for axis, law, count in zip(self.data.axes, self.laws, counts, strict=True)
        ]
        return min(shares) >= 1 / 3

    @property
    def may_rescale(self) -> bool:
        """Dividing by a sum that is 1 already would only widen the allowances, and pass for a repair."""
        mass, error = self.data.mass, self.data.mass_error
        return not self.free_mass and bool(abs(mass) > error and abs(mass - 1) > error)

    def repaired(
        self,
        data: RuleData | None = None,
        laws: Sequence[Law] | None = None,
        *,
        free_mass: bool = False,
        least_degree: int = 2,
        nearby: Sequence[Sequence[Law]] = (),
    ) -> Exactness | None:
        """The exactness of the repaired rule, if it passes with a degree of at least `least_degree`."""
        data, laws = self.data if data is None else data, laws or self.laws
        degraded = self.claim is None and self.exactness.status(None) == "degraded"
        claim = self.exactness.degree if degraded else self.claim
        if claim and least_points(laws, int(min(claim, 10**5))) > len(data):
            return None
        options = {"free_mass": free_mass or self.free_mass}
        try:
            # A glance rules out most repairs, before any rule is certified.
            if (
                find_exactness(
                    data, laws, highest=2, nearby=nearby, gauss=False, **options
                ).degree_within_lost_digits
                < 1
            ):
                return None
            exactness = find_exactness(
                data, laws, claim, gauss=self.gauss, nearby=nearby, highest=None, **options
            )
        except InputError:
            return None
        failure = self.exactness.failure if self.exactness.status(self.claim) == "fail" else None
        gross = (
            failure is not None and self.exactness.degree_within_lost_digits < 2 and failure.error > _GROSS
        )
        accepted = ("pass", "degraded") if gross and not nearby else ("pass",)
        is_gauss = not self.gauss or (exactness.entries is not None and exactness.entries.status in accepted)
        return (
            exactness
            if is_gauss and exactness.status(claim) in accepted and exactness.degree >= least_degree
            else None
        )


def reach(exactness: Exactness) -> str:
    return "at every degree" if exactness.degree == math.inf else f"to degree {exactness.degree:.0f}"
