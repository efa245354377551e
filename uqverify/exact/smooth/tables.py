"""Functions of a few variables, as arrays of balls over a tensor grid."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import add, mul
from typing import Any

import numpy as np
import sympy
from flint import arb, arb_mat
from numpy.typing import NDArray

from uqverify.arithmetic.balls import Expr, apply_to_balls, enclose, power
from uqverify.exact.smooth.gauss import PointMasses

Grid = Mapping[Expr, PointMasses]
"""A rule for each variable."""

ARITHMETIC_COST = 0.3
"""Of one sum or product in an array, in the budget's operations."""
_FUNCTION_COST = 2.0
_LARGEST_TABLE = 1_500_000
"""An entry takes about 80 bytes, and several tables are held at once."""

_FUNCTIONS = {
    getattr(sympy, name): getattr(arb, name) for name in ("exp", "log", "sin", "cos", "atan", "tanh")
}


@dataclass(frozen=True)
class Table:
    """`values` has a dimension for each of `axes`. Arithmetic between tables matches their axes by name."""

    axes: tuple[Expr, ...]
    values: NDArray[Any]
    _means: dict[Expr, "Table"] = field(default_factory=dict, compare=False)
    """By the axis that is summed over. A table belongs to one grid, and its means are asked for many times."""

    @classmethod
    def constant(cls, value: arb) -> "Table":
        return cls((), np.array(value, dtype=object))

    @classmethod
    def along(cls, axis: Expr, values: Sequence[arb]) -> "Table":
        return cls((axis,), np.fromiter(values, dtype=object))

    @property
    def value(self) -> arb:
        """That of a table with no axes."""
        ball: arb = self.values.item()
        return ball

    def __add__(self, other: "Table") -> "Table":
        return combined(np.add, self, other)

    def __sub__(self, other: "Table") -> "Table":
        return combined(np.subtract, self, other)

    def __mul__(self, other: "Table") -> "Table":
        return combined(np.multiply, self, other)

    @cached_property
    def square(self) -> "Table":
        return self * self

    def over(self, axes: Sequence[Expr]) -> NDArray[Any]:
        """The values, arranged to broadcast along `axes`, which include this table's own."""
        lengths = dict(zip(self.axes, self.values.shape, strict=True))
        order = [self.axes.index(axis) for axis in axes if axis in lengths]
        return self.values.transpose(order).reshape([lengths.get(axis, 1) for axis in axes])

    def transformed(self, axis: Expr, rows: Sequence[Sequence[arb]]) -> "Table":
        """Entry k along `axis` becomes the sum of the entries there, weighted by `rows[k]`."""
        others = tuple(other for other in self.axes if other != axis)
        values = self.over((*others, axis))
        length = values.shape[-1]
        product = arb_mat(values.size // length, length, values.ravel().tolist()) * arb_mat(rows).transpose()
        entries = np.fromiter(product.entries(), dtype=object)
        return Table((*others, axis), entries.reshape(*values.shape[:-1], len(rows)))

    def mean(self, axes: Collection[Expr], grid: Grid) -> "Table":
        """The mean over those of `axes` that the table has."""
        summed = [axis for axis in self.axes if axis in axes]
        if not summed:
            return self
        axis = summed[-1]
        if axis not in self._means:
            table = self.transformed(axis, [grid[axis].weights])
            self._means[axis] = Table(table.axes[:-1], table.values.reshape(table.values.shape[:-1]))
        return self._means[axis].mean(axes, grid)

    def given(self, axes: Collection[Expr], grid: Grid) -> "Table":
        """The conditional mean: that over all the other axes."""
        return self.mean([axis for axis in self.axes if axis not in axes], grid)


def combined(operation: Any, *tables: Table) -> Table:
    """A NumPy ufunc of tables, over all their axes."""
    axes = tuple(dict.fromkeys(axis for table in tables for axis in table.axes))
    return Table(axes, np.asarray(operation(*(table.over(axes) for table in tables)), dtype=object))


def tabulate(expr: Expr, grid: Grid) -> Table:
    """Each subexpression is evaluated once, and only over the axes that it has."""
    known: dict[Expr, Table] = {}

    def table_of(part: Expr) -> Table:
        if part not in known:
            known[part] = evaluate(part)
        return known[part]

    def evaluate(part: Expr) -> Table:
        if part.is_Symbol:
            return Table.along(part, grid[part].nodes)
        if not part.free_symbols:
            return Table.constant(enclose(part))
        if part.is_Add or part.is_Mul:
            return reduce(add if part.is_Add else mul, map(table_of, _narrowest_first(part)))
        if part.is_Pow and part.exp.is_Integer:
            exponent = int(part.exp)
            return combined(np.frompyfunc(lambda base: power(base, exponent), 1, 1), table_of(part.base))
        if part.is_Pow and part.exp == sympy.S.Half:
            return combined(np.frompyfunc(arb.sqrt, 1, 1), table_of(part.base))
        function = _FUNCTIONS.get(part.func, lambda *balls: apply_to_balls(part, list(balls)))
        return combined(np.frompyfunc(function, len(part.args), 1), *map(table_of, part.args))

    return table_of(expr)


def _narrowest_first(expr: Expr) -> list[Expr]:
    return sorted(expr.args, key=lambda arg: len(arg.free_symbols))


Work = list[tuple[float, frozenset[Expr]]]
"""Steps, each with its cost at one point and the axes of the grid that it runs over."""


def tabulation_work(expr: Expr) -> Work:
    work: Work = []
    for part in dict.fromkeys(sympy.preorder_traversal(expr)):
        if part.is_Add or part.is_Mul:
            first, *others = _narrowest_first(part)
            axes = frozenset(first.free_symbols)
            for arg in others:
                axes |= arg.free_symbols
                work.append((ARITHMETIC_COST, axes))
        elif part.args:
            is_cheap = part.is_Pow and (part.exp.is_Integer or part.exp == sympy.S.Half)
            work.append((_FUNCTION_COST / 2 if is_cheap else _FUNCTION_COST, frozenset(part.free_symbols)))
    return work


def cost_of(work: Work, counts: Mapping[Expr, int]) -> float:
    """In the budget's operations. Each step also has the overhead of a few calls to NumPy."""
    sizes = [math.prod(counts[axis] for axis in axes) for _, axes in work]
    if max(sizes, default=0) > _LARGEST_TABLE:
        return math.inf
    return sum(20 + cost * size for (cost, _), size in zip(work, sizes, strict=True))
