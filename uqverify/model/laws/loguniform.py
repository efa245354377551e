"""The loguniform law. E[x^k] = (upper^k - lower^k) / (k log(upper/lower))."""

from typing import Any

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ONE, Lift, Number
from uqverify.model import constants
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import frozen
from uqverify.model.laws.forms import Form


class Loguniform(Law):
    """`Loguniform(lower, upper)`: bounds of the variable itself, whose logarithm is uniform.

    >>> Loguniform(0.01, 10)
    Loguniform(0.01, 10)
    """

    forms = (Form(("lower", "upper"), positional=2),)

    def _setup(self, lower: Expr, upper: Expr) -> None:
        self._require_positive(lower=lower, upper=upper)
        self._require_ordered(lower, upper)
        self.scale, self._ratio = lower, upper / lower
        self.lower, self.upper = lower, upper

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        ratio, width = lift(self._ratio), lift(sympy.log(self._ratio))
        return [ONE] + [(ratio**k - 1) / (k * width) for k in range(1, order + 1)]

    def distance_moment(self, power: Expr, gap: Expr, from_below: bool) -> Expr | None:
        if not from_below or gap != self.lower:
            return None
        rise = constants.power(self.upper, power) - constants.power(self.lower, power)
        return rise / (power * sympy.log(self._ratio))

    def _frozen(self) -> Any:
        return frozen("loguniform", self.lower, self.upper)
