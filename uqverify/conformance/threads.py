"""Lets other threads calculate while an audit waits for its subject. `arithmetic/threads` has the lock."""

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
    """A subject that starts under the lock.

    A fork changes the warning filters, and would inherit the half-closed pipes of another that is starting.
    """

    @contextmanager
    def started(self) -> Iterator[Pipes]:
        with ExitStack() as stack:
            with exclusive():
                pipes = stack.enter_context(super().started())
            yield pipes


class ThreadSafeConnection(Connection):
    """A connection that releases the lock while it waits for a reply."""

    def ask(self, request: Request) -> Answer:
        with released():
            return super().ask(request)


@contextmanager
def searching() -> Iterator[None]:
    """One search runs at a time, since each sets the process's warning filters and Hypothesis its random state."""
    with released(), _search_lock, exclusive():
        yield


def _renew_lock() -> None:
    """A forked child may inherit the lock from a thread that it does not have."""
    global _search_lock
    _search_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)
