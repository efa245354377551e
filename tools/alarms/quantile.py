"""NumPy's quantiles of correct samples, by each of its methods, against `check_quantile(samples=)`."""

from typing import Any

import numpy as np

from tools.alarms._laws import MODELS, SIZES, problem
from uqverify import check_quantile
from uqverify.checks.core.verdict import Judged

_PROBABILITIES = (1e-5, 0.05, 0.5, 0.99)
_METHODS: tuple[Any, ...] = (
    *("inverted_cdf", "averaged_inverted_cdf", "closest_observation", "interpolated_inverted_cdf", "hazen"),
    *("weibull", "linear", "median_unbiased", "normal_unbiased", "lower", "higher", "midpoint", "nearest"),
)


def trial(rng: np.random.Generator) -> Judged:
    model, size = int(rng.integers(len(MODELS))), int(rng.choice(SIZES))
    p, method = float(rng.choice(_PROBABILITIES)), _METHODS[rng.integers(len(_METHODS))]
    value = float(np.quantile(MODELS[model].draw(rng, size), p, method=method))
    printed = str(rng.choice([repr(value), f"{value:.4e}", f"{value:.10e}"]))
    return check_quantile(problem(model), p, printed, samples=size)
