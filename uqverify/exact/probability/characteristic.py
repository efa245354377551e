"""The characteristic functions phi(t) = E[exp(i t Y)] of single terms Y, with bounds on their decay, for t > 0."""

import math
from abc import ABC, abstractmethod

import sympy
from flint import acb, arb

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.program import BallProgram
from uqverify.exact.probability.polynomial_sums import Jumps, jumps_of
from uqverify.exact.reductions.gammas import is_gamma
from uqverify.exact.reductions.terms import polynomial_degree, quadratic_coefficients, terms_of
from uqverify.model.laws.base import Law
from uqverify.model.laws.gumbel import Gumbel
from uqverify.model.laws.laplace import Laplace
from uqverify.model.laws.logistic import Logistic
from uqverify.model.laws.rayleigh import Rayleigh
from uqverify.model.laws.weibull import Weibull


class Characteristic(ABC):
    """`cost` is the operations for one value."""

    cost = 20

    @abstractmethod
    def at(self, t: arb) -> acb:
        """A ball around phi(t)."""

    def decay(self, t: arb) -> tuple[arb, arb] | None:
        """B and p > 0 such that |phi(s)| <= B (t/s)^p for all s >= t, if any are known."""
        return None

    def bound(self, t: arb) -> arb:
        """A bound on |phi(s)| for all s >= t."""
        decay = self.decay(t)
        return arb(1) if decay is None else decay[0].min(arb(1))


def characteristic_of(term: Expr, x: Expr, law: Law, error: arb) -> Characteristic | None:
    """That of a term in one input, if it is of a known kind. A quadrature rule for it errs by about `error`."""
    if law.is_normal and polynomial_degree(term, {x}) in (1, 2):
        return _NormalQuadratic(*quadratic_coefficients(term.xreplace({x: law.shift + law.scale * x}), x))
    terms = terms_of(term)
    constant = terms.pop(sympy.S.One, sympy.S.Zero)
    if len(terms) != 1:
        return None
    ((monomial, factor),) = terms.items()
    base, power = monomial.args if monomial.is_Pow else (monomial, sympy.S.One)
    if base != x or power.free_symbols or not sign(factor) or not sign(power):
        return None
    if law.gaussian and law.is_lognormal:
        median = factor * sympy.exp(power * law.gaussian.mean)
        return _Affine(_Lognormal(abs(enclose(power * law.gaussian.std)), error), median, constant)
    if type(law) is Weibull and law.lower == 0 and sign(power) == 1:
        return _Affine(
            _Weibull(enclose(law.shape / power), error), factor * law.characteristic_value**power, constant
        )
    if power != 1:
        return None
    if jumps := jumps_of(law, factor):
        return _Affine(_PiecewisePolynomial(jumps), sympy.S.One, constant)
    scale, centre = factor * law.scale, factor * law.shift + constant
    if type(law) is Rayleigh:
        return _Affine(_Weibull(arb(2), error), sympy.sqrt(2) * scale, centre)
    if is_gamma(law):
        return _Affine(_Gamma(enclose(law.shape)), scale, centre)
    if type(law) is Gumbel:
        return _Affine(_Gumbel(), scale, centre)
    if type(law) is Logistic:
        return _Affine(_SymmetricDifference(_Gumbel()), scale, centre)
    if type(law) is Laplace:
        return _Affine(_SymmetricDifference(_Gamma(arb(1))), scale, centre)
    c = sympy.Dummy()
    generating = law.generating_function(c)
    return None if generating is None else _Affine(_FromFormula(BallProgram(generating, [c])), scale, centre)


class _Affine(Characteristic):
    """For a Y + b, which has exp(i t b) phi(a t). phi(-t) is the conjugate of phi(t)."""

    def __init__(self, inner: Characteristic, a: Expr, b: Expr) -> None:
        self._inner, self._size, self._b = inner, abs(enclose(a)), enclose(b)
        self._is_mirrored = sign(a) == -1
        self.cost = inner.cost + 8

    def at(self, t: arb) -> acb:
        value = self._inner.at(self._size * t)
        return (value.conjugate() if self._is_mirrored else value) * acb(0, self._b * t).exp()

    def decay(self, t: arb) -> tuple[arb, arb] | None:
        return self._inner.decay(self._size * t)

    def bound(self, t: arb) -> arb:
        return self._inner.bound(self._size * t)


