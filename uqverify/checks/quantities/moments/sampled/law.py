"""The range in which each statistic of N samples lies, but for the chance `FALSE_ALARM` for all of them together.

With Z the standardised response, every statistic is a function of the sample means of four polynomials in Z,
which are its terms of first order (its influence function):

    mean       Z
    variance   Z^2 - 1
    skewness   Z^3 - skewness - 3 Z - 3/2 skewness (Z^2 - 1)
    kurtosis   Z^4 - kurtosis - 4 skewness Z - 2 kurtosis (Z^2 - 1)

Each mean is bounded on each side by the best of Markov's and Bennett's inequalities, and the rest is algebra. So
nothing rests on a large N, or on a tail being light.

The bounds are those of N - 1 independent samples. That covers the variance of a Latin hypercube of N points
(Owen, SIAM J. Numer. Anal. 34, 1997), though the chance is proved only for independent samples.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import sympy
from flint import arb, arb_poly, ctx

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.allowances.chernoff import bennett_reach, positive_reach
from uqverify.checks.core.allowances.sampling import markov_reach
from uqverify.checks.core.tolerances import FALSE_ALARM, GUESS_ROUNDING
from uqverify.checks.quantities.moments.sampled.population import BITS, Population
from uqverify.exact.moments import STATISTICS

CHANCE = FALSE_ALARM / 11
"""For each of: two sides of four means, two ends of the sample, and leaving a conditional figure's condition."""

# With fewer moments than this, quantiles bound the ends of a sample much better than moments do.
_MANY_MOMENTS = 16
_DECILE = sympy.Rational(1, 10)
_GRID = 129


class Range(NamedTuple):
    low: float
    high: float

    def holds(self, value: float, slack: float = 0.0) -> bool:
        return self.low - slack <= value <= self.high + slack

    def times(self, *factors: float) -> "Range":
        """All that it becomes with any of these positive factors."""
        return Range(min(self.low * k for k in factors), max(self.high * k for k in factors))

    def within(self, other: "Range") -> "Range":
        return Range(max(self.low, other.low), min(self.high, other.high))


EVERYTHING = Range(-math.inf, math.inf)


