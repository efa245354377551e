"""The members of each family that have a rule's first moments, with parameters as simple as its digits allow."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import gmpy2
import numpy as np
import sympy
from gmpy2 import log, log1p, sqrt

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.value import Value, to_float
from uqverify.checks.core.tolerances import rounding_bound
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.errors import InputError
from uqverify.model.laws import FAMILIES
from uqverify.model.laws.base import Law

Parameters = dict[str, Any]
Recipe = tuple[str, int, Callable[..., Parameters]]
"""A family, how many of the mean, std, skewness and kurtosis it takes, and its parameters from those."""

_FAMILIES = {family.__name__: family for family in FAMILIES}
_FAULTS = (ArithmeticError, ValueError, RuntimeError)


def _real(constant: Expr) -> Any:
    return gmpy2.mpfr(Value.of(constant, digits=int(gmpy2.get_context().precision / 3)).decimal)


def _solve(function: Callable[[Any], Any], low: float, high: float) -> Any:
    """By bisection, which keeps to the working precision."""
    a, b, rises = gmpy2.mpfr(low), gmpy2.mpfr(high), function(gmpy2.mpfr(high)) > 0
    if (function(a) > 0) == rises:
        raise ArithmeticError
    for _ in range(gmpy2.get_context().precision):
        a, b = (a, middle) if (function(middle := (a + b) / 2) > 0) == rises else (middle, b)
    return a


def _beta_on(lower: Expr, upper: Expr, mean: Any, std: Any) -> Parameters:
    width = _real(upper - lower)
    share = (mean - _real(lower)) / width
    total = share * (1 - share) * (width / std) ** 2 - 1
    return {"a": share * total, "b": (1 - share) * total, "lower": lower, "upper": upper}


def _beta_like(a: Any, b: Any, mean: Any, std: Any) -> Parameters:
    p, q = (_real(x) if isinstance(x, sympy.Expr) else x for x in (a, b))
    width = std * (p + q) * sqrt((p + q + 1) / (p * q))
    return {"a": a, "b": b, "lower": mean - width * p / (p + q), "upper": mean + width * q / (p + q)}


def _beta(mean: Any, std: Any, skewness: Any, kurtosis: Any) -> Parameters:
    total = 6 * (kurtosis - skewness**2 - 1) / (6 + 3 * skewness**2 - 2 * kurtosis)
    gap = (total + 2) * skewness / sqrt(((total + 2) * skewness) ** 2 + 16 * (total + 1))
    return _beta_like(total * (1 - gap) / 2, total * (1 + gap) / 2, mean, std)


def _lognormal(mean: Any, std: Any) -> Parameters:
    variance = log1p((std / mean) ** 2)
    return {"mu": log(mean) - variance / 2, "sigma": sqrt(variance)}


def _weibull(mean: Any, std: Any) -> Parameters:
    s = _solve(
        lambda s: gmpy2.lngamma(1 + 2 * s) - 2 * gmpy2.lngamma(1 + s) - log1p((std / mean) ** 2), 1e-3, 20
    )
    return {"shape": 1 / s, "scale": mean / gmpy2.gamma(1 + s)}


def _gumbel(mean: Any, std: Any) -> Parameters:
    scale = std * sqrt(6) / gmpy2.const_pi()
    return {"loc": mean - gmpy2.const_euler() * scale, "scale": scale}


def _rayleigh(mean: Any, std: Any) -> Parameters:
    scale = std / sqrt(2 - gmpy2.const_pi() / 2)
    return {"scale": scale, "loc": mean - scale * sqrt(gmpy2.const_pi() / 2)}


def _triangular(mean: Any, std: Any, skewness: Any) -> Parameters:
    # The corners, less the mean, are the roots of t^3 - 6 std^2 t - 10 m3.
    angle = gmpy2.acos(max(-1, min(1, skewness * 5 * sqrt(2) / 4))) / 3
    corners = sorted(mean + sqrt(8) * std * gmpy2.cos(angle + 2 * k * gmpy2.const_pi() / 3) for k in range(3))
    return dict(zip(("lower", "mode", "upper"), corners, strict=True))


def _loguniform(mean: Any, std: Any) -> Parameters:
    width = _solve(lambda w: w / 2 / gmpy2.tanh(w / 2) - 1 - (std / mean) ** 2, 1e-6, 200)
    lower = mean * width / gmpy2.expm1(width)
    return {"lower": lower, "upper": lower * gmpy2.exp(width)}


def _truncated_like(law: Law, mean: Any, std: Any) -> Parameters:
    from scipy.optimize import least_squares
    from scipy.stats import truncnorm

    ends, start = (
        np.array([to_float(law.lower), to_float(law.upper)]),
        [to_float(law.shift), to_float(law.scale)],
    )

    frozen: Any = truncnorm

    def misfit(p: Any) -> Any:
        m, v = frozen(*(ends - p[0]) / abs(p[1]), p[0], abs(p[1])).stats()
        return np.array([m - float(mean), math.sqrt(abs(v)) - float(std)]) / float(std)

    mu, sigma = least_squares(misfit, start, xtol=1e-15, ftol=1e-15, gtol=1e-15, max_nfev=30).x
    return {"mu": gmpy2.mpfr(mu), "sigma": gmpy2.mpfr(abs(sigma)), "lower": law.lower, "upper": law.upper}


_ONE = sympy.S.One
RECIPES: list[Recipe] = [
    ("Normal", 2, lambda mean, std: {"mean": mean, "std": std}),
    ("Uniform", 2, lambda mean, std: {"lower": mean - sqrt(3) * std, "upper": mean + sqrt(3) * std}),
    ("Exponential", 1, lambda mean: {"scale": mean}),
    ("Gamma", 2, lambda mean, std: {"shape": (mean / std) ** 2, "scale": std**2 / mean}),
    ("Beta", 2, partial(_beta_on, -_ONE, _ONE)),
    ("Beta", 2, partial(_beta_on, 0 * _ONE, _ONE)),
    ("Beta", 4, _beta),
    ("Lognormal", 2, lambda mean, std: {"mean": mean, "std": std}),
    ("Lognormal", 2, _lognormal),
    ("Weibull", 2, _weibull),
    ("Gumbel", 2, _gumbel),
    ("Gumbel", 2, lambda mean, std: {"mean": mean, "std": std}),
    ("Rayleigh", 2, _rayleigh),
    ("Triangular", 3, _triangular),
    ("Loguniform", 2, _loguniform),
    ("Poisson", 1, lambda mean: {"rate": mean}),
    (
        "Binomial",
        2,
        lambda mean, std: {"n": sympy.Integer(n := round(float(mean**2 / (mean - std**2)))), "p": mean / n},
    ),
]


def recipes_for(law: Law) -> list[Recipe]:
    """For the other members of its family, those that keep some of its parameters first."""
    name, own = type(law).__name__, []
    if name == "Beta":
        a, b = law.parameters["a"], law.parameters["b"]
        own = [(name, 2, partial(_beta_on, law.lower, law.upper)), (name, 2, partial(_beta_like, a, b))]
    if name == "TruncatedNormal":
        own = [(name, 2, partial(_truncated_like, law))]
    return [*own, *(recipe for recipe in RECIPES if recipe[0] == name)]


@dataclass(frozen=True)
class Fit:
    """`cost` counts 1 for a round parameter and 2 for any other. `moments` of them were used up in fitting."""

    law: Law
    cost: int
    moments: int
    others: Callable[[], list[Law]]

    @cached_property
    def nearby(self) -> list[Law]:
        """Laws that the rule's digits cannot tell from this one."""
        with suppress(*_FAULTS):
            return self.others()
        return []


