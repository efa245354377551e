"""The gamma law. At unit scale, E[t^k] is the rising factorial shape (shape + 1) ... (shape + k - 1)."""

from typing import Any, ClassVar

import numpy as np
import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numbers import ONE, Lift, Number
from uqverify.arithmetic.value import to_float
from uqverify.model import constants
from uqverify.model.laws import large_gamma
from uqverify.model.laws.base import Classical, Law
from uqverify.model.laws.distribution import Tail, frozen, gamma_ratio
from uqverify.model.laws.forms import Form


class Gamma(Law):
    """`Gamma(shape=, scale=)`, `Gamma(shape=, rate=)` or `Gamma(mean=, std=)`.

    >>> Gamma(mean=6, std=3).shape
    4
    """

    forms: ClassVar[tuple[Form, ...]] = (
        Form(("shape", "scale")),
        Form(("shape", "rate")),
        Form(("mean", "std")),
    )

    def _setup(self, **given: Expr) -> None:
        self._require_positive(**given)
        if "mean" in given:
            self.shape, self.scale = (given["mean"] / given["std"]) ** 2, given["std"] ** 2 / given["mean"]
        else:
            self.shape = given["shape"]
            self.scale = given["scale"] if "scale" in given else 1 / given["rate"]
        self.classical = Classical("laguerre", (self.shape - 1,))
        self.lower, self.edges = sympy.S.Zero, (self.shape, None)
        self.tails = None, Tail(1, 1 / self.scale, self.shape - 1)

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        shape, moments = lift(self.shape), [ONE]
        for k in range(order):
            moments.append(moments[k] * (shape + k))
        return moments

    def distance_moment(self, power: Expr, gap: Expr, from_below: bool) -> Expr | None:
        ratio = gamma_ratio(self.shape, power) if gap == 0 else None
        return None if ratio is None else constants.power(self.scale, power) * ratio

    def generating_function(self, c: Expr) -> Expr:
        return (1 - c) ** -self.shape

    def _frozen(self) -> Any:
        return frozen("gamma", self.shape, 0, self.scale)

    def from_normal(self, u: Floats) -> Floats:
        if (shape := to_float(self.shape)) < large_gamma.LARGE:
            return super().from_normal(u)
        return np.asarray(to_float(self.scale) * (shape + shape**0.5 * large_gamma.standardised(shape, u)))

    def to_normal(self, x: Floats) -> Floats:
        if (shape := to_float(self.shape)) < large_gamma.LARGE:
            return super().to_normal(x)
        return np.asarray(large_gamma.score(shape, (x / to_float(self.scale) - shape) / shape**0.5))
