"""Runs a reproducer, and reads what it prints."""

import math
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from uqverify.checks.protocol.replies import parse_reply
from uqverify.checks.protocol.requests import Reply
from uqverify.runs import children

_SECONDS = 120
_NUMBER = re.compile(r"(?i)(?<![\w.])[-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|nan|inf)(?!\w)")
# Python shows an array with eight digits, so what the reproducer prints is written as JSON, with all of them.
_PYTHON_RUNNER = """
import json, os, sys
def plain(value):
    listed = value.tolist() if hasattr(value, "tolist") else value
    if type(listed) is not type(value):
        return listed
    return list(value) if hasattr(value, "__len__") else float(value)
def show(*values, **options):
    reply = values[0] if len(values) == 1 else None
    if isinstance(reply, tuple) and len(reply) == 2:
        reply = {"nodes": reply[0], "weights": reply[1]}
    if hasattr(reply, "keys"):
        values = ["\\n" + json.dumps(dict(reply), default=plain)]
    print(*values, **options)
sys.path.insert(0, os.getcwd())
with open(sys.argv[1], encoding="utf-8") as file:
    exec(compile(file.read(), "reproducer", "exec"), {"__name__": "__main__", "print": show})
"""


class NotRunnableError(Exception):
    """The message says why the reproducer could not be run to its end."""


class Printout(NamedTuple):
    """What came of running a reproducer."""

    status: int
    output: str
    log: str

    def reply(self) -> Reply | None:
        """The last line that is a JSON object."""
        for line in reversed(self.output.splitlines()):
            with suppress(ValueError):
                return parse_reply(line)
        return None

    def shows(self, values: list[float]) -> bool:
        """Whether each of the values was printed, to 13 digits."""
        printed = [float(text) for text in _NUMBER.findall(self.output)]
        return all(any(_is_same(value, number) for number in printed) for value in values)


def _is_same(value: float, number: float) -> bool:
    if math.isnan(value):
        return math.isnan(number)
    return f"{value:.12e}" == f"{number:.12e}" or abs(value - number) <= 8 * math.ulp(value) < math.inf


def language_of(reproducer: str) -> str | None:
    """Python, shell, C or R. It is None for the bare request that an audit through files gives."""
    if reproducer.startswith("{"):
        return None
    if re.match(r"(#.*\n)*(cat >|printf |Rscript |cc )", reproducer):
        return "shell"
    if re.search(r"(?m)^#include\b", reproducer):
        return "C"
    if re.search(r"(?m)^(library\(|[\w.]+ <- )", reproducer):
        return "R"
    return "Python"


def run_reproducer(reproducer: str, python: str | None = None, folder: str | None = None) -> Printout:
    """Run it in `folder`, or else in an empty one. `python` is the interpreter, if it is not this one."""
    with tempfile.TemporaryDirectory() as name:
        source, output, log = (
            Path(name, file) for file in ("reproducer", "reproducer.out", "reproducer.log")
        )
        source.write_text(reproducer + "\n", "utf-8")
        command = _command(reproducer, str(source), python or sys.executable)
        try:
            with (
                output.open("wb") as stdout,
                log.open("wb") as stderr,
                children.started(
                    command,
                    children.new_tag(),
                    cwd=folder or name,
                    stdin=subprocess.DEVNULL,
                    stdout=stdout,
                    stderr=stderr,
                ) as process,
            ):
                status = process.wait(_SECONDS)
        except subprocess.TimeoutExpired:
            raise NotRunnableError(f"its reproducer did not end in {_SECONDS} s") from None
        except OSError as error:
            raise NotRunnableError(f"its reproducer cannot be started: {error.strerror}") from None
        return Printout(status, output.read_text("utf-8", "replace"), log.read_text("utf-8", "replace"))


def _command(reproducer: str, file: str, python: str) -> list[str]:
    match language_of(reproducer):
        case "shell":
            return ["sh", file]
        case "R":
            return ["Rscript", file]
        case "C":
            # The libraries to link are in a comment, as the reader needs them too.
            libraries = " ".join(re.findall(r"(?<= )-l\w+", reproducer)) or "-lm"
            return ["sh", "-c", f'cc -x c "$0" -o "$0.exe" {libraries} && "$0.exe"', file]
    return [python, "-c", _PYTHON_RUNNER, file]
