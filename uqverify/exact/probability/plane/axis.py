"""One input's line: the probability of a span, the density on it, and where to cut it."""

from __future__ import annotations

from bisect import bisect, insort
from functools import lru_cache
from typing import NamedTuple

from flint import arb, ctx

from uqverify.arithmetic.balls import Expr, enclose, is_tight
from uqverify.exact.budget import Budget
from uqverify.exact.probability.plane.densities import PieceDensity
from uqverify.exact.probability.plane.spans import Span, hull
from uqverify.model.laws.base import Law
from uqverify.model.laws.density import Density

# A distribution function is slow if it is itself an integral, or has a shape parameter above this.
_TAIL_COST, _SLOW_TAIL_COST, _SLOW_POWER = 60, 6_000, 100
_SPARE_BITS = 36
# Cuts avoid round numbers, where a boundary is likely to run along the cut.
_FIRST_REACH, _ALMOST_HALF = 9.8713, 0.49273
_WIDE_RATIO = 16


class Location(NamedTuple):
    """A point near a law's median, and a scale that is a normal law's deviation. Both only guide cuts."""

    centre: arb
    scale: arb

    @property
    def offset_bits(self) -> int:
        """The bits that are lost in telling points of the law apart."""
        return int(float((1 + abs(self.centre) / self.scale).log()) * 1.5)


@lru_cache(maxsize=64)
def locate(law: Law) -> Location | None:
    for bits in (64, 256, 2048):
        with ctx.workprec(bits):
            low, centre, high = (law.ppf_ball(arb(k) / 128) for k in (32, 63, 96))
            if centre.is_finite() and high - low > 0 and centre.rad() < high - low:
                return Location(centre.mid(), ((high - low) / 1.349).mid())
    return None


