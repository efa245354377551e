"""The beta law. On [-1, 1], (a + b + k) E[t^(k+1)] = k E[t^(k-1)] + (a - b) E[t^k]."""

from typing import Any

import numpy as np
import sympy
from scipy.special import betaincinv, betaln, log_ndtr, ndtr

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numbers import ONE, Lift, Number
from uqverify.arithmetic.value import to_float
from uqverify.model import constants
from uqverify.model.laws.base import Classical, Law
from uqverify.model.laws.distribution import Piece, X, frozen, gamma_ratio
from uqverify.model.laws.forms import Form


class Beta(Law):
    """`Beta(a, b, lower=0, upper=1)` or `Beta(a, b, mean=, std=)`.

    The density is proportional to (x - lower)^(a-1) (upper - x)^(b-1).

    >>> Beta(5, 5, mean=0, std=1).scale
    sqrt(11)
    """

    forms = (
        Form(("a", "b"), ("lower", "upper"), positional=4),
        Form(("a", "b", "mean", "std"), positional=2),
    )

    def _setup(
        self,
        a: Expr,
        b: Expr,
        lower: Expr = sympy.S.Zero,
        upper: Expr = sympy.S.One,
        mean: Expr = None,
        std: Expr = None,
    ) -> None:
        self._require_positive(a=a, b=b)
        self.a, self.b = a, b
        self.classical = Classical("jacobi", (b - 1, a - 1))
        if std is None:
            self._require_ordered(lower, upper)
            self.shift, self.scale = (lower + upper) / 2, (upper - lower) / 2
        else:
            self._require_positive(std=std)
            self.scale = std * (a + b) * sympy.sqrt((a + b + 1) / (a * b)) / 2
            self.shift = mean - self.scale * (a - b) / (a + b)
        self.lower, self.upper, self.edges = self.shift - self.scale, self.shift + self.scale, (a, b)

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        total, gap = lift(self.a + self.b), lift(self.a - self.b)
        moments = [ONE, gap / total]
        for k in range(1, order):
            moments.append((k * moments[k - 1] + gap * moments[k]) / (total + k))
        return moments[: order + 1]

    def pieces(self) -> list[Piece] | None:
        if not (self.a.is_Integer and self.b.is_Integer and self.a + self.b <= 20):
            return None
        shape = (X - self.lower) ** (self.a - 1) * (self.upper - X) ** (self.b - 1)
        mass = (2 * self.scale) ** (self.a + self.b - 1) * sympy.gamma(self.b) / sympy.rf(self.a, self.b)
        return [Piece(self.lower, self.upper, shape / mass)]

    def distance_moment(self, power: Expr, gap: Expr, from_below: bool) -> Expr | None:
        near, total, width = self.a if from_below else self.b, self.a + self.b, 2 * self.scale
        if gap != 0:
            return constants.power(gap, power) * sympy.hyper([-power, near], [total], -width / gap)
        top, bottom = gamma_ratio(near, power), gamma_ratio(total, power)
        if top is None or bottom is None:
            return None
        return constants.power(width, power) * top / bottom

    def generating_function(self, c: Expr) -> Expr:
        return sympy.exp(-c) * sympy.hyper([self.a], [self.a + self.b], 2 * c)

    def _frozen(self) -> Any:
        return frozen("beta", self.a, self.b, self.lower, 2 * self.scale)

    def from_normal(self, u: Floats) -> Floats:
        a, b, tail = to_float(self.a), to_float(self.b), ndtr(-np.abs(u))
        near, far = np.where(u <= 0, a, b), np.where(u <= 0, b, a)
        # SciPy's inverse gives up far into a tail, where the leading power alone is right.
        leading = np.exp((log_ndtr(-np.abs(u)) + np.log(near) + betaln(a, b)) / near)
        share = betaincinv(near, far, tail)
        share = np.where(np.isfinite(share) & (leading * (1 + far) > 1e-16), share, leading)
        width = 2 * to_float(self.scale)
        return np.where(u <= 0, to_float(self.lower) + width * share, to_float(self.upper) - width * share)
