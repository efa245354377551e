"""Show that moments exist, by carrying ranges and orders of integrability up the expression."""

import math
import operator
import sys
from dataclasses import astuple, dataclass, replace
from fractions import Fraction
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import Maximum, Minimum, Where, absolute, implied_bounds, implied_margins
from uqverify.arithmetic.value import to_float
from uqverify.exact.existence.heavy_tails import finite_far_out
from uqverify.exact.expression import Response
from uqverify.model.laws.base import Law

INF = math.inf
_TINY, _HUGE = sys.float_info.min, 1e300
# Floats this close, relatively, may be the same number.
_ROUNDING = 1e-12
_MAX_ROOT_DEGREE = 30

Guards = tuple[tuple[Expr, bool], ...]
"""The conditions of the `where`s around a subexpression, each with whether it holds there."""


@dataclass(frozen=True)
class Size:
    """What is known of a random quantity g that lies between `low` and `high`.

    E|g|^n is finite for n < `moments`, and E|g|^-n for n < `inverse`. E exp(c|g|) is finite for every c
    if `lightness` is above 1, and g^k has the lightness of g over k. Rational ends are kept as Fractions.
    """

    low: Any = -INF
    high: Any = INF
    moments: float = 0
    inverse: float = 0
    lightness: float = 0

    def sharpened(self) -> "Size":
        bounded = replace(self, moments=INF, lightness=INF) if self.low > -INF and self.high < INF else self
        return replace(bounded, inverse=INF) if self.low > 0 or self.high < 0 else bounded

    def within_floats(self) -> "Size":
        low = min(self.low, _HUGE) if self.low > -_HUGE else -INF
        return replace(self, low=low, high=max(self.high, -_HUGE) if self.high < _HUGE else INF)

    def reaching(self, mark: int) -> "Size":
        """An end that only rounding may keep from `mark` is taken to reach it."""
        ends = [self.low, self.high]
        if any(isinstance(end, float) and abs(end - mark) < _ROUNDING for end in ends):
            ends.append(mark)
        return replace(self, low=min(ends), high=max(ends))


def size_of(response: Response, expr: Expr, locally: bool = False) -> Size:
    """If `locally`, the moments are those within any bounded range of the inputs, so heavy tails do not count."""

    def groups(part: Expr) -> set[frozenset[Expr]]:
        return {response.groups[x] for x in part.free_symbols}

    @cache
    def walk(part: Expr, guards: Guards = ()) -> Size:
        """The size of `part` on the event that the guards describe."""
        size = _guarded(rule(part, guards), part, guards, response).sharpened().within_floats()
        return size if locally or guards else _by_growth(size, part, response)

    def rule(part: Expr, guards: Guards) -> Size:
        symbols = part.free_symbols
        if not symbols:
            return Size(_end(part), _end(part))
        x = min(symbols, key=str)
        polynomial = len(symbols) == 1 and (part.is_Symbol or part.is_Add) and _is_small_polynomial(part, x)
        if polynomial and not part.diff(x).has(x):
            if not sign(part.diff(x)):
                return walk(part.subs(x, 0))
            size = _linear(part, x, response.laws[x])
            if not locally:
                size = replace(size, moments=to_float(response.laws[x].tail_index))
            if guards and part.is_Add:
                by_terms = reduce(lambda a, b: _add(a, b, False), (walk(arg, guards) for arg in part.args))
                return replace(size, low=max(size.low, by_terms.low), high=min(size.high, by_terms.high))
            return size
        if isinstance(part, Where):
            indicator, chosen, otherwise = part.args
            truth = walk(indicator, guards)
            branches = [(chosen, True, truth.high > 0), (otherwise, False, truth.low < 1)]
            return _either([walk(b, (*guards, (indicator, holds))) for b, holds, can in branches if can])
        sizes = [walk(arg, guards) for arg in part.args]
        independent = sum(len(groups(arg)) for arg in part.args) == len(groups(part))
        if isinstance(part, Minimum | Maximum):
            return (
                _greatest(sizes)
                if isinstance(part, Maximum)
                else _negated(_greatest([*map(_negated, sizes)]))
            )
        if part.is_Add:
            total = reduce(lambda a, b: _add(a, b, independent), sizes)
            return _away_from_zero(total, part, x, response.laws[x]) if polynomial else total
        if part.is_Mul:
            return reduce(lambda a, b: _multiply(a, b, independent), sizes)
        if part.is_Pow and not part.exp.free_symbols:
            return _power(sizes[0], _end(part.exp))
        if part.is_Pow:
            return _random_power(*sizes)
        if part.func is sympy.log:
            return _log(sizes[0], _vanishes_mildly(part.args[0], response))
        return _function(part.func.__name__, sizes[0])

    with np.errstate(all="ignore"):
        size = walk(expr)
    # 2.1/0.7 must not come out above 3.
    return replace(size, moments=round(size.moments, 9))


