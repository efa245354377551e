"""A probability as a sum over cells, of which the least certain is refined until the sum is tight."""

from __future__ import annotations

import heapq
import itertools
from dataclasses import dataclass
from typing import Protocol

from flint import arb

from uqverify.exact.probability.plane.spans import Span

# One cell may use this share of the error that is allowed for the sum.
_SHARE = 64


class BoundedCell(Protocol):
    """A part of the inputs' space."""

    @property
    def bounds(self) -> Span:
        """Bounds on the probability that the inputs lie in the cell and the event holds."""

    def refined(self, tolerance: arb) -> list[BoundedCell] | None:
        """Cells that make up this one, or None if the precision allows none. The tolerance is only an aim."""


@dataclass(frozen=True)
class Settled:
    """A cell of which nothing more can be learnt at this precision."""

    bounds: Span

    def refined(self, tolerance: arb) -> None:
        return None


class CellSum:
    """Cells that make up the whole space. `bounds` holds at all times, also after a step was cut short."""

    def __init__(self, whole: BoundedCell) -> None:
        self._order = itertools.count()
        self._open: list[tuple[arb, int, Span, BoundedCell]] = []
        self._settled_lower, self._settled_upper = arb(0), arb(0)
        self._add(whole, _clipped(whole.bounds))
        self.bounds = self._summed()

    @property
    def rounding(self) -> arb:
        """The part of the width of `bounds` that only a higher precision can lower."""
        return (self._settled_upper - self._settled_lower).abs_upper()

    @property
    def is_open(self) -> bool:
        return bool(self._open)

    def refine(self, accuracy: arb, least_width: arb) -> None:
        """Refine the widest few cells, aiming at this relative accuracy of the sum but at no lesser width.

        Summing costs as much as there are cells, so it is done after a share of them.
        """
        allowed = max((accuracy * self.bounds.lower).mid(), least_width)
        try:
            for step in range(1 + len(self._open) // 8):
                if not self._open:
                    break
                _, _, bounds, cell = self._open[0]
                if step and bounds.width * len(self._open) < allowed:
                    break
                # The sum's lower bound may still be far too low, so the cell's own size can stand for it.
                aim = max((accuracy * bounds.upper).mid(), allowed)
                parts = cell.refined((min(aim, bounds.width.mid()) / _SHARE).mid())
                if parts is None:
                    parts = [Settled(bounds)]
                measured = [(part, _clipped(part.bounds)) for part in parts]
                heapq.heappop(self._open)
                for part, part_bounds in measured:
                    self._add(part, part_bounds)
        finally:
            self.bounds = self.bounds.meet(self._summed())

    def _add(self, cell: BoundedCell, bounds: Span) -> None:
        if isinstance(cell, Settled) or not bounds.lower < bounds.upper:
            self._settled_lower += bounds.lower
            self._settled_upper += bounds.upper
        else:
            heapq.heappush(self._open, ((-bounds.width).mid(), next(self._order), bounds, cell))

    def _summed(self) -> Span:
        lower = sum((entry[2].lower for entry in self._open), self._settled_lower)
        upper = sum((entry[2].upper for entry in self._open), self._settled_upper)
        return _clipped(Span(lower.lower(), upper.upper()))


def _clipped(bounds: Span) -> Span:
    """Within [0, 1], which also stands for a bound that is not a number."""
    return Span(bounds.lower if bounds.lower > 0 else arb(0), bounds.upper if bounds.upper < 1 else arb(1))
