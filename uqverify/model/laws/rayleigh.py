"""The Rayleigh law. At unit scale, E[t] = sqrt(pi/2) and E[t^k] = k E[t^(k-2)]."""

from typing import Any

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ONE, Lift, Number
from uqverify.model import constants
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import frozen, gamma_ratio, normal_tails
from uqverify.model.laws.forms import Form

_MEAN = sympy.sqrt(sympy.pi / 2)


class Rayleigh(Law):
    """`Rayleigh(scale=, loc=0)`, or `Rayleigh(mean=, std=)`, which fixes both.

    >>> round(float(Rayleigh(mean=101.6, std=0.0793).shift), 7)
    101.4482945
    """

    forms = (Form(("scale",), ("loc",)), Form(("mean", "std")))

    def _setup(
        self, scale: Expr = None, loc: Expr = sympy.S.Zero, mean: Expr = None, std: Expr = None
    ) -> None:
        if std is None:
            self._require_positive(scale=scale)
            self.shift, self.scale = loc, scale
        else:
            self._require_positive(std=std)
            self.scale = std / sympy.sqrt(2 - sympy.pi / 2)
            self.shift = mean - self.scale * _MEAN
        self.lower, self.edges = self.shift, (2, None)
        self.tails = normal_tails(self.shift, self.scale)

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        moments = [ONE, lift(_MEAN)]
        for k in range(2, order + 1):
            moments.append(k * moments[k - 2])
        return moments[: order + 1]

    def distance_moment(self, power: Expr, gap: Expr, from_below: bool) -> Expr | None:
        ratio = gamma_ratio(sympy.S.One, power / 2) if gap == 0 else None
        return None if ratio is None else constants.power(sympy.sqrt(2) * self.scale, power) * ratio

    def generating_function(self, c: Expr) -> Expr:
        return 1 + _MEAN * c * sympy.exp(c**2 / 2) * (1 + sympy.erf(c / sympy.sqrt(2)))

    def _frozen(self) -> Any:
        return frozen("rayleigh", self.shift, self.scale)
