"""The fixed requests of an audit, and the verdict on one reply."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uqverify.checks.core.verdict import FAULTS
from uqverify.checks.misreadings import textbook_log_masses
from uqverify.checks.protocol.replies import MalformedError
from uqverify.checks.protocol.requests import MIXED, Request, audited_families, describe, family_of, laws_of
from uqverify.conformance.findings import NothingCheckedError
from uqverify.conformance.subjects.connection import Answer
from uqverify.conformance.tasks import TASKS
from uqverify.conformance.tasks.base import NOT_FINITE, Outcome
from uqverify.errors import unknown

OVERFLOWS = "the weight function's mass overflows float64"

_REPEATED_EVERY = 17


def key(request: Request) -> str:
    return json.dumps(request, sort_keys=True)


@dataclass(frozen=True)
class Case:
    request: Request
    outcome: Outcome

    @property
    def task(self) -> str:
        return str(self.request["task"])

    @cached_property
    def family(self) -> str:
        return family_of(self.request)

    @cached_property
    def words(self) -> str:
        return describe(self.request)

    @cached_property
    def size(self) -> tuple[int, int, int]:
        """Smaller is simpler."""
        request = self.request
        work = int(np.prod(request.get("nodes", 1))) + request.get("order", 0) + request.get("level", 0)
        return len(request.get("inputs", [0])), work, len(self.words)


def chosen(what: str, names: str | Iterable[str] | None, known: Iterable[str]) -> list[str]:
    """In the order of `known`; all of them if none is named."""
    choices = list(known)
    wanted = [
        str(name).lower().replace("-", "_")
        for name in ([names] if isinstance(names, str) else names or choices)
    ]
    for name in (name for name in wanted if name not in choices):
        raise unknown(what, name, choices)
    return [name for name in choices if name in wanted]


def selection(
    tasks: str | Iterable[str] | None, families: str | Iterable[str] | None
) -> tuple[list[str], list[str]]:
    return chosen("task", tasks, TASKS), chosen("family", families, [*audited_families(), MIXED])


def fixed_requests(tasks: Sequence[str], families: Sequence[str], thorough: bool) -> list[Request]:
    """Each once, task by task, with the Gauss rules that other tasks rest on. Then a few again, last first."""
    asked = [
        {"task": task} | r
        for task in tasks
        for family in families
        for r in TASKS[task].fixed(family, thorough)
    ]
    if not asked:
        raise NothingCheckedError(
            f"there is no request of {' or '.join(tasks)} for {' or '.join(families)}. Choose other families."
        )
    if "gauss_rule" in tasks:
        asked += [rule for request in asked for rule in rules_behind(request)]
    distinct = sorted(
        {key(request): request for request in asked}.values(), key=lambda r: tasks.index(r["task"])
    )
    return distinct + distinct[min(2, len(distinct) - 1) :: _REPEATED_EVERY][::-1]


def rules_behind(request: Request) -> list[Request]:
    return [
        {"task": "gauss_rule", "input": given, "nodes": n}
        for given, n in TASKS[request["task"]].rules(request)
    ]


def judged(request: Request, answer: Answer, digits: int, thorough: bool) -> Outcome:
    task = TASKS[request["task"]]
    outcome = Outcome(answer.status, answer.symptom, answer.reason)
    if answer.reply is not None:
        try:
            with np.errstate(all="ignore"):
                outcome = task.judge(request, answer.reply, digits)
        except MalformedError as error:
            return Outcome("error", "the replies do not have the form that the task asks for", str(error))
    raised = outcome.status == "error" and outcome.symptom.startswith(
        ("the subject raises", "the subject dies")
    )
    if outcome.status in FAULTS and (raised or outcome.symptom.endswith(NOT_FINITE)):
        if obstacle := task.obstacle(request):
            return Outcome("skipped", reason=obstacle)
        # Probabilities can be had without that mass, but the textbook route is no fault in an ordinary audit.
        if not thorough and any(textbook_log_masses([law])[0] > math.log(1e308) for law in laws_of(request)):
            return Outcome("skipped", OVERFLOWS, outcome.reason)
    return outcome
