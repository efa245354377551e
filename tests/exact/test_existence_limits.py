"""Cases in which a careless argument would take away a moment that exists, or miss one that does not."""

import pytest
import sympy
from flint import arb, ctx
from scipy import stats

import uqverify as uq
from uqverify.exact.existence.decision import decide_existence
from uqverify.exact.existence.divergence import divergences
from uqverify.exact.existence.orders import behaviour
from uqverify.exact.existence.witnesses import BITS, Witnesses
from uqverify.exact.expression import express

N, U, E = "Normal(0, 1)", "Uniform(0, 1)", "Exponential(rate=1)"
P, B = "Poisson(2)", "Binomial(3, 0.5)"
x, y = sympy.symbols("x y", real=True)


def existence(response, x, y=U, highest=4):
    return decide_existence(express(uq.Problem(response, {"x": x, "y": y})), highest)


@pytest.mark.parametrize(
    ("response", "law", "diverging"),
    [
        ("(1 + y)/x", U, [1]),
        # The law is cut off below, so that end has a pole and no tail.
        ("(x - 1)^-0.5 + exp(-x^3)", "TruncatedNormal(mu=0, sigma=1, lower=1)", [2]),
        # These are bounded.
        ("exp((1 - x/abs(x))/x)", N, []),
        ("sin(x - 1)/(x - 1)", N, []),
        ("exp(2*x - cosh(x))", E, []),
        # Against exp(-x), these are exp(x/2) or exp(x/3) times something slower.
        ("sinh(x/2)", E, [2]),
        ("exp(x/2)*(1 + 1/x)^(1/x)", stats.expon(loc=1), [2]),
        ("exp(x/3) + exp(2*sqrt(x))", E, [3]),
    ],
)
def test_the_orders_that_are_shown_to_diverge(response, law, diverging):
    assert [divergence.order for divergence in existence(response, law).divergences] == diverging


@pytest.mark.parametrize(
    ("divisor", "x", "y", "verdict"),
    [
        ("x*y^2 + y^3", P, U, "clear"),
        ("x*y^3 + y^4", P, U, "clear"),
        ("x + y + 1/2", B, B, "clear"),
        ("2*x - 2*y + 1", B, B, "open"),
        ("4*x - 5", stats.poisson(2, loc=0.25), U, "zero"),
        ("4*x - 3", stats.poisson(2, loc=0.25), U, "clear"),
    ],
)
def test_whether_an_atom_can_make_a_divisor_zero(divisor, x, y, verdict):
    found = existence(f"1/({divisor})", x, y, highest=-1)
    assert (found.zero is not None, found.is_real) == (verdict == "zero", verdict == "clear")


def test_a_bounded_response_is_settled_without_a_density():
    found = existence("sin(x)", uq.Moments([0, 1]))
    assert (found.moments > 4, found.obstacle(4)) == (True, None)


def test_the_small_quantity_is_positive_unless_a_side_is_given():
    assert behaviour(3 * x, x, {x: arb(0, 1e-30)}) == (1, 3)


def test_a_constant_factor_inside_a_logarithm_fades():
    with ctx.workprec(200):
        plain, scaled = (behaviour(sympy.log(c * x), x, {x: arb(0, 1e-100)}) for c in (1, 1000))
    assert plain.order == scaled.order
    assert scaled.ball.rad() < 1.001 * plain.ball.rad()


def test_a_slope_is_the_leading_term_only_of_what_vanishes():
    assert not behaviour(sympy.sin(x) + y, x, {x: arb(0, 1e-30), y: arb(0, 1)}).is_sharp


def test_a_ratio_of_two_things_that_vanish_with_a_divisor_is_not_taken_for_a_pole():
    assert not behaviour(sympy.sin(x - 1) / (x - 1), x - 1, {x: arb(1, 1e-12)}).is_sharp


class UnknownEnds(uq.Uniform):
    """A law that does not say how its density behaves at its ends."""

    edges = (None, None)


def test_an_end_where_the_density_s_order_is_not_known_shows_nothing():
    response = express(uq.Problem("1/sqrt(x)", {"x": UnknownEnds(0, 1)}))
    with ctx.workprec(BITS):
        assert divergences(response, Witnesses(response.laws), 4) == []


def test_a_zero_that_is_neither_found_nor_ruled_out_is_no_obstacle():
    found = existence("1/(2^x - 3)", P, highest=0)
    assert (found.is_real, found.obstacle(1)) == (False, None)
