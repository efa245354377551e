"""Reads a subject's replies, which may hold anything."""

import json
import math
import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.protocol.requests import Reply

_SHOWN = 60
_LONGEST_WARNING = 300
# No task needs more than four levels, and whatever walks a reply later may recurse.
_DEEPEST = 32
# C and Fortran print these, and JSON has no words for them. Quoted text is passed over, even if it never ends:
# else the search would start again at each quote in it.
_NOT_FINITE = re.compile(r'("(?:[^"\\]+|\\.)*"?)|([-+]?)\b(?:(nan)(?:\(\w*\))?|inf(?:inity)?)(?!\w)', re.I)


class MalformedError(Exception):
    """A reply is not what its task asks for."""


def read_json(text: str) -> Any:
    """Parse JSON. An integer that no float holds is infinite, since Python may take minutes over its digits."""
    return json.loads(text, parse_int=lambda digits: int(digits) if len(digits) < 309 else float(digits))


def parse_reply(text: str) -> dict[str, Any]:
    """The JSON object in a line, with C's and Fortran's words for NaN and infinity. Raises ValueError."""
    try:
        try:
            reply = read_json(text)
        except ValueError:
            reply = read_json(_NOT_FINITE.sub(_json_spelling, text))
    except RecursionError:
        raise ValueError("nested too deeply") from None
    if not isinstance(reply, dict):
        raise ValueError("not an object")
    _require_shallow(reply)
    return reply


def _json_spelling(match: re.Match[str]) -> str:
    quoted_text, sign, nan = match.groups()
    if quoted_text:
        return quoted_text
    if nan:
        return "NaN"
    return "-Infinity" if sign == "-" else "Infinity"


def _require_shallow(reply: dict[str, Any]) -> None:
    level: list[Any] = [reply]
    for _ in range(_DEEPEST):
        entries = (part.values() if isinstance(part, dict) else part for part in level)
        level = [entry for entry in chain.from_iterable(entries) if isinstance(entry, (dict, list))]
    if level:
        raise ValueError("nested too deeply")


def quoted(value: Any) -> str:
    """The start of a part of a reply, for a message."""
    text = value if isinstance(value, str) else json.dumps(value)
    if len(text) > _SHOWN:
        text = text[:_SHOWN] + "..."
    return repr(text)


def number(value: Any, what: str) -> float:
    """A number of a reply. Null stands for NaN, and text is taken, for programs that quote their digits."""
    try:
        if not isinstance(value, bool):
            return math.nan if value is None else float(value)
    except (TypeError, ValueError):
        pass
    raise MalformedError(f"{what} should be a number, and is {quoted(value)}")


def numbers(reply: Reply, key: str, shape: Sequence[int | None]) -> Floats:
    """The reply's `key` as an array of that shape, where None stands for any length but 0."""

    def read(value: Any, sizes: Sequence[int | None]) -> Any:
        if not sizes:
            return number(value, f'an entry of "{key}"')
        if not isinstance(value, list) or not value or sizes[0] not in (None, len(value)):
            kind = f"{sizes[0] or 'some'} {'lists' if sizes[1:] else 'numbers'}"
            found = f"a list of {len(value)}" if isinstance(value, list) else quoted(value)
            raise MalformedError(f'"{key}" has {found} where a list of {kind} belongs')
        return [read(item, sizes[1:]) for item in value]

    if key not in reply:
        raise MalformedError(f'the reply has no "{key}"')
    return np.array(read(reply[key], shape))


def warnings_of(reply: Reply) -> tuple[str, ...]:
    """The distinct texts in the reply's "warnings", each on one line. R and Octave write a list of one as its entry."""
    given = reply.get("warnings")
    entries = given if isinstance(given, list) else [given]
    texts = (" ".join(entry.split())[:_LONGEST_WARNING] for entry in entries if isinstance(entry, str))
    return tuple(dict.fromkeys(text for text in texts if text))
