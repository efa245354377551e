"""A program that runs an adapter's calls: another Python, R, or compiled C."""

import os
import subprocess
from collections.abc import Sequence
from typing import Any

from uqverify.checks.protocol.replies import parse_reply


class Relay:
    """The program gets a line for each call, and prints a line of JSON.

    It shares the log and the process group of the subject that starts it, so the audit ends both together.
    """

    def __init__(self, command: Sequence[str]) -> None:
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def exchange(self, line: str) -> dict[str, Any]:
        assert self._process.stdin and self._process.stdout  # noqa: PT018
        try:
            print(line, file=self._process.stdin, flush=True)
        except BrokenPipeError:
            self._end_likewise()
        reply = self._process.stdout.readline()
        if not reply:
            self._end_likewise()
        return parse_reply(reply)

    def _end_likewise(self) -> None:
        """End this process as the program ended, so that the audit sees the library's crash and starts anew."""
        status = self._process.wait()
        if status < 0:
            os.kill(os.getpid(), -status)
        os._exit(abs(status))
