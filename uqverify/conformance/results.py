"""Judged cases as an `Audit`: its checks, its findings and its notes."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from uqverify.checks.core.verdict import FAULTS, worst
from uqverify.conformance.baseline import Baseline, check_name
from uqverify.conformance.cases import OVERFLOWS, Case
from uqverify.conformance.findings import AuditCheck, Example, FailedCase, Finding
from uqverify.conformance.grouping import UNEXPLAINED, Group
from uqverify.errors import InputError


def _failure(case: Case, known: bool) -> FailedCase:
    return FailedCase(case.words, case.family, case.request, case.outcome.status, case.outcome.reason, known)


def finding(group: Group, baseline: Baseline, reproducer: str) -> Finding:
    first, known = group.cases[0], baseline.accepts(group.cases[0])

    def example(case: Case) -> Example:
        with suppress(InputError), np.errstate(all="ignore"):
            return Example(_failure(case, known), tuple(case.outcome.figures()))
        return Example(_failure(case, known), ())

    return Finding(
        task=first.task,
        status=group.status,
        symptom=group.shown[0].outcome.symptom,
        causes=group.causes or (UNEXPLAINED,) * (group.status != "error"),
        examples=tuple(map(example, group.shown)),
        cases=len(group.cases),
        reproducer=reproducer,
        knock_on=dict(group.knock_on),
        known=known,
    )


def checks(
    cases: Sequence[Case], groups: Sequence[Group], is_known: Callable[[Case], bool]
) -> tuple[AuditCheck, ...]:
    by_check: dict[tuple[str, str], list[Case]] = defaultdict(list)
    for case in cases:
        by_check[case.task, case.family].append(case)
    group_of = {id(case): group for group in groups for case in group.cases}
    found = []
    for (task, family), members in by_check.items():
        faulty = sorted(
            (case for case in members if case.outcome.status in FAULTS), key=lambda case: case.size
        )
        new = [case for case in faulty if not is_known(case)]
        status = worst(
            "pass" if case.outcome.status in FAULTS and is_known(case) else case.outcome.status
            for case in members
        )
        causes = (
            cause
            for case in new
            if id(case) in group_of and case.outcome.status != "error"
            for cause in group_of[id(case)].causes or [UNEXPLAINED]
        )
        first = (
            next(case for case in [*new, *members] if case.outcome.status == status)
            if status != "pass"
            else None
        )
        found.append(
            AuditCheck(
                name=check_name(task, family),
                status=status,
                causes=tuple(dict.fromkeys(causes)),
                reason=f"{first.words}: {first.outcome.reason}" if first and first.outcome.reason else None,
                task=task,
                family=family,
                counts=dict(Counter(case.outcome.status for case in members)),
                failures=tuple(_failure(case, is_known(case)) for case in faulty),
                passed=tuple(case.words for case in members if faulty and case.outcome.status == "pass"),
            )
        )
    return tuple(found)


def notes(cases: Sequence[Case], baseline: Baseline) -> tuple[str, ...]:
    found = []
    if massive := [case for case in cases if case.outcome.symptom == OVERFLOWS]:
        listed = {
            case.family: f"{case.words}: {case.outcome.reason}" for case in massive[::-1] if case.size[1] > 3
        }
        found.append(
            f"{len(massive)} case(s) overflow where {OVERFLOWS}, and count only in a thorough audit. "
            + " ".join(f"{text}." for text in listed.values() or [massive[0].words])
        )
    skipped = Counter(
        c.outcome.reason for c in cases if c.outcome.status == "skipped" and c.outcome.symptom != OVERFLOWS
    )
    found += [f"{count} case(s) were skipped: {reason}." for reason, count in skipped.items()]
    mended = (
        [
            case
            for case in cases
            if case.outcome.status == "pass"
            and case.words in baseline.known.get(check_name(case.task, case.family), ())
        ]
        if baseline.known
        else []
    )
    if mended:
        found.append(f"{len(mended)} case(s) in the baseline now pass. Write it again, so that they stay so.")
    return tuple(note.strip() for note in found)
