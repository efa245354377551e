"""A piece of a boundary g(x, y) = 0 as the graph of a function y(x), real or continued to complex x."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import acb, arb, ctx

from uqverify.arithmetic.balls import ball_sign
from uqverify.exact.probability.plane.boundary import Boundary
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

    @cached_property
    def is_explicit(self) -> bool:
        """Whether g is linear in y, so that one Newton step is exact."""
        return 1 not in self.boundary.derivative(1).axes

    @cached_property
    def central_height(self) -> arb:
        return self.height(self.over.middle, self.heights.middle)

    def height(self, x: arb, guess: arb) -> arb:
        """A ball around y(x), for the part of a narrow ball x that lies in `over`.

        For y in `heights`, the zero is within |g(x, y)| / min |dg/dy| of y. With dg/dy enclosed on that
        neighbourhood, the mean value theorem puts it in y - g/(dg/dy). The iteration only finds a good y.
        """
        g, derivative = self.boundary, self.boundary.derivative(1)
        if self.is_explicit:
            y = min(max(arb(0), self.heights.lower), self.heights.upper)
            height = y - g.at(x, y) / derivative.at(x, y)
            return height if height.is_finite() else self.heights.ball()
        least = min(end.abs_lower() for end in self.steepness)
        low, high = self.heights
        width, accuracy = high - low, arb(2) ** (_SPARE_BITS - ctx.prec)
        y = guess.mid()
        for _ in range(_NEWTON_STEPS):
            g.budget.spend(_STEP_COST)
            if not low <= y <= high:
                y = Span(low, high).middle
            value = g.at(x, y)
            if not value.is_finite():
                break
            distance, side = (value / least).abs_upper(), ball_sign(value)
            if not side:
                return arb(y, distance)
            if side == self.steepness.sign:
                high = y
            else:
                low = y
            size = min(max(y.abs_upper(), (width / 2**20).mid()), width.mid())
            if distance * 2**20 < size:
                step = y - value / derivative.at(x, arb(y, distance))
                if step.rad() < accuracy * size:
                    return step
            else:
                step = y - value / derivative.at(x, y)
            step = step.mid()
            if step == y:
                return arb(y, distance)
            y = step if low < step < high else Span(low, high).middle
        return low.union(high)

    def narrowed(self, over: Span) -> Arc:
        """The arc over a part of its span, in a box that two interval Newton steps have made lower."""
        middle = over.middle
        central = self.height(middle, self.heights.middle)
        start = min(max(central.mid(), self.heights.lower), self.heights.upper)
        heights, steepness = self.heights, self.steepness
        values = self.boundary.tight_range((over, point(start)))
        if values and values.is_finite:
            for _ in range(1 if self.is_explicit else 2):
                steepness = steepness.meet(self.boundary.derivative(1).range((over, heights)) or steepness)
                # The start stays in the box, so that the next step's slopes hold between it and the zero.
                heights = heights.meet(hull(start, *newton_step(start, values, steepness)))
        arc = Arc(self.boundary, over, heights, steepness)
        vars(arc)["central_height"] = central
        return arc

    def slopes(self) -> Span | None:
        """The range of y'(x) = -(dg/dx)/(dg/dy)."""
        box = (self.over, self.heights)
        along = self.boundary.derivative(0).finite_range(box)
        if along is None:
            return None
        return newton_step(
            arb(0), along, self.steepness.meet(self.boundary.derivative(1).range(box) or self.steepness)
        )

    def continuation(self, region: acb) -> acb | None:
        """A box around the values of y(x), if it is proved to extend holomorphically to a box around `over`.

        Let y0 be the height at the centre, c a real number near 1/(dg/dy) there, and D the disc of radius R
        around y0. Suppose that g is holomorphic for x in the region and y in D, where |1 - c dg/dy| <= q < 1,
        that |c g(x, y0)| <= e, and that e + q R < R. Then y - c g(x, y) contracts D into its interior. So g
        has one zero w(x) in D, within e/(1 - q) of y0, and by the implicit function theorem it is
        holomorphic. The centre's true height lies in D, so w = y there. Both are continuous on `over`, and w
        is the only zero near itself, so w = y on all of it.
        """
        g, derivative = self.boundary, self.boundary.derivative(1)
        centre, height = self.over.middle, self.central_height
        start = height.mid()
        residual = g.continued(region, acb(start))
        if not residual.is_finite():
            return None
        by_slope = g.at(centre, start) + g.derivative(0).continued(region, acb(start)) * (region - centre)
        if by_slope.is_finite() and by_slope.abs_upper() < residual.abs_upper():
            residual = by_slope
        if self.is_explicit:
            values = start - residual / derivative.continued(region, acb(start))
            return values if values.is_finite() else None
        inverse = (1 / derivative.at(centre, start)).mid()
        first_step = (inverse * residual).abs_upper() + height.rad()
        radius = (1.25 * first_step).upper()
        for _ in range(_DISCS):
            disc = _square(start, radius)
            contraction = (1 - inverse * derivative.continued(region, disc)).abs_upper()
            if not contraction < 0.9:
                return None
            reach = (first_step / (1 - contraction)).upper()
            if reach < radius:
                return _square(start, reach) if g.continued(region, disc).is_finite() else None
            radius = (1.25 * reach).upper()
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
