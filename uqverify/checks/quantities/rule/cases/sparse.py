"""`sparse_grid`: exact to degree 2 level + 1, and past that wrong by just what a Smolyak grid is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

from uqverify.arithmetic.value import DIGITS, Value
from uqverify.checks.core.precision import working
from uqverify.checks.core.tolerances import GUESS_ROUNDING
from uqverify.checks.core.verdict import Cause, Discrepancy
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of, laws_of
from uqverify.checks.protocol.task import Outcome, Task
from uqverify.checks.quantities.rule.cases.reply import RepliedRule
from uqverify.checks.quantities.rule.residuals import ResidualSums
from uqverify.quadrature.sparse import sparse_rule


def _request(inputs: list[Spec], level: int, rule: str = "gauss") -> Request:
    return {"inputs": inputs, "rule": rule, "level": level}


class SparseGridTask(Task):
    name = "sparse_grid"
    position = 7

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        levels = (0, 1, 2, 3) if thorough or family == MIXED or samples.depth(family) == "full" else (1, 2)
        for pair in samples.pairs(family):
            yield from (_request(pair, level) for level in levels)
        rules = samples.sparse_rules(family)
        sizes = [(3, 3), (5, 2), (6, 4), (10, 3)] if thorough else [(3, 3), (5, 2)]
        for rule in rules:
            # Codes that merge points by distance go wrong on tiny scales and large offsets.
            for law in samples.extreme(family):
                yield _request([law, law], 2, rule)
            for level in range(5):
                yield _request(samples.ordinary(family), level, rule)
            for axes, level in sizes:
                yield _request(samples.extreme(family)[:1] * axes, level, rule)

    def corners(self, family: str) -> Iterator[Request]:
        """The inputs' scales differ by many decades, so no one tolerance for merging points serves both."""
        laws = samples.corners(family)
        for rule in samples.sparse_rules(family):
            for pair in pairwise(laws):
                yield _request(list(pair), 4, rule)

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
        rule, level = RepliedRule(reply, laws_of(request), digits, flat=False), request["level"]
        outcome = rule.exactness(2 * level + 1)
        if outcome.status == "pass" and not reply.get("own_growth"):
            return _beyond_its_degree(request, rule)
        if outcome.status == "fail" and level and _is_grid_of_level(request | {"level": level - 1}, rule):
            cause = Cause(
                "under-integration", "It is the right grid for one level less. Levels count from 0."
            )
            return replace(outcome, causes=lambda: [cause])
        return outcome


def _is_grid_of_level(request: Request, rule: RepliedRule) -> bool:
    is_exact = rule.exactness(2 * request["level"] + 1).status == "pass"
    return is_exact and _beyond_its_degree(request, rule).status == "pass"


def _beyond_its_degree(request: Request, rule: RepliedRule) -> Outcome:
    """Whether the rule errs at the next degree just as Smolyak's does."""
    level, laws = request["level"], rule.laws
    grid = sparse_rule(list(laws), level, request["rule"])
    right = RepliedRule({"nodes": grid.nodes.tolist(), "weights": grid.weights.tolist()}, laws, DIGITS, False)
    with working(DIGITS):
        seen, due = (ResidualSums(r.data(), laws).residuals(laws, 2 * level + 2) for r in (rule, right))
        excess = (abs(seen.values - due.values) / (seen.allowances + due.allowances)).astype(float)
    if not np.nanmax(excess) > 1:
        return Outcome("pass")
    powers = seen.degrees[np.nanargmax(excess)].tolist()

    def figures() -> list[Discrepancy]:
        # The right grid's sum is taken from its nodes as doubles.
        moment, on_grid = rule.moment(powers), right.moment(powers).observed
        expected = Value.estimate(on_grid, abs(on_grid) * GUESS_ROUNDING)
        return [Discrepancy(f"{moment.name} on the grid", moment.observed, expected)]

    def causes() -> list[Cause]:
        if rule.exactness(2 * level + 3).status != "pass":
            return []
        message = 'It is exact to a higher degree. Levels count from 0; other growth must be declared as "own_growth".'
        return [Cause("node-count", message)]

    reason = f"it has {len(rule)} points, and at degree {2 * level + 2} differs from the Smolyak grid of {len(right)}"
    return Outcome("fail", "the grids are not the ones asked for", reason, figures, causes)
