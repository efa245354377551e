"""Certified shares of the variance of a smooth response.

Let g be the sum of the terms that hold an input x; no other term bears on its indices. Its first-order share
is E[E(g | x)^2] - E(g)^2, and its total share is E[g^2] - E[E(g | all but x)^2]. Each of the four has the form
E_A[(E_B h)^2], with h = g - c for any constant c, and with A and B a partition of the variables.

In the terms of `cubature`, a rule for a variable in A changes that by at most M^2 e, since (E_B h)^2 is
holomorphic and bounded by M^2. A rule for one in B changes E_B h by at most M e, and so its square by at most
2 M^2 e. The error of a share is therefore at most four times the bound for E[h^2].
"""

from functools import reduce
from operator import add

from flint import arb, ctx

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ZERO
from uqverify.exact.smooth.cubature import Cubature, Task
from uqverify.exact.smooth.gauss import NotSmoothError
from uqverify.exact.smooth.grouping import Grouper
from uqverify.exact.smooth.planning import SmoothResponse, is_proved, schedule
from uqverify.exact.smooth.sums import variance_of_sum
from uqverify.exact.smooth.tables import ARITHMETIC_COST, Grid, Table
from uqverify.exact.smooth.variables import Variable
from uqverify.exact.sobol import KINDS, VARIANCE, Shares


def enclose_shares(response: SmoothResponse, digits: int) -> Shares:
    """One grid gives the variance, and the shares of the inputs that have a variable of their own in it.

    Each other input gets a grid on which it is kept apart.
    """
    used = [x for x in response.inputs if any(x in term.free_symbols for term in response.terms)]
    served: dict[Cubature, dict[Expr, Expr]] = {}

    def tasks(grouper: Grouper) -> list[Task]:
        whole = Cubature(grouper.grouped(response.terms), response.bounds, 2)
        served[whole] = _single_inputs(whole)
        cubatures = [whole]
        for x in used:
            if x not in served[whole]:
                terms = [term for term in response.terms if x in term.free_symbols]
                cubatures.append(Cubature(grouper.grouped(terms, apart=[x]), response.bounds, 2))
                served[cubatures[-1]] = {x: _single_inputs(cubatures[-1])[x]}
        return [_task(cubature, set(served[cubature].values())) for cubature in cubatures]

    plan = schedule(response, tasks, digits)
    response.bounds.budget.spend(plan.cost)
    shares: Shares = {
        (kind, axis): ZERO for kind in KINDS for axis in range(len(response.response.problem.names))
    }
    with ctx.workprec(plan.precision()):
        for (cubature, _), counts in zip(plan.tasks, plan.counts, strict=True):
            grid, error = cubature.grid(counts), 4 * cubature.error(counts, 2)
            tables = cubature.sum.tables(grid)
            if VARIANCE not in shares:
                shares[VARIANCE] = variance_of_sum(tables, grid) + error
            for x, symbol in served[cubature].items():
                holders = [table for table in tables if symbol in table.axes]
                for kind, share in zip(KINDS, _shares(holders, symbol, grid), strict=True):
                    shares[kind, response.response.axis(x)] = share + error
        variance = shares[VARIANCE]
        if not variance > 0 or not all(is_proved(arb(share), variance.lower()) for share in shares.values()):
            raise NotSmoothError
    return shares


def _shares(tables: list[Table], symbol: Expr, grid: Grid) -> tuple[arb, arb]:
    """The first-order and total shares under the rules. The tables are those that have the axis."""
    given_it = reduce(add, (table.given([symbol], grid) for table in tables))
    without_it = [table.mean([symbol], grid) for table in tables]
    return variance_of_sum([given_it], grid), variance_of_sum(tables, grid) - variance_of_sum(
        without_it, grid
    )


def _task(cubature: Cubature, symbols: set[Expr]) -> Task:
    work = cubature.sum.work(2)
    for axes in cubature.sum.axes:
        for symbol in axes & symbols:
            neighbours = sum(symbol in other for other in cubature.sum.axes) - 1
            work += [(ARITHMETIC_COST, axes)] * (1 + neighbours) + [(0.0, frozenset())] * 10 * (
                1 + neighbours
            )
    return cubature, work


def _single_inputs(cubature: Cubature) -> dict[Expr, Expr]:
    """The inputs that have a variable of their own, with its symbol. Their shares are that variable's."""
    found = {}
    for variable in cubature.variables:
        first, *others = _inputs_of(variable)
        if not others:
            found[first] = variable.symbol
    return found


def _inputs_of(variable: Variable) -> list[Expr]:
    return [x for part in variable.parts for x in _inputs_of(part)] or [variable.symbol]
