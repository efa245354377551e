"""One thread calculates at a time.

FLINT and mpmath each have one working precision for the whole process, and SymPy changes mpmath's as it goes.
So every public call holds one lock, and gives it up while it waits for the user's model or subject.
"""

import functools
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

__all__ = ["exclusive", "exclusive_cached_property", "released"]

# An RLock knows its owner, wherever Ctrl-C may strike.
_lock: Any = threading.RLock()


@contextmanager
def exclusive() -> Iterator[None]:
    """Inside, no other thread calculates. It may be nested, and serves as a decorator too."""
    if _lock._is_owned():
        yield
        return
    try:
        _lock.acquire()
        yield
    finally:
        if _lock._is_owned():
            _lock.release()


@contextmanager
def released() -> Iterator[None]:
    """Inside, other threads may calculate. Do not enter it with a changed precision, or from a cached property."""
    if not _lock._is_owned():
        yield
        return
    _lock.release()
    try:
        yield
    finally:
        _lock.acquire()


if TYPE_CHECKING:
    from functools import cached_property as exclusive_cached_property
else:

    class exclusive_cached_property(functools.cached_property):
        """A cached property that users reach directly. Our lock must come before the one of Python 3.11's own."""

        def __get__(self, instance, owner=None):
            with exclusive():
                return super().__get__(instance, owner)


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    # A fork waits its turn, or the child would keep another thread's precision, and the locks that it holds.
    os.register_at_fork(
        before=lambda: _lock.acquire(), after_in_parent=lambda: _lock.release(), after_in_child=_renew_lock
    )
