"""The kinds of model behind one interface, and the task that a worker does with them."""

import inspect
import math
import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from uqverify.arithmetic.elementwise import FloatProgram
from uqverify.errors import InputError, InputWarning
from uqverify.runs.failures import FailedRun, HaltError

Floats: TypeAlias = NDArray[np.float64]

_MASKED = "the response is a masked value, which is not a number"


class Identified(ABC):
    """A model that says itself what it is made of."""

    @abstractmethod
    def identity(self) -> Any:
        """Something that changes whenever the results may."""


class Program(Identified):
    """A model outside Python."""

    @abstractmethod
    def run(self, point: dict[str, float], number: int, tag: str, notes: list[InputWarning]) -> float:
        """It raises `FailedRun`, and adds warnings to `notes`. Runs count from 1; `tag` is for `children.started`."""

    @abstractmethod
    def files_read(self) -> set[Path]:
        """The files whose contents are part of its identity."""

    @abstractmethod
    def place(self) -> int | None:
        """Which of several values is the result, counted from 1. It is None if there is only one."""


class Formula(FloatProgram):
    """A formula as a model. Stores know its runs by this class's module and name, so neither may change."""


@dataclass(frozen=True)
class Call:
    """A model and how it takes the inputs `names`. A program gets the `discrete` ones as integers if they are."""

    model: Any
    names: tuple[str, ...]
    style: str
    vectorized: bool = False
    discrete: frozenset[str] = frozenset()

    @classmethod
    def of(cls, model: Any, names: tuple[str, ...], vectorized: bool, discrete: frozenset[str]) -> "Call":
        if isinstance(model, Program):
            return cls(model, names, "program", False, discrete)
        if isinstance(model, Formula):
            return cls(model, names, "formula", True)
        return cls(model, names, _style(model, names), vectorized)

    def __call__(self, point: Sequence[Any], number: int, tag: str, notes: list[InputWarning]) -> Any:
        if self.style == "program":
            pairs = zip(self.names, point, strict=True)
            named = {k: int(x) if k in self.discrete and x.is_integer() else x for k, x in pairs}
            return self.model.run(named, number, tag, notes)
        if self.style == "names":
            return self.model(**dict(zip(self.names, point, strict=True)))
        return self.model(np.array(point)) if self.style == "array" else self.model(*point)


def _style(function: Callable[..., Any], names: tuple[str, ...]) -> str:
    """Pass the inputs by name if the names match, else in order, else as one array."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return "order"

    def accepts(*args: Any, **named: Any) -> bool:
        try:
            signature.bind(*args, **named)
        except TypeError:
            return False
        return True

    if accepts(**dict.fromkeys(names)) and (set(names) <= set(signature.parameters) or not accepts(*names)):
        return "names"
    if accepts(*names):
        return "order"
    if accepts(None):
        return "array"
    raise InputError(f"the response takes {signature}, but the inputs are {', '.join(names)}.")


class Batch(NamedTuple):
    """A task's values, and by position the failures that raised. A point that failed or was not run is nan."""

    values: Floats
    failures: dict[int, FailedRun]
    seconds: float
    notes: tuple[InputWarning, ...] = ()


def run_batch(call: Call, columns: Sequence[Floats], number: int, tag: str, strict: bool) -> Batch:
    """If `strict`, it stops at the first failure."""
    start, count = time.perf_counter(), len(columns[0])
    values, failures = np.full(count, math.nan), {}
    notes: list[InputWarning] = []
    with np.errstate(all="ignore"):
        if call.vectorized:
            arrays = columns if call.style == "formula" else [x.copy() for x in columns]
            try:
                results = call(arrays, number, tag, notes)
                values[:] = _as_floats(results, count)
                if np.ma.is_masked(results):
                    first = int(np.flatnonzero(np.ma.getmaskarray(results))[0])
                    failures[first] = FailedRun(_MASKED, mild=True)
            except (Exception, SystemExit) as error:
                failure = _failure(error)
                if count > 1:
                    failure.reason += f" (in one call on {count:,} points, of which this is the first)"
                failures[0] = failure
        else:
            for i, point in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
                try:
                    value = call(point, number + i, tag, notes)
                    if type(value) is not float:
                        if np.ma.is_masked(value):
                            raise FailedRun(_MASKED, mild=True)
                        value = _as_floats(value, 1)[0]
                    values[i] = value
                except (Exception, SystemExit) as error:
                    failures[i], value = _failure(error), math.nan
                if strict and not math.isfinite(value):
                    break
    return Batch(values, failures, time.perf_counter() - start, tuple(notes))


def _failure(error: BaseException) -> FailedRun:
    if isinstance(error, HaltError):
        raise error
    if isinstance(error, FailedRun):
        return error
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = "" if frame.filename == __file__ else f" ({frame.filename}, line {frame.lineno})"
    mild = isinstance(error, ArithmeticError | ValueError)
    return FailedRun(f"{type(error).__name__}: {error}{where}", mild, error)


def _unmasked(results: Any) -> Any:
    if isinstance(results, list | tuple):
        return [_unmasked(item) for item in results]
    if np.ma.is_masked(results):
        return np.where(np.ma.getmaskarray(results), math.nan, np.ma.getdata(results))
    return results


def _as_floats(results: Any, count: int) -> Floats:
    """A masked entry becomes nan: what lies under a mask is no result."""
    try:
        values = np.asarray(_unmasked(results))
        if results is not None and values.size == count and not np.iscomplexobj(values):
            return values.astype(float, copy=False).ravel()
    except (TypeError, ValueError):
        pass
    # Python gives a complex number for a root of a negative one.
    raise FailedRun("the response must return one real number for each point", isinstance(results, complex))
