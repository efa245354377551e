"""What an audit returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

from uqverify.checks.core.verdict import FAULTS, Cause, Check, Discrepancy, Judged, Status
from uqverify.errors import InputError

Severity = Literal["wrong", "edge", "announced", "digits"]

SEVERITIES: tuple[Severity, ...] = ("wrong", "edge", "announced", "digits")
"""How much a failure matters, the worst first. docs/audit.md defines each."""


class NothingCheckedError(InputError):
    """The subject offers nothing that was asked for, so a pass would mean nothing."""


@dataclass(frozen=True)
class FailedCase:
    """A request that did not pass.

    Attributes
    ----------
    case
        The request in words.
    family
        The family of its laws, or "mixed".
    request
        The request as it was sent, without its id.
    status, reason
        How it failed, and what was wrong.
    known
        Whether the baseline accepts it, or does not cover it.
    severity
        How much it matters.
    warnings
        What the subject warned of while it answered.
    """

    case: str
    family: str
    request: dict[str, Any]
    status: Status
    reason: str
    known: bool = False
    severity: Severity = "wrong"
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Example:
    """A failing case that a finding shows, with its most telling wrong numbers as `figures`."""

    failure: FailedCase
    figures: tuple[Discrepancy, ...]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One defect: the cases that go wrong for one reason, in any task and family.

    Attributes
    ----------
    task, status, symptom
        The task of the first example, the worst status among the cases, and how the failure looks.
    causes
        The causes that were confirmed: on the first example, or on the case that a message names.
    examples
        The most severe case, then the smallest if that is another, then a small one of each task and family.
    cases
        How many cases there are.
    reproducer
        Lines of code that repeat the first example without uqverify.
    knock_on
        By task, how many other cases fail because they use a Gauss rule that fails here.
    known
        Whether the baseline accepts these failures, or does not cover them.
    covered
        False if the baseline is from a release that asked none of these cases.
    severity
        That of the most severe case.
    boundary
        Where the replies turn from right to wrong, in words, if that was measured.
    warnings
        What the subject warned of in these cases.
    tasks
        Every task in which the defect shows, `task` first.
    documented
        What the subject's documentation says of this behaviour, and where, if its adapter knows.
    """

    task: str
    status: Status
    symptom: str
    causes: tuple[Cause, ...]
    examples: tuple[Example, ...] = field(repr=False)
    cases: int
    reproducer: str = field(repr=False)
    knock_on: dict[str, int] = field(default_factory=dict)
    known: bool = False
    severity: Severity = "wrong"
    boundary: str | None = None
    warnings: tuple[str, ...] = ()
    tasks: tuple[str, ...] = ()
    documented: str | None = None
    covered: bool = True


@dataclass(frozen=True, kw_only=True)
class AuditCheck(Check):
    """One task for one family. Failures that the baseline accepts do not lower its status.

    Attributes
    ----------
    task, family
        What was asked.
    counts
        The number of cases with each status.
    failures
        The cases that did not pass, the smallest first.
    passed
        The cases that passed, in words, if any other failed. A baseline records them.
    """

    task: str
    family: str
    counts: dict[str, int]
    failures: tuple[FailedCase, ...] = ()
    passed: tuple[str, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class Audit(Judged):
    """The result of `audit`.

    Attributes
    ----------
    subject, versions
        The name of the audited code, and the versions that it reported.
    seed
        The seed of the search, or None if the replies came from a file.
    thorough
        Whether the larger set of requests was asked.
    checks
        One for each task and family.
    findings
        The failures, grouped by cause. New ones come first, and among those the worst.
    """

    subject: str
    versions: dict[str, str]
    seed: int | None
    thorough: bool
    checks: tuple[AuditCheck, ...]
    findings: tuple[Finding, ...]

    @property
    def cases(self) -> int:
        """The number of cases that were judged."""
        return sum(check.counts.get(status, 0) for check in self.checks for status in ("pass", *FAULTS))
