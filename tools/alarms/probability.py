"""The share of hits in correct samples against `check_probability(samples=)`."""

from functools import cache

import numpy as np

from tools.alarms._laws import MODELS, SIZES, problem
from uqverify import check_probability
from uqverify.checks.core.verdict import Judged

_SHARES = (1e-4, 0.01, 0.3, 0.5, 0.95, 0.999)


@cache
def _level(model: int, share: float) -> float:
    """A level that has about that probability."""
    values = MODELS[model].draw(np.random.default_rng(0), 20_000)
    return float(f"{np.quantile(values, share, method='lower'):.10g}")


def trial(rng: np.random.Generator) -> Judged:
    model, size = int(rng.integers(len(MODELS))), int(rng.choice(SIZES))
    level = _level(model, float(rng.choice(_SHARES)))
    share = float(np.mean(MODELS[model].draw(rng, size) <= level))
    printed = str(rng.choice([repr(share), f"{share:.4e}", f"{share:.6f}"]))
    return check_probability(problem(model), level, printed, samples=size)
