"""Ranges and orders of integrability where rounding, a shift or an unknown tail could make them claim too much."""

import math
from fractions import Fraction
from types import SimpleNamespace

import pytest
import sympy
from scipy import stats

import uqverify as uq
from uqverify.exact.existence import sizes
from uqverify.model.laws import to_law

INF = math.inf
X = sympy.Symbol("x", real=True)
N, U, G = uq.Normal(0, 1), uq.Uniform(0, 1), uq.Gamma(shape=3, scale=1)


def size(text, law):
    response = SimpleNamespace(laws={X: to_law(law)}, groups={X: frozenset([X])})
    return sizes.size_of(response, sympy.parse_expr(text, {"x": X}))


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("tan(x)", N),
        ("exp((1 - x)**2)", G),
        ("exp(x + sqrt(x))", G),
        ("exp(x)", "Gumbel(loc=0, scale=1)"),
        # Nothing is known of this law's tails.
        ("exp(sqrt(Abs(x)))", uq.Moments([0, 1])),
    ],
    ids=str,
)
def test_no_moment_is_proved_where_the_mean_may_be_infinite(text, law):
    assert size(text, law).moments == 0


@pytest.mark.parametrize(
    ("text", "law", "inverse"),
    [
        ("exp(x)/9 + x", U, INF),
        ("sin(x/2 + 1/4)", U, INF),
        ("sqrt(2)*x - 1", U, 1),
        ("(1/x + 1)**-2", G, 1.5),
        ("x - 1", uq.Discrete([1, 5], [0.5, 0.5]), 0),
        ("x - 2", uq.Discrete([1, 5], [0.5, 0.5]), INF),
        ("4*x - 5", stats.poisson(2, loc=0.25), 0),
        ("4*x - 3", stats.poisson(2, loc=0.25), INF),
    ],
)
def test_negative_moments_end_where_zero_is_too_likely(text, law, inverse):
    assert size(text, law).inverse == inverse


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("log(sin(x))", -INF, math.log(math.sin(1))),
        ("2**x + x", 1, 3),
        ("x*log(x)", -INF, 0),
        ("sin(x/2 + 3/5)", math.sin(0.6), math.sin(1.1)),
        ("(exp(x) + 1)**1000", 1e300, INF),
        ("(x + 2)**((x + 1)**2 - x**2 - 2*x - 1)", 1, 1),
        ("log(6) - log(2) - log(3)", 0, 0),
    ],
)
def test_ranges_on_the_unit_interval(text, low, high):
    found = size(text, U)
    assert [found.low, found.high] == pytest.approx([low, high], rel=1e-12, abs=0)


@pytest.mark.parametrize("exponent", [2, 3, -1, -2])
def test_whole_powers_of_rational_ends_are_not_rounded(exponent):
    for side in (1, -1):
        ends = sorted([side * Fraction(1, 10), side * Fraction(7, 3)])
        found = size(f"x**{exponent}", "Uniform({}, {})".format(*ends))
        assert [found.low, found.high] == sorted(end**exponent for end in ends)


def test_roots_are_counted_up_to_the_highest_degree_and_no_further():
    degree = 30
    assert size(f"x**{degree} - x + 1", U).low > 0 == size(f"x**{degree + 1} - x + 1", U).low


def test_an_argument_that_rounds_to_just_inside_an_end_still_reaches_it():
    # In floats, sqrt(3)^2 is below 3.
    law = uq.Uniform(1, "sqrt(3)")
    assert (size("acos(x**2/3)", law).low, size("acos(-x**2/3)", law).high) == (0, math.pi)


def test_the_sine_of_a_negative_multiple_of_pi_is_zero():
    assert size("sin(x)", "Uniform(-pi, -2)").high == 0


@pytest.mark.parametrize("side", [1, -1])
def test_a_tangent_s_pole_at_a_remote_end_is_not_lost_to_rounding(side):
    for turns in range(10**6, 10**6 + 5):
        pole = side * (turns + sympy.S.Half) * sympy.pi
        for ends in ((pole - 1, pole), (pole, pole + 1)):
            found = size("tan(x)", uq.Uniform(*ends))
            assert (found.low, found.high) == (-INF, INF)


def test_no_root_tames_a_pole_inside_an_exponential():
    assert size("exp(sqrt(1 + 1/x))", G).moments == 0


class UnknownEnds(uq.Uniform):
    """A law that does not say how its density behaves at its ends."""

    edges = (None, None)


def test_a_density_of_unknown_order_at_zero_is_only_taken_to_be_bounded():
    assert size("x", UnknownEnds(0, 1)).inverse == 1
