"""The mean of a conditional probability over one or a few continuous inputs, by Gauss rules on boxes.

Every box has a crude enclosure: its probability times the range of the function, which lies in [0, 1]. That bounds
the unbounded boxes, and those that hold a kink. The box with the widest enclosure is given a Gauss rule, if the
integrand is analytic around it, and is split if not.

The error of a rule. If g is analytic in the Bernstein ellipse of parameter rho, and |g| <= M there, then the n-point
Gauss-Legendre rule on [-1, 1] errs by at most 64 M rho^(2 - 2n) / (15 (rho^2 - 1)), for n >= 2 (Trefethen,
Approximation Theory and Approximation Practice, theorem 19.3). A tensor rule replaces the integrals by rules one axis
at a time. The weights are positive, so each step errs by at most that bound, with M taken over the real values of the
other variables, times the lengths of the other sides.
"""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import count, pairwise, product
from typing import NamedTuple, Protocol, TypeVar

import sympy
from flint import acb, arb, ctx

from uqverify.arithmetic.intervals import INFINITY, Interval
from uqverify.arithmetic.program import BallProgram
from uqverify.exact.budget import USUAL_OPERATIONS, Budget, BudgetSpentError
from uqverify.exact.probability.ranges import end_ball
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import X
from uqverify.model.laws.normal import Normal

Ball = TypeVar("Ball", arb, acb)

_ELLIPSES = (1.5, 2, 3, 5, 10, 30, 200)
_MOST_NODES = 32
_MOST_SPLITS = 2_000
_MOST_OBLIQUE_KINKS = 40
"""Both at the usual effort. A kink that is along no axis doubles the boxes for each bit, and so is not pursued."""

_SMALL_SIDE = 1 / 8
"""Of the law's spread. A box this small in which the integrand is smooth along no axis holds an oblique kink."""

_SHARE_OF_A_BOX = 1 / 50
"""Of the error that is allowed in all."""


class Integrand(Protocol):
    """A function with values in [0, 1]."""

    def real(self, *point: arb) -> arb: ...

    def range(self, *intervals: Interval) -> arb: ...

    def analytic(self, *box: acb) -> acb: ...


class _Side(NamedTuple):
    """An interval of an axis, inside one piece of its density. The ends are narrow balls, or infinite."""

    low: arb
    high: arb
    density: BallProgram

    @property
    def is_bounded(self) -> bool:
        return self.low.is_finite() and self.high.is_finite()

    @property
    def centre(self) -> arb:
        return (self.low + self.high) / 2

    @property
    def radius(self) -> arb:
        return (self.high - self.low) / 2


class _Axis:
    """The variable of integration for one input: the input itself or, for a lognormal, its logarithm."""

    def __init__(self, law: Law) -> None:
        self.is_logarithmic = law.is_lognormal
        self.law = Normal(law.gaussian.mean, law.gaussian.std) if law.gaussian else law
        low, self.median, high = (self.law.ppf_ball(arb(p)).mid() for p in (1 / 8, 1 / 2, 7 / 8))
        self.step = (high - low).mid()

    def sides(self) -> list[_Side]:
        found = []
        for piece in self.law.density_pieces() or []:
            density = BallProgram(sympy.sympify(piece.density), [X])
            low, high = end_ball(piece.lower), end_ball(piece.upper)
            cuts = [(self.median + k * self.step).mid() for k in (-1, 1)]
            ends = [low, *(cut for cut in cuts if low + self.step / 2 < cut < high - self.step / 2), high]
            found += [_Side(a, b, density) for a, b in pairwise(ends)]
        return found

    def halves(self, side: _Side) -> list[_Side]:
        if side.is_bounded:
            cut = side.centre
        elif side.low.is_finite():
            cut = side.low + self.step.max(abs(side.low - self.median) / 2)
        elif side.high.is_finite():
            cut = side.high - self.step.max(abs(side.high - self.median) / 2)
        else:
            cut = self.median
        return [side._replace(high=cut.mid()), side._replace(low=cut.mid())]

    def mass(self, side: _Side) -> arb:
        if side.low > self.median:
            beyond = self.law.sf_ball(side.high) if side.high.is_finite() else 0
            return self.law.sf_ball(side.low) - beyond
        below = self.law.cdf_ball(side.low) if side.low.is_finite() else 0
        return (self.law.cdf_ball(side.high) if side.high.is_finite() else arb(1)) - below

    def input_range(self, side: _Side) -> Interval:
        if not self.is_logarithmic:
            return Interval.of(side.low, side.high)
        low = side.low.exp() if side.low.is_finite() else arb(0)
        return Interval.of(low, side.high.exp() if side.high.is_finite() else INFINITY)


