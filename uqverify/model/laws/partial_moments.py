"""The part of a law's standard moments that lies between two bounds: E[t^k; low < t < high].

A family may give them as `partial_moments`. Those of polynomial densities, of the normal law and of
the classical weights follow from what such laws already state. Any other law's are integrated by Arb.
Source: Johansson, "Numerical integration in arbitrary-precision ball arithmetic", ICMS 2018.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy
from flint import acb, arb, ctx

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import ZERO, Lift, Number, sign
from uqverify.arithmetic.program import BallProgram
from uqverify.arithmetic.special import Implicit
from uqverify.model.laws.base import Law, shifted
from uqverify.model.laws.composite import compare, rising
from uqverify.model.laws.distribution import Piece, X
from uqverify.model.laws.incomplete import BetaMass, GammaRatio, gamma_integral, normal_mass
from uqverify.model.laws.shifted import Shifted
from uqverify.model.laws.truncated_normal import TruncatedNormal

# Integration costs the square of the precision. Past this, a ball stays as wide as it is here.
_INTEGRAL_BITS = 4_500
_LONGEST_FACTORIAL = 30


def moments_between(law: Law, order: int, lower: Expr, upper: Expr, lift: Lift) -> list[Number]:
    """The bounds are values of x within the support, and the moments must exist between them."""
    if compare(lower, law.lower) == 0 and compare(upper, law.upper) == 0:
        return law.standard_moments(order, lift)
    low, high = (end if end.is_infinite else (end - law.shift) / law.scale for end in (lower, upper))
    moments = law.partial_moments(order, low, high, lift)
    if moments is None:
        moments = _by_kind(law, order, lower, upper, lift)
    if moments is None:
        moments = [lift(integrated_moment(law, k, low, high)) for k in range(order + 1)]
    if _is_balanced(law, low, high):
        moments[1::2] = [ZERO] * len(moments[1::2])
    return moments


def _is_balanced(law: Law, low: Expr, high: Expr) -> bool:
    """Whether symmetry makes the odd moments zero, which no ball could show."""
    jacobi = law.classical is not None and law.classical.family == "jacobi"
    symmetric = law.is_symmetric or (jacobi and law.edges[0] == law.edges[1])
    return bool(symmetric and low.is_finite and high.is_finite and sign(low + high) == 0)


def _by_kind(law: Law, order: int, lower: Expr, upper: Expr, lift: Lift) -> list[Number] | None:
    if pieces := law.pieces():
        return _of_polynomials(law, order, clipped(pieces, lower, upper), lift)
    low, high = (end if end.is_infinite else (end - law.shift) / law.scale for end in (lower, upper))
    if law.is_normal:
        cut = TruncatedNormal(mu=0, sigma=1, lower=low, upper=high)
        return [lift(normal_mass(low, high)) * moment for moment in cut.standard_moments(order, lift)]
    if isinstance(law, Shifted):
        return _by_kind(law.law, order, lower - law.loc, upper - law.loc, lift)
    if law.classical and law.classical.family == "laguerre":
        shape = law.classical.exponents[0] + 1
        whole = lift(GammaRatio(shape, 1) if shape > _LONGEST_FACTORIAL else sympy.gamma(shape))
        return [lift(gamma_integral(shape + k, low, high)) / whole for k in range(order + 1)]
    if law.classical and law.classical.family == "jacobi":
        # With y = (1 + t)/2, the factor y^k turns Beta(a, b) into Beta(a + k, b).
        b, a = (exponent + 1 for exponent in law.classical.exponents)
        moments, whole = [], lift(sympy.S.One)
        for k in range(order + 1):
            moments.append(2**k * whole * lift(BetaMass(a + k, b, (1 + low) / 2, (1 + high) / 2)))
            whole *= lift((a + k) / (a + b + k))
        return shifted(moments, lift(sympy.S.NegativeOne))
    return None


def clipped(pieces: list[Piece], lower: Expr, upper: Expr) -> list[Piece]:
    """The parts of the pieces that lie between the bounds."""
    parts = (Piece(rising([a, lower])[-1], rising([b, upper])[0], density) for a, b, density in pieces)
    return [part for part in parts if compare(part.lower, part.upper) < 0]


def _of_polynomials(law: Law, order: int, pieces: list[Piece], lift: Lift) -> list[Number]:
    moments = [ZERO] * (order + 1)
    for lower, upper, density in pieces:
        a, b = (lift((end - law.shift) / law.scale) for end in (lower, upper))
        in_t = sympy.Poly(law.scale * density.xreplace({X: law.shift + law.scale * X}), X)
        for (power,), coefficient in in_t.terms():
            for k in range(order + 1):
                n = k + power + 1
                moments[k] += lift(coefficient) * (b**n - a**n) / n
    return moments


def integrated_moment(law: Law, order: int, low: Expr, high: Expr) -> Expr:
    """E[t^order; low < t < high] as a constant that is known by its enclosures."""
    if order % 2 and _is_balanced(law, low, high):
        return sympy.S.Zero
    return PartialMoment(_HeldLaw(law), order, low, high)


class _HeldLaw(sympy.AtomicExpr):  # type: ignore[misc]
    """A law as the argument of a SymPy function."""

    is_commutative = True
    is_number = True
    law: Law

    def __new__(cls, law: Law) -> "_HeldLaw":
        held: _HeldLaw = super().__new__(cls)
        held.law = law
        return held

    def __getnewargs__(self) -> tuple[Law]:
        return (self.law,)

    def _hashable_content(self) -> tuple[str]:
        return (repr(self.law),)

    def _sympystr(self, printer: Any) -> str:
        return repr(self.law)


class PartialMoment(Implicit):
    """E[t^k; low < t < high]. The arguments are the law, k and the bounds."""

    is_positive = None
    is_real = True

    def enclosure(self) -> arb:
        held, order, low, high = self.args
        if order == 0:
            return _mass(held.law, low, high)
        with ctx.workprec(min(ctx.prec, _INTEGRAL_BITS)):
            return _integrator(held.law, low, high, ctx.prec).moment(int(order))


def _mass(law: Law, low: Expr, high: Expr) -> arb:
    """A difference of two values of the CDF or, in the upper tail, of the survival function."""
    lower, upper = (None if t.is_infinite else enclose(law.shift + law.scale * t) for t in (low, high))
    if lower is None:
        return arb(1) if upper is None else law.cdf_ball(upper)
    if upper is None:
        return law.sf_ball(lower)
    if law.cdf_ball(lower) < 0.5:
        return law.cdf_ball(upper) - law.cdf_ball(lower)
    return law.sf_ball(lower) - law.sf_ball(upper)


class _Integrator:
    """The integrals of one density between two bounds, at one precision. Each order reuses its values.

    An infinite end is replaced by a far quantile, with the probability p beyond it. By the Cauchy-Schwarz
    inequality, what that leaves out of E[t^k] is at most sqrt(p E[t^2k]) in size.
    """

    def __init__(self, law: Law, low: Expr, high: Expr) -> None:
        self.law, self.mass, self.left_out = law, _mass(law, low, high), arb(0)
        self.shift, self.scale = enclose(law.shift), enclose(law.scale)
        lower, upper = (t if t.is_infinite else law.shift + law.scale * t for t in (low, high))
        remote = (self.mass.mid() ** 2 * arb(2) ** (-2 * ctx.prec)).mid()
        self.panels: list[tuple[arb, arb, BallProgram]] = []
        for left, right, density in clipped(law._integrands() or [], lower, upper):
            if left.is_infinite:
                start = law.ppf_ball(remote).mid().min(self._beyond(right, -1))
                self.left_out += law.cdf_ball(start)
            else:
                start = enclose(left)
            if right.is_infinite:
                end = law.isf_ball(remote).mid().max(self._beyond(left, 1))
                self.left_out += law.sf_ball(end)
            else:
                end = enclose(right)
            program = BallProgram(sympy.S(density), [X])
            self.panels += [(a, b, program) for a, b in pairwise(self._splits(start, end))]
        self._values: dict[object, acb] = {}
        self._whole: list[arb] = []

    def _beyond(self, other_end: Expr, side: int) -> arb:
        """A point on that side of a piece's other end, so that the replaced end stays in the piece."""
        return (self.shift if other_end.is_infinite else enclose(other_end)) + side * self.scale

    def _splits(self, start: arb, end: arb) -> list[arb]:
        """Panels that widen away from the bulk, so that no rule has to search a long interval for it."""
        reach = max(((point - self.shift) / self.scale).abs_upper() for point in (start, end))
        steps = [arb(4) ** n for n in range(1, math.ceil(float((1 + reach).log()) / math.log(4)))]
        points = [
            (self.shift + self.scale * t).mid() for t in (*(-s for s in reversed(steps)), arb(0), *steps)
        ]
        return [start, *(point for point in points if start < point < end), end]

    def _density(self, density: BallProgram, x: acb, analytic: bool) -> acb:
        if not x.is_finite():
            return acb("nan")
        key = density, analytic, *(n.man_exp() for part in (x.real, x.imag) for n in (part.mid(), part.rad()))
        if key not in self._values:
            self._values[key] = density.complex(x, analytic=analytic)
        return self._values[key]

    def moment(self, order: int) -> arb:
        total, tolerance = arb(0), self.mass.abs_upper() * arb(2) ** -ctx.prec
        for start, end, density in self.panels:

            def integrand(x: acb, analytic: bool, density: BallProgram = density) -> acb:
                t = (x - self.shift) / self.scale
                return self._density(density, x, analytic) * t**order

            total += acb.integral(integrand, start, end, abs_tol=tolerance).real
        if self.left_out.is_zero():
            return total
        if len(self._whole) <= 2 * order:
            self._whole = self.law.ball_moments(4 * order)
        return total + arb(0, (self.left_out * self._whole[2 * order]).abs_upper().sqrt().abs_upper())


@lru_cache(maxsize=4)
def _integrator(law: Law, low: Expr, high: Expr, bits: int) -> _Integrator:
    return _Integrator(law, low, high)
