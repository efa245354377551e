"""Closed intervals with exact ends, and the boxes that they make."""

from typing import NamedTuple, TypeAlias

from flint import arb, ctx

_SPARE_BITS = 16


class Span(NamedTuple):
    """The ends are balls of radius zero, and may be infinite."""

    lower: arb
    upper: arb

    @property
    def is_finite(self) -> bool:
        return bool(self.lower.is_finite() and self.upper.is_finite())

    @property
    def width(self) -> arb:
        return self.upper - self.lower

    @property
    def middle(self) -> arb:
        """An exact point of the span, near its centre."""
        point = ((self.lower + self.upper) / 2).mid()
        return point if self.lower <= point <= self.upper else self.lower

    @property
    def magnitude(self) -> arb:
        return max(self.lower.abs_upper(), self.upper.abs_upper())

    @property
    def sign(self) -> int | None:
        """The sign of all its points, unless it holds zero."""
        if self.lower > 0:
            return 1
        return -1 if self.upper < 0 else None

    @property
    def is_thin(self) -> bool:
        """Whether the working precision can hardly tell its ends apart."""
        return self.is_finite and not self.width > self.magnitude * arb(2) ** (_SPARE_BITS - ctx.prec)

    def meet(self, other: "Span") -> "Span":
        """The common part. If there is none, its ends are in the wrong order."""
        return Span(max(self.lower, other.lower), min(self.upper, other.upper))

    def ball(self) -> arb:
        return self.lower.union(self.upper)


Cuboid: TypeAlias = tuple[Span, ...]
"""A span for each input."""


def point(x: arb) -> Span:
    return Span(x, x)


def hull(*balls: arb) -> Span:
    """The least span around finite balls. Unlike a ball, it keeps a small end beside a large one."""
    return Span(min(ball.lower() for ball in balls), max(ball.upper() for ball in balls))


def with_span(box: Cuboid, axis: int, span: Span) -> Cuboid:
    return (*box[:axis], span, *box[axis + 1 :])


def newton_step(start: arb, values: Span, slopes: Span) -> Span:
    """start - values/slopes, for finite values and slopes of one sign.

    By the mean value theorem it holds a function's zero, if the function has one of the `values` at
    `start`, and its derivative stays in `slopes` between there and the zero.
    """
    return hull(*(start - value / slope for value in values for slope in slopes))
