"""Which label each moment, coefficient and index gets, and that its digits hold."""

import math

import pytest
import sympy
from flint import arb, fmpq

import uqverify as uq
from tests.reference import close, mp
from uqverify.errors import MissingMomentsError, NotPolynomialError
from uqverify.exact.moments import label_statistics, predicted_statistics
from uqverify.exact.oracle import MomentTable, Scheme
from uqverify.exact.polynomial import expand

NAMES = ["mean", "variance", "std", "skewness", "kurtosis"]
PLAIN = uq.Problem("x", {"x": uq.Exponential(scale=2)})
SCALED = uq.Problem("pi*x", {"x": uq.Exponential(scale=1)})
PRIMES = list(sympy.primerange(44))
LONG = " + ".join(f"log({p})" for p in PRIMES)
"""A constant whose cube has too many terms for a closed form."""
LONG_VALUE = mp.log(math.prod(PRIMES))


def test_the_statistics_of_an_exponential_law():
    found = uq.exact_moments(PLAIN)
    assert [getattr(found, name) for name in NAMES] == [2, 4, 2, 2, 9]
    assert (found.raw, found.central) == ((1, 2, 8, 48, 384), (1, 0, 4, 16, 144))
    assert [value.exact for value in predicted_statistics(expand(PLAIN), Scheme()).values()] == [
        2,
        4,
        2,
        2,
        9,
    ]


@pytest.mark.parametrize(("known", "defined"), [(1, 1), (2, 3), (3, 4), (4, 5)])
def test_statistics_past_a_law_s_list_of_moments_are_undefined(known, defined):
    found = uq.exact_moments(uq.Problem("x", {"x": uq.Moments([2, 8, 48, 384][:known])}))
    assert [found.values[name].exact for name in NAMES] == [2, 4, 2, 2, 9][:defined] + [None] * (5 - defined)
    assert all(f"gives only {known}" in value.reason for value in found.raw_values[known + 1 :])


def test_a_list_that_does_not_reach_the_mean_is_refused():
    with pytest.raises(MissingMomentsError, match="up to order 2 are needed"):
        uq.exact_moments(uq.Problem("x^2", {"x": uq.Moments([2])}))


@pytest.mark.parametrize(
    ("variance", "kinds", "reason"),
    [
        (fmpq(0), ["exact", "exact"], "is zero"),
        (arb(0), ["exact", "exact"], "is zero"),
        (fmpq(-1), ["exact", "undefined"], "is negative"),
        (arb(0, 1e-40), ["certified", "certified"], "cannot be told from zero"),
    ],
)
def test_only_a_positive_variance_is_divided_by(variance, kinds, reason):
    found = label_statistics(PLAIN, MomentTable([fmpq(1), fmpq(7)], [1, 0, variance, fmpq(1), fmpq(1)]), 17)
    assert [found[name].kind for name in NAMES[1:]] == [*kinds, "undefined", "undefined"]
    assert reason in found["kurtosis"].reason


def test_indices_are_exact_unless_there_is_no_variance():
    found = uq.exact_sobol(uq.Problem("a + 2*a*b + b^2", dict.fromkeys("ab", uq.Normal(0, 1))))
    assert [7 * share for index in found.values() for share in (index.first, index.total)] == [1, 5, 2, 6]
    assert uq.exact_sobol(uq.Problem("3", PLAIN.inputs))["x"].values["total"].reason == "the variance is zero"


def test_coefficients_are_listed_by_degree_and_found_by_name():
    found = uq.exact_pce(uq.Problem("b^2 + 3*a*b + 4*a", dict.fromkeys("ab", uq.Normal(0, 1))))
    assert [term.index for term in found.terms] == [{}, {"a": 1}, {"a": 1, "b": 1}, {"b": 2}]
    assert found.coefficients == {(0, 0): 1, (1, 0): 4, (1, 1): 3, (0, 2): 1}
    assert [found.coefficient(index) for index in ({"a": 1, "b": 0}, {"b": 1}, {})] == [4, 0, 1]
    with pytest.raises(uq.InputError, match="unknown input"):
        found.coefficient({"z": 1})


