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
from typing import Any, NoReturn

from uqverify.conformance.subjects import serve
from uqverify.conformance.subjects.channel import Pipes
from uqverify.errors import InputError
from uqverify.runs import children


@contextmanager
def spawned(command: Sequence[str], folder: str | None = None) -> Iterator[Pipes]:
    """Run a program. It is ended with the context, and so are the processes that it started."""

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
    """Serve a Python object in a fork. A lambda, say, cannot be sent to a new process, but a fork has it."""
    child_requests, requests = os.pipe()
    replies, child_replies = os.pipe()
    log, child_log = os.pipe()
    parent = os.getpid()
    with warnings.catch_warnings():
        # The child never touches this process's threads or their locks.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child == 0:
        for end in (requests, replies, log):
            os.close(end)
        _serve_forked(subject, child_requests, child_replies, child_log, parent)
    for end in (child_requests, child_replies, child_log):
        os.close(end)
    exit_status: int | None = None

    def status(seconds: float) -> int | None:
        nonlocal exit_status
        deadline = time.monotonic() + seconds
        while exit_status is None:
            has_ended, wait_status = os.waitpid(child, os.WNOHANG)
            if has_ended:
                exit_status = os.waitstatus_to_exitcode(wait_status)
            elif time.monotonic() >= deadline:
                break
            time.sleep(0.002)
        return exit_status

    try:
        yield Pipes(os.fdopen(requests, "wb"), os.fdopen(replies, "rb"), os.fdopen(log, "rb"), status)
    finally:
        with suppress(OSError):
            os.killpg(child, signal.SIGKILL)
        if exit_status is None:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _serve_forked(subject: Any, requests: int, replies: int, log: int, parent: int) -> NoReturn:
    """The child's side. It leaves by `os._exit`, so that none of the parent's clean-up runs twice."""

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os.killpg(0, signal.SIGKILL)

    try:
        os.setsid()
        os.dup2(log, 1)
        os.dup2(log, 2)
        sys.stdout = sys.stderr = os.fdopen(log, "w", buffering=1)
        # The caller's filters, such as pytest's, would turn a subject's warnings into crashes.
        warnings.resetwarnings()
        threading.Thread(target=end_with_parent, daemon=True).start()
        serve.serve(serve.instance(subject), os.fdopen(requests, "rb"), os.fdopen(replies, "wb"))
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)
