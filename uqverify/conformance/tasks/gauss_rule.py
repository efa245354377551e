"""`gauss_rule`: each node and weight against the certified rule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import gmpy2
import numpy as np
from hypothesis import strategies as st

from uqverify.arithmetic.value import Value
from uqverify.checks.core.precision import working
from uqverify.checks.core.tolerances import DEGRADED, EPS, GROSS, NOISE
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of
from uqverify.checks.quantities.rule.entries import Entries, compare_entries, gauss_table
from uqverify.checks.quantities.rule.exactness import gauss_degree
from uqverify.conformance.findings import Discrepancy
from uqverify.conformance.tasks.base import Outcome, Task, size_words
from uqverify.conformance.tasks.rules import DIGITS, Table
from uqverify.model.laws.base import Law
from uqverify.quadrature.gauss import gauss_enclosures

_EVERY = range(1, 21)
_LARGER = {False: (26, 32, 50, 64, 100), True: (*range(21, 66), 100, 128, 151, 200, 256, 399, 400)}
_LARGER_GENERATED = {False: (26,), True: (*range(21, 33), 50, 100)}
_STRAINED = {False: (1, 2, 3, 5, 12), True: (*_EVERY, 40)}
_MASSIVE, _SWEPT = (3, 24), 4
_MOST_SEARCHED, _MOST_SEARCHED_GENERATED = 60, 12


_ABSOLUTE = Cause(
    "low-precision",
    "The weights are right only absolutely, so the tiny ones are wrong, and high moments with them. "
    "Take them from the polynomials at the nodes, or from LAPACK's stev.",
)


def _request(given: Spec, nodes: int) -> Request:
    return {"input": given, "nodes": law_of(given).cap(nodes)}


class GaussRule(Task):
    name = "gauss_rule"
    examples = 60

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if family == MIXED:
            return
        first, second = samples.ordinary(family)
        larger = (_LARGER if law_of(first).classical else _LARGER_GENERATED)[thorough]
        yield from (_request(first, nodes) for nodes in (*_EVERY, *larger))
        for given in (second, *samples.straining(family)):
            yield from (_request(given, nodes) for nodes in _STRAINED[thorough])
        yield from (_request(given, _SWEPT) for given in samples.swept(family))
        yield from (_request(given, nodes) for given in samples.massive(family) for nodes in _MASSIVE)

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        def requests(given: Spec) -> st.SearchStrategy[Request]:
            most = _MOST_SEARCHED if law_of(given).classical else _MOST_SEARCHED_GENERATED
            return (st.integers(1, 8) | st.integers(1, most)).map(lambda nodes: _request(given, nodes))

        return strategies.specs(families).flatmap(requests)

    def obstacle(self, request: Request) -> str | None:
        with working(DIGITS):
            nodes = gauss_table(law_of(request["input"]), request["nodes"])[0].astype(float)
        return None if np.abs(nodes).max() < 1e150 else "float64 cannot carry it: its nodes' squares overflow"

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        law, count = law_of(request["input"]), request["nodes"]
        table = Table(reply, [law], digits, flat=True)
        if outcome := table.not_finite():
            return outcome
        if len(table) != count:
            return _miscounted(table, count)
        with working(DIGITS):
            entries = compare_entries(table.data(), [law], [count], free_mass=False)
            if entries.status == "pass":
                return Outcome("pass")
            shares = np.where(entries.off, entries.errors / entries.sizes, 0).astype(float)
            column, row = map(int, np.unravel_index(np.argmax(shares), shares.shape))
            entry = _entry(law, entries, column, row)
            absolute = (
                not entries.off[0].any()
                and entries.errors[1].max() < 10 * count * EPS
                and table.weights.all()
            )
        # Whether the weights that matter are wrong tells a wrong rule from one whose tail is.
        bulk = float(np.max(shares * (entries.expected[-1].astype(float) > 1e-6)))
        if entries.status == "fail" and bulk <= DEGRADED:
            symptom = "the smallest weights or their nodes are wrong"
        else:
            symptom = (
                f"the {'nodes' if entries.off[0].any() else 'weights'} {size_words(bulk, entries.status)}"
            )
        reason = f"{entry.name} is {entry.observed:.10g}, not {float(entry.expected):.10g}"
        if entries.status == "degraded":
            reason = f"{entry.name} is off by {shares[column, row]:.1e} of its size"

        def causes() -> Sequence[Cause]:
            if absolute and bulk < GROSS:
                return [_ABSOLUTE]
            found = table.causes(gauss_degree([law], [count]), gauss=True)
            return [cause for cause in found if shares.max() > NOISE or cause.code == "single-entry"]

        worth = shares.max() > NOISE or np.count_nonzero(shares) <= 2 < count
        return Outcome(
            entries.status,
            symptom,
            reason,
            lambda: [*table.telling_moments(2 * count - 1), entry],
            causes if worth else None,
        )


def _entry(law: Law, entries: Entries, column: int, row: int) -> Discrepancy:
    name = f"{('node', 'weight')[column]} {entries.places[0, row] + 1}"
    proved = gauss_enclosures(law, entries.places.shape[1], gmpy2.get_context().precision)
    ball = (proved.nodes, proved.weights)[column][entries.places[0, row]]
    return Discrepancy(name, float(entries.observed[column, row]), Value.of(ball))


def _miscounted(table: Table, count: int) -> Outcome:
    (law,), size = table.laws, len(table)

    def causes() -> Sequence[Cause]:
        if size <= 2 * count + 2 and law.cap(size) == size:
            with working(DIGITS):
                is_gauss = compare_entries(table.data(), [law], [size], free_mass=False).status == "pass"
            if is_gauss:
                message = f"It is the right Gauss rule for {size} node(s), but {count} were asked for."
                return [Cause("under-integration" if size < count else "node-count", message)]
        found = table.causes(2 * count - 1, gauss=False) if size < count else ()
        return [cause for cause in found if cause.code == "missing-tail"]

    outcome = Outcome("fail", f"the rules have too {'few' if size < count else 'many'} nodes", causes=causes)
    counted = Discrepancy("the number of nodes", size, Value.of(count))
    return replace(
        outcome,
        reason=f"it has {size} node(s), not {count}",
        figures=lambda: [counted, *table.telling_moments(2 * count - 1)],
    )