def _by_growth(size: Size, part: Expr, response: Response) -> Size:
    """A function of one input with a heavy tail can grow more slowly than its factors suggest, as x/(1 + x) does."""
    if size.moments == INF or not part.args or len(part.free_symbols) != 1:
        return size
    (x,) = part.free_symbols
    if not response.laws[x].is_heavy_tailed:
        return size
    far = finite_far_out(part, x, response.laws[x])
    if far <= size.moments:
        return size
    return replace(size, moments=max(size.moments, min(far, size_of(response, part, locally=True).moments)))


def _end(constant: Expr) -> Any:
    if constant.is_Rational and abs(constant) < _HUGE:
        return Fraction(constant.p, constant.q)
    return to_float(constant) or (_TINY * (sign(constant) or 0))


def _is_small_polynomial(part: Expr, x: Expr) -> bool:
    small = all(p.exp.is_Integer and p.exp <= _MAX_ROOT_DEGREE for p in part.atoms(sympy.Pow) if p.has(x))
    return small and part.is_polynomial(x) is True


def _linear(part: Expr, x: Expr, law: Law) -> Size:
    ends = [
        _end(part.diff(x) * end if end.is_infinite else part.subs(x, end)) for end in (law.lower, law.upper)
    ]
    shapes = [t.shape if t else 0 for t, end in zip(law.tails, ends, strict=True) if abs(end) == INF]
    lightness = min((to_float(sympy.S.One * shape) for shape in shapes), default=INF)
    root = -part.subs(x, 0) / part.diff(x)
    if not law.discrete:
        inverse = to_float(law.mass_order(root))
    elif _may_take(law, root):
        inverse = 0
    else:
        inverse = INF
    return Size(min(ends), max(ends), INF, inverse, lightness)


def _may_take(law: Law, value: Expr) -> bool:
    """Atoms that are not at a value keep away from it."""
    if masses := law.masses():
        return not all(sign(atom - value) for atom in masses)
    return (value - law.lower).is_integer is not False


def _away_from_zero(size: Size, part: Expr, x: Expr, law: Law) -> Size:
    polynomial = sympy.Poly(part, x)
    ends = [None if end.is_infinite else end for end in (law.lower, law.upper)]
    exact = all(number.is_Rational for number in [*polynomial.coeffs(), *(e for e in ends if e is not None)])
    if not exact or polynomial.degree() > _MAX_ROOT_DEGREE or polynomial.count_roots(*ends):
        return size
    if polynomial.eval(next((end for end in ends if end is not None), 0)) > 0:
        return replace(size, low=max(size.low, _TINY))
    return replace(size, high=min(size.high, -_TINY))


def _vanishes_mildly(part: Expr, response: Response) -> bool:
    """A polynomial of continuous inputs has some negative moment, so its logarithm has every moment."""
    inner = part.args[0] if part.func is sympy.Abs else part
    return inner.is_polynomial() is True and not any(response.laws[x].discrete for x in inner.free_symbols)


