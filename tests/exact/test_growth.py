"""Which moments are proved to exist and which to diverge. Each order is from a comparison with the density."""

import math

import pytest

import uqverify as uq
from uqverify.exact.existence.decision import decide_existence
from uqverify.exact.expression import express
from uqverify.exact.truth import exact_mean

N, U, E = "Normal(0, 1)", "Uniform(0, 1)", "Exponential(rate=1)"


def existence(response, x, y=U, highest=4, **more):
    return decide_existence(express(uq.Problem(response, {"x": x, "y": y}, **more)), highest)


def first_missing(found):
    return next((n for n in range(1, 5) if found.obstacle(n)), None)


@pytest.mark.parametrize(
    ("response", "first"),
    [
        # Against exp(-x), the moment n of exp(c x) exists while n c < 1.
        ("1.05^x", None),
        ("1.5^x", 3),
        ("exp(x)/2^x", 4),
        ("exp((2 - sqrt(3))*x)", 4),
        ("2^x*exp(x/3)", 1),
        ("exp(x/2) - 1.5^x", 2),
        ("exp(x/3) - 1.5^x", 3),
        ("6^x - 2^x*exp(x*log(3))", None),
        ("exp(x*(log(6) - log(2) - log(3)))", None),
    ],
)
def test_a_rate_of_several_terms_counts_as_their_sum(response, first):
    assert first_missing(existence(response, E)) == first


def test_compound_interest_over_a_random_time():
    mean = exact_mean(uq.Problem("1.05^x", {"x": E}))
    assert (mean.kind, float(mean)) == ("exact", pytest.approx(1 / (1 - math.log(1.05))))


@pytest.mark.parametrize(
    ("response", "law"),
    [
        ("1/(x^2 - 2)", "Uniform(sqrt(2), 2)"),
        ("1/(2 - x^2)", "Uniform(sqrt(2), 2)"),
        ("1/log(x^2/2)", "Uniform(sqrt(2), 2)"),
        ("1/log(x^2/3)", "Uniform(1, sqrt(3))"),
        ("1/tan(x)", "Uniform(2, pi)"),
        ("1/(1 - tan(x))", "Uniform(0, pi/4)"),
        ("1/(sin(x) - sqrt(2)/2)", "Uniform(pi/4, 1)"),
    ],
)
def test_rounding_does_not_hide_a_pole_at_an_irrational_end(response, law):
    assert first_missing(existence(response, law)) == 1


@pytest.mark.parametrize(
    ("response", "x", "y", "limit"),
    [
        # Where x is 0, these are 1/y.
        ("1/(x + y)", "Poisson(2)", U, 1),
        ("1/(abs(x - 1) + y)", "Binomial(3, 0.5)", "Beta(2, 2)", 2),
        ("1/(abs(2*x - 1) + y)", "Binomial(3, 0.5)", U, math.inf),
        ("1/(abs(2*x - 1) + y)", "Poisson(2)", U, math.inf),
        ("x^y", "Poisson(80)", "Uniform(-1, 1)", 0),
        ("x^y", "Poisson(2)", U, math.inf),
        ("(1 + 1/x)^y", "Gamma(shape=3, scale=1)", "Uniform(0, 2)", 1.5),
        ("1/(1 + y^x)", "Binomial(3, 0.5)", "Uniform(-2, 1)", 0),
        ("(-2)^(x^2)", "Poisson(1)", U, 0),
        ("x^(-0.7)", "Gamma(shape=2.1, scale=1)", U, 3),
        ("exp(x)/y", "Uniform(-3000, -2000)", U, 1),
        ("sin(x*y)", "Uniform(0, 1e200)", "Uniform(0, 1e200)", math.inf),
        ("sin(x^400)", "Uniform(10, 20)", U, math.inf),
        ("sqrt((x + 1)^2 - x^2 - 2*x)", N, U, math.inf),
    ],
)
def test_the_order_below_which_moments_are_proved_to_exist(response, x, y, limit):
    assert existence(response, x, y, highest=0).moments == limit


@pytest.mark.parametrize(
    ("response", "x", "y", "crossed"),
    [
        ("sqrt(y^x)", "Binomial(3, 0.5)", "Uniform(-1, 1)", True),
        ("sqrt(sin(x))", "Uniform(-1e-13, 1)", U, True),
        ("(-1)^(x/2)", "Binomial(3, 0.5)", U, True),
        ("(-1)^(x/2)", "Discrete([0, 2], [0.5, 0.5])", U, False),
        ("(x - 1)^(x/2)", "Binomial(3, 0.5)", U, False),
        ("x^y", N, U, True),
    ],
)
def test_a_negative_base_is_an_obstacle_only_at_an_exponent_that_is_not_whole(response, x, y, crossed):
    assert bool(existence(response, x, y).crossed) == crossed


def test_a_tangent_that_sympy_makes_a_cotangent_keeps_its_poles():
    assert "pole where sin(x) = 0" in existence("tan(x + pi/2)", N).obstacle(1)


@pytest.mark.parametrize(
    ("response", "law", "mean"),
    [
        ("abs(exp(asin(x)))", "Uniform(-1, 1)", math.cosh(math.pi / 2) / 2),
        ("0^x", "Poisson(1)", math.exp(-1)),
    ],
)
def test_forms_that_sympy_would_take_into_the_complex_plane(response, law, mean):
    assert float(exact_mean(uq.Problem(response, {"x": law}))) == pytest.approx(mean, rel=1e-12)
