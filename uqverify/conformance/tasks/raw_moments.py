"""`raw_moments`: E[x^k] of a law, from the first on."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from flint import arb, ctx
from hypothesis import strategies as st

from uqverify.arithmetic.value import Value
from uqverify.checks.core.tolerances import rounding_bound
from uqverify.checks.core.verdict import Cause
from uqverify.checks.misreadings import misreadings
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.replies import numbers
from uqverify.checks.protocol.requests import MIXED, Reply, Request, law_of
from uqverify.conformance.tasks.base import Number, Outcome, Task, graded
from uqverify.exact.evaluation import in_balls
from uqverify.exact.truth import exact_mean
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem


def _compared(law: Law, seen: Sequence[float], digits: int) -> list[Number]:
    order = len(seen)
    with ctx.workprec(128):
        balls = [*map(arb, in_balls(lambda lift: dict(enumerate(law.moments(order + 1, lift))), 17).values())]
        # An odd moment may vanish, so it is measured against its even neighbours.
        sizes = [float((balls[k - k % 2] * balls[k + k % 2]).sqrt()) for k in range(order + 1)]

    def exact(k: int) -> Value:
        return exact_mean(Problem(f"x^{k}", {"x": law}))

    return [
        Number(
            f"E[x^{k}]",
            x,
            float(balls[k]),
            rounding_bound([max(k, 5)]) * sizes[k],
            sizes[k],
            partial(exact, k),
        ).widened(digits)
        for k, x in enumerate(seen, 1)
    ]


class RawMoments(Task):
    name = "raw_moments"

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if family != MIXED:
            yield from (
                {"input": given, "order": 12 if thorough else 8} for given in samples.ordinary(family)
            )
            yield from (
                {"input": given, "order": 6} for given in samples.straining(family) + samples.massive(family)
            )

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return st.fixed_dictionaries({"input": strategies.specs(families), "order": st.integers(1, 8)})

    def obstacle(self, request: Request) -> str | None:
        carried = all(
            n.is_carried for n in _compared(law_of(request["input"]), [math.nan] * request["order"], 17)
        )
        return None if carried else "float64 cannot carry it: a moment overflows"

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        law, seen = law_of(request["input"]), numbers(reply, "moments", [request["order"]]).tolist()

        def causes() -> list[Cause]:
            return [
                Cause(slip.code, f"They are the moments of {slip.instead_of([law])}. {slip.advice}")
                for slip in misreadings([law])
                if len(seen) > 2 and all(n.status == "pass" for n in _compared(slip.laws[0], seen, digits))
            ][:1]

        return graded(_compared(law, seen, digits), "the moments", causes)
