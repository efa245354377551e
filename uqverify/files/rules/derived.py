"""Whether a column of a table was computed from its nodes and weights, as printed tables often add one."""

from collections.abc import Callable

import numpy as np

from uqverify.arithmetic.floats import Floats

_FUNCTIONS: tuple[Callable[[Floats, Floats], Floats], ...] = (
    # The weights for an integrand that still holds the weight function.
    lambda x, w: w * np.exp(x),
    lambda x, w: w * np.exp(x**2),
    lambda x, w: w * np.exp(x**2 / 2),
    lambda x, w: w * np.sqrt(1 - x**2),
    lambda x, w: w / np.sqrt(1 - x**2),
    # The terms of low moments.
    lambda x, w: w * x,
    lambda x, w: w * x**2,
    lambda x, w: w * x**3,
    lambda x, w: w * x**4,
    lambda x, w: w / x,
    # Other forms of the weights.
    lambda x, w: np.cumsum(w),
    lambda x, w: np.log(w),
    lambda x, w: np.sqrt(w),
    lambda x, w: w**2,
    lambda x, w: 1 / w,
    lambda x, w: 1 / w**2,
    # Other forms of the nodes.
    lambda x, w: np.arccos(x),
    lambda x, w: np.exp(x),
    lambda x, w: x**2,
)

# Four printed digits agree this well. The few rows that may disagree hold a typo, or have lost their digits.
_AGREEMENT = 2e-3
_SHARE_THAT_MAY_DISAGREE = 1 / 3
_FEWEST_VALUES = 3
_MOST_ROWS = 2_000


def is_known_function(column: Floats, x: Floats, w: Floats) -> bool:
    """Whether the column is a multiple of one of the usual functions of the nodes `x` and the weights `w`."""
    if len(column) > _MOST_ROWS:
        return False
    with np.errstate(all="ignore"):
        return any(_equals(column, f) or is_multiple(column, f) for f in (f(x, w) for f in _FUNCTIONS))


def is_multiple(column: Floats, other: Floats) -> bool:
    with np.errstate(all="ignore"):
        ratios = column / other
        ratios = ratios[np.isfinite(ratios) & (ratios != 0)]
        if not len(ratios):
            return False
        return _agrees(column, np.median(ratios) * other, _FEWEST_VALUES - 1)


def is_affine_image(column: Floats, x: Floats) -> bool:
    """Whether the column is a + b x, for some b other than 0."""
    with np.errstate(all="ignore"):
        slopes = np.diff(column) / np.diff(x)
        slopes = slopes[np.isfinite(slopes)]
        if not len(slopes) or not (slope := np.median(slopes)):
            return False
        centred = column - np.median(column - slope * x)
        # A large shift would hide any disagreement, so the columns are compared without it.
        return _agrees(centred, slope * x, _FEWEST_VALUES, floor=_AGREEMENT * np.ptp(column) / 10)


def _equals(column: Floats, other: Floats) -> bool:
    return _agrees(column, other, 1)


def _agrees(column: Floats, other: Floats, fewest_values: int, floor: float = 0.0) -> bool:
    """Agreement counts only if it is seen at enough different values. At 0 and 1, many functions agree."""
    close = np.abs(column - other) <= _AGREEMENT * np.abs(column) + floor
    if np.mean(~close) > _SHARE_THAT_MAY_DISAGREE:
        return False
    values = set(np.abs(column[close]).tolist()) - {0.0, 1.0} if not floor else set(column[close].tolist())
    return len(values) >= fewest_values
