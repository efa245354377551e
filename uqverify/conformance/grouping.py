"""From hundreds of failures to a few findings.

Failures that look alike are taken together, and a cause is sought for a few of each kind. Kinds with the same
confirmed cause are one finding.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from uqverify.checks.core.verdict import SEVERITY, Cause, Status, worst
from uqverify.conformance.cases import Case, key, rules_behind
from uqverify.errors import InputError

UNEXPLAINED = Cause(
    "unexplained", "No cause was confirmed. With many kinds of failure, --task and --family look harder."
)
_LOST_DIGITS = Cause("low-precision", "The results are right, but to fewer digits than float64 allows.")

# Repairs need some nodes as evidence. The budget is in diagnoses, so that a run does not depend on the clock.
_TELLING, _TRIES, _BUDGET = 3, 2, {False: 36, True: 600}
_WEAK = ("unexplained", "outside-support")


@dataclass
class Group:
    """`shown` has a case for each kind in it. Each of the `causes` was confirmed on the first."""

    cases: list[Case]
    shown: list[Case]
    causes: tuple[Cause, ...] = ()
    knock_on: Counter[str] = field(default_factory=Counter)

    @property
    def status(self) -> Status:
        return worst(case.outcome.status for case in self.cases)


def causes_of(case: Case) -> tuple[Cause, ...]:
    try:
        with np.errstate(all="ignore"):
            return tuple(case.outcome.causes() if case.outcome.causes else ())
    except (InputError, ArithmeticError):
        return ()


def _candidates(cases: Sequence[Case]) -> Iterator[Case]:
    """Small ones that can tell repairs apart, each of other inputs than the one before."""
    seen = set()
    for case in sorted(cases, key=lambda case: (case.size[1] < _TELLING, case.size[:2])):
        if (
            case.outcome.causes
            and (inputs := key(case.request.get("inputs") or case.request["input"])) not in seen
        ):
            seen.add(inputs)
            yield case


def _codes(causes: Sequence[Cause]) -> tuple[str, ...]:
    return tuple(cause.code for cause in causes)


def _diagnosed(kinds: list[Group], thorough: bool) -> None:
    """Each kind gets one try before any gets a second, the gravest first, and tasks take turns."""
    turns: Counter[tuple[str, str]] = Counter()
    order = {}
    for kind in kinds:
        turn = kind.cases[0].task, kind.status
        turns[turn] += 1
        order[id(kind)] = kind.status == "degraded", turns[turn] / (4 if turn[0] == "gauss_rule" else 1)
    waiting = [
        (kind, _candidates(kind.cases))
        for kind in sorted(kinds, key=lambda k: order[id(k)])
        if kind.status != "error"
    ]
    budget = _BUDGET[thorough]
    for kind, candidates in waiting * _TRIES:
        if budget and (not kind.causes or kind.causes[0].code in _WEAK) and (case := next(candidates, None)):
            budget -= 1
            found = causes_of(case)
            if found and found[0].code != "unexplained" and (not kind.causes or found[0].code not in _WEAK):
                kind.causes, kind.shown = found, [case]
    for kind in (kind for kind in kinds if not kind.causes):
        kind.causes = (_LOST_DIGITS,) * (kind.status == "degraded")
        # The smallest sizes are often special cases in a code, with faults of their own.
        larger = next(_candidates(kind.cases), kind.shown[0])
        kind.shown += [larger] * (
            kind.status == "fail" and kind.shown[0].size[1] < _TELLING <= larger.size[1]
        )


def groups(failures: Sequence[Case], is_known: Callable[[Case], bool], thorough: bool) -> list[Group]:
    rules = {key(case.request): case for case in failures if case.task == "gauss_rule"}
    alike: dict[tuple[object, ...], list[Case]] = defaultdict(list)
    knock_on: dict[str, Counter[str]] = defaultdict(Counter)
    for case in failures:
        behind = (rules[key(rule)] for rule in rules_behind(case.request) if key(rule) in rules)
        grave = [r for r in behind if r.outcome.status != "degraded" or case.outcome.status == "degraded"]
        blamed = [
            r
            for r in grave
            if (r.outcome.status == "error") >= (case.outcome.status == "error")
            and is_known(r) <= is_known(case)
        ]
        if blamed:
            knock_on[key(blamed[0].request)][case.task] += 1
        else:
            alike[case.task, case.family, case.outcome.status, case.outcome.symptom, is_known(case)].append(
                case
            )
    kinds = [Group(cases, [min(cases, key=lambda case: case.size)]) for cases in alike.values()]
    _diagnosed(kinds, thorough)

    merged: dict[tuple[object, ...], Group] = {}
    for kind in sorted(kinds, key=lambda kind: (-SEVERITY.index(kind.status), kind.shown[0].size)):
        first = kind.cases[0]
        variant = first.request.get("rule") if first.task == "named_rule" else None
        severity = kind.status if _codes(kind.causes) == ("low-precision",) else None
        name = (
            (_codes(kind.causes), variant, severity) if kind.causes else (kind.status, first.outcome.symptom)
        )
        group = merged.setdefault((first.task, name, is_known(first)), Group([], [], kind.causes))
        group.cases += kind.cases
        group.shown += kind.shown
        group.knock_on += sum((knock_on[key(case.request)] for case in kind.cases), Counter())
    return list(merged.values())
