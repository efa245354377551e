"""Each family's parameters from its moments, and the simplest number that the digits allow."""

import math

import pytest
import sympy
from gmpy2 import mpfr
from scipy import stats

import uqverify as uq
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule import fitting
from uqverify.model.laws.diagnosis import bisect

SHIFTED_BETA = stats.beta(2.5, 1.5, 3, 4), {"a": 2.5, "b": 1.5, "lower": 3, "upper": 7}


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


def recovered(recipes, frozen):
    mean, variance, skewness, excess = map(float, frozen.stats(moments="mvsk"))
    moments = [*map(mpfr, (mean, math.sqrt(variance), skewness, excess + 3))]
    return [{k: float(v) for k, v in recipe(*moments[:count]).items()} for _, (count, recipe) in recipes]


@pytest.mark.parametrize(
    ("family", "frozen", "parameters"),
    [
        ("Uniform", stats.uniform(2, 5), {"lower": 2, "upper": 7}),
        ("Exponential", stats.expon(0, 3), {"scale": 3}),
        ("Gamma", stats.gamma(2.5, 0, 3), {"shape": 2.5, "scale": 3}),
        ("Beta", stats.beta(2.5, 4), {"a": 2.5, "b": 4, "lower": 0, "upper": 1}),
        ("Beta", stats.beta(2.5, 4, -1, 2), {"a": 2.5, "b": 4, "lower": -1, "upper": 1}),
        ("Beta", *SHIFTED_BETA),
        ("Lognormal", stats.lognorm(0.3, 0, math.exp(2)), {"mu": 2, "sigma": 0.3}),
        ("Lognormal", stats.gamma(9, 0, 2), {"mean": 18, "std": 6}),
        ("Weibull", stats.weibull_min(2.5, 0, 3), {"shape": 2.5, "scale": 3}),
        ("Gumbel", stats.gumbel_r(5, 3), {"loc": 5, "scale": 3}),
        ("Gumbel", stats.norm(5, 3), {"mean": 5, "std": 3}),
        ("Rayleigh", stats.rayleigh(5, 3), {"loc": 5, "scale": 3}),
        ("Triangular", stats.triang(0.25, 2, 4), {"lower": 2, "mode": 3, "upper": 6}),
        ("Triangular", stats.triang(0.75, 2, 4), {"lower": 2, "mode": 5, "upper": 6}),
        ("Loguniform", stats.loguniform(2, 3), {"lower": 2, "upper": 3}),
        ("Poisson", stats.poisson(2.5), {"rate": 2.5}),
        ("Binomial", stats.binom(12, 0.25), {"n": 12, "p": 0.25}),
    ],
)
def test_a_recipe_inverts_scipy_s_moments(family, frozen, parameters):
    recipes = [recipe for recipe in fitting.all_recipes() if recipe[0].__name__ == family]
    assert pytest.approx(parameters) in recovered(recipes, frozen)


def test_a_law_s_own_recipes_keep_some_of_its_parameters():
    frozen, parameters = SHIFTED_BETA
    assert recovered(fitting.recipes_for(uq.Beta(1, 9, 3, 7)), frozen)[0] == pytest.approx(parameters)
    assert recovered(fitting.recipes_for(uq.Beta(2.5, 1.5)), frozen)[1] == pytest.approx(parameters)
    cut = fitting.recipes_for(uq.TruncatedNormal(mu=2, sigma=1, lower=1, upper=9))
    expected = {"mu": 3, "sigma": 2, "lower": 1, "upper": 9}
    assert recovered(cut, stats.truncnorm(-1, 3, 3, 2)) == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("value", "reach", "simplest", "cost"),
    [
        (-0.01, 0.01, "0", 0),
        (-2.5, 0, "-5/2", 1),
        (3.04, 0.1, "3", 1),
        (2.504, 0.01, "5/2", 2),
        # A number is round if it has two digits fewer than are known.
        (1.2300001, 1e-5, "123/100", 1),
        (1.2340001, 1e-5, "617/500", 2),
        (-1 / 3, 1e-12, "-1/3", 1),
        (97 / 98, 1e-12, "97/98", 1),
        (1 / 3, 2e-4, "1/3", 1),
        (1 / 3, 1e-3, "333/1000", 2),
        (-(1.5**0.5), 1e-12, "-sqrt(6)/2", 2),
        (2 * math.pi / 3, 1e-12, "2*pi/3", 1),
        (1000 / 3, 1e-6, "333333333/1000000", 2),
        (1 / 101, 1e-9, "990099/100000000", 2),
    ],
)
def test_the_simplest_number_within_reach(value, reach, simplest, cost):
    assert fitting.simplest_number(mpfr(value), mpfr(reach)) == (sympy.S(simplest), cost)


def test_bisection_finds_the_root_of_a_function_of_any_size():
    assert bisect(lambda x: (3 * x - 1) / 100, 0, 1) == pytest.approx(1 / 3)


def test_a_parameter_or_a_reach_that_is_not_finite_is_no_fit():
    for value, reach in [(1, math.inf), (math.inf, math.inf), (math.nan, 1)]:
        with pytest.raises(ArithmeticError):
            fitting.simplest_number(mpfr(value), mpfr(reach))


def test_a_fraction_is_believed_only_if_it_is_shorter_than_the_digits_known():
    # Four digits bear out a denominator near 10, and six one near 100.
    assert simplest(10 / 11, 9e-5) == sympy.Rational(10, 11)
    assert simplest(12 / 13, 9e-5) == sympy.Rational("0.923")
    assert simplest(12 / 13, 9e-7) == sympy.Rational(12, 13)


def test_two_digits_bear_out_no_fraction():
    assert simplest(math.pi, 0.01) == sympy.Rational("3.14")


def test_a_value_with_no_doubt_keeps_all_its_digits():
    assert simplest(1 + 2.0**-10, 0) == sympy.Rational(1025, 1024)


def simplest(value, doubt):
    return fitting.simplest_number(mpfr(value), mpfr(doubt))[0]
