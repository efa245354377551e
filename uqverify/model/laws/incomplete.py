"""Incomplete integrals as exact constants: closed forms where those are short, and else enclosed by Arb."""

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.special import Implicit
from uqverify.model import constants

# Up to this shape, the closed form of an incomplete gamma function is written out.
_LONGEST = 30


def normal_mass(low: Expr, high: Expr) -> Expr:
    """Phi(high) - Phi(low), in a form that does not cancel in a tail."""
    if high.is_finite and sign(high) == -1:
        low, high = -high, -low
    in_upper_tail = low.is_finite and sign(low) == 1
    low, high = low / sympy.sqrt(2), high / sympy.sqrt(2)
    if in_upper_tail:
        return (sympy.erfc(low) - sympy.erfc(high)) / 2
    return (sympy.erf(high) - sympy.erf(low)) / 2


def power_integral(s: Expr, low: Expr, high: Expr) -> Expr:
    """The integral of y^(s - 1) from low > 0 to high, which may be infinite if s < 0."""
    if sign(s) == 0:
        return sympy.log(high / low)
    top = sympy.S.Zero if high.is_infinite else constants.power(high, s)
    return (top - constants.power(low, s)) / s


def gamma_integral(s: Expr, low: Expr, high: Expr) -> Expr:
    """The integral of y^(s - 1) exp(-y) from low >= 0 to high, which may be infinite. If low is 0, s > 0."""
    if not ((2 * s).is_Integer and 0 < s <= _LONGEST):
        return GammaIntegral(s, low, high)

    def above(y: Expr) -> Expr:
        """Gamma(a + 1, y) = a Gamma(a, y) + y^a exp(-y) (DLMF 8.8.2), from a = 1/2 or 1."""
        if y.is_infinite:
            return sympy.S.Zero
        if s.is_Integer:
            a, factor, first, powers = sympy.S.One, sympy.S.One, sympy.exp(-y), sympy.S.Zero
        else:
            a, factor, powers = sympy.S.Half, sympy.S.One, sympy.S.Zero
            first = sympy.sqrt(sympy.pi) * sympy.erfc(constants.power(y, a))
        while a < s:
            a, factor, powers = a + 1, a * factor, a * powers + constants.power(y, a)
        return factor * first + powers * sympy.exp(-y)

    return above(low) - above(high)


class GammaIntegral(Implicit):
    """The integral of y^(s - 1) exp(-y) between two bounds. The arguments are s and the bounds."""

    def enclosure(self) -> arb:
        s, low, high = self.args
        shape = enclose(s)
        if high.is_infinite:
            return shape.gamma() if low == 0 else enclose(low).gamma_upper(shape)
        if low == 0:
            return enclose(high).gamma_lower(shape)
        # Either difference is right. The one of the smaller parts cancels less.
        if enclose(high) < shape:
            return enclose(high).gamma_lower(shape) - enclose(low).gamma_lower(shape)
        return enclose(low).gamma_upper(shape) - enclose(high).gamma_upper(shape)


class BetaMass(Implicit):
    """The probability that the Beta(a, b) law on [0, 1] gives an interval. The arguments are a, b and its ends."""

    def enclosure(self) -> arb:
        a, b, low, high = self.args
        if enclose(low - a / (a + b)) > 0:
            a, b, low, high = b, a, 1 - high, 1 - low

        def below(y: Expr) -> arb:
            if y in (0, 1):
                return enclose(y)
            return enclose(y).beta_lower(enclose(a), enclose(b), regularized=1)

        return below(high) - below(low)


class GammaRatio(Implicit):
    """gamma(a)/gamma(b) for positive a and b, kept whole where SymPy would write out huge factorials."""

    def enclosure(self) -> arb:
        return (enclose(self.args[0]).lgamma() - enclose(self.args[1]).lgamma()).exp()
