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
from uqverify.runs.proof import ModelJob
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
        self.task = ModelJob.of(
            self.call, watch, self.executor, bool(self.ledger and self.ledger.fingerprinted)
        )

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
        """Run the model at every point. `keys` are the points' keys in the ledger."""
        results = _Results(self, columns, keys, strict)
        dispatch = Dispatch(
            self.task,
            columns,
            number=self.requested + 1,
            strict=strict,
            singly=self.ledger is not None,
            take=results.take,
            save=results.save,
            describe=results.point_text,
        )
        self.requested += len(columns[0])
        try:
            if self.executor is None:
                dispatch.here()
            else:
                dispatch.on(self.executor, self.progress.advance)
        finally:
            results.save()
        results.require_none_refused()
        if self.call.style != "formula":
            self.tolerated += map(results.failure_text, sorted(results.failures))
        return results.values


class _Results:
    """The values of one request for runs, as their batches arrive.

    `failures` has each row that gave no finite value, with the exception if there was one. Those that the
    study cannot go on without are `refused`.
    """

    def __init__(self, runner: Runner, columns: Sequence[Floats], keys: list[str], strict: bool) -> None:
        self.runner, self.columns, self.keys, self.strict = runner, columns, keys, strict
        self.are_kept = bool(runner.ledger and runner.ledger.lasting)
        self.values = np.full(len(columns[0]), math.nan)
        self.failures: dict[int, FailedRun | None] = {}
        self.refused: list[int] = []
        self.unsaved: list[tuple[str, float]] = []
        self.notes: list[InputWarning] = []

    def take(self, start: int, batch: Batch) -> int:
        """Record the batch that begins at row `start`, and return the row from which no more is wanted."""
        self.values[start : start + len(batch.values)] = batch.values
        self.notes += batch.notes
        finite = np.isfinite(batch.values)
        if self.runner.ledger:
            good = np.flatnonzero(finite).tolist()
            self.unsaved += [(self.keys[start + i], float(batch.values[i])) for i in good]
        failed = np.flatnonzero(~finite)
        # A strict batch was not run past its first failure, and a failed call on arrays is one failure.
        if self.strict or self.runner.call.vectorized:
            failed = failed[:1]
        for i in failed.tolist():
            failure = self.failures[start + i] = batch.failures.get(i)
            if self.strict or (failure is not None and not failure.mild):
                self.refused.append(start + i)
        self.runner.progress.advance(len(batch.values))
        most = MOST_FAILURES if self.are_kept else 1
        if len(self.refused) >= most:
            return min(self.refused)
        return len(self.values)

    def save(self) -> None:
        """Commit the new values, and give each new warning once."""
        if self.runner.ledger and self.unsaved:
            self.runner.ledger.save(self.unsaved)
            self.unsaved.clear()
        while self.notes:
            note = self.notes.pop(0)
            if str(note) not in self.runner.warned:
                self.runner.warned[str(note)] = note
                warnings.warn(note, stacklevel=2)

    def require_none_refused(self) -> None:
        if not self.refused:
            return
        first, *others = sorted(set(self.refused))
        lines = [self.failure_text(first)]
        if self.are_kept:
            lines += [f"Also, {self.failure_text(row)}" for row in others[: MOST_FAILURES - 1]]
            lines.append("The finished runs are saved, and the same study runs only the rest.")
        error = RunError("\n".join(lines))
        error.point = self.point(first)
        failure = self.failures[first]
        cause = failure.cause if failure else None
        raise error from cause

    def point(self, row: int) -> dict[str, float]:
        return {name: float(x[row]) for name, x in zip(self.runner.call.names, self.columns, strict=True)}

    def point_text(self, row: int) -> str:
        """A user's model gets every digit, so that the run can be repeated."""
        pairs = list(self.point(row).items())
        if self.runner.call.style == "formula":
            return ", ".join(f"{name} = {x:.6g}" for name, x in pairs[:12])
        return ", ".join(f"{name} = {x!r}" for name, x in pairs)

    def failure_text(self, row: int) -> str:
        if failure := self.failures[row]:
            return f"the run at {self.point_text(row)} failed: {failure.reason.rstrip('.')}."
        return f"the response is {self.values[row]} at {self.point_text(row)}."
