"""chaospy's laws. Each is a tree: a standard law, inside layers that shift, scale, cut or join."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.errors import InputError, about
from uqverify.model.laws.libraries import transformations
from uqverify.model.laws.libraries.descriptions import (
    WAY_OUT,
    CutLaw,
    LawDescription,
    affine,
    named_law,
    number,
    numbers,
    spellings,
)
from uqverify.model.laws.libraries.joint import JointLaw, correlations, multivariate_normal
from uqverify.model.origin import belongs_to, class_names, derives_from


def from_chaospy(source: Any) -> JointLaw:
    title = f"chaospy.{type(source).__name__}"
    with about(title):
        joint = _joint(source)
    return replace(joint, title=title, library_names=[f"q{i}" for i in range(len(joint.marginals))])


def _joint(source: Any) -> JointLaw:
    if belongs_to(source, "chaospy"):
        kinds = class_names(source)
        for kind, reader in _LAYERS.items():
            if kind in kinds:
                return reader(source)
        if spell := spellings("chaospy_laws").get(type(source).__name__):
            given = {key: _fixed(source, key)[0] for key in source._parameters}
            if len(source) == 1:
                return JointLaw("", [named_law(spell(**given))])
    raise InputError(f"there is no such family here ({type(source).__name__}). {WAY_OUT}")


def _is_random(value: Any) -> bool:
    return derives_from(value, "chaospy")


def _constant(source: Any, key: str) -> Any:
    if _is_random(source._parameters[key]):
        raise InputError(
            f"its parameter {key} is itself random. Give independent inputs, and combine them in the response."
        )
    return source._parameters[key]


def _fixed(source: Any, key: str) -> tuple[Expr, ...]:
    """A parameter's value for each variable."""
    return numbers(np.broadcast_to(_constant(source, key), len(source)))


def _as_typed(source: Any) -> dict[str, str]:
    """The keywords of its constructor, which it keeps as text for its `repr`."""
    return dict(text.split("=", 1) for text in source._repr_args if isinstance(text, str) and "=" in text)


def _inner(source: Any, inner: Any) -> JointLaw:
    if len(inner) != len(source):
        raise InputError(
            "one random variable stands for several inputs. Join independent laws with J or Iid."
        )
    return _joint(inner)


def _affine(joint: JointLaw, locs: Any, scales: Any) -> JointLaw:
    marginals = [affine(*row) for row in zip(joint.marginals, locs, scales, strict=True)]
    copula = {(i, j): r * sympy.sign(scales[i] * scales[j]) for (i, j), r in joint.copula.items()}
    return JointLaw("", marginals, copula)


def _scaled(joint: JointLaw, scales: Any) -> JointLaw:
    return _affine(joint, [0] * len(scales), scales)


def _each(joint: JointLaw, increasing: Callable[[LawDescription], LawDescription]) -> JointLaw:
    return replace(joint, marginals=[*map(increasing, joint.marginals)])


def _located(source: Any, standard: JointLaw) -> JointLaw:
    """With a negative scale, chaospy's CDF falls."""
    shifts, scales = _fixed(source, "shift"), _fixed(source, "scale")
    if not all(scale > 0 for scale in scales):
        raise InputError("its scale must be positive.")
    return _affine(standard, shifts, scales)


def _shifted_and_scaled(source: Any) -> JointLaw:
    return _located(source, _inner(source, source._dist))


def _lognormal(source: Any) -> JointLaw:
    """It computes with the float e^mu, so the mu that was typed is read from its `repr`."""
    _constant(source._dist, "scale")
    if len(source) > 1:
        return _shifted_and_scaled(source)
    mu = number(float(_as_typed(source).get("mu", "0").strip("[]")))
    unmoved = _scaled(_joint(source._dist._dist), [sympy.exp(mu)])
    return _located(source, unmoved)


def _between_bounds(source: Any) -> JointLaw:
    (lower,), (upper,) = _fixed(source, "lower"), _fixed(source, "upper")
    if not lower < upper:
        raise InputError("lower must be less than upper. Are the bounds reversed?")
    if type(source).__name__ == "Triangle" and not _is_random(source._repr_args[1]):
        # It computes with the mode's share of the width, which is rounded.
        share = (number(source._repr_args[1]) - lower) / (upper - lower)
        return JointLaw("", [named_law(("triang", lower, upper - lower, share))])
    standard = _joint(source._dist)
    law = standard.marginals[0].law()
    scale = (upper - lower) / (law.upper - law.lower)
    return _affine(standard, [lower - scale * law.lower], [scale])


