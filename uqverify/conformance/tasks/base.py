"""What every task provides, and the grading of a list of numbers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hypothesis import strategies as st

from uqverify.arithmetic.value import Value
from uqverify.checks.core.comparison import grade
from uqverify.checks.core.tolerances import GROSS, NOISE, kept_digits
from uqverify.checks.core.verdict import FAULTS, SEVERITY, Cause, Status
from uqverify.checks.protocol.requests import Reply, Request, Spec
from uqverify.conformance.findings import Discrepancy

NOT_FINITE = "the reply holds a NaN or an infinity"
_SHOWN = 3


@dataclass(frozen=True)
class Outcome:
    """Failures that look alike have one `symptom`. `figures` and `causes` are dear, and found only for a few."""

    status: Status
    symptom: str = ""
    reason: str = ""
    figures: Callable[[], Sequence[Discrepancy]] = tuple
    causes: Callable[[], Sequence[Cause]] | None = None


class Task(ABC):
    name: str
    examples = 8
    """How many the search draws."""

    @abstractmethod
    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        """Its part of the fixed battery, without the key "task"."""

    @abstractmethod
    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]: ...

    @abstractmethod
    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        """`digits` is how many the subject means to keep. Raises `MalformedError`."""

    def can_judge(self, request: Request) -> bool:
        """Whether a request from a file, which has the form of the task's own, also makes sense."""
        return True

    def obstacle(self, request: Request) -> str | None:
        """Why float64 cannot carry the request, if it cannot. A crash is then not the subject's fault."""
        return None

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        """The Gauss rules that a subject builds its reply on."""
        return []


class Number(NamedTuple):
    """`scale` is the size against which lost digits are counted. `exact` labels the expected value, on demand."""

    name: str
    observed: float
    expected: float
    allowance: float
    scale: float
    exact: Callable[[], Value]

    @property
    def error(self) -> float:
        return abs(self.observed - self.expected) if math.isfinite(self.observed) else math.inf

    @property
    def is_carried(self) -> bool:
        return math.isfinite(self.allowance + self.scale) and self.allowance < self.scale

    def widened(self, digits: int) -> "Number":
        arithmetic, last_place = kept_digits(digits)
        return self._replace(allowance=self.allowance * arithmetic + abs(self.expected) * last_place)

    @property
    def status(self) -> Status:
        return grade(self.error, self.allowance, self.scale) if self.is_carried else "skipped"

    @property
    def figure(self) -> Discrepancy:
        return Discrepancy(self.name, float(self.observed), self.exact())


def graded(numbers: Sequence[Number], what: str, causes: Callable[[], Sequence[Cause]] = tuple) -> Outcome:
    """`what` names them all, as in "the coefficients"."""
    judged = [number for number in numbers if number.is_carried]
    if not judged:
        return Outcome("skipped", reason="float64 cannot carry it: rounding may be as large as the answer")
    wrong = [number for number in judged if number.status in FAULTS]
    if not wrong:
        return Outcome("pass")
    wrong.sort(key=lambda n: (-SEVERITY.index(n.status), -min(n.error / n.scale, GROSS)))
    first = wrong[0]
    reason = f"{first.name} is {first.observed:.10g}, not {first.expected + 0.0:.10g}"
    if first.status == "degraded":
        reason = f"{first.name} is off by {first.error / first.scale:.1e} of its size"
    outcome = Outcome(first.status, "", reason, lambda: [number.figure for number in wrong[:_SHOWN]])
    if not math.isfinite(first.observed):
        return replace(outcome, symptom=NOT_FINITE, causes=lambda: causes() or [non_finite(first.name)])
    symptom = f"{what} {size_words(first.error / first.scale, first.status)}"
    return replace(outcome, symptom=symptom, causes=causes if first.error > NOISE * first.scale else None)


def size_words(share: float, status: Status) -> str:
    return "lose digits" if status == "degraded" else "are wrong" if share >= GROSS else "are slightly wrong"


def non_finite(what: str) -> Cause:
    return Cause("non-finite", f"The value of {what} is not finite. Look for an overflow, or for 0/0.")
