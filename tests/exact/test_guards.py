"""Which moments exist when a branch guards a root or a pole, and when it does not."""

import math

import pytest

from uqverify import Problem
from uqverify.exact.existence.decision import decide_existence
from uqverify.exact.expression import express

INPUTS = {
    "x": "Normal(0, 1)",
    "y": "Normal(0, 1)",
    "u": "Uniform(0, 1)",
    "v": "Uniform(0, 1)",
    "k": "Poisson(2)",
}


def existence(response, inputs=INPUTS):
    return decide_existence(express(Problem(response, inputs)), 4)


def first_missing(found):
    return next((n for n in (1, 2, 3, 4) if found.obstacle(n)), None)


@pytest.mark.parametrize(
    "response",
    [
        "where(x > 0, sqrt(x), 0)",
        "where(x > 0, log(x), 0)",
        "where(x > y, sqrt(x - y), 0)",
        "where(min(x, y) > 0, sqrt(x), 0)",
        "where(abs(x) > 1, 1/x, 0)",
        "where(x^2 < 1, asin(x), 0)",
        "where(abs(x) < 2, exp(x^2), 0)",
        "where(x <= 0 or log(x) < 1, 1, 0)",
        "where(k > 0, 1/k, 0)",
        "sqrt(max(x, 0))",
        "min(1/x^2, 5)",
        "1/max(x, 1)",
        "1/sign(x)",
        "erf(x)*sqrt(normal_cdf(y))",
    ],
)
def test_every_moment_is_proved(response):
    assert existence(response).proved_below == math.inf


@pytest.mark.parametrize(
    "response",
    ["1/(x + 0.1*sign(x))", "sin(3*pi*x)/sin(pi*x)", "sin(3*pi*u)/sin(pi*u)", "erf(x)/x", "u/(u + v)"],
)
def test_a_bounded_response_has_no_pole(response):
    assert first_missing(existence(response)) is None


def test_a_divisor_that_leaves_zero_as_a_root_leaves_the_mean():
    assert existence("1/(sqrt(max(x, 0)) - sqrt(max(-x, 0)))").obstacle(1) is None


@pytest.mark.parametrize(
    ("response", "order"),
    [
        ("where(x > -1, sqrt(x), 0)", 1),
        ("where(x > 0, 0, sqrt(x))", 1),
        ("where(x > 0 or y > 0, sqrt(x), 0)", 1),
        ("where(log(x) < 1, 1, 0)", 1),
        ("where(x > 0, 1/x, 0)", 1),
        ("where(k >= 0, 1/k, 0)", 1),
        ("min(1/x, 5)", 1),
        ("1/max(x, 0)", 1),
        ("1/(x + abs(x))", 1),
        ("max(exp(x^2/5), 1)", 3),
        # Within r of the corner lies a probability of the order r^2.
        ("1/(u + v)", 2),
        ("1/(1 - u*v)", 2),
        ("1/sqrt(u + v)", 4),
    ],
)
def test_the_first_moment_that_does_not_exist(response, order):
    found = existence(response)
    assert first_missing(found) == order
    assert found.proved_below <= order


def test_a_flood_height_has_a_mean_but_no_variance():
    """The friction coefficient has a positive density at 0, where the height grows as its power -0.6."""
    inputs = {"q": "Weibull(shape=2, scale=1000)", "s": "TruncatedNormal(mu=30, sigma=7.5, lower=0)"}
    found = existence("(q/(300*s*sqrt((4 + u - v)/5000)))^0.6 + v", INPUTS | inputs)
    assert first_missing(found) == 2
    assert found.proved_below > 1
