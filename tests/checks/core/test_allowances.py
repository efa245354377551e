"""The size of each allowance, worked by hand. That correct codes pass does not show that one is not too wide."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb

import uqverify as uq
from uqverify.checks.core.allowances import foreign, response, statistics, surrogates
from uqverify.checks.core.allowances.sampling import scatter
from uqverify.checks.core.tolerances import Uncertain, fit_spread
from uqverify.polynomials.indices import Basis
from uqverify.quadrature.tables import GaussGrid

EPS, NORMAL = 2.0**-52, uq.Normal(0, 1)


def uncertain(values, errors):
    return Uncertain(*np.array(np.broadcast_arrays(values, errors), dtype=float))


def near(expected):
    return pytest.approx(expected, rel=1e-6, abs=0)


def shape_allowances(central, errors):
    """How far skewness and kurtosis move when their numerator grows and the variance shrinks."""
    low = central[2] - errors[2]
    return {
        name: (abs(central[n]) + errors[n]) / low ** (n / 2) - abs(central[n]) / central[2] ** (n / 2)
        for name, n in (("skewness", 3), ("kurtosis", 4))
    }


def test_statistics_of_a_rule_with_a_negative_weight():
    # The mean is -3, and the deviations are -3, 1 and 1.
    rows, slack = [(-6, 0.01, 0.25), (-2, 0.02, 1.25), (-2, 0.04, -0.5)], 0.001
    mean = sum(abs(w) * (e + slack * (abs(y) + e)) for y, e, w in rows)
    errors = {
        n: sum(
            abs(w) * (n * (e + mean) + slack * far) * far ** (n - 1)
            for y, e, w in rows
            for far in [abs(y + 3) + e + mean]
        )
        for n in (2, 3, 4)
    }
    y, e, w = np.array(rows).T
    expected = {"mean": mean, "variance": errors[2]} | shape_allowances({2: 3, 3: -6, 4: 21}, errors)
    assert statistics.weighted(Uncertain(y, e), w, slack) == near(expected)


def test_a_variance_within_its_allowance_of_zero_leaves_no_shape_to_judge():
    with np.errstate(all="ignore"):
        found = statistics.weighted(uncertain([-1, 1], 1), np.full(2, 0.5), 0)
    assert (found["skewness"], found["kurtosis"]) == (math.inf, math.inf)


def test_statistics_of_independent_slices():
    # About the centre the slices are +-2 and +-3, each value within 0.01 + 0.02; so deviations are within 0.06.
    slices = [(uncertain([-5 - a, -5 + a], 0.01), np.full(2, 0.5)) for a in (2, 3)]
    errors = {n: sum(n * 0.06 * (a + 0.06) ** (n - 1) for a in (2, 3)) for n in (2, 3, 4)}
    errors[4] += 6 * (13 + errors[2]) * errors[2]
    central = {2: 13, 3: 0, 4: (5**4 + 1**4) / 2}
    expected = {"mean": 0.08, "variance": errors[2]} | shape_allowances(central, errors)
    assert statistics.additive(Uncertain(-5, 0.02), slices, 0) == near(expected)
    # A slice is off by slack times the centre, and its weights by slack.
    exact = [(uncertain([-7, -3], 0), np.full(2, 0.5))]
    assert statistics.additive(Uncertain(-5, 0), exact, 1e-9)["mean"] == near(7e-9)


def test_an_expansion_s_variance_may_hold_each_coefficient_at_its_largest():
    found = statistics.parseval(uncertain([7, -3, 2], [0.5, 0.1, 0.2]))
    assert found == near({"mean": 0.5, "variance": 3.1**2 + 2.2**2 - 13})


@pytest.mark.parametrize(
    ("formula", "value", "error"),
    [
        # With a slack of 1/100, a is -3 +- 0.03 and b is 2 +- 0.02.
        ("a", -3, 0.03),
        ("a + b", -1, 0.05 + 0.05),
        ("a*b", -6, 3.03 * 2.02 - 6),
        ("b*a", -6, 3.03 * 2.02 - 6),
        ("a^3", -27, 3.03**3 - 27),
        ("a^-1", -1 / 3, 1 / 2.97 - 1 / 3 + 0.01 / 3),
        ("exp(b)", math.exp(2), math.exp(2.02) - 0.99 * math.exp(2)),
        ("b^a", 1 / 8, 1.98**-3 + 2**-2.97 - 1.99 / 8),
        ("b^0.5", 2**0.5, 1.01 * 2**0.5 - 1.98**0.5),
    ],
)
def test_rounding_is_carried_through_the_formula(formula, value, error):
    problem = uq.Problem(formula, {"a": NORMAL, "b": NORMAL})
    found = response.at_points(problem, [np.array([-3.0]), np.array([2.0])], 0.01)
    assert (found.value[0], found.error[0]) == near((value, error))


@pytest.mark.parametrize(("formula", "ulps"), [("a*b", 6), ("a + b", 2 * 5), ("-5*a", 15 + 15)])
def test_exact_inputs_leave_the_rounding_of_constants_and_operations(formula, ulps):
    problem = uq.Problem(formula, {"a": NORMAL, "b": NORMAL})
    assert response.at_points(problem, [np.array([-3.0]), np.array([2.0])], 0).error[0] == near(ulps * EPS)


def test_a_coefficient_gets_the_rounding_of_every_node_even_where_its_polynomial_is_zero():
    root, basis = math.sqrt(3), Basis((2,))
    values = uncertain([-root, 0, root], [0.6, 0.3, 0.6])
    found = surrogates.tensor_coefficients(values, GaussGrid.of([NORMAL], [3]), basis)
    assert found.value == pytest.approx([0, 1, 0], abs=1e-14)
    assert found.error == near([0.4, 0.2 + 0.2 * root, 0.2 + 0.2 * math.sqrt(2)])
    exact = surrogates.tensor_coefficients(uncertain([-6, -6, -6], 0), GaussGrid.of([NORMAL], [3]), basis)
    assert exact.error[0] == near(6 * 91 * EPS)


def test_a_fit_spreads_its_misfit_by_the_inverse_of_each_column():
    matrix = np.array([[3.0, 0], [4, 0], [0, 2]])
    found = surrogates.fitted_coefficients(uncertain([-6, -8, 14], [0.3, 0.4, 0]), matrix, 0.01)
    misfit = 0.5 + 0.01 * (5 * 2 + 2 * 7)
    assert [*found.value, *found.error] == near([-2, 7, misfit / 5, misfit / 2])


def test_an_interpolant_may_have_each_node_anywhere_in_its_interval():
    # Both nodes are within 0.04, so their gap is at least 3.92.
    values, nodes = uncertain([-2, 6], [0.1, 0.2]), [np.array([0.0, 4.0])]
    widest = (2.02 + 0.1) * 3.04 / 3.92 + (6.06 + 0.2) * 1.04 / 3.92
    with np.errstate(all="ignore"):
        assert surrogates.interpolant(values, nodes, [1], 0.01) == near(widest - (2 * 3 + 6 * 1) / 4)
        assert surrogates.interpolant(values, nodes, [1], 0.6) == math.inf
        assert surrogates.interpolant(uncertain([math.nan, 0], 0), nodes, [1], 0.01) == math.inf


@pytest.mark.parametrize("samples", [5, 1000])
def test_a_normal_sample_s_scatter(samples):
    central = [arb(0 if n % 2 else 3**n * math.prod(range(1, n, 2))) for n in range(9)]
    found = scatter(central, samples)
    # The mean is normal, so its eighth moment is 105 standard errors^8. Half the chance of 1e-6 is its share.
    shift = (105 * 2e6) ** (1 / 8) * 3 / math.sqrt(samples)
    assert found["mean"] == near((3 / math.sqrt(samples), shift))
    # Chi-squared with N degrees has the fourth central moment 12 N (N + 4).
    squares = 9 * (12 * samples * (samples + 4) * 2e6) ** (1 / 4)
    reach = (squares + samples * shift**2 + 9) / (samples - 1)
    assert found["variance"] == near((9 * math.sqrt(2 / (samples - 1)), reach))


def test_a_skewed_sample_s_scatter_and_one_with_two_moments():
    # The variable is -1 three times in four, and otherwise 3. All 4^3 samples of three are enumerated.
    central = [arb((3 * (-1) ** n + 3**n) / 4) for n in range(7)]
    sixth = np.mean([(sum(sample) / 3) ** 6 for sample in itertools.product([-1, -1, -1, 3], repeat=3)])
    assert scatter(central, 3)["mean"].allowance == near((sixth * 2e6) ** (1 / 6))
    assert scatter(central[:3], 3) == {"mean": near((1, math.sqrt(2e6)))}
    assert set(scatter(central[:5], 3)) == {"mean", "variance"}


@pytest.mark.parametrize(("asked", "nodes"), [(1, 5), (7, 7), (99, 40)])
def test_another_code_gets_the_rounding_of_a_grid_of_5_to_40_nodes(asked, nodes):
    # The value is off by the rounding of its node, and the sum by as much again.
    problem, rounding = uq.Problem("x", {"x": "Uniform(-11, -9)"}), (10 * nodes**2 + 1) * EPS
    assert foreign.statistic_allowances(problem, [asked])["mean"] == near(2 * 10 * rounding)
    assert foreign.coefficient_allowance(problem, [asked]) == near(2 * math.sqrt(100 + 1 / 3) * rounding)


def test_what_overflows_on_every_grid_has_no_allowance():
    problem = uq.Problem("exp(x)", {"x": "Uniform(800, 900)"})
    assert set(foreign.statistic_allowances(problem, [5]).values()) == {math.inf}
    assert foreign.coefficient_allowance(problem, [5]) == math.inf


def test_claimed_digits():
    assert [fit_spread(6), fit_spread(12)] == near([5e-9, 5e-12])
    for digits, floor, eps in ((20, 2.0**-1022, EPS), (6, 2.0**-126, 2.0**-23)):
        column = foreign.claimed(np.array([0, -4.0, 0]), digits)
        assert column.row_errors.astype(float) == near([floor, 20 * 10.0**-digits, floor])
        assert (column.digits, column.eps) == (min(digits, 17), eps)


def test_a_sparse_grid_s_negative_weights_and_values_add_to_the_rounding():
    rows = np.array([[1, 1, 1], [-3, 0.5, 2]])
    grid = SimpleNamespace(
        bases=lambda _: [rows], weights=np.array([1, -0.5, 0.5]), labels=np.arange(3)[:, None]
    )
    found = surrogates.sparse_coefficients(uncertain([-2, 4, 6], 0.1), grid, Basis((1,)), 0.01)
    assert [*found.value, *found.error] == near([-1, 11, 0.12 + 0.07 + 0.08, 3 * 0.12 + 0.07 + 2 * 0.08])


def test_an_expansion_s_values_hold_the_rounding_of_every_term():
    # On the nodes 0 and +-3^(1/2), each term counts as its polynomial's size, and at least 1.
    grid, basis, root = GaussGrid.of([NORMAL] * 2, [3, 1]), Basis((1, 0)), math.sqrt(3)
    with np.errstate(all="ignore"):
        found = surrogates.expansion_statistics(uncertain([0, 0], [0.1, 0.3]), basis, grid)
    assert found["mean"] == near(0.1 + 0.3 * (2 + root) / 3)


def test_an_expansion_of_high_order_has_the_rounding_of_that_many_nodes():
    grid, basis = GaussGrid.of([NORMAL] * 2, [1, 1]), Basis((4, 0))
    with np.errstate(all="ignore"):
        found = surrogates.expansion_statistics(uncertain([1, 0, 0, 0, 0], 0), basis, grid)
    assert found["mean"] == near(2 * (10 * 4**2 + 3) * EPS)


def test_each_term_of_a_grid_of_coefficients_is_in_its_place():
    grid, basis = GaussGrid.of([NORMAL] * 2, [2, 2]), Basis((1, 1))
    found = surrogates.tensor_coefficients(
        uncertain([1 - 2 - 3 + 4, 1 + 2 - 3 - 4, 1 - 2 + 3 - 4, 10], 0), grid, basis
    )
    assert found.value == near([1, 2, 3, 4])


@pytest.mark.parametrize("formula", ["a*b", "sin(a)", "1e-400"])
def test_what_underflows_still_has_rounding(formula):
    problem = uq.Problem(formula, {"a": NORMAL, "b": NORMAL})
    assert response.at_points(problem, [np.zeros(1)] * 2, 0).error[0] > 0


def test_sums_that_underflow_still_have_rounding():
    tiny, zeros = 5e-324, uncertain([0, 0], 0)
    with np.errstate(all="ignore"):
        assert statistics.weighted(zeros, np.ones(2), 0)["variance"] == 2 * tiny
        # A weight of 0 may be one that underflowed.
        assert statistics.weighted(uncertain([1e300], 0), np.zeros(1), 0)["mean"] == near(1e300 * tiny)
    assert surrogates.fitted_coefficients(zeros, np.eye(2), 0).error.tolist() == [tiny] * 2
    grid = SimpleNamespace(
        bases=lambda _: [np.ones((1, 1))], weights=np.zeros(1), labels=np.zeros((1, 1), int)
    )
    assert surrogates.sparse_coefficients(uncertain([1], 1e300), grid, Basis((0,)), 0).error == near(
        [1e300 * tiny]
    )
    grid = SimpleNamespace(bases=grid.bases, weights=[grid.weights], counts=[1])
    assert surrogates.tensor_coefficients(uncertain([1e300], 0), grid, Basis((0,))).error == near(
        [1e300 * tiny]
    )


def test_a_wide_problem_is_judged_on_its_slices_through_the_mean():
    # At 5 nodes, 8 inputs make too large a grid. The response varies along x0 alone.
    inputs = dict.fromkeys([f"x{i}" for i in range(8)], "Uniform(-1, 1)")
    nodes, weights = np.polynomial.legendre.leggauss(5)
    problem, rounding = uq.Problem("x0^2", inputs), 258 * EPS
    # A square doubles its node's rounding and is rounded twice; the sum adds the rounding once more.
    expected = math.sqrt(weights @ nodes**4 / 2) * (3 * rounding + 2 * EPS)
    assert foreign.coefficient_allowance(problem, [5] * 8) == pytest.approx(expected, rel=0.03)


def test_a_vast_power_is_bounded_at_the_ends_of_its_base_s_interval():
    problem = uq.Problem("x^1000000000", {"x": NORMAL})
    found = response.at_points(problem, [np.array([1.0])], 2.0**-30)
    assert found.error[0] == pytest.approx(math.expm1(1e9 * 2.0**-30))


def test_the_slice_with_the_most_rounding_sets_the_allowance_of_every_coefficient():
    # Only x0 moves the response, so the other slices are zero and hold no rounding.
    inputs = dict.fromkeys([f"x{i}" for i in range(8)], NORMAL)
    assert foreign.coefficient_allowance(uq.Problem("x0^4", inputs), [5] * 8) > 258 * EPS * math.sqrt(105)


def test_a_quantile_function_s_argument_has_an_absolute_error():
    problem = uq.Problem("b", {"a": NORMAL, "b": "Lognormal(mu=0, sigma=2)"}, correlation={"a.b": 0.1})
    found = response.at_points(problem, [np.zeros(1)] * 2, 0.01)
    # The median is 1. Its standard normal argument is within 0.01, and the result is rounded by as much.
    assert (found.value[0], found.error[0]) == pytest.approx((1, math.expm1(0.02) + 0.01))


@pytest.mark.parametrize(("factor", "node", "weight"), [(300, 3**0.5, 1 / 6), (500, 1, 1 / 2)])
def test_a_grid_whose_outer_nodes_overflow_gives_way_to_a_smaller_one(factor, node, weight):
    # The outer nodes of 5, 3 and 2 are 2.86, 1.73 and 1, and exp overflows past 709. The largest value decides.
    allowance = foreign.statistic_allowances(uq.Problem(f"exp({factor}*x)", {"x": NORMAL}), [5])["mean"]
    assert 251 * EPS < allowance / (weight * math.exp(factor * node)) < 1e-9
