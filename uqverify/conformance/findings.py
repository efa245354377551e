"""What an audit returns."""

from dataclasses import dataclass, field
from typing import Any

from uqverify.arithmetic.value import Value
from uqverify.checks.core.verdict import FAULTS, Cause, Check, Judged, Status
from uqverify.errors import InputError


class NothingCheckedError(InputError):
    """The subject offers nothing that was asked for, so a pass would mean nothing."""


@dataclass(frozen=True)
class Discrepancy:
    """One number of a reply, beside the right one."""

    name: str
    observed: float
    expected: Value


@dataclass(frozen=True)
class FailedCase:
    """A request that did not pass. `case` is the request in words, and `known` says that the baseline has it."""

    case: str
    family: str
    request: dict[str, Any]
    status: Status
    reason: str
    known: bool = False


@dataclass(frozen=True)
class Example:
    failure: FailedCase
    figures: tuple[Discrepancy, ...]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The `cases` of one task that go wrong in one way.

    `examples` has a small case of each family, the smallest first. The causes were confirmed on that one,
    and `reproducer` runs it. `knock_on` counts other tasks' failures that use a rule which fails here.
    """

    task: str
    status: Status
    symptom: str
    causes: tuple[Cause, ...]
    examples: tuple[Example, ...]
    cases: int
    reproducer: str
    knock_on: dict[str, int] = field(default_factory=dict)
    known: bool = False


@dataclass(frozen=True, kw_only=True)
class AuditCheck(Check):
    """One task for one family. `counts` has its cases by status. Known failures do not lower its own status."""

    task: str
    family: str
    counts: dict[str, int]
    failures: tuple[FailedCase, ...] = ()
    passed: tuple[str, ...] = field(default=(), repr=False)
    """The cases that passed, in words, if any other failed."""


@dataclass(frozen=True, kw_only=True)
class Audit(Judged):
    """`versions` are those that the subject told, and `seed` is None if its replies came from a file."""

    subject: str
    versions: dict[str, str]
    seed: int | None
    thorough: bool
    checks: tuple[AuditCheck, ...]
    findings: tuple[Finding, ...]

    @property
    def cases(self) -> int:
        """How many were judged."""
        return sum(check.counts.get(status, 0) for check in self.checks for status in ("pass", *FAULTS))
