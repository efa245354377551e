"""An audit among other threads: they calculate while it waits for its subject."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from uqverify.arithmetic.threads import exclusive, released
from uqverify.checks.protocol.requests import Request
from uqverify.conformance.subjects.channel import Pipes
from uqverify.conformance.subjects.connection import Answer, Connection
from uqverify.conformance.subjects.launch import Subject

_search_lock = threading.RLock()


class ThreadSafeSubject(Subject):
    """One starts at a time: a fork changes the warning filters, and would inherit another's half-closed pipes."""

    @contextmanager
    def started(self) -> Iterator[Pipes]:
        with ExitStack() as stack:
            with exclusive():
                pipes = stack.enter_context(super().started())
            yield pipes


class ThreadSafeConnection(Connection):
    def ask(self, request: Request) -> Answer:
        with released():
            return super().ask(request)


@contextmanager
def searching() -> Iterator[None]:
    """One search runs at a time, since each sets the process's warning filters and Hypothesis its random state."""
    with released(), _search_lock, exclusive():
        yield


def _renew_lock() -> None:
    global _search_lock
    _search_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)
