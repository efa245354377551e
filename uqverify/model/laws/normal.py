"""The normal law. Integration by parts gives E[t^k] = (k - 1) E[t^(k-2)]."""

from typing import Any

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numbers import ONE, ZERO, Lift, Number
from uqverify.arithmetic.value import to_float
from uqverify.model.laws.base import Classical, Law
from uqverify.model.laws.distribution import frozen, normal_tails
from uqverify.model.laws.forms import Form


class Normal(Law):
    """`Normal(mean, std)`. The second parameter is never the variance.

    >>> Normal(55.29, "1/3")
    Normal(55.29, 1/3)
    """

    forms = (Form(("mean", "std"), positional=2),)
    classical = Classical("hermite")

    def _setup(self, mean: Expr, std: Expr) -> None:
        self._require_positive(std=std)
        self.shift, self.scale = mean, std
        self.tails = normal_tails(mean, std)

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        moments = [ONE, ZERO]
        for k in range(2, order + 1):
            moments.append((k - 1) * moments[k - 2])
        return moments[: order + 1]

    def _frozen(self) -> Any:
        return frozen("norm", self.shift, self.scale)

    def from_normal(self, u: Floats) -> Floats:
        return to_float(self.shift) + to_float(self.scale) * u

    def to_normal(self, x: Floats) -> Floats:
        return (x - to_float(self.shift)) / to_float(self.scale)
