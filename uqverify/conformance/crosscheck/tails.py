"""Probabilities, quantiles and Nataf's correlation, from a family's plain density, at gmpy2's working precision."""

import json
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr

from uqverify.checks.core.tolerances import CROSSCHECK_STEP
from uqverify.checks.protocol.requests import Spec
from uqverify.conformance.crosscheck.discretisation import (
    BITS,
    Point,
    density_points,
    plain_density,
    weighted_points,
)
from uqverify.conformance.crosscheck.gauss import gauss, orthonormal, recurrence
from uqverify.model.laws.auditing import PlainDensity

_STEPS = [2.0**-k for k in range(2, 13)]
_NEWTON_STEPS = 60
_HERMITE_NODES = 44
# The sums over an endless list of masses reach as far as this moment needs, which is far below 1e-100.
_DISCRETE_DEGREE = 150
_STANDARD_NORMAL = {"family": "normal", "mean": 0.0, "std": 1.0}


def _settled(density: PlainDensity) -> list[Point]:
    """Points that integrate the density. Each halving of the step doubles the digits that are right."""
    coarser = None
    for step in _STEPS:
        points = [(x, weight * step) for x, weight in density_points(density, 0, step)]
        mass = _mass(points)
        if coarser is not None and abs(mass - coarser) <= CROSSCHECK_STEP * mass:
            return points
        coarser = mass
    raise ArithmeticError("the integration did not settle")


def _mass(points: list[Point]) -> Any:
    return sum((weight for _, weight in points), mpfr(0))


class _Law:
    """A law's weighted points in rising order, with their total mass and their median."""

    def __init__(self, given: Spec) -> None:
        density = plain_density(given)
        self.density = density if isinstance(density, PlainDensity) else None
        points = _settled(self.density) if self.density else weighted_points(given, _DISCRETE_DEGREE, 1)
        self.points, self.mass = sorted(points), _mass(points)
        self.median = next(x for x, beyond in self.inwards(False) if beyond >= 0.5)

    def inwards(self, upper: bool) -> Iterator[Point]:
        """The points from one end, each with the share of the mass up to it and on it."""
        points = self.points[::-1] if upper else self.points
        shares = accumulate(weight / self.mass for _, weight in points)
        return zip((x for x, _ in points), shares, strict=True)

    def tail(self, x: Any, upper: bool) -> Any:
        if self.density is None:
            return _mass([point for point in self.points if (point[0] > x) == upper]) / self.mass
        if (x > self.median) != upper:
            return 1 - self.tail(x, not upper)
        ends = [end for end in self.density.ends if (end > x if upper else end < x)]
        part = self.density._replace(ends=[x, *ends] if upper else [*ends, x])
        return _mass(_settled(part)) / self.mass

    def quantile(self, p: Any, upper: bool) -> Any:
        if self.density is None:
            return next(x for x, share in self.inwards(upper) if (share > p if upper else share >= p))
        if p > 0.5:
            return self.quantile(1 - p, not upper)
        end, outwards = mpfr(self.density.ends[-1 if upper else 0]), 1 if upper else -1
        # Newton's method on the tail's logarithm converges from the outer side.
        outer = [x for x, share in self.inwards(upper) if share < p]
        x = outer[-1] if outer else next(self.inwards(upper))[0]
        if gmpy2.is_finite(end) and abs(x - end) <= abs(end) * gmpy2.exp2(-BITS // 2):
            return end
        for _ in range(_NEWTON_STEPS):
            tail = self.tail(x, upper)
            excess = gmpy2.log(tail / p)
            step = excess * tail * self.mass / self.density.function(x)
            if gmpy2.is_finite(end):
                # Near an end, the tail is a power of the distance.
                x = end + (x - end) * gmpy2.exp(-step / abs(x - end))
            else:
                x += outwards * step
            if abs(excess) < CROSSCHECK_STEP:
                return x
        raise ArithmeticError("the quantile did not settle")


@lru_cache(maxsize=64)
def _law(law_as_json: str) -> _Law:
    return _Law(json.loads(law_as_json))


def tail(law: Spec, x: Any, upper: bool) -> Any:
    """P(X <= x) or, if `upper`, P(X > x)."""
    return _law(json.dumps(law)).tail(x, upper)


def quantile(law: Spec, p: Any, upper: bool) -> Any:
    """The value with the probability p below it or, if `upper`, above it."""
    return _law(json.dumps(law)).quantile(p, upper)


def from_normal(law: Spec, u: Any) -> Any:
    return quantile(law, gmpy2.erfc(abs(u) / gmpy2.sqrt(2)) / 2, u > 0)


@lru_cache(maxsize=64)
def _hermite_coefficients(law_as_json: str) -> Any:
    """Those of the standardised input from degree 1, as a function of a standard normal."""
    law, (u, weights) = json.loads(law_as_json), gauss(_STANDARD_NORMAL, _HERMITE_NODES)
    x = np.array([from_normal(law, score) for score in u], dtype=object)
    _, (std,) = recurrence(law, 1)
    return orthonormal(_STANDARD_NORMAL, _HERMITE_NODES - 1, u)[1:] @ (weights * x) / std


def normal_correlation(laws: list[Spec], correlation: Any) -> Any:
    """By bisection on Mehler's series, whose term k is the product of the two coefficients and r^k."""
    first, second = (_hermite_coefficients(json.dumps(law)) for law in laws)
    low, high = mpfr(-1), mpfr(1)
    for _ in range(60):
        r = (low + high) / 2
        if sum(term * r**k for k, term in enumerate(first * second, 1)) < correlation:
            low = r
        else:
            high = r
    return low
