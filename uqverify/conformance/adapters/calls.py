"""Calls into a library, recorded as data, so that a reproducer is the code that really ran.

What an adapter does with a library is a function in a stand-alone script, in `scripts/`. The reproducer is that
file, whole, followed by the call.
"""

import inspect
import pkgutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

Request = dict[str, Any]


class LibraryCall:
    """A call of the library's function or class with that full name. Its arguments may be calls too.

    >>> LibraryCall("math.hypot", 3, LibraryCall("math.sqrt", 16))
    hypot(3, sqrt(16))
    >>> _.run()
    5.0
    """

    def __init__(self, name: str, /, *arguments: Any, **named: Any) -> None:
        self.module, _, self.function = name.rpartition(".")
        self.arguments, self.named = arguments, named

    def run(self) -> Any:
        function = pkgutil.resolve_name(f"{self.module}:{self.function}")
        return function(*map(_evaluated, self.arguments), **{k: _evaluated(v) for k, v in self.named.items()})

    def __repr__(self) -> str:
        listed = [*map(repr, self.arguments), *(f"{key}={value!r}" for key, value in self.named.items())]
        return f"{self.function}({', '.join(listed)})"


def _evaluated(argument: Any) -> Any:
    if isinstance(argument, list):
        return [*map(_evaluated, argument)]
    return argument.run() if isinstance(argument, LibraryCall) else argument


def _calls_among(arguments: Sequence[Any]) -> Iterator[LibraryCall]:
    for argument in arguments:
        if isinstance(argument, list):
            yield from _calls_among(argument)
        elif isinstance(argument, LibraryCall):
            yield argument
            yield from _calls_among([*argument.arguments, *argument.named.values()])


class ScriptCall(LibraryCall):
    """A call of a function in a stand-alone script, which returns the reply to a request."""

    def __init__(self, function: Callable[..., Any], /, **named: Any) -> None:
        super().__init__(f"{function.__module__}.{function.__name__}", **named)
        self.file = Path(inspect.getfile(function))

    def reproducer(self) -> str:
        """A program that prints the reply, and needs only the library."""
        calls = _calls_among([*self.named.values()])
        imports = sorted({f"from {call.module} import {call.function}" for call in calls})
        return "\n".join([self.file.read_text("utf-8"), "", *imports, f"print({self!r})"])


class ScriptedSubject:
    """A subject that answers by scripts. `translate` gives the call for a request, or None if there is none.

    `documented` gives what the library's documentation says about a request that fails, with the source, or None.
    """

    def __init__(
        self,
        translate: Callable[[Request], ScriptCall | None],
        versions: dict[str, str],
        documented: Callable[[Request], str | None] | None = None,
    ) -> None:
        self.translate, self.versions, self.documented = translate, versions, documented

    def answer(self, request: Request) -> Any:
        call = self.translate(request)
        return call.run() if call else None

    def reproducer(self, request: Request) -> str | None:
        call = self.translate(request)
        return call.reproducer() if call else None


class RequestedPolynomial:
    """A request's polynomial, as a function of a row for each input. It prints as the same arithmetic."""

    def __init__(self, request: Request) -> None:
        axes = len(request["inputs"])
        self.shift, self.scale = request.get("shift", [0] * axes), request.get("scale", [1] * axes)
        self.terms = [
            (term["coefficient"], [(axis, k) for axis, k in enumerate(term["powers"]) if k])
            for term in request["polynomial"]
        ]

    def __call__(self, x: Sequence[Any]) -> Any:
        total: Any = 0
        for value, powers in self.terms:
            for axis, k in powers:
                value = value * ((x[axis] - self.shift[axis]) / self.scale[axis]) ** k
            total = total + value
        return total

    def _variable(self, axis: int) -> str:
        shift, scale = self.shift[axis], self.scale[axis]
        return f"x[{axis}]" if (shift, scale) == (0, 1) else f"((x[{axis}] - {shift!r}) / {scale!r})"

    def __repr__(self) -> str:
        terms = (
            " * ".join([repr(coefficient), *(f"{self._variable(axis)}**{k!r}" for axis, k in powers)])
            for coefficient, powers in self.terms
        )
        return f"lambda x: {' + '.join(terms)}"


def task_call(
    tasks: Mapping[str, tuple[Any, Sequence[str]]], request: Request, dist: LibraryCall
) -> ScriptCall | None:
    """The call of the task's function on `dist`, the request's polynomial `f` if any, and the fields named for it."""
    if request["task"] not in tasks:
        return None
    function, fields = tasks[request["task"]]
    arguments = {field: request[field] for field in fields}
    if "polynomial" in request:
        arguments["f"] = RequestedPolynomial(request)
    return ScriptCall(function, dist=dist, **arguments)
