"""Moments of weighted values, and their labels."""

import math

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value
from uqverify.exact.moments import Key, keys_of
from uqverify.exact.numeric.rules import Approximation

SPREAD = ("spread", 1)
"""The mean absolute deviation, which is finite whenever the mean is."""

UNREACHED = (
    "it cannot be estimated: too much of it may lie in a tail or on a spike that float64 points do not reach"
)

_ROUNDING = 3e-14
# By these factors, subset simulation may be short of what it sizes.
_ROUGH, _VERY_ROUGH = 3, 10
# An input that rounds to the end of its support can make a response infinite where it has little weight.
_NEGLIGIBLE, _WEIGHTLESS = 1e-4, 1e-25
_UNSETTLED = 0.01
_POWERS: dict[Key, int] = {"std": 1, "skewness": 0, "kurtosis": 0}


def finite(values: Floats, weights: Floats, drop: bool = False) -> Floats:
    """Values that float64 cannot hold are taken as the largest that it can or, with `drop`, as 0.

    The two differ by about what those points add. If they have much weight, all is nan.
    """
    bad = ~np.isfinite(values)
    if not bad.any():
        return values
    share, rest = np.sum(bad * weights) / np.sum(weights), values[~bad & (weights > _WEIGHTLESS)]
    largest = 0.0 if drop or share < _WEIGHTLESS or not len(rest) else rest[np.argmax(abs(rest))]
    return np.where(bad, np.nan if share > _NEGLIGIBLE else largest, values)


def weighted_moments(values: Floats, weights: Floats, order: int, offset: float = 0.0) -> dict[Key, float]:
    """The moments of `values` + `offset`."""
    with np.errstate(all="ignore"):
        values, weights = finite(values, weights).ravel(), weights.ravel() / np.sum(weights)
        mean = np.sum(weights * values)
        deviations = values - mean
        found: dict[Key, float] = {"mean": mean + offset, SPREAD: np.sum(weights * abs(deviations))}
        raw, central = weights, weights
        if offset:
            values = values + offset
        for n in range(1, max(order, 4) + 1):
            raw, central = raw * values, central * deviations
            found["raw", n], found["central", n] = np.sum(raw), np.sum(central)
        found["variance"], found["std"] = found["central", 2], np.sqrt(found["central", 2])
        found["skewness"] = found["central", 3] / found["std"] ** 3
        found["kurtosis"] = found["central", 4] / found["std"] ** 4
    return found


def widened(figures: dict[Key, Approximation], missed: Floats) -> dict[Key, Approximation]:
    """With errors that allow for `missed`, the rough parts of E|f - mean|^n, n = 1, 2, ..., that no point reached.

    An error is infinite where such a part may outweigh the figure itself.
    """
    value = {key: np.float64(figure.value) for key, figure in figures.items()}
    mean, std = abs(value["mean"]), value["std"]
    absolute = [0.0]
    extra: dict[Key, float] = {}
    for n, part in enumerate(missed, start=1):
        size = max(abs(value["central", n]), value[SPREAD] ** n)
        # The larger the part, the deeper the search that sized it, and the rougher its result.
        allowed = part * (_ROUGH if part < size / 10 else _VERY_ROUGH)
        absolute.append(math.inf if allowed > max(size, abs(value["raw", n])) else allowed)
        extra["raw", n] = sum(math.comb(n, j) * mean ** (n - j) * absolute[j] for j in range(1, n + 1))
        extra["central", n] = absolute[n] + n * absolute[1] * abs(value.get(("central", n - 1), 0.0))
    extra["mean"] = extra["raw", 1]
    if len(missed) >= 2:
        extra["variance"] = variance = extra["central", 2]
        extra["std"] = min(np.sqrt(variance), variance / std) if variance else 0.0
        for name, n in (("skewness", 3), ("kurtosis", 4)):
            if n <= len(missed) and std > 0:
                extra[name] = extra["central", n] / std**n + n / 2 * abs(value[name]) * variance / std**2
    return {key: Approximation(f.value, f.error + float(extra.get(key, 0.0))) for key, f in figures.items()}


def labelled(
    figures: dict[Key, Approximation], orders: range, proved_below: float, offset: float = 0.0
) -> dict[Key, Value]:
    """Estimates of those orders. One whose existence is open says so, or is withheld if the rules disagree."""
    mean, spread = abs(figures["mean"].value - offset), figures[SPREAD].value
    values: dict[Key, Value] = {}
    settled = True
    for n in orders:
        doubt = None if n < proved_below else "it could not be decided whether this moment exists"
        for key in keys_of(n):
            value, error = figures[key]
            # The power of the response's unit that this figure has.
            power = _POWERS.get(key, n)
            # Near the order at which a pole diverges, every rule converges slowly, and they differ by too little.
            error *= 2 / (1 - n / proved_below) if n < proved_below < math.inf else 1
            with np.errstate(all="ignore"):
                unit = max(abs(value), float(np.float64(spread) ** power))
                # Deviations lose digits to the mean.
                rounding = (
                    _ROUNDING * n * unit * (1 + (mean / np.float64(spread or mean or 1) if n > 1 else 0))
                )
            settled &= not doubt or error <= _UNSETTLED * unit + rounding
            if not math.isfinite(mean):
                values[key] = Value.undefined("it cannot be estimated: in float64 the response is not finite")
            elif not settled:
                values[key] = Value.undefined(f"{doubt}, and two numerical routes disagree on it")
            elif power == 0 and spread <= _ROUNDING * mean:
                values[key] = Value.undefined("the variance cannot be told from zero")
            elif math.isfinite(value) and not math.isfinite(error):
                values[key] = Value.undefined(UNREACHED)
            else:
                values[key] = Value.estimate(float(value), float(error + rounding), doubt)
    return values
