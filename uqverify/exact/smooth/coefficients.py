"""Certified polynomial chaos coefficients of a smooth response."""

import math
from collections.abc import Sequence
from functools import cache, reduce
from operator import add

from flint import arb, ctx

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import lift_ball
from uqverify.exact.smooth.cubature import Cubature, Task, degree_in
from uqverify.exact.smooth.gauss import NotSmoothError
from uqverify.exact.smooth.grouping import Grouper
from uqverify.exact.smooth.planning import SmoothResponse, is_proved, schedule
from uqverify.exact.smooth.tables import ARITHMETIC_COST, Grid, Table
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
    wanted: dict[Support, list[Index]] = {}
    for index in indices:
        if any(all(own.get(symbols.get(axis), 0) >= k for axis, k in index) for own in degrees):
            if any(laws[symbols[axis]].cap(k + 1) <= k for axis, k in index):
                raise NotSmoothError
            wanted.setdefault(tuple(symbols[axis] for axis, _ in index), []).append(index)
    if not wanted:
        return {}
    highest = {
        support: {x: max(index[n][1] for index in own) for n, x in enumerate(support)}
        for support, own in wanted.items()
    }

    def tasks(grouper: Grouper) -> list[Task]:
        found = []
        for support in wanted:
            terms = [term for term, own in zip(response.terms, degrees, strict=True) if own.keys() >= set(support)]
            cubature = Cubature(grouper.grouped(terms, kept=support), response.bounds, 1, highest[support])
            steps = [(ARITHMETIC_COST * (1 + k / 4), frozenset(support)) for k in highest[support].values()]
            found.append((cubature, cubature.sum.work(1) + steps))
        return found

    plan = schedule(response, tasks, digits)
    response.bounds.budget.spend(plan.cost)
    factor = cache(lambda axis, degree: _scale_factor(laws[symbols[axis]], degree, scaling))
    coefficients = {}
    with ctx.workprec(plan.precision()):
        for support, (cubature, _), counts in zip(wanted, plan.tasks, plan.counts, strict=True):
            grid, error = cubature.grid(counts), cubature.error(counts, 1)
            table = reduce(add, (table.given(support, grid) for table in cubature.sum.tables(grid)))
            for x, degree in highest[support].items():
                table = _projected(table, x, laws[x], degree, grid)
            values = table.over(support)
            for index in wanted[support]:
                orthonormal = values[tuple(k for _, k in index)] + error
                if not is_proved(orthonormal, arb(plan.log_std).exp()):
                    raise NotSmoothError
                coefficients[index] = math.prod((factor(*pair) for pair in index), start=orthonormal)
    return coefficients


def _projected(table: Table, symbol: Expr, law: Law, degree: int, grid: Grid) -> Table:
    """Along one axis, the means of the table times each orthonormal polynomial up to `degree`."""
    recurrence, (nodes, weights) = physical_recurrence(law, degree, ctx.prec), grid[symbol]
    columns = [recurrence.monic(node, degree) for node in nodes]
    rows = []
    for k in range(degree + 1):
        norm = arb(math.prod(recurrence.b[: k + 1])).sqrt()
        rows.append([weight * column[k] / norm for weight, column in zip(weights, columns, strict=True)])
    return table.transformed(symbol, rows)


def _scale_factor(law: Law, degree: int, scaling: str) -> arb:
    """The coefficient in that scaling over the orthonormal one."""
    recurrence = physical_recurrence(law, degree, ctx.prec)

    def norm(k: int) -> arb:
        return arb(math.prod(recurrence.b[: k + 1]))

    leading, radicand = leading_coefficient(law, degree, scaling, lift_ball, norm)
    return (arb(radicand) / norm(degree)).sqrt() / leading
