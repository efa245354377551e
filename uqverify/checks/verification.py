"""The main job: the truth, the plan, and every propagator judged at the planned sizes and below them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

from uqverify import limits
from uqverify.checks.core.verdict import Judged
from uqverify.checks.methods import METHOD_TESTS, ON_LEVELS, ON_NODES
from uqverify.checks.methods.base import MethodCheck, Sizes
from uqverify.checks.reference import JUDGED, PolynomialReference, Reference
from uqverify.errors import InputError, MissingMomentsError
from uqverify.exact.moments import ExactMoments
from uqverify.exact.oracle import Grid
from uqverify.exact.plan import Plan, plan_nodes
from uqverify.exact.polynomial import Polynomial, as_polynomial
from uqverify.model.problem import PerAxis, Problem
from uqverify.propagators import canonical

# One node fewer is tried on this many axes, so that a wide problem's run stays short.
_AXES_REDUCED = 3
# A grid that is too large is cut down, in problems narrow enough for that to be quick.
_MOST_AXES_CUT = 50
# Without a plan, these counts are tried while their grids are quick to sum in balls.
_UNPLANNED_NODES, _UNPLANNED_POINTS = (5, 3, 2), 3_000


@dataclass(frozen=True, kw_only=True)
class Verification(Judged):
    """`plans` and `grids` are by statistic, and empty if the response is no polynomial."""

    problem: Problem
    moments: ExactMoments
    plans: dict[str, Plan]
    grids: dict[str, tuple[Grid, ...]]
    checks: tuple[MethodCheck, ...]


def verify(
    problem: Problem,
    nodes: PerAxis | None = None,
    methods: Iterable[str] | None = None,
    level: int | None = None,
) -> Verification:
    """With enough nodes a propagator must give the truth, and with too few exactly the predicted error.

    `nodes` and `level` replace the planned sizes, and run only the methods that have them. `methods`
    chooses among the propagators.

    >>> verify(Problem("x^2", {"x": "Uniform(-1, 1)"})).status
    'pass'
    """
    problem.require_numbers("verify")
    sized = ON_NODES * (nodes is not None) + ON_LEVELS * (level is not None)
    chosen = list(
        dict.fromkeys(
            map(canonical, [methods] if isinstance(methods, str) else methods or sized or METHOD_TESTS)
        )
    )
    for method in (method for method in chosen if method not in METHOD_TESTS):
        raise InputError(f"{method} has no predicted value to be judged by. `propagate` shows its error.")
    asked = None if nodes is None else problem.capped(problem.per_axis(nodes, "nodes", 1, "nodes"))
    # It is the propagators that are judged, so they run the formula and not a model that stands in for it.
    problem = problem.but(function=None) if problem.formula else problem
    polynomial = as_polynomial(problem)
    reference = PolynomialReference(polynomial) if polynomial else Reference(problem)
    plans = {name: _plan(polynomial, order) for name, order in JUDGED.items()} if polynomial else {}
    grids = {name: (asked,) if asked else _around(plan) for name, plan in plans.items()}
    distinct = [grid for group in grids.values() for grid in group] or (
        [asked] if asked else _unplanned(problem)
    )
    sizes = Sizes(tuple(dict.fromkeys(distinct)), None if level is None else limits.whole(level, "level", 0))

    trials = (trial for method in chosen for trial in METHOD_TESTS[method].planned(reference, method, sizes))
    checks = tuple(check for trial in trials for check in trial.checks())
    if all(check.status == "skipped" for check in checks):
        reason = (
            checks[0].reason
            if checks
            else "these methods have no prediction for this problem, or it is too large"
        )
        raise InputError(f"nothing could be checked: {reason}")
    return Verification(problem=problem, moments=reference.truth, plans=plans, grids=grids, checks=checks)


def _unplanned(problem: Problem) -> list[Grid]:
    grids = [problem.capped([count] * len(problem.axes)) for count in _UNPLANNED_NODES]
    return [grid for grid in grids if math.prod(grid) <= _UNPLANNED_POINTS] or grids[-1:]


def _plan(polynomial: Polynomial, moment: int) -> Plan:
    try:
        return plan_nodes(polynomial.problem, moment)
    except MissingMomentsError as error:
        degrees = dict(zip(polynomial.problem.names, polynomial.degrees, strict=True))
        return Plan(moment, degrees, None, reason=f"There is no plan: {error}")


def _around(plan: Plan) -> tuple[Grid, ...]:
    """The bound, the minimum, and the minimum less a node."""
    if plan.attar_vedula is None or plan.minimum is None:
        return ()
    least = plan.minimum.grid
    axes = [axis for axis, count in enumerate(least) if count > 1][:_AXES_REDUCED]
    below = [tuple(count - (i == axis) for i, count in enumerate(least)) for axis in axes]
    unlucky = [plan.fails_above.grid] if plan.fails_above else []
    grids = [plan.attar_vedula.grid, least, *below, *unlucky]
    if min(map(math.prod, grids)) > limits.limit("points") and len(least) <= _MOST_AXES_CUT:
        # None can be run. One node on the later axes still tests the methods, against the error that it must give.
        sizes = accumulate(least, lambda size, count: min(size * count, _UNPLANNED_POINTS + 1))
        return least, tuple(
            count if size <= _UNPLANNED_POINTS else 1 for count, size in zip(least, sizes, strict=True)
        )
    return tuple(dict.fromkeys(grids))
