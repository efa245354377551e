"""`named_rule`: the other classical rules, each against the degree and the nodes that define it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value
from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.tolerances import CONVERSION, rounding_bound
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.requests import Reply, Request, law_of
from uqverify.checks.protocol.task import Outcome, Task, outcome_of
from uqverify.checks.quantities.rule.cases.reply import RepliedRule


class Kind(NamedTuple):
    """A rule's law and sizes; and for n nodes, its degree and the nodes that its definition fixes on [-1, 1]."""

    family: str
    counts: Sequence[int]
    degree: Callable[[int], int]
    places: Callable[[int], Floats] = lambda n: np.zeros(0)


def _interpolatory(n: int) -> int:
    return n - 1 + n % 2


KINDS = {
    "clenshaw_curtis": Kind(
        "uniform", (*range(2, 21), 33, 65), _interpolatory, lambda n: -np.cos(np.arange(n) * np.pi / (n - 1))
    ),
    "fejer_1": Kind(
        "uniform", range(1, 21), _interpolatory, lambda n: -np.cos((np.arange(n) + 0.5) * np.pi / n)
    ),
    "fejer_2": Kind(
        "uniform", range(1, 21), _interpolatory, lambda n: -np.cos((np.arange(n) + 1) * np.pi / (n + 1))
    ),
    "newton_cotes": Kind("uniform", range(2, 10), _interpolatory, lambda n: np.linspace(-1, 1, n)),
    "lobatto": Kind("uniform", range(2, 13), lambda n: 2 * n - 3, lambda n: np.array([-1.0, 1.0])),
    "radau": Kind("uniform", range(1, 13), lambda n: 2 * n - 2, lambda n: np.array([-1.0])),
    "kronrod": Kind("uniform", range(3, 22, 2), lambda n: _interpolatory(3 * (n // 2) + 2)),
    "patterson": Kind("uniform", (3, 7, 15, 31), lambda n: (3 * n + 1) // 2),
    "genz_keister": Kind("normal", (3, 9, 19), {3: 5, 9: 15, 19: 29}.__getitem__),
}


class NamedRule(Task):
    name = "named_rule"
    position = 3

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        for name, kind in KINDS.items():
            if kind.family == family:
                first, *others = samples.ordinary(family)
                if thorough:
                    others += samples.extreme(family)
                yield from ({"input": first, "rule": name, "nodes": nodes} for nodes in kind.counts)
                yield from ({"input": given, "rule": name, "nodes": kind.counts[2]} for given in others)

    def corners(self, family: str) -> Iterator[Request]:
        for name, kind in KINDS.items():
            if kind.family == family:
                nodes = max(count for count in kind.counts if count <= samples.HIGH_ORDER)
                yield from (
                    {"input": law, "rule": name, "nodes": nodes} for law in samples.corners(family)[:2]
                )

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        def requests(name: str) -> st.SearchStrategy[Request]:
            laws, counts = strategies.specs([KINDS[name].family]), st.sampled_from(KINDS[name].counts[:5])
            return st.builds(
                lambda given, nodes: {"input": given, "rule": name, "nodes": nodes}, laws, counts
            )

        return st.one_of([requests(name) for name, kind in KINDS.items() if kind.family in families])

    def can_judge(self, request: Request) -> bool:
        kind = KINDS.get(request["rule"])
        return bool(kind and kind.family == request["input"]["family"] and request["nodes"] in kind.counts)

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        kind, count = KINDS[request["rule"]], request["nodes"]
        rule = RepliedRule(reply, [law_of(request["input"])], digits, flat=True)
        outcome = rule.exactness(kind.degree(count))
        if outcome.status == "pass":
            size = Comparison.of_double(
                "the number of nodes", len(rule), count, 0, 1, partial(Value.of, count)
            )
            nodes = [comparison.to_digits(digits) for comparison in _fixed_nodes(request, rule)]
            outcome = outcome_of([size, *nodes], "the nodes")
        return replace(outcome, symptom=f"{request['rule']}: {outcome.symptom}")


def _fixed_nodes(request: Request, rule: RepliedRule) -> Iterator[Comparison]:
    """Each node that the definition fixes, beside the rule's nearest."""
    law, x = request["input"], rule.nodes[:, 0]
    for place in KINDS[request["rule"]].places(request["nodes"]):
        half, reach = (law["upper"] - law["lower"]) / 2, max(abs(law["upper"]), abs(law["lower"]))
        node = law["lower"] + half * (1 + place)
        # It is found in float64, so a node near zero has no digit that is sure.
        label = partial(Value.estimate, node, CONVERSION * reach)
        nearest = x[np.argmin(abs(x - node))]
        yield Comparison.of_double("a node", nearest, node, rounding_bound([len(x)]) * reach, half, label)
