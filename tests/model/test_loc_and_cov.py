"""Laws that are moved by loc=, and spreads that are given as cov=."""

import math
import pickle

import numpy as np
import pytest
import scipy.stats
import sympy

import uqverify as uq
from uqverify.errors import InputError
from uqverify.model.laws import to_law
from uqverify.model.laws.registry import built_in_families

MOVED = {
    "Weibull(shape=1.5, scale=2, loc=3)": scipy.stats.weibull_min(1.5, 3, 2),
    "Gamma(shape=2.5, rate=2, loc=-3)": scipy.stats.gamma(2.5, -3, 0.5),
    "Gamma(mean=7, cov=1/7, loc=5)": scipy.stats.gamma(4, 5, 0.5),
    "Exponential(scale=2, loc=3)": scipy.stats.expon(3, 2),
    "Exponential(mean=5, loc=3)": scipy.stats.expon(3, 2),
    "Exponential(mean=5, std=2)": scipy.stats.expon(3, 2),
    "Lognormal(mu=0, sigma=0.5, loc=-1)": scipy.stats.lognorm(0.5, -1),
}


@pytest.mark.parametrize("text", MOVED)
def test_a_moved_law_is_scipys(text):
    law, theirs = to_law(text), MOVED[text]
    found = uq.exact_moments(uq.Problem("x", {"x": text}))
    moments = [float(found.mean), float(found.variance), float(found.skewness)]
    assert moments == pytest.approx(theirs.stats("mvs"), rel=1e-12)
    x = float(theirs.ppf(0.3))
    assert float(law.cdf(x)) == pytest.approx(0.3, rel=1e-12)
    assert float(law.pdf(x)) == pytest.approx(theirs.pdf(x), rel=1e-12)
    assert law.scipy.ppf(0.3) == pytest.approx(x, rel=1e-12)
    assert law.from_normal(np.zeros(1))[0] == pytest.approx(theirs.median(), rel=1e-12)
    assert to_law(repr(law)) == pickle.loads(pickle.dumps(law)) == law


@pytest.mark.parametrize("family", ["Weibull", "Gamma", "Lognormal"])
def test_the_mean_and_the_cov_are_those_of_the_variable_itself(family):
    found = uq.exact_moments(uq.Problem("x", {"x": f"{family}(mean=10, cov=0.2, loc=4)"}))
    assert (found.mean, found.variance) == (10, 4)


def test_every_family_that_takes_a_mean_and_a_std_takes_a_cov():
    families = [f for f in built_in_families() if any(form.names == ("mean", "std") for form in f.forms)]
    assert len(families) >= 7
    for family in families:
        by_cov, by_std = family(mean=10, cov=0.2), family(mean=10, std=2)
        assert (by_cov.shift, by_cov.scale) == (by_std.shift, by_std.scale)
        assert repr(by_cov).endswith("cov=0.2)")
        assert pickle.loads(pickle.dumps(by_cov)) == by_cov
    assert uq.Normal(-10, cov=0.2).scale == 2
    assert uq.Beta(5, 5, mean=2, cov=0.5).scale == sympy.sqrt(11)


def test_a_moved_lognormal_is_not_taken_for_the_exponential_of_a_normal():
    law, theirs = "Lognormal(mu=0, sigma=0.5, loc=2)", scipy.stats.lognorm(0.5, 2)
    for response, function in (("log(x)", np.log), ("sqrt(x - 2)", lambda x: np.sqrt(x - 2))):
        mean = uq.exact_moments(uq.Problem(response, {"x": law})).mean
        assert float(mean) == pytest.approx(theirs.expect(function), rel=1e-7)


def test_moved_lognormals_have_the_correlation_that_is_asked_for():
    inputs = {"x": "Lognormal(mean=5, std=1, loc=2)", "y": "Lognormal(mean=1, std=2, loc=-3)"}
    mean = uq.exact_moments(uq.Problem("x*y", inputs, correlation={("x", "y"): 0.5})).mean
    assert float(mean) == pytest.approx(5 * 1 + 0.5 * 1 * 2, rel=1e-9)


def test_a_law_moved_across_zero_has_no_reciprocal_moment():
    problem = uq.Problem("1/x", {"x": "Gamma(shape=3, scale=1, loc=-1)"})
    assert uq.exact_moments(problem).mean is sympy.nan


def test_the_gauss_rule_moves_with_the_law():
    rule = uq.gauss_rule("Exponential(scale=1, loc=5)", 2)
    assert np.ravel(rule.nodes) == pytest.approx([7 - math.sqrt(2), 7 + math.sqrt(2)], rel=1e-14)


def test_a_lost_loc_and_a_cov_taken_for_a_std_are_named():
    moved = uq.Problem("x", {"x": "Gamma(shape=2.5, scale=3, loc=5)"})
    assert "loc was left out" in str(uq.check_moments(moved, mean=7.5, variance=22.5))
    by_cov = uq.Problem("x", {"x": "Normal(mean=30, cov=0.2)"})
    assert "coefficient of variation" in str(uq.check_moments(by_cov, mean=30, variance=0.04))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Normal(mean=0, cov=0.1)", "mean that is not zero"),
        ("Normal(mean=1, cov=-0.1)", "cov must be positive"),
        ("Normal(mean=1, std=1, cov=0.1)", "spread twice"),
        ("Lognormal(mu=1, cov=0.1)", "Beside mean=, cov="),
        ("Weibull(mean=1, std=1, loc=2)", "mean must be above loc"),
        ("Weibull(shape=1, scale=1, shift=2)", "add loc="),
        ("Exponential(mean=3, std=1, loc=1)", "wrong set"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        to_law(text)
