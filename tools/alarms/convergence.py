"""Tables of correct samples against `check_convergence`: replicates, or a running statistic."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tools.alarms._laws import MODELS, problem
from uqverify import check_convergence
from uqverify.checks.core.verdict import Judged

_SIZES = (10, 100, 1_000)
_STATISTICS: dict[str, Callable[[Any], Any]] = {"mean": np.mean, "variance": np.var, "std": np.std}


def trial(rng: np.random.Generator) -> Judged:
    model, name = int(rng.integers(len(MODELS))), str(rng.choice(list(_STATISTICS)))
    rows = []
    for _ in range(int(rng.choice([1, 4]))):
        values = MODELS[model].draw(rng, _SIZES[-1])
        rows += [(size, float(_STATISTICS[name](values[:size]))) for size in _SIZES]
    return check_convergence(problem(model), rows, name, "mc")
