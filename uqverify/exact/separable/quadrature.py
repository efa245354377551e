"""Adaptive Gauss-Legendre quadrature in balls, for many products of a few factors at once.

If f is analytic and |f| <= M inside the ellipse with foci -1 and 1 whose semi-axes add up to rho, the n-point
rule misses its integral over [-1, 1] by at most 64 M / (15 (rho^2 - 1) rho^(2n - 2)), for n >= 2 (Trefethen,
Approximation Theory and Approximation Practice, theorem 19.3). Floats choose the panels and n. Balls bound every
error, so a poor choice costs digits and not truth.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from operator import mul
from typing import NamedTuple, TypeAlias, TypeVar

import sympy
from flint import acb, arb, ctx, fmpq

from uqverify.arithmetic.balls import Expr, ball_sign, enclose, is_tight
from uqverify.arithmetic.piecewise import KINKS, resolve, switches
from uqverify.arithmetic.program import BallProgram, Interval
from uqverify.exact.budget import Budget
from uqverify.exact.separable.envelope import T, Tail
from uqverify.exact.separable.errors import NotProvedError
from uqverify.exact.separable.substitution import Subinterval, compiled

Monomial: TypeAlias = tuple[int, ...]
"""The numbers of the factors in a product, in rising order and with repeats."""

Item = TypeVar("Item")

GUARD_BITS = 32
_MAX_EXTRA_BITS = 6_000
_FIRST_TAIL, _LAST_TAIL = 4, 2**26
_MAX_ANGLE = 0.004
"""The radians of a wave that one operation can follow."""
_ELLIPSES = (3, 6, 16, 64)
_PROBE = fmpq(5371, 10_000)
"""Where a panel is sampled: off its centre, at which symmetry may put a zero."""
_LOG_OF_ZERO = -1e15


def products(
    monomials: Sequence[Monomial], values: Sequence[Item], times: Callable[[Item, Item], Item]
) -> list[Item]:
    """Each monomial of the values, times the last value. Shared beginnings are multiplied once."""
    known: dict[Monomial, Item] = {(): values[-1]}
    for monomial in monomials:
        start = len(monomial)
        while monomial[:start] not in known:
            start -= 1
        for end in range(start, len(monomial)):
            known[monomial[: end + 1]] = times(known[monomial[:end]], values[monomial[end]])
    return [known[monomial] for monomial in monomials]


def log_size(ball: arb | acb) -> float:
    """About the logarithm to base 2 of the largest size in the ball."""
    if not ball.is_finite():
        return math.inf
    mantissa, exponent = ball.abs_upper().man_exp()
    if not mantissa:
        return _LOG_OF_ZERO
    return float(min(max(int(exponent) + mantissa.bit_length(), _LOG_OF_ZERO), 1e12))


class Panel(NamedTuple):
    """A part of a subinterval, from u = low to u = high, with the precision that it needs."""

    subinterval: Subinterval
    low: fmpq
    high: fmpq
    precision: int
    depth: int = 0

    @property
    def programs(self) -> list[BallProgram]:
        return [compiled(f, self.subinterval.variable) for f in self.subinterval.functions]

    @property
    def length(self) -> arb:
        return enclose(self.subinterval.width) * (self.high - self.low)

    def at(self, u: fmpq | arb) -> arb:
        return enclose(self.subinterval.origin) + enclose(self.subinterval.width) * u

    @property
    def interval(self) -> Interval:
        return Interval.of(self.at(self.low), self.at(self.high))


class Quadrature:
    """The integrals of the monomials, each to about `bits` bits of the integral of its absolute value."""

    def __init__(self, monomials: Sequence[Monomial], bits: int, budget: Budget) -> None:
        self.monomials, self.bits, self.budget = monomials, bits, budget
        self._totals = [arb(0)] * len(monomials)
        self._scales = [_LOG_OF_ZERO / 2] * len(monomials)
        self._pending: list[tuple[float, int, int, Panel, list[arb]]] = []
        self._count = itertools.count()

    def integrate(self, subintervals: Iterable[Subinterval]) -> list[arb]:
        """Raises `NotProvedError` unless each integral is proved to converge absolutely."""
        tails = []
        for subinterval in subintervals:
            end = _FIRST_TAIL if subinterval.variable == T else 1
            self._push(Panel(subinterval, fmpq(0), fmpq(end), ctx.prec))
            if subinterval.variable == T:
                tails.append((subinterval, end, self._tail_bounds(subinterval, end)))
        for subinterval, _, bounds in tails:
            if not _finite(bounds) and not _finite(self._tail_bounds(subinterval, _LAST_TAIL)):
                raise NotProvedError
            if self._has_too_many_waves(subinterval):
                raise NotProvedError
        self._finish_panels()
        for subinterval, start, bounds in tails:
            self._finish_tail(subinterval, start, bounds)
        if not _finite(self._totals):
            raise NotProvedError
        return self._totals

    def _has_too_many_waves(self, subinterval: Subinterval) -> bool:
        """Whether a sine still matters after more periods than a budget can follow, as in a heavy tail."""
        start = 2 * _FIRST_TAIL
        for wave in sympy.Tuple(*subinterval.functions).atoms(sympy.sin, sympy.cos):
            if abs(compiled(wave.args[0], T).real(arb(start))) > _MAX_ANGLE * self.budget.total:
                return any(log_size(bound) > -self.bits for bound in self._tail_bounds(subinterval, start))
        return False

    def _finish_tail(self, subinterval: Subinterval, start: int, bounds: list[arb]) -> None:
        while not self._is_negligible(bounds):
            if start >= _LAST_TAIL:
                raise NotProvedError
            self._push(Panel(subinterval, fmpq(start), fmpq(2 * start), ctx.prec))
            self._finish_panels()
            start *= 2
            bounds = self._tail_bounds(subinterval, start)
        self._add_errors(bounds)

    def _tail_bounds(self, subinterval: Subinterval, start: int) -> list[arb]:
        self.budget.spend(150 * len(self.monomials))
        tail = _tail(start, ctx.prec)
        envelopes = [tail.of(f) for f in subinterval.functions]
        return [tail.integral(f) for f in products(self.monomials, envelopes, tail.times)]

    def _is_negligible(self, bounds: list[arb]) -> bool:
        pairs = zip(bounds, self._scales, strict=True)
        return all(bound.is_zero() or log_size(bound) <= scale - self.bits for bound, scale in pairs)

    def _add(self, balls: Iterable[arb]) -> None:
        self._totals = [total + ball for total, ball in zip(self._totals, balls, strict=True)]

    def _add_errors(self, bounds: list[arb]) -> None:
        self._add(arb(0, 1) * bound for bound in bounds)

    def _spend(self, panel: Panel, evaluations: float, passes: float) -> None:
        """For evaluations of all factors, and passes over the monomials."""
        cost = evaluations * sum(program.cost for program in panel.programs) + passes * len(self.monomials)
        self.budget.spend(30 + cost * (1 + (panel.precision / 400) ** 1.5))

    def _crude_bounds(self, panel: Panel) -> list[arb]:
        """The panel's length times the largest size of each product on it."""
        self._spend(panel, 6, 3)
        with ctx.workprec(panel.precision):
            interval = panel.interval
            sizes = [abs(program.range(interval).ball()) for program in panel.programs]
            sizes[-1] *= panel.length
            return products(self.monomials, [size.upper() for size in sizes], mul)

    def _push(self, panel: Panel) -> None:
        """The panel that may hold the most is taken first, and of unbounded ones the smallest."""
        if panel.low < panel.high:
            bounds = self._crude_bounds(panel)
            most = max(map(log_size, bounds))
            heapq.heappush(self._pending, (-most, -panel.depth, next(self._count), panel, bounds))

    def _finish_panels(self) -> None:
        while self._pending:
            *_, panel, bounds = heapq.heappop(self._pending)
            if self._is_negligible(bounds):
                self._add_errors(bounds)
                continue
            if panel.depth > 3 * self.bits:
                raise NotProvedError
            with ctx.workprec(panel.precision):
                if self._split_at_kink(panel):
                    continue
            panel, samples = self._probed(panel)
            with ctx.workprec(panel.precision):
                if self._gauss(panel, samples):
                    continue
            middle = (panel.low + panel.high) / 2
            half = panel._replace(depth=panel.depth + 1)
            if half.depth % GUARD_BITS == 0:
                half = half._replace(precision=half.precision + GUARD_BITS)
            self._push(half._replace(high=middle))
            self._push(half._replace(low=middle))

    def _probed(self, panel: Panel) -> tuple[Panel, list[arb]]:
        """The factors at one point, with the precision raised until none loses its digits to cancellation."""
        while panel.precision <= self.bits + _MAX_EXTRA_BITS:
            self._spend(panel, 1, 0)
            with ctx.workprec(panel.precision):
                x = panel.at(panel.low + _PROBE * (panel.high - panel.low))
                samples = [program.real(x) for program in panel.programs]
            if all(is_tight(sample, self.bits) for sample in samples):
                return panel, samples
            panel = panel._replace(precision=2 * panel.precision)
        raise NotProvedError

    def _log_products(self, balls: Sequence[arb | acb], length: arb) -> list[float]:
        logs = [*map(log_size, balls)]
        logs[-1] += log_size(length)
        return products(self.monomials, logs, float.__add__)

    def _gauss(self, panel: Panel, samples: list[arb]) -> bool:
        """Add the panel's integrals, if a rule of moderate size is proved good enough."""
        programs, half = panel.programs, panel.length / 2
        centre = panel.at((panel.low + panel.high) / 2)
        scales = [*map(max, self._scales, self._log_products(samples, half))]
        best = None
        for rho in _ELLIPSES:
            self._spend(panel, 4, 1)
            real, imaginary = (arb(0, 1) * half * fmpq(rho * rho + side, 2 * rho) for side in (1, -1))
            values = [program.complex(acb(centre + real, imaginary), analytic=True) for program in programs]
            if not _finite(values):
                break
            excess = max(m - s for m, s in zip(self._log_products(values, half), scales, strict=True))
            nodes = max(4, 4 * math.ceil((excess + self.bits + 3) / (8 * math.log2(rho))))
            if best and nodes >= best[0]:
                break
            best = nodes, rho, values
        if best is None or best[0] > self.bits // 2 + 16:
            return False
        nodes, rho, values = best
        self._spend(panel, nodes, nodes / 2 + 4)
        points, weights = _rule(nodes, ctx.prec)
        xs = [centre + half * point for point in points]
        columns = [[program.real(x) for x in xs] for program in programs]
        columns[-1] = [*map(mul, columns[-1], weights)]
        terms = products(self.monomials, columns, lambda a, b: [*map(mul, a, b)])
        sums = [half * sum(column, arb(0)) for column in terms]
        if not _finite(sums):
            return False
        sizes = [value.abs_upper() for value in values]
        sizes[-1] *= 64 * half / (15 * (rho * rho - 1) * arb(rho) ** (2 * nodes - 2))
        self._add(sums)
        self._add_errors(products(self.monomials, sizes, mul))
        self._scales = scales
        return True

    def _split_at_kink(self, panel: Panel) -> bool:
        """Replace a kink by its branch where its margin has one sign, or on both sides of its one zero."""
        subinterval, interval = panel.subinterval, panel.interval
        for margin in _inner_margins(subinterval.functions):
            program = compiled(margin, subinterval.variable)
            self.budget.spend(40 * program.cost)
            values = program.range(interval)
            if values.sign is not None:
                self._push(panel._replace(subinterval=_branch(subinterval, margin, values.sign)))
                return True
            slope = compiled(margin.diff(subinterval.variable), subinterval.variable)
            rise = slope.range(interval).sign
            if values.possibly_undefined or not rise:
                continue
            guess = _newton(panel, program, slope)
            gap = (panel.high - panel.low) / 2 ** (self.bits + GUARD_BITS // 2)
            left, right = max(panel.low, guess - gap), min(panel.high, guess + gap)
            # The margin is monotone, so its sign at `left` holds all the way back, and that at `right` onwards.
            left_holds = left == panel.low or ball_sign(program.real(panel.at(left))) == -rise
            right_holds = right == panel.high or ball_sign(program.real(panel.at(right))) == rise
            between = self._crude_bounds(panel._replace(low=left, high=right))
            if left <= right and left_holds and right_holds and _finite(between):
                self._add_errors(between)
                self._push(panel._replace(subinterval=_branch(subinterval, margin, -rise), high=left))
                self._push(panel._replace(subinterval=_branch(subinterval, margin, rise), low=right))
                return True
        return False


def _finite(balls: Sequence[arb | acb]) -> bool:
    return all(ball.is_finite() for ball in balls)


@lru_cache(maxsize=64)
def _tail(start: int, precision: int) -> Tail:
    """Kept, so that the inputs of one law share the envelope of its density."""
    return Tail(start)


@lru_cache(maxsize=512)
def _rule(nodes: int, precision: int) -> tuple[list[arb], list[arb]]:
    pairs = [arb.legendre_p_root(nodes, k, weight=True) for k in range(nodes)]
    return [point for point, _ in pairs], [weight for _, weight in pairs]


@lru_cache(maxsize=1024)
def _inner_margins(functions: tuple[Expr, ...]) -> list[Expr]:
    return [margin for f in functions for margin in switches(f) if not margin.has(*KINKS)]


@lru_cache(maxsize=1024)
def _branch(subinterval: Subinterval, margin: Expr, side: int) -> Subinterval:
    functions = tuple(resolve(f, {margin: side}.get) for f in subinterval.functions)
    if functions == subinterval.functions:
        raise NotProvedError
    return subinterval._replace(functions=functions)


def _newton(panel: Panel, margin: BallProgram, slope: BallProgram) -> fmpq:
    """A guess at the u in the panel where the margin is nearest zero."""
    u, width = arb((panel.low + panel.high) / 2), enclose(panel.subinterval.width)
    for _ in range(ctx.prec.bit_length() + 3):
        x = panel.at(u)
        step = margin.real(x) / (slope.real(x) * width)
        if not step.is_finite():
            break
        u = (u - step).mid().max(arb(panel.low)).min(arb(panel.high)).mid()
    mantissa, exponent = u.man_exp()
    return mantissa * fmpq(2) ** int(exponent)
