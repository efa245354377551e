"""Certified polynomial chaos coefficients of a smooth response."""

import math
from collections.abc import Sequence
from functools import cache, reduce
from operator import add

from flint import arb, ctx

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import lift_ball
from uqverify.exact.smooth.cubature import Cubature, Task
from uqverify.exact.smooth.degrees import degree_in
from uqverify.exact.smooth.gauss import NotSmoothError, PointMasses
from uqverify.exact.smooth.grouping import Grouped, Grouper
from uqverify.exact.smooth.planning import SmoothResponse, is_proved, schedule
from uqverify.exact.smooth.tables import ARITHMETIC_COST
from uqverify.model.laws.base import Law
from uqverify.polynomials.indices import Index
from uqverify.polynomials.recurrence import physical_recurrence
from uqverify.polynomials.scaling import leading_coefficient

Support = tuple[Expr, ...]
"""The inputs in which a basis polynomial is not constant."""


def enclose_coefficients(
    response: SmoothResponse, indices: Sequence[Index], scaling: str, digits: int
) -> dict[Index, arb]:
    """The coefficients, but for those that the form of the response shows to be zero.

    A polynomial is orthogonal to each term that lacks one of its inputs, or has a lower degree in one.
    """
    laws = response.response.laws
    symbols = {response.response.axis(x): x for x in response.inputs}
    degrees = [{x: degree_in(term, x) for x in term.free_symbols} for term in response.terms]
    holders = {axis: [own for own in degrees if x in own] for axis, x in symbols.items()}
    wanted: dict[Support, list[Index]] = {}
    for index in indices:
        candidates = holders.get(index[0][0], []) if index else degrees
        if any(all(own.get(symbols.get(axis), 0) >= k for axis, k in index) for own in candidates):
            if any(laws[symbols[axis]].cap(k + 1) <= k for axis, k in index):
                raise NotSmoothError
            wanted.setdefault(tuple(symbols[axis] for axis, _ in index), []).append(index)
    if not wanted:
        return {}
    served: dict[Cubature, tuple[list[Support], dict[Expr, int]]] = {}

    def tasks(grouper: Grouper) -> list[Task]:
        """Supports for which the terms are grouped alike share a grid."""
        sharing: dict[tuple[Expr, ...], tuple[Grouped, list[Support]]] = {}
        for support in wanted:
            terms = [
                term for term, own in zip(response.terms, degrees, strict=True) if own.keys() >= set(support)
            ]
            grouped = grouper.grouped(terms, kept=support)
            sharing.setdefault(tuple(grouped.terms), (grouped, []))[1].append(support)
        found = []
        for grouped, supports in sharing.values():
            highest: dict[Expr, int] = {}
            for axis, k in (pair for support in supports for index in wanted[support] for pair in index):
                highest[symbols[axis]] = max(highest.get(symbols[axis], 0), k)
            cubature = Cubature(grouped, response.bounds, 1, highest)
            served[cubature] = supports, highest
            work = cubature.sum.work(1)
            for support in filter(None, supports):
                work.append((ARITHMETIC_COST * (3 + highest[support[0]] / 4), frozenset(support)))
            found.append((cubature, work))
        return found

    plan = schedule(response, tasks, digits)
    response.bounds.budget.spend(plan.cost)
    factor = cache(lambda axis, degree: scale_factor_ball(laws[symbols[axis]], degree, scaling))
    coefficients = {}
    with ctx.workprec(plan.precision()):
        for (cubature, _), counts in zip(plan.tasks, plan.counts, strict=True):
            grid, error = cubature.grid(counts), cubature.error(counts, 1)
            tables = cubature.sum.tables(grid)
            supports, highest = served[cubature]
            rows = {x: _weighted_polynomials(laws[x], degree, grid[x]) for x, degree in highest.items()}
            for support in supports:
                table = reduce(add, (table.given(support, grid) for table in tables))
                for x in support:
                    table = table.transformed(x, rows[x])
                values = table.over(support)
                for index in wanted[support]:
                    orthonormal = values[tuple(k for _, k in index)] + error
                    if not is_proved(orthonormal, arb(plan.log_std).exp()):
                        raise NotSmoothError
                    coefficients[index] = math.prod((factor(*pair) for pair in index), start=orthonormal)
    return coefficients


def _weighted_polynomials(law: Law, degree: int, rule: PointMasses) -> list[list[arb]]:
    """Each orthonormal polynomial up to `degree`, at the nodes and times the weights."""
    recurrence, (nodes, weights) = physical_recurrence(law, degree, ctx.prec), rule
    columns = [recurrence.monic(node, degree) for node in nodes]
    rows = []
    for k in range(degree + 1):
        norm = arb(math.prod(recurrence.b[: k + 1])).sqrt()
        rows.append([weight * column[k] / norm for weight, column in zip(weights, columns, strict=True)])
    return rows


def scale_factor_ball(law: Law, degree: int, scaling: str) -> arb:
    """The coefficient in that scaling over the orthonormal one."""
    recurrence = physical_recurrence(law, degree, ctx.prec)

    def norm(k: int) -> arb:
        return arb(math.prod(recurrence.b[: k + 1]))

    leading, radicand = leading_coefficient(law, degree, scaling, lift_ball, norm)
    return (arb(radicand) / norm(degree)).sqrt() / arb(leading)
