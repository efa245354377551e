"""Reduce a finding to the smallest requests that reproduce it in a new process."""

from collections.abc import Sequence

from uqverify.checks.core.verdict import FAULTS, Cause
from uqverify.checks.protocol.requests import Request, family_of
from uqverify.conformance.cases import Attempt, Case
from uqverify.conformance.grouping import Group, cause_codes, causes_of
from uqverify.conformance.subjects.channel import OUT_OF_TURN
from uqverify.conformance.subjects.connection import RAISES, Connection

HIDDEN_STATE = Cause(
    "hidden-state", "The same request passes at another time. Look for a cache, or an array changed in place."
)

_MOST_EXAMPLES = 8


def shrink(group: Group, cases: Sequence[Case], connection: Connection, attempt: Attempt) -> list[Request]:
    """Replace the group's examples by smaller ones, and return the requests that reproduce the first.

    `cases` has all of the audit's, in the order in which they were asked.
    """
    first = group.examples[0]
    earlier = [case.request for case in cases[: cases.index(first)]]
    if first.symptom == OUT_OF_TURN:
        # The fault may be a second reply to the request before.
        return [*earlier[-1:], first.request]
    if first.status == "error" and not first.symptom.startswith(RAISES):
        return [first.request]
    connection.restart()
    if attempt(first.request).status == "pass":
        group.causes = (HIDDEN_STATE, *group.causes)
        return _with_trigger(first, earlier, connection, attempt)
    _shrink_first_example(group, cases, attempt)
    for n, example in enumerate(group.examples[1:_MOST_EXAMPLES], 1):
        group.examples[n] = _bisected(example, cases, attempt)
    return [group.examples[0].request]


def _shrink_first_example(group: Group, cases: Sequence[Case], attempt: Attempt) -> None:
    """The causes were confirmed on the first example, so it gives way only to one that confirms them too."""
    first = group.examples[0]
    alike = [case for case in group.cases if (case.family, case.symptom) == (first.family, first.symptom)]
    start = min([first, *alike], key=lambda case: (case.size.inputs, case.size.work))
    smaller = _bisected(start, cases, attempt)
    if smaller is first:
        return
    if group.causes and group.status != "degraded":
        causes = causes_of(smaller)
        if cause_codes(causes) != cause_codes(group.causes):
            return
        group.causes = causes
    group.examples[0] = smaller


def _bisected(case: Case, known: Sequence[Case], attempt: Attempt) -> Case:
    """The case with the fewest nodes, or the lowest order, that fails in the same way.

    The bisection starts from the largest smaller case among the `known` ones.
    """
    field = "nodes" if "nodes" in case.request else "order"
    size = case.request.get(field)
    if not isinstance(size, int) or "rule" in case.request or "inputs" in case.request:
        return case
    sizes = [other.request[field] for other in known if other.request | {field: size} == case.request]
    low = max((other for other in sizes if other < size), default=0)
    while case.request[field] - low > 1:
        middle = attempt(case.request | {field: (low + case.request[field]) // 2})
        if (middle.status, middle.symptom) == (case.status, case.symptom):
            case = middle
        else:
            low = middle.request[field]
    return case


def _with_trigger(
    case: Case, earlier: Sequence[Request], connection: Connection, attempt: Attempt
) -> list[Request]:
    """The case's request, after one that makes it fail in a new process, if one is found.

    The candidates are the request itself, the first like it, and the last before it.
    """
    nodes = case.request.get("nodes")
    same_size = [r for r in earlier if r["task"] == case.task and r.get("nodes") == nodes]
    same_family = [r for r in same_size if family_of(r) == case.family]
    for trigger in (case.request, *same_family[:1], *same_size[:1], *earlier[-1:]):
        connection.restart()
        attempt(trigger)
        if attempt(case.request).status in FAULTS:
            return [trigger, case.request]
    return [case.request]
