"""Fitted parameters by hand: from each family's moments, with negative weights, and as fractions."""

import math

import numpy as np
import pytest
import sympy
from gmpy2 import mpfr

import uqverify as uq
from tests.checks.suspects import column
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule import fitting
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.model.laws.diagnosis import bisect

EPS, LOG = 2.0**-20, math.log(3)
# A law of the family, the mean and variance of another, and that one's parameters.
MEMBERS = [
    (uq.Binomial(2, 0.5), (3, 2.25), {"n": 12, "p": 0.25}),
    (uq.Poisson(1), (2.5, 2.5), {"rate": 2.5}),
    (uq.Gumbel(loc=0, scale=1), (5, 9), {"mean": 5, "std": 3}),
    (uq.Rayleigh(scale=1), (3 * (math.pi / 2) ** 0.5 + 5, 9 * (2 - math.pi / 2)), {"scale": 3, "loc": 5}),
    (uq.Loguniform(1, 2), (2 / LOG, 4 / LOG - 4 / LOG**2), {"lower": 1, "upper": 3}),
    (uq.Beta(7, 7, -3, 3), (0.4, 0.04), {"a": 2, "b": 3, "lower": 0, "upper": 1}),
]


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


def members(law, mean, variance):
    """The one recipe that takes a skewness and a kurtosis gets 0 and 2."""
    moments = [*map(mpfr, (mean, variance**0.5, 0, 2))]
    found = (recipe(*moments[:count]) for _, (count, recipe) in fitting.recipes_for(law))
    return [{key: float(value) for key, value in parameters.items()} for parameters in found]


def test_each_family_s_member_is_found_from_its_moments():
    for law, moments, parameters in MEMBERS:
        assert pytest.approx(parameters) in members(law, *moments), law


def test_a_beta_law_is_sought_on_both_textbook_intervals():
    found = members(MEMBERS[-1][0], 0.4, 0.04)
    assert {(-1, 1), (0, 1)} <= {(member["lower"], member["upper"]) for member in found}


def test_bisection_finds_the_root_of_a_function_of_any_size():
    assert bisect(lambda x: (3 * x - 1) / 100, 0, 1) == pytest.approx(1 / 3)


def test_the_doubt_in_a_mean_takes_negative_nodes_and_weights_by_their_size():
    x, w = np.array([-9, -7, -2.0]), np.array([0.75, -0.25, 0.5])
    (mean, *_), (doubt, *_) = fitting._statistics(RuleData((column(x, 1e-5),), column(w, 0.01)))
    # A node has 4 eps more than its error, and each of three weights 91 eps.
    dx, dw = 1e-5 + 4 * EPS * abs(x), 0.01 + 91 * EPS * abs(w)
    assert (mean, float(doubt)) == (-6, pytest.approx(dw @ abs(x + 6) + (abs(w) + dw) @ dx, rel=1e-9))


def test_a_negative_variance_leaves_the_mean_and_its_doubt():
    data = RuleData((column([2, 3, 4], 0),), column([-2, 5, -2], 0))
    assert [fit.law for fit in fitting.fits(data, fitting.recipes_for(uq.Poisson(1)))] == [uq.Poisson(3)]


def test_a_parameter_or_a_reach_that_is_not_finite_is_no_fit():
    for value, reach in [(1, math.inf), (math.inf, math.inf), (math.nan, 1)]:
        with pytest.raises(ArithmeticError):
            fitting._simplest(mpfr(value), mpfr(reach))


def simplest(value, reach):
    return fitting._simplest(mpfr(value), mpfr(reach))[0]


def test_a_fraction_is_believed_only_if_it_is_shorter_than_the_digits_known():
    # Four digits bear out a denominator near 10, and six one near 100.
    assert simplest(10 / 11, 9e-5) == sympy.Rational(10, 11)
    assert simplest(12 / 13, 9e-5) == sympy.Rational("0.923")
    assert simplest(12 / 13, 9e-7) == sympy.Rational(12, 13)


def test_two_digits_bear_out_no_fraction():
    assert simplest(math.pi, 0.01) == sympy.Rational("3.14")


def test_a_value_with_no_doubt_keeps_all_its_digits():
    assert simplest(1 + 2.0**-10, 0) == sympy.Rational(1025, 1024)
