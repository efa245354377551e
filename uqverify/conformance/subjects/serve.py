"""Speaks the protocol for a Python subject, in a process of its own. Run as a module, it takes the subject's name.

All but `load` also runs in interpreters that have no uqverify, from Python 3.9, and so uses only the standard library.
"""

from __future__ import annotations

import inspect
import json
import logging
import os
import sys
import traceback
import warnings
from collections.abc import Mapping
from importlib import import_module
from logging.handlers import BufferingHandler
from operator import attrgetter
from pathlib import Path
from typing import IO, Any

ABOUT, REPRODUCER, DOCUMENTED = "about", "reproducer", "documented"
"""Requests that only Python subjects get: for `versions`, `reproducer(request)` and `documented(request)`."""

# These are about the code's upkeep, and say nothing of a result.
_UPKEEP = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    ResourceWarning,
    SyntaxWarning,
)


def load(name: str) -> Any:
    """The object that `module:name` or `file.py:name` stands for. Without `:name`, it is the module."""
    from uqverify.runs import importing

    source, attribute = parts(name)
    importing.search_first(Path.cwd())
    with importing.from_present_text():
        is_file = source.endswith(".py")
        module = importing.import_file(Path(source).absolute()) if is_file else import_module(source)
    return attrgetter(attribute)(module) if attribute else module


def parts(name: str) -> tuple[str, str]:
    """The module or file, and the attribute, that a name stands for. A file's name may hold colons."""
    if name.endswith(".py") or ":" not in name:
        return name, ""
    source, _, attribute = name.rpartition(":")
    return source, attribute


def _method(subject: Any, name: str) -> Any:
    """The attribute, if it can be called. A package may well have a submodule named `sobol` or `polynomials`."""
    found = getattr(subject, name, None)
    return found if callable(found) else None


def answer(subject: Any, request: dict[str, Any]) -> Any:
    """The subject's reply: from its `answer`, else from its method for the task, else from calling it."""
    task = request["task"]
    if task == ABOUT:
        return {"versions": getattr(subject, "versions", {})}
    if task == REPRODUCER:
        return _reproducer(subject, request["request"])
    if task == DOCUMENTED:
        documented = _method(subject, DOCUMENTED)
        return {"text": documented(request["request"]) if documented else None}
    if method := _method(subject, "answer"):
        return _as_reply(method(request))
    if method := _method(subject, task):
        fields = {key: value for key, value in request.items() if key not in ("id", "task")}
        return _as_reply(method(**fields))
    if callable(subject):
        return _as_reply(subject(request))
    return {"unsupported": True}


def _answer_with_warnings(subject: Any, request: dict[str, Any]) -> Any:
    """The reply, with what the subject issued as a warning or logged as one while it answered."""
    log = BufferingHandler(capacity=sys.maxsize)
    log.setLevel(logging.WARNING)
    logging.root.addHandler(log)
    try:
        with warnings.catch_warnings(record=True) as caught:
            reply = answer(subject, request)
    finally:
        logging.root.removeHandler(log)
    texts = [f"{w.category.__name__}: {w.message}" for w in caught if not issubclass(w.category, _UPKEEP)]
    texts += [record.getMessage() for record in log.buffer]
    if not texts:
        return reply
    own = reply.get("warnings") or []
    if isinstance(own, str):
        own = [own]
    return {**reply, "warnings": [*own, *dict.fromkeys(texts)]}


def _reproducer(subject: Any, request: dict[str, Any]) -> dict[str, Any]:
    """The subject's own lines for a request, if it has any, and whether a method for the task answers it."""
    own = _method(subject, REPRODUCER)
    has_method = not _method(subject, "answer") and bool(_method(subject, request["task"]))
    return {"text": own(request) if own else None, "method": has_method}


def _as_reply(returned: Any) -> Any:
    if returned is None or returned is NotImplemented:
        return {"unsupported": True}
    if isinstance(returned, tuple) and len(returned) == 2:
        return {"nodes": returned[0], "weights": returned[1]}
    if isinstance(returned, Mapping):
        return returned
    return {"error": f"it returned a {type(returned).__name__}, not a dict"}


def _plain(value: Any) -> Any:
    """An array or a number of another library, as a list or a float that JSON can hold."""
    # NumPy's long double is its own `tolist`.
    if hasattr(value, "tolist") and type(listed := value.tolist()) is not type(value):
        return listed
    return [*value] if hasattr(value, "__len__") else float(value)


def serve(subject: Any, requests: IO[bytes], replies: IO[bytes]) -> None:
    """Reply to each line of `requests`. An exception in the subject is a reply too."""
    for line in requests:
        request = json.loads(line)
        ident = {"id": request["id"]}
        try:
            text = json.dumps({**_answer_with_warnings(subject, request), **ident}, default=_plain)
        except NotImplementedError:
            text = json.dumps({"unsupported": True, **ident})
        except Exception as error:
            text = json.dumps(
                {"error": f"{type(error).__name__}: {error}", "traceback": _own_frames(error), **ident}
            )
        replies.write(text.encode() + b"\n")
        replies.flush()


def _own_frames(error: Exception) -> str:
    """The traceback, without the frames of this file that lead to the subject."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals is globals():
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))


def instance(subject: Any) -> Any:
    return subject() if inspect.isclass(subject) else subject


def private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """The protocol's pipes, moved to where the subject's own printing and reading cannot touch them."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def main() -> None:
    requests, replies = private_pipes()
    subject = instance(load(sys.argv[1]))
    # An adapter imports its library for this. The warning filters that the library then sets must stay, as for a user.
    getattr(subject, "versions", None)
    serve(subject, requests, replies)


if __name__ == "__main__":
    main()
