"""The uniform law. On [-1, 1], E[t^k] is 1/(k + 1) for even k."""

from typing import Any

import sympy
from flint import fmpq

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ZERO, Lift, Number
from uqverify.model.laws.base import Classical, Law
from uqverify.model.laws.distribution import Piece, frozen
from uqverify.model.laws.forms import Form


class Uniform(Law):
    """`Uniform(lower, upper)`.

    >>> Uniform("-pi", "pi")
    Uniform(-pi, pi)
    """

    forms = (Form(("lower", "upper"), positional=2),)
    classical = Classical("jacobi", (sympy.S.Zero, sympy.S.Zero))

    def _setup(self, lower: Expr, upper: Expr) -> None:
        self._require_ordered(lower, upper)
        self.shift, self.scale = (lower + upper) / 2, (upper - lower) / 2
        self.lower, self.upper = lower, upper

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        return [ZERO if k % 2 else fmpq(1, k + 1) for k in range(order + 1)]

    def pieces(self) -> list[Piece]:
        return [Piece(self.lower, self.upper, 1 / (self.upper - self.lower))]

    def _frozen(self) -> Any:
        return frozen("uniform", self.lower, self.upper - self.lower)