def _operands(source: Any) -> tuple[JointLaw, tuple[Expr, ...]]:
    """The random operand of an operator, and the other."""
    random, fixed = ("left", "right") if _is_random(source._parameters["left"]) else ("right", "left")
    if _is_random(source._parameters[fixed]) or not _is_random(source._parameters[random]):
        raise InputError(
            "arithmetic is taken between a law and a number. Give each law as an input, and combine them in the "
            "response."
        )
    return _inner(source, source._parameters[random]), _fixed(source, fixed)


def _sum(source: Any) -> JointLaw:
    joint, terms = _operands(source)
    return _affine(joint, terms, [1] * len(terms))


def _product(source: Any) -> JointLaw:
    return _scaled(*_operands(source))


def _negative(source: Any) -> JointLaw:
    return _scaled(_operands(source)[0], [-1] * len(source))


def _power(source: Any) -> JointLaw:
    joint, fixed = _operands(source)
    if _is_random(source._parameters["right"]):
        return _each(_scaled(joint, [*map(transformations.log_of_base, fixed)]), transformations.exponential)
    _require_independent(joint, "a power")
    return JointLaw("", [*map(transformations.power, joint.marginals, fixed)])


def _logarithm(source: Any) -> JointLaw:
    joint, bases = _operands(source)
    return _scaled(
        _each(joint, transformations.logarithm), [1 / transformations.log_of_base(b) for b in bases]
    )


def _truncated(source: Any) -> JointLaw:
    """A bound that was left out is stored as a far quantile, and is no cut."""
    joint, typed = _inner(source, source._dist), _as_typed(source)
    _require_independent(joint, "a truncation")
    lowers = _fixed(source, "lower") if "lower" in typed else [-sympy.oo] * len(source)
    uppers = _fixed(source, "upper") if "upper" in typed else [sympy.oo] * len(source)
    return JointLaw("", [*map(CutLaw, joint.marginals, lowers, uppers)])


def _require_independent(joint: JointLaw, operation: str) -> None:
    if joint.copula:
        raise InputError(f"{operation} of correlated variables is not taken.")


def _joined(source: Any) -> JointLaw:
    """Each variable is one of those of a part. Parts that draw on the same random numbers are dependent."""
    owners = [source._owners.get(place, (0, None)) for place in range(len(source))]
    for (index, part), draws in zip(owners, source._dependencies, strict=True):
        if part is None or part._dependencies[index] != draws:
            raise InputError("chaospy has lost the order of its parts. Put the multivariate part last.")
    parts = {id(part): part for _, part in owners}
    joints = {}
    for key, part in parts.items():
        with about(type(part).__name__):
            joints[key] = _joint(part)
    copula = {}
    for (i, (first, part)), (j, (second, other)) in combinations(enumerate(owners), 2):
        if part is other and first < second:
            if (first, second) in joints[id(part)].copula:
                copula[i, j] = joints[id(part)].copula[first, second]
        elif source._dependencies[i] & source._dependencies[j]:
            raise InputError(
                f"its variables {i + 1} and {j + 1} are made from the same law, so they are dependent. "
                "Give independent inputs, and combine them in the response."
            )
    return JointLaw("", [joints[id(part)].marginals[index] for index, part in owners], copula)


def _normal(source: Any) -> JointLaw:
    return multivariate_normal("", _constant(source, "mean"), source._covariance)


def _exponential_of_normal(source: Any) -> JointLaw:
    normal = multivariate_normal("", _constant(source, "mu"), _constant(source, "sigma"))
    return _each(normal, transformations.exponential)


def _nataf(source: Any) -> JointLaw:
    """Its matrix is that of the normal variables."""
    joint = _inner(source, source._parameters["dist"])
    _require_independent(joint, "a copula")
    (covariance,) = source._parameters["trans"]._repr_args
    return replace(joint, copula=correlations(covariance))


_LAYERS: dict[str, Callable[[Any], JointLaw]] = {
    "LogNormal": _lognormal,
    "ShiftScaleDistribution": _shifted_and_scaled,
    "LowerUpperDistribution": _between_bounds,
    "Add": _sum,
    "Multiply": _product,
    "Negative": _negative,
    "Power": _power,
    "Logn": _logarithm,
    "Trunc": _truncated,
    "J": _joined,
    "MvNormal": _normal,
    "MvLogNormal": _exponential_of_normal,
    "Nataf": _nataf,
}
"""By a class or one of its bases. The first that fits is used."""