def fits(data: RuleData, recipes: list[Recipe]) -> Iterator[Fit]:
    """For a rule in one dimension, whatever its mass."""
    statistics, errors = _statistics(data.normalised())
    for name, count, recipe in recipes:
        with suppress(*_FAULTS), np.errstate(all="ignore"):
            given = statistics[:count]
            found = recipe(*given)
            moved = [recipe(*given[:i], given[i] + errors[i], *given[i + 1 :]) for i in range(count)]
            free = {
                k: sum(abs(other[k] - v) for other in moved)
                for k, v in found.items()
                if not isinstance(v, sympy.Expr)
            }
            simple = {key: _simplest(found[key], reach) for key, reach in free.items()}
            law = _FAMILIES[name](**found | {key: value for key, (value, _) in simple.items()})
            yield Fit(law, sum(cost for _, cost in simple.values()), count, partial(_varied, law, free))


def _varied(law: Law, reaches: dict[str, Any]) -> list[Law]:
    others = []
    for key, reach in reaches.items():
        step = 2 * sympy.Rational(f"{Decimal(str(reach)):.1e}")
        for side in (1, -1):
            with suppress(InputError):
                others.append(type(law)(**law.parameters | {key: law.parameters[key] + side * step}))
                break
    return others


def _statistics(data: RuleData) -> tuple[list[Any], list[Any]]:
    """Mean, std, skewness and kurtosis, and how far the entries' uncertainty can move them."""
    (axis,), w, slack = data.axes, data.weights.rows, rounding_bound([min(len(data), 30)], data.eps)
    mean = (w * axis.rows).sum()
    d = axis.rows - mean
    std = sqrt(abs((w * d * d).sum())) or gmpy2.mpfr("nan")
    z, dz, dw = (
        d / std,
        (axis.row_errors + abs(axis.rows) * 4 * data.eps) / std,
        data.weights.row_errors + abs(w) * slack,
    )
    moments = [(w * z**n).sum() for n in range(5)]
    e1, e2, e3, e4 = (
        (dw * abs(z) ** n + (abs(w) + dw) * ((abs(z) + dz) ** n - abs(z) ** n)).sum() for n in range(1, 5)
    )
    skewness, kurtosis = moments[3:]
    errors = [
        e1 * std,
        e2 * std / 2,
        e3 + 3 * e1 + 1.5 * abs(skewness) * e2,
        e4 + 4 * abs(skewness) * e1 + 2 * kurtosis * e2,
    ]
    return [mean, std, skewness, kurtosis], errors


