"""The statistics of correct samples, drawn by SciPy, against `check_moments(samples=)`."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from uqverify import Problem, check_moments
from uqverify.checks.core.verdict import Judged

SIZES = (2, 3, 4, 5, 10, 30, 100, 1_000, 10_000)


class Model(NamedTuple):
    """A formula with its inputs, and the same again in NumPy and SciPy."""

    formula: str
    inputs: dict[str, str]
    function: Callable[..., Any]
    laws: tuple[Any, ...]


def _alone(text: str, law: Any) -> Model:
    return Model("x", {"x": text}, lambda x: x, (law,))


def _of_normals(formula: str, function: Callable[..., Any], names: str) -> Model:
    return Model(formula, dict.fromkeys(names, "Normal(0, 1)"), function, (stats.norm(),) * len(names))


MODELS = (
    _alone("Normal(1e6, 0.01)", stats.norm(1e6, 0.01)),
    _alone("Uniform(2, 6)", stats.uniform(2, 4)),
    _alone("Exponential(scale=3)", stats.expon(scale=3)),
    _alone("Beta(0.1, 0.2)", stats.beta(0.1, 0.2)),
    _alone("Gamma(shape=0.05, scale=1)", stats.gamma(0.05)),
    _alone("Lognormal(mu=0, sigma=1)", stats.lognorm(1)),
    _alone("Lognormal(mu=0, sigma=2.5)", stats.lognorm(2.5)),
    _alone("Weibull(shape=0.5, scale=1)", stats.weibull_min(0.5)),
    _alone("StudentT(3)", stats.t(3)),
    _alone("StudentT(4.5)", stats.t(4.5)),
    _alone("StudentT(9)", stats.t(9)),
    _alone("Pareto(shape=2.2, scale=1)", stats.pareto(2.2)),
    _alone("Poisson(0.3)", stats.poisson(0.3)),
    _alone("Discrete([0, 1], [0.5, 0.5])", stats.bernoulli(0.5)),
    _alone("Discrete([0, 1], [0.999, 0.001])", stats.bernoulli(0.001)),
    _of_normals("a + b + c + d + f + g", lambda *x: sum(x), "abcdfg"),
    _of_normals("a*b", lambda a, b: a * b, "ab"),
    _of_normals("100*(b - a^2)^2 + (1 - a)^2", lambda a, b: 100 * (b - a**2) ** 2 + (1 - a) ** 2, "ab"),
    _of_normals("max(a - 3, 0)", lambda a: np.maximum(a - 3, 0), "a"),
    _of_normals("sin(a) + exp(b/2)", lambda a, b: np.sin(a) + np.exp(b / 2), "ab"),
    _of_normals("(1 + a/10)/(10 + b)", lambda a, b: (1 + a / 10) / (10 + b), "ab"),
)


@cache
def _problem(index: int) -> Problem:
    return Problem(MODELS[index].formula, MODELS[index].inputs)


def statistics(values: Any, is_corrected: bool) -> dict[str, float]:
    """As SciPy gives them, with or without its corrections of bias. The kurtosis is the excess."""
    with warnings.catch_warnings():
        # SciPy warns of a constant sample.
        warnings.simplefilter("ignore", RuntimeWarning)
        return {
            "mean": float(np.mean(values)),
            "std": float(np.std(values, ddof=int(is_corrected))),
            "variance": float(np.var(values, ddof=int(is_corrected))),
            "skewness": float(stats.skew(values, bias=not is_corrected)),
            "kurtosis": float(stats.kurtosis(values, bias=not is_corrected)),
        }


def trial(rng: np.random.Generator) -> Judged:
    index, size = int(rng.integers(len(MODELS))), int(rng.choice(SIZES))
    model = MODELS[index]
    points = rng.random((len(model.laws), size))
    if rng.random() < 0.5:
        points = (np.array([rng.permutation(size) for _ in model.laws]) + points) / size
    values = model.function(*(law.ppf(row) for law, row in zip(model.laws, points, strict=True)))
    given: dict[str, Any] = statistics(values, is_corrected=rng.random() < 0.5)
    if rng.random() < 0.5:
        given = {name: f"{value:.10e}" for name, value in given.items()}
    return check_moments(_problem(index), samples=size, excess=True, **given)
