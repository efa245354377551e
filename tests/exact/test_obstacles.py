"""Poles, tails and zeros at atoms, on both sides of where they begin to take a moment away."""

import pytest
import sympy
from scipy import stats

import uqverify as uq
from uqverify.exact.existence.decision import decide_existence
from uqverify.exact.existence.divergence import leaves
from uqverify.exact.expression import express

N, U, E = "Normal(0, 1)", "Uniform(0, 1)", "Exponential(rate=1)"
P, B = "Poisson(2)", "Binomial(3, 0.5)"
FROM_1 = stats.expon(loc=1)


def existence(response, x, y=U, highest=4, **more):
    return decide_existence(express(uq.Problem(response, {"x": x, "y": y}, **more)), highest)


def orders(found):
    return [divergence.order for divergence in found.divergences]


@pytest.mark.parametrize(
    ("response", "law", "diverging"),
    [
        # Against exp(-x), the moment n of exp(x/m) x^p exists if n < m, or if n = m and n p < -1.
        *[("exp(x/2)/(1 + x)^0.5", E, [2]), ("exp(x/2)/(1 + x)^0.6", E, [3]), ("exp(x/2)*x", E, [2])],
        *[
            ("exp(x/4)", E, [4]),
            ("exp(x/5)", E, []),
            ("exp(x/2 - sqrt(x))", E, [3]),
            ("exp(x^1.1/9)", E, [1]),
        ],
        *[("exp(x/2) + exp(x/3)", E, [2]), ("exp(x/3) + exp(9*sqrt(x))", E, [3]), ("exp(x/2) + x^9", E, [2])],
        *[("exp(x/2) + exp(-x^2)", E, [2]), ("y*exp(x/2 + y)", E, [2])],
        *[("exp(x/2) + exp(1/x)", FROM_1, [2]), ("sinh(x/3)", E, [3]), ("exp(x/4)*sin(x)/(1 + x)", E, [])],
        *[("exp(x/4 + 1/x) - exp(x/4)", FROM_1, []), ("exp(x/4) - exp(x/4 - 1/x)", FROM_1, [])],
        *[("exp(x/2) - sqrt(exp(x) + 1)", E, []), ("exp(x/9 + sin(x))", E, []), ("exp(x*y/9)", E, [])],
        *[("exp(x - exp(x))", E, []), ("(1 + x)^(1/(1 + x))", E, []), ("exp(x) - exp(x + exp(-x))", E, [])],
        *[("exp(x^2/4)", N, [2, 2]), ("exp(x^3)", N, [1]), ("exp(x^2/4)", "Normal(1, 1)", [2, 3])],
        *[("exp(x^2/4)/x^2", "TruncatedNormal(mu=0, sigma=1, lower=1)", [3]), ("exp(x^2/9 + x)", N, [])],
        *[("exp(9*x)", P, []), ("exp(x^1.1)", P, [1]), ("exp(9*sqrt(x) + x)", P, []), ("(-2)^x", P, [])],
        *[("exp(-x^3)", "Gumbel(loc=0, scale=1)", []), ("exp(x/2)", "Gumbel(loc=0, scale=1)", [2])],
        *[("exp(x^0.1)", "Lognormal(mu=0, sigma=1)", [1]), ("exp(x - x^2)", "Lognormal(mu=0, sigma=1)", [])],
    ],
)
def test_tails(response, law, diverging):
    assert orders(existence(response, law)) == diverging


@pytest.mark.parametrize(("response", "direction"), [("exp(x^3)", "grows"), ("exp(-x^3)", "falls")])
def test_a_tail_is_named_by_its_direction(response, direction):
    assert f"as x {direction}," in existence(response, N).obstacle(1)


@pytest.mark.parametrize(
    ("response", "law", "diverging"),
    [
        # Inside the support, the moment n of |x|^-m exists while n m < 1.
        *[("1/x", N, [1]), ("abs(x)^-0.5", N, [2]), ("abs(x)^-0.25", N, [4]), ("abs(x)^-0.2", N, [])],
        *[("1/(1 - x) + 1/x", N, [1, 1]), ("abs(x)^-0.3 + 1/(x - 1)", N, [1, 4]), ("1/(1 - x) + x", N, [1])],
        *[
            ("sin(x)/x", N, []),
            ("sin(x)/x^2", N, [1]),
            ("sin(1/x)/abs(x)^0.1", N, []),
            ("atan(1/x)/(1 + y)", N, []),
        ],
        *[("exp(1/x)", N, [1]), ("exp(-1/x)", N, [1]), ("exp(sin(x)/x)", N, []), ("exp(1/x - 1/x^2)", N, [])],
        # A divisor that jumps across zero has no root there.
        *[("1/atan(1/x)", "Uniform(-1, 2)", []), ("(1 + x/abs(x))/x + 1/abs(x)^0.5", N, [1])],
        # At an end where the density is of the order x^(a - 1), it exists while n m < a.
        *[("1/x", "Beta(2, 1)", [2]), ("1/x", "Beta(2.5, 1)", [3]), ("1/x", "Beta(4, 1)", [4])],
        *[
            ("1/x", "Beta(4.5, 1)", []),
            ("1/(x - x^2)", "Beta(3, 2)", [2, 3]),
            ("y/(x - 2)", "Uniform(2, 3)", [1]),
        ],
        *[("1/x + exp(x)", "Lognormal(mu=0, sigma=1)", [1]), ("1/(x - 2.5) + exp(x^2)", P, [1])],
    ],
)
def test_poles(response, law, diverging):
    assert orders(existence(response, law)) == diverging


