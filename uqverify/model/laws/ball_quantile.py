"""The quantile of a continuous law, found by Newton's method and proved by the signs on either side of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from flint import arb

from uqverify.arithmetic.balls import is_tight

_MOST_STEPS = 300


@dataclass(frozen=True)
class QuantileSearch:
    """Solves tail(x) = p on the support from `lower` to `upper`. The tail rises with x, unless it `falls`.

    The steps are taken on log(tail), in a variable s that maps the whole line to the support and is the logarithm of
    the distance near a finite end. A tail that follows a power of that distance is then a straight line.
    """

    tail: Callable[[arb], arb]
    density: Callable[[arb], arb]
    lower: arb
    upper: arb
    falls: bool

    def solve(self, p: arb, guess: float, bits: int) -> arb:
        """A ball that holds the quantile. It spans points that are proved to lie on either side, however far apart."""
        low, high = self.lower, self.upper
        s_low, s_high = arb.neg_inf(), arb.pos_inf()
        s, resolution = self._start(guess), arb(2) ** -(bits + 4)
        for _ in range(_MOST_STEPS):
            x, slope = self._point(s)
            value = self.tail(x)
            side = self._side(value, p)
            if side < 0:
                low, s_low = x, s
            elif side > 0:
                high, s_high = x, s
            if is_tight(low.union(high), bits):
                break
            distance = (value / p).log() * value / self.density(x)
            if side == 0 or abs(distance) < abs(x) * resolution:
                radius = 2 * distance.abs_upper() + abs(x) * resolution
                if radius < abs(x) and (ball := self._around(x, radius, p)) is not None:
                    return ball
                if side == 0:
                    return self._widened(x, resolution, p, otherwise=low.union(high))
            step = distance / slope
            s = _safeguarded(s, (s + step if self.falls else s - step).mid(), s_low, s_high)
        return low.union(high)

    def _around(self, x: arb, radius: arb, p: arb) -> arb | None:
        """The ball of that radius about x, if it is proved to hold the quantile."""
        left, right = (x - radius).mid(), (x + radius).mid()
        if self._side(self.tail(left), p) < 0 < self._side(self.tail(right), p):
            return left.union(right)
        return None

    def _widened(self, x: arb, resolution: arb, p: arb, otherwise: arb) -> arb:
        """For an x whose tail cannot be told from p, where x is about 0 or the density is 0 or infinite."""
        radius = resolution if x.is_zero() else abs(x) * resolution
        for _ in range(_MOST_STEPS):
            if radius > otherwise.rad():
                break
            if (ball := self._around(x, radius, p)) is not None:
                return ball
            radius *= 16
        return otherwise

    def _side(self, value: arb, p: arb) -> int:
        """-1 if the point with this tail is proved to be left of the quantile, 1 if right of it, and else 0."""
        side = int(value > p) - int(value < p)
        return -side if self.falls else side

    def _point(self, s: arb) -> tuple[arb, arb]:
        """x and dx/ds."""
        if self.lower.is_finite() and self.upper.is_finite():
            width = self.upper - self.lower
            share = 1 / (1 + abs(s).exp())
            x = self.lower + width * share if s < 0 else self.upper - width * share
            return x.mid(), width * share * (1 - share)
        if self.lower.is_finite():
            return (self.lower + s.exp()).mid(), s.exp()
        if self.upper.is_finite():
            return (self.upper - (-s).exp()).mid(), (-s).exp()
        return s.sinh().mid(), s.cosh()

    def _start(self, guess: float) -> arb:
        if not math.isfinite(guess):
            return arb(0)
        x = arb(guess)
        if not (self.lower.is_finite() or self.upper.is_finite()):
            return x.asinh().mid()
        s = arb(0)
        if self.lower.is_finite():
            s += (x - self.lower).log()
        if self.upper.is_finite():
            s -= (self.upper - x).log()
        return s.mid() if s.is_finite() else arb(0)


def _safeguarded(s: arb, proposal: arb, low: arb, high: arb) -> arb:
    """Newton's proposal if it is inside the bracket and not far off. Else the bracket is widened or halved."""
    reach = 2 * (1 + abs(s))
    if low < proposal < high and abs(proposal - s) < reach:
        return proposal
    if not low.is_finite():
        return (s - reach).mid()
    if not high.is_finite():
        return (s + reach).mid()
    return ((low + high) / 2).mid()
