"""The exponential law, which is the gamma law of shape 1."""

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.model.laws.forms import Form
from uqverify.model.laws.gamma import Gamma


class Exponential(Gamma):
    """`Exponential(scale=)`, where the scale is the mean, or `Exponential(rate=)`.

    >>> Exponential(rate=4).scale
    1/4
    """

    forms = (Form(("scale",), meaning="for the mean"), Form(("rate",), meaning="for 1/mean"))

    def _setup(self, **given: Expr) -> None:
        super()._setup(shape=sympy.S.One, **given)
