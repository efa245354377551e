"""Each family's parameters from its moments, and the simplest number that the digits allow."""

import math

import numpy as np
import pytest
import sympy
from gmpy2 import mpfr
from scipy import stats

import uqverify as uq
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule import fitting
from uqverify.checks.quantities.rule.data import RuleData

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
    assert fitting._simplest(mpfr(value), mpfr(reach)) == (sympy.S(simplest), cost)


def test_what_the_digits_leave_open_in_each_statistic():
    # The mean is 10 and the std 3^(1/2). Every entry is within 5e-5, and dividing by the mass adds to that.
    x, w = np.array([7, 11]), np.array([0.25, 0.75])
    data = RuleData.of([["7.00000001", "11"]], ["0.25", "0.75"])
    data = RuleData((data.axes[0].mapped(0, 1, 1e-5),), data.weights.mapped(0, 1, 1e-4))
    z, dz = abs(x - 10) / 3**0.5, data.axes[0].row_errors.astype(float) / 3**0.5
    e1, e2, e3, e4 = (1.001e-4 * w @ z**n + w @ (n * z ** (n - 1) * dz) for n in (1, 2, 3, 4))
    skewness, kurtosis = 2 / 3**0.5, 7 / 3
    found, errors = (np.array(part, dtype=float) for part in fitting._statistics(data))
    assert found == pytest.approx([10, 3**0.5, -skewness, kurtosis])
    # These are the first-order changes of standardised moments.
    assert errors == pytest.approx(
        [
            e1 * 3**0.5,
            e2 * 3**0.5 / 2,
            e3 + 3 * e1 + 1.5 * skewness * e2,
            e4 + 4 * skewness * e1 + 2 * kurtosis * e2,
        ],
        rel=2e-3,
    )


def test_nearby_laws_are_two_reaches_away_on_a_side_that_exists():
    assert fitting._varied(uq.Uniform(0, 1), {"lower": 0.75, "upper": 0.25}) == [
        uq.Uniform(-1.5, 1),
        uq.Uniform(0, 1.5),
    ]
