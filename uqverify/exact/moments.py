"""Moments and statistics as labelled values, from any source of exact numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

from flint import ctx

from uqverify.arithmetic.balls import Expr, bits_for
from uqverify.arithmetic.numbers import ONE, ZERO, Lift, sign
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.errors import MissingMomentsError
from uqverify.exact.evaluation import (
    CLOSED_FORM_TERMS,
    PREDICTION_TERMS,
    cannot_divide_by,
    exactly,
    in_balls,
    label,
)
from uqverify.exact.oracle import MomentTable, Oracle, Scheme
from uqverify.exact.polynomial import Polynomial
from uqverify.model.problem import Problem

STATISTICS = {"mean": 1, "variance": 2, "std": 2, "skewness": 3, "kurtosis": 4}
"""Each statistic with the order of the moment behind it."""

Key = str | tuple[str, int]
Source = Callable[[Lift, int], MomentTable]
"""Gives the moments up to an order, in a lift's numbers."""


@dataclass(frozen=True)
class Conditional:
    """The statistics given `condition`, which fails with the probability `left_out`."""

    condition: str
    left_out: Value
    values: dict[str, Value]


@dataclass(frozen=True)
class ExactMoments:
    """Statistics by name, and raw and central moments by order, each a labelled `Value`.

    The attributes give the same as SymPy numbers: a Float if certified or estimated, and nan if undefined.
    Kurtosis is not excess. `conditional` is set where only a remote pole or domain edge leaves them undefined.
    """

    values: dict[str, Value]
    raw_values: tuple[Value, ...]
    central_values: tuple[Value, ...]
    conditional: Conditional | None = None

    @property
    def mean(self) -> Expr:
        return self.values["mean"].number

    @property
    def variance(self) -> Expr:
        return self.values["variance"].number

    @property
    def std(self) -> Expr:
        return self.values["std"].number

    @property
    def skewness(self) -> Expr:
        return self.values["skewness"].number

    @property
    def kurtosis(self) -> Expr:
        return self.values["kurtosis"].number

    @property
    def raw(self) -> tuple[Expr, ...]:
        return tuple(value.number for value in self.raw_values)

    @property
    def central(self) -> tuple[Expr, ...]:
        return tuple(value.number for value in self.central_values)


def predicted_statistics(polynomial: Polynomial, scheme: Scheme) -> dict[str, Value]:
    """What a correct implementation of the scheme gives, however few its nodes."""
    found = labelled_moments(
        polynomial.problem, lambda lift, n: Oracle(polynomial, lift).moments(n, scheme), 4, DIGITS, False
    )
    return {name: found[name] for name in STATISTICS}


def keys_of(order: int) -> list[Key]:
    """Everything that rests on the moment of that order and on none higher."""
    return [*(name for name, n in STATISTICS.items() if n == order), ("raw", order), ("central", order)]


def labelled_moments(
    problem: Problem, source: Source, order: int, digits: int, full: bool
) -> dict[Key, Value]:
    """Statistics and, if `full`, moments. Orders that a law's list of moments does not reach are undefined."""
    missing: dict[Key, Value] = {}
    while True:
        try:
            return missing | _best_values(problem, source, order, digits, full)
        except MissingMomentsError as error:
            if order == 1:
                raise
            missing |= dict.fromkeys(keys_of(order), Value.undefined(str(error)))
            order -= 1


def _best_values(problem: Problem, source: Source, order: int, digits: int, full: bool) -> dict[Key, Value]:
    def labelled(moments: MomentTable) -> dict[Key, Value]:
        values: dict[Key, Value] = dict(label_statistics(problem, moments, digits).items())
        for kind, numbers in moments._asdict().items() if full else ():
            values |= {(kind, n): label(problem, digits, number) for n, number in enumerate(numbers)}
        return values

    def closed(n: int) -> dict[Key, Value] | None:
        max_terms = CLOSED_FORM_TERMS if full else PREDICTION_TERMS
        return exactly(problem, lambda lift: labelled(source(lift, n)), max_terms)

    if (values := closed(order)) is not None:
        return values
    numbers = list(in_balls(lambda lift: dict(enumerate(chain(*source(lift, order)))), digits).values())
    with ctx.workprec(2 * bits_for(digits)):
        values = labelled(MomentTable(numbers[: order + 1], numbers[order + 1 :]))
    # The first moments may have short closed forms although the last has none.
    for n in range(1, min(order, 5) if full else 0):
        if (lower := closed(n)) is None:
            break
        values |= lower
    return values


def label_statistics(problem: Problem, moments: MomentTable, digits: int) -> dict[str, Value]:
    central = moments.central
    values = {"mean": label(problem, digits, moments.raw[1])}
    if len(central) < 3:
        return values
    proved = sign(central[2])
    variance = ZERO if proved == 0 else central[2]
    obstacle = cannot_divide_by(variance, problem)
    values["variance"] = label(problem, digits, variance)
    values["std"] = obstacle if obstacle and proved == -1 else label(problem, digits, ONE, variance)
    for name, n in (("skewness", 3), ("kurtosis", 4))[: len(central) - 3]:
        values[name] = obstacle or label(
            problem, digits, central[n] / variance**2, variance if n == 3 else None
        )
    return values
