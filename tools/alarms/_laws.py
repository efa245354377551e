"""Responses whose probabilities and quantiles are quick to prove, with heavy tails, atoms and an offset."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from uqverify import Problem

SIZES = (1, 3, 20, 1_000, 20_000)


class Sampler(NamedTuple):
    """A formula with its inputs, and a way to draw so many of its values."""

    formula: str
    inputs: dict[str, str]
    draw: Callable[[np.random.Generator, int], Any]


_NORMAL = "Normal(0, 1)"
MODELS = (
    Sampler("x", {"x": "Normal(1000, 0.01)"}, lambda rng, n: rng.normal(1000, 0.01, n)),
    Sampler("x", {"x": "Uniform(2, 6)"}, lambda rng, n: rng.uniform(2, 6, n)),
    Sampler("x", {"x": "StudentT(1)"}, lambda rng, n: rng.standard_cauchy(n)),
    Sampler("x", {"x": "Gamma(shape=0.3, scale=1)"}, lambda rng, n: rng.gamma(0.3, 1, n)),
    Sampler("x", {"x": "Poisson(3)"}, lambda rng, n: rng.poisson(3, n).astype(float)),
    Sampler("x", {"x": "Binomial(1, 0.5)"}, lambda rng, n: rng.binomial(1, 0.5, n).astype(float)),
    Sampler("exp(3*x)", {"x": _NORMAL}, lambda rng, n: np.exp(3 * rng.standard_normal(n))),
    Sampler("max(x, 0)", {"x": _NORMAL}, lambda rng, n: np.maximum(rng.standard_normal(n), 0)),
    Sampler(
        "min(a, b)", {"a": _NORMAL, "b": _NORMAL}, lambda rng, n: rng.standard_normal((2, n)).min(axis=0)
    ),
)


@cache
def problem(model: int) -> Problem:
    return Problem(MODELS[model].formula, MODELS[model].inputs)