class _SymmetricDifference(Characteristic):
    """For the difference of two independent copies, which has |phi|^2.

    That of two Gumbels is logistic, and that of two exponentials is Laplace's.
    """

    def __init__(self, inner: Characteristic) -> None:
        self._inner, self.cost = inner, inner.cost + 2

    def at(self, t: arb) -> acb:
        value = self._inner.at(t)
        return value * value.conjugate()

    def decay(self, t: arb) -> tuple[arb, arb] | None:
        decay = self._inner.decay(t)
        return None if decay is None else (decay[0] * decay[0], 2 * decay[1])

    def bound(self, t: arb) -> arb:
        bound = self._inner.bound(t)
        return bound * bound


class _FromFormula(Characteristic):
    """From a law's moment generating function. Nothing is known of its decay, which other terms must supply."""

    def __init__(self, program: BallProgram) -> None:
        self._program, self.cost = program, 5 * program.cost

    def at(self, t: arb) -> acb:
        return self._program.complex(acb(0, t))


class _NormalQuadratic(Characteristic):
    """For a u^2 + b u + c with a standard normal u: exp(i t c - b^2 t^2/(2 d))/sqrt(d), with d = 1 - 2 i a t.

    Its modulus, exp(-b^2 t^2/(2 |d|^2))/sqrt(|d|), falls as t grows. It is at most (2 |a| t)^(-1/2) and, if a = 0,
    at most 1/(|b| t).
    """

    def __init__(self, a: Expr, b: Expr, c: Expr) -> None:
        self._a, self._b, self._c = enclose(a), enclose(b), enclose(c)

    def at(self, t: arb) -> acb:
        d, bt = acb(1, -2 * self._a * t), self._b * t
        return (acb(0, t * self._c) - bt * bt / (2 * d)).exp() / d.sqrt()

    def decay(self, t: arb) -> tuple[arb, arb]:
        if self._a.is_zero():
            return 1 / abs(self._b * t), arb(1)
        return (2 * abs(self._a) * t).rsqrt(), arb(1 / 2)

    def bound(self, t: arb) -> arb:
        return self.at(t).abs_upper()


class _Gamma(Characteristic):
    """For the shape k and the scale 1: (1 - i t)^-k, whose modulus (1 + t^2)^(-k/2) falls, and is under t^-k."""

    def __init__(self, shape: arb) -> None:
        self._shape = shape

    def at(self, t: arb) -> acb:
        return acb(1, -t) ** -self._shape

    def decay(self, t: arb) -> tuple[arb, arb]:
        return t**-self._shape, self._shape

    def bound(self, t: arb) -> arb:
        return self.at(t).abs_upper()


class _Gumbel(Characteristic):
    """For the scale 1 and the mean 0: exp(-i t EulerGamma) gamma(1 - i t).

    The squared modulus is y/sinh(y) with y = pi t (DLMF 5.4.3). That falls, and is under 6/y^2 < 1/t^2.
    """

    cost = 40

    def at(self, t: arb) -> acb:
        return acb(0, -t * arb.const_euler()).exp() * acb(1, -t).gamma()

    def decay(self, t: arb) -> tuple[arb, arb]:
        return 1 / t, arb(1)

    def bound(self, t: arb) -> arb:
        y = arb.pi() * t
        return (y / y.sinh()).sqrt()


class _PiecewisePolynomial(Characteristic):
    """Integration by parts gives the sum of c exp(i t a)/(-i t)^k over the density's jumps, where each k >= 1."""

    def __init__(self, jumps: Jumps) -> None:
        self._jumps = [(enclose(knot), order, enclose(jump)) for (knot, order), jump in jumps.items()]
        self.cost = 10 * len(jumps)

    def at(self, t: arb) -> acb:
        return sum((c * acb(0, t * a).exp() / acb(0, -t) ** k for a, k, c in self._jumps), acb(0))

    def decay(self, t: arb) -> tuple[arb, arb]:
        size = sum((abs(c) / t**k for _, k, c in self._jumps), arb(0))
        return size, arb(min(k for _, k, _ in self._jumps))


