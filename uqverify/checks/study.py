"""The papers' kind of study for any problem: each method at rising cost, with its errors."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

from uqverify import limits
from uqverify.arithmetic.summary import summary
from uqverify.checks.assessment import Error, Truth
from uqverify.errors import InputError, LimitError, unknown
from uqverify.model.problem import Problem
from uqverify.model.transform import with_polynomials
from uqverify.polynomials.indices import Basis
from uqverify.polynomials.smolyak import Smolyak
from uqverify.propagators import canonical, run_method
from uqverify.propagators.estimate import Estimate
from uqverify.propagators.response import running
from uqverify.quadrature.sparse import sparse_grid
from uqverify.runs.failures import HaltError, RunError
from uqverify.runs.store import PathLike, Store

Steps = Iterator[tuple[str, dict[str, Any], int]]
"""Settings in order of cost: a label, the options, and a bound on the runs."""

_SIZES = (2, 3, 5, 7, 9)
_ORDERS = (1, 2, 4, 6)
_MOST_TERMS = 1_500
_CONVERGED = 1e-12


def _tensor(problem: Problem) -> Steps:
    return ((f"{m} nodes", {"nodes": m}, math.prod(law.cap(m) for law in problem.axes)) for m in _SIZES)


def _reduction(problem: Problem) -> Steps:
    return ((f"{m} nodes", {"nodes": m}, 1 + m * len(problem.axes)) for m in (3, 5, 9))


def _levels(problem: Problem) -> Steps:
    for level in (*_ORDERS, 8):
        yield (
            f"level {level}",
            {"level": level},
            len(sparse_grid(problem.axes, Smolyak.of(problem.axes, level))),
        )


def _projection(problem: Problem) -> Steps:
    for polynomials in ("own", "hermite")[: 1 + (with_polynomials(problem, "hermite").axes != problem.axes)]:
        for p in _ORDERS[polynomials == "hermite" :]:
            options = {"order": p, "basis": "total", "polynomials": polynomials}
            yield f"order {p}" + " He" * (polynomials == "hermite"), options, (p + 1) ** len(problem.axes)


def _regression(problem: Problem) -> Steps:
    sizes = {p: Basis.of(problem, p, "total").size for p in _ORDERS}
    return ((f"order {p}", {"order": p}, 2 * size) for p, size in sizes.items() if size <= _MOST_TERMS)


def _samples(problem: Problem) -> Steps:
    return (("seed 0", {"samples": 10**k}, 10**k) for k in range(2, 7))


def _sampled_projection(problem: Problem) -> Steps:
    return (("order 2", options | {"order": 2}, runs) for _, options, runs in _samples(problem))


def _once(problem: Problem) -> Steps:
    yield "", {}, 0


LADDERS: dict[str, Callable[[Problem], Steps]] = {
    "ffni": _tensor,
    "udr": _reduction,
    "sparse": _levels,
    "pce": _projection,
    "pce-sparse": _levels,
    "pce-regression": _regression,
    "srs": _regression,
    "pce-sampling": _sampled_projection,
    "mc": _samples,
    "lhs": _samples,
    "form": _once,
}
# Their statistics are those of a method above, or they choose their own size.
_ON_REQUEST = {
    "collocation": _tensor,
    "pce-rule": _projection,
    "sparse-collocation": _levels,
    "search": _once,
}


@dataclass(frozen=True)
class Entry:
    """One run of one method, or the reason for none. `cdf_error` is the largest over the levels."""

    method: str
    setting: str
    estimate: Estimate | None
    errors: dict[str, Error] = field(repr=False)
    cdf_error: Error | None = None
    reason: str | None = None
    failure: RunError | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Study:
    problem: Problem
    truth: Truth
    entries: tuple[Entry, ...]

    def __repr__(self) -> str:
        methods = dict.fromkeys(entry.method for entry in self.entries)
        return summary(self, [f"{len(self.entries)} entries", *methods])


def compare(
    problem: Problem,
    runs: int = 10_000,
    methods: Iterable[str] | None = None,
    *,
    executor: Executor | None = None,
    store: Store | PathLike | None = None,
    progress: bool = True,
) -> Study:
    """Run each method at rising sizes, until it has converged or one size needs more than `runs` runs.

    A failed run ends its method, and is that entry's reason. The keywords are those of `propagate`.

    >>> study = compare(Problem("x^3", {"x": "Normal(1, 1)"}), methods=["ffni"])
    >>> [(entry.estimate.runs, abs(entry.errors["std"].relative) < 1e-12) for entry in study.entries]
    [(2, False), (3, False), (5, True), (7, True)]
    """
    problem.require_numbers("compare")
    runs, ladders = limits.whole(runs, "runs"), LADDERS | _ON_REQUEST
    usual = [name for name in LADDERS if name != "form" or problem.levels]
    chosen = list(dict.fromkeys(map(canonical, [methods] if isinstance(methods, str) else methods or usual)))
    for method in (method for method in chosen if method not in ladders):
        raise unknown("method to compare", method, ladders)
    truth = Truth.of(problem)
    with running(problem, executor, store, progress):
        entries = tuple(
            entry for name in chosen for entry in _climb(problem, truth, name, ladders[name](problem), runs)
        )
    if problem.function is not None and not any(entry.estimate for entry in entries):
        for failure in filter(None, (entry.failure for entry in entries)):
            raise failure
    return Study(problem, truth, entries)


def _climb(problem: Problem, truth: Truth, method: str, steps: Steps, budget: int) -> Iterator[Entry]:
    entries: list[Entry] = []
    converged, setting = set(), ""
    try:
        for setting, options, runs in steps:
            if runs > budget and "level" in options:
                break
            if runs > budget or options.get("polynomials") in converged:
                continue
            estimate = run_method(problem, method, options)
            errors = truth.errors(estimate)
            at_levels = truth.cdf_errors(estimate)
            worst = (
                max(filter(None, at_levels), key=lambda e: abs(e.absolute), default=None)
                if all(at_levels)
                else None
            )
            entries.append(Entry(method, setting, estimate, errors, worst))
            if "kurtosis" in errors and all(
                abs(e.relative) <= max(e.floor, _CONVERGED) for e in errors.values()
            ):
                converged.add(options.get("polynomials"))
                if "polynomials" not in options:
                    break
    except HaltError:
        raise
    except RunError as error:
        entries.append(Entry(method, setting, None, {}, reason=str(error), failure=error))
    except InputError as error:
        if not (entries and isinstance(error, LimitError)):
            entries.append(Entry(method, setting, None, {}, reason=str(error)))
    yield from entries or [
        Entry(method, "", None, {}, reason=f"its smallest size needs more than {budget:,} runs")
    ]
