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
    lambda x, w: np.arcsin(x),
    lambda x, w: np.exp(x),
    lambda x, w: x**2,
)

# Four printed digits agree this well. The few rows that may disagree hold a typo, or have lost their digits.
_AGREEMENT = 2e-3
_SHARE_THAT_MAY_DISAGREE = 1 / 3
_MOST_ROWS = 2_000


def is_known_function(column: Floats, x: Floats, w: Floats) -> bool:
    """Whether the column is one of the usual functions of the nodes `x` and the weights `w`, or a multiple of one."""
    if len(column) > _MOST_ROWS:
        return False
    with np.errstate(all="ignore"):
        functions = np.array([function(x, w) for function in _FUNCTIONS])
        # One value that agrees is evidence if no factor was fitted to it.
        return _one_agrees(column, functions, 1) or _one_agrees(column, _scaled_to(column, functions), 3)


def is_multiple(column: Floats, other: Floats) -> bool:
    with np.errstate(all="ignore"):
        return _one_agrees(column, _scaled_to(column, other[None]), 2)


def is_affine_image(column: Floats, x: Floats) -> bool:
    """Whether the column is a + b x, for some b other than 0. Any two values are, so it takes three."""
    with np.errstate(all="ignore"):
        (slope,) = _median_ratios(np.diff(column), np.diff(x)[None])
        shifts = column - slope * x
        close = np.abs(shifts - np.median(shifts)) <= _AGREEMENT * np.ptp(column)
    return bool(np.mean(~close) <= _SHARE_THAT_MAY_DISAGREE and len(np.unique(column[close])) > 2)


def _scaled_to(column: Floats, candidates: Floats) -> Floats:
    return np.asarray(_median_ratios(column, candidates)[:, None] * candidates)


def _median_ratios(column: Floats, candidates: Floats) -> Floats:
    """For each row of `candidates`, the median of the ratios that are finite and not 0; NaN if there is none."""
    ratios = np.column_stack([column / candidates, np.full(len(candidates), np.nan)])
    usable = np.isfinite(ratios) & (ratios != 0)
    ordered = np.sort(np.where(usable, ratios, np.nan), axis=1)
    return np.asarray(ordered[np.arange(len(ordered)), usable.sum(axis=1) // 2])


def _one_agrees(column: Floats, candidates: Floats, fewest_values: int) -> bool:
    """Whether a row of `candidates` agrees with the column at enough values. At 0 and 1, many functions agree."""
    close = np.abs(column - candidates) <= _AGREEMENT * np.abs(column)
    mostly = close[np.mean(~close, axis=1) <= _SHARE_THAT_MAY_DISAGREE]
    return any(len(set(np.abs(column[rows]).tolist()) - {0.0, 1.0}) >= fewest_values for rows in mostly)
