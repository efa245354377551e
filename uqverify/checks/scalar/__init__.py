"""A quantity that is one number of a problem. Another package subclasses `ScalarQuantity` to add one.

It then works in `exact --quantity NAME`, in `check NAME --value X`, and as the audit's task NAME.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from uqverify.arithmetic.numerals import to_numeral
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.checks.alternatives import mistaken_problems
from uqverify.checks.core.comparison import (
    BEYOND_FLOAT64,
    Comparison,
    estimate_notes,
    own_criterion,
    too_vague,
)
from uqverify.checks.core.criterion import by_own_criterion
from uqverify.checks.core.diagnosis import diagnose, lost_digits, unexplained
from uqverify.checks.core.precision import half_unit, may_be_rounded, measure, printing_error
from uqverify.checks.core.verdict import Cause, Judged, NumberCheck
from uqverify.errors import InputError, about
from uqverify.model.problem import Problem


class ScalarQuantity(ABC):
    """What a number should be, how much rounding it may hold, and the mistakes that people make in it.

    Parameters
    ----------
    name : str
        That of its entry point.
    """

    def __init__(self, name: str) -> None:
        self.name = name

    @abstractmethod
    def expected(self, problem: Problem, digits: int) -> Value:
        """The true value, labelled, to that many digits."""

    @abstractmethod
    def rounding(self, problem: Problem) -> float:
        """How far from it a correct float64 code may be."""

    def unit(self, problem: Problem) -> float:
        """The size against which an error counts if the value itself is smaller, as the std is for a mean."""
        return 0.0

    def mistakes(self, problem: Problem) -> Iterable[tuple[Cause, float]]:
        """Each known mistake, with the number that it gives. Misread laws are tried for every quantity."""
        return ()

    def compared(self, problem: Problem, observed: float, printing: float = 0.0) -> Comparison:
        """A number beside the true one. `printing` is the error of the digits with which it was written."""
        expected = self.expected(problem, DIGITS)
        return Comparison.of(
            self.name, observed, expected, self.rounding(problem), self.unit(problem), printing
        )


class ScalarEvidence(NamedTuple):
    quantity: ScalarQuantity
    problem: Problem
    comparison: Comparison


def own_mistakes(evidence: ScalarEvidence) -> Iterator[Cause]:
    for cause, value in evidence.quantity.mistakes(evidence.problem):
        if evidence.comparison.is_given_by(value):
            yield cause


def other_problem(evidence: ScalarEvidence) -> Iterator[Cause]:
    for code, problem, words in mistaken_problems(evidence.problem):
        with suppress(InputError):
            if evidence.comparison.is_given_by(float(evidence.quantity.expected(problem, DIGITS))):
                yield Cause(code, f"It is right for {words}")


HYPOTHESES = (own_mistakes, other_problem)


@dataclass(frozen=True, kw_only=True)
class ScalarVerdict(Judged):
    problem: Problem
    checks: tuple[NumberCheck, ...]


def check_scalar(
    quantity: ScalarQuantity, problem: Problem, value: Any, rtol: float | None = None
) -> ScalarVerdict:
    """Judge a number to the digits that it shows, or by the user's `rtol`, and name the cause if it is wrong."""
    verdict = _by_allowance(quantity, problem, value)
    if rtol is None:
        return verdict
    check = by_own_criterion(verdict.checks[0], quantity.unit(problem), rtol)
    return replace(verdict, checks=(check,), notes=(*verdict.notes, own_criterion(rtol)))


def _by_allowance(quantity: ScalarQuantity, problem: Problem, value: Any) -> ScalarVerdict:
    problem.require_numbers("a check")
    with about("value"):
        numeral = to_numeral(value)
    (column,) = measure([[numeral]], padded=True)
    printing = printing_error(numeral, column, quantity.unit(problem))
    comparison = quantity.compared(problem, float(column.values[0]), printing)
    check = NumberCheck(
        name=quantity.name,
        status=comparison.status,
        observed=comparison.observed,
        expected=comparison.expected,
        allowance=comparison.allowance,
    )
    if not comparison.is_decidable:
        reason = (
            f"it is undefined: {check.expected.reason}"
            if check.expected.kind == "undefined"
            else BEYOND_FLOAT64
        )
        raise InputError(f"nothing could be checked: {reason}")
    if comparison.is_inconclusive:
        raise InputError(f"nothing could be checked: {too_vague(check.expected)}")
    notes = tuple(estimate_notes({check.name: check.expected}))
    if check.status == "pass":
        return ScalarVerdict(problem=problem, checks=(check,), notes=notes)

    is_rounded = (
        may_be_rounded([numeral]) and comparison.error <= half_unit(numeral) + comparison.allowance - printing
    )
    if not math.isfinite(check.observed):
        message = f"Your {quantity.name} is {check.observed}. Look for an overflow, or for 0/0."
        check = replace(check, causes=(Cause("non-finite", message),))
    elif not is_rounded and (causes := diagnose(ScalarEvidence(quantity, problem, comparison), HYPOTHESES)):
        check = replace(check, causes=causes)
    elif is_rounded or check.status == "degraded":
        check = replace(check, status="degraded", causes=(lost_digits(comparison),))
    else:
        check = replace(
            check, causes=unexplained(f"No known mistake or misread parameter gives your {quantity.name}.")
        )
    return ScalarVerdict(problem=problem, checks=(check,), notes=notes)
