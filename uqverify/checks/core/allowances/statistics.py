"""Allowances for statistics. One that is not finite cannot be judged."""

from collections.abc import Sequence

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.tolerances import TINY, Uncertain

Moments = dict[int, Uncertain]
"""The mean under 1, and central moments under 2, 3 and 4."""


def weighted(values: Uncertain, weights: Floats, slack: float) -> dict[str, float]:
    return _standardised(_moments(values, weights, slack))


def additive(centre: Uncertain, slices: Sequence[tuple[Uncertain, Floats]], slack: float) -> dict[str, float]:
    """For `centre` plus independent slices, each less `centre`."""
    parts = [
        _moments(
            Uncertain(f.value - centre.value, f.error + centre.error + slack * abs(centre.value)), w, slack
        )
        for f, w in slices
    ]
    total = {n: Uncertain(*map(sum, zip(*(part[n] for part in parts), strict=True))) for n in (1, 2, 3, 4)}
    variance, error = total[2]
    crossed = 3 * (variance**2 - sum(part[2].value ** 2 for part in parts))
    total[4] = Uncertain(total[4].value + crossed, total[4].error + 6 * (variance + error) * error)
    total[1] = Uncertain(total[1].value, total[1].error + centre.error)
    return _standardised(total)


def parseval(terms: Uncertain) -> dict[str, float]:
    """For an expansion's own mean and variance."""
    size, error = abs(terms.value[1:]), terms.error[1:]
    return {"mean": float(terms.error[0]), "variance": float(np.sum((2 * size + error) * error + TINY))}


def _moments(values: Uncertain, weights: Floats, slack: float) -> Moments:
    sizes = abs(weights)
    weight_errors = slack * sizes + TINY
    mean = np.sum(weights * values.value)
    mean_error = np.sum(sizes * values.error + weight_errors * (abs(values.value) + values.error))
    shift, deviations = values.error + mean_error, values.value - mean
    reach = abs(deviations) + shift
    return {1: Uncertain(mean, mean_error)} | {
        n: Uncertain(
            np.sum(weights * deviations**n),
            np.sum(sizes * n * shift * reach ** (n - 1) + weight_errors * reach**n + TINY),
        )
        for n in (2, 3, 4)
    }


def _standardised(moments: Moments) -> dict[str, float]:
    variance, slack = moments[2]

    def shape(n: int) -> float:
        size, power = abs(moments[n].value), np.float64(n / 2)
        return float(
            (size + moments[n].error) / max(variance - slack, 0.0) ** power - size / abs(variance) ** power
        )

    return {
        "mean": float(moments[1].error),
        "variance": float(slack),
        "skewness": shape(3),
        "kurtosis": shape(4),
    }
