"""The audit's task for a `ScalarQuantity`: given "inputs" and a "polynomial", the reply has its "value"."""

import math
from collections.abc import Iterator, Sequence

from hypothesis import strategies as st

from uqverify.checks.core.comparison import BEYOND_FLOAT64
from uqverify.checks.core.diagnosis import diagnose
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.replies import numbers
from uqverify.checks.protocol.requests import MIXED, Reply, Request, polynomial, problem_of
from uqverify.checks.protocol.task import Outcome, Task, outcome_of
from uqverify.checks.scalar import HYPOTHESES, ScalarEvidence, ScalarQuantity


class ScalarTask(Task):
    def __init__(self, quantity: ScalarQuantity) -> None:
        self.quantity, self.name = quantity, quantity.name

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        for pair in samples.pairs(family):
            yield {"inputs": pair, "polynomial": polynomial({(1, 0): 1, (1, 1): 2, (0, 2): -3})}
        if family == MIXED:
            return
        for law in samples.ordinary(family) + samples.extreme(family):
            yield {"inputs": [law], "polynomial": polynomial({(1,): 1})}

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return strategies.responses(families, inputs=2, degree=2)

    def obstacle(self, request: Request) -> str | None:
        return None if self.quantity.compared(problem_of(request), math.nan).is_decidable else BEYOND_FLOAT64

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        problem, observed = problem_of(request), float(numbers(reply, "value", []))
        comparison = self.quantity.compared(problem, observed).to_digits(digits)
        if comparison.expected.kind == "undefined":
            return Outcome("skipped", reason=f"it is undefined: {comparison.expected.reason}")
        evidence = ScalarEvidence(self.quantity, problem, comparison)
        return outcome_of([comparison], "the values", lambda: diagnose(evidence, HYPOTHESES))
