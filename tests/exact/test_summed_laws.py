"""Estimates for discrete laws that are long, or that SciPy's `loc` has moved off the counting numbers."""

import math

import pytest
from scipy import stats

import uqverify as uq
from tests.reference import mp
from uqverify.exact.expression import express
from uqverify.exact.numeric import cubature
from uqverify.exact.numeric.grids import atoms
from uqverify.exact.numeric.space import Space

POISSON = [math.exp(-2) * 2**k / math.factorial(k) for k in range(40)]
# A shorter one would be summed exactly.
BINOMIAL = [math.comb(250, k) / 2**250 for k in range(251)]


@pytest.mark.parametrize("loc", [-300, -3, 0.1, 0.5, 1000])
@pytest.mark.parametrize(
    ("family", "shapes", "masses"), [(stats.poisson, [2], POISSON), (stats.binom, [250, 0.5], BINOMIAL)]
)
def test_every_atom_counts_wherever_it_lies(without_quadrature_in_balls, family, shapes, masses, loc):
    mean = uq.exact_moments(uq.Problem("atan(x)", {"x": family(*shapes, loc=loc)})).values["mean"]
    true = math.fsum(p * math.atan(k + loc) for k, p in enumerate(masses))
    assert abs(float(mean) - true) <= float(mean.error) < 1e-11


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("rate", [10**4, 777_777, 10**6])
def test_the_error_covers_the_digits_that_a_long_law_s_masses_lose(rate, centred):
    shift = rate * centred
    response = express(uq.Problem(f"abs(x - {rate - shift})", {"x": stats.poisson(rate, loc=-shift)}))
    value, error = cubature.moments(Space(response), response.expr, 1)["mean"]
    # The mean absolute deviation is twice the rate times the mass at the mode.
    true = 2 * mp.exp((rate + 1) * mp.log(rate) - rate - mp.loggamma(rate + 1))
    assert abs(value - true) <= error < 1e-7 * true


def test_masses_that_are_given_exactly_lose_nothing_however_large_the_values():
    response = express(uq.Problem("x", {"x": uq.Discrete([10**9 * k for k in range(250)], ["1/250"] * 250)}))
    found = cubature.moments(Space(response), response.expr, 1)["mean"]
    assert found == pytest.approx((124.5e9, 0), rel=0, abs=1e-3)


def test_a_narrow_law_far_from_its_lower_end_is_summed_only_where_it_has_weight():
    values, weights = atoms(uq.Binomial(10**12, "1 - 2/10^12"), 1000)
    # The failures are Poisson with the rate 2, to within the rounding of p.
    assert (values[-1], weights[-1]) == (10**12, pytest.approx(math.exp(-2), rel=1e-3))