def _guarded(size: Size, part: Expr, guards: Guards, response: Response) -> Size:
    """With the bounds that the guards set on `part`, on its absolute value or on its square."""
    if not (guards and part.free_symbols):
        return size
    margins = tuple(margin for guard in guards for margin in implied_margins(*guard))
    low, high = size.low, size.high
    for side, bound in implied_bounds(part, margins):
        low, high = (low, min(high, _end(bound))) if side > 0 else (max(low, _end(bound)), high)
    inverse = size.inverse
    for power, magnitude in ((1, absolute(part)), (2, part**2)):
        for side, bound in implied_bounds(magnitude, margins):
            if sign(bound) == 1 and side > 0:
                reach = _end(bound ** sympy.Rational(1, power))
                low, high = max(low, -reach), min(high, reach)
            elif sign(bound) == 1:
                inverse = INF
    x, *others = part.free_symbols
    if not others and response.laws[x].discrete and _is_small_polynomial(part, x) and not part.diff(x).has(x):
        # The other atoms keep away from a root that a guard excludes.
        root = {x: -part.subs(x, 0) / part.diff(x)}
        if any(indicator.xreplace(root) == int(not holds) for indicator, holds in guards):
            inverse = INF
    # An empty range means that the branch is never chosen, and then any size is right.
    return replace(size, low=min(low, high), high=high, inverse=inverse)


def _either(sizes: list[Size]) -> Size:
    """Of a quantity that always equals one of these."""
    lows, highs, moments, inverses, lightnesses = zip(*map(astuple, sizes), strict=True)
    return Size(min(lows), max(highs), min(moments), min(inverses), min(lightnesses))


def _negated(a: Size) -> Size:
    return replace(a, low=-a.high, high=-a.low)


def _greatest(sizes: list[Size]) -> Size:
    """A maximum has the upper tail of its heaviest argument, and at most the lower tail of its lightest."""
    unbounded = [a for a in sizes if a.high == INF]
    moments = min([max(a.moments for a in sizes), *(a.moments for a in unbounded)])
    lightness = min([max(a.lightness for a in sizes), *(a.lightness for a in unbounded)])
    # It is one of the arguments, and at least as far from 0 as any that is not negative.
    inverse = max([min(a.inverse for a in sizes), *(a.inverse for a in sizes if a.low >= 0)])
    return Size(max(a.low for a in sizes), max(a.high for a in sizes), moments, inverse, lightness)


def _add(a: Size, b: Size, independent: bool) -> Size:
    """For one sign, |a + b|^-(m + n) <= |a|^-m |b|^-n, whose mean is a product if they are independent."""
    one_sign = min(a.low, b.low) >= 0 or max(a.high, b.high) <= 0
    inverse = max(a.inverse, b.inverse) if one_sign else 0
    if one_sign and independent:
        inverse = a.inverse + b.inverse
    low, high = _sum(a.low, b.low), -_sum(-a.high, -b.high)
    return Size(low, high, min(a.moments, b.moments), inverse, min(a.lightness, b.lightness))


def _sum(a: Any, b: Any) -> Any:
    """Of two lower ends. Rounding must not make sqrt(2)^2 - 2 look positive."""
    total = a + b
    return 0 if isinstance(total, float) and 0 < total < _ROUNDING * abs(a) else total


def _holder(p: float, q: float) -> float:
    return min(p, q) if min(p, q) == 0 or max(p, q) == INF else p * q / (p + q)


def _multiply(a: Size, b: Size, independent: bool) -> Size:
    corners = [x * y if x and y else 0 for x in (a.low, a.high) for y in (b.low, b.high)]
    join: Any = min if independent else _holder
    lightness = _holder(a.lightness, b.lightness)
    moments, inverse = join(a.moments, b.moments), join(a.inverse, b.inverse)
    return Size(min(corners), max(corners), moments, inverse, lightness).within_floats()


def _absolute(a: Size) -> Size:
    return replace(a, low=max(a.low, -a.high, 0), high=max(-a.low, a.high))


def _power(a: Size, s: Any) -> Size:
    def raised(end: Any) -> Any:
        if end == 0 and s < 0:
            return INF
        if isinstance(end, Fraction) and s % 1 == 0 and 1e-9 < abs(end) < 1e9 and abs(s) < 20:
            return end**s
        return float(np.float64(end) ** float(s))

    odd, sizes = s % 2 == 1, _absolute(a)
    if odd and s > 0:
        low, high = raised(a.low), raised(a.high)
    else:
        low, high = sorted([raised(sizes.low), raised(sizes.high)])
        if odd and a.low < 0:
            low, high = -high, -low if a.high <= 0 else high
    if s > 0:
        return Size(low, high, a.moments / s, a.inverse / s, a.lightness / s)
    return Size(low, high, a.inverse / -s, a.moments / -s)