class SamplingLaw:
    """For that many samples of a population that has a variance. `chance` is that of passing each single bound."""

    def __init__(self, population: Population, samples: int, chance: float = CHANCE) -> None:
        self.population, self.samples, self.chance = population, samples, chance

    def range(self, name: str) -> Range:
        """Where a statistic lies, with any of the usual divisors and corrections of bias."""
        n, right, doubt = self.samples, self.population.targets, self.population.doubt
        std = right["std"] + doubt("std")
        if name == "mean":
            return Range(*(right["mean"] + std * end for end in self._mean))
        if name in ("skewness", "kurtosis"):
            return self._corrected(name, self._shape[name].within(self._possible(name)))
        least = (right["std"] - doubt("std")) * math.sqrt(self._variance.low)
        if name == "std":
            # The divisor N - 3/2 removes a normal sample's bias, and a little more.
            return Range(least, std * math.sqrt(self._variance.high * n / (n - 1.5)))
        return Range(least * least, std * std * self._variance.high * n / (n - 1))

    def is_bounded(self, name: str) -> bool:
        """Whether the range says more than that the statistic comes from some N numbers."""
        if name not in ("skewness", "kurtosis"):
            return True
        shape, possible = self._shape[name], self._possible(name)
        return shape.low > possible.low or shape.high < possible.high

    @property
    def may_be_constant(self) -> bool:
        return self._variance.low == 0

    def standard_error(self, name: str) -> float:
        """To first order in 1/N. It is infinite if the moment of twice the statistic's order is not known."""
        moments = self._moments(STATISTICS[name])
        if len(moments) < 3:
            return math.inf
        std = self.population.targets["std"]
        unit = {"mean": std, "variance": std * std, "std": std / 2}.get(name, 1.0)
        return unit * math.sqrt(float(moments[2].abs_upper()) / self.samples)

    def _influence(self, order: int) -> arb_poly:
        z, moments = arb_poly([0, 1]), self.population.moments
        if order == 1:
            return z
        square = z**2 - 1
        if order == 2:
            return square
        if order == 3:
            return z**3 - moments[3] - 3 * z - moments[3] * 1.5 * square
        return z**4 - moments[4] - 4 * moments[3] * z - 2 * moments[4] * square

    def _moments(self, order: int) -> list[arb]:
        """Those of an influence function, from order 0."""
        moments, found = self.population.moments, [arb(1)]
        with ctx.workprec(BITS):
            for power in range(1, (len(moments) - 1) // order + 1):
                terms = zip((self._influence(order) ** power).coeffs(), moments, strict=False)
                found.append(sum((coefficient * moment for coefficient, moment in terms), arb(0)))
        return found

    @cached_property
    def _ends(self) -> Range:
        """Where every Z of the sample lies."""
        moments, rare = self.population.moments, self.chance / self.samples
        farthest = min(
            float((moments[order].abs_upper() / rare).root(order).upper())
            for order in range(2, len(moments), 2)
        )
        low, high = self.population.support
        if len(moments) <= _MANY_MOMENTS:
            # A power of ten lets samples of similar sizes share the quantile.
            tail = sympy.Rational(1, 10 ** math.ceil(-math.log10(rare)))
            if low < -farthest:
                low = max(low, self.population.quantile(tail)[0])
            if high > farthest:
                high = min(high, self.population.quantile(1 - tail)[1])
        return Range(max(low, -farthest), min(high, farthest))

    def _average(self, order: int) -> Range:
        """Where the sample mean of an influence function lies."""
        moments = self._moments(order)
        if len(moments) < 2:
            return EVERYTHING
        with ctx.workprec(BITS):
            values = _values(self._influence(order), self._ends)
            mirrored = [(-1) ** power * moment for power, moment in enumerate(moments)]
            below = bennett_reach(mirrored, -values.low, self.samples - 1, self.chance)
            above = bennett_reach(moments, values.high, self.samples - 1, self.chance)
            reach = math.inf
            if len(moments) > 2:
                reach = float(markov_reach(moments, self.samples - 1, self.chance))
        return Range(-min(below, reach), min(above, reach))

    @cached_property
    def _mean(self) -> Range:
        if self.population.is_normal:
            from scipy.special import ndtri

            reach = -float(ndtri(self.chance)) / math.sqrt(self.samples - 1)
            return Range(-reach, reach)
        return self._average(1)

    @cached_property
    def _variance(self) -> Range:
        """The sample variance of Z, with the divisor N."""
        n = self.samples
        if self.population.is_normal:
            from scipy.special import gammainccinv, gammaincinv

            # Chi-square's quantiles. A hypercube's points repel each other, which may add a share 1/(N - 1).
            shape = (n - 1) / 2
            least, most = float(gammaincinv(shape, self.chance)), float(gammainccinv(shape, self.chance))
            return Range(2 * least / n, 2 * most / (n - 1))
        squares = self._average(2)
        low, high = 1 + squares.low - max(-self._mean.low, self._mean.high) ** 2, 1 + squares.high
        if len(self.population.moments) <= 4:
            high = min(high, positive_reach(max(-self._ends.low, self._ends.high) ** 2, n - 1, self.chance))
        if low <= 0:
            low = self._least_by_deciles()
        return Range(low, high)

    def _least_by_deciles(self) -> float:
        """A variance that the points beyond the outer deciles give by themselves, however heavy the tails."""
        # Chernoff's bound on the binomial share that lies beyond each.
        decile = float(_DECILE)
        share = decile - math.sqrt(2 * decile * math.log(2 / self.chance) / (self.samples - 1))
        if share <= 0:
            return 0.0
        gap = max(self.population.quantile(1 - _DECILE)[0] - self.population.quantile(_DECILE)[1], 0.0)
        return share * gap * gap / 2

    @cached_property
    def _shape(self) -> dict[str, Range]:
        """The plain skewness and kurtosis, over all that the four means can be."""
        found = {"skewness": EVERYTHING, "kurtosis": EVERYTHING}
        moments = self.population.moments
        if self.may_be_constant or len(moments) < 4:
            return found
        mean: Floats = np.append(np.linspace(*self._mean, _GRID), 0.0)[:, None, None, None]
        variance = np.geomspace(*self._variance, _GRID)[:, None, None]
        square, skewness = variance + mean**2 - 1, float(moments[3])
        with np.errstate(all="ignore"):
            cube = np.array(self._average(3))[:, None] + skewness + 3 * mean + 1.5 * skewness * square
            third = cube - 3 * mean * variance - mean**3
            found["skewness"] = _hull(third / variance**1.5)
            if len(moments) > 4:
                kurtosis = float(moments[4])
                quartic = np.array(self._average(4)) + kurtosis + 4 * skewness * mean + 2 * kurtosis * square
                fourth = quartic - 4 * mean * third - 6 * mean**2 * variance - mean**4
                found["kurtosis"] = _hull(fourth / variance**2)
        return found

    def _possible(self, name: str) -> Range:
        """What any N numbers can give. The extremes are for all but one of them being equal."""
        n = self.samples
        if name == "skewness":
            return Range(-(n - 2) / math.sqrt(n - 1), (n - 2) / math.sqrt(n - 1))
        return Range(1.0, n - 2 + 1 / (n - 1))

    def _corrected(self, name: str, plain: Range) -> Range:
        """With the estimators g, b and G of Joanes and Gill, The Statistician 47 (1998)."""
        n = self.samples
        if name == "skewness":
            return plain.times(((n - 1) / n) ** 1.5, math.sqrt(n * (n - 1)) / max(n - 2, 1))
        ends = [*plain.times(((n - 1) / n) ** 2, 1.0)]
        if n > 3:
            ends += [3 + ((n + 1) * (end - 3) + 6) * (n - 1) / ((n - 2) * (n - 3)) for end in plain]
        return Range(min(ends), max(ends))


def _values(polynomial: arb_poly, ends: Range) -> Range:
    """What a polynomial takes between the ends. Its extremes are there, or where its derivative is 0."""
    slope = np.polynomial.Polynomial([float(c) for c in polynomial.derivative().coeffs()])
    balls = [polynomial(arb(float(x))) for x in (*ends, *np.clip(slope.roots().real, *ends))]
    return _hull(np.array([[float(ball.lower()), float(ball.upper())] for ball in balls]))


def _hull(values: Floats) -> Range:
    if not np.isfinite(values).all():
        return EVERYTHING
    low, high = float(values.min()), float(values.max())
    return Range(low - GUESS_ROUNDING * abs(low), high + GUESS_ROUNDING * abs(high))


@lru_cache(maxsize=256)
def sampling_law(population: Population, samples: int) -> SamplingLaw:
    return SamplingLaw(population, samples)
