"""P(S <= 0) for a weighted sum S of gammas and of quadratics in normals, by a contour integral.

Such a characteristic function falls only as a power, which is too slow for a series along the real axis. But the
moment generating function is analytic off the real axis:

    M(s) = exp(d s + v s^2/2) times the product of (1 - a s)^-k exp(l/(1 - a s) - l).

A gamma has its scale a, its shape k and l = 0, and a Laplace variable is the difference of two of shape 1.
With a standard normal u, A u^2 + B u has a = 2 A, k = 1/2 and
l = B^2/(8 A^2), and adds -B^2/(4 A) to d. The inverse Laplace transform gives, for any c < 0 with every 1 - a c > 0,

    P(S <= 0) = 1/pi Im of the integral of -M(s)/s from c to c + i infinity.

The path is turned to the ray s = c + r w, with w = i + 1/2 or i - 1/2, on the side where d Re(s) does not grow. Between
the two paths |M| falls at least as a power of |s|, so the arc that joins them adds nothing.

On the ray |s| >= r and |1 - a s| >= |a| r. Re(s^2) falls once r >= |c|. So beyond some R >= |c| the integral is at most
|w| |exp(d s + v s^2/2)| at R, times the product of (|a| R)^-k exp(l/(|a| R) - l), over the sum of the shapes k.
"""

from collections import defaultdict
from typing import NamedTuple

import sympy
from flint import acb, arb

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import sign
from uqverify.exact.budget import Budget
from uqverify.exact.reductions.gammas import is_gamma
from uqverify.exact.reductions.terms import Laws, polynomial_degree, quadratic_coefficients, terms_by_input
from uqverify.model.laws.laplace import Laplace

_MOST_PANELS = 400
_MOST_VALUES_ON_A_PANEL = 1_000


class _Factor(NamedTuple):
    """a, k and l."""

    scale: arb
    shape: arb
    noncentrality: arb


class _Transform(NamedTuple):
    """M, from d, v and its factors."""

    constant: arb
    variance: arb
    factors: list[_Factor]

    def at(self, s: acb, analytic: bool = False) -> acb:
        exponent = s * (self.constant + self.variance * s / 2)
        for scale, shape, noncentrality in self.factors:
            gap = 1 - scale * s
            exponent += noncentrality / gap - noncentrality - shape * gap.log(analytic=analytic)
        return exponent.exp()

    def slope(self, c: arb) -> arb:
        """The derivative of log(-M(c)/c), which rises with c. It is minus infinity left of M's domain."""
        slope = self.constant + self.variance * c - 1 / c
        for scale, shape, noncentrality in self.factors:
            gap = 1 - scale * c
            if not gap > 0:
                return arb.neg_inf()
            slope += scale * (shape + noncentrality / gap) / gap
        return slope

    def beyond(self, s: acb, r: arb) -> arb:
        """The bound on the integral past the point s = c + r w, in which |w| < 2."""
        size = 2 * (s * (self.constant + self.variance * s / 2)).real.exp()
        for scale, shape, noncentrality in self.factors:
            least = abs(scale) * r
            size *= least**-shape * (noncentrality / least - noncentrality).exp()
        return (size / sum(factor.shape for factor in self.factors)).upper()


def probability_by_contour(margin: Expr, laws: Laws, digits: int, budget: Budget) -> arb | None:
    """P(margin <= 0), if the margin is such a sum."""
    if (found := _transform_of(margin, laws)) is None:
        return None
    transform, side = found
    cost = 10 + 8 * len(transform.factors)
    budget.spend(200 * cost)
    if (c := _saddle_point(transform)) is None:
        return None
    direction = acb(-1 / 2 if side > 0 else 1 / 2, 1)
    evaluations = 0

    def integrand(r: acb, analytic: bool) -> acb:
        nonlocal evaluations
        evaluations += 1
        s = c + r * direction
        return -direction * transform.at(s, analytic) / s

    # The width of the peak at the saddle point, from the second derivative.
    nudge = -c / 10**6
    width = (nudge / (transform.slope(c + nudge) - transform.slope(c))).sqrt().mid()
    tolerance = (abs(transform.at(acb(c)) / c) * width * arb(10) ** -(digits + 3)).mid()
    if not (width > 0 and tolerance > 0):
        return None
    integral, start, stop = arb(0), arb(0), width
    for _ in range(_MOST_PANELS):
        evaluations = 0
        panel = acb.integral(
            integrand,
            start,
            stop,
            abs_tol=tolerance,
            rel_tol=arb(10) ** -(digits + 4),
            eval_limit=_MOST_VALUES_ON_A_PANEL,
        )
        budget.spend(cost * (evaluations + 1))
        if not (integral := integral + panel.imag).is_finite():
            return None
        if stop > -c and (rest := transform.beyond(c + stop * direction, stop)) < tolerance:
            return (integral + arb(0, rest)) / arb.pi()
        start, stop = stop, 2 * stop
    return None


def _transform_of(margin: Expr, laws: Laws) -> tuple[_Transform, int] | None:
    """M and the sign of d. Terms of one scale share a factor."""
    if (separated := terms_by_input(margin)) is None:
        return None
    constant, terms = separated
    variance = sympy.S.Zero
    shapes: dict[Expr, Expr] = defaultdict(lambda: sympy.S.Zero)
    noncentralities: dict[Expr, Expr] = defaultdict(lambda: sympy.S.Zero)
    for x, term in terms.items():
        law, degree = laws[x], polynomial_degree(term, {x})
        if degree != 1 and not (law.is_normal and degree == 2):
            return None
        a, b, c = quadratic_coefficients(term.xreplace({x: law.shift + law.scale * x}), x)
        constant += c
        if is_gamma(law) and sign(b):
            shapes[b] += law.shape
        elif type(law) is Laplace and sign(b):
            shapes[b] += 1
            shapes[-b] += 1
        elif law.is_normal and sign(a):
            shapes[2 * a] += sympy.S.Half
            noncentralities[2 * a] += b**2 / (8 * a**2)
            constant -= b**2 / (4 * a)
        elif law.is_normal and a == 0:
            variance += b**2
        else:
            return None
    if not shapes or (side := sign(constant)) is None:
        return None
    factors = [_Factor(enclose(a), enclose(k), enclose(noncentralities[a])) for a, k in shapes.items()]
    return _Transform(enclose(constant), enclose(variance), factors), side


def _saddle_point(transform: _Transform) -> arb | None:
    """A point c < 0 in M's domain, near the least of -M(c)/c, from where the integral cancels least."""
    right = (-1 / sum((abs(factor.scale) for factor in transform.factors), arb(0))).mid()
    for _ in range(_MOST_PANELS):
        if not transform.slope(right) > 0:
            right /= 2
        elif transform.slope(2 * right) > 0:
            right *= 2
        else:
            break
    else:
        return None
    left = 2 * right
    for _ in range(40):
        middle = ((left + right) / 2).mid()
        left, right = (left, middle) if transform.slope(middle) > 0 else (middle, right)
    return right
