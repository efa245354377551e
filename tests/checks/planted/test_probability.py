"""Probabilities and quantiles as faulty codes compute them. Each must fail, with its cause."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.stats import norm

from uqverify import Problem, check_probability, check_quantile

N = "Normal(0, 1)"
MARGIN = Problem("r - s", {"r": "Normal(10, 3)", "s": "Normal(2, 2)"})
BETA = 8 / math.sqrt(13)
STANDARD = Problem("x", {"x": N})
GAMMA = Problem("x", {"x": "Gamma(shape=3, scale=2)"})
SERIES = Problem("min(3 - a, 3.3 - b)", {"a": N, "b": N})
CORRELATED = Problem("r - s", MARGIN.inputs, correlation={"r.s": 0.3})
LOGNORMALS = Problem("a*b", dict.fromkeys("ab", "Lognormal(mu=0, sigma=1)"), correlation={"a.b": 0.5})
CIRCLE = Problem("9 - a^2 - b^2/2", {"a": N, "b": N})
PEARSON = Problem("2 - g", {"g": "Gamma(shape=4, scale=0.5)"})
TINY = Problem("r - s", {"r": "Normal(1e-5, 1e-6)", "s": "Normal(5e-6, 1e-6)"})
POISSON = Problem("x", {"x": "Poisson(4)"})
FORM, SIZE = {"method": "form"}, {"samples": 100_000}
R, S = np.random.default_rng(1).standard_normal((2, 100_000))

PROBABILITIES = {
    "reliability for failure": ("complement", MARGIN, 0, {"value": norm.cdf(BETA)}),
    "beta for a probability": ("beta-for-probability", MARGIN, 0, {"value": BETA}),
    "a probability for beta": ("beta-for-probability", MARGIN, 0, {"beta": norm.cdf(-BETA)}),
    "an unsigned distance": ("beta-sign", MARGIN, 16, {"beta": BETA} | FORM),
    "per cent": ("percentages", MARGIN, -3, {"value": 100 * norm.cdf(-3, 8, math.sqrt(13))}),
    "1 - cdf": ("tail-rounding", STANDARD, -7.5, {"value": 1 - norm.cdf(7.5)}),
    "1 + erf": ("tail-rounding", STANDARD, -9, {"value": (1 + math.erf(-9 / math.sqrt(2))) / 2}),
    "erfc without its half": ("two-sided", STANDARD, -3, {"value": math.erfc(3 / math.sqrt(2))}),
    "variances for stds": ("variance-as-std", MARGIN, 0, {"value": norm.cdf(-8 / math.hypot(9, 4))}),
    "rate for scale": ("other-parameters", GAMMA, 1, {"value": stats.gamma.cdf(1, 3, scale=1 / 2)}),
    "no correlation": ("ignored-correlation", CORRELATED, 0, {"beta": BETA} | FORM),
    "no Nataf": ("unmapped-correlation", LOGNORMALS, 0.01, {"beta": -math.log(0.01) / math.sqrt(3)} | FORM),
    "the lesser mode": ("one-mode", SERIES, 0, {"value": norm.cdf(-3.3)}),
    "the further point": ("local-design-point", SERIES, 0, {"beta": 3.3} | FORM),
    "a saddle": ("local-design-point", Problem("3 - a - b^2/2", {"a": N, "b": N}), 0, {"beta": 3} | FORM),
    "an absolute tolerance": ("unconverged-search", TINY, 0, {"value": 0.5} | FORM),
    "undeclared FORM": ("other-method", CIRCLE, 0, {"value": norm.cdf(-3)}),
    "undeclared SORM": ("other-method", CIRCLE, 0, {"value": norm.cdf(-3) / math.sqrt(1 - 1 / 2)}),
    "a normal law": ("other-method", GAMMA, 1, {"value": norm.cdf(1, 6, math.sqrt(12))}),
    "< for <=": ("strict-inequality", POISSON, 2, {"value": stats.poisson.cdf(1, 4)}),
    "counted > for <=": ("complement", MARGIN, 0, {"value": np.mean(8 + 3 * R - 2 * S > 0)} | SIZE),
    "sampled without correlation": (
        "ignored-correlation",
        CORRELATED,
        0,
        {"value": np.mean(8 + 3 * R - 2 * S <= 0)} | SIZE,
    ),
}

QUANTILES = {
    "isf for ppf": ("other-tail", GAMMA, 0.95, {"value": stats.gamma.isf(0.95, 3, scale=2)}),
    "reflected at the same p": (
        "other-tail",
        PEARSON,
        0.75,
        {"value": 2 - stats.gamma.ppf(0.75, 4, scale=0.5)},
    ),
    "the skewness's size": ("mirrored", PEARSON, 0.75, {"value": stats.pearson3.ppf(0.75, 1)}),
    "1.96 for one side": ("two-sided", STANDARD, 0.95, {"value": norm.ppf(0.975)}),
    "ppf(1 - p)": ("tail-rounding", STANDARD, 1e-15, {"value": -norm.ppf(1 - 1e-15)}),
    "ppf(1)": ("tail-rounding", STANDARD, "1 - 1e-20", {"value": norm.ppf(1 - 1e-20)}),
    "mean + 1.645 std": ("other-method", GAMMA, 0.95, {"value": 6 + norm.ppf(0.95) * math.sqrt(12)}),
    "rate for scale": ("other-parameters", GAMMA, 0.9, {"value": stats.gamma.ppf(0.9, 3, scale=1 / 2)}),
    "percentile(0.9)": ("percentages", STANDARD, 0.9, {"value": np.percentile(R, 0.9)} | SIZE),
    "sorted downwards": ("other-tail", STANDARD, 0.9, {"value": np.sort(R)[::-1][90_000]} | SIZE),
}


@pytest.mark.parametrize("fault", PROBABILITIES)
def test_a_faulty_probability_fails_with_its_cause(fault):
    cause, problem, level, given = PROBABILITIES[fault]
    verdict = check_probability(problem, level, **given)
    assert (verdict.status, verdict.causes[0].code) == ("fail", cause), verdict


@pytest.mark.parametrize("fault", QUANTILES)
@pytest.mark.libraries
def test_a_faulty_quantile_fails_with_its_cause(fault):
    cause, problem, p, given = QUANTILES[fault]
    verdict = check_quantile(problem, p, **given)
    assert (verdict.status, verdict.causes[0].code) == ("fail", cause), verdict
