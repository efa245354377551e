"""The parts of an `Audit`, made from judged cases: its findings, its checks and its notes."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from uqverify.checks.core.verdict import FAULTS, Cause, worst
from uqverify.conformance.baseline import Baseline, check_name
from uqverify.conformance.cases import OVERFLOWS, Case
from uqverify.conformance.findings import SEVERITIES, AuditCheck, Example, FailedCase, Finding
from uqverify.conformance.grouping import UNEXPLAINED, Group
from uqverify.conformance.severity import severity_of
from uqverify.errors import InputError


def finding(group: Group, baseline: Baseline, reproducer: str, documented: str | None = None) -> Finding:
    known = baseline.accepts(group.cases[0])
    return Finding(
        task=group.task,
        status=group.status,
        symptom=group.examples[0].symptom,
        causes=_causes(group),
        examples=tuple(_example(case, known) for case in group.examples),
        cases=len(group.cases),
        reproducer=reproducer,
        knock_on=dict(group.downstream),
        known=known,
        severity=min(map(severity_of, group.cases), key=SEVERITIES.index),
        warnings=tuple(dict.fromkeys(text for case in group.cases for text in case.warnings)),
        tasks=(group.task, *group.downstream),
        documented=documented,
    )


def _causes(group: Group) -> tuple[Cause, ...]:
    """An error's own message says what happened, so only a wrong answer is called unexplained."""
    if group.causes or group.status == "error":
        return group.causes
    return (UNEXPLAINED,)


def _example(case: Case, known: bool) -> Example:
    try:
        with np.errstate(all="ignore"):
            discrepancies = tuple(case.outcome.figures())
    except InputError:
        discrepancies = ()
    return Example(_failed_case(case, known), discrepancies)


def _failed_case(case: Case, known: bool) -> FailedCase:
    return FailedCase(
        case.description,
        case.family,
        case.request,
        case.status,
        case.outcome.reason,
        known,
        severity_of(case),
        case.warnings,
    )


def checks(cases: Sequence[Case], groups: Sequence[Group], baseline: Baseline) -> tuple[AuditCheck, ...]:
    """A check for each task and family."""
    by_check: dict[tuple[str, str], list[Case]] = defaultdict(list)
    for case in cases:
        by_check[case.task, case.family].append(case)
    causes = {id(case): _causes(group) for group in groups for case in group.cases if case.status != "error"}
    return tuple(_check(members, causes, baseline) for members in by_check.values())


def _check(cases: list[Case], causes: dict[int, tuple[Cause, ...]], baseline: Baseline) -> AuditCheck:
    """The check of one task and family. `causes` has those of each case's group, by the case's `id`."""
    failures = sorted((case for case in cases if case.status in FAULTS), key=lambda case: case.size)
    new = [case for case in failures if not baseline.accepts(case)]
    counted = [*new, *(case for case in cases if case.status not in FAULTS)]
    statuses = [case.status for case in counted]
    if len(new) < len(failures):
        statuses.append("pass")
    status = worst(statuses)
    reason = None
    if status != "pass":
        first = counted[statuses.index(status)]
        if first.outcome.reason:
            reason = f"{first.description}: {first.outcome.reason}"
    passed = [case.description for case in cases if case.status == "pass"] if failures else []
    return AuditCheck(
        name=check_name(cases[0].task, cases[0].family),
        status=status,
        causes=tuple(dict.fromkeys(cause for case in new for cause in causes.get(id(case), ()))),
        reason=reason,
        task=cases[0].task,
        family=cases[0].family,
        counts=dict(Counter(case.status for case in cases)),
        failures=tuple(_failed_case(case, baseline.accepts(case)) for case in failures),
        passed=tuple(passed),
    )


def notes(cases: Sequence[Case], baseline: Baseline) -> tuple[str, ...]:
    """What was skipped and why, and how many of the baseline's failures are gone."""
    found = []
    if overflowing := [case for case in cases if case.symptom == OVERFLOWS]:
        found.append(_overflow_note(overflowing))
    skipped = Counter(c.outcome.reason for c in cases if c.status == "skipped" and c.symptom != OVERFLOWS)
    found += [f"{count} case(s) were skipped: {reason}." for reason, count in skipped.items()]
    if mended := [case for case in cases if case.status == "pass" and baseline.lists(case)]:
        found.append(f"{len(mended)} case(s) in the baseline now pass. Write it again, so that they stay so.")
    return tuple(found)


def _overflow_note(cases: list[Case]) -> str:
    """It quotes the first case of each family that has more than three nodes."""
    quoted = {c.family: f"{c.description}: {c.outcome.reason}" for c in reversed(cases) if c.size.work > 3}
    examples = " ".join(f"{text}." for text in quoted.values() or [cases[0].description])
    return f"{len(cases)} case(s) overflow where {OVERFLOWS}, and count only in a thorough audit. {examples}"
