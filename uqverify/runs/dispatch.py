"""Hand points to an executor, or run them here, and take each result as it arrives."""

import queue
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import dataclass

from uqverify.runs import children
from uqverify.runs.calls import Batch, Floats
from uqverify.runs.failures import HaltError
from uqverify.runs.proof import ModelJob, run_task

# A vectorized model's last bits may depend on its arrays' length, so that is the same for any executor.
ARRAY_POINTS = 2**14
_TASK_SECONDS, _MOST_POINTS, _MOST_TASKS = 0.05, 2**12, 2**11
_MOST_UNSAVED = 256


@dataclass
class Dispatch:
    """`take` gets each batch with its first position, and returns the position from which no more is wanted.

    `save` follows it at once, unless more batches are waiting: a slow disk must not fall behind the workers.
    Quick runs share a task, unless they go `singly`. Nothing else depends on the clock or on the workers.
    """

    task: ModelJob
    columns: Sequence[Floats]
    number: int
    strict: bool
    singly: bool
    take: Callable[[int, Batch], int]
    save: Callable[[], None]
    describe: Callable[[int], str]

    def __post_init__(self) -> None:
        self.next, self.end, self.tag = 0, len(self.columns[0]), children.new_tag()
        self.size = ARRAY_POINTS if self.task.call.vectorized else 1
        self.broken = False

    def here(self) -> None:
        while self.next < self.end:
            start, columns = self._cut()
            self._taken(start, self.task.run(columns, self.number + start, self.tag, self.strict))
            self.save()

    def on(self, executor: Executor, waiting: Callable[[], None]) -> None:
        pending: dict[Future[Batch], int] = {}
        arrived: queue.SimpleQueue[Future[Batch]] = queue.SimpleQueue()
        unsaved = 0
        try:
            # Tasks are kept in the order of their points, so the first is the earliest.
            while self.next < self.end or next(iter(pending.values()), self.end) < self.end:
                if self.next < self.end and len(pending) < _MOST_TASKS and arrived.empty():
                    start, columns = self._cut()
                    arguments = columns, self.number + start, self.tag, self.strict
                    try:
                        future = executor.submit(run_task, self.task, *arguments)
                    except Exception as error:
                        raise self._halt(error, next(iter(pending.values()), start)) from error
                    pending[future] = start
                    future.add_done_callback(arrived.put)
                    continue
                try:
                    future = arrived.get(timeout=0.5)
                except queue.Empty:
                    waiting()
                    continue
                try:
                    batch = future.result()
                except HaltError:
                    raise
                except Exception as error:
                    raise self._halt(error, pending[future]) from error
                self._taken(pending[future], batch)
                del pending[future]
                unsaved += 1
                if arrived.empty() or unsaved >= _MOST_UNSAVED:
                    self.save()
                    unsaved = 0
        finally:
            if pending:
                self._abandon(pending)

    def _cut(self) -> tuple[int, list[Floats]]:
        start, self.next = self.next, self.next + self.size
        return start, [column[start : self.next] for column in self.columns]

    def _taken(self, start: int, batch: Batch) -> None:
        self.end = min(self.end, self.take(start, batch))
        if not (self.singly or self.task.call.vectorized):
            fitting = len(batch.values) * _TASK_SECONDS / max(batch.seconds, 1e-9)
            self.size = max(1, min(int(fitting), 8 * len(batch.values), _MOST_POINTS))

    def _abandon(self, pending: dict[Future[Batch], int]) -> None:
        """Keep what has finished, and stop the rest."""
        finished = [f for f in pending if f.done() and not f.cancelled() and f.exception() is None]
        # A broken pool is failing its futures, and before Python 3.12 it trips over cancelled ones.
        if not self.broken:
            for future in pending:
                future.cancel()
        children.end(self.tag)
        for future in finished:
            self.take(pending[future], future.result())

    def _halt(self, error: Exception, position: int) -> HaltError:
        cause = f"{type(error).__name__}: {error}".rstrip(".: ")
        if "pickle" in cause.lower() or "local object" in cause:
            return HaltError(
                f"the model cannot be sent to the workers ({cause}). "
                "Define it at the top level of a module that they can import."
            )
        if isinstance(error, BrokenExecutor):
            self.broken = True
            return HaltError(f"a worker died. One of the unfinished runs was at {self.describe(position)}.")
        return HaltError(f"the workers could not finish the run at {self.describe(position)}: {cause}.")
