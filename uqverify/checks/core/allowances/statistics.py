"""The rounding in statistics, from that of the values and weights. One that is not finite cannot be judged.

`slack` is the relative error of each weight and each sum.
"""

from collections.abc import Sequence

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.tolerances import TINY, Uncertain

Moments = dict[int, Uncertain]
"""The mean under 1, and central moments under 2, 3 and 4."""


def weighted(
    values: Uncertain, weights: Floats, slack: float, printing: Floats | float = 0.0
) -> dict[str, float]:
    """For weighted sums of the values' powers. `printing` is the error of the weights' digits."""
    return _standardised(_moments(values, weights, slack, printing))


def additive(centre: Uncertain, slices: Sequence[tuple[Uncertain, Floats]], slack: float) -> dict[str, float]:
    """For `centre` plus independent slices, each less `centre`, as in univariate dimension reduction."""
    parts = []
    for values, weights in slices:
        errors = values.error + centre.error + slack * abs(centre.value)
        parts.append(_moments(Uncertain(values.value - centre.value, errors), weights, slack))
    total = {}
    for order in (1, 2, 3, 4):
        terms = [part[order] for part in parts]
        total[order] = Uncertain(sum(term.value for term in terms), sum(term.error for term in terms))
    # Moments of independent terms add up to order 3. The fourth also has the products of their variances.
    variance, error = total[2]
    crossed = 3 * (variance**2 - sum(part[2].value ** 2 for part in parts))
    total[4] = Uncertain(total[4].value + crossed, total[4].error + 6 * (variance + error) * error)
    total[1] = Uncertain(total[1].value, total[1].error + centre.error)
    return _standardised(total)


def parseval(terms: Uncertain) -> dict[str, float]:
    """For an expansion's own mean and variance."""
    size, error = abs(terms.value[1:]), terms.error[1:]
    return {"mean": float(terms.error[0]), "variance": float(np.sum((2 * size + error) * error + TINY))}


def _moments(values: Uncertain, weights: Floats, slack: float, printing: Floats | float = 0.0) -> Moments:
    sizes = abs(weights)
    weight_errors = slack * sizes + printing + TINY
    mean = np.sum(weights * values.value)
    mean_error = np.sum(sizes * values.error + weight_errors * (abs(values.value) + values.error))
    shift, deviations = values.error + mean_error, values.value - mean
    reach = abs(deviations) + shift
    moments = {1: Uncertain(mean, mean_error)}
    for n in (2, 3, 4):
        # By the mean value theorem, a deviation that moves by `shift` moves its power by n shift reach^(n - 1).
        errors = sizes * n * shift * reach ** (n - 1) + weight_errors * reach**n + TINY
        moments[n] = Uncertain(np.sum(weights * deviations**n), np.sum(errors))
    return moments


def _standardised(moments: Moments) -> dict[str, float]:
    variance, variance_error = moments[2]
    allowances = {"mean": float(moments[1].error), "variance": float(variance_error)}
    for name, n in (("skewness", 3), ("kurtosis", 4)):
        size, power = abs(moments[n].value), np.float64(n / 2)
        largest = (size + moments[n].error) / max(variance - variance_error, 0.0) ** power
        allowances[name] = float(largest - size / abs(variance) ** power)
    return allowances
