"""A function of the inputs whose sign matters, with enclosures of its values and its derivatives."""

from __future__ import annotations

from functools import cached_property, lru_cache

import sympy
from flint import acb, arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.intervals import Interval
from uqverify.arithmetic.piecewise import NormalCDF
from uqverify.arithmetic.program import BallProgram
from uqverify.exact.budget import Budget
from uqverify.exact.probability.plane.spans import Cuboid, Span, hull, point, with_span

_ENTIRE = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.erf, NormalCDF)

# What one operation of a program counts, with the work around it.
_REAL_COST, _COMPLEX_COST, _RANGE_COST = 1, 2, 3
_CALL_COST = 4


class Boundary:
    """A function whose zeros may separate failure from safety.

    Parameters
    ----------
    expr : Expr
        The function. If it has kinks, only `range` may be asked for.
    variables : tuple of Symbol
        The order of its arguments.
    budget : Budget
        Pays for every evaluation.
    family : Expr, optional
        A function v such that `expr` is a v + b for constants a and b. The zeros of two boundaries of one
        family are either the same or disjoint.
    """

    def __init__(
        self, expr: Expr, variables: tuple[Expr, ...], budget: Budget, family: Expr | None = None
    ) -> None:
        self.expr, self.variables, self.budget = expr, variables, budget
        self.family = expr if family is None else family
        named = expr.free_symbols
        self.axes = [axis for axis, variable in enumerate(variables) if variable in named]
        self._derivatives: dict[int, Boundary] = {}

    @cached_property
    def _program(self) -> BallProgram:
        return _compiled(self.expr, self.variables)

    @cached_property
    def transposed(self) -> Boundary:
        return Boundary(self.expr, self.variables[::-1], self.budget, self.family)

    @cached_property
    def is_rarely_zero(self) -> bool:
        """Whether its zeros are proved to have no area: it is entire, and not zero at some point."""
        if not _is_entire(self.expr):
            return False
        somewhere = [arb(3 + 2 * axis) / 11 for axis in range(len(self.variables))]
        return bool(self.at(*somewhere) != 0)

    def derivative(self, axis: int) -> Boundary:
        if axis not in self._derivatives:
            expr = _differentiated(self.expr, self.variables[axis])
            self._derivatives[axis] = Boundary(expr, self.variables, self.budget)
        return self._derivatives[axis]

    def at(self, *arguments: arb) -> arb:
        self.budget.spend(_REAL_COST * (self._program.cost + _CALL_COST))
        return self._program.real(*arguments)

    def continued(self, *arguments: acb) -> acb:
        """Its values on complex boxes; not finite unless it is holomorphic on them."""
        self.budget.spend(_COMPLEX_COST * (self._program.cost + _CALL_COST))
        return self._program.complex(*arguments, analytic=True)

    def range(self, box: Cuboid) -> Span | None:
        """Its values on the box by interval arithmetic, or None if it may be undefined somewhere there."""
        self.budget.spend(_RANGE_COST * (self._program.cost + _CALL_COST))
        values = self._program.range(*(Interval(*span) for span in box))
        return None if values.possibly_undefined else Span(values.low, values.high)

    def finite_range(self, box: Cuboid) -> Span | None:
        values = self.range(box)
        return values if values and values.is_finite else None

    def tight_range(self, box: Cuboid) -> Span | None:
        """As `range`, but narrowed by the gradient where that leaves the sign open.

        Along an axis where the derivative keeps its sign, the extremes lie on the two faces. Along the
        others, the mean value theorem bounds the distance from the value at the centre.
        """
        values = self.range(box)
        if values is None or values.sign:
            return values
        if not values.is_finite:
            return self._polynomial_tail(box, values)
        lowest = highest = box
        spread = arb(0)
        for axis in self.axes:
            span = box[axis]
            if span.lower == span.upper:
                continue
            slopes = self.derivative(axis).finite_range(box) if span.is_finite else None
            if slopes is None:
                return values
            if slopes.sign:
                down, up = span if slopes.sign > 0 else span[::-1]
                lowest, highest = with_span(lowest, axis, point(down)), with_span(highest, axis, point(up))
            else:
                spread += slopes.magnitude * (span.ball() - span.middle).abs_upper()
        least, most = self._around_centre(lowest, spread), self._around_centre(highest, spread)
        if least is None or most is None:
            return values
        return values.meet(Span(least.lower, most.upper))

    def _polynomial_tail(self, box: Cuboid, values: Span) -> Span:
        """A polynomial in one variable that is monotone on a half-line is bounded by its value at the end."""
        if len(self.axes) != 1 or not self.expr.is_polynomial():
            return values
        (axis,) = self.axes
        span = box[axis]
        if not (span.lower.is_finite() or span.upper.is_finite()):
            return values
        slopes = self.derivative(axis).tight_range(box)
        if not slopes or not slopes.sign:
            return values
        outwards, end = (1, span.lower) if span.lower.is_finite() else (-1, span.upper)
        at_end = self.range(with_span(box, axis, point(end)))
        if at_end is None:
            return values
        if slopes.sign == outwards:
            return Span(at_end.lower, values.upper)
        return Span(values.lower, at_end.upper)

    def _around_centre(self, face: Cuboid, spread: arb) -> Span | None:
        centre = self.at(*(span.middle if axis in self.axes else arb(0) for axis, span in enumerate(face)))
        if not centre.is_finite():
            return None
        values = hull(centre - spread, centre + spread)
        direct = None if spread.is_zero() else self.range(face)
        return values.meet(direct) if direct else values

    def sign(self, box: Cuboid) -> int | None:
        """The sign that it has almost everywhere in the box, if that is proved."""
        values = self.tight_range(box)
        if values is None:
            return None
        if values.sign:
            return values.sign
        if values.lower >= 0 and self.is_rarely_zero:
            return 1
        return -1 if values.upper <= 0 and self.is_rarely_zero else None


# A quantile asks about one formula at several levels, which have the same derivatives.
@lru_cache(maxsize=512)
def _compiled(expr: Expr, variables: tuple[Expr, ...]) -> BallProgram:
    return BallProgram(expr, variables)


@lru_cache(maxsize=512)
def _differentiated(expr: Expr, variable: Expr) -> Expr:
    return expr.diff(variable)


def _is_entire(expr: Expr) -> bool:
    if expr.is_Symbol or not expr.free_symbols:
        return True
    if expr.is_Pow:
        return bool(expr.exp.is_Integer and expr.exp > 0 and _is_entire(expr.base))
    return (expr.is_Add or expr.is_Mul or isinstance(expr, _ENTIRE)) and all(map(_is_entire, expr.args))
