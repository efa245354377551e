"""The variables in which a formula is a polynomial. They need few nodes, and have no error."""

import math

from uqverify.arithmetic.balls import Expr
from uqverify.exact.budget import USUAL_OPERATIONS, Budget
from uqverify.exact.smooth.gauss import NotSmoothError

_MOST_CURVED_VARIABLES = 5
_EFFORT_FOR_ONE_MORE = 4


def degree_in(expr: Expr, symbol: Expr) -> float:
    """A bound on the degree of a polynomial in one symbol, read from its form. It is infinite for anything else."""
    if symbol not in expr.free_symbols:
        return 0
    if expr == symbol:
        return 1
    if expr.is_Add:
        return max(degree_in(arg, symbol) for arg in expr.args)
    if expr.is_Mul:
        return sum(degree_in(arg, symbol) for arg in expr.args)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return int(expr.exp) * degree_in(expr.base, symbol)
    return math.inf


def require_narrow(term: Expr, budget: Budget) -> None:
    """Decline at once a term whose grid the budget would not pay for."""
    most = _MOST_CURVED_VARIABLES
    if budget.total >= _EFFORT_FOR_ONE_MORE * USUAL_OPERATIONS:
        most += 1
    if sum(math.isinf(degree_in(term, x)) for x in term.free_symbols) > most:
        raise NotSmoothError