class _Trapezoid(Characteristic):
    """For Y = exp(g u), g > 0, where u has an entire density f: the trapezoid rule on the line Im u = a.

    In the strip 0 <= Im u <= 2 a, with 2 a g <= pi, Y has no negative imaginary part, so |exp(i t Y)| <= 1 for all
    t > 0. If the integral of |f| along each line of the strip is at most M, the rule with the step h errs by at most
    2 M/(exp(2 pi a/h) - 1) (Trefethen and Weideman, SIAM Review 56, 2014, theorem 5.1).
    """

    def _set_rule(self, growth: arb, height: arb, step: arb, points: range, mass: arb, left_out: arb) -> None:
        """`mass` is M, and `left_out` bounds h |f| summed over the nodes that are not among the `points`."""
        nodes = [acb(j * step, height) for j in points]
        self._rule = [(acb(0, 1) * (growth * u).exp(), step * self._density(u)) for u in nodes]
        error = arb(0, (2 * mass / (2 * arb.pi() * height / step).expm1() + left_out).upper())
        self._error = acb(error, error)
        self.cost = 4 * len(nodes)

    @abstractmethod
    def _density(self, u: acb) -> acb: ...

    def at(self, t: arb) -> acb:
        return sum((weight * (t * iy).exp() for iy, weight in self._rule), self._error)


class _Lognormal(_Trapezoid):
    """For exp(sigma u) with a standard normal u. Along Im u = b, |f| is exp(b^2/2) times the normal density."""

    def __init__(self, sigma: arb, error: arb) -> None:
        self._sigma = sigma
        height, efolds = (3 / (2 * sigma)).min(arb(3)).mid(), -error.log()
        step = (2 * arb.pi() * height / (efolds + 2 * height * height)).mid()
        last = math.ceil(float((2 * efolds + height * height).sqrt() / step))
        left_out = (height * height / 2).exp() * (last * step / arb(2).sqrt()).erfc()
        self._set_rule(sigma, height, step, range(-last, last + 1), (2 * height * height).exp(), left_out)

    def _density(self, u: acb) -> acb:
        return (-u * u / 2).exp() / (2 * arb.pi()).sqrt()

    def decay(self, t: arb) -> tuple[arb, arb]:
        """By parts, |phi(t)| is at most the density's total variation over t. That is twice its peak."""
        sigma = self._sigma
        return 2 * (sigma * sigma / 2).exp() / (sigma * (2 * arb.pi()).sqrt() * t), arb(1)

    def bound(self, t: arb) -> arb:
        """On the line Im u = theta/sigma, |phi(t)| <= exp(theta^2/(2 sigma^2)) E[exp(-t sin(theta) Y)].

        That falls as t grows. Y is convex in u, so for any v it is at least its tangent, exp(-v) (1 + v + sigma u).
        With w = t sin(theta) exp(-v), the mean is then at most exp(w^2 sigma^2/2 - w (1 + v)). Any theta between 0
        and pi gives a bound, and any v. Lambert's function gives the best v.
        """
        variance, least = self._sigma * self._sigma, arb(1)
        for share in (1, 0.7, 0.5):
            theta = (share * (t * variance).min(arb(1.5))).mid()
            v = (t * theta.sin() * variance).lambertw().mid()
            w = t * theta.sin() * (-v).exp()
            least = least.min(
                (theta * theta / (2 * variance) + w * w * variance / 2 - w * (1 + v)).exp().upper()
            )
        return least


class _Weibull(_Trapezoid):
    """For the shape k and the scale 1, which is exp(u/k) with f(u) = exp(u - exp(u)).

    Along Im u = b, |f| is exp(x - exp(x) cos(b)), whose integral is 1/cos(b). On the left it is under exp(x), and it
    falls once exp(x) cos(b) > 1, so integrals bound the sums that are left out.
    """

    def __init__(self, shape: arb, error: arb) -> None:
        self._shape = shape
        height, efolds = (3 * shape / 2).min(arb(0.75)).mid(), -error.log()
        step = (2 * arb.pi() * height / (efolds + 3)).mid()
        first = -math.ceil(float(efolds / step))
        last = math.ceil(float(((efolds + 2) / height.cos()).log() / step))
        left_out = (first * step).exp() + (-(last * step).exp() * height.cos()).exp() / height.cos()
        self._set_rule(1 / shape, height, step, range(first, last + 1), 1 / (2 * height).cos(), left_out)

    def _density(self, u: acb) -> acb:
        return (u - u.exp()).exp()

    def decay(self, t: arb) -> tuple[arb, arb]:
        """On the line Im u = b < pi/2, |f| <= exp(x), which gives gamma(k + 1)/(t sin(b/k))^k for b/k < pi."""
        k = self._shape
        angle = (3 / (2 * k)).min(arb(1.5)).mid()
        return (k + 1).gamma() / (t * angle.sin()) ** k, k
