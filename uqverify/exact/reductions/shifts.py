"""A law's `loc` moved into the expression, so that the other reductions recognise the family."""

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.exact.reductions.gammas import is_gamma
from uqverify.exact.reductions.terms import Laws
from uqverify.model.laws.base import Law
from uqverify.model.laws.gamma import Gamma
from uqverify.model.laws.lognormal import Lognormal
from uqverify.model.laws.weibull import Weibull


def without_shifts(expr: Expr, laws: Laws) -> tuple[Expr, Laws]:
    """The expression in gammas, lognormals and Weibulls whose lower ends are 0."""
    replacements, new_laws = {}, {}
    for x, law in laws.items():
        if law.lower == 0 or (plain := _from_zero(law)) is None:
            new_laws[x] = law
        else:
            distance = sympy.Symbol(x.name, real=True, positive=True)
            replacements[x], new_laws[distance] = law.lower + distance, plain
    return expr.xreplace(replacements), new_laws


def _from_zero(law: Law) -> Law | None:
    if is_gamma(law):
        return Gamma(shape=law.shape, scale=law.scale)
    if type(law) is Lognormal:
        return Lognormal(mu=law.mu, sigma=law.sigma)
    if type(law) is Weibull:
        return Weibull(shape=law.shape, scale=law.characteristic_value)
    return None
