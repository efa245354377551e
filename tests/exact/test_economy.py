"""Work that the oracle must spare itself. The answers would be the same without, but slow or refused."""

import pytest
import sympy
from flint import fmpq

import uqverify as uq
from uqverify.arithmetic.numbers import lift_ball
from uqverify.errors import LimitError
from uqverify.exact import measure
from uqverify.exact.expression import express
from uqverify.exact.polynomial import expand

NORMAL, GAMMA = uq.Normal(0, 1), uq.Gamma(shape=9, scale=1)
x = sympy.Symbol("x", real=True)


def problem(formula, law=NORMAL):
    return uq.Problem(formula, {"x": law})


def test_a_projection_past_the_grid_needs_moments_up_to_twice_its_order():
    # One node puts the exponential law at 1, where p_1 = x - 1 is 0 and p_2 = x^2 - 4x + 2, of norm 4, is -1.
    exponential = measure.Measure(uq.Moments([1, 2, 6, 24]), lift_ball)
    assert exponential.projection(1, 2, 1) == [1, 0, fmpq(-1, 4)]


def test_a_small_power_with_coefficients_of_a_few_words_is_cheap(monkeypatch):
    # The 28 terms of this power have some 1,200 bits, which multiply about as fast as one word.
    monkeypatch.setenv("UQVERIFY_MAX_WORK", "1000")
    assert len(expand(uq.Problem("(10^60*a + b + 1)^6", dict.fromkeys("ab", NORMAL))).terms) == 28


def test_a_power_of_a_constant_is_held_to_the_limit_on_degrees(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_DEGREE", "6")
    with pytest.raises(LimitError, match=r"degree of a power \(7\)"):
        expand(problem("(x - x + 1)^7"))


def test_a_product_of_long_sums_is_refused_before_it_is_multiplied_out(monkeypatch):
    given = uq.Problem("(a + b + 1)*(c + d + 2)", dict.fromkeys("abcd", NORMAL))
    monkeypatch.setenv("UQVERIFY_MAX_TERMS", "8")
    with pytest.raises(LimitError, match=r"expanded response \(9\)"):
        expand(given)


def test_simpson_s_rule_has_its_own_fourth_moment():
    uniform = measure.ClenshawCurtisMeasure(uq.Uniform(-1, 1), lift_ball)
    assert uniform.moments(4, 3) == [1, 0, fmpq(1, 3), 0, fmpq(1, 3)]


def test_the_mean_alone_takes_no_higher_moment():
    assert uq.exact_mean(problem("3*x", uq.Moments([2]))).exact == 6


def test_indices_take_no_moment_past_the_second():
    assert (
        uq.exact_sobol(uq.Problem("a + b", dict.fromkeys("ab", uq.Moments([0, 1]))))["a"].first
        == sympy.S.Half
    )


@pytest.mark.parametrize(
    "formula",
    [
        "(x^2 + sqrt(2))^-20",
        "1/(sqrt(2) + " + " + ".join(f"{k}/(x + {k})" for k in range(2, 18)) + ")",
        "x/pi^2",
    ],
    ids=["a high power", "many terms", "no root"],
)
def test_cancelling_a_long_formula_keeps_its_value(formula):
    response = express(problem(formula))
    assert float(response.cancelled.subs(x, 1)) == pytest.approx(float(response.expr.subs(x, 1)))
