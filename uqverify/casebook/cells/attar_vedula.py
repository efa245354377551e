"""Attar and Vedula's node counts, their plate as far as a stand-in goes, and their claims."""

import math
from collections.abc import Callable
from functools import cache

from uqverify.casebook.problems import casebook_problem
from uqverify.casebook.tables import Computed, PrintedTable, read_paper
from uqverify.exact.plan import Plan, plan_nodes
from uqverify.exact.taylor import taylor_error
from uqverify.exact.truth import exact_mean
from uqverify.model.problem import Problem
from uqverify.propagators import propagate

_FINEST = "12x12x12"


@cache
def _plan(row: str) -> Plan:
    q, n, order = (int(part[1:]) for part in row.split())
    return plan_nodes(casebook_problem("monomial", q=q), n, order)


def _counts(plan: Plan) -> dict[str, int]:
    """-1 where no count is exact."""
    return {
        k: count.total if count else -1
        for k, count in (("bound", plan.attar_vedula), ("computed", plan.minimum))
    }


def node_count(_: PrintedTable, row: str, column: str) -> Computed:
    return Computed.count(_counts(_plan(row))[column])


def plate(table: PrintedTable, row: str, column: str) -> Computed:
    if (row, column) == (_FINEST, "mean"):
        return Computed()
    case = casebook_problem("plate-stand-in")
    found, finest = (propagate(case, nodes=[*map(int, grid.split("x"))]) for grid in (row, _FINEST))
    scale = table.number(_FINEST, "mean") / finest.mean if column in ("mean", "std") else 1
    return Computed.estimate(scale * getattr(found, column))


def _table(name: str) -> PrintedTable:
    return next(table for table in read_paper("attar-vedula-2013")[1] if table.name == name)


def _excesses() -> list[int]:
    rows = dict.fromkeys(row for row, _ in _table("Table 1").printed)
    return [counts["bound"] - counts["computed"] for counts in map(_counts, map(_plan, rows))]


def _lower_bound() -> Computed:
    fewer = sum(excess > 0 for excess in _excesses())
    return Computed(holds=not fewer, found=f"fewer nodes are exact in {fewer} rows of Table 1")


def _plate_mean() -> Computed:
    gap = abs(_table("Table 2").number("7x7x4", "mean") - _table("Table 2").number(_FINEST, "mean"))
    return Computed(holds=round(gap, 11) <= 1e-10, found=f"the gap is {gap:.1e}")


def _any_order() -> Computed:
    exact = _plan("q4 n2 P2").minimum
    return Computed(
        holds=exact is not None,
        found=f"for q = 4, n = 2, P = 2, {exact.total if exact else 'no'} nodes are exact",
    )


def _corollary() -> Computed:
    degrees, orders, n = (1, 4), (5, 4), 3
    projection = math.prod((q + p) // 2 + 1 for q, p in zip(degrees, orders, strict=True))
    printed = max(projection, math.prod(n * q // 2 + 1 for q in degrees))
    needed = _counts(plan_nodes(Problem("a*b^4 + a", dict.fromkeys("ab", "Normal(1, 1)")), n, orders))[
        "bound"
    ]
    return Computed(
        holds=printed >= needed, found=f"for q = (1, 4), P = (5, 4), n = 3 it is {printed}, against {needed}"
    )


def _taylor_error() -> Computed:
    case = Problem("exp(x)", {"x": "Normal(0, 1)"})
    estimate, error = (
        float(taylor_error(case, 1).error),
        float(exact_mean(case)) - propagate(case, nodes=2).mean,
    )
    found = f"for exp(x) and q = 1 it is {estimate:.6f}, and 2 nodes err by {error:.6f}"
    return Computed(holds=math.isclose(estimate, error, rel_tol=0.5), found=found)


CLAIMS: dict[str, Callable[[], Computed]] = {
    "largest excess of the bound": lambda: Computed.count(max(_excesses())),
    "nodes for the plate": lambda: Computed.count(_counts(_plan("q4 n4 P4"))["bound"]),
    "plate mean": _plate_mean,
    "lower bound": _lower_bound,
    "any order": _any_order,
    "corollary": _corollary,
    "Taylor error": _taylor_error,
}
