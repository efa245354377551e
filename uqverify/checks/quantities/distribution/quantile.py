"""`quantile`: the value with a given probability below it, and the value with that probability above it."""

from collections.abc import Iterator, Sequence
from functools import partial

from hypothesis import strategies as st

from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.requests import MIXED, Request
from uqverify.checks.quantities.distribution.inverse import compared_quantile, quantile_causes
from uqverify.checks.quantities.distribution.task import DistributionTask, TailValue, laws_to_ask
from uqverify.model.laws.base import Law

_BULK = (0.5, 0.75, 0.1)
_TAIL = (*_BULK, *(1 / 10**k for k in (3, 6, 9, 12, 15, 20, 30)))
_THOROUGH = (*_TAIL, 1 / 10**50, 1 / 10**100)
_ROUNDED = "Their probabilities are right only to 1e-16, as 1 - p is. Invert the small tail directly."


class Quantile(DistributionTask):
    name = "quantile"
    position = 12
    arguments, keys, what = "probabilities", ("ppf", "isf"), "the quantiles"
    swapped = Cause("other-tail", "They are the quantiles at 1 - p.")

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if family == MIXED:
            return
        yield {"input": samples.ordinary(family)[0], "probabilities": list(_BULK)}
        for law in laws_to_ask(family):
            yield {"input": law, "probabilities": list(_THOROUGH if thorough else _TAIL)}

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return strategies.specs(families).map(lambda law: {"input": law, "probabilities": list(_TAIL)})

    def can_judge(self, request: Request) -> bool:
        return all(0 < p < 1 for p in request["probabilities"])

    def compared(self, law: Law, key: str, argument: float, observed: float, digits: int) -> TailValue:
        p, upper = argument, key == "isf"
        label = partial(law.isf if upper else law.ppf, p)
        comparison = compared_quantile(law, p, upper, f"{key}({p!r})", observed, label, digits)
        return TailValue(key, upper == (p < 0.5), min(p, 1 - p), comparison)

    def tail_causes(self, law: Law, wrong: Sequence[TailValue]) -> Iterator[Cause]:
        return quantile_causes(law, wrong, _ROUNDED)
