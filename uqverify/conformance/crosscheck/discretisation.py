"""A law as many weighted points, by the trapezoid rule after a double-exponential change of variable.

It reads only the plain density that the family gives for the audit, and none of the family's moments.
Source: Takahasi and Mori, "Double exponential formulas for numerical integration", Publ. RIMS 9 (1974).
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import count, pairwise
from typing import Any

import gmpy2
from gmpy2 import cosh, exp, mpfr, sinh

from uqverify.checks.protocol.requests import Spec, audit_cases, parameters_of
from uqverify.model.laws.auditing import PlainDensity, PlainMasses

BITS = 240

Point = tuple[Any, Any]
"""A value of x, and its weight up to a common factor."""

Substitution = Callable[[Any], tuple[Any, Any, Any]]
"""From t to an origin, the distance of x from that origin, and dx/dt."""

_INTERVAL_REACH = 7
"""At this t, x is within 1e-700 of an end, so even a strong singularity leaves nothing beyond."""
_MOST_POINTS = 1_000_000


def plain_density(law: Spec) -> PlainDensity | PlainMasses:
    """The law's density or masses. Each parameter is the decimal that the request shows."""

    def number(value: Any) -> Any:
        if isinstance(value, list):
            return [*map(number, value)]
        return mpfr(repr(value))

    cases, given = audit_cases(law["family"]), parameters_of(law)
    return cases.density(**{key: x if key in cases.integers else number(x) for key, x in given.items()})


def weighted_points(law: Spec, degree: int, step: float) -> list[Point]:
    """Points that integrate polynomials up to `degree`, the better the smaller the trapezoid rule's `step`."""
    density = plain_density(law)
    if not isinstance(density, PlainDensity):
        masses = ((mpfr(x), mass) for x, mass in density)
        return list(masses) if isinstance(density, list) else list(_until_negligible(masses, degree))
    return density_points(density, degree, step)


def density_points(density: PlainDensity, degree: int, step: float) -> list[Point]:
    """The same for a density. Times the step, the weights sum to its integral between its ends."""
    points: list[Point] = []
    for lower, upper in pairwise(map(mpfr, density.ends)):
        if gmpy2.is_infinite(lower) or gmpy2.is_infinite(upper):
            substitution = _unbounded(lower, upper, density)
            for steps in (count(0), count(-1, -1)):
                outwards = (_point(density, substitution, mpfr(k) * step) for k in steps)
                points += _until_negligible(outwards, degree)
        elif lower < upper:
            substitution, last = _tanh_sinh(lower, upper), int(_INTERVAL_REACH / step)
            points += (_point(density, substitution, mpfr(k) * step) for k in range(-last, last))
    return points


def _tanh_sinh(lower: Any, upper: Any) -> Substitution:
    def substitution(t: Any) -> tuple[Any, Any, Any]:
        share = 1 / (1 + exp(3 * sinh(abs(t))))
        distance = (upper - lower) * share
        slope = 3 * distance * (1 - share) * cosh(t)
        return (lower, distance, slope) if t < 0 else (upper, -distance, slope)

    return substitution


def _unbounded(lower: Any, upper: Any, density: PlainDensity) -> Substitution:
    """Both substitutions have t = 0 in the bulk of the law."""
    width = density.width
    if gmpy2.is_infinite(lower) and gmpy2.is_infinite(upper):
        # Nearly linear over eight widths, since the nodes of a large rule need close points there.
        return lambda t: (mpfr(density.centre), 8 * width * sinh(t / 8), width * cosh(t / 8))
    end, side = (lower, 1) if gmpy2.is_finite(lower) else (upper, -1)

    def half_line(t: Any) -> tuple[Any, Any, Any]:
        distance = width * exp(t + 1 - exp(-t))
        return end, side * distance, distance * (1 + exp(-t))

    return half_line


def _point(density: PlainDensity, substitution: Substitution, t: Any) -> Point:
    origin, distance, slope = substitution(t)
    # The density may be singular at the origin, so x gets the bits that it takes to keep the distance.
    cancelled = max(0, gmpy2.get_exp(origin) - gmpy2.get_exp(distance)) if origin else 0
    x = gmpy2.context(precision=BITS + cancelled).add(origin, distance)
    return +x, density.function(x) * slope


def _until_negligible(points: Iterable[Point], degree: int) -> Iterator[Point]:
    """The points of a tail, until neither their weight nor their share of the highest moment counts.

    A monic orthogonal polynomial's norm can be 2^degree times smaller than that moment. The margin allows for it.
    """
    negligible = gmpy2.exp2(-BITS - 2 * degree)
    start, largest_weight, largest_term = None, 0, 0
    for number, (x, weight) in enumerate(points):
        if start is None:
            start = x
        term = weight * abs(x - start) ** degree
        if number > _MOST_POINTS or not gmpy2.is_finite(term):
            raise ArithmeticError("the tail does not fall fast enough for that moment")
        largest_weight, largest_term = max(largest_weight, weight), max(largest_term, term)
        if weight < negligible * largest_weight and term <= negligible * largest_term:
            return
        yield x, weight
