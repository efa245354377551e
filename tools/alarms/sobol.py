"""Sobol indices from correct pick-freeze samples, drawn by SciPy, against `check_sobol(samples=)`."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from uqverify import Problem, check_sobol
from uqverify.checks.core.verdict import Judged

SIZES = (64, 256, 1_024, 4_096)
ESTIMATORS = (
    "saltelli-2010",
    "saltelli-2002",
    "homma-saltelli",
    "mauntz-kucherenko",
    "jansen",
    "martinez",
    "janon",
)
DESIGNS = ("random", "random", "hypercube", "quasi-random")
G_WEIGHTS = (0, 1, 4.5, 9, 99, 99, 99, 99)


class Model(NamedTuple):
    """A formula in x1, x2, ... and their common law, and the same again in NumPy and SciPy."""

    formula: str
    inputs: int
    law: str
    function: Callable[..., Any]
    scipy_law: Any


def _ishigami(x: Any, y: Any, z: Any) -> Any:
    return np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2


def _g(*inputs: Any) -> Any:
    return np.prod([(abs(4 * x - 2) + a) / (1 + a) for x, a in zip(inputs, G_WEIGHTS, strict=True)], axis=0)


MODELS = {
    "ishigami": Model(
        "sin(x1)*(1 + 0.1*x3^4) + 7*sin(x2)^2",
        3,
        "Uniform(-pi, pi)",
        _ishigami,
        stats.uniform(-np.pi, 2 * np.pi),
    ),
    "g": Model(
        "*".join(f"(abs(4*x{i} - 2) + {a})/(1 + {a})" for i, a in enumerate(G_WEIGHTS, 1)),
        8,
        "Uniform(0, 1)",
        _g,
        stats.uniform(),
    ),
    "offset": Model("100 + x1 + 2*x2", 2, "Uniform(0, 1)", lambda x, y: 100 + x + 2 * y, stats.uniform()),
    "idle input": Model("x1 + 0.01*x2", 3, "Normal(0, 1)", lambda x, y, z: x + 0.01 * y, stats.norm()),
    "skewed": Model("x1*x2 + x3^2", 3, "Exponential(scale=1)", lambda x, y, z: x * y + z**2, stats.expon()),
    "lognormal": Model("x1*x2 + x1", 2, "Lognormal(mu=0, sigma=1)", lambda x, y: x * y + x, stats.lognorm(1)),
    "no kurtosis": Model("x1 + 2*x2", 2, "StudentT(3)", lambda x, y: x + 2 * y, stats.t(3)),
    "rare": Model("x1^40 + 0.02*x2", 2, "Uniform(0, 1)", lambda x, y: x**40 + 0.02 * y, stats.uniform()),
}


@cache
def problem_of(name: str) -> Problem:
    model = MODELS[name]
    return Problem(model.formula, {f"x{i + 1}": model.law for i in range(model.inputs)})


def pick_freeze(
    model: Model, size: int, rng: np.random.Generator, design: str = "random"
) -> tuple[Any, Any, Any]:
    """The response on the matrices A and B, and on A with each column in turn from B."""
    columns = 2 * model.inputs
    if design == "hypercube":
        units = stats.qmc.LatinHypercube(columns, seed=rng).random(size)
    elif design == "quasi-random":
        units = stats.qmc.Sobol(columns, bits=53, seed=rng).random(size)
    else:
        units = rng.random((size, columns))
    at_a, at_b = np.split(model.scipy_law.ppf(units.T), 2)
    mixed = [model.function(*at_a[:i], at_b[i], *at_a[i + 1 :]) for i in range(model.inputs)]
    return model.function(*at_a), model.function(*at_b), np.array(mixed)


def estimate(estimator: str, a: Any, b: Any, c: Any, variance_from: int = 0) -> tuple[Any, Any]:
    """First-order and total indices. The mean and the variance come from A and B, from A, from B or from all runs."""
    runs = np.concatenate([(a, b), (a,), (b,), (a, b, *c)][variance_from])
    a, b, c, variance = a - runs.mean(), b - runs.mean(), c - runs.mean(), runs.var()
    saltelli, jansen = np.mean(b * (c - a), axis=1) / variance, np.mean((a - c) ** 2, axis=1) / 2 / variance
    homma = 1 - (np.mean(a * c, axis=1) - a.mean() ** 2) / variance
    if estimator == "saltelli-2010":
        return saltelli, jansen
    if estimator == "saltelli-2002":
        return saltelli, homma
    if estimator == "homma-saltelli":
        return (np.mean(b * c, axis=1) - a.mean() * b.mean()) / variance, homma
    if estimator == "mauntz-kucherenko":
        return saltelli, np.mean(a * (a - c), axis=1) / variance
    if estimator == "jansen":
        return 1 - np.mean((b - c) ** 2, axis=1) / 2 / variance, jansen
    correlation = _pearson if estimator == "martinez" else _janon
    return np.array([correlation(b, row) for row in c]), np.array([1 - correlation(a, row) for row in c])


def _pearson(x: Any, y: Any) -> Any:
    return np.corrcoef(x, y)[0, 1]


def _janon(x: Any, y: Any) -> Any:
    both = np.concatenate([x, y])
    return (np.mean(x * y) - both.mean() ** 2) / both.var()


def trial(rng: np.random.Generator) -> Judged:
    name, size = str(rng.choice(list(MODELS))), int(rng.choice(SIZES))
    runs = pick_freeze(MODELS[name], size, rng, str(rng.choice(DESIGNS)))
    first, total = estimate(str(rng.choice(ESTIMATORS)), *runs, variance_from=int(rng.integers(4)))
    return check_sobol(problem_of(name), first, total, samples=size)
