"""A piece of a boundary g(x, y) = 0 as the graph of a function y(x), real or continued to complex x."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import acb, arb, ctx

from uqverify.arithmetic.balls import ball_sign
from uqverify.exact.probability.plane.boundary import Boundary
from uqverify.exact.probability.plane.solving import RootFormulas
from uqverify.exact.probability.plane.spans import Span, hull, newton_step, point

_NEWTON_STEPS, _DISCS = 200, 4
_STEP_COST = 12
_SPARE_BITS = 40


@dataclass(frozen=True)
class Arc:
    """It is known that for each x in `over`, g(x, y) has a zero in `heights`.

    On that box g is defined and dg/dy lies in `steepness`, which does not hold 0. So the zero is unique, and
    continuous in x.
    """

    boundary: Boundary
    over: Span
    heights: Span
    steepness: Span
    solver: RootFormulas
    formula: Boundary | None = None
    """y as a function of x, if the solver has given one."""

    @cached_property
    def is_linear(self) -> bool:
        """Whether g is linear in y, so that one Newton step is exact."""
        return 1 not in self.boundary.derivative(1).axes

    @cached_property
    def central_height(self) -> arb:
        return self.height(self.over.middle, self.heights.middle)

    def height(self, x: arb, guess: arb) -> arb:
        """A ball around y(x), for the part of a narrow ball x that lies in `over`.

        Newton's iteration, kept within a bracket, only finds a y near the zero. `_proved_near` encloses it.
        """
        g, derivative = self.boundary, self.boundary.derivative(1)
        if self.is_linear:
            y = min(max(arb(0), self.heights.lower), self.heights.upper)
            height = y - g.at(x, y) / derivative.at(x, y)
            return height if height.is_finite() else self.heights.ball()
        accuracy = arb(2) ** (_SPARE_BITS - ctx.prec)
        if self.formula:
            height = self.formula.at(x)
            if height.rad() < accuracy * self.heights.magnitude:
                return height
        low, high = self.heights
        width = (high - low).mid()
        least_size = (width / 2**20).mid()
        y, slope, is_near = guess.mid(), arb(1), False
        for _ in range(_NEWTON_STEPS):
            g.budget.spend(_STEP_COST)
            if not low <= y <= high:
                y = Span(low, high).middle
            value = g.at(x, y)
            if not value.is_finite():
                break
            if not is_near:
                slope = derivative.at(x, y)
            side, correction = ball_sign(value), value / slope
            size = min(max(y.abs_upper(), least_size), width)
            is_near = not side or abs(correction) * 2**16 < size
            step = y - correction
            if is_near:
                step = self._proved_near(x, y, value, (2 * correction).abs_upper())
                if step.is_finite() and (not side or step.rad() < accuracy * size):
                    return step
                is_near = step.is_finite()
            if not side:
                break
            if side == self.steepness.sign:
                high = y
            else:
                low = y
            y = step.mid() if low < step.mid() < high else Span(low, high).middle
        return low.union(high)

    def _proved_near(self, x: arb, y: arb, value: arb, radius: arb) -> arb:
        """The zero, if it is proved within the radius of a y in `heights` where g has this value; else NaN.

        If |g| <= radius min |dg/dy| on that neighbourhood, g cannot keep its sign all the way across it. So
        the zero is in it, and by the mean value theorem in y - g/(dg/dy).
        """
        correction = value / self.boundary.derivative(1).at(x, arb(y, radius))
        return y - correction if correction.abs_upper() <= radius else arb.nan()

    def narrowed(self, over: Span) -> Arc:
        """The arc over a part of its span, in a box that interval Newton steps have made lower."""
        central = self.height(over.middle, self.heights.middle)
        start = min(max(central.mid(), self.heights.lower), self.heights.upper)
        heights, steepness = self.heights, self.steepness
        if self.formula and (solved := self.formula.finite_range((over,))):
            heights = heights.meet(hull(start, *solved))
        values = self.boundary.tight_range((over, point(start)))
        if values and values.is_finite:
            if not self.is_linear:
                heights = heights.meet(self._likely_heights(over, start, values) or heights)
            steepness = self._steepness_on(over, heights)
            # The start stays in the box, so that a later step's slopes hold between it and the zero.
            heights = heights.meet(hull(start, *newton_step(start, values, steepness)))
        formula = self.formula
        if formula is None and not self.is_linear:
            formula = self.solver.formula((over, heights))
        arc = Arc(self.boundary, over, heights, steepness, self.solver, formula)
        vars(arc)["central_height"] = central
        return arc

    def _likely_heights(self, over: Span, start: arb, values: Span) -> Span | None:
        """Three times the heights that the tangent predicts, if the argument of `_proved_near` confirms them."""
        radius = (3 * values.magnitude / self.boundary.derivative(1).at(over.middle, start)).abs_upper()
        if not radius.is_finite():
            return None
        heights = self.heights.meet(hull(start - radius, start + radius))
        least = min(end.abs_lower() for end in self._steepness_on(over, heights))
        return heights if values.magnitude <= least * radius else None

    def _steepness_on(self, over: Span, heights: Span) -> Span:
        return self.steepness.meet(self.boundary.derivative(1).range((over, heights)) or self.steepness)

    def slopes(self) -> Span | None:
        """The range of y'(x) = -(dg/dx)/(dg/dy)."""
        along = self.boundary.derivative(0).finite_range((self.over, self.heights))
        return newton_step(arb(0), along, self._steepness_on(self.over, self.heights)) if along else None

    def continuation(self, region: acb) -> acb | None:
        """A box around the values of y(x), if it is proved to extend holomorphically to an ellipse.

        The ellipse is inscribed in `region`, with its long axis on the real line, and holds `over`.
        """
        if self.formula and (values := self.formula.continued(region)).is_finite():
            return values
        g, start = self.boundary, self.central_height.mid()
        residual = g.continued(region, acb(start))
        if not residual.is_finite():
            return None
        reach = (region.real - self.over.middle).abs_upper()
        slope = g.derivative(0).continued(region, acb(start))
        by_slope = abs(g.at(self.over.middle, start)) + slope.abs_upper() * reach
        size = by_slope.upper() if by_slope < residual.abs_upper() else residual.abs_upper()
        if not self.is_linear:
            return self._by_contraction(region, reach, size)
        steepness = g.derivative(1).continued(region, acb(start))
        values = start - residual / steepness
        if not values.is_finite():
            return None
        radius = (size / steepness.abs_lower()).upper()
        return _square(start, radius) if radius < values.real.rad() else values

    def _by_contraction(self, region: acb, reach: arb, residual: arb) -> acb | None:
        """Krawczyk's test, on an ellipse whose points are within `reach` of the centre, where |g| <= residual.

        Let y0 be the height at the centre, c a real number near 1/(dg/dy) there, and D the disc of radius R
        around y0. Suppose that g is holomorphic for x in the ellipse and y in D, where |1 - c dg/dy| <= q < 1,
        that |c g(x, y0)| <= e, and that e + q R < R. Then y - c g(x, y) contracts D into its interior. So g
        has one zero w(x) in D, within e/(1 - q) of y0, and by the implicit function theorem it is
        holomorphic. The centre's true height lies in D, so w = y there. Both are continuous on `over`, and w
        is the only zero near itself, so w = y on all of it.

        q is found directly or, often lower, from the second derivatives by the mean value inequality.
        """
        g, derivative = self.boundary, self.boundary.derivative(1)
        start = self.central_height.mid()
        central = derivative.at(self.over.middle, start)
        inverse = (1 / central).mid()
        first_step = abs(inverse) * residual + self.central_height.rad()
        radius = (1.25 * first_step).upper()
        for _ in range(_DISCS):
            disc = _square(start, radius)
            contraction = (1 - inverse * derivative.continued(region, disc)).abs_upper()
            if not contraction < 0.2:
                along, across = (derivative.derivative(k).continued(region, disc).abs_upper() for k in (0, 1))
                centred = abs(1 - inverse * central) + abs(inverse) * (along * reach + across * radius)
                contraction = centred.upper() if centred < contraction else contraction
            if not contraction < 0.7:
                return None
            distance = (first_step / (1 - contraction)).upper()
            if distance < radius:
                return _square(start, distance) if g.continued(region, disc).is_finite() else None
            radius = (1.2 * distance).upper()
        return None


def _square(centre: arb, radius: arb) -> acb:
    return acb(arb(centre, radius), arb(0, radius))


class Separation:
    """The height of one arc above another. Its zeros are the corners where the two cross."""

    def __init__(self, first: Arc, second: Arc) -> None:
        self._whole = self._last = (first, second)

    def at(self, x: arb) -> arb:
        arcs = self._last if self._last[0].over.lower <= x <= self._last[0].over.upper else self._whole
        first, second = (arc.height(x, arc.central_height) for arc in arcs)
        return first - second

    def values(self, span: Span) -> Span | None:
        first, second = self._over(span)
        return _difference(first.heights, second.heights)

    def slopes(self, span: Span) -> Span | None:
        first, second = (arc.slopes() for arc in self._over(span))
        return _difference(first, second) if first and second else None

    def _over(self, span: Span) -> tuple[Arc, Arc]:
        known = self._last[0].over
        if span != known:
            is_inside = known.lower <= span.lower and span.upper <= known.upper
            first, second = self._last if is_inside else self._whole
            self._last = (first.narrowed(span), second.narrowed(span))
        return self._last


def _difference(first: Span, second: Span) -> Span:
    return hull(first.lower - second.upper, first.upper - second.lower)
