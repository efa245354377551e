"""Quantiles in float64 for a law that has only its CDF in closed form."""

from collections.abc import Callable

import numpy as np

from uqverify.arithmetic.floats import Floats

_SCORES = np.concatenate([np.arange(-38, -8, 0.25), np.arange(-8, 8, 1 / 128), np.arange(8, 38.1, 0.25)])
_SECANT_STEPS = 12
_ROUNDING = 4 * np.finfo(float).eps
_MAGNITUDE = np.int64(2**63 - 1)


class Inverse:
    """The least x at which a rising `score` reaches u, between two ends that may be infinite.

    A table brackets each root. Secant steps find most of them, and bisection the rest, such as those beside a
    gap in the support.
    """

    def __init__(self, score: Callable[[Floats], Floats], lower: float, upper: float) -> None:
        self._score = score
        roots = self._bisect(_SCORES, np.full(len(_SCORES), lower), np.full(len(_SCORES), upper))
        self._x = np.concatenate([[lower], roots, [upper]])
        self._u = np.maximum.accumulate(np.concatenate([[-np.inf], score(roots), [np.inf]]))

    def __call__(self, u: Floats) -> Floats:
        wanted = np.asarray(u, dtype=float).ravel()
        cell = np.clip(np.searchsorted(self._u, wanted), 1, len(self._u) - 1)
        low, high = self._x[cell - 1], self._x[cell]
        x = np.where(wanted < 0, low, high)
        x[np.isnan(wanted)] = np.nan
        rows = np.flatnonzero(np.isfinite(wanted))
        x[rows] = high[rows]
        rows = rows[np.nextafter(low[rows], np.inf) < high[rows]]
        old, new = low[rows], high[rows]
        old_miss, new_miss = (self._u[cell[rows] - step] - wanted[rows] for step in (1, 0))
        with np.errstate(all="ignore"):
            for _ in range(_SECANT_STEPS):
                guess = _extrapolated(old, new, new_miss / (old_miss - new_miss))
                inside = (low[rows] <= guess) & (guess <= high[rows])
                guess = np.where(inside, guess, _halfway(low[rows], high[rows]))
                miss = self._score(guess) - wanted[rows]
                low[rows], high[rows] = (
                    np.where(miss < 0, guess, low[rows]),
                    np.where(miss < 0, high[rows], guess),
                )
                x[rows] = guess
                left = ~(np.abs(miss) <= _ROUNDING * np.maximum(np.abs(wanted[rows]), 1))
                left &= ~(inside & (np.abs(guess - new) <= _ROUNDING * np.abs(guess)))
                rows, old, old_miss, new, new_miss = (a[left] for a in (rows, new, new_miss, guess, miss))
                if not len(rows):
                    return x.reshape(np.shape(u))
        x[rows] = self._bisect(wanted[rows], low[rows], high[rows])
        return x.reshape(np.shape(u))

    def _bisect(self, wanted: Floats, low: Floats, high: Floats) -> Floats:
        """Each step halves the number of floats between the bounds, so 64 steps end at neighbours."""
        low, high, rows = low.copy(), high.copy(), np.arange(len(wanted))
        while True:
            middle = _halfway(low[rows], high[rows])
            apart = middle != low[rows]
            rows, middle = rows[apart], middle[apart]
            if not len(rows):
                return high
            short = self._score(middle) < wanted[rows]
            low[rows[short]], high[rows[~short]] = middle[short], middle[~short]


def _extrapolated(old: Floats, new: Floats, steps: Floats) -> Floats:
    """So many more steps like the last. Points that differ much in size are followed in their logarithms."""
    ratio = new / old
    geometric = (ratio > 0) & (np.abs(np.log(ratio)) > 0.1)
    return np.asarray(np.where(geometric, new * ratio**steps, new + steps * (new - old)))


def _halfway(low: Floats, high: Floats) -> Floats:
    """The float with as many others between it and either bound. A float's bits rise with its size."""

    def flipped(bits: np.ndarray) -> np.ndarray:
        return np.where(bits < 0, bits ^ _MAGNITUDE, bits)

    a, b = flipped(low.view(np.int64)), flipped(high.view(np.int64))
    return flipped((a >> 1) + (b >> 1) + (a & b & 1)).view(np.float64)