class InputLine:
    """A continuous law at the working precision.

    The ends of its density's pieces need not be binary fractions. So each lies in a sliver between two exact
    points, whose probability is known like any other, but on which the density is not used.
    """

    def __init__(self, law: Law, location: Location, budget: Budget) -> None:
        self.law, self.budget = law, budget
        self.centre, self.scale = location
        self._pieces: list[tuple[Span, PieceDensity]] = []
        breaks: list[arb] = []
        for piece in law.density_pieces() or ():
            lower, upper = _end(piece.lower), _end(piece.upper)
            self._pieces.append((Span(lower.upper, upper.lower), PieceDensity(piece.density, budget)))
            breaks += [*lower, *upper]
        breaks.sort()
        self._breaks = [x for k, x in enumerate(breaks) if k == 0 or x != breaks[k - 1]]
        self.support = Span(breaks[0], breaks[-1])
        self._tails: dict[object, tuple[int, arb]] = {}
        powers = [density.highest_power for _, density in self._pieces]
        self.is_slow = isinstance(law, Density) or max(powers) > _SLOW_POWER
        self._anchors: list[tuple[arb, tuple[int, arb]]] = []

    def mass(self, span: Span) -> arb:
        return self.between(span.lower, span.upper)

    def between(self, lower: arb, upper: arb) -> arb:
        """F(upper) - F(lower), from the nearer tails, so that a small probability keeps its digits."""
        (whole_below, below), (whole_above, above) = self._cdf(lower), self._cdf(upper)
        return above - below + (whole_above - whole_below)

    def _cdf(self, x: arb) -> tuple[int, arb]:
        """F(x) as a sum of two parts: 0 and F(x), or 1 and minus the survival function."""
        if x <= self.support.lower:
            return 0, arb(0)
        if x >= self.support.upper:
            return 1, arb(0)
        if not x.is_exact():
            return self._tail(x)
        key = x.man_exp()
        if key not in self._tails:
            self._tails[key] = self._tail(x)
        return self._tails[key]

    def _tail(self, x: arb) -> tuple[int, arb]:
        if not self.is_slow or not x.rad() * 2**_SPARE_BITS < self.scale:
            return self._from_law(x)
        # A slow function is called at few points. Elsewhere the density is integrated from the nearest.
        middle = x.mid()
        tail = self._from_anchors(middle)
        if tail is None:
            tail = self._from_law(middle)
        insort(self._anchors, (middle, tail), key=lambda anchor: anchor[0])
        if x.is_exact():
            return tail
        density = self.density(hull(x))
        if density and (change := density.at(x) * (x - middle)).is_finite():
            return tail[0], tail[1] + change
        return self._from_law(x)

    def _from_law(self, x: arb) -> tuple[int, arb]:
        self.budget.spend((_SLOW_TAIL_COST if self.is_slow else _TAIL_COST) * ctx.prec / 128)
        if x > self.centre:
            return 1, -self.law.sf_ball(x)
        return 0, self.law.cdf_ball(x)

    def _from_anchors(self, x: arb) -> tuple[int, arb] | None:
        """F(x) from a neighbour, first the outer one: a tail that grows on the way keeps its accuracy."""
        place = bisect(self._anchors, x, key=lambda anchor: anchor[0])
        neighbours = self._anchors[max(place - 1, 0) : place + 1]
        for start, (whole, part) in reversed(neighbours) if x > self.centre else neighbours:
            density = self.density(Span(min(start, x), max(start, x)))
            if density is None or not abs(part) > 0:
                continue
            size = max(part.abs_lower(), (abs(x - start) * density.at(x) / 64).mid())
            step = density.integral(start, x, size * arb(2) ** (16 - ctx.prec))
            if step is not None and is_tight(part + step, ctx.prec - _SPARE_BITS):
                return whole, part + step
        return None

    def density(self, span: Span) -> PieceDensity | None:
        """The density's formula, if the span lies in one piece."""
        piece = self._piece(span)
        return piece[1] if piece else None

    def _piece(self, span: Span) -> tuple[Span, PieceDensity] | None:
        for piece in self._pieces:
            if piece[0].lower <= span.lower and span.upper <= piece[0].upper:
                return piece
        return None

    def is_plain(self, span: Span) -> bool:
        """Whether the span is finite, and the density has no break inside it."""
        return span.is_finite and not self._breaks_inside(span)

    def _breaks_inside(self, span: Span) -> list[arb]:
        return [x for x in self._breaks if span.lower < x < span.upper]

    def halves(self, span: Span) -> tuple[Span, Span] | None:
        """The span in two parts, or None if the precision allows no cut. Any cut is right; these are quick."""
        if breaks := self._breaks_inside(span):
            cut = breaks[len(breaks) // 2]
        elif not span.is_finite:
            cut = self._cut_in_tail(span).mid()
        elif span.is_thin:
            return None
        else:
            cut = self._finite_cut(span).mid()
            if not span.lower < cut < span.upper:
                cut = span.middle
        if not span.lower < cut < span.upper:
            return None
        return Span(span.lower, cut), Span(cut, span.upper)

    def _cut_in_tail(self, span: Span) -> arb:
        """Square the distance from the centre, so that a few cuts reach the end of a heavy tail."""
        side, end = (1, span.lower) if span.lower.is_finite() else (-1, span.upper)
        reach = arb(_FIRST_REACH)
        if end.is_finite() and (distance := side * (end - self.centre) / self.scale) > 3:
            reach = distance * distance
        return self.centre + side * reach * self.scale

    def _finite_cut(self, span: Span) -> arb:
        """Halve the orders of magnitude of the distance from the centre or a piece's end, else the width."""
        below, above = (self.centre - span.lower).mid(), (span.upper - self.centre).mid()
        near = self.scale + max(arb(0), -below, -above)
        far = self.scale + max(below, above)
        if far > _WIDE_RATIO * near:
            side = 1 if above > below else -1
            return self.centre + side * (near * far).sqrt()
        if piece := self._piece(span):
            for side, end in zip((1, -1), piece[0], strict=True):
                if not end.is_finite():
                    continue
                near, far = sorted(abs(x - end).mid() for x in span)
                if near.is_zero() and _WIDE_RATIO * far < self.scale:
                    return end + side * far * far / self.scale
                if near > 0 and far > _WIDE_RATIO * near:
                    return end + side * (near * far).sqrt()
        return span.lower + _ALMOST_HALF * span.width


def _end(expr: Expr) -> Span:
    if expr.is_infinite:
        infinity = arb.pos_inf() if expr > 0 else arb.neg_inf()
        return Span(infinity, infinity)
    return hull(enclose(expr))
