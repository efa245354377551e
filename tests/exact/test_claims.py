"""Cases in which one slip would give a wrong label, too small an error, or a value for nothing."""

import math

import pytest
import sympy
from flint import ctx

import uqverify as uq
from uqverify.arithmetic.numbers import lift_ball
from uqverify.exact import truth
from uqverify.exact.closed.form import ClosedForm
from uqverify.exact.closed.separation import NoClosedFormError
from uqverify.exact.closed.single import single_mean
from uqverify.exact.expression import express, guarded_power
from uqverify.exact.oracle import Oracle
from uqverify.exact.polynomial import expand

NORMAL, COIN = uq.Normal(0, 1), uq.Binomial(1, 0.5)
APART = uq.Problem("abs(x - y)", {"x": COIN, "y": COIN})
x = sympy.Symbol("x", real=True)


def problem(formula, law=NORMAL):
    return uq.Problem(formula, {"x": law})


def test_the_defaults_are_four_moments_and_the_taylor_error_of_the_mean():
    assert uq.exact_moments(problem("x")).raw == (1, 0, 1, 0, 3)
    assert uq.taylor_error(problem("x^2"), 1).error.exact == 1


def test_a_plan_that_gives_no_minimum_claims_nothing():
    nodes, level = uq.plan_nodes(problem("2"), 3), uq.plan_level(problem("2"), 3)
    assert (nodes.minimum_proved, level.minimum_proved, level.lucky) == (False, False, False)


def test_the_mean_of_a_polynomial_keeps_a_long_closed_form():
    mean = (1 + sympy.pi + sympy.log(2)) ** 6
    assert truth.exact_mean(problem("(1 + pi + log(2))^6 + x")).exact.expand() == mean.expand()


def test_a_taylor_polynomial_needs_only_the_means():
    assert uq.taylor_error(problem("3*x", uq.Moments([2])), 0).polynomial == 6


def test_a_divisor_may_hold_a_symbol():
    assert truth.exact_mean(uq.Problem("1/(m*x)", {"x": "Gamma(shape=2, scale=1)"}, symbols=["m"])).exact == (
        1 / sympy.Symbol("m")
    )


def test_an_input_with_atoms_is_no_obstacle_outside_the_divisor():
    found = truth.exact_mean(uq.Problem("k/x", {"k": "Binomial(1, p)", "x": "Gamma(shape=2, scale=1)"}))
    assert found.exact == sympy.Symbol("p")


def test_a_remote_pole_leaves_no_expansion():
    with pytest.raises(uq.InputError, match="no expansion: the response has a pole"):
        uq.exact_pce(problem("1/x", uq.Normal(30, 1)), order=1)


def test_indices_of_a_response_with_no_third_moment_are_exact():
    found = uq.exact_sobol(uq.Problem("1/x + y", {"x": "Gamma(shape=3, scale=1)", "y": NORMAL}))
    assert found["x"].first == sympy.Rational(1, 5)


def test_high_moments_that_exist_only_after_cancelling_are_found():
    # As typed, the terms have no eighth moment. Their sum is 1.
    given = problem("(x + 1)/x - 1/x", uq.Gamma(shape=8, scale=1))
    assert [*map(float, truth.estimated_central_moments(given, range(5, 9)))] == pytest.approx([0] * 4)


def test_no_moment_is_estimated_of_a_response_that_may_not_be_real():
    assert truth.estimated_central_moments(problem("sqrt(x - 1)", COIN), range(0, 3)) == []


def test_minus_infinity_is_no_response():
    with pytest.raises(uq.InputError, match="whatever its inputs are"):
        express(problem("-abs(log(x - x))"))


def test_a_root_of_a_negative_constant_is_refused():
    with pytest.raises(uq.InputError, match="not a real number"):
        guarded_power(sympy.S(-8), sympy.Rational(1, 3))


def test_two_correlated_inputs_that_are_not_normal_have_no_closed_form():
    response = express(uq.Problem("a*b", dict.fromkeys("ab", "Uniform(0, 1)"), correlation={"a.b": 0.5}))
    with pytest.raises(NoClosedFormError):
        ClosedForm(response, response.expr).mean(response.expr)


@pytest.mark.parametrize("product", [1 / (x**2 + x), 1 / (sympy.sqrt(x) * (x**2 + x))], ids=str)
def test_a_curved_divisor_is_not_taken_for_a_distance_from_its_root(product):
    with pytest.raises(NoClosedFormError):
        single_mean(uq.Uniform(1, 3), x, product)


def test_powers_of_zero_and_one_are_polynomials():
    assert expand(problem("x^0 + 2*x^1")).terms == {(): 1, ((0, 1),): 2}


def test_a_variance_is_not_called_zero_because_the_proof_was_refused(monkeypatch):
    # At 20 bits the variance of 96 is lost beside the square of the mean.
    polynomial = expand(problem("10^9*pi + x^4", uq.Normal(0, 1)))
    monkeypatch.setenv("UQVERIFY_MAX_TERMS", "2")
    with ctx.workprec(20):
        variance = Oracle(polynomial, lift_ball).moments(2).central[2]
    assert variance.contains(0)
    assert variance.contains(96)


@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_a_coefficient_keeps_its_error_where_the_classical_polynomial_falls():
    # exp(-x) is the sum of L_k/2^(k + 1), and L_1 = 1 - x is minus the orthonormal polynomial.
    value = uq.exact_pce(problem("exp(-x)", uq.Exponential(scale=1)), order=1).terms[1].value
    assert abs(float(value) - 0.25) <= float(value.error)
    assert 1e-15 < float(value.error) < 1e-9


@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_rounding_in_coefficients_is_in_proportion_to_the_response():
    # Sums over two atoms agree to the last bit, and have still rounded.
    terms = uq.exact_pce(problem("10^6 + abs(x)", COIN), order=1).terms
    assert [math.ulp(1e6) < float(term.value.error) < 1e-6 for term in terms] == [True, True]


@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_coefficients_need_no_variance():
    (term,) = uq.exact_pce(problem("exp(x^2/3)"), order=0).terms
    assert abs(float(term.value) - 3**0.5) <= float(term.value.error) < 1e-6


@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_an_estimated_index_allows_for_rounding():
    assert 10 * math.ulp(0.5) < float(uq.exact_sobol(APART)["x"].values["first"].error) < 1e-9


@pytest.mark.parametrize(("rate", "mean"), [("1", 2), ("-5", sympy.Rational(2, 7)), ("2", None), ("3", None)])
def test_an_exponential_must_rise_more_slowly_than_the_tail_falls(rate, mean):
    assert uq.exact_mean(problem(f"exp({rate}*x)", uq.Exponential(rate=2))).exact == mean
