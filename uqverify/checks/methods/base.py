"""Run one propagator with one setting, and judge each result against what a correct one gives."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar

import numpy as np

from uqverify.arithmetic.value import Value
from uqverify.checks.core.comparison import BEYOND_FLOAT64, Comparison, too_vague
from uqverify.checks.core.diagnosis import lost_digits, unexplained
from uqverify.checks.core.tolerances import Uncertain
from uqverify.checks.core.verdict import FAULTS, Cause, Check
from uqverify.checks.quantities.moments import causes as moment_causes
from uqverify.checks.quantities.moments.causes.evidence import Guesser, StatisticsEvidence
from uqverify.checks.quantities.moments.expected import natural_units
from uqverify.checks.reference import JUDGED, Reference
from uqverify.errors import InputError
from uqverify.exact.moments import STATISTICS
from uqverify.exact.oracle import Grid, Scheme
from uqverify.propagators import propagate
from uqverify.propagators.estimate import Estimate


@dataclass(frozen=True, kw_only=True)
class MethodCheck(Check):
    """One result of one method.

    Attributes
    ----------
    options
        They repeat the run.
    nodes
        The nodes by input, on a tensor grid.
    expected
        What a correct implementation gives.
    is_truth
        Whether that is proved equal to `truth` (True), proved different (False), or neither.
    at
        The index of a coefficient, or the point of an interpolant.
    """

    method: str
    setting: str
    options: dict[str, Any]
    statistic: str
    nodes: dict[str, int] | None = None
    runs: int | None = None
    truth: Value | None = None
    expected: Value | None = None
    is_truth: bool | None = None
    observed: float | None = None
    allowance: float | None = None
    standard_error: float | None = None
    at: dict[str, Any] | None = None


@dataclass(frozen=True)
class Sizes:
    """The tensor grids to try, and the sparse level if the user chose one."""

    grids: tuple[Grid, ...]
    level: int | None = None


class CrashError(Exception):
    """The propagator raised. That is an `error`, never a wrong answer."""


Details = dict[str, Any]
"""Further fields of a `MethodCheck`."""


class MethodTest(ABC):
    """One propagator at one setting. A subclass says which settings to try, and how much rounding is allowed."""

    may_refuse: ClassVar[bool] = False
    """Whether the propagator can rightly refuse a problem that the test has accepted."""
    hypotheses: ClassVar[Sequence[Guesser]] = moment_causes.HYPOTHESES
    """The mistakes that such a method can make in its statistics."""

    def __init__(
        self, reference: Reference, method: str, setting: str, scheme: Scheme, **options: Any
    ) -> None:
        self.reference, self.problem = reference, reference.problem
        self.method, self.setting, self.scheme, self.options = method, setting, scheme, options
        self.results: list[str] = list(JUDGED)

    @classmethod
    @abstractmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator["MethodTest"]:
        """The tests of a method, the most telling first."""

    @abstractmethod
    def allowance(self, statistic: str) -> float:
        """It raises InputError if the statistic cannot be judged."""

    def expected(self, statistic: str) -> tuple[Value, bool | None]:
        return self.reference.expected(self.scheme, statistic)

    @cached_property
    def units(self) -> dict[str, float]:
        return natural_units({name: float(self.expected(name)[0]) for name in ("mean", "variance")})

    @cached_property
    def _outcome(self) -> Estimate | Exception:
        try:
            return propagate(self.problem, self.method, levels=(), **self.options)
        except Exception as error:
            return error

    @property
    def estimate(self) -> Estimate:
        """The propagator's result. It is run only once something can be judged."""
        if isinstance(self._outcome, InputError) and self.may_refuse:
            raise self._outcome
        if isinstance(self._outcome, Exception):
            raise CrashError(f"{type(self._outcome).__name__}: {self._outcome}")
        return self._outcome

    def compare(self, result: str) -> tuple[Comparison, Details]:
        rounding = self.allowance(result)
        expected, is_truth = self.expected(result)
        comparison = Comparison.of(result, math.nan, expected, rounding, self.units[result])
        if comparison.is_decidable:
            comparison = comparison.observing(getattr(self.estimate, result))
        return comparison, {"truth": self.reference.truth.values[result], "is_truth": is_truth}

    def causes(self, comparisons: dict[str, Comparison]) -> dict[str, tuple[Cause, ...]]:
        """The causes that are confirmed, by result. They are those that `check` names."""
        statistics = {name: comparison for name, comparison in comparisons.items() if name in JUDGED}
        expected = dict.fromkeys(STATISTICS, math.nan) | {name: c.target for name, c in statistics.items()}
        expected["std"] = float(np.sqrt(expected["variance"]))
        evidence = StatisticsEvidence(self.problem, self.scheme, statistics, expected, self.method)
        return moment_causes.causes_by_statistic(evidence, self.hypotheses)

    @np.errstate(all="ignore")
    def checks(self, seeks_causes: bool = True) -> list[MethodCheck]:
        checks, comparisons = {}, {}
        for result in self.results:
            try:
                comparisons[result], details = self.compare(result)
                checks[result] = self._graded(result, comparisons[result], details)
            except CrashError as crash:
                checks[result] = self._check(result, status="error", reason=str(crash))
            except InputError as refusal:
                # The oracle or the allowance met a limit, or ran out of a law's moments.
                checks[result] = self._check(result, status="skipped", reason=str(refusal))
        wrong = [result for result, comparison in comparisons.items() if comparison.status in FAULTS]
        confirmed = self.causes(comparisons) if wrong and seeks_causes else {}
        for result in wrong:
            causes = confirmed.get(result) or self._unconfirmed(comparisons[result])
            checks[result] = replace(checks[result], causes=causes)
        return list(checks.values())

    def _check(self, result: str, **fields: Any) -> MethodCheck:
        nodes = dict(zip(self.problem.names, self.scheme.nodes, strict=True)) if self.scheme.nodes else None
        return MethodCheck(
            name=f"{self.method} {self.setting} {result}",
            method=self.method,
            setting=self.setting,
            options=self.options,
            statistic=result,
            nodes=nodes,
            **fields,
        )

    def _graded(self, result: str, comparison: Comparison, details: Details) -> MethodCheck:
        expected = comparison.expected
        check = self._check(result, status=comparison.status, expected=expected, **details)
        if expected.kind == "undefined":
            return replace(check, reason=f"it is undefined on this grid: {expected.reason}")
        if not comparison.is_decidable:
            return replace(check, reason=BEYOND_FLOAT64)
        if comparison.is_inconclusive:
            return replace(check, reason=too_vague(expected))
        return replace(
            check, observed=comparison.observed, allowance=comparison.allowance, runs=self.estimate.runs
        )

    def _unconfirmed(self, comparison: Comparison) -> tuple[Cause, ...]:
        if not math.isfinite(comparison.observed):
            message = f"{self.method} gives {comparison.observed} where float64 can hold the answer."
            return (Cause("non-finite", message),)
        if comparison.status == "degraded":
            return (lost_digits(comparison, f"{self.method}'s", "Look for rounded nodes or weights."),)
        return unexplained(f"{self.method} departs from what a correct implementation gives.")


def require_finite(values: Uncertain) -> Uncertain:
    if not np.all(np.isfinite(abs(values.value) + values.error)):
        raise InputError("the response is not finite in float64 at every point")
    return values


def grid_setting(grid: Grid) -> str:
    """Such as "3x3x2" or, for a long grid, "3^4x2"."""
    if len(grid) <= 4:
        return "x".join(map(str, grid))
    repeats = [(count, len(list(equal))) for count, equal in groupby(grid)]
    return "x".join(f"{count}^{times}" if times > 1 else str(count) for count, times in repeats)
