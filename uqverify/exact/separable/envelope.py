"""Bounds on a formula in t for all t >= T, derived from the formula, and so on the tail of its integral.

An `Envelope` says that, for every t >= T at which the formula is real,

    f(t) = b(t) s(t) exp(w(t) m(t)),

where b(t) and w(t) stay in given balls, and s and m are *scales*: exp(p t) t^q (log t)^r with exact p, q and r.
Each rule below turns such statements about the arguments into one about the result. Where it cannot, the
ball of b is NaN, which claims nothing. The caller must know that the formula is real almost everywhere.
"""

from collections.abc import Sequence
from functools import cmp_to_key, lru_cache, reduce
from typing import NamedTuple

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr, apply_to_balls, ball_sign, enclose, power
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import (
    IsNegative,
    IsNotPositive,
    Maximum,
    Minimum,
    NormalCDF,
    Where,
    resolve,
    switches,
)
from uqverify.arithmetic.program import enclose_at

T = sympy.Dummy("t", real=True)
"""The variable that goes to infinity."""

_D = sympy.Dummy("d", positive=True)
_0, _1 = sympy.S.Zero, sympy.S.One
_TAYLOR_TERMS = 6

_BOUNDS = dict.fromkeys((sympy.sin, sympy.cos, sympy.tanh, sympy.erf, NormalCDF), 1)
_BOUNDS |= dict.fromkeys((sympy.atan, sympy.asin, sympy.acos), 4)
_STEPS = (sympy.sign, IsNegative, IsNotPositive)
_ODD = (sympy.sin, sympy.tan, sympy.sinh, sympy.tanh, sympy.asin, sympy.atan, sympy.erf)


class Scale(NamedTuple):
    """exp(rate t) t^power (log t)^log_power."""

    rate: Expr = _0
    power: Expr = _0
    log_power: Expr = _0

    def times(self, other: "Scale") -> "Scale":
        return Scale(*(a + b for a, b in zip(self, other, strict=True)))

    def over(self, other: "Scale") -> "Scale":
        return Scale(*(a - b for a, b in zip(self, other, strict=True)))

    def raised(self, exponent: Expr) -> "Scale":
        return Scale(*(a * exponent for a in self))


CONSTANT, _LINEAR, _LOGARITHMIC = Scale(), Scale(power=_1), Scale(log_power=_1)


@lru_cache(maxsize=4096)
def _compare(a: Scale, b: Scale) -> int:
    """Positive if a grows faster. It only chooses a leading term: `Tail.bounded` proves what rests on it."""
    for difference in a.over(b):
        if proved := sign(difference):
            return proved
    return 0


def _fastest(*scales: Scale) -> Scale:
    return max(scales, key=cmp_to_key(_compare))


class Envelope(NamedTuple):
    """b, s, w and m in f = b s exp(w m)."""

    ball: arb
    scale: Scale = CONSTANT
    weight: arb = arb(0)
    exponent: Scale = CONSTANT

    @property
    def is_sharp(self) -> bool:
        """Whether it bounds the size from below too."""
        return self.ball.is_finite() and not self.ball.contains(0)


_UNKNOWN = Envelope(arb.nan())


