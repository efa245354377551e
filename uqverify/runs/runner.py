"""A model's values at points: saved ones are reused, new ones are saved, and failures are refused."""

import math
import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np

from uqverify.errors import InputWarning
from uqverify.runs.calls import Batch, Call, Floats
from uqverify.runs.dispatch import Dispatch
from uqverify.runs.failures import FailedRun, LabelWarning, RunError
from uqverify.runs.progress import Progress
from uqverify.runs.proof import Task
from uqverify.runs.store import Ledger, point_key
from uqverify.runs.watch import Watch

# Runs that are being saved are not wasted, so they go on past a failure, until the model looks broken.
MOST_FAILURES = 10


@dataclass
class Runner:
    """`tolerated` has the failures that a search has stepped back from, in words."""

    call: Call
    executor: Executor | None = None
    ledger: Ledger | None = None
    progress: Progress = field(default_factory=lambda: Progress(shown=False))
    tolerated: list[str] = field(default_factory=list)
    requested: int = 0

    def __post_init__(self) -> None:
        self.warned: dict[str, InputWarning] = {}
        watch = self.ledger.watch if self.ledger else Watch({})
        self.task = Task.of(self.call, watch, self.executor, bool(self.ledger and self.ledger.fingerprinted))

    def values(self, columns: Sequence[Floats], strict: bool = True) -> Floats:
        """Unless `strict`, a mild failure gives nan. The failure that is raised is the first in the points' order."""
        count = len(columns[0])
        if self.progress.done + count > self.progress.total:
            self.progress.expect(count)
        if self.ledger is None:
            return self._run(columns, [], strict)
        keys = [*map(point_key, zip(*(column.tolist() for column in columns), strict=True))]
        rows = {key: row for row, key in enumerate(keys)}
        fresh = self._confirm_labels(self.ledger, columns, rows, strict)
        known = self.ledger.saved(rows) | fresh
        missing = [key for key in rows if key not in known]
        self.progress.advance(reused=count - len(missing) - len(fresh))
        if missing:
            chosen = [rows[key] for key in missing]
            known.update(zip(missing, self._run([x[chosen] for x in columns], missing, strict), strict=True))
        return np.array([known[key] for key in keys], dtype=float)

    def _confirm_labels(
        self, ledger: Ledger, columns: Sequence[Floats], rows: dict[str, int], strict: bool
    ) -> dict[str, float]:
        """Runs that were read by label hold for reading by place only if the two agree. One new run shows that."""
        key = next(iter(ledger.read_by_label(rows)), None)
        if key is None:
            return {}
        value = float(self._run([x[[rows[key]]] for x in columns], [key], strict)[0])
        disagree = any(isinstance(note, LabelWarning) for note in self.warned.values())
        if math.isfinite(value):
            ledger.settle_labels(agree=not disagree)
        return {key: value}

    def _run(self, columns: Sequence[Floats], keys: list[str], strict: bool) -> Floats:
        count, kept = len(columns[0]), bool(self.ledger and self.ledger.lasting)
        values, failed = np.full(count, math.nan), dict[int, FailedRun | None]()
        refused, unsaved = list[int](), list[tuple[str, float]]()

        notes: list[InputWarning] = []

        def save() -> None:
            if self.ledger and unsaved:
                self.ledger.save(unsaved)
                unsaved.clear()
            while notes:
                note = notes.pop(0)
                if str(note) not in self.warned:
                    self.warned[str(note)] = note
                    warnings.warn(note, stacklevel=2)

        def take(start: int, batch: Batch) -> int:
            stop, finite = start + len(batch.values), np.isfinite(batch.values)
            values[start:stop] = batch.values
            notes.extend(batch.notes)
            if self.ledger:
                good = np.flatnonzero(finite).tolist()
                unsaved.extend((keys[start + i], float(batch.values[i])) for i in good)
            # A strict batch was not run past its first failure, and a failed call on arrays is one failure.
            for i in np.flatnonzero(~finite)[: 1 if strict or self.call.vectorized else None].tolist():
                failure = failed[start + i] = batch.failures.get(i)
                if strict or not (failure is None or failure.mild):
                    refused.append(start + i)
            self.progress.advance(len(batch.values))
            return min(refused) if len(refused) >= (MOST_FAILURES if kept else 1) else count

        def point(row: int) -> dict[str, float]:
            return {name: float(x[row]) for name, x in zip(self.call.names, columns, strict=True)}

        def where(row: int) -> str:
            pairs = point(row).items()
            if self.call.style == "formula":
                return ", ".join(f"{name} = {x:.6g}" for name, x in list(pairs)[:12])
            return ", ".join(f"{name} = {x!r}" for name, x in pairs)

        def words(row: int) -> str:
            if failure := failed[row]:
                return f"the run at {where(row)} failed: {failure.reason.rstrip('.')}."
            return f"the response is {values[row]} at {where(row)}."

        dispatch = Dispatch(
            self.task, columns, self.requested + 1, strict, bool(self.ledger), take, save, where
        )
        self.requested += count
        try:
            if self.executor is None:
                dispatch.here()
            else:
                dispatch.on(self.executor, self.progress.advance)
        finally:
            save()
        if refused:
            first, *others = sorted(set(refused))
            lines = [words(first)]
            if kept:
                lines += [f"Also, {words(row)}" for row in others[: MOST_FAILURES - 1]]
                lines.append("The finished runs are saved, and the same study runs only the rest.")
            error, failure = RunError("\n".join(lines)), failed[first]
            error.point = point(first)
            raise error from failure.cause if failure else None
        if self.call.style != "formula":
            self.tolerated += map(words, sorted(failed))
        return values
