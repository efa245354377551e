"""Frozen `scipy.stats` laws as ours. Each parameter is the decimal that it prints as."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from uqverify import limits
from uqverify.arithmetic.masks import require_unmasked
from uqverify.errors import InputError, about
from uqverify.model.binding import parameter
from uqverify.model.laws.base import Law
from uqverify.model.laws.beta import Beta
from uqverify.model.laws.binomial import Binomial
from uqverify.model.laws.discrete import Discrete
from uqverify.model.laws.exponential import Exponential
from uqverify.model.laws.gamma import Gamma
from uqverify.model.laws.gumbel import Gumbel
from uqverify.model.laws.lognormal import Lognormal
from uqverify.model.laws.loguniform import Loguniform
from uqverify.model.laws.normal import Normal
from uqverify.model.laws.poisson import Poisson
from uqverify.model.laws.rayleigh import Rayleigh
from uqverify.model.laws.shifted import Shifted
from uqverify.model.laws.triangular import Triangular
from uqverify.model.laws.truncated_normal import TruncatedNormal
from uqverify.model.laws.uniform import Uniform
from uqverify.model.laws.weibull import Weibull


def _at(loc: Any, law: Law) -> Law:
    return law if loc == 0 else Shifted(law, loc)


def _integers(loc: Any, low: Any, high: Any) -> Law:
    if not (low.is_integer and high.is_integer and low < high):
        raise InputError("low and high must be whole numbers, in rising order.")
    limits.require("nodes", int(high - low), "the number of values")
    return Discrete([loc + k for k in range(low, high)], [1 / (high - low)] * int(high - low))


# Each takes loc, scale, and then SciPy's shapes in their order.
_LAWS: dict[str, Callable[..., Law]] = {
    "norm": Normal,
    "uniform": lambda loc, scale: Uniform(loc, loc + scale),
    "beta": lambda loc, scale, a, b: Beta(a, b, loc, loc + scale),
    "arcsine": lambda loc, scale: Beta("1/2", "1/2", loc, loc + scale),
    "expon": lambda loc, scale: _at(loc, Exponential(scale=scale)),
    "gamma": lambda loc, scale, a: _at(loc, Gamma(shape=a, scale=scale)),
    "erlang": lambda loc, scale, a: _at(loc, Gamma(shape=a, scale=scale)),
    "chi2": lambda loc, scale, df: _at(loc, Gamma(shape=df / 2, scale=2 * scale)),
    "lognorm": lambda loc, scale, s: _at(loc, Lognormal(mu=sympy.log(scale), sigma=s)),
    "weibull_min": lambda loc, scale, c: _at(loc, Weibull(shape=c, scale=scale)),
    "gumbel_r": lambda loc, scale: Gumbel(loc=loc, scale=scale),
    "rayleigh": lambda loc, scale: Rayleigh(scale=scale, loc=loc),
    "triang": lambda loc, scale, c: Triangular(loc, loc + c * scale, loc + scale),
    "loguniform": lambda loc, scale, a, b: _at(loc, Loguniform(a * scale, b * scale)),
    "reciprocal": lambda loc, scale, a, b: _at(loc, Loguniform(a * scale, b * scale)),
    "truncnorm": lambda loc, s, a, b: TruncatedNormal(mu=loc, sigma=s, lower=loc + a * s, upper=loc + b * s),
    "halfnorm": lambda loc, scale: TruncatedNormal(mu=loc, sigma=scale, lower=loc),
    "poisson": lambda loc, _, mu: _at(loc, Poisson(mu)),
    "binom": lambda loc, _, n, p: _at(loc, Binomial(n, p)),
    "bernoulli": lambda loc, _, p: _at(loc, Binomial(1, p)),
    "randint": lambda loc, _, low, high: _integers(loc, low, high),
}
# SciPy's newer classes, with their attributes.
_CLASSES: dict[str, tuple[type[Law], tuple[str, ...]]] = {
    "Normal": (Normal, ("mu", "sigma")),
    "StandardNormal": (Normal, ("mu", "sigma")),
    "Uniform": (Uniform, ("a", "b")),
    "Binomial": (Binomial, ("n", "p")),
}


def from_scipy(source: Any) -> Law:
    family = getattr(source, "dist", source)
    name = getattr(family, "name", type(source).__name__)
    with about(f"scipy.stats.{name}"):
        # Anyone's class may take the name of one of SciPy's.
        genuine = type(family).__module__.startswith("scipy.stats")
        if genuine and name in _CLASSES:
            return _CLASSES[name][0](*(_number(getattr(source, key)) for key in _CLASSES[name][1]))
        listed = hasattr(family, "xk")
        if not listed and not (genuine and name in _LAWS):
            raise InputError(f"there is no such family here. These are taken: {', '.join(_LAWS)}.")
        if family is source and not listed:
            raise InputError("freeze it with its parameters, as in scipy.stats.norm(0, 1).")
        shapes = (family.shapes or "").replace(",", " ").split()
        given = dict(zip([*shapes, "loc", "scale"], getattr(source, "args", ()), strict=False))
        given = {key: _number(value) for key, value in (given | getattr(source, "kwds", {})).items()}
        loc, scale = given.get("loc", sympy.S.Zero), given.get("scale", sympy.S.One)
        if listed:
            # SciPy's probabilities are floats, which sum to 1 only to rounding.
            masses = [*map(_number, family.pk)]
            return Discrete([loc + _number(x) for x in family.xk], [p / sum(masses) for p in masses])
        if not scale > 0:
            raise InputError("scale must be positive.")
        return _LAWS[name](loc, scale, *(given[shape] for shape in shapes))


def _number(value: Any) -> Any:
    require_unmasked(value, "a parameter")
    if np.size(value) != 1 or np.isnan(np.asarray(value, dtype=float)):
        raise InputError("each parameter must be one number.")
    return parameter(np.asarray(value).reshape(())[()])
