"""`sparse_grid`: exact to degree 2 level + 1, and past that wrong by just what a Smolyak grid is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from uqverify.arithmetic.value import Value
from uqverify.checks.core.precision import working
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of, laws_of
from uqverify.checks.quantities.rule.residuals import ResidualSums
from uqverify.conformance.findings import Discrepancy
from uqverify.conformance.tasks.base import Outcome, Task
from uqverify.conformance.tasks.rules import DIGITS, Table
from uqverify.quadrature.sparse import sparse_rule


def _request(inputs: list[Spec], level: int, rule: str = "gauss") -> Request:
    return {"inputs": inputs, "rule": rule, "level": level}


class SparseGrid(Task):
    name = "sparse_grid"

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        usual = thorough or family in ("normal", "uniform", MIXED)
        for pair in samples.pairs(family):
            yield from (_request(pair, level) for level in ((0, 1, 2, 3) if usual else (1, 2)))
        if family in ("normal", "uniform"):
            for rule in ("gauss", "clenshaw_curtis") if family == "uniform" else ("gauss",):
                # Codes that merge points by distance go wrong on tiny scales and large offsets.
                yield from (_request([given] * 2, 2, rule) for given in samples.straining(family))
                yield from (_request(samples.ordinary(family), level, rule) for level in range(5))
                sizes = ((3, 3), (5, 2), *((6, 4), (10, 3)) * thorough)
                yield from (_request(samples.straining(family)[:1] * d, level, rule) for d, level in sizes)

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return st.builds(
            _request, st.lists(strategies.specs(families), min_size=2, max_size=3), st.integers(0, 2)
        )

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        counts = range(1, request["level"] + 2) if request["rule"] == "gauss" else ()
        return [(given, law_of(given).cap(count)) for given in request["inputs"] for count in counts]

    def can_judge(self, request: Request) -> bool:
        return request["rule"] in ("gauss", "clenshaw_curtis")

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        table, level = Table(reply, laws_of(request), digits, flat=False), request["level"]
        outcome = table.exactness(2 * level + 1)
        if outcome.status == "pass" and not reply.get("own_growth"):
            return _beyond_its_degree(request, table)
        if outcome.status == "fail" and level and table.exactness(2 * level - 1).status == "pass":
            lower = _beyond_its_degree(request | {"level": level - 1}, table).status == "pass"
            cause = Cause(
                "under-integration", "It is the right grid for one level less. Levels count from 0."
            )
            return replace(outcome, causes=lambda: [cause]) if lower else outcome
        return outcome


def _beyond_its_degree(request: Request, table: Table) -> Outcome:
    level, laws = request["level"], table.laws
    rule = sparse_rule(list(laws), level, request["rule"])
    right = Table({"nodes": rule.nodes.tolist(), "weights": rule.weights.tolist()}, laws, DIGITS, flat=False)
    with working(DIGITS):
        seen, due = (ResidualSums(t.data(), laws).residuals(laws, 2 * level + 2) for t in (table, right))
        excess = (abs(seen.values - due.values) / (seen.allowances + due.allowances)).astype(float)
    if not np.nanmax(excess) > 1:
        return Outcome("pass")
    powers = seen.degrees[np.nanargmax(excess)].tolist()

    def figures() -> list[Discrepancy]:
        figure, due = table.moment(powers), right.moment(powers).observed
        # The right grid's sum is taken from its nodes as doubles.
        return [
            Discrepancy(f"{figure.name} on the grid", figure.observed, Value.estimate(due, abs(due) * 1e-12))
        ]

    def causes() -> list[Cause]:
        higher = table.exactness(2 * level + 3).status == "pass"
        message = 'It is exact to a higher degree. Levels count from 0; other growth must be declared as "own_growth".'
        return [Cause("node-count", message)] * higher

    reason = f"it has {len(table)} points, and at degree {2 * level + 2} differs from the Smolyak grid of {len(right)}"
    return Outcome("fail", "the grids are not the ones asked for", reason, figures, causes)
