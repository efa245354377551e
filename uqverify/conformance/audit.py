"""`audit`: the fixed battery, the search, and each finding made as small as it will go."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

from uqverify import limits
from uqverify.arithmetic.threads import released
from uqverify.checks.core.verdict import FAULTS, SEVERITY, Cause
from uqverify.checks.protocol.requests import Request
from uqverify.conformance import results
from uqverify.conformance.baseline import Baseline, read_baseline
from uqverify.conformance.cases import Case, fixed_requests, judged, key, rules_behind, selection
from uqverify.conformance.findings import Audit, Finding, NothingCheckedError
from uqverify.conformance.grouping import Group, causes_of, groups
from uqverify.conformance.search import search, smallest_size
from uqverify.conformance.subjects.channel import OUT_OF_TURN
from uqverify.conformance.subjects.connection import TIMEOUT, Answer, Connection, answers
from uqverify.conformance.subjects.launch import Subject
from uqverify.conformance.threads import ThreadSafeConnection, ThreadSafeSubject, searching

Progress = Callable[[str, int, int], None]
"""Is told what is being done, and how many of how many steps are done."""

DIGITS = 15
HIDDEN_STATE = Cause(
    "hidden-state", "The same request passes at another time. Look for a cache, or an array changed in place."
)

# Work is shared out in the same way for any number of workers.
_SHARES = 16
_SHRUNK = 8


def audit(
    subject: Any = None,
    *,
    command: str | Sequence[str] | None = None,
    seed: int = 0,
    thorough: bool = False,
    tasks: str | Iterable[str] | None = None,
    families: str | Iterable[str] | None = None,
    baseline: str | os.PathLike[str] | None = None,
    timeout: float = TIMEOUT,
    digits: int = DIGITS,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Audit a library by its name, a Python object or its `module:name`, or a program.

    An object has a method for each task that it offers, or is a function from a request to a reply. It runs in
    a process of its own. `digits` is how many the subject means to keep, and `timeout` the seconds for a reply.

    >>> audit("numpy", tasks="gauss_rule", families="uniform").status
    'pass'
    """
    subject, (tasks, families) = ThreadSafeSubject.of(subject, command), selection(tasks, families)
    seed, timeout = limits.whole(seed, "seed", 0), limits.positive(timeout, "timeout")
    run = Run(thorough, digits, baseline, progress)
    requests = fixed_requests(tasks, families, thorough)
    with ThreadSafeConnection(subject, timeout) as connection:

        def attempt(request: Request) -> Case:
            return run.case(request, connection.ask(request))

        run.take(
            requests,
            _shared(subject, requests, timeout, executor) if executor else map(connection.ask, requests),
        )
        for n, task in enumerate(tasks):
            run.progress(f"searching {task}", n, len(tasks))
            known = [case for case in run.cases if case.task == task]
            with searching():
                run.cases += search(task, known, attempt, seed, thorough)
        asked = {key(case.request) for case in run.cases}
        behind = (
            r for case in run.cases if case.outcome.status in FAULTS for r in rules_behind(case.request)
        )
        missing = {key(rule): rule for rule in behind if key(rule) not in asked and "gauss_rule" in tasks}
        run.cases += map(attempt, missing.values())
        found = run.groups(subject.name)
        histories = [_history(group, run, connection, attempt) for group in _reported(found, run)]
        findings = [
            results.finding(group, run.baseline, connection.reproducer(history))
            for group, history in zip(found, histories, strict=True)
        ]
    return replace(run.result(subject.name, found, findings), versions=connection.versions, seed=seed)


