"""The probability between two arcs: the integral of density(x) (F(upper(x)) - F(lower(x))), by Gauss's rule."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from flint import acb, arb

from uqverify.exact.probability.plane.arcs import Arc
from uqverify.exact.probability.plane.axis import InputLine
from uqverify.exact.probability.plane.densities import PieceDensity
from uqverify.exact.probability.plane.gauss import plan_rule, positive_nodes
from uqverify.exact.probability.plane.refinement import BoundedCell, Settled
from uqverify.exact.probability.plane.spans import Span, point

_ELLIPSES = (2.25, 4, 8, 24)
_NODE_COST, _BAND_COST = 15, 200


@dataclass(frozen=True)
class Band:
    """The points with x in `over` and y between two sides, each an arc or an exact height.

    `density_y` is the formula of the second law's density at all the heights between, if there is one.
    """

    axes: tuple[InputLine, InputLine]
    over: Span
    sides: tuple[Arc | arb, Arc | arb]
    density_y: PieceDensity | None
    integral: arb | None = None

    @cached_property
    def bounds(self) -> Span:
        if self.integral is not None:
            return Span(self.integral.lower(), self.integral.upper())
        axis_x, axis_y = self.axes
        axis_x.budget.spend(_BAND_COST)
        lower, upper = (side.heights if isinstance(side, Arc) else point(side) for side in self.sides)
        mass = axis_x.mass(self.over)
        least = mass * axis_y.between(lower.upper, upper.lower) if lower.upper < upper.lower else arb(0)
        return Span(least.lower(), (mass * axis_y.between(lower.lower, upper.upper)).upper())

    def refined(self, tolerance: arb) -> list[BoundedCell] | None:
        centre, half = (self.over.lower + self.over.upper) / 2, self.over.width / 2
        if plan := plan_rule(centre, half, self._bound_on, tolerance, _ELLIPSES):
            nodes, error = plan
            total = self._gauss_sum(nodes)
            if total.is_finite():
                integral = total + arb(0, error)
                if total.rad() > tolerance:
                    # Rounding is what limits it, which neither more nodes nor a cut would mend.
                    return [Settled(self.bounds.meet(Span(integral.lower(), integral.upper())))]
                return [replace(self, integral=integral)]
        halves = self.axes[0].halves(self.over)
        return [self._part(half) for half in halves] if halves else None

    def _part(self, over: Span) -> Band:
        lower, upper = (side.narrowed(over) if isinstance(side, Arc) else side for side in self.sides)
        return Band(self.axes, over, (lower, upper), self.density_y)

    def _bound_on(self, region: acb) -> arb | None:
        """A bound on the integrand's continuation to the ellipse in a box, if it is proved holomorphic.

        F continues as the integral of its density's formula. So along the straight path from an arc's central
        height, it changes by at most the path's length times the largest density on a box around the path.
        """
        density_x = self.axes[0].density(self.over)
        if density_x is None or self.density_y is None:
            return None
        weight = density_x.bound_on(region)
        if weight is None:
            return None
        change = arb(0)
        for side in self.sides:
            if isinstance(side, Arc):
                heights = side.continuation(region)
                if heights is None:
                    return None
                heights = heights.union(acb(side.central_height))
                largest = self.density_y.bound_on(heights)
                if largest is None:
                    return None
                change += (heights - side.central_height).abs_upper() * largest
        bound = weight * (self._central_mass.abs_upper() + change)
        return bound if bound.is_finite() else None

    @cached_property
    def _central_mass(self) -> arb:
        return self.axes[1].between(*self._central_heights())

    def _central_heights(self) -> list[arb]:
        return [side.central_height if isinstance(side, Arc) else side for side in self.sides]

    def _gauss_sum(self, nodes: int) -> arb:
        axis_x, axis_y = self.axes
        density = axis_x.density(self.over)
        assert density is not None
        axis_x.budget.spend(_NODE_COST * nodes)
        centre, half = (self.over.lower + self.over.upper) / 2, self.over.width / 2
        total = arb(0)
        for direction in (half, -half):
            # Outwards from the centre, so that the last two heights give a good guess at the next.
            heights, slopes, last = self._central_heights(), [arb(0), arb(0)], arb(0)
            for node, weight in positive_nodes(nodes):
                x, step = centre + direction * node, node - last
                for k, side in enumerate(self.sides):
                    if isinstance(side, Arc):
                        height = side.height(x, heights[k] + slopes[k] * step)
                        heights[k], slopes[k] = height, (height - heights[k]) / step
                total += weight * density.at(x) * axis_y.between(*heights)
                last = node
        return total * half
