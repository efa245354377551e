"""The zeros of a function of one variable, isolated by bisection and narrowed by the interval Newton method."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from flint import arb, ctx

from uqverify.exact.probability.plane.boundary import Boundary
from uqverify.exact.probability.plane.spans import Cuboid, Span, hull, newton_step, point

_MOST_BISECTIONS = 24


class Differentiable(Protocol):
    """A range is None unless it is finite, and the function or its derivative is defined on the whole span."""

    def at(self, x: arb) -> arb: ...

    def values(self, span: Span) -> Span | None: ...

    def slopes(self, span: Span) -> Span | None: ...


@dataclass(frozen=True)
class CrossSection:
    """A boundary along its first variable, with the other one, if it has one, held at an exact point."""

    boundary: Boundary
    fixed: tuple[arb, ...] = ()

    def at(self, x: arb) -> arb:
        return self.boundary.at(x, *self.fixed)

    def values(self, span: Span) -> Span | None:
        return self.boundary.finite_range(self._box(span))

    def slopes(self, span: Span) -> Span | None:
        slopes = self.boundary.derivative(0).tight_range(self._box(span))
        return slopes if slopes and slopes.is_finite else None

    def _box(self, span: Span) -> Cuboid:
        return (span, *map(point, self.fixed))


def cover_zeros(function: Differentiable, span: Span) -> list[Span]:
    """Parts of a finite span, outside which the function is continuous and not zero.

    A simple zero gets a part about as narrow as the precision allows. The work is limited, so a multiple
    zero, a singular point or a crowd of zeros is left in a wider part.
    """
    cover: list[Span] = []
    waiting, bisections = deque([span]), 0
    while waiting:
        part = waiting.popleft()
        values = function.values(part)
        if values and values.sign:
            continue
        slopes = function.slopes(part) if values else None
        if slopes and slopes.sign:
            cover += _only_zero(function, part, slopes)
            continue
        middle = part.middle
        if slopes and abs(function.at(middle)) > slopes.magnitude * abs(part.ball() - middle):
            continue
        if bisections == _MOST_BISECTIONS or part.is_thin:
            cover.append(part)
        else:
            bisections += 1
            waiting += [Span(part.lower, middle), Span(middle, part.upper)]
    return cover


def _only_zero(function: Differentiable, span: Span, slopes: Span) -> list[Span]:
    """Around the zero of a strictly monotone function, if it has one. Each step at least halves the span."""
    narrow_enough = span.width * arb(2) ** -ctx.prec
    while True:
        middle = span.middle
        value = function.at(middle)
        if not value.is_finite():
            return [span]
        before, span = span, span.meet(newton_step(middle, hull(value), slopes))
        if span.lower > span.upper:
            return []
        if not narrow_enough < span.width < 0.75 * before.width:
            return [span]
        slopes = slopes.meet(function.slopes(span) or slopes)


def partition(span: Span, cover: Iterable[Span]) -> tuple[list[Span], list[Span]]:
    """The parts of the span that the cover leaves free, and those that it covers, each of positive width."""
    merged: list[Span] = []
    for part in sorted(cover, key=lambda part: part.lower):
        if merged and part.lower <= merged[-1].upper:
            merged[-1] = Span(merged[-1].lower, max(merged[-1].upper, part.upper))
        else:
            merged.append(part)
    ends = [span.lower, *(end for part in merged for end in part), span.upper]
    free = [Span(lower, upper) for lower, upper in zip(ends[::2], ends[1::2], strict=True) if lower < upper]
    return free, [part for part in merged if part.lower < part.upper]
