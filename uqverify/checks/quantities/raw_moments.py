"""A law's raw moments E[x^k], from the first on."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from flint import arb, ctx
from hypothesis import strategies as st

from uqverify.arithmetic.value import DIGITS, Value
from uqverify.checks.alternatives import mistaken_problems
from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.comparison import Comparison, all_pass
from uqverify.checks.core.diagnosis import diagnose
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.replies import numbers
from uqverify.checks.protocol.requests import MIXED, Reply, Request, law_of, problem_of
from uqverify.checks.protocol.task import Outcome, Task, outcome_of
from uqverify.exact.evaluation import in_balls
from uqverify.exact.truth import exact_mean
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem

# Any two moments are those of some misread law.
_FEWEST_AS_EVIDENCE = 3


def _compared(law: Law, observed: Sequence[float], digits: int) -> list[Comparison]:
    order = len(observed)
    with ctx.workprec(128):
        moments = in_balls(lambda lift: dict(enumerate(law.moments(order + 1, lift))), DIGITS)
        balls = [*map(arb, moments.values())]
        # An odd moment may vanish, so it is measured against its even neighbours.
        sizes = [float((balls[k - k % 2] * balls[k + k % 2]).sqrt()) for k in range(order + 1)]

    def label(k: int) -> Value:
        return exact_mean(Problem(f"x^{k}", {"x": law}))

    found = []
    for k, value in enumerate(observed, 1):
        rounding = foreign.assumed_rounding([k]) * sizes[k]
        comparison = Comparison.of_double(
            f"E[x^{k}]", value, float(balls[k]), rounding, sizes[k], partial(label, k)
        )
        found.append(comparison.to_digits(digits))
    return found


class RawMoments(Task):
    name = "raw_moments"
    position = 5

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if family == MIXED:
            return
        for law in samples.ordinary(family):
            yield {"input": law, "order": 12 if thorough else 8}
        for law in samples.extreme(family) + samples.overflowing(family):
            yield {"input": law, "order": 6}

    def corners(self, family: str) -> Iterator[Request]:
        """Codes that integrate each moment take minutes at high orders, so only the classical tails get those."""
        for law, order in samples.corner_orders(family, 8):
            yield {"input": law, "order": 8 if law_of(law).bounded else order}

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return st.fixed_dictionaries({"input": strategies.specs(families), "order": st.integers(1, 8)})

    def obstacle(self, request: Request) -> str | None:
        comparisons = _compared(law_of(request["input"]), [math.nan] * request["order"], DIGITS)
        if all(comparison.is_decidable for comparison in comparisons):
            return None
        return "float64 cannot carry it: a moment overflows"

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        observed = numbers(reply, "moments", [request["order"]]).tolist()

        def other_law(problem: Problem) -> Iterator[Cause]:
            for code, other, words in mistaken_problems(problem):
                if len(observed) >= _FEWEST_AS_EVIDENCE and all_pass(
                    _compared(other.axes[0], observed, digits)
                ):
                    yield Cause(code, f"They are the moments of {words}")

        comparisons = _compared(law_of(request["input"]), observed, digits)
        return outcome_of(comparisons, "the moments", lambda: diagnose(problem_of(request), [other_law]))


TASKS = (RawMoments(),)
