"""What the statistics should be, as doubles, and the sizes against which their errors count."""

import math
from collections.abc import Mapping
from typing import Any

from flint import arb, ctx

from uqverify import limits
from uqverify.arithmetic.numbers import Lift
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.checks.alternatives import grid_options
from uqverify.checks.assessment import Truth
from uqverify.checks.core.tolerances import DEGRADED
from uqverify.checks.enclosure import enclosed_statistics
from uqverify.exact.evaluation import in_balls
from uqverify.exact.moments import STATISTICS
from uqverify.exact.oracle import TRUTH, Oracle, Scheme
from uqverify.exact.polynomial import Polynomial, as_polynomial
from uqverify.exact.truth import exact_moments
from uqverify.model.problem import Problem
from uqverify.propagators import propagate
from uqverify.propagators.estimate import Estimate

Statistics = dict[str, float]


def natural_units(expected: Mapping[str, float]) -> Statistics:
    """For each statistic, the size against which its error counts if its own value is smaller.

    A mean counts against the std, and skewness and kurtosis against 1. A std of zero counts against the mean,
    and a variance of zero likewise: it has lost digits if its root has.
    """
    mean, variance = abs(expected["mean"]), abs(expected["variance"])
    units = {"mean": 0.0, "variance": 0.0, "std": 0.0, "skewness": 1.0, "kurtosis": 1.0}
    # A variance may overflow where its std does not, and a negative one has no std.
    for std in (expected.get("std", math.nan), math.sqrt(variance)):
        if 0 < std < math.inf:
            return units | {"mean": std}
    if variance == 0 and math.isfinite(mean):
        return units | {"variance": DEGRADED * mean * mean, "std": mean}
    return units


def as_doubles(values: Mapping[str, Value]) -> Statistics:
    return {name: float(value) for name, value in values.items()}


def statistics_of(estimate: Estimate) -> Statistics:
    return {name: getattr(estimate, name) for name in STATISTICS}


def polynomial_statistics(polynomial: Polynomial, scheme: Scheme) -> Statistics:
    """The oracle's prediction, in balls, which is much quicker than its closed forms."""

    def moments(lift: Lift) -> dict[int, Any]:
        found = Oracle(polynomial, lift).moments(4, scheme)
        return dict(enumerate([found.raw[1], *found.central[2:]]))

    with ctx.workprec(128):
        mean, variance, third, fourth = map(arb, in_balls(moments, DIGITS).values())
        if variance.contains(0):
            variance = arb(0)
        balls = mean, variance, variance.sqrt(), third / variance**1.5, fourth / variance**2
    return dict(zip(STATISTICS, map(float, balls), strict=True))


def by_oracle(problem: Problem, scheme: Scheme) -> Statistics:
    """What a correct implementation of the scheme gives. This shares no code with our propagators."""
    if scheme == TRUTH:
        return as_doubles(Truth(exact_moments(problem)).targets)
    if polynomial := as_polynomial(problem):
        return polynomial_statistics(polynomial, scheme)
    return as_doubles(enclosed_statistics(problem, scheme))


def by_propagator(problem: Problem, scheme: Scheme) -> Statistics:
    """The same in float64, which is quick enough to search hundreds of grids with."""
    if scheme == TRUTH:
        return by_oracle(problem, scheme)
    if scheme.nodes is None:
        method = "sparse"
    elif scheme.reduced:
        method = "udr"
    else:
        limits.require("points", math.prod(scheme.nodes), "the number of points in the grid")
        method = "pce" if scheme.basis else "ffni"
    return statistics_of(propagate(problem, method, levels=(), **grid_options(scheme)))
