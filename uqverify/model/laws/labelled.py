"""A law's density, distribution function and quantiles as users ask for them: at exact numbers, with labels."""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy
from flint import arb, ctx

from uqverify import limits
from uqverify.arithmetic.balls import Expr, bits_for, enclose, is_tight
from uqverify.arithmetic.masks import require_unmasked
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.threads import exclusive
from uqverify.arithmetic.value import DIGITS, Value, to_float
from uqverify.errors import InputError, NoDistributionError, about
from uqverify.model import arguments
from uqverify.model.binding import parameter
from uqverify.model.laws.distribution import X
from uqverify.model.laws.enclosures import EnclosedDistribution

_DOUBLINGS = 3


class LabelledDistribution(EnclosedDistribution):
    """A result is exact where the density is a polynomial or the values are few, and certified otherwise."""

    @property
    def symbols(self) -> frozenset[Expr]:
        return frozenset()

    def pdf(self, x: Any, digits: int = DIGITS) -> Any:
        """The density of a continuous law. Where it jumps inside the support, this is the value to the right.

        Parameters
        ----------
        x : number, str or sequence of them
            Where. A float is the decimal that it prints as, and text may be a formula such as "pi/4".
        digits : int
            The significant digits to prove.

        Returns
        -------
        Value or list of Value
            It is undefined where the density is unbounded.

        Examples
        --------
        >>> import uqverify as uq
        >>> print(uq.Normal(0, 1).pdf(40, digits=5))
        1.4633e-348 (certified)
        """
        return self._each(self._density_value, "x", x, digits)

    def pmf(self, x: Any, digits: int = DIGITS) -> Any:
        """P(X = x), for a discrete law.

        Parameters
        ----------
        x : number, str or sequence of them
            The value.
        digits : int
            The significant digits to prove.

        Returns
        -------
        Value or list of Value

        Examples
        --------
        >>> import uqverify as uq
        >>> print(uq.Binomial(4, 0.5).pmf(2))
        3/8 (exact)
        """
        return self._each(self._mass_value, "x", x, digits)

    def cdf(self, x: Any, digits: int = DIGITS) -> Any:
        """P(X <= x).

        Parameters
        ----------
        x : number, str or sequence of them
            The level. A float is the decimal that it prints as, and text may be a formula such as "pi/4".
        digits : int
            The significant digits to prove.

        Returns
        -------
        Value or list of Value

        Examples
        --------
        >>> import uqverify as uq
        >>> print(uq.Triangular(0, 1, 4).cdf(2))
        2/3 (exact)
        """
        return self._each(partial(self._tail_value, upper=False), "x", x, digits)

    def sf(self, x: Any, digits: int = DIGITS) -> Any:
        """P(X > x), with all its digits however small it is.

        Parameters
        ----------
        x : number, str or sequence of them
            The level.
        digits : int
            The significant digits to prove.

        Returns
        -------
        Value or list of Value

        Examples
        --------
        >>> import uqverify as uq
        >>> print(uq.Normal(0, 1).sf(10, digits=5))
        7.6199e-24 (certified)
        """
        return self._each(partial(self._tail_value, upper=True), "x", x, digits)

    def ppf(self, p: Any, digits: int = DIGITS) -> Any:
        """The quantile: the least x with P(X <= x) >= p.

        Parameters
        ----------
        p : number, str or sequence of them
            From 0 to 1, which give the ends of the support.
        digits : int
            The significant digits to prove.

        Returns
        -------
        Value or list of Value
            It is undefined at an infinite end.

        Examples
        --------
        >>> import uqverify as uq
        >>> print(uq.Normal(0, 1).ppf(0.975, digits=7))
        1.959964 (certified)
        """
        return self._each(self._quantile_value, "p", p, digits)

    def isf(self, p: Any, digits: int = DIGITS) -> Any:
        """The value that is exceeded with probability p: the quantile of 1 - p.

        Parameters
        ----------
        p : number, str or sequence of them
            From 0 to 1.
        digits : int
            The significant digits to prove.

        Returns
        -------
        Value or list of Value
            It is undefined at an infinite end.

        Examples
        --------
        >>> import uqverify as uq
        >>> print(uq.Exponential(rate=1).isf("1e-1000", digits=7))
        2302.585 (certified)
        """
        return self._each(lambda q, count: self._quantile_value(1 - q, count), "p", p, digits)

    @exclusive()
    def _each(self, function: Callable[[Expr, int], Value], name: str, given: Any, digits: int) -> Any:
        digits = int(arguments.whole("digits", digits))
        if digits < 1:
            raise InputError("digits must be at least 1.")
        limits.require("digits", digits, "the number of digits")
        if self.symbols:
            raise InputError(f"{self} holds symbols. Give each a number first.")
        require_unmasked(given, name)
        if arguments.is_collection(given):
            return [self._each(function, name, entry, digits) for entry in arguments.sequence(name, given)]
        with about(name):
            number = parameter(given)
        if number.free_symbols or number.has(sympy.nan, sympy.zoo):
            raise InputError(f"{name} must be a number, not {number}.")
        if name == "p" and (number.is_infinite or not {sign(number), sign(1 - number)} <= {0, 1}):
            raise InputError(f"p must be a probability, from 0 to 1, not {given}.")
        return function(number, digits)

    def _density_value(self, x: Expr, digits: int) -> Value:
        self._require_density()
        sides = _side(x, self.lower), _side(self.upper, x)
        if -1 in sides or x.is_infinite:
            return Value.of(0, digits)
        for side, edge in zip(sides, self.edges, strict=True):
            excess = sign(sympy.S(edge) - 1) if side == 0 and edge not in (None, sympy.oo) else None
            if excess == -1:
                return Value.undefined("the density is unbounded there")
            if excess == 1 or (side == 0 and edge is sympy.oo):
                return Value.of(0, digits)
        for piece in reversed(self._compiled_pieces):
            if _side(x, piece.lower) in (0, 1) and _side(piece.upper, x) in (0, 1):
                if self.pieces():
                    return Value.of(piece.density.expr.xreplace({X: x}), digits)
                return _certified(piece.density.real, x, digits)
        return _certified(self.pdf_ball, x, digits)

    def _mass_value(self, x: Expr, digits: int) -> Value:
        if not self.discrete:
            self._require_density()
            raise NoDistributionError(f"{self} is continuous, so it has a density and no masses. Use pdf.")
        if x.is_infinite:
            return Value.of(0, digits)
        exact = self._sum_of_masses(x, (0,))
        if exact is not None:
            return Value.of(exact, digits)
        return _certified(lambda _: self.mass_ball(x), x, digits)

    def _tail_value(self, x: Expr, digits: int, upper: bool) -> Value:
        if not self.discrete:
            self._require_density()
        below = self._exact_cdf(x)
        if below is not None:
            return Value.of(1 - below if upper else below, digits)
        return _certified(self.sf_ball if upper else self.cdf_ball, x, digits)

    def _exact_cdf(self, x: Expr) -> Expr | None:
        if _side(x, self.upper) in (0, 1):
            return sympy.S.One
        from_lower = _side(x, self.lower)
        if from_lower == -1 or (from_lower == 0 and not self.discrete):
            return sympy.S.Zero
        if self.discrete:
            return self._sum_of_masses(x, (0, 1))
        pieces = self.pieces()
        if pieces is None:
            return None
        total = sympy.S.Zero
        for lower, upper, density in pieces:
            sides = _side(x, lower), _side(x, upper)
            if None in sides:
                return None
            if sides[0] == 1:
                integral = sympy.Poly(density, X).integrate().as_expr()
                total += integral.xreplace({X: upper if sides[1] == 1 else x}) - integral.xreplace({X: lower})
        return total

    def _sum_of_masses(self, x: Expr, sides: tuple[int, ...]) -> Expr | None:
        """Over the values v for which x - v has one of these signs."""
        masses = self.masses()
        if masses is None:
            return None
        signed = [(sign(x - value), mass) for value, mass in masses.items()]
        if any(side is None for side, _ in signed):
            return None
        return sympy.Add(*(mass for side, mass in signed if side in sides))

    def _quantile_value(self, p: Expr, digits: int) -> Value:
        if not self.discrete:
            self._require_density()
        exact = self._exact_quantile(p)
        if exact is not None and exact.is_infinite:
            return Value.undefined(f"the support has no {'upper' if exact > 0 else 'lower'} end")
        if exact is not None:
            return Value.of(exact, digits)
        if sign(2 * p - 1) == 1:
            return _certified(self.isf_ball, 1 - p, digits)
        return _certified(self.ppf_ball, p, digits)

    def _exact_quantile(self, p: Expr) -> Expr | None:
        if masses := self.masses():
            below, values = sympy.S.Zero, sorted(masses, key=to_float)
            if len({to_float(value) for value in values}) < len(values):
                return None
            for value in values:
                below += masses[value]
                side = sign(below - p)
                if side != -1:
                    return None if side is None else value
        if sign(p) == 0:
            return self.lower
        if sign(1 - p) == 0:
            return self.upper
        pieces = self.pieces()
        if pieces and len(pieces) == 1 and not sympy.S(pieces[0].density).has(X):
            return self.lower + p * (self.upper - self.lower)
        return None


def _side(a: Expr, b: Expr) -> int | None:
    """The sign of a - b, either of which may be infinite."""
    if a == b:
        return 0
    if a.is_infinite or b.is_infinite:
        return 1 if a is sympy.oo or b is sympy.S.NegativeInfinity else -1
    return sign(a - b)


def _certified(function: Callable[[arb], arb], number: Expr, digits: int) -> Value:
    """The digits that a few doublings of the precision prove. A ball of radius zero around a whole number is exact."""
    needed = bits_for(digits)
    # The number may be as close to an end as its length allows.
    length = max((max(abs(x.p), x.q).bit_length() for x in number.atoms(sympy.Rational)), default=0)
    for bits in [needed * 2**k for k in range(_DOUBLINGS)] + [needed * 2**_DOUBLINGS + length]:
        with ctx.workprec(bits):
            ball = function(enclose(number))
        if is_tight(ball, needed - 32):
            break
    if ball.is_exact() and ball.is_integer() and abs(ball) < 2**53:
        return Value.of(int(float(ball)), digits)
    return Value.of(ball, digits)
