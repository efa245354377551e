"""Where moments stop existing, with no moment computed."""

import pytest

import uqverify as uq
from uqverify.exact.existence.decision import decide_existence
from uqverify.exact.expression import express


@pytest.mark.parametrize(
    ("response", "law", "first"),
    [
        # The first order that diverges, by comparing the response with the density where it is largest.
        ("exp(x/3)", "Exponential(rate=1)", 3),
        ("exp(x/3)/(1 + x)", "Exponential(rate=1)", 4),
        ("exp(x/3)/(1 + x)^(1/3)", "Exponential(rate=1)", 3),
        ("exp(x/2)/(1 + x)", "Gamma(shape=2, scale=1)", 2),
        ("2^x", "Exponential(rate=2)", 3),
        ("exp(x^2/5 + 1)", "Normal(0, 1)", 3),
        ("cosh(x/2)", "Exponential(rate=1)", 2),
        ("exp(-x/3)", "Gumbel(loc=0, scale=1)", None),
        ("exp(-x^3)", "Normal(0, 1)", 1),
        ("exp(-x^2)", "Normal(0, 1)", None),
        ("exp(x)", "Lognormal(mu=0, sigma=1)", 1),
        ("1/(1 - x)", "Beta(9, 3)", 3),
        ("1/x^2", "Beta(7, 1)", 4),
        ("1/abs(x - 1/3)^(2/5)", "Uniform(0, 1)", 3),
        ("exp(1/(x - 1/3))", "Uniform(0, 1)", 1),
        ("exp(-1/(x - 1/3)^2)", "Uniform(0, 1)", None),
        ("1/(x - 3)", "Poisson(2)", 1),
        ("1/(x + 1)", "Poisson(2)", None),
        ("1/(2*x - 3)", "Poisson(2)", None),
        ("1/(x - 3)", "Binomial(3, 0.5)", 1),
        ("1/(x^2 - 2)", "Binomial(3, 0.5)", None),
        ("asin(x)", "Uniform(0, 1.01)", 1),
        ("acos(x)", "Uniform(-1.01, 0)", 1),
        ("acos(x)", "Uniform(-1, 1)", None),
        ("sqrt(x - 1e-40)", "Uniform(0, 1)", 1),
        ("sqrt(1e30 - x)", "Normal(0, 1)", 1),
    ],
)
def test_the_first_moment_that_does_not_exist(response, law, first):
    existence = decide_existence(express(uq.Problem(response, {"x": law})), 4)
    assert next((n for n in range(1, 5) if existence.obstacle(n)), None) == first