class Tail:
    """Envelopes that hold for all t >= `start`, at the working precision. `start` is at least 3, so log t > 1."""

    def __init__(self, start: int) -> None:
        self.start = arb(start)
        self._envelopes: dict[Expr, Envelope] = {T: Envelope(arb(1), _LINEAR)}
        self._ranges = {CONSTANT: arb(1)}

    def integral(self, f: Envelope) -> arb:
        """A bound on the integral of |f| from the start T to infinity. It is not finite if there is none.

        Let log(|f|/|b|) <= c m(t) with c < 0, where m(t)/t does not fall. Then |f| <= |b| exp(-k t) with
        k = -c m(T)/T, whose integral is |b| exp(-k T)/k.
        """
        if f.ball.is_zero():
            return f.ball
        c, scale = self._leading(self._logarithm_of_shape(f))
        if not (c < 0 and self.bounded(_LINEAR.over(scale)).is_finite()):
            return arb.nan()
        exponent = c.upper() * self._at_start(scale)
        return f.ball.abs_upper() * exponent.exp() * self.start / -exponent

    def bounded(self, scale: Scale) -> arb:
        """The values of a scale, if it is proved not to rise; else NaN.

        Its logarithm has the derivative p + q/t + r/(t log t). As log t > 1, that is not positive if
        p + (q+ + r+)/T is not, or if p is zero and q + r+ is not. Here q+ is max(q, 0).
        """
        if scale not in self._ranges:
            p, q, r = map(enclose, scale)
            by_rate = p + (q.max(0) + r.max(0)) / self.start <= 0
            falls = by_rate or (p.is_zero() and q + r.max(0) <= 0)
            self._ranges[scale] = arb(0).union(self._at_start(scale)) if falls else arb.nan()
        return self._ranges[scale]

    def _at_start(self, scale: Scale) -> arb:
        p, q, r = map(enclose, scale)
        return (p * self.start + q * self.start.log() + r * self.start.log().log()).exp()

    def _leading(self, terms: Sequence[tuple[arb, Scale]]) -> tuple[arb, Scale]:
        """A sum of multiples of scales, as a multiple of the fastest."""
        terms = [(c, scale) for c, scale in terms if not c.is_zero()]
        if not terms:
            return arb(0), CONSTANT
        fastest = _fastest(*(scale for _, scale in terms))
        return sum((c * self.bounded(scale.over(fastest)) for c, scale in terms), arb(0)), fastest

    def _logarithm_of_shape(self, f: Envelope) -> list[tuple[arb, Scale]]:
        """log(f/b) = p t + q log t + r log log t + w m, where 0 <= log log t <= log t."""
        p, q, r = map(enclose, f.scale)
        return [(p, _LINEAR), (q + r * arb(0.5, 0.5), _LOGARITHMIC), (f.weight, f.exponent)]

    def values(self, f: Envelope) -> arb:
        """A ball around all values of f, or NaN."""
        if f.ball.is_zero():
            return f.ball
        if f.weight.is_zero():
            return f.ball * self.bounded(f.scale)
        c, scale = self._leading(self._logarithm_of_shape(f))
        if c < 0 and self.bounded(CONSTANT.over(scale)).is_finite():
            return f.ball * arb(0).union((c.upper() * self._at_start(scale)).exp())
        return arb.nan()

    def times(self, f: Envelope, g: Envelope) -> Envelope:
        weight, exponent = self._leading([(f.weight, f.exponent), (g.weight, g.exponent)])
        return Envelope(f.ball * g.ball, f.scale.times(g.scale), weight, exponent)

    def raised(self, f: Envelope, exponent: Expr) -> Envelope:
        """f to a constant power. Where a fractional power is real, it is that of |f|."""
        s = enclose(exponent)
        if exponent.is_Integer:
            ball = power(f.ball, int(exponent))
        elif f.ball > 0:
            ball = f.ball**s
        elif s > 0:
            ball = arb(0, f.ball.abs_upper() ** s)
        else:
            return _UNKNOWN
        return Envelope(ball, f.scale.raised(exponent), f.weight * s, f.exponent)

    def _plus(self, f: Envelope, g: Envelope) -> Envelope:
        """If one term over the other's shape is bounded, the sum has that shape."""
        if f.ball.is_zero() or g.ball.is_zero():
            return g if f.ball.is_zero() else f
        for large, small in ((f, g), (g, f)):
            inverse = Envelope(arb(1), CONSTANT.over(large.scale), -large.weight, large.exponent)
            if (ratio := self.values(self.times(small, inverse))).is_finite():
                return large._replace(ball=large.ball + ratio)
        return self._cover(f, g)

    def _cover(self, f: Envelope, g: Envelope) -> Envelope:
        """An envelope of anything no larger than |f| + |g|: at each t, take the greater of the two weights."""
        scale, exponent = _fastest(f.scale, g.scale), _fastest(f.exponent, g.exponent)
        size = sum(abs(h.ball * self.bounded(h.scale.over(scale))) for h in (f, g))
        first, second = (h.weight * self.bounded(h.exponent.over(exponent)) for h in (f, g))
        return Envelope(arb(0, 1) * size, scale, first.union(second), exponent)

    def _exponential(self, f: Envelope) -> Envelope:
        if (values := self.values(f)).is_finite():
            return Envelope(values.exp())
        if f.weight.is_zero():
            return Envelope(arb(1), CONSTANT, f.ball, f.scale) if f.ball.is_finite() else _UNKNOWN
        # A double exponential, as in Gumbel's law: if f < 0 and m^2/|f| <= K, then 0 <= exp(f) <= exp(-m^2/K).
        square = f.exponent.raised(2)
        most = self.values(self.times(Envelope(arb(1), square), self.raised(f, -_1))).abs_upper()
        if f.ball < 0 and most.is_finite():
            return Envelope(arb(0.5, 0.5), CONSTANT, -1 / most, square)
        return _UNKNOWN

    def _logarithm(self, f: Envelope) -> Envelope:
        if not f.ball > 0:
            return _UNKNOWN
        return Envelope(*self._leading([(f.ball.log(), CONSTANT), *self._logarithm_of_shape(f)]))

    def of(self, expr: Expr) -> Envelope:
        """The envelope of a formula in `T`. A kink whose margin keeps its sign is replaced by its branch."""
        if switches(expr):
            expr = resolve(expr, lambda margin: ball_sign(self._walk(margin).ball))
        return self._walk(expr)

    def _walk(self, expr: Expr) -> Envelope:
        if expr not in self._envelopes:
            found = self._rule(expr) if expr.has(T) else Envelope(enclose(expr))
            if not found.is_sharp:
                found = self._by_taylor(expr) or found
            self._envelopes[expr] = found if found.weight.is_finite() else _UNKNOWN
        return self._envelopes[expr]

    def _rule(self, expr: Expr) -> Envelope:
        if expr.func is sympy.exp:
            return reduce(self.times, map(self._exponential_of, sympy.Add.make_args(expr.args[0])))
        if expr.func in _STEPS:
            return Envelope(arb(0, 1))
        args = [self._walk(arg) for arg in expr.args]
        if expr.is_Add:
            return reduce(self._plus, args)
        if expr.is_Mul:
            return reduce(self.times, args)
        if expr.is_Pow and expr.exp.has(T):
            return self._exponential(self.times(args[1], self._logarithm(args[0])))
        if expr.is_Pow:
            return self.raised(args[0], expr.exp)
        if expr.func is sympy.log:
            return self._logarithm(args[0])
        if expr.func is sympy.Abs:
            return args[0]._replace(ball=abs(args[0].ball))
        if expr.func in (Minimum, Maximum, Where):
            branches = args[1:] if expr.func is Where else args
            values = reduce(arb.union, map(self.values, branches))
            return Envelope(values) if values.is_finite() else reduce(self._cover, branches)
        return self._function(expr, args[0]) if len(args) == 1 else _UNKNOWN

    def _exponential_of(self, term: Expr) -> Envelope:
        rate, rest = term.as_independent(T, as_Add=False)
        return Envelope(arb(1), Scale(rate)) if rest == T else self._exponential(self._walk(term))

    def _function(self, expr: Expr, argument: Envelope) -> Envelope:
        values = self.values(argument)
        if expr.func in _ODD and values.contains(0) and abs(values) < 0.5:
            # By the mean value theorem, f(g) = g f'(c) with c between 0 and g.
            slope = enclose_at(expr.func(T).diff(T), {T: values})
            return self.times(argument, Envelope(slope))
        if values.is_finite() and (direct := apply_to_balls(expr, [values])).is_finite():
            return Envelope(direct)
        if expr.func in _BOUNDS:
            return Envelope(arb(0, _BOUNDS[expr.func]))
        if expr.func in (sympy.sinh, sympy.cosh):
            rising, falling = (self._walk(sympy.exp(side * expr.args[0])) for side in (1, -1))
            if expr.func is sympy.sinh:
                falling = falling._replace(ball=-falling.ball)
            return self.times(self._plus(rising, falling), Envelope(arb(0.5)))
        return _UNKNOWN

    def _by_taylor(self, expr: Expr) -> Envelope | None:
        """For a smooth function h of d = exp(-t) that vanishes at d = 0, such as 1 - cos(d).

        If its first k - 1 derivatives vanish there too, then h(d) = d^k h^(k)(c)/k! with c between 0 and d.
        """
        order, derivative = _first_derivative(expr)
        if order:
            near_zero = {_D: arb(0, (-self.start).exp())}
            balls = [enclose_at(h, near_zero) for h in derivative]
            found = Envelope(balls[-1] / arb.fac_ui(order), Scale(sympy.Integer(-order)))
            if found.is_sharp and all(ball.is_finite() for ball in balls):
                return found
        return None


@lru_cache(maxsize=1024)
def _first_derivative(expr: Expr) -> tuple[int, list[Expr]]:
    """The order of the zero at d = exp(-t) = 0, and the derivatives in d up to it. The order is 0 if unknown."""
    powers = {e: -e.args[0] / T for e in expr.atoms(sympy.exp) if not (e.args[0] / T).has(T)}
    if expr.is_Mul or not powers or not all(k.is_Integer and k > 0 for k in powers.values()):
        return 0, []
    derivatives = [expr.xreplace({e: _D**k for e, k in powers.items()})]
    if derivatives[0].has(T) or switches(expr):
        return 0, []
    for order in range(_TAYLOR_TERMS + 1):
        if not enclose_at(derivatives[-1], {_D: arb(0, 2.0**-40)}).is_finite():
            break
        if sign(derivatives[-1].xreplace({_D: _0})) != 0:
            return order, derivatives
        derivatives.append(derivatives[-1].diff(_D))
    return 0, []
