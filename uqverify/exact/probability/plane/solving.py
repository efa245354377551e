"""A formula for y on a boundary g(x, y) = 0, where g is quadratic in y or names it only once.

A formula is cheaper than an iteration, and is proved holomorphic on a far larger region.
"""

from functools import lru_cache, partial

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.exact.probability.plane.boundary import Boundary
from uqverify.exact.probability.plane.spans import Cuboid

_SOLVING_COST, _MOST_OPERATIONS = 5_000, 60
_INVERSES = {
    sympy.exp: sympy.log,
    sympy.log: sympy.exp,
    sympy.atan: sympy.tan,
    sympy.asin: sympy.sin,
    sympy.acos: sympy.cos,
    sympy.sinh: sympy.asinh,
}
# SymPy would factor numbers to simplify their roots.
_power = partial(sympy.Pow, evaluate=False)


class RootFormulas:
    """The formulas for one boundary. Which one holds depends on the signs of some parts of it."""

    def __init__(self, boundary: Boundary) -> None:
        self._boundary = boundary
        self._y = boundary.variables[1]
        self._path = _path_to(self._y, boundary.expr)
        self._formulas: dict[tuple[int, ...], Boundary] = {}
        self._deciders: list[Boundary] | None = None
        if self._path is not None:
            bases = [part.base for part in self._path if _is_whole_power(part)]
            self._deciders = [Boundary(base, boundary.variables, boundary.budget) for base in bases]
        elif self._is_quadratic():
            self._deciders = [boundary.derivative(1)]

    @property
    def can_solve(self) -> bool:
        return self._deciders is not None

    def formula(self, box: Cuboid) -> Boundary | None:
        """A function h of x such that g(x, y) = 0 in the box implies y = h(x), wherever h is defined."""
        if self._deciders is None:
            return None
        signs = []
        for decider in self._deciders:
            values = decider.tight_range(box)
            if not values or not values.sign:
                return None
            signs.append(values.sign)
        key, g = tuple(signs), self._boundary
        if key not in self._formulas:
            g.budget.spend(_SOLVING_COST)
            root = (
                self._quadratic_root(signs[0]) if self._path is None else _undone(self._path, self._y, signs)
            )
            self._formulas[key] = Boundary(root, g.variables[:1], g.budget)
        return self._formulas[key]

    def _is_quadratic(self) -> bool:
        g = self._boundary
        if not g.expr.is_polynomial(self._y):
            return False
        second = g.derivative(1).derivative(1)
        return not second.axes and bool(sign(second.expr))

    def _quadratic_root(self, side: int) -> Expr:
        """At a zero of a y^2 + b y + c, the derivative 2 a y + b is a square root of the discriminant."""
        g, at_zero = self._boundary, {self._y: sympy.S.Zero}
        twice_a = g.derivative(1).derivative(1).expr
        b, c = g.derivative(1).expr.xreplace(at_zero), g.expr.xreplace(at_zero)
        discriminant = b * b - 2 * twice_a * c
        if _is_short_polynomial(discriminant):
            # Its leading terms often cancel.
            discriminant = discriminant.expand()
        return (side * _power(discriminant, sympy.S.Half) - b) / twice_a


@lru_cache(maxsize=64)
def solver_of(boundary: Boundary) -> RootFormulas:
    return RootFormulas(boundary)


def _is_short_polynomial(expr: Expr) -> bool:
    powers = (power.exp for power in expr.atoms(sympy.Pow) if power.free_symbols)
    return all(exponent == 2 for exponent in powers) and sympy.count_ops(expr) < _MOST_OPERATIONS


def _is_whole_power(part: Expr) -> bool:
    return bool(part.is_Pow and part.exp.is_Integer and part.exp != -1)


def _path_to(y: Expr, expr: Expr) -> list[Expr] | None:
    """The operations around y from the outside in, if y occurs once and each can be undone."""
    path = []
    while expr != y:
        inner = [argument for argument in expr.args if argument.has(y)]
        if len(inner) != 1 or not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.func in _INVERSES):
            return None
        path.append(expr)
        expr = inner[0]
    return path


def _undone(path: list[Expr], y: Expr, signs: list[int]) -> Expr:
    """Solve path[0] = 0. `signs` are those of the bases of the whole powers; any other base is positive."""
    value, sides = sympy.S.Zero, iter(signs)
    for part in path:
        others = [argument for argument in part.args if not argument.has(y)]
        if part.is_Add:
            value = value - sympy.Add(*others)
        elif part.is_Mul:
            value = value / sympy.Mul(*others)
        elif _is_whole_power(part):
            side = next(sides)
            value = side * _power(sympy.Integer(side) ** part.exp * value, 1 / part.exp)
        elif part.is_Pow and part.base.has(y):
            value = _power(value, 1 / part.exp)
        elif part.is_Pow:
            value = sympy.log(value, evaluate=False) / sympy.log(part.base)
        else:
            value = _INVERSES[part.func](value, evaluate=False)
    return value
