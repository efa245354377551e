"""The Weibull law of minima. At unit scale, E[t^k] = gamma(1 + k/shape)."""

from typing import Any

import sympy

from uqverify import limits
from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ONE, Lift, Number
from uqverify.arithmetic.special import WeibullShape
from uqverify.errors import InputError
from uqverify.model import constants
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import Tail, frozen, gamma_ratio
from uqverify.model.laws.forms import Form


class Weibull(Law):
    """`Weibull(shape=, scale=)` or `Weibull(mean=, std=)`.

    From a mean and a std the shape has no closed form, so what depends on it is certified.

    >>> round(float(Weibull(mean=21000, std=4200).shape), 6)
    5.7974
    """

    forms = (Form(("shape", "scale")), Form(("mean", "std")))

    def _setup(self, **given: Expr) -> None:
        self._require_positive(**given)
        self._ratio: Expr = None
        if "shape" in given:
            self.shape, self.scale = given["shape"], given["scale"]
            self.characteristic_value = self.scale
        else:
            self._fit(given["mean"], given["std"])
        self.lower, self.edges = sympy.S.Zero, (self.shape, None)
        rate = sympy.Pow(self.characteristic_value, -self.shape, evaluate=self.shape in (1, 2))
        self.tails = None, Tail(self.shape, rate, self.shape - 1)

    def _fit(self, mean: Expr, std: Expr) -> None:
        # Here t = x/mean, so that the first two moments stay rational.
        self.scale, self._ratio = mean, 1 + (std / mean) ** 2
        if self._ratio.free_symbols:
            raise InputError("no formula gives the shape from a mean and a std. Use shape= and scale=.")
        self.shape = sympy.S.One if self._ratio == 2 else WeibullShape(self._ratio)
        self.characteristic_value = mean / sympy.gamma(1 + 1 / self.shape)

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        if self.shape.is_Rational:
            # SymPy writes gamma(n) out as a factorial.
            limits.require(
                "moment_degree", int(order / self.shape) // 10, "a tenth of the order over the shape"
            )

        def raw(k: int) -> Number:
            return lift(sympy.gamma(1 + k / self.shape))

        if self._ratio is None:
            return [raw(k) for k in range(order + 1)]
        return [ONE, ONE, lift(self._ratio), *(raw(k) / raw(1) ** k for k in range(3, order + 1))][
            : order + 1
        ]

    def distance_moment(self, power: Expr, gap: Expr, from_below: bool) -> Expr | None:
        ratio = gamma_ratio(sympy.S.One, power / self.shape) if gap == 0 else None
        return None if ratio is None else constants.power(self.characteristic_value, power) * ratio

    def _frozen(self) -> Any:
        return frozen("weibull_min", self.shape, 0, self.characteristic_value)
