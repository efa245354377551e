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
_SHELL_STARTS = {
    "cat > reproducer.c ": "shell and C",
    "Rscript ": "shell and R",
    "cat > ": "shell",
    "printf ": "shell",
}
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
        printed = {float(text) for text in _NUMBER.findall(self.output)}
        rounded = {f"{number:.12e}" for number in printed}
        # Two close numbers may round apart.
        others = [value for value in values if f"{value:.12e}" not in rounded]
        return all(any(abs(value - x) <= 8 * math.ulp(value) < math.inf for x in printed) for value in others)


def language_of(reproducer: str) -> str | None:
    """Python, or what the lines of shell run. It is None for the bare request of an audit through files."""
    if reproducer.startswith("{"):
        return None
    for start, language in _SHELL_STARTS.items():
        if reproducer.startswith(start):
            return language
    return "Python"


def run_reproducer(reproducer: str, python: str | None = None, folder: str | None = None) -> Printout:
    """Run it in `folder`, or else in an empty one. `python` is the interpreter, if it is not this one."""
    with tempfile.TemporaryDirectory() as name:
        source, output, log = (
            Path(name, file) for file in ("reproducer", "reproducer.out", "reproducer.log")
        )
        source.write_text(reproducer + "\n", "utf-8")
        command = ["sh", str(source)]
        if language_of(reproducer) == "Python":
            command = [python or sys.executable, "-c", _PYTHON_RUNNER, str(source)]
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