def _simplest(value: Any, reach: Any) -> tuple[Expr, int]:
    if not (gmpy2.is_finite(value) and gmpy2.is_finite(reach)):
        raise ArithmeticError
    if abs(value) <= reach:
        return sympy.S.Zero, 0
    known = float(gmpy2.log10(abs(value) / reach)) if reach else gmpy2.get_context().precision / 3.4
    exact = Decimal(str(value))
    prints = (f"{exact:.{k}e}" for k in range(math.ceil(known) + 2))
    digits, text = next(
        ((k, p) for k, p in enumerate(prints, 1) if abs(gmpy2.mpfr(p) - value) <= reach), (99, str(exact))
    )
    if digits <= max(1, known - 2):
        return sympy.Rational(text), 1
    if known > 3 and 1e-3 < abs(value) < 1e3:
        for power, unit, cost in ((1, _ONE, 1), (2, _ONE, 2), (1, sympy.pi, 1)):
            size = abs(value) / _real(unit)
            ratio = sympy.Rational(
                Fraction(float(size**power)).limit_denominator(min(99, int(10 ** (known / 2 - 1)) + 1))
            )
            guess = gmpy2.sign(value) * unit * ratio ** sympy.Rational(1, power)
            if ratio.p < 1000 and abs(_real(guess) - value) <= reach:
                return guess, cost
    return sympy.Rational(text), 2
