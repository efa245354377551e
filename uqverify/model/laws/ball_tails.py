"""The tails of the standard normal, gamma and beta laws in balls, and the constants of their densities.

Arb's incomplete gamma and beta functions lose their digits, or take long, at large shapes. There the smaller tail
is integrated instead.
"""

import sympy
from flint import acb, arb, ctx

from uqverify.arithmetic.balls import Expr, erfc
from uqverify.arithmetic.special import Enclosed, Power

_LARGE_SHAPE = 500
# From a shape of about 100, Arb can take minutes over one value of the incomplete gamma function.
_LARGE_GAMMA_SHAPE = 64


class GammaConstant(Enclosed):
    """gamma(a), kept whole: SymPy would write out the factorial."""

    @staticmethod
    def ball(a: arb) -> arb:
        return a.gamma()


def gamma_constant(a: Expr) -> Expr:
    """gamma(a) for a > 0, in a form that stays short."""
    return GammaConstant(a) if a.is_Rational and a > 50 else sympy.gamma(a)


def power_constant(base: Expr, exponent: Expr) -> Expr:
    """base^exponent for base > 0, in a form that stays short."""
    if base == 1 or (exponent.is_Rational and abs(exponent.p) <= 50 and exponent.q <= 2):
        return base**exponent
    return Power(base, exponent)


def normal_cdf(t: arb) -> arb:
    return erfc(-t / arb(2).sqrt()) / 2


def normal_ppf(p: arb) -> arb:
    return -arb(2).sqrt() * (2 * p).erfcinv()


def gamma_tail(shape: arb, t: arb, upper: bool) -> arb:
    """P(T <= t) or, if `upper`, P(T > t), for the gamma law of scale 1 and a thin t > 0."""
    if not shape > _LARGE_GAMMA_SHAPE:
        return t.gamma_upper(shape, regularized=1) if upper else t.gamma_lower(shape, regularized=1)
    rightwards = t.mid() > shape.mid()
    tail = _Kernel(shape - 1, arb(0), 1).tail(t, rightwards) * shape.rgamma()
    return tail if rightwards == upper else 1 - tail


def beta_tail(a: arb, b: arb, t: arb, rest: arb, upper: bool) -> arb:
    """P(T <= t) or, if `upper`, P(T > t), for the beta law on [0, 1] and a thin t inside it. `rest` is 1 - t."""
    if (t * (a + b + 2)).mid() > (a + 1).mid():
        a, b, t, rest, upper = b, a, rest, t, not upper
    if a > _LARGE_SHAPE:
        tail = _Kernel(a - 1, b - 1, 0).tail(t, rightwards=False)
    else:
        # DLMF 8.17.8. Its terms are positive, and on this side they fall from the first.
        tail = t**a * rest**b / a * t.hypgeom_2f1(a + b, 1, a + 1)
    tail *= (a + b).gamma() * a.rgamma() * b.rgamma()
    return 1 - tail if upper else tail


class _Kernel:
    """exp(g), with g(t) = p log(t) + q log(1 - t) - c t and p > 0. Either q or c is 0."""

    def __init__(self, p: arb, q: arb, c: int) -> None:
        self.p, self.q, self.c = p, q, c

    def tail(self, t: arb, rightwards: bool) -> arb:
        """The integral from t to 0 or, if `rightwards` (for q = 0), to infinity.

        It is integrated as far as a point y. Beyond y, g falls at least at the rate `_least_decay(y)`, so the rest
        is between 0 and exp(g(y)) over that rate.
        """
        if not (t > 0 and (self.c or t < 1)):
            return arb.nan()
        start, direction = t.mid(), 1 if rightwards else -1
        level, slope, curvature = (part.real for part in self._derivatives(acb(start)))
        length = (1 / (abs(slope) + abs(curvature).sqrt())).mid()
        tolerance = length * arb(2) ** -ctx.prec
        stop, reach = start, length
        for _ in range(ctx.prec):
            stop = (start + direction * reach).max(stop / 2).mid()
            decay = self._least_decay(stop, rightwards)
            rest = (self._derivatives(acb(stop))[0].real - level).exp() / decay
            if decay > 0 and rest < tolerance:
                break
            reach *= 1.5
        else:
            return arb.nan()

        def scaled(z: acb, analytic: bool) -> acb:
            return (self._logarithm(z) - level).exp()

        # Rounding in g, which is large, limits the accuracy. The caller makes up for it with more bits.
        noise = (1 + abs(level) + self.p + abs(self.q)) * arb(2) ** -ctx.prec
        body = acb.integral(scaled, start, stop, rel_tol=noise, abs_tol=length * noise).real * direction
        from_radius = t.rad() * scaled(acb(t), False).real
        return (body + arb(0, rest) + arb(0, from_radius.abs_upper())) * level.exp()

    def _least_decay(self, y: arb, rightwards: bool) -> arb:
        """From g'(t) = p/t - q/(1 - t) - c, whose first term falls with t, as does the second if q > 0."""
        if rightwards:
            return self.c - self.p / y
        if self.c:
            return self.p / y - self.c
        return self.p / y - self.q.max(arb(0)) / (1 - y)

    def _derivatives(self, z: acb) -> tuple[acb, acb, acb]:
        """g, g' and g''."""
        if self.c:
            return self.p * z.log() - z, self.p / z - 1, -self.p / (z * z)
        w = 1 - z
        return (
            self.p * z.log() + self.q * w.log(),
            self.p / z - self.q / w,
            -self.p / (z * z) - self.q / (w * w),
        )

    def _logarithm(self, z: acb) -> acb:
        """g on a box where it is holomorphic, by Taylor's formula about the middle, since its terms cancel."""
        if not (z.real > 0 and (self.c or z.real < 1)):
            return acb("nan")
        if z.rel_accuracy_bits() > ctx.prec - 16:
            return self.p * z.log() - z if self.c else self.p * z.log() + self.q * (1 - z).log()
        value, slope, _ = self._derivatives(z.mid())
        offset = z - z.mid()
        return value + offset * (slope + offset * self._derivatives(z)[2] / 2)
