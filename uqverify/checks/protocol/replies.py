"""Reads a subject's replies, which may hold anything."""

import json
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.protocol.requests import Reply

_SHOWN = 60
# No task needs more than four levels, and whatever walks a reply later may recurse.
_DEEPEST = 32
# C and Fortran print these, and JSON has no words for them. Quoted text is passed over, even if it never ends:
# else the search would start again at each quote in it.
_NOT_FINITE = re.compile(r'("(?:[^"\\]+|\\.)*"?)|([-+]?)\b(?:(nan)(?:\(\w*\))?|inf(?:inity)?)(?!\w)', re.I)


class MalformedError(Exception):
    """A reply is not what its task asks for."""


def read_json(text: str) -> Any:
    """An integer that no float holds is infinite. Python would refuse its digits, or take minutes over them."""
    return json.loads(text, parse_int=lambda digits: int(digits) if len(digits) < 309 else float(digits))


def parse_reply(text: str) -> dict[str, Any]:
    """Raises ValueError."""

    def spelled(match: re.Match[str]) -> str:
        return match[1] or ("NaN" if match[3] else "-" * (match[2] == "-") + "Infinity")

    try:
        try:
            reply = read_json(text)
        except ValueError:
            reply = read_json(_NOT_FINITE.sub(spelled, text))
    except RecursionError:
        raise ValueError("nested too deeply") from None
    if not isinstance(reply, dict):
        raise ValueError("not an object")
    level: list[Any] = [reply]
    for _ in range(_DEEPEST):
        inside = (x for part in level for x in (part.values() if isinstance(part, dict) else part))
        if not (level := [x for x in inside if isinstance(x, (dict, list))]):
            return reply
    raise ValueError("nested too deeply")


def quoted(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value)
    return repr(text[:_SHOWN] + "..." * (len(text) > _SHOWN))


def number(value: Any, what: str) -> float:
    """JSON has no NaN, so null stands for one. Text is taken, for programs that quote their digits."""
    try:
        if not isinstance(value, bool):
            return math.nan if value is None else float(value)
    except (TypeError, ValueError):
        pass
    raise MalformedError(f"{what} should be a number, and is {quoted(value)}")


def numbers(reply: Reply, key: str, shape: Sequence[int | None]) -> Floats:
    """An array of that shape, where None stands for any length but 0."""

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