class Run:
    """The cases of one audit, however their answers are had."""

    def __init__(self, thorough: bool, digits: int, baseline: Any, progress: Progress | None) -> None:
        self.thorough, self.digits = thorough, limits.whole(digits, "digits", 3)
        self.baseline = Baseline() if baseline is None else read_baseline(Path(baseline))
        self.progress: Progress = released()(progress or (lambda *_: None))
        self.cases: list[Case] = []

    def case(self, request: Request, answer: Answer) -> Case:
        return Case(request, judged(request, answer, self.digits, self.thorough))

    def take(self, requests: Sequence[Request], found: Iterable[Answer]) -> None:
        """A request that is repeated counts once, by its worse answer."""
        kept: dict[str, tuple[Answer, Case]] = {}
        for n, (request, answer) in enumerate(zip(requests, found, strict=True)):
            earlier = kept.get(key(request))
            self.progress("asking again" if earlier else request["task"], n, len(requests))
            if earlier and _same(earlier[0], answer):
                continue
            case = self.case(request, answer)
            if earlier:
                case = max(earlier[1], case, key=lambda c: SEVERITY.index(c.outcome.status))
            kept[key(request)] = answer, case
        self.cases += [case for _, case in kept.values()]

    def groups(self, name: str) -> list[Group]:
        if not any(case.outcome.status in ("pass", *FAULTS) for case in self.cases):
            why = f"{name} answered every request as unsupported"
            if skipped := [case.outcome.reason for case in self.cases if case.outcome.status == "skipped"]:
                why = f"every request was unsupported or skipped ({skipped[0]})"
            raise NothingCheckedError(f"nothing was checked: {why}.")
        self.progress("finding causes", 0, 1)
        return groups(
            [case for case in self.cases if case.outcome.status in FAULTS],
            self.baseline.accepts,
            self.thorough,
        )

    def result(self, name: str, found: Sequence[Group], findings: Sequence[Finding]) -> Audit:
        return Audit(
            subject=name,
            versions={},
            seed=None,
            thorough=self.thorough,
            checks=results.checks(self.cases, found, self.baseline.accepts),
            findings=tuple(
                sorted(findings, key=lambda f: (f.known, -SEVERITY.index(f.status), f.task != "gauss_rule"))
            ),
            notes=results.notes(self.cases, self.baseline),
        )


def _same(one: Answer, other: Answer) -> bool:
    return one[1:] == other[1:] and {**(one.reply or {}), "id": 0} == {**(other.reply or {}), "id": 0}


def _shared(
    subject: Subject, requests: Sequence[Request], timeout: float, executor: Executor
) -> Iterator[Answer]:
    """Workers only ask. A request and its repeat go to the same one, so that hidden state still shows."""
    places = {name: n % _SHARES for n, name in enumerate(dict.fromkeys(map(key, requests)))}
    shares = [[r for r in requests if places[key(r)] == n] for n in range(_SHARES)]
    with released():
        futures = [executor.submit(answers, subject, share, timeout) for share in shares if share]
    streams: dict[int, Iterator[Answer]] = {}
    try:
        for place in (places[key(request)] for request in requests):
            if place not in streams:
                with released():
                    streams[place] = iter(futures[place].result())
            yield next(streams[place])
    finally:
        for future in futures:
            future.cancel()


def _reported(found: Sequence[Group], run: Run) -> Iterator[Group]:
    for n, group in enumerate(found):
        run.progress("shrinking", n, len(found))
        yield group


def _history(
    group: Group, run: Run, connection: Connection, attempt: Callable[[Request], Case]
) -> list[Request]:
    """Shrink the group's first case, and return the requests that reproduce it in a new process."""
    shown = group.shown[0]
    if shown.outcome.symptom == OUT_OF_TURN:
        # The fault may be a second reply to the request before.
        return [case.request for case in run.cases[: run.cases.index(shown) + 1][-2:]]
    if shown.outcome.status == "error" and not shown.outcome.symptom.startswith("the subject raises"):
        return [shown.request]
    connection.restart()
    if attempt(shown.request).outcome.status == "pass":
        group.causes = (HIDDEN_STATE, *group.causes)
        return _trigger(shown, run.cases, connection, attempt)
    for n, case in enumerate(group.shown[:_SHRUNK]):
        like = [
            c for c in group.cases if (c.family, c.outcome.symptom) == (case.family, case.outcome.symptom)
        ]
        start = min([case, *like * (not n)], key=lambda c: c.size[:2])
        if (smaller := smallest_size(start, run.cases, attempt)) is case:
            continue
        # The first case bears the cause, so it is replaced only by one that confirms it too.
        causes = causes_of(smaller) if group.causes and not n and group.status != "degraded" else group.causes
        if [c.code for c in causes] == [c.code for c in group.causes]:
            group.shown[n], group.causes = smaller, causes
    return [group.shown[0].request]


def _trigger(
    case: Case, cases: Sequence[Case], connection: Connection, attempt: Callable[[Request], Case]
) -> list[Request]:
    """The request itself, or one like it, that spoils it by coming first."""
    before = [c.request for c in cases[: next((n for n, c in enumerate(cases) if c is case), 0)]]
    alike = [r for r in before if r.get("nodes") == case.request.get("nodes") and r["task"] == case.task]
    kin = [r for r in alike if Case(r, case.outcome).family == case.family]
    for earlier in (case.request, *kin[:1], *alike[:1], *before[-1:]):
        connection.restart()
        attempt(earlier)
        if attempt(case.request).outcome.status in FAULTS:
            return [earlier, case.request]
    return [case.request]
