"""`tensor_moments` and `distribution_moments`: four statistics, on a tensor Gauss grid or of a law."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np
from flint import arb, ctx
from hypothesis import strategies as st

from uqverify.arithmetic.numbers import Lift
from uqverify.arithmetic.value import Value
from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.verdict import FAULTS, Cause
from uqverify.checks.grids import grid_words
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.replies import MalformedError, number
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of, polynomial, problem_of
from uqverify.checks.quantities.moments.causes import Suspect, diagnose
from uqverify.conformance.tasks.base import Number, Outcome, Task, graded
from uqverify.errors import InputError
from uqverify.exact.evaluation import in_balls
from uqverify.exact.moments import predicted_statistics
from uqverify.exact.oracle import Oracle, Scheme
from uqverify.exact.polynomial import expand

NAMES = ("mean", "variance", "skewness", "kurtosis")
_LARGEST = 1e300


def expected_statistics(request: Request) -> list[Number]:
    """With nothing observed yet. Those that float64 cannot carry have an infinite allowance."""
    problem = problem_of(request)
    terms, scheme = expand(problem), Scheme(problem.capped(request["nodes"]) if "nodes" in request else None)

    def moments(lift: Lift) -> dict[int, Any]:
        found = Oracle(terms, lift).moments(4, scheme)
        return dict(enumerate([found.raw[1], *found.central[2:]]))

    with ctx.workprec(128):
        mean, variance, third, fourth = map(arb, in_balls(moments, 17).values())
        values = [*map(float, (mean, variance, third / variance**1.5, fourth / variance**2))]
    rounding = foreign.statistic_allowances(problem, scheme.nodes or [1])
    if not 1 / _LARGEST < float(fourth) < _LARGEST:
        rounding |= dict.fromkeys(NAMES[2:], math.inf)
    labelled = cache(lambda: predicted_statistics(terms, scheme))
    units = math.sqrt(max(values[1], 0)), 0.0, 1.0, 1.0

    def exact(name: str) -> Value:
        return labelled()[name]

    return [
        Number(
            f"the {name}",
            math.nan,
            value,
            rounding[name],
            max(abs(value), unit),
            partial(exact, name),
        )
        for name, value, unit in zip(NAMES, values, units, strict=True)
    ]


class _Statistics(Task):
    def obstacle(self, request: Request) -> str | None:
        carried = all(number.is_carried for number in expected_statistics(request))
        return (
            None
            if carried
            else "float64 cannot carry it: a power overflows, or the variance is lost in rounding"
        )

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        due = dict(zip(NAMES, expected_statistics(request), strict=True))
        seen = {
            name: due[name]._replace(observed=number(reply[name], f'"{name}"')).widened(digits)
            for name in NAMES
            if name in reply
        }
        if not seen:
            raise MalformedError('the reply has none of "mean", "variance", "skewness" and "kurtosis"')
        judged = {name: n for name, n in seen.items() if n.is_carried}
        wrong = [name for name, n in judged.items() if n.status in FAULTS]
        figures = {name: n.expected for name, n in due.items()}
        what = f"the {'values of the ' + wrong[0] if wrong else ''}" + " and higher moments" * (
            len(wrong) > 1
        )
        return graded(list(seen.values()), what, lambda: _causes(request, judged, figures, wrong))


def _causes(
    request: Request, seen: dict[str, Number], figures: dict[str, float], wrong: list[str]
) -> list[Cause]:
    problem = problem_of(request)
    suspect = Suspect(
        problem,
        problem.capped(request["nodes"]) if "nodes" in request else None,
        {name: n.observed for name, n in seen.items()},
        figures | {"std": math.sqrt(figures["variance"])},
        {name: n.allowance for name, n in seen.items()},
        tuple(wrong),
    )
    causes = {
        cause.code: cause for found in reversed(diagnose(suspect, whole=True).values()) for cause in found
    }
    # Any slip that makes a kurtosis vanish looks like the excess of a normal law.
    if figures["kurtosis"] == 3:
        causes.pop("excess-kurtosis", None)
    # Cancellation leaves round numbers, which other slips can give by chance.
    return (
        [causes["cancellation"]]
        if "cancellation" in causes
        else [*causes.values()] or [*islice(_other_grids(request, suspect), 1)]
    )


def _other_grids(request: Request, suspect: Suspect) -> Iterator[Cause]:
    nodes, backwards = (
        list(suspect.nodes or ()),
        [t | {"powers": t["powers"][::-1]} for t in request.get("polynomial", ())],
    )
    swapped = "permuted-inputs", "The {} are taken in the opposite order to the inputs."
    guesses = (
        [
            ({"nodes": nodes[::-1]}, swapped[0], swapped[1].format("node counts")),
            ({"polynomial": backwards}, swapped[0], swapped[1].format("powers")),
            *(
                (
                    {"nodes": grid},
                    "node-count",
                    f"They are what a {grid_words(grid)} rule gives, not the one asked for.",
                )
                for grid in ([m + 1 for m in nodes], [2 * m for m in nodes])
            ),
        ]
        if nodes
        else []
    )
    for change, code, message in guesses:
        with suppress(InputError), np.errstate(all="ignore"):
            figures = dict(
                zip(NAMES, (n.expected for n in expected_statistics(request | change)), strict=True)
            )
            if all(suspect.gives(figures, name) for name in suspect.observed):
                yield Cause(code, message)


class DistributionMoments(_Statistics):
    name = "distribution_moments"

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if family != MIXED:
            laws = samples.ordinary(family) + samples.straining(family) + samples.massive(family)
            yield from ({"input": given} for given in laws)

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return st.fixed_dictionaries({"input": strategies.specs(families)})


def _request(inputs: list[Spec], terms: Mapping[Any, float], nodes: Sequence[int]) -> Request:
    counts = [law_of(given).cap(count) for given, count in zip(inputs, nodes, strict=True)]
    return {"inputs": inputs, "polynomial": polynomial(terms), "nodes": counts}


class TensorMoments(_Statistics):
    name = "tensor_moments"
    examples = 40

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        for first, second in samples.pairs(family):
            mixed = {(1, 0): 1, (1, 1): 2, (0, 2): -3}
            yield from (_request([first, second], mixed, nodes) for nodes in ((2, 3), (5, 5)))
            yield _request([first, second], {(3, 1): 1, (0, 2): 0.5}, (4, 2))
            if family == MIXED or law_of(first).classical or thorough:
                yield _request([first, second], mixed, (1, 4))
                yield _request([first, second, first], {(1, 1, 1): 1, (0, 0, 2): 1, (0, 0, 0): 5}, (2, 3, 4))
        if family == MIXED:
            return
        first, strained = samples.ordinary(family)[0], samples.straining(family)
        yield from (_request([first], {(2,): sign}, [nodes]) for sign, nodes in ((1, 3), (-1, 5)))
        yield from (_request([given], {(1,): 1}, [3]) for given in strained)
        if family in ("normal", "uniform") or thorough:
            yield from (_request([first], {(1,): 1, (0,): offset}, [3]) for offset in (0, 1e4, 1e6))
        if family in ("normal", "uniform"):
            # The kurtosis of each needs more than its nodes, so one more or fewer shows.
            yield from (_request(strained[:1], {(m // 2 + 1,): 1, (1,): 1}, [m]) for m in range(2, 21))
        if law_of(first).classical:
            for axes in (4, 6):
                terms = {(1,) * axes: 1, (0,) * (axes - 1) + (3,): 2, (0, 2) + (0,) * (axes - 2): -1}
                yield _request(samples.ordinary(family) * (axes // 2), terms, (2, 3) * (axes // 2))
            yield from (_request([first], {(1,): size, (2,): -2 * size}, [4]) for size in (1e-12, 1e12))

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        def on_grids(response: Request) -> st.SearchStrategy[Request]:
            counts = [st.integers(2, law_of(given).cap(7)) for given in response["inputs"]]
            return st.tuples(*counts).map(lambda nodes: response | {"nodes": list(nodes)})

        # A subject may divide by the variance, so it must not vanish on the grid.
        return strategies.responses(families).flatmap(on_grids).filter(lambda r: not self.obstacle(r))

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        return list(zip(request["inputs"], request["nodes"], strict=True))
