"""An estimate's rules must differ in whatever could be wrong, so that its error covers the truth."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import uqverify as uq
from tests.exact.estimating import CoarseNormal, prepared, small
from uqverify.exact.expression import express
from uqverify.exact.numeric import cubature, probability, regions
from uqverify.exact.numeric.rules import Approximation
from uqverify.exact.numeric.space import Space

NORMAL = uq.Normal(0, 1)


def covers(figure, true):
    value, error = figure if isinstance(figure, Approximation) else (float(figure), float(figure.error))
    return abs(value - true) <= error


@pytest.mark.parametrize(
    ("text", "f"),
    [
        ("sqrt(x)*abs(x - 5)", lambda x: x**0.5 * abs(x - 5)),
        ("sqrt(x) + sin(20*x)", lambda x: x**0.5 + math.sin(20 * x)),
        ("sqrt(x)*exp(3*x)", lambda x: x**0.5 * math.exp(3 * x)),
    ],
    ids=["kink", "ripple", "heavy tail"],
)
def test_conditional_figures_show_what_a_line_s_rule_misses(text, f):
    def expect(g):
        found = integrate.quad(
            lambda x: g(x) * math.exp(-((x - 5) ** 2) / 2), 0, 30, points=[5, 17], limit=200
        )
        return found[0] / math.sqrt(2 * math.pi) / special.ndtr(5)

    response = express(uq.Problem(text, {"x": uq.Normal(5, 1)}))
    found, mean = regions.conditional(Space(response), response.expr, response.edges, [], 4).values, expect(f)
    m2, m4 = (expect(lambda x, n=n: (f(x) - mean) ** n) for n in (2, 4))
    assert covers(found["mean"], mean)
    assert covers(found["kurtosis"], m4 / m2**2)


def test_samples_that_miss_a_heavy_tail_do_not_replace_the_grids():
    found = cubature.moments(*prepared("exp(a + b + c)", a=NORMAL, b=NORMAL, c=NORMAL), 4)
    assert all(covers(found["raw", n], math.exp(3 * n * n / 2)) for n in range(1, 5))


@pytest.mark.parametrize(
    ("grid", "sample", "expected"),
    [
        ((10, 1), (12, 2), (10, 1)),
        ((10, 1), (30, 2), (10, 22)),
        ((10, 4), (14, 1), (14, 1)),
        ((-10, 4), (-14, 1), (-14, 1)),
        ((10, 4), (16, 1), (10, 7)),
        ((10, 4), (4, 0.25), (10, 6.25)),
        ((10, 20), (0.5, 1), (0.5, 1)),
        ((10, 12), (2, math.inf), (10, 12)),
        ((math.nan, math.nan), (5, 1), (5, 1)),
    ],
)
def test_samples_are_believed_where_the_grids_bear_them_out(grid, sample, expected):
    assert cubature.more_credible(Approximation(*grid), Approximation(*sample)) == expected


def test_a_small_sample_allows_for_what_it_did_not_meet():
    found = probability.cdf(*prepared("x", small(line_axes=0), x=NORMAL), [-4.2])
    assert covers(found[0], special.ndtr(-4.2))
    assert float(found[0].error) < 0.01


def test_points_where_the_response_has_no_value_count_towards_a_probability_s_error():
    # This logistic function is never above 1, but in float64 it is inf/inf a quarter of the time.
    (found,) = probability.cdf(*prepared("exp(x)/(1 + exp(x))", x=uq.Normal(0, 1000)), [2])
    assert covers(found, 1)
    (found,) = probability.cdf(*prepared("1/x", x=uq.Binomial(2, 0.5)), [1])
    assert covers(found, 0.75)


def test_a_sum_that_is_cut_off_where_masses_underflow_shows_it():
    found = cubature.moments(*prepared("exp(1.1*x)", x=uq.Poisson(2)), 4)
    true = [math.exp(2 * math.expm1(1.1 * n)) for n in (1, 4)]
    assert found["raw", 1] == pytest.approx((true[0], 0), abs=1e-9)
    assert covers(found["raw", 4], true[1])


def test_a_moment_in_doubt_shows_its_slow_divergence():
    # The mean of this is infinite, but it grows only as the logarithm of the rules' reach.
    arguments = prepared("exp(x^2/2)/sqrt(1 + x^2)", x=NORMAL)
    trusting, doubting = cubature.moments(*arguments, 1), cubature.moments(*arguments, 1, True)
    assert trusting["mean"].error < trusting["mean"].value / 5
    assert doubting["mean"].error > doubting["mean"].value


def test_a_long_list_of_masses_shows_the_digits_that_it_lost():
    found = cubature.moments(*prepared("x", small(grid_points=10**5), x=uq.Poisson(10**5)), 2)
    assert covers(found["mean"], 10**5)
    assert covers(found["variance"], 10**5)
    assert found["variance"].error < 1e-3
    short = cubature.moments(*prepared("x", x=uq.Discrete([10**9, 2 * 10**9], [0.5, 0.5])), 2)
    assert short["mean"] == pytest.approx((1.5e9, 0), rel=0, abs=1e-4)


def test_quantiles_that_are_coarse_widen_the_error():
    for u in (-6, 6):
        # All the weight is near u, where quantiles may be off by accuracy * (1 + |u|).
        found = cubature.moments(*prepared(f"exp({u}*x - 18)", x=CoarseNormal(0, 1)), 1)["mean"]
        assert 6 * 7e-8 < found.error < 10 * 6 * 7e-8
        assert found.value == pytest.approx(1, rel=1e-12)
    arguments = prepared("a + b/10^30", a=CoarseNormal(0, 1), b=uq.Uniform(0, 1))
    for level, found in zip((-3, 3), probability.cdf(*arguments, [-3, 3]), strict=True):
        assert covers(found, special.ndtr(level))
        assert 12e-8 < float(found.error) / special.ndtr(-3) < 1e-5


def test_digits_that_the_formula_cancels_show_in_the_error():
    for points in (3000, 1):
        arguments = prepared("sqrt(1 + x^2) - 1", small(grid_points=points), x=uq.Normal(0, 1e-9))
        for found in (
            cubature.moments(*arguments, 1)["mean"],
            cubature.coefficients(*arguments, np.array([[0]]))[0],
        ):
            assert covers(found, 5e-19)
            assert found.error < 1e-14


def test_a_response_that_overflows_at_an_end_shows_what_that_end_adds():
    found = cubature.moments(*prepared("log(1 - x)", x=uq.Beta(2, 0.5)), 1)["mean"]
    assert covers(found, -8 / 3)
    assert found.error < 1e-4


def test_inputs_are_disturbed_inwards_by_a_few_roundings_and_integers_not_at_all():
    x = np.array([-7.0, -3, 5, 20, 100])
    arguments = prepared("x", x=uq.Uniform(-7, 100))
    moved = (arguments[0].on_axes(arguments[1], [x], jitter=1) - x) / np.spacing(abs(x))
    assert np.sign(moved).tolist() == [1, 1, 0, -1, -1]
    assert abs(moved).max() <= 4
    for law, jitter in ((uq.Uniform(-7, 100), 0), (uq.Poisson(3), 1)):
        plain, expr = prepared("x", x=law)
        assert plain.on_axes(expr, [x], jitter=jitter).tolist() == x.tolist()


def test_past_an_edge_a_function_is_nan_unless_it_is_clamped_or_disturbed():
    plain, expr = prepared("sqrt(x)", x=NORMAL)
    u = np.array([[-1.0]])
    assert np.isnan([plain.at(expr, u), plain.on_axes(expr, list(u))]).all()
    assert [plain.at(expr, u, clamp=True)[0], plain.at(expr, u, jitter=1)[0]] == [0, 0]


def test_points_are_taken_in_blocks_that_change_nothing():
    plain, expr = prepared("a - 2*c", a=NORMAL, b=uq.Poisson(1), c=uq.Normal(1, 1))
    assert plain.axes == [0, 2]
    for count in (4, 2**15, 2**15 + 1, 100_000):
        u = np.linspace(-3, 3, 2 * count).reshape(2, count)
        np.testing.assert_allclose(plain.at(expr, u), u[0] - 2 * u[1] - 2)
    assert prepared("2", x=NORMAL)[0].axes == [0]


def test_a_correlated_input_brings_the_axes_that_it_rests_on():
    response = express(uq.Problem("c", dict.fromkeys("abc", NORMAL), correlation={"a.c": 0.6}))
    mixed = Space(response)
    assert mixed.axes == [0, 2]
    assert mixed.at(response.expr, np.eye(2)) == pytest.approx([0.6, 0.8])
