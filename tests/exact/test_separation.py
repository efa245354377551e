"""A response as a sum of products of functions of one input, and the moments that follow from that."""

import pytest
import sympy
from flint import fmpq

import uqverify as uq
from uqverify.arithmetic.numbers import lift_ball
from uqverify.exact.closed.form import ClosedForm
from uqverify.exact.closed.separation import NoClosedFormError, separate
from uqverify.exact.expression import express
from uqverify.exact.sobol import VARIANCE

LAWS = {
    **dict.fromkeys("ab", uq.Uniform(-2, -1)),
    **dict.fromkeys("pq", uq.Lognormal(mu=0, sigma=1)),
    **dict.fromkeys("gh", uq.Gamma(shape=6, scale=1)),
    "d": uq.Binomial(2, 0.5),
}
POINT = {"a": -1.25, "b": -1.75, "p": 0.5, "q": 3.0, "g": 1.5, "h": 2.25, "d": 2}


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        *[("exp(2*a - b + 1)", 1), ("3^(2*a + 1)", 1), ("sinh(a + 1)", 2), ("cosh(a + 1)", 2)],
        *[("cos(a + b)", 2), ("cos(2*a - b + 1)", 4), ("sin(-2*a)", 1), ("cosh(a) - sinh(a)", 1)],
        *[("log(p^2)", 1), ("log(3*p*q^2)", 3), ("(2*p*(q + 1) - 2*p)^1.5", 1), ("sqrt(3*exp(a))", 1)],
        *[("1/(a*(b + 1) - a)", 1), ("1/(2*a + 1)", 1), ("sqrt(-2*a)", 1), ("(a + 1)*(1/a + b)", 4)],
        *[("atan(d + 1)*a", 1), ("sin(d + a)", 2), ("(a + 1)^2*(a - 1)^2", 3)],
    ],
)
def test_the_parts_add_up_to_the_response(formula, terms):
    response = express(uq.Problem(formula, LAWS))
    found, point = separate(response, response.expr), {x: sympy.S(POINT[x.name]) for x in response.laws}
    total = sum(c * sympy.Mul(*(factor for _, factor in product)) for product, c in found.items())
    assert float(total.xreplace(point)) == pytest.approx(float(response.expr.xreplace(point)))
    assert len(found) == terms
    assert all(factor.free_symbols == {x} for product in found for x, factor in product)


@pytest.mark.parametrize(
    "formula",
    [
        *("tan(a)", "atan(p)", "abs(a)", "log(g)", "log(p + q)", "log(p*g)", "log(log(p))", "a^d"),
        *("exp(a^2)", "sin(a*b)", "1/(a + b)", "1/(a^2 + 1)", "sqrt(a*(b + 1) - a)"),
        *("sqrt(p*(a + 1) - p)", "sqrt(p - p*(q + 1))"),
    ],
)
def test_what_does_not_separate_is_refused(formula):
    response = express(uq.Problem(formula, LAWS))
    with pytest.raises(NoClosedFormError):
        separate(response, response.expr)


def form(formula, inputs=LAWS, **more):
    response = express(uq.Problem(formula, inputs, **more))
    return ClosedForm(response, response.expr)


# For the gamma law of shape 6, the means of g^n from n = -3 to 3.
G = dict(zip(range(-3, 4), [fmpq(1, 60), fmpq(1, 20), fmpq(1, 5), 1, 6, 42, 336], strict=True))


def test_moments_of_two_functions_of_one_input():
    found = form("g + 1/g").moments(lift_ball, 3)
    assert found.raw == [1, G[1] + G[-1], G[2] + 2 + G[-2], G[3] + 3 * G[1] + 3 * G[-1] + G[-3]]
    assert found.central[2] == found.raw[2] - found.raw[1] ** 2


def test_correlated_inputs_are_integrated_together():
    # E[exp(a + b)] is exp(var(a + b)/2), and that variance is 3.
    found = form(
        "exp(a + b)*c",
        dict.fromkeys("abc", "Normal(0, 1)") | {"c": "Uniform(1, 3)"},
        correlation={"a.b": 0.5},
    )
    assert float(found.moments(lift_ball, 1).raw[1]) == pytest.approx(2 * float(sympy.exp(1.5)))


def test_shares_of_the_variance():
    # For f = g/h + 2 g, the conditional means are g (E[1/h] + 2) and E[g] (1/h + 2).
    shares = form("g/h + 2*g", {name: LAWS[name] for name in "gah"}).shares(lift_ball)
    first = [(G[2] - G[1] ** 2) * (G[-1] + 2) ** 2, 0, G[1] ** 2 * (G[-2] - G[-1] ** 2)]
    joint = (G[2] - G[1] ** 2) * (G[-2] - G[-1] ** 2)
    assert shares[VARIANCE] == sum(first) + joint
    assert [shares["first", axis] for axis in range(3)] == first
    assert [shares["total", axis] for axis in range(3)] == [first[0] + joint, 0, first[2] + joint]


def test_a_factor_of_mean_zero_does_not_hide_a_divergence():
    found = form("n/g", {"n": "Normal(0, 1)", "g": "Gamma(shape=3, scale=1)"})
    assert found.moments(lift_ball, 2).raw == [1, 0, fmpq(1, 2)]
    assert found.shares(lift_ball)[VARIANCE] == fmpq(1, 2)
    with pytest.raises(NoClosedFormError):
        found.moments(lift_ball, 3)


def test_a_sum_over_atoms_that_is_not_finite_is_refused():
    with pytest.raises(NoClosedFormError):
        form("1/d").moments(lift_ball, 1)


def test_a_product_of_too_many_terms_is_refused_before_it_is_expanded():
    sums = [" + ".join(f"{name}^{k}" for k in range(1, 151)) for name in "ab"]
    response = express(uq.Problem("({})*({})".format(*sums), LAWS))
    with pytest.raises(NoClosedFormError):
        separate(response, response.expr)


def test_too_many_products_of_one_input_are_refused():
    # Two functions have 6,216 products of degree at most 110.
    assert form("g + 1/g").moments(lift_ball, 2).raw[2] == G[2] + 2 + G[-2]
    with pytest.raises(NoClosedFormError):
        form("g + g^2").moments(lift_ball, 110)
