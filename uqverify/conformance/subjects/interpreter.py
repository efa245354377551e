"""Another Python interpreter, in which a subject runs with the libraries that are installed there."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from typing import Any

from uqverify.conformance.adapters import standalone
from uqverify.conformance.adapters.calls import Request, ScriptedSubject
from uqverify.conformance.adapters.relay import Relay
from uqverify.conformance.subjects import serve
from uqverify.errors import InputError

_OLDEST = (3, 9)
_PROBE_SECONDS = 60
# Even Python 2 runs these, and so is told its version and not a syntax error.
_PRINT_VERSION = "import sys; print('Python %d %d' % sys.version_info[:2])"
_FIND_LIBRARY = "import importlib.util, sys; print(importlib.util.find_spec(sys.argv[1]) is not None)"


def interpreter(python: str | os.PathLike[str]) -> str:
    """The absolute path of a usable Python. Links stay, since a virtual environment's interpreter is one."""
    given = os.path.expanduser(os.fspath(python))
    if os.path.isdir(given):
        example = os.path.join(given, "bin", "python")
        raise InputError(f"--python {given} is a folder. Name the interpreter itself, such as {example}.")
    found = shutil.which(given)
    if not found:
        raise InputError(
            f"--python {given!r} is not found, or is not executable. Name an interpreter, such as env/bin/python."
        )
    path = os.path.abspath(found)
    match _last_line(path, _PRINT_VERSION).split():
        case ["Python", major, minor] if major.isdigit() and minor.isdigit():
            if (int(major), int(minor)) < _OLDEST:
                raise InputError(
                    f"--python {given} is Python {major}.{minor}, and {_OLDEST[0]}.{_OLDEST[1]} or later is needed. "
                    "A program in any version can speak the protocol itself, as a --command."
                )
            return path
    raise InputError(f"--python {given} does not run as a Python interpreter. For a program, use --command.")


def require_library(python: str, library: str, requirement: str) -> None:
    if _last_line(python, _FIND_LIBRARY, library) != "True":
        install = shlex.join([python, "-m", "pip", "install", *requirement.split()])
        raise InputError(f"{library} is not installed in {python}. Run: {install}")


def _last_line(python: str, code: str, *arguments: str) -> str:
    try:
        run = subprocess.run(
            [python, "-c", code, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PROBE_SECONDS,
            check=False,
        )
    except OSError as error:
        raise InputError(f"--python {python} cannot be started: {error.strerror}.") from None
    except subprocess.TimeoutExpired:
        raise InputError(f"--python {python} did not start in {_PROBE_SECONDS} s.") from None
    return run.stdout.decode("utf-8", "replace").strip().rpartition("\n")[2]


def subject_command(python: str, target: str) -> list[str]:
    """The command that serves a user's subject there."""
    return [python, standalone.__file__, "subject", target]


class AdapterElsewhere:
    """An adapter that translates requests here, and has its calls run by the other interpreter."""

    def __init__(self, adapter: ScriptedSubject, python: str) -> None:
        self._adapter = adapter
        self._relay = Relay([python, standalone.__file__, "scripts", *adapter.modules])
        self.versions = self._ask({"task": serve.ABOUT})["versions"]
        self.reproducer, self.documented = adapter.reproducer, adapter.documented

    def _ask(self, request: Request) -> dict[str, Any]:
        return self._relay.exchange(json.dumps({"id": 0} | request))

    def answer(self, request: Request) -> dict[str, Any] | None:
        call = self._adapter.translate(request)
        if call is None:
            return None
        fields = {"file": str(call.file), "imports": call.imports(), "expression": repr(call)}
        wrapper = self._adapter.wrapper
        return self._ask(
            {"task": "call", **fields, "wrapper": wrapper and [str(wrapper.file), wrapper.function]}
        )


def main() -> None:
    """Serve an adapter. The arguments are its target and the interpreter."""
    requests, replies = serve.private_pipes()
    target, python = sys.argv[1:]
    serve.serve(AdapterElsewhere(serve.load(target), python), requests, replies)
