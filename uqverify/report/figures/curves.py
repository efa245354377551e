"""The error that a correct tensor Gauss rule leaves in each statistic, at each number of nodes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from uqverify import limits
from uqverify.arithmetic.value import Value
from uqverify.checks.assessment import Truth
from uqverify.checks.reference import JUDGED
from uqverify.errors import InputError, LimitError, MissingMomentsError, unknown
from uqverify.exact.exactness import ExactnessProver
from uqverify.exact.moments import STATISTICS, ExactMoments, predicted_statistics
from uqverify.exact.oracle import Scheme
from uqverify.exact.plan import sufficient_grid
from uqverify.exact.polynomial import Polynomial, as_polynomial
from uqverify.exact.truth import exact_moments
from uqverify.model.problem import Problem
from uqverify.polynomials.indices import Basis
from uqverify.propagators import propagate

# Unless more are asked for, a figure stops at these sizes.
_MOST_NODES, _UNPLANNED_NODES, MOST_POINTS = 24, 12, 100_000
# The difference of two 17-digit values says nothing below this.
_RESOLUTION = 1e-15


@dataclass(frozen=True)
class Point:
    """What `nodes` nodes on every axis give. `exact` is proved, or None.

    `error` is relative, or nan where the statistic is undefined. Unless `resolved`, it is only an upper bound.
    """

    nodes: int
    value: Value
    error: float
    exact: bool | None = None
    resolved: bool = True


@dataclass(frozen=True)
class Curve:
    """`bound` is the most nodes that Attar and Vedula ask for on any axis. The points start at one node."""

    statistic: str
    truth: Value
    points: tuple[Point, ...]
    bound: int | None = None

    @property
    def minimum(self) -> int | None:
        """The first exact count, if all before it are proved inexact."""
        first = next((point for point in self.points if point.exact is not False), None)
        return first.nodes if first and first.exact else None


def error_curves(
    problem: Problem,
    statistics: str | Sequence[str] | None = None,
    nodes: int | None = None,
    order: int | None = None,
    moments: ExactMoments | None = None,
) -> list[Curve]:
    """A curve for each statistic that has a true value. `moments` saves finding the truth again."""
    problem.require_numbers("a figure")
    problem = problem.but(model=None) if problem.formula and problem.model else problem
    names = [statistics] if isinstance(statistics, str) else list(statistics or JUDGED)
    for name in names:
        if name not in STATISTICS:
            raise unknown("statistic", name, STATISTICS)
    top = None if nodes is None else limits.whole(nodes, "nodes", 1, "nodes")
    basis = None if order is None else Basis.of(problem, order)
    truth = Truth(moments or exact_moments(problem))
    if not (known := [name for name in names if truth.targets[name].decimal is not None]):
        raise InputError(
            f"there is no true {names[0]} to measure errors by: {truth.targets[names[0]].reason}"
        )
    if polynomial := as_polynomial(problem):
        return _predicted(polynomial, truth.targets, known, top, basis)
    return _measured(problem, truth, known, top, basis)


def _possible(problem: Problem, nodes: int) -> int:
    """A law that takes K values has no rule of more nodes."""
    return max(problem.capped([nodes] * len(problem.axes)))


def _predicted(
    polynomial: Polynomial, truth: dict[str, Value], names: list[str], top: int | None, basis: Basis | None
) -> list[Curve]:
    problem = polynomial.problem
    provers = {name: ExactnessProver(polynomial, STATISTICS[name]) for name in names}
    bounds = {
        name: max(sufficient_grid(polynomial, prover.moment, basis))
        for name, prover in provers.items()
        if prover.moment == 1 or prover.is_untruncated(Scheme(basis=basis))
    }
    last = max(sufficient_grid(polynomial, max(STATISTICS[name] for name in names), basis))
    points: dict[str, list[Point]] = {name: [] for name in names}
    for count in range(1, _possible(problem, top or min(last + 1, _MOST_NODES)) + 1):
        scheme = Scheme(problem.capped([count] * len(problem.axes)), basis)
        promised = {name for name, bound in bounds.items() if count >= bound}
        try:
            values = truth if len(promised) == len(names) else predicted_statistics(polynomial, scheme)
            row = {
                name: Point(count, truth[name], 0.0, True)
                if name in promised
                else _judged(count, values[name], name, truth, provers[name], scheme)
                for name in names
            }
        except (LimitError, MissingMomentsError):
            if count == 1:
                raise
            break
        for name, point in row.items():
            points[name].append(point)
    return [Curve(name, truth[name], tuple(points[name]), bounds.get(name)) for name in names]


def _judged(
    count: int, value: Value, name: str, truth: dict[str, Value], prover: ExactnessProver, scheme: Scheme
) -> Point:
    if value.decimal is None:
        return Point(count, value, math.nan, False if value.reason == "the variance is zero" else None)
    true = Decimal(truth[name].decimal or 0)
    unit = Decimal(truth["std"].decimal or 0) if name == "mean" else 1
    error = float(abs(Decimal(value.decimal) - true) / (abs(true) or unit or 1))
    if error > _RESOLUTION:
        return Point(count, value, error, False)
    # Equal digits prove nothing.
    exact = prover.is_exact(scheme)
    return Point(count, value, 0.0 if exact else _RESOLUTION, exact, resolved=bool(exact))


def _measured(
    problem: Problem, truth: Truth, names: list[str], top: int | None, basis: Basis | None
) -> list[Curve]:
    points: dict[str, list[Point]] = {name: [] for name in names}
    options: dict[str, Any] = {"method": "pce-rule", "order": basis.orders} if basis else {}
    for count in range(1, _possible(problem, top or _UNPLANNED_NODES) + 1):
        grid = problem.capped([count] * len(problem.axes))
        if top is None and math.prod(grid) > MOST_POINTS:
            if count == 2:
                raise LimitError(
                    f"two nodes on every axis already make {limits.count(math.prod(grid))} points."
                )
            break
        try:
            estimate = propagate(problem, levels=(), nodes=grid, **options)
        except InputError as error:
            # One rule may have a node on a pole, or outside the response's domain.
            for row in points.values():
                row.append(Point(count, Value.undefined(str(error)), math.nan))
            continue
        errors = truth.errors(estimate)
        for name, row in points.items():
            if found := errors.get(name):
                size, value = abs(found.relative), Value.observed(getattr(estimate, name))
                row.append(Point(count, value, max(size, found.floor), resolved=size > found.floor))
            else:
                row.append(Point(count, Value.undefined(estimate.undefined.get(name, "")), math.nan))
    if all(math.isnan(point.error) for row in points.values() for point in row):
        raise InputError(f"no rule gives a finite {names[0]}: {points[names[0]][-1].value.reason}")
    return [Curve(name, truth.targets[name], tuple(points[name])) for name in names]
