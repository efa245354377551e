"""What the tasks on a distribution share: their laws, and how a reply is judged and explained."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.diagnosis import choose
from uqverify.checks.core.tolerances import FAR_TAIL, TAIL_RANGE
from uqverify.checks.core.verdict import FAULTS, Cause
from uqverify.checks.misreadings import misreadings
from uqverify.checks.protocol import samples
from uqverify.checks.protocol.replies import MalformedError, numbers
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of
from uqverify.checks.protocol.task import Outcome, Task, faults_among, outcome_of
from uqverify.errors import InputError
from uqverify.model.laws.base import Law

Columns = dict[str, Floats]
"""The lists of a reply, by their keys."""

# Any two values are those of some misread law.
_FEWEST_AS_EVIDENCE = 3


class TailValue(NamedTuple):
    """One number of a reply.

    Attributes
    ----------
    key
        The reply's list that holds it.
    upper, mass
        Where in the law it lies: whether above the median, and the true probability of the tail beyond it.
    """

    key: str
    upper: bool
    mass: float
    comparison: Comparison


def laws_to_ask(family: str) -> list[Spec]:
    if family == MIXED:
        return []
    everyday = samples.ordinary(family)
    return everyday + samples.extreme(family) + samples.overflowing(family) + samples.corners(family)


class DistributionTask(Task):
    """A function of one law, at a list of arguments. They run from the middle of the law outwards."""

    number_range = TAIL_RANGE
    arguments: str
    """The request's key for the list."""
    keys: tuple[str, ...]
    """The reply's keys. One of them is enough."""
    what: str
    """The numbers in words."""
    swapped: Cause
    """The cause if the lower tail was taken for the upper."""

    @abstractmethod
    def compared(self, law: Law, key: str, argument: float, observed: float, digits: int) -> TailValue:
        """One number of the reply, beside the right one."""

    @abstractmethod
    def tail_causes(self, law: Law, wrong: Sequence[TailValue]) -> Iterator[Cause]:
        """What explains all these wrong numbers, which are of one key and one tail, the nearest first."""

    def mirrored(self, request: Request, columns: Columns) -> tuple[Request, Columns]:
        """The request and the reply with the two tails exchanged."""
        first, second = self.keys
        return request, {(second if key == first else first): column for key, column in columns.items()}

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        count = len(request[self.arguments])
        columns = {key: numbers(reply, key, [count]) for key in self.keys if key in reply}
        if not columns:
            raise MalformedError("the reply has no " + " and no ".join(f'"{key}"' for key in self.keys))
        try:
            values = list(self._values(law_of(request["input"]), request, columns, digits))
        except InputError as refusal:
            return Outcome("skipped", reason=str(refusal).rstrip("."))
        comparisons = [value.comparison for value in values]
        return outcome_of(
            comparisons, self.what, lambda: choose(self._causes(request, columns, values, digits))
        )

    def _values(self, law: Law, request: Request, columns: Columns, digits: int) -> Iterator[TailValue]:
        for place, argument in enumerate(request[self.arguments]):
            for key, column in columns.items():
                yield self.compared(law, key, argument, float(column[place]), digits)

    def _causes(
        self, request: Request, columns: Columns, values: list[TailValue], digits: int
    ) -> Iterator[Cause]:
        law = law_of(request["input"])
        if any(value.mass > FAR_TAIL and value.comparison.status == "fail" for value in values):
            if self._is_right_in_the_bulk(law, *self.mirrored(request, columns), digits):
                yield self.swapped
            for misreading in misreadings([law]):
                if self._is_right_in_the_bulk(misreading.laws[0], request, columns, digits):
                    words = f"{misreading.instead_of([law])}. {misreading.advice}"
                    yield Cause(misreading.code, f"They are right for {words}")
            return
        # Each function may treat each tail in its own way, so the cause is that of the number which is shown.
        shown = faults_among([value.comparison for value in values])[0]
        lead = next(value for value in values if value.comparison is shown)
        alike = [value for value in values if (value.key, value.upper) == (lead.key, lead.upper)]
        wrong = [value for value in alike if value.comparison.status in FAULTS]
        yield from self.tail_causes(law, sorted(wrong, key=lambda value: -value.mass))

    def _is_right_in_the_bulk(self, law: Law, request: Request, columns: Columns, digits: int) -> bool:
        """The far tails may have a fault of their own, so wrong numbers there refute nothing."""
        right = 0
        try:
            for value in self._values(law, request, columns, digits):
                if value.mass > FAR_TAIL and value.comparison.status != "pass":
                    return False
                if value.comparison.status == "pass" and value.mass > 0:
                    right += 1
        except InputError:
            return False
        return right >= _FEWEST_AS_EVIDENCE
