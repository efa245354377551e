"""SymPy's piecewise functions, as those that formulas hold."""

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.piecewise import IsNegative, IsNotPositive, Maximum, Minimum, Where, rebuilt
from uqverify.errors import InputError

_PIECEWISE = (sympy.Min, sympy.Max, sympy.Piecewise, sympy.Heaviside)


def with_own_branches(expr: Expr) -> Expr:
    """The same function, without Min, Max, Piecewise and Heaviside."""
    if not expr.has(*_PIECEWISE):
        return expr
    if isinstance(expr, sympy.Piecewise):
        *pieces, (last, otherwise) = expr.args
        if otherwise != sympy.true:
            raise InputError(f"{expr} may have no value. End it with a piece (value, True).")
        result = with_own_branches(last)
        for value, condition in reversed(pieces):
            result = Where(_indicator(condition), with_own_branches(value), result)
        return result
    args = [with_own_branches(arg) for arg in expr.args]
    if isinstance(expr, sympy.Heaviside):
        x, at_zero = args
        return Where(IsNegative(x), 0, Where(IsNegative(-x), 1, at_zero))
    if isinstance(expr, sympy.Min | sympy.Max):
        return Minimum(*args) if isinstance(expr, sympy.Min) else Maximum(*args)
    return rebuilt(expr, args)


def _indicator(condition: Expr) -> Expr:
    if isinstance(condition, sympy.Rel):
        margin = with_own_branches(condition.lhs) - with_own_branches(condition.rhs)
        return {
            "<": IsNegative(margin),
            "<=": IsNotPositive(margin),
            ">": IsNegative(-margin),
            ">=": IsNotPositive(-margin),
            "==": Minimum(IsNotPositive(margin), IsNotPositive(-margin)),
            "!=": Maximum(IsNegative(margin), IsNegative(-margin)),
        }[condition.rel_op]
    if isinstance(condition, sympy.And | sympy.Or):
        join = Minimum if isinstance(condition, sympy.And) else Maximum
        return join(*map(_indicator, condition.args))
    if (plain := sympy.to_nnf(condition)) != condition:
        return _indicator(plain)
    raise InputError(f"the condition {condition} is not made of comparisons.")
