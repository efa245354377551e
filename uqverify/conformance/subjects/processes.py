"""A subject in a process of its own, so that it can be ended."""

import os
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from uqverify.conformance.subjects import serve
from uqverify.conformance.subjects.channel import Pipes
from uqverify.errors import InputError
from uqverify.runs import children


@contextmanager
def spawned(command: Sequence[str], folder: str | None = None) -> Iterator[Pipes]:
    def status(seconds: float) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            return process.wait(seconds)
        return None

    streams: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    entered = False
    try:
        with children.started(command, children.new_tag(), cwd=folder, **streams) as process:
            assert process.stdin and process.stdout and process.stderr  # noqa: PT018
            entered = True
            yield Pipes(process.stdin, process.stdout, process.stderr, status)
    except OSError as error:
        if entered:
            raise
        raise InputError(f"{command[0]} cannot be started: {error.strerror}.") from None


@contextmanager
def forked(subject: Any) -> Iterator[Pipes]:
    """An object such as a lambda cannot be sent to a new process, but a fork has it already."""
    (asked, ask), (hear, reply), (read_log, log), parent = os.pipe(), os.pipe(), os.pipe(), os.getpid()
    with warnings.catch_warnings():
        # The child never touches this process's threads or their locks.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    for end in (asked, reply, log) if child else (ask, hear, read_log):
        os.close(end)
    if not child:
        _serve_forked(subject, asked, reply, log, parent)
    ended: list[int] = []

    def status(seconds: float) -> int | None:
        deadline = time.monotonic() + seconds
        while not ended:
            if (found := os.waitpid(child, os.WNOHANG))[0]:
                ended.append(os.waitstatus_to_exitcode(found[1]))
            elif time.monotonic() >= deadline:
                return None
            time.sleep(0.002)
        return ended[0]

    try:
        yield Pipes(os.fdopen(ask, "wb"), os.fdopen(hear, "rb"), os.fdopen(read_log, "rb"), status)
    finally:
        with suppress(OSError):
            os.killpg(child, signal.SIGKILL)
        if not ended:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _serve_forked(subject: Any, asked: int, reply: int, log: int, parent: int) -> None:
    def outlive_nobody() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os.killpg(0, signal.SIGKILL)

    try:
        os.setsid()
        os.dup2(log, 1), os.dup2(log, 2)
        sys.stdout = sys.stderr = os.fdopen(log, "w", buffering=1)
        # The caller's filters, such as pytest's, would turn a subject's warnings into crashes.
        warnings.resetwarnings()
        threading.Thread(target=outlive_nobody, daemon=True).start()
        serve.serve(serve.instance(subject), os.fdopen(asked, "rb"), os.fdopen(reply, "wb"))
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)
