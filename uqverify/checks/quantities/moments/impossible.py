"""Statistics that no law can have, whatever the problem."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from uqverify.checks.core.tolerances import DEGRADED, Uncertain
from uqverify.checks.core.verdict import Cause


class Contradiction(NamedTuple):
    """The statistics that cannot all be right, and why."""

    names: tuple[str, ...]
    cause: Cause


def contradictions(given: Mapping[str, Uncertain]) -> Iterator[Contradiction]:
    """Each statistic is taken anywhere within its error. Those of one statistic come before those of two.

    Every law has variance = std^2 >= 0 and kurtosis >= skewness^2 + 1, which is Pearson's inequality. A law of
    two points has equality there, so a violation that is no more than lost digits is not counted.
    """
    finite = {name: number for name, number in given.items() if math.isfinite(number.value)}
    variance, std, skewness, kurtosis = map(finite.get, ("variance", "std", "skewness", "kurtosis"))
    if variance and variance.value < 0:
        yield _impossible(
            ("variance",),
            "No law has a negative variance. It comes of cancellation in E[f^2] - E[f]^2, or of a rule with "
            "negative weights, such as a sparse grid.",
        )
    if std and std.value < 0:
        yield _impossible(
            ("std",), "No law has a negative std. Look for a factor that lacks its absolute value."
        )
    if kurtosis and _is_below(_largest(kurtosis), 1):
        yield _impossible(
            ("kurtosis",),
            f"No law has a kurtosis under 1, and yours is {kurtosis.value:.6g}. Is it the excess?",
        )
    elif kurtosis and skewness and _is_below(_largest(kurtosis), _least_square(skewness) + 1):
        yield _impossible(
            ("skewness", "kurtosis"),
            f"No law has both the skewness {skewness.value:.6g} and the kurtosis {kurtosis.value:.6g}: "
            f"a kurtosis is at least skewness^2 + 1, which is {skewness.value * skewness.value + 1:.6g}.",
        )
    if variance and std and min(variance.value, std.value) >= 0:
        too_small = _is_below(_largest(variance), _least_square(std))
        if too_small or _is_below(_largest(std) * _largest(std), variance.value - variance.error):
            yield _impossible(
                ("variance", "std"),
                f"No law has both the std {std.value:.6g} and the variance {variance.value:.6g}: "
                f"the square of that std is {std.value * std.value:.6g}.",
            )


def _impossible(names: tuple[str, ...], message: str) -> Contradiction:
    return Contradiction(names, Cause("impossible", message))


def _largest(number: Uncertain) -> float:
    return float(number.value + number.error)


def _least_square(number: Uncertain) -> float:
    least = max(float(abs(number.value) - number.error), 0.0)
    return least * least


def _is_below(value: float, bound: float) -> bool:
    return value < bound * (1 - DEGRADED)
