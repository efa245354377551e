"""Zero divisors and negative radicands that cancelling, or rounding to floats, would hide."""

import pytest
import sympy

import uqverify as uq

INPUTS = {
    "x": "Normal(0, 1)",
    "u": "Uniform(0, 1)",
    "v": "Uniform(-2, -1)",
    "b": "Binomial(1, 0.5)",
    "far": "Uniform(40, 50)",
    "tiny": "Uniform(-1e-70, 1e-70)",
}


def mean(response):
    return uq.exact_mean(uq.Problem(response, INPUTS))


@pytest.mark.parametrize(
    "response",
    [
        "(x*(x + 1) - x^2 - x)/(x*(x + 1) - x^2 - x)",
        "(abs(x*(x + 1)) - x^2 - x)/(abs(x*(x + 1)) - x^2 - x)",
        "b^-u*b^u",
        "max(x, 0)^-u*max(x, 0)^u",
        "max(x, 0)^-b*max(x, 0)^b",
        "b^x",
    ],
)
def test_a_divisor_that_is_zero_with_positive_probability(response):
    found = mean(response)
    assert found.kind == "undefined"
    assert "zero with positive probability" in found.reason


@pytest.mark.parametrize(
    "response",
    [
        "sqrt(v*(1 - tanh(far)))",
        "sqrt(tanh(far) - 1)^2",
        "sqrt(v*tiny^5)^2",
        "sqrt(exp(u) - 1 - 1e-20)^2",
        "sqrt(1 - 1e-20 - tanh(x))^2",
    ],
)
def test_a_radicand_that_is_negative_by_less_than_floats_show(response):
    found = mean(response)
    assert found.kind == "undefined"
    assert "real only where" in found.reason


@pytest.mark.parametrize(
    ("response", "expected"),
    [
        ("sqrt(exp(u) - 1)^2", sympy.E - 2),
        ("sqrt(sin(pi*u))^2", 2 / sympy.pi),
        ("(x - 2*u + v)/(x - 2*u + v)", 1),
        ("b^(1 - u) - b^(1 - u) + b", sympy.S.Half),
        ("(1 + b)^-x*(1 + b)^x", 1),
    ],
)
def test_their_neighbours_keep_their_means(response, expected):
    assert mean(response).exact == expected
