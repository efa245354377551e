"""The lognormal law. For t = x/mean, E[t^k] = r^(k(k-1)/2) with r = exp(sigma^2) = 1 + (std/mean)^2."""

from typing import Any

import numpy as np
import sympy
from flint import arb, fmpq

from uqverify.arithmetic import cost
from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numbers import Lift, Number
from uqverify.arithmetic.value import to_float
from uqverify.model.constants import exp, require_real
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import Tail, frozen
from uqverify.model.laws.forms import Form


class Lognormal(Law):
    """`Lognormal(mean=, std=)` of the variable itself, or `Lognormal(mu=, sigma=)` of its logarithm.

    >>> Lognormal(mean=1, std=0.5).sigma
    sqrt(log(5/4))
    """

    forms = (
        Form(("mean", "std"), meaning="for the variable itself"),
        Form(("mu", "sigma"), meaning="for its logarithm"),
    )
    lower = sympy.S.Zero
    edges = (sympy.oo, None)
    tails = (None, Tail(0, 0))

    def _setup(self, mean: Expr = None, std: Expr = None, mu: Expr = None, sigma: Expr = None) -> None:
        if sigma is None:
            self._require_positive(mean=mean, std=std)
            self.scale, self._ratio = mean, 1 + (std / mean) ** 2
            self.mu, self.sigma = (
                sympy.log(mean) - sympy.log(self._ratio) / 2,
                sympy.sqrt(sympy.log(self._ratio)),
            )
        else:
            self._require_positive(sigma=sigma)
            self.scale, self._ratio = exp(mu + sigma**2 / 2), exp(sigma**2)
            self.mu, self.sigma = mu, sigma
            for size in (self.scale, self._ratio):
                require_real(size, "the mean")
        self.variation = sympy.sqrt(self._ratio - 1) if std is None else std / mean

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        ratio = lift(self._ratio)
        if isinstance(ratio, fmpq):
            cost.require_memory(
                order, order * order * ratio.height_bits() // 6, f"{order:,} moments of the law"
            )
        return [ratio ** (k * (k - 1) // 2) for k in range(order + 1)]

    def ball_moments(self, order: int) -> list[arb]:
        # As fractions, the high moments run to millions of digits.
        return self.standard_moments(order, enclose)

    def _frozen(self) -> Any:
        return frozen("lognorm", self.sigma, 0, exp(self.mu))

    def from_normal(self, u: Floats) -> Floats:
        return np.exp(to_float(self.mu) + to_float(self.sigma) * u)

    def to_normal(self, x: Floats) -> Floats:
        return (np.log(x) - to_float(self.mu)) / to_float(self.sigma)