_Box = tuple[_Side, ...]


def expectation(function: Integrand, laws: Sequence[Law], digits: int, budget: Budget) -> arb | None:
    """A ball around the function's mean, with as many of the digits as the budget allows."""
    axes = [_Axis(law) for law in laws]
    if not all(axis.step > 0 for axis in axes):
        return None
    integral = _Integral(function, axes, budget)
    with suppress(BudgetSpentError):
        integral.refine(arb(10) ** -(digits + 1))
    return integral.value()


class _Integral:
    def __init__(self, function: Integrand, axes: list[_Axis], budget: Budget) -> None:
        self._function, self._axes, self._budget = function, axes, budget
        self._serial = count()
        self._heap: list[tuple[arb, int, _Box, arb, arb]] = []
        """Minus each box's radius, a tie-breaker, the box, its enclosure, and a guess at its integral."""
        # These two only steer the work. The result is summed afresh from the enclosures.
        self._guess, self._oblique_kinks = arb(0), 0
        for box in product(*(axis.sides() for axis in axes)):
            self._add(box, *self._crude(box))

    def value(self) -> arb:
        return sum((enclosure for _, _, _, enclosure, _ in self._heap), arb(0))

    def refine(self, tolerance: arb) -> None:
        """Work on the worst box until the relative error is within the tolerance."""
        effort, splits = self._budget.total / USUAL_OPERATIONS, 0
        for step in count():
            if step % 16 == 0:
                # Running sums keep the rounding of the wide enclosures that have left them.
                self._guess = sum((guess for *_, guess in self._heap), arb(0)).mid()
                self._budget.spend(len(self._heap))
                if splits > _MOST_SPLITS * effort or self._oblique_kinks > _MOST_OBLIQUE_KINKS * effort:
                    return
                if (value := self.value()).rad() <= tolerance * value.mid():
                    return
            _, _, box, enclosure, _ = self._heap[0]
            allowed = (tolerance * self._guess * _SHARE_OF_A_BOX).min(enclosure.rad() / 16)
            if not allowed > 0:
                allowed = enclosure.rad() * tolerance
            # The box leaves the heap only when its replacement is known, since the budget may end first.
            by_rule = self._by_rule(box, allowed) if all(side.is_bounded for side in box) else None
            if by_rule is not None and by_rule.rad() < enclosure.rad() / 2:
                replacements = [(box, by_rule, by_rule.mid())]
            else:
                splits += 1
                replacements = [(half, *self._crude(half)) for half in self._halves(box)]
            self._guess -= heapq.heappop(self._heap)[4]
            for replacement in replacements:
                self._add(*replacement)

    def _add(self, box: _Box, enclosure: arb, guess: arb) -> None:
        self._guess = (self._guess + guess).mid()
        heapq.heappush(self._heap, (-enclosure.rad(), next(self._serial), box, enclosure, guess))

    def _crude(self, box: _Box) -> tuple[arb, arb]:
        """The box's crude enclosure, and a guess at its integral."""
        self._budget.spend(150 * len(box))
        sides = list(zip(self._axes, box, strict=True))
        mass = math.prod((axis.mass(side) for axis, side in sides), start=arb(1))
        values = self._function.range(*(axis.input_range(side) for axis, side in sides))
        if not values.rad() < 1 / 2:
            values = arb(1 / 2, 1 / 2)
        if not mass.is_finite():
            return arb(1 / 2, 1 / 2), arb(0)
        if not all(side.is_bounded for side in box):
            return mass * values, arb(0)
        at_centre = self._function.real(*(self._input(k, side.centre) for k, side in enumerate(box)))
        return mass * values, (mass * at_centre.abs_lower()).mid()

    def _input(self, k: int, u: Ball) -> Ball:
        return u.exp() if self._axes[k].is_logarithmic else u

    def _halves(self, box: _Box) -> list[_Box]:
        k = self._axis_to_split(box)
        return [(*box[:k], half, *box[k + 1 :]) for half in self._axes[k].halves(box[k])]

    def _axis_to_split(self, box: _Box) -> int:
        """An unbounded one, or else that along which the integrand is least smooth through the centre."""
        if len(box) == 1:
            return 0
        unbounded = [k for k, side in enumerate(box) if not side.is_bounded]
        if unbounded:
            return min(unbounded, key=lambda k: self._axes[k].mass(box[k]).mid())
        centres = [acb(side.centre) for side in box]
        smooth = [self._size(box, centres, k, _ELLIPSES[0]).is_finite() for k in range(len(box))]
        lengths = [float(2 * side.radius / axis.step) for axis, side in zip(self._axes, box, strict=True)]
        if not any(smooth) and max(lengths) < _SMALL_SIDE:
            self._oblique_kinks += 1
        return max(range(len(box)), key=lambda k: (not smooth[k], lengths[k]))

    def _size(self, box: _Box, others: list[acb], k: int, rho: float) -> arb:
        """A bound on the integrand with variable k in the ellipse. It is not finite if that may not be analytic."""
        across, up = (arb(rho) + 1 / arb(rho)) / 2, (arb(rho) - 1 / arb(rho)) / 2
        at = list(others)
        at[k] = box[k].centre + box[k].radius * acb(arb(0, across.upper()), arb(0, up.upper()))
        value = self._function.analytic(*(self._input(j, u) for j, u in enumerate(at)))
        for side, u in zip(box, at, strict=True):
            self._budget.spend(4 * side.density.cost + 10)
            value *= side.density.complex(u, analytic=True)
        return value.abs_upper() if value.is_finite() else arb.nan()

    def _by_rule(self, box: _Box, allowed: arb) -> arb | None:
        """The tensor Gauss rule with its error, if few nodes on each axis keep that within `allowed`."""
        whole = [acb(side.low.union(side.high)) for side in box]
        jacobian = math.prod((side.radius for side in box), start=arb(1))
        error, counts = arb(0), []
        for k in range(len(box)):
            best: tuple[int, arb] | None = None
            for rho in _ELLIPSES:
                size = self._size(box, whole, k, rho)
                if not size.is_finite():
                    break
                factor = 64 * size * jacobian * 2 ** (len(box) - 1) / (15 * (arb(rho) ** 2 - 1))
                excess = (factor.upper() * len(box) / allowed).max(arb(1)).log()
                nodes = max(2, 1 + math.ceil(min(float(excess) / (2 * math.log(rho)), 10**6)))
                if best is not None and nodes > best[0]:
                    break
                best = nodes, factor * arb(rho) ** (2 - 2 * nodes)
            if best is None or best[0] > _MOST_NODES:
                return None
            counts.append(best[0])
            error += best[1]
        rules = [self._rule(k, side, nodes) for k, (side, nodes) in enumerate(zip(box, counts, strict=True))]
        result = arb(0)
        for point in product(*rules):
            inputs, weights = zip(*point, strict=True)
            result += math.prod(weights, start=self._function.real(*inputs))
        result += arb(0, error.abs_upper())
        return result if result.is_finite() else None

    def _rule(self, k: int, side: _Side, nodes: int) -> list[tuple[arb, arb]]:
        """The input at each node, and the node's weight times the density."""
        self._budget.spend(nodes * (side.density.cost + 10))
        centre, radius = side.centre, side.radius
        points = ((centre + radius * t, radius * weight) for t, weight in gauss_legendre(nodes, ctx.prec))
        return [(self._input(k, u), weight * side.density.real(u)) for u, weight in points]


@lru_cache(maxsize=256)
def gauss_legendre(nodes: int, bits: int) -> list[tuple[arb, arb]]:
    """Balls around the nodes and weights on [-1, 1]. `bits` is the working precision."""
    return [arb.legendre_p_root(nodes, k, weight=True) for k in range(nodes)]
