"""`from_normal`: the map from a standard normal to a continuous input, on which FORM and Hermite expansions rest."""

from collections.abc import Iterator, Sequence
from functools import partial

from hypothesis import strategies as st

from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.requests import Request, law_of
from uqverify.checks.quantities.distribution import truth
from uqverify.checks.quantities.distribution.inverse import compared_quantile, quantile_causes
from uqverify.checks.quantities.distribution.task import Columns, DistributionTask, TailValue, laws_to_ask
from uqverify.model.laws.base import Law

BULK_SCORES = (0.0, 0.7, -1.0, 2.0)
# The tails beyond these have about 1e-3, 1e-6, 1e-9, 1e-12, 1e-15, 1e-19 and 1e-28.
_FAR_SCORES = (3.1, 4.75, 5.9, 7.0, 8.0, 9.0, 11.0)
_THOROUGH_SCORES = (15.0, 21.0)
# Past this the normal's tail underflows.
_LARGEST_SCORE = 37
_ROUNDED = (
    "Each is the quantile of a probability that is right only to 1e-16, as in ppf(cdf(u)) for a large u. "
    "Map each tail by its own small probability."
)


def scores(thorough: bool) -> list[float]:
    """Values of a standard normal, from the middle out into both tails."""
    far = _FAR_SCORES + _THOROUGH_SCORES if thorough else _FAR_SCORES
    return [*BULK_SCORES, *(side * score for score in far for side in (1, -1))]


class FromNormal(DistributionTask):
    name = "from_normal"
    position = 13
    arguments, keys, what = "points", ("values",), "the mapped values"
    swapped = Cause("other-tail", "They are the values at -u: the map should rise with u.")

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if samples.is_continuous(family):
            yield {"input": samples.ordinary(family)[0], "points": list(BULK_SCORES)}
            for law in laws_to_ask(family):
                yield {"input": law, "points": scores(thorough)}

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        laws = st.one_of([strategies.specs([family]) for family in families if samples.is_continuous(family)])
        return laws.map(lambda law: {"input": law, "points": scores(thorough=False)})

    def can_judge(self, request: Request) -> bool:
        return not law_of(request["input"]).discrete and max(map(abs, request["points"])) < _LARGEST_SCORE

    def mirrored(self, request: Request, columns: Columns) -> tuple[Request, Columns]:
        return request | {"points": [-u for u in request["points"]]}, columns

    def compared(self, law: Law, key: str, argument: float, observed: float, digits: int) -> TailValue:
        u, tail = argument, truth.normal_tail(argument)
        label = partial(truth.labelled_from_normal, law, u)
        comparison = compared_quantile(law, tail, u > 0, f"the value at u = {u:g}", observed, label, digits)
        return TailValue(key, u > 0, tail, comparison)

    def tail_causes(self, law: Law, wrong: Sequence[TailValue]) -> Iterator[Cause]:
        return quantile_causes(law, wrong, _ROUNDED)