def _random_power(a: Size, s: Size) -> Size:
    """A negative base is real at whole exponents, and the power then has either sign."""
    size = _exp(_multiply(_log(_absolute(a), False), s, False))
    if s.low >= 0 and 0 < s.high < INF:
        size = replace(size, moments=max(size.moments, a.moments / s.high))
    return size if a.low >= 0 else replace(size, low=-size.high)


def _is_light(a: Size) -> bool:
    return a.lightness > 1 + _ROUNDING


def _exp(a: Size) -> Size:
    low, high = (float(np.exp(float(end))) for end in (a.low, a.high))
    moments, inverse = (INF if _is_light(a) or end < INF else 0 for end in (a.high, -a.low))
    return Size(low, max(high, _TINY), moments, inverse)


def _log(a: Size, mild: bool) -> Size:
    a = a.reaching(1)
    low, high = (float(np.log(max(float(end), 0))) for end in (a.low, a.high))
    # Where g has every moment, of both signs, exp(c |log g|) has a mean for every c.
    light = 1 + 1e-9 if a.moments == a.inverse == INF else 0
    return Size(low, high, INF if a.moments and (a.inverse or mild) else 0, 0, light)


def _function(name: str, a: Size) -> Size:
    low, high = float(a.low), float(a.high)
    if name in ("exp", "Abs"):
        return _exp(a) if name == "exp" else _absolute(a)
    if name in ("sinh", "cosh"):
        ends = (low, high) if name == "sinh" else (float(_absolute(a).low), max(-low, high))
        return Size(getattr(np, name)(ends[0]), getattr(np, name)(ends[1]), INF if _is_light(a) else 0)
    if name in ("asin", "acos"):
        a = a.reaching(1).reaching(-1)
        return Size(*sorted(getattr(np, name)(np.clip([float(a.low), float(a.high)], -1, 1))))
    if name in ("atan", "tanh"):
        return Size(*map(getattr(np, name), (low, high)))
    if name == "sign":
        # A negative moment shows that the argument is not 0.
        return Size(int(np.sign(low)), int(np.sign(high)), inverse=INF if a.inverse else 0)
    if name in ("IsNegative", "IsNotPositive"):
        holds = operator.lt if name == "IsNegative" else operator.le
        # An end that was rounded may be on either side of 0.
        low = a.low - _ROUNDING if isinstance(a.low, float) else a.low
        high = a.high + _ROUNDING if isinstance(a.high, float) else a.high
        return Size(int(holds(high, 0)), int(holds(low, 0)))
    if name == "erf":
        ends = min(math.erf(low), 1 - _ROUNDING), max(math.erf(high), _ROUNDING - 1)
        return Size(*ends, inverse=a.inverse)
    if name == "NormalCDF":
        low, high = (math.erfc(-end / math.sqrt(2)) / 2 for end in (low, high))
        return Size(min(low, 1 - _ROUNDING), max(high, _TINY))
    return _periodic(name, low, high)


def _periodic(name: str, low: float, high: float) -> Size:
    def passes(angle: float, period: float) -> bool:
        slack = _ROUNDING * (period + abs(low))
        return high - low >= period or (angle - low + slack) % period <= high - low + 2 * slack

    def at(end: float) -> float:
        # Rounding must not make sin(pi) look positive.
        value: float = getattr(math, name)(end)
        return value if abs(value) > _ROUNDING * abs(end) else 0

    if name == "tan" and not passes(math.pi / 2, math.pi):
        return Size(at(low), at(high))
    if name not in ("sin", "cos"):
        return Size()
    peak = math.pi / 2 if name == "sin" else 0.0
    values: list[float] = [side for side in (1, -1) if passes(peak + math.pi * (side < 0), 2 * math.pi)]
    values += [at(end) for end in (low, high) if abs(end) < INF]
    return Size(min(values), max(values))