def test_only_the_orders_asked_for_are_examined():
    assert [orders(existence("abs(x)^-0.5", N, highest=n)) for n in (1, 2)] == [[], [2]]


def test_a_pole_inside_is_named_by_its_divisor_and_one_at_an_end_by_its_place():
    (inside,), (end,) = (
        existence("1/(x - 0.5)", U).divergences,
        existence("1/(3 - x)", "Uniform(2, 3)").divergences,
    )
    assert sympy.solve(inside.pole) == [sympy.S.Half]
    assert (end.pole, "pole at x = 3," in end.reason) == (None, True)


def test_an_input_that_is_correlated_with_another_is_not_judged_by_its_own_tail():
    # Given y, the tail of x is lighter than its own, and the weight exp(-y^2) keeps y near 0.
    assert not existence("exp(x^2/2 - y^2)", N, N, highest=1, correlation={"x.y": 0.9}).divergences


def test_cancelling_can_prove_what_the_typed_form_does_not():
    assert existence("(x^2 - 1)/(x - 1)", N).moments > 4
    assert existence("(x + 1)/(x^2 + x)", "Gamma(shape=3, scale=1)").moments == 3
    assert existence("x/(x^2 + x)", "Gamma(shape=4, scale=1)").moments > 4


@pytest.mark.parametrize(
    ("divisor", "x", "y", "verdict"),
    [
        *[
            ("x", P, U, "zero"),
            ("x + 1", P, U, "clear"),
            ("-1 - x", P, U, "clear"),
            ("x - 2.5", P, U, "clear"),
        ],
        *[("x^2 - 4", P, U, "zero"), ("x^2 + x - 1", P, U, "clear"), ("2*x^2 + x - 1", P, U, "clear")],
        *[
            ("x - 300", "Binomial(300, 0.5)", U, "zero"),
            ("2*x^2 - 603*x + 301", "Binomial(300, 0.5)", U, "clear"),
        ],
        *[
            ("2^x - 4", B, U, "zero"),
            ("2^x - 3", B, U, "clear"),
            ("2^x - 4", P, U, "zero"),
            ("2^x - 3", P, U, "open"),
        ],
        *[
            ("-x", B, U, "zero"),
            ("x - y", B, B, "zero"),
            ("x - y + 0.5", B, B, "open"),
            ("x - y + 0.5", P, B, "open"),
        ],
        *[
            ("x + y", P, U, "clear"),
            ("x*y + y^2", P, U, "clear"),
            ("x*y", P, U, "zero"),
            ("(x + 1)*y", P, U, "clear"),
        ],
        *[("x*y - y", P, U, "zero"), ("x + abs(y) - y", P, N, "zero"), ("x + sin(y)", P, U, "open")],
        ("log(6) - x*log(2) - log(3)", B, U, "open"),
    ],
)
def test_a_divisor_that_may_be_zero_at_an_atom(divisor, x, y, verdict):
    found = existence(f"1/({divisor})", x, y, highest=-1)
    assert ("zero" if found.zero is not None else "clear" if found.is_real else "open") == verdict


@pytest.mark.parametrize(
    ("response", "real", "crossed"),
    [("sqrt(x)", True, 0), ("sqrt(x - 0.5) + sqrt(x)", False, 1), ("sqrt(x - sin(x))", False, 0)],
)
def test_an_edge_is_kept_or_crossed_or_open(response, real, crossed):
    found = existence(response, U)
    assert (found.is_real, len(found.crossed)) == (real, crossed)


def test_the_zeros_of_a_divisor_are_those_of_its_factors():
    x, y = sympy.symbols("x y", real=True)
    p = sympy.Symbol("p", positive=True)
    assert set(leaves(3 * abs(x) * (y + 1) ** 2 * (y + 2) ** p / (x + 1))) == {x, y + 1, y + 2, 1 / (x + 1)}
