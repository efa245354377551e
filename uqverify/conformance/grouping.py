"""From hundreds of failing cases to a few groups, each of which becomes a finding.

Cases of one task and family that have the same symptom form a group, and causes are sought on a few of them.
Groups with the same confirmed causes are then merged.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from uqverify.checks.core.verdict import SEVERITY, Cause, Status, worst
from uqverify.conformance.cases import Case, request_key, rules_used
from uqverify.errors import InputError

UNEXPLAINED = Cause(
    "unexplained", "No cause was confirmed. With many kinds of failure, --task and --family look harder."
)
_LOST_DIGITS = Cause("low-precision", "The results are right, but to fewer digits than float64 allows.")

# With fewer nodes than this, too many repairs fit for any to be evidence.
_ENOUGH_WORK = 3
# The budget is in diagnoses and not in seconds, so that a result does not depend on the clock.
_DIAGNOSES, _THOROUGH_DIAGNOSES = 36, 600
_TRIES_EACH = 2
# Other tasks rest on the Gauss rules, so those get this many diagnoses for each of another task.
_GAUSS_PRIORITY = 4
_VAGUE_CAUSES = ("unexplained", "outside-support")


@dataclass
class Group:
    """Failing cases of one task that go wrong in one way.

    Attributes
    ----------
    cases
        All of them.
    examples
        A small case of each family and symptom.
    causes
        The causes that were confirmed on the first example.
    downstream
        By task, how many other cases fail because they use a Gauss rule among these.
    """

    cases: list[Case]
    examples: list[Case]
    causes: tuple[Cause, ...] = ()
    downstream: Counter[str] = field(default_factory=Counter)

    @property
    def task(self) -> str:
        return self.cases[0].task

    @property
    def status(self) -> Status:
        return worst(case.status for case in self.cases)


def causes_of(case: Case) -> tuple[Cause, ...]:
    """The causes that the case's task confirms. A reply may be too wild for any to be tried."""
    if not case.outcome.causes:
        return ()
    try:
        with np.errstate(all="ignore"):
            return tuple(case.outcome.causes())
    except (InputError, ArithmeticError):
        return ()


def cause_codes(causes: Sequence[Cause]) -> tuple[str, ...]:
    return tuple(cause.code for cause in causes)


def group_failures(failures: Sequence[Case], is_known: Callable[[Case], bool], thorough: bool) -> list[Group]:
    """The groups, the worst first. Failures that a baseline knows are never grouped with new ones."""
    failing_rules = {request_key(case.request): case for case in failures if case.task == "gauss_rule"}
    alike: dict[tuple[object, ...], list[Case]] = defaultdict(list)
    downstream: dict[str, Counter[str]] = defaultdict(Counter)
    for case in failures:
        used = [key for key in map(request_key, rules_used(case.request)) if key in failing_rules]
        blamed = [key for key in used if _explains(failing_rules[key], case, is_known)]
        if blamed:
            downstream[blamed[0]][case.task] += 1
        else:
            alike[case.task, case.family, case.status, case.symptom, is_known(case)].append(case)
    groups = [Group(cases, [min(cases, key=lambda case: case.size)]) for cases in alike.values()]
    _diagnose(groups, _THOROUGH_DIAGNOSES if thorough else _DIAGNOSES)

    merged: dict[tuple[object, ...], Group] = {}
    for group in sorted(groups, key=lambda group: (-SEVERITY.index(group.status), group.examples[0].size)):
        key = group.task, _signature(group), is_known(group.cases[0])
        whole = merged.setdefault(key, Group([], [], group.causes))
        whole.cases += group.cases
        whole.examples += group.examples
        for case in group.cases:
            whole.downstream += downstream[request_key(case.request)]
    return list(merged.values())


def _explains(rule: Case, case: Case, is_known: Callable[[Case], bool]) -> bool:
    """Whether a failing Gauss rule accounts for the failure of a case that uses it."""
    if case.status != "degraded" and rule.status == "degraded":
        return False
    if case.status == "error" and rule.status != "error":
        return False
    # A new failure must not hide behind one that the baseline accepts.
    return is_known(case) or not is_known(rule)


def _signature(group: Group) -> tuple[object, ...]:
    """What groups of one task must share to be merged: their causes, or else their symptom."""
    first = group.cases[0]
    if not group.causes:
        return group.status, first.symptom
    codes = cause_codes(group.causes)
    rule = first.request.get("rule") if group.task == "named_rule" else None
    # Losing a few digits and losing most are different defects.
    status = group.status if codes == ("low-precision",) else None
    return codes, rule, status


def _diagnose(groups: list[Group], budget: int) -> None:
    """Seek causes on at most `budget` cases. Each group gets one try before any gets a second."""
    queue = [(group, _candidates(group)) for group in _by_priority(groups) if group.status != "error"]
    for _ in range(_TRIES_EACH):
        for group, candidates in queue:
            if budget == 0 or _is_specific(group.causes):
                continue
            if case := next(candidates, None):
                budget -= 1
                causes = causes_of(case)
                if _is_better(causes, group.causes):
                    group.causes, group.examples = causes, [case]
    for group in groups:
        if not group.causes:
            _leave_unexplained(group)


def _is_specific(causes: Sequence[Cause]) -> bool:
    return bool(causes) and causes[0].code not in _VAGUE_CAUSES


def _is_better(new: Sequence[Cause], old: Sequence[Cause]) -> bool:
    if old:
        return _is_specific(new)
    return bool(new) and new[0].code != "unexplained"


def _by_priority(groups: list[Group]) -> list[Group]:
    """Wrong answers before lost digits, with the tasks in rotation."""
    seen: Counter[tuple[str, Status]] = Counter()
    priority = {}
    for group in groups:
        seen[group.task, group.status] += 1
        place: float = seen[group.task, group.status]
        if group.task == "gauss_rule":
            place /= _GAUSS_PRIORITY
        priority[id(group)] = group.status == "degraded", place
    return sorted(groups, key=lambda group: priority[id(group)])


def _candidates(group: Group) -> Iterator[Case]:
    """The cases to seek causes on: the smallest that can tell repairs apart, each with other laws."""

    def preference(case: Case) -> tuple[bool, int, int]:
        return case.size.work < _ENOUGH_WORK, case.size.inputs, case.size.work

    seen = set()
    for case in sorted(group.cases, key=preference):
        laws = request_key(case.request.get("inputs") or case.request["input"])
        if case.outcome.causes and laws not in seen:
            seen.add(laws)
            yield case


def _leave_unexplained(group: Group) -> None:
    if group.status == "degraded":
        group.causes = (_LOST_DIGITS,)
    elif group.status == "fail" and group.examples[0].size.work < _ENOUGH_WORK:
        # The smallest sizes are often special cases in a code, with faults of their own.
        larger = next(_candidates(group), None)
        if larger and larger.size.work >= _ENOUGH_WORK:
            group.examples.append(larger)
