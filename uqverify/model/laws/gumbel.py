"""The Gumbel law of maxima. Its standard cumulants are Euler's constant, then (k - 1)! zeta(k)."""

import math
from typing import Any

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ONE, ZERO, Lift, Number
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import Tail, frozen
from uqverify.model.laws.forms import Form


class Gumbel(Law):
    """`Gumbel(loc=, scale=)` or `Gumbel(mean=, std=)`, with CDF exp(-exp(-(x - loc)/scale)).

    >>> Gumbel(loc=100, scale=1).shift
    EulerGamma + 100
    """

    forms = (Form(("loc", "scale")), Form(("mean", "std")))

    def _setup(self, loc: Expr = None, scale: Expr = None, mean: Expr = None, std: Expr = None) -> None:
        # t is centred, which keeps Euler's constant out of its moments.
        if std is None:
            self._require_positive(scale=scale)
            self.shift, self.scale = loc + sympy.EulerGamma * scale, scale
        else:
            self._require_positive(std=std)
            self.shift, self.scale = mean, std * sympy.sqrt(6) / sympy.pi
        self.tails = Tail(sympy.oo, 1), Tail(1, 1 / self.scale, 0)

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        zeta = {k: lift(sympy.zeta(k)) for k in range(2, order + 1)}
        scaled = [ONE]  # E[t^n]/n!
        for n in range(1, order + 1):
            scaled.append(sum((zeta[k] * scaled[n - k] for k in range(2, n + 1)), ZERO) / n)
        return [m * math.factorial(n) for n, m in enumerate(scaled)]

    def generating_function(self, c: Expr) -> Expr:
        return sympy.exp(-sympy.EulerGamma * c) * sympy.gamma(1 - c)

    def _frozen(self) -> Any:
        return frozen("gumbel_r", self.shift - sympy.EulerGamma * self.scale, self.scale)
