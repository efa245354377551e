"""An audit through two files, for a machine that cannot run uqverify. Nothing can be shrunk that way."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from uqverify import limits
from uqverify.checks.protocol.replies import parse_reply
from uqverify.checks.protocol.requests import Request, audited_families, describe, specs_of
from uqverify.checks.protocol.samples import ordinary
from uqverify.conformance import results
from uqverify.conformance.audit import DIGITS, Progress, Run
from uqverify.conformance.cases import fixed_requests, selection
from uqverify.conformance.findings import Audit
from uqverify.conformance.search import drawn
from uqverify.conformance.subjects.connection import Answer
from uqverify.conformance.tasks import TASKS
from uqverify.errors import InputError, about, unknown
from uqverify.files.text import read_text

_MISSING = Answer(None, "error", "the replies are missing", "the file has no reply with its id")
# Far beyond the scales that are ever asked for, and near enough to 1 that their powers are floats.
_SMALLEST, _LARGEST = 1e-20, 1e20


def requests_text(
    seed: int, thorough: bool, tasks: Iterable[str] | None, families: Iterable[str] | None
) -> str:
    """A request a line, as the program would get them."""
    tasks, families = selection(tasks, families)
    requests = fixed_requests(tasks, families, thorough)
    requests += [r for task in tasks for r in drawn(task, families, limits.whole(seed, "seed", 0), thorough)]
    return "".join(json.dumps({"id": n} | request) + "\n" for n, request in enumerate(requests, 1))


def _lines(path: Path) -> Iterator[tuple[int, Any, dict[str, Any]]]:
    """Each object with its line and its id."""
    seen: set[Any] = set()
    for line, text in enumerate(read_text(path).split("\n"), 1):
        if text.strip():
            try:
                found = parse_reply(text)
            except ValueError:
                raise InputError(f"line {line} is no JSON object: {text.strip()[:60]!r}.") from None
            ident = found.pop("id", None)
            if type(ident) not in (int, float):
                raise InputError(f"line {line} has no number as its id.")
            if ident in seen:
                raise InputError(f"line {line} has an id that came before.")
            seen.add(ident)
            yield line, ident, found


def _checked(line: int, request: Request) -> Request:
    with about(f"line {line}"):
        if not isinstance(request.get("task"), str) or request["task"] not in TASKS:
            raise unknown("task", request.get("task"), TASKS)
        task = TASKS[request["task"]]
        try:
            request = dict(_like({"task": task.name} | next(task.fixed("uniform", False)), request))
            _require_sizes(request)
            describe(request)
            if not task.can_judge(request):
                raise _FormError
        except _FormError:
            raise InputError("is not a request as uqverify writes them. Write the file again.") from None
    return request


class _FormError(Exception):
    """A request from a file is unlike those that its task makes."""


def _like(model: Any, value: Any) -> Any:
    """The value, if it has the keys and the types of the model. Other programs may have written 1.0 as 1."""
    if isinstance(model, dict) and isinstance(value, dict):
        if "family" in model and value.get("family") in list(audited_families()):
            model = ordinary(value["family"])[0]
        if model.keys() == value.keys():
            return {key: _like(part, value[key]) for key, part in model.items()}
    elif isinstance(model, list) and isinstance(value, list) and value:
        return [_like(model[0], entry) for entry in value]
    elif isinstance(model, float) and type(value) in (int, float):
        if value == 0 or _SMALLEST < abs(value) < _LARGEST:
            return float(value)
    elif isinstance(model, int | str) and type(value) is type(model):
        return value
    raise _FormError


def _require_sizes(request: Request) -> None:
    powers = [term["powers"] for term in request.get("polynomial", ())]
    lists = [request[name] for name in ("nodes", "shift", "scale") if isinstance(request.get(name), list)]
    if any(len(entries) != len(specs_of(request)) for entries in lists + powers):
        raise _FormError
    nodes = request.get("nodes", [])
    for count in nodes if isinstance(nodes, list) else [nodes]:
        limits.whole(count, "nodes", 1, "nodes")
    for name in request.keys() & {"order", "level"}:
        limits.whole(request[name], name, 0, "nodes")
    for power in (power for term in powers for power in term):
        limits.whole(power, "a power", 0, "degree")


def read_requests(path: Path) -> dict[Any, Request]:
    """By id."""
    with about(str(path)):
        asked = {ident: _checked(line, request) for line, ident, request in _lines(path)}
        if not asked:
            raise InputError("holds no request.")
    return asked


def audit_replies(
    requests: Path,
    replies: Path,
    thorough: bool = False,
    digits: int = DIGITS,
    baseline: Any = None,
    progress: Progress | None = None,
) -> Audit:
    """Replies may come in any order."""
    asked, answers = read_requests(requests), {}
    with about(str(replies)):
        for line, ident, reply in _lines(replies):
            if ident not in asked:
                raise InputError(f"line {line} has the id {ident}, which {requests} does not have.")
            answers[ident] = Answer.of(reply)
    run = Run(thorough, digits, baseline, progress)
    run.take(list(asked.values()), (answers.get(ident, _MISSING) for ident in asked))
    found = run.groups(str(replies))
    findings = [results.finding(g, run.baseline, json.dumps({"id": 1} | g.shown[0].request)) for g in found]
    return run.result(str(replies), found, findings)
