"""The same distribution from fewer, independent inputs.

Each reduction takes an expression and its inputs' laws, and returns another such pair. The new inputs reuse the
old symbols, so a symbol's law must be read from the laws that come with the expression. A `sympy.Tuple` of
expressions keeps its joint distribution.
"""

from collections.abc import Mapping

from uqverify.arithmetic.balls import Expr
from uqverify.exact.expression import Response
from uqverify.exact.reductions.gammas import merge_gammas, merge_squares
from uqverify.exact.reductions.normals import Correlations, merge_normals
from uqverify.exact.reductions.terms import Laws, used_laws
from uqverify.model.laws.base import Law


def reduce_inputs(expr: Expr, response: Response) -> tuple[Expr, Laws] | None:
    """An expression with the distribution of `expr`, and the laws of the independent inputs that it uses.

    `expr` is in the response's inputs. The result is None if those that it uses are correlated, and cannot be made
    independent exactly: that takes normals and lognormals whose parameters are numbers.

    >>> from uqverify.exact.expression import express
    >>> from uqverify.model.problem import Problem
    >>> response = express(Problem("abs(x - y)", {"x": "Normal(5, 3)", "y": "Normal(1, 4)"}))
    >>> reduce_inputs(response.expr, response)
    (Abs(x), {x: Normal(4, 5)})
    """
    laws = used_laws(expr, response.laws)
    named = {symbol.name: symbol for symbol in laws}
    correlations = {
        (named[a], named[b]): coefficient
        for (a, b), coefficient in response.problem.correlation.items()
        if a in named and b in named
    }
    if response.problem.symbols:
        return None if correlations else (expr, laws)
    if any(laws[x].gaussian is None for pair in correlations for x in pair):
        return None
    return _reduced(expr, laws, correlations)


def reduce_independent(expr: Expr, laws: Mapping[Expr, Law]) -> tuple[Expr, Laws]:
    """The same as `reduce_inputs`, for inputs that are independent already."""
    laws = used_laws(expr, laws)
    return _reduced(expr, laws, {}) or (expr, laws)


def _reduced(expr: Expr, laws: Laws, correlations: Correlations) -> tuple[Expr, Laws] | None:
    if len(laws) < 2:
        return expr, laws
    merged = merge_normals(expr, laws, correlations)
    if merged is None:
        return None
    return merge_gammas(*merge_squares(*merged))
