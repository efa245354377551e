"""The correlation of two laws under a normal copula, where a quantile function has kinks, jumps or a heavy tail.

With x = sum of a_k h_k(u) and y = sum of b_k h_k(v) in orthonormal Hermite polynomials, Mehler's formula gives the
covariance as the sum of a_k b_k r^k over k >= 1, where r is the correlation of u and v. So only integrals in one
variable are needed, and their panels can end at the kinks.
Source: Lancaster, "Some properties of the bivariate normal distribution considered in the form of a contingency
table", Biometrika 44 (1957).
"""

from functools import lru_cache

import numpy as np
from flint import arb

from uqverify.arithmetic.balls import settle
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numbers import lift_ball
from uqverify.arithmetic.value import to_float
from uqverify.model.laws.base import Law

_TERMS = 1000
_ENDS = np.linspace(-37, 37, 741)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_HALVINGS, _MOST_PANELS, _TOLERANCE = 40, 5_000, 1e-13


def mehler_correlation(a: Law, b: Law, normal: float) -> float:
    """The terms after the last are taken to fall as r^k from their sum at r = 1 or -1, which is integrated."""
    terms, side = _coefficients(a) * _coefficients(b), 1 if normal >= 0 else -1
    degrees = np.arange(1, _TERMS + 1)
    rest = _extreme_correlation(a, b, side) - terms @ float(side) ** degrees
    return float(terms @ normal**degrees + rest * abs(normal) ** (_TERMS + 1))


@lru_cache(maxsize=64)
def _mean_and_std(law: Law) -> tuple[float, float]:
    """From the exact moments, since a rule would miss the part of the variance that lies far out."""

    def compute() -> list[arb]:
        _, mean, square = map(arb, law.moments(2, lift_ball))
        return [mean, (square - mean * mean).sqrt()]

    mean, std = settle(compute, 64)
    return float(mean), float(std)


def _standardised(law: Law, u: Floats) -> Floats:
    """The law's standardised quantiles, times the square root of the normal density."""
    mean, std = _mean_and_std(law)
    return np.asarray((law.from_normal(u) - mean) / std * _root_density(u))


def _root_density(u: Floats) -> Floats:
    return np.asarray(np.exp(-u * u / 4) / (2 * np.pi) ** 0.25)


def _rule(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights, in a row for each panel."""
    half = (high - low)[:, None] / 2
    return low[:, None] + half * (1 + _NODES), half * _WEIGHTS


@lru_cache(maxsize=64)
def _panel_ends(law: Law) -> Floats:
    """They include the scores of the kinks. A panel is halved until that no longer changes its integral."""

    def integral(low: Floats, high: Floats) -> Floats:
        u, weights = _rule(low, high)
        return np.asarray(np.sum(weights * _standardised(law, u) * _root_density(u), axis=1))

    kinks = law.to_normal(np.array([*map(to_float, law.kinks)], dtype=float))
    ends = np.union1d(_ENDS, kinks[np.abs(kinks) < _ENDS[-1]])
    low, high = ends[:-1], ends[1:]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        rough = np.abs(integral(low, middle) + integral(middle, high) - integral(low, high)) > _TOLERANCE
        if not rough.any() or len(ends) > _MOST_PANELS:
            break
        ends = np.union1d(ends, middle[rough])
        low, high = np.append(low[rough], middle[rough]), np.append(middle[rough], high[rough])
    return np.asarray(ends)


@lru_cache(maxsize=64)
def _coefficients(law: Law) -> Floats:
    """a_1, a_2, ... of the standardised law. The recurrence runs on Hermite functions, which stay bounded."""
    ends = _panel_ends(law)
    u, weights = (part.ravel() for part in _rule(ends[:-1], ends[1:]))
    weighted, found = weights * _standardised(law, u), np.empty(_TERMS)
    older, current = np.zeros_like(u), _root_density(u)
    for k in range(_TERMS):
        older, current = current, (u * current - np.sqrt(k) * older) / np.sqrt(k + 1)
        found[k] = weighted @ current
    return found


@lru_cache(maxsize=64)
def _extreme_correlation(a: Law, b: Law, side: int) -> float:
    """That of the two quantiles at u and at side * u."""
    ends = np.union1d(_panel_ends(a), side * _panel_ends(b))
    u, weights = _rule(ends[:-1], ends[1:])
    return float(np.sum(weights * _standardised(a, u) * _standardised(b, side * u)))
