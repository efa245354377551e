"""An executor on local processes, which stop at once when the work is abandoned."""

import multiprocessing
import os
import signal
import threading
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from uqverify.runs import children

# A worker that dies halfway through a reply would hang its pool, so it is ended inside a task if it has one.
_between_tasks = threading.Lock()
_SAFE_PATH, _OURS = "PYTHONSAFEPATH", "uqverify"


class _Pool(ProcessPoolExecutor):
    def submit(self, function: Callable[..., Any], /, *args: Any, **named: Any) -> Future[Any]:
        with _safe_path():
            future = super().submit(_task, function, args, named)
        # Before Python 3.12, a pool that loses a worker crashes on the futures that were cancelled.
        vars(future)["set_exception"] = partial(_fail, weakref.ref(future))
        return future


@contextmanager
def _safe_path() -> Iterator[None]:
    """A Python that starts inside does not take a `signal.py` in the current folder for its own module."""
    if _SAFE_PATH in os.environ:
        yield
        return
    os.environ[_SAFE_PATH] = _OURS
    try:
        yield
    finally:
        del os.environ[_SAFE_PATH]


def _fail(reference: Callable[[], Any], error: BaseException) -> None:
    with suppress(InvalidStateError):
        Future.set_exception(reference(), error)


def _task(function: Callable[..., Any], args: tuple[Any, ...], named: dict[str, Any]) -> Any:
    _between_tasks.release()
    try:
        return function(*args, **named)
    finally:
        _between_tasks.acquire()


@contextmanager
def local_processes(jobs: int) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    with _safe_path():
        pool = _Pool(jobs, context, _start_worker, (lifeline,))
    try:
        yield pool
    except BaseException:
        held.close()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
        held.close()
        lifeline.close()


def _start_worker(lifeline: Any) -> None:
    """A worker ends when its lifeline closes: by the parent's choice, or by its death."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        _between_tasks.acquire(timeout=0.5)
        children.exit_now()

    # A driver's script must still find its neighbours.
    if os.environ.get(_SAFE_PATH) == _OURS:
        del os.environ[_SAFE_PATH]
    # Ctrl-C is the parent's to handle. Unlike SIG_IGN, a handler is not inherited by programs.
    signal.signal(signal.SIGINT, lambda *_: None)
    # Standard output belongs to the parent's report.
    os.dup2(2, 1)
    _between_tasks.acquire()
    threading.Thread(target=watch, daemon=True).start()