@pytest.mark.parametrize(
    ("scaling", "coefficients"),
    [("classical", [8, -16, 8]), ("monic", [8, 8, 1]), ("orthonormal", [8, 16, 8])],
)
def test_a_square_in_each_scaling(scaling, coefficients):
    # t^2 is 2 L0 - 4 L1 + 2 L2, and x is 2t.
    square = uq.Problem("x^2", PLAIN.inputs)
    assert [*uq.exact_pce(square, scaling).coefficients.values()] == coefficients
    assert [*uq.exact_pce(square, scaling, digits=1, order=1).coefficients.values()] == coefficients[:2]


def test_an_expansion_without_end_needs_an_order_and_a_mean():
    pole = uq.Problem("1/x", PLAIN.inputs)
    with pytest.raises(NotPolynomialError, match="so give an order"):
        uq.exact_pce(pole)
    with pytest.raises(uq.InputError, match="no expansion: the response has a pole"):
        uq.exact_pce(pole, order=1)


@pytest.mark.parametrize(("scaling", "unit"), [("classical", 1), ("monic", 1e-3)])
@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_estimated_coefficients_and_their_errors_are_scaled_together(scaling, unit):
    problem = uq.Problem("exp(x/1000)", {"x": uq.Normal(0, 1000), "unused": uq.Normal(0, 1)})
    terms = uq.exact_pce(problem, scaling, order=3).terms
    assert [term.index for term in terms] == [{}, {"x": 1}, {"x": 2}, {"x": 3}]
    for k, term in enumerate(terms):
        true = math.exp(0.5) * unit**k / math.factorial(k)
        assert abs(float(term.value) - true) <= float(term.value.error) < 1e-11 * true


def test_low_moments_keep_their_closed_forms_when_high_ones_have_none():
    found = uq.exact_moments(uq.Problem(f"({LONG})*x", SCALED.inputs), order=6, digits=60)
    assert [value.kind for value in found.raw_values] == ["exact"] * 3 + ["certified"] * 4
    for n in range(1, 7):
        assert close(found.raw_values[n].decimal, math.factorial(n) * LONG_VALUE**n, 1e-58)
        assert close(found.central_values[n].decimal, int(sympy.subfactorial(n)) * LONG_VALUE**n, 1e-58)
    assert close(found.values["kurtosis"].decimal, 9, 1e-58)


def test_a_closed_form_that_is_too_long_is_certified_and_not_estimated():
    found = uq.exact_moments(uq.Problem(f"({LONG})*exp(-x)", SCALED.inputs), digits=40)
    assert [found.values[name].kind for name in ("mean", "kurtosis")] == ["exact", "certified"]
    assert close(found.raw_values[4].decimal, LONG_VALUE**4 / 5, 1e-38)


def test_a_prediction_does_not_insist_on_closed_forms():
    problem = uq.Problem("(1 + pi + sqrt(2)*pi^2 + log(2))*x", PLAIN.inputs)
    found = predicted_statistics(expand(problem), Scheme())
    assert {name: value.kind for name, value in found.items()} == dict.fromkeys(NAMES, "certified")


@pytest.mark.parametrize("factor", ["a", "a*exp(c)/exp(1)"], ids=["polynomial", "closed form"])
def test_indices_in_balls_keep_their_digits(factor):
    inputs = {"a": uq.Normal(0, 1), "b": uq.Normal(0, 3), "c": uq.Normal(0, 1)}
    found = uq.exact_sobol(uq.Problem(f"({LONG})^2*{factor} + 2*b + 5", inputs), digits=60)
    # Either factor has the variance 1.
    assert found["b"].values["first"].kind == "certified"
    assert close(found["b"].values["first"].decimal, 36 / (LONG_VALUE**4 + 36), 1e-58)
    assert close(found["a"].values["total"].decimal, LONG_VALUE**4 / (LONG_VALUE**4 + 36), 1e-58)


def test_coefficients_in_balls_keep_their_digits():
    problem = uq.Problem(f"({LONG})^4*x^2", {"x": uq.Normal(0, 1)})
    value = uq.exact_pce(problem, "orthonormal", 60).terms[1].value
    assert value.kind == "certified"
    assert close(value.decimal, LONG_VALUE**4 * mp.sqrt(2), 1e-58)
