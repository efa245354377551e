"""A box in which the event is not decided. It is cut into slabs where that is possible, and else halved."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import arb

from uqverify.exact.probability.plane.axis import InputLine
from uqverify.exact.probability.plane.boundary import Boundary
from uqverify.exact.probability.plane.events import Event, boundaries_of, restricted
from uqverify.exact.probability.plane.refinement import BoundedCell, Settled
from uqverify.exact.probability.plane.slabs import Sweep, mass_of
from uqverify.exact.probability.plane.spans import Cuboid, Span, point, with_span

_MOST_GRAPHS, _MOST_CUTS = 6, 200
_BOX_COST = 80


def cell_of(event: Event, axes: tuple[InputLine, ...], box: Cuboid, cuts: tuple[int, ...]) -> BoundedCell:
    axes[0].budget.spend(_BOX_COST)
    event = restricted(event, box)
    if event is False:
        return Settled(point(arb(0)))
    if event is True:
        return Settled(mass_of(axes, box))
    return OpenBox(event, axes, box, cuts)


@dataclass(frozen=True)
class OpenBox:
    """`cuts` counts how often each axis was cut on the way to this box."""

    event: Event
    axes: tuple[InputLine, ...]
    box: Cuboid
    cuts: tuple[int, ...]

    @cached_property
    def bounds(self) -> Span:
        return Span(arb(0), mass_of(self.axes, self.box).upper)

    @cached_property
    def _boundaries(self) -> list[Boundary] | None:
        return boundaries_of(self.event)

    @cached_property
    def _relevant(self) -> list[int]:
        """The axes on which the event depends here."""
        if self._boundaries is None:
            return list(range(len(self.box)))
        return sorted({axis for boundary in self._boundaries for axis in boundary.axes})

    def refined(self, tolerance: arb) -> list[BoundedCell] | None:
        if max(self.cuts) >= _MOST_CUTS:
            return None
        for axis in self._relevant:
            span = self.box[axis]
            # The density is needed only under a graph, which takes two axes.
            if not (self.axes[axis].is_plain(span) if len(self._relevant) > 1 else span.is_finite):
                return self._halved(axis, counts=False)
        if (cells := self._swept()) is not None:
            return cells
        for axis in self._axes_to_cut():
            if cells := self._halved(axis, counts=True):
                return cells
        return None

    def _swept(self) -> list[BoundedCell] | None:
        boundaries = self._boundaries
        if boundaries is None or (len(self._relevant) > 1 and len(boundaries) > _MOST_GRAPHS):
            return None
        sweeps = [Sweep(self.event, boundaries, self.axes, self.box, along) for along in self._relevant]
        for sweep in sorted(sweeps, key=lambda sweep: sweep.difficulty):
            if not sweep.is_monotone():
                continue
            cells, left = sweep.slabs()
            if any(not 2 * span.width < self.box[sweep.along].width for span in left):
                continue
            return cells + [self._strip(sweep.along, span) for span in left]
        return None

    def _strip(self, axis: int, span: Span) -> BoundedCell:
        """What a sweep left. Most strips are too narrow to matter, so the event is not looked at yet."""
        box = with_span(self.box, axis, span)
        if span.is_thin:
            return Settled(Span(arb(0), mass_of(self.axes, box).upper))
        return UnseenBox(OpenBox(self.event, self.axes, box, self._counted(axis)))

    def _axes_to_cut(self) -> list[int]:
        """The least cut first, unless a boundary is singular along a line that one axis alone can fence in."""
        order = sorted(self._relevant, key=lambda axis: self.cuts[axis])
        if len(order) > 1 and not self._is_regular(self.box):
            middles = [with_span(self.box, axis, point(self.box[axis].middle)) for axis in order]
            if not self._is_regular(middles[0]) and self._is_regular(middles[1]):
                order.reverse()
        return order

    def _is_regular(self, box: Cuboid) -> bool:
        return all(boundary.finite_range(box) for boundary in self._boundaries or ())

    def _halved(self, axis: int, counts: bool) -> list[BoundedCell] | None:
        halves = self.axes[axis].halves(self.box[axis])
        if halves is None:
            return None
        cuts = self._counted(axis) if counts else self.cuts
        return [cell_of(self.event, self.axes, with_span(self.box, axis, half), cuts) for half in halves]

    def _counted(self, axis: int) -> tuple[int, ...]:
        return tuple(count + 1 if k == axis else count for k, count in enumerate(self.cuts))


@dataclass(frozen=True)
class UnseenBox:
    """A box to which the event is not yet restricted."""

    inner: OpenBox

    @property
    def bounds(self) -> Span:
        return self.inner.bounds

    def refined(self, tolerance: arb) -> list[BoundedCell]:
        return [cell_of(self.inner.event, self.inner.axes, self.inner.box, self.inner.cuts)]
