"""The Nataf transformation's correlation: that of the normals whose images have the one asked for.

Source: Der Kiureghian and Liu, "Structural reliability under incomplete probability information", J. Eng. Mech.
112 (1986).
"""

import numpy as np
import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.value import to_float
from uqverify.errors import InputError
from uqverify.model.laws.base import Gaussian, Law
from uqverify.model.mehler import mehler_correlation

_U = np.linspace(-12, 12, 321)


def gaussian_covariance(a: Gaussian, b: Gaussian, correlation: Expr) -> Expr:
    """The covariance of the normal variables behind two normal or lognormal inputs with that correlation."""
    product = correlation * a.spread * b.spread
    return sympy.log(1 + product) if a.logarithmic and b.logarithmic else product


def _require_correlation(a: Law, b: Law) -> None:
    for law in (a, b):
        if law.discrete:
            raise InputError(f"{law} is discrete, and only continuous inputs can be correlated.")
        if law.is_heavy_tailed and not law.symbols and sign(law.tail_index - 2) != 1:
            raise InputError(
                f"the heavy tail of {law} leaves it no variance, so it has no correlation. Truncate the law."
            )


def pearson_correlation(a: Law, b: Law, normal: Expr) -> Expr:
    """The inverse of `normal_correlation`: exact for normals and lognormals, else a float64 as a decimal."""
    if a.is_normal and b.is_normal:
        return normal
    _require_correlation(a, b)
    if a.gaussian and b.gaussian:
        covariance = normal * a.gaussian.std * b.gaussian.std
        if a.gaussian.logarithmic and b.gaussian.logarithmic:
            covariance = sympy.exp(covariance) - 1
        return covariance / (a.gaussian.spread * b.gaussian.spread)
    return sympy.Rational(repr(implied_correlation(a, b, to_float(normal))))


def normal_correlation(a: Law, b: Law, correlation: Expr) -> Expr:
    """The normals' correlation that gives the laws theirs: exact for two normals, else a float64 as a rational."""
    if a.is_normal and b.is_normal:
        return correlation
    _require_correlation(a, b)
    if a.symbols or b.symbols or correlation.free_symbols:
        raise InputError("only Normal inputs can be correlated while they or the coefficient hold symbols.")
    target = to_float(correlation)
    least, most = implied_correlation(a, b, -1.0), implied_correlation(a, b, 1.0)
    if not least < target < most:
        raise InputError(
            f"{a} and {b} cannot have a correlation of {target:g}: it must lie between {least:.4g} and {most:.4g}."
        )
    if a.gaussian and b.gaussian:
        covariance = gaussian_covariance(a.gaussian, b.gaussian, correlation)
        return sympy.Rational(to_float(covariance / (a.gaussian.std * b.gaussian.std)))
    from scipy.optimize import brentq

    return sympy.Rational(brentq(lambda r: implied_correlation(a, b, r) - target, -1, 1, xtol=1e-15))


def implied_correlation(a: Law, b: Law, normal: float) -> float:
    """The correlation of the two laws' quantiles at normals with that correlation, by the trapezoid rule.

    >>> from uqverify.model.laws.uniform import Uniform
    >>> round(implied_correlation(Uniform(0, 1), Uniform(0, 1), 0.999), 12)
    0.998897525863
    """
    if any(law.is_heavy_tailed or law.kinks or law.has_laws for law in (a, b)):
        return mehler_correlation(a, b, normal)
    weights = np.exp(-(_U**2) / 2)
    weights /= weights.sum()

    def standardised(law: Law, u: Floats) -> Floats:
        x = law.from_normal(_U)
        mean = weights @ x
        result: Floats = (law.from_normal(u) - mean) / np.sqrt(weights @ (x - mean) ** 2)
        return result

    given_first = standardised(b, normal * _U[:, None] + np.sqrt(1 - normal**2) * _U) @ weights
    return float(weights @ (standardised(a, _U) * given_first))
