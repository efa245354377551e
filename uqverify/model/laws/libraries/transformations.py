"""Functions of a variable that lead from one family to another, such as the exponential of a normal."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.errors import InputError
from uqverify.model.laws.base import Spelling
from uqverify.model.laws.libraries.descriptions import (
    WAY_OUT,
    CutLaw,
    LawDescription,
    ListedLaw,
    MixedLaw,
    NamedLaw,
    affine,
    number,
)


def exponential(description: LawDescription) -> LawDescription:
    return _increasing(description, "exponential", sympy.exp, _exponential)


def logarithm(description: LawDescription) -> LawDescription:
    return _increasing(description, "logarithm", _log_of_bound, _logarithm)


def power(description: LawDescription, exponent: Expr) -> LawDescription:
    """The law of x^exponent, for a positive x."""
    if exponent == 1:
        return description
    try:
        return exponential(affine(logarithm(description), 0, exponent))
    except InputError:
        raise _refusal(f"power {exponent}", description) from None


def absolute(description: LawDescription) -> LawDescription:
    law = description.law()
    if law.lower >= 0:
        return description
    if law.upper <= 0:
        return affine(description, 0, -1)
    if not law.discrete and _is_even(description):
        return CutLaw(description, sympy.S.Zero, sympy.oo)
    raise _refusal("absolute value", description)


def _is_even(description: LawDescription) -> bool:
    """Whether x is known to have the law of -x."""
    try:
        return affine(description, 0, -1).law() == description.law()
    except InputError:
        return False


def log_of_base(base: Any) -> Expr:
    """The logarithm of the base of a power or a logarithm. The float nearest to e stands for e."""
    exact = number(base)
    if not exact > 0:
        raise InputError("a base must be positive.")
    return sympy.S.One if float(exact) == np.e else sympy.log(exact)


def _increasing(
    description: LawDescription,
    name: str,
    function: Callable[[Expr], Expr],
    identity: Callable[[NamedLaw], Spelling | None],
) -> LawDescription:
    """The law of an increasing function of the variable. It passes through cuts and mixtures."""
    if isinstance(description, CutLaw):
        whole = _increasing(description.whole, name, function, identity)
        return CutLaw(whole, function(description.lower), function(description.upper))
    if isinstance(description, MixedLaw):
        parts = tuple(_increasing(part, name, function, identity) for part in description.parts)
        return MixedLaw(parts, description.weights)
    if isinstance(description, ListedLaw):
        values = tuple(map(function, description.values))
        if all(value.is_finite for value in values):
            return ListedLaw(values, description.masses)
    if isinstance(description, NamedLaw) and (spelling := identity(description)):
        return NamedLaw.of(spelling)
    raise _refusal(name, description)


def _log_of_bound(bound: Expr) -> Expr:
    return sympy.log(bound) if bound > 0 else -sympy.oo


def _exponential(x: NamedLaw) -> Spelling | None:
    factor, size = sympy.exp(x.loc), abs(x.scale)
    if x.name == "norm":
        return "lognorm", 0, factor, size
    if x.name == "uniform":
        return "loguniform", 0, 1, *sorted([factor, sympy.exp(x.loc + x.scale)])
    if x.name == "expon":
        return ("pareto", 0, factor, 1 / size) if x.scale > 0 else ("beta", 0, factor, 1 / size, 1)
    if x.name == "gumbel_r":
        return "invweibull" if x.scale > 0 else "weibull_min", 0, factor, 1 / size
    return None


def _logarithm(x: NamedLaw) -> Spelling | None:
    if x.loc != 0 or x.scale < 0:
        return None
    loc = sympy.log(x.scale)
    if x.name == "lognorm":
        return "norm", loc, x.shapes[0]
    if x.name in ("loguniform", "reciprocal"):
        low, high = map(sympy.log, x.shapes)
        return "uniform", loc + low, high - low
    if x.name == "pareto":
        return "expon", loc, 1 / x.shapes[0]
    if x.name == "uniform":
        return "expon", loc, -1
    if x.name == "invweibull":
        return "gumbel_r", loc, 1 / x.shapes[0]
    if x.name == "weibull_min":
        return "gumbel_r", loc, -1 / x.shapes[0]
    if x.name == "expon":
        return "gumbel_r", loc, -1
    return None


def _refusal(function: str, description: LawDescription) -> InputError:
    return InputError(f"the {function} of {description.law()} is in no family here. {WAY_OUT}")
