"""Ends an audit early when the subject raises an error on everything."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from uqverify.checks.protocol.requests import Request, family_of
from uqverify.conformance.subjects.connection import RAISES, Answer, Connection

_ERRORS_BEFORE_A_SURVEY = 5
_SURVEY_SECONDS = 4


class EverythingRaisesError(Exception):
    """No request of a survey got a reply.

    `errors` has the first of each task and family. `is_exhaustive` says whether every request was asked.
    """

    def __init__(self, errors: list[tuple[Request, Answer]], asked: int, is_exhaustive: bool) -> None:
        super().__init__(
            f"The audit stopped early: the subject raised an error on every request that it offers, among the "
            f"{asked:,} that were asked. The first error is: {errors[0][1].reason.rstrip('.')}."
        )
        self.errors, self.is_exhaustive = errors, is_exhaustive


def watched(answers: Iterable[Answer], requests: Sequence[Request], spare: Connection) -> Iterator[Answer]:
    """The answers. If they begin with nothing but errors, `spare` surveys the requests for one that works."""
    remaining, errors = iter(answers), 0
    for answer in remaining:
        yield answer
        if answer.reply is not None:
            break
        if answer.symptom.startswith(RAISES):
            errors += 1
        if errors == _ERRORS_BEFORE_A_SURVEY:
            with spare:
                _require_a_reply(spare, requests)
            break
    yield from remaining


def _require_a_reply(connection: Connection, requests: Sequence[Request]) -> None:
    """Ask until a reply comes. A subject that is slow to raise gets a few seconds, and a request of each task."""
    errors: dict[tuple[str, str], tuple[Request, Answer]] = {}
    unasked_tasks = {request["task"] for request in requests}
    deadline, asked = None, 0
    for request in _spread(requests):
        if deadline and not unasked_tasks and time.monotonic() > deadline:
            break
        answer = connection.ask(request)
        if answer.reply is not None:
            return
        if answer.status == "error":
            errors.setdefault((request["task"], family_of(request)), (request, answer))
        deadline = deadline or time.monotonic() + _SURVEY_SECONDS
        unasked_tasks.discard(request["task"])
        asked += 1
    if errors:
        raise EverythingRaisesError(list(errors.values()), asked, asked == len(requests))


def _spread(requests: Sequence[Request]) -> list[Request]:
    """The first request of every task and family, then the second of each, and so on, with the tasks in turn."""
    seen: Counter[tuple[str, str]] = Counter()
    families: dict[str, list[str]] = {}
    places = []
    for request in requests:
        task, family = request["task"], family_of(request)
        if not seen[task, family]:
            families.setdefault(task, []).append(family)
        places.append((seen[task, family], families[task].index(family)))
        seen[task, family] += 1
    return [requests[n] for n in sorted(range(len(requests)), key=places.__getitem__)]
