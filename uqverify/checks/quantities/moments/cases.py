"""The audit's `tensor_moments` and `distribution_moments`: four statistics, on a tensor Gauss grid or of a law."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any

from hypothesis import strategies as st

from uqverify.arithmetic.value import Value
from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.tolerances import HUGE
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.replies import MalformedError, number
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of, polynomial, problem_of
from uqverify.checks.protocol.task import Outcome, Task, outcome_of
from uqverify.checks.quantities.moments.causes import causes_by_statistic
from uqverify.checks.quantities.moments.causes.evidence import StatisticsEvidence
from uqverify.checks.quantities.moments.expected import natural_units, polynomial_statistics
from uqverify.checks.reference import JUDGED
from uqverify.exact.moments import predicted_statistics
from uqverify.exact.oracle import Scheme
from uqverify.exact.polynomial import expand

_LARGE_OFFSETS = (0, 10**4, 10**6)
_EXTREME_SIZES = (1 / 10**12, 10**12)


def _evidence(
    request: Request, observed: Mapping[str, float], digits: int | None = None
) -> StatisticsEvidence:
    problem = problem_of(request)
    terms, scheme = expand(problem), Scheme(problem.capped(request["nodes"]) if "nodes" in request else None)
    expected = polynomial_statistics(terms, scheme)
    rounding, units = foreign.statistic_allowances(problem, scheme.nodes or [1]), natural_units(expected)
    fourth_moment = expected["kurtosis"] * expected["variance"] * expected["variance"]
    if not 1 / HUGE < fourth_moment < HUGE:
        rounding |= {"skewness": math.inf, "kurtosis": math.inf}
    labelled = cache(lambda: predicted_statistics(terms, scheme))

    def label(name: str) -> Value:
        return labelled()[name]

    comparisons = {}
    for name, value in observed.items():
        scale = max(abs(expected[name]), units[name])
        comparison = Comparison.of_double(
            f"the {name}", value, expected[name], rounding[name], scale, partial(label, name)
        )
        comparisons[name] = comparison.to_digits(digits) if digits else comparison
    return StatisticsEvidence(problem, scheme, comparisons, expected)


def _causes(evidence: StatisticsEvidence) -> list[Cause]:
    """One cause of each kind, worded for the lowest statistic that has it."""
    by_code: dict[str, Cause] = {}
    for causes in reversed(causes_by_statistic(evidence, whole=True).values()):
        by_code |= {cause.code: cause for cause in causes}
    # Any mistake that makes a kurtosis vanish looks like the excess of a normal law.
    if evidence.expected["kurtosis"] == 3:
        by_code.pop("excess-kurtosis", None)
    # Cancellation leaves round numbers, which other mistakes can give by chance.
    if "cancellation" in by_code:
        return [by_code["cancellation"]]
    return list(by_code.values())


class _StatisticsTask(Task):
    def obstacle(self, request: Request) -> str | None:
        comparisons = _evidence(request, dict.fromkeys(JUDGED, math.nan)).comparisons
        if all(comparison.is_decidable for comparison in comparisons.values()):
            return None
        return "float64 cannot carry it: a power overflows, or the variance is lost in rounding"

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        observed = {name: number(reply[name], f'"{name}"') for name in JUDGED if name in reply}
        if not observed:
            raise MalformedError('the reply has none of "mean", "variance", "skewness" and "kurtosis"')
        evidence = _evidence(request, observed, digits)
        what = "the values of the " + "".join(evidence.wrong[:1])
        if len(evidence.wrong) > 1:
            what += " and higher moments"
        return outcome_of(list(evidence.comparisons.values()), what, lambda: _causes(evidence))


class DistributionMoments(_StatisticsTask):
    name = "distribution_moments"
    position = 4

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if family != MIXED:
            for law in samples.ordinary(family) + samples.extreme(family) + samples.overflowing(family):
                yield {"input": law}

    def corners(self, family: str) -> Iterator[Request]:
        return ({"input": law} for law in samples.corners(family))

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return st.fixed_dictionaries({"input": strategies.specs(families)})


def _request(inputs: list[Spec], terms: Mapping[Any, float], nodes: Sequence[int]) -> Request:
    counts = [law_of(law).cap(count) for law, count in zip(inputs, nodes, strict=True)]
    return {"inputs": inputs, "polynomial": polynomial(terms), "nodes": counts}


class TensorMoments(_StatisticsTask):
    name = "tensor_moments"
    position = 2
    examples = 40

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        quadratic = {(1, 0): 1, (1, 1): 2, (0, 2): -3}
        for first, second in samples.pairs(family):
            yield _request([first, second], quadratic, (2, 3))
            yield _request([first, second], quadratic, (5, 5))
            yield _request([first, second], {(3, 1): 1, (0, 2): 0.5}, (4, 2))
            if family == MIXED or law_of(first).classical or thorough:
                yield _request([first, second], quadratic, (1, 4))
                yield _request([first, second, first], {(1, 1, 1): 1, (0, 0, 2): 1, (0, 0, 0): 5}, (2, 3, 4))
        if family == MIXED:
            return
        first, strained = samples.ordinary(family)[0], samples.extreme(family)
        yield _request([first], {(2,): 1}, [3])
        yield _request([first], {(2,): -1}, [5])
        for law in strained:
            yield _request([law], {(1,): 1}, [3])
        if samples.depth(family) == "full" or thorough:
            for offset in _LARGE_OFFSETS:
                yield _request([first], {(1,): 1, (0,): offset}, [3])
        if samples.depth(family) == "full":
            # The kurtosis of each needs more than its nodes, so one more or fewer shows.
            for nodes in range(2, 21):
                yield _request(strained[:1], {(nodes // 2 + 1,): 1, (1,): 1}, [nodes])
        if law_of(first).classical:
            for axes in (4, 6):
                terms = {(1,) * axes: 1, (0,) * (axes - 1) + (3,): 2, (0, 2) + (0,) * (axes - 2): -1}
                yield _request(samples.ordinary(family) * (axes // 2), terms, (2, 3) * (axes // 2))
            for size in _EXTREME_SIZES:
                yield _request([first], {(1,): size, (2,): -2 * size}, [4])

    def corners(self, family: str) -> Iterator[Request]:
        for law, nodes in samples.corner_orders(family, 12)[:2]:
            yield _request([law], {(2,): 1}, [nodes])

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        def on_grids(response: Request) -> st.SearchStrategy[Request]:
            counts = [st.integers(2, law_of(law).cap(7)) for law in response["inputs"]]
            return st.tuples(*counts).map(lambda nodes: response | {"nodes": list(nodes)})

        # A subject may divide by the variance, so it must not vanish on the grid.
        return strategies.responses(families).flatmap(on_grids).filter(lambda r: not self.obstacle(r))

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        return list(zip(request["inputs"], request["nodes"], strict=True))


TASKS = (TensorMoments(), DistributionMoments())
