"""The probability between two arcs: the integral of density(x) (F(upper(x)) - F(lower(x))), by Gauss's rule."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from flint import acb, arb, ctx

from uqverify.exact.probability.plane.arcs import Arc
from uqverify.exact.probability.plane.axis import Axis
from uqverify.exact.probability.plane.boundary import Boundary
from uqverify.exact.probability.plane.refinement import Cell, Settled
from uqverify.exact.probability.plane.spans import Span, point

_ELLIPSES = (2.25, 4, 8, 24)
_FEW_NODES = 6
_NODE_COST, _BAND_COST = 15, 200


@dataclass(frozen=True)
class Band:
    """The points with x in `over` and y between two sides, each an arc or an exact height.

    `density_y` is the formula of the second law's density at all the heights between, if there is one.
    """

    axes: tuple[Axis, Axis]
    over: Span
    sides: tuple[Arc | arb, Arc | arb]
    density_y: Boundary | None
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

    def refined(self, tolerance: arb) -> list[Cell] | None:
        if rule := self._plan(tolerance):
            nodes, error = rule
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

    def _plan(self, tolerance: arb) -> tuple[int, arb] | None:
        """The fewest nodes that are proved to meet the tolerance, and the bound on their error.

        If f is holomorphic and |f| <= M inside the Bernstein ellipse of parameter r, its Chebyshev
        coefficients obey |a_k| <= 2 M r^-k. The rule of n >= 2 nodes is exact for T_k if k < 2n or k is odd,
        and otherwise errs by at most 2 + 2/(k^2 - 1) <= 32/15. Summing over even k >= 2n, its error on
        [-1, 1] is at most (64/15) M r^-2n / (1 - r^-2).
        """
        best: tuple[int, arb] | None = None
        centre, half = (self.over.lower + self.over.upper) / 2, self.over.width / 2
        for r in map(arb, _ELLIPSES):
            along, across = half * (r + 1 / r) / 2, half * (r - 1 / r) / 2
            bound = self._bound_on(acb(centre + arb(0, along.upper()), arb(0, across.upper())))
            if bound is None:
                break
            factor = 64 * bound * half / (15 * (1 - 1 / (r * r)))
            needed = float((factor.upper() / tolerance + 1).log() / (2 * r.log()))
            if not needed < (best[0] if best else ctx.prec // 3):
                break
            nodes = 2 * max(math.ceil(needed / 2), 1)
            best = nodes, (factor / r ** (2 * nodes)).upper()
            if nodes <= _FEW_NODES:
                break
        return best

    def _bound_on(self, region: acb) -> arb | None:
        """A bound on the integrand's continuation to a complex box, if it is proved holomorphic there.

        F continues as the integral of its density's formula. So along the straight path from an arc's central
        height, it changes by at most the path's length times the largest density on a box around the path.
        """
        density_x = self.axes[0].density(self.over)
        if density_x is None or self.density_y is None:
            return None
        weight = density_x.continued(region)
        if not weight.is_finite():
            return None
        change = arb(0)
        for side in self.sides:
            if isinstance(side, Arc):
                heights = side.continuation(region)
                if heights is None:
                    return None
                heights = heights.union(acb(side.central_height))
                largest = self.density_y.continued(heights)
                if not largest.is_finite():
                    return None
                change += (heights - side.central_height).abs_upper() * largest.abs_upper()
        bound = weight.abs_upper() * (self._central_mass.abs_upper() + change)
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
            for node, weight in _positive_nodes(nodes, ctx.prec):
                x, step = centre + direction * node, node - last
                for k, side in enumerate(self.sides):
                    if isinstance(side, Arc):
                        height = side.height(x, heights[k] + slopes[k] * step)
                        heights[k], slopes[k] = height, (height - heights[k]) / step
                total += weight * density.at(x) * axis_y.between(*heights)
                last = node
        return total * half


@lru_cache(maxsize=256)
def _positive_nodes(count: int, bits: int) -> list[tuple[arb, arb]]:
    """The positive half of the Gauss-Legendre rule of an even count, ascending, as Arb encloses it."""
    with ctx.workprec(bits):
        return [arb.legendre_p_root(count, k, weight=True) for k in reversed(range(count // 2))]
