"""A box cut into slabs, in each of which the boundaries are graphs that meet neither an edge nor each other.

Suppose that each boundary either does not depend on y, or is strictly monotone in y on the box. Cut x at the
zeros of the first kind, at those of the second kind along the lower and the upper edge, and where two of
their graphs cross. Between the cuts nothing can change its sign or its order, since all is continuous. So one
vertical line shows between which graphs the event holds. With one input there is only the first kind.
"""

from itertools import combinations, pairwise
from typing import NamedTuple

from flint import arb

from uqverify.arithmetic.balls import ball_sign
from uqverify.exact.probability.plane.arcs import Arc, Separation
from uqverify.exact.probability.plane.axis import InputLine
from uqverify.exact.probability.plane.bands import Band
from uqverify.exact.probability.plane.boundary import Boundary
from uqverify.exact.probability.plane.events import Event, holds
from uqverify.exact.probability.plane.refinement import BoundedCell, Settled
from uqverify.exact.probability.plane.roots import CrossSection, cover_zeros, partition
from uqverify.exact.probability.plane.solving import solver_of
from uqverify.exact.probability.plane.spans import Cuboid, Span


class Slabs(NamedTuple):
    """The cells for most of a box, and the spans of x that are left, which lie around the cuts."""

    cells: list[BoundedCell]
    left: list[Span]


class Sweep:
    """The box as seen with one of its axes as x.

    Parameters
    ----------
    event : Event
        What is to hold.
    boundaries : list of Boundary
        Those of the event.
    axes, box : tuple
        An `InputLine` and a finite span for each input.
    along : int
        The input that is x.
    """

    def __init__(
        self, event: Event, boundaries: list[Boundary], axes: tuple[InputLine, ...], box: Cuboid, along: int
    ) -> None:
        self.along, self._event = along, event
        self._axes, self._box = (axes[::-1], box[::-1]) if along else (axes, box)
        self._turned = {boundary: boundary.transposed if along else boundary for boundary in boundaries}
        self._steepness: dict[Boundary, Span] = {}

    @property
    def difficulty(self) -> int:
        """A graph costs more than a vertical line, and more again if it is found by iteration."""
        difficulty = 0
        for g in self._turned.values():
            if 1 not in g.axes:
                continue
            if 1 not in g.derivative(1).axes:
                difficulty += 1
            else:
                difficulty += 2 if solver_of(g).can_solve else 4
        return difficulty * (3 if self._axes[-1].is_slow else 1)

    def is_monotone(self) -> bool:
        """Whether the method applies. To be asked before `slabs`."""
        for boundary, g in self._turned.items():
            if 1 in g.axes:
                steepness = g.derivative(1).tight_range(self._box)
                if not (steepness and steepness.sign and steepness.is_finite and g.finite_range(self._box)):
                    return False
                self._steepness[boundary] = steepness
        return True

    def slabs(self) -> Slabs:
        cover = []
        for boundary in self._turned:
            for section in self._sections(boundary):
                cover += cover_zeros(section, self._box[0])
        free, left = partition(self._box[0], cover)
        result = Slabs([], left)
        for over in free:
            self._cut_at_corners(over, result)
        return result

    def _sections(self, boundary: Boundary) -> list[CrossSection]:
        g = self._turned[boundary]
        if boundary in self._steepness:
            return [CrossSection(g, (edge,)) for edge in self._box[1]]
        return [CrossSection(g, tuple(arb(0) for _ in self._box[1:]))]

    def _cut_at_corners(self, over: Span, result: Slabs) -> None:
        signs: dict[Boundary, int] = {}
        arcs: dict[Boundary, Arc] = {}
        for boundary, g in self._turned.items():
            at_edges = [ball_sign(section.at(over.middle)) for section in self._sections(boundary)]
            lowest, highest = at_edges[0], at_edges[-1]
            if not lowest or not highest:
                result.left.append(over)
                return
            signs[boundary] = lowest
            if lowest != highest:
                arc = Arc(g, over, self._box[1], self._steepness[boundary], solver_of(g))
                arcs[boundary] = arc.narrowed(over)
        cover = []
        for first, second in combinations(arcs.values(), 2):
            if first.boundary.family != second.boundary.family:
                cover += cover_zeros(Separation(first, second), over)
        free, left = partition(over, cover)
        result.left.extend(left)
        for part in free:
            narrowed = {boundary: arc.narrowed(part) for boundary, arc in arcs.items()} if cover else arcs
            self._stack(part, narrowed, dict(signs), result)

    def _stack(
        self, over: Span, arcs: dict[Boundary, Arc], signs: dict[Boundary, int], result: Slabs
    ) -> None:
        """Go up from the lower edge, where the boundaries have these signs. Each arc turns one of them."""
        if not arcs:
            if holds(self._event, signs):
                result.cells.append(Settled(mass_of(self._axes, (over, *self._box[1:]))))
            return
        rising = sorted(arcs, key=lambda boundary: arcs[boundary].central_height.mid())
        if not all(arcs[a].central_height < arcs[b].central_height for a, b in pairwise(rising)):
            result.left.append(over)
            return
        bottom, top = self._box[1]
        sides: list[Arc | arb] = [bottom] if holds(self._event, signs) else []
        for boundary in rising:
            signs[boundary] *= -1
            was_inside = len(sides) % 2 == 1
            if holds(self._event, signs) != was_inside:
                sides.append(arcs[boundary])
        if len(sides) % 2 == 1:
            sides.append(top)
        axis_x, axis_y = self._axes
        for lower, upper in zip(sides[::2], sides[1::2], strict=True):
            if isinstance(lower, Arc) or isinstance(upper, Arc):
                result.cells.append(
                    Band((axis_x, axis_y), over, (lower, upper), axis_y.density(self._box[1]))
                )
            else:
                result.cells.append(Settled(mass_of(self._axes, (over, self._box[1]))))


def mass_of(axes: tuple[InputLine, ...], box: Cuboid) -> Span:
    mass = arb(1)
    for axis, span in zip(axes, box, strict=True):
        mass *= axis.mass(span)
    return Span(mass.lower(), mass.upper())
