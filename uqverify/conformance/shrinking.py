"""The fewest requests that reproduce a finding in a new process."""

from collections.abc import Sequence

from uqverify.checks.core.verdict import FAULTS, Cause
from uqverify.checks.protocol.requests import Request, family_of
from uqverify.conformance.cases import Attempt, Case
from uqverify.conformance.grouping import Group
from uqverify.conformance.subjects.channel import OUT_OF_TURN
from uqverify.conformance.subjects.connection import RAISES, Connection

HIDDEN_STATE = Cause(
    "hidden-state", "The same request passes at another time. Look for a cache, or an array changed in place."
)


def shrink(group: Group, cases: Sequence[Case], connection: Connection, attempt: Attempt) -> list[Request]:
    """The requests that reproduce the group's first example. If it takes more than its own, the cause is hidden state.

    `cases` has all of the audit's, in the order in which they were asked.
    """
    first = group.examples[0]
    # An experiment comes after all of them.
    place = next((n for n, case in enumerate(cases) if case is first), len(cases))
    earlier = [case.request for case in cases[:place]]
    if first.symptom == OUT_OF_TURN:
        # The fault may be a second reply to the request before.
        return [*earlier[-1:], first.request]
    if first.status == "error" and not first.symptom.startswith(RAISES):
        return [first.request]
    connection.restart()
    if attempt(first.request).status != "pass":
        return [first.request]
    # An experiment changes one thing only if the subject has no memory.
    group.causes, group.boundary = (HIDDEN_STATE,), None
    return _with_trigger(first, earlier, connection, attempt)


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
