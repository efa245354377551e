"""The truncated normal law.

With density g on [a, b], E[t^k] = (k - 1) E[t^(k-2)] + a^(k-1) g(a) - b^(k-1) g(b).
"""

from typing import Any

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ONE, ZERO, Lift, Number, sign
from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import frozen, normal_tails
from uqverify.model.laws.forms import Form


class TruncatedNormal(Law):
    """`TruncatedNormal(mu=, sigma=, lower=, upper=)`: Normal(mu, sigma), given that it lies in the bounds.

    The bounds are in the variable's own units. Either may be left out or be infinite.

    >>> TruncatedNormal(mu=0, sigma=1, lower=0)
    TruncatedNormal(mu=0, sigma=1, lower=0)
    """

    forms = (
        Form(("mu", "sigma"), ("lower", "upper"), meaning="with mu and sigma of the normal before the cut"),
    )
    may_be_infinite = ("lower", "upper")

    def _setup(self, mu: Expr, sigma: Expr, lower: Expr = -sympy.oo, upper: Expr = sympy.oo) -> None:
        self._require_positive(sigma=sigma)
        if lower == sympy.oo or upper == -sympy.oo:
            raise InputError("lower must be less than upper. Are the bounds reversed?")
        if lower != -sympy.oo and upper != sympy.oo:
            self._require_ordered(lower, upper)
        self.shift, self.scale = mu, sigma
        a, b = (end if end.is_infinite else (end - mu) / sigma for end in (lower, upper))
        self.lower, self.upper, self._cut, self.tails = lower, upper, (a, b), normal_tails(mu, sigma)
        self._ends = [(end, side) for end, side in ((a, 1), (b, -1)) if not end.is_infinite]
        # Far out in a tail, a difference of erf would cancel.
        a, b = (-b, -a) if sign(b) == -1 else (a, b)
        a, b = a / sympy.sqrt(2), b / sympy.sqrt(2)
        self._mass = (sympy.erfc(a) - sympy.erfc(b) if sign(a) == 1 else sympy.erf(b) - sympy.erf(a)) / 2

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        height = lift(1 / sympy.sqrt(2 * sympy.pi)) / lift(self._mass)
        ends = [(lift(end), side, lift(sympy.exp(-(end**2) / 2)) * height) for end, side in self._ends]
        symmetric = len(ends) == 2 and self._ends[0][0] == -self._ends[1][0]
        moments = [ONE]
        for k in range(1, order + 1):
            edges = sum((side * end ** (k - 1) * density for end, side, density in ends), ZERO)
            moments.append(ZERO if symmetric and k % 2 else edges + (k - 1) * moments[max(k - 2, 0)])
        return moments

    def generating_function(self, c: Expr) -> Expr:
        a, b = (
            sympy.sign(end) if end.is_infinite else sympy.erf((end - c) / sympy.sqrt(2)) for end in self._cut
        )
        return sympy.exp(c**2 / 2) * (b - a) / (2 * self._mass)

    def _frozen(self) -> Any:
        return frozen("truncnorm", *self._cut, self.shift, self.scale)
