"""What an audit needs of a quantity: the requests to make, and the outcome of each reply."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from hypothesis import strategies as st

from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.tolerances import GROSS, NOISE, REQUEST_RANGE
from uqverify.checks.core.verdict import FAULTS, SEVERITY, Cause, Discrepancy, Status
from uqverify.checks.protocol.requests import Reply, Request, Spec

NOT_FINITE = "the reply holds a NaN or an infinity"
_MOST_SHOWN = 3


@dataclass(frozen=True)
class Outcome:
    """The verdict on one reply.

    Attributes
    ----------
    symptom
        Words that failures which look alike have in common.
    reason
        What is wrong with this one.
    figures, causes
        Functions, since both are costly and are asked for only in the few cases that are reported.
        `causes` is None where no search could be believed.
    error
        The largest relative error among the wrong numbers. It is infinite where none was measured.
    """

    status: Status
    symptom: str = ""
    reason: str = ""
    figures: Callable[[], Sequence[Discrepancy]] = tuple
    causes: Callable[[], Sequence[Cause]] | None = None
    error: float = math.inf


class Task(ABC):
    """One kind of request."""

    name: str
    position: float = math.inf
    """Tasks are asked in this order. Request files and baselines rest on it, so a new task comes last."""
    examples = 8
    """How many requests the search draws."""
    number_range = REQUEST_RANGE
    """The sizes that a request's numbers may have, apart from its laws' parameters."""

    @abstractmethod
    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        """Its part of the fixed cases, without the key "task"."""

    def corners(self, family: str) -> Iterator[Request]:
        """Further fixed cases, in which scale, offset and order are unusual together."""
        return iter(())

    @abstractmethod
    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        """Further requests for the search to draw."""

    @abstractmethod
    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        """The outcome for a subject that means to keep `digits` digits. Raises `MalformedError`."""

    def can_judge(self, request: Request) -> bool:
        """Whether a request from a file, which has the form of the task's own, also makes sense."""
        return True

    def obstacle(self, request: Request) -> str | None:
        """Why float64 cannot carry the request, if it cannot. A crash is then not the subject's fault."""
        return None

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        """The Gauss rules that a subject builds its reply on."""
        return []


def faults_among(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Those at fault, the worst first. Gross errors keep their order, so that the simplest number is shown."""
    wrong = [comparison for comparison in comparisons if comparison.status in FAULTS]
    return sorted(wrong, key=lambda c: (SEVERITY.index(c.status), min(c.relative_error, GROSS)), reverse=True)


def outcome_of(
    comparisons: Sequence[Comparison], what: str, causes: Callable[[], Sequence[Cause]] = tuple
) -> Outcome:
    """The outcome of a reply's numbers. `what` names them all, as in "the coefficients"."""
    if not any(comparison.is_decidable for comparison in comparisons):
        return Outcome("skipped", reason="float64 cannot carry it: rounding may be as large as the answer")
    wrong = faults_among(comparisons)
    if not wrong:
        return Outcome("pass")
    first = wrong[0]

    def figures() -> list[Discrepancy]:
        return [Discrepancy(c.name, float(c.observed), c.expected) for c in wrong[:_MOST_SHOWN]]

    reason = error_words(first.name, first.observed, first.target, first.relative_error, first.status)
    if not math.isfinite(first.observed):
        return Outcome("fail", NOT_FINITE, reason, figures, lambda: causes() or [non_finite(first.name)])
    symptom = f"{what} {size_words(first.relative_error, first.status)}"
    error = max(comparison.relative_error for comparison in wrong)
    return Outcome(
        first.status, symptom, reason, figures, causes if first.relative_error > NOISE else None, error
    )


def error_words(name: str, observed: float, expected: float, relative_error: float, status: Status) -> str:
    if status == "degraded":
        return f"{name} is off by {relative_error:.1e} of its size"
    return f"{name} is {observed:.10g}, not {expected + 0.0:.10g}"


def size_words(relative_error: float, status: Status) -> str:
    if status == "degraded":
        return "lose digits"
    return "are wrong" if relative_error >= GROSS else "are slightly wrong"


def non_finite(what: str) -> Cause:
    return Cause("non-finite", f"The value of {what} is not finite. Look for an overflow, or for 0/0.")
