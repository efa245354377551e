"""A table's sums and marginals, the polynomials that test it, its fitted laws, and the bounds on its size."""

import math

import gmpy2
import numpy as np
import pytest
import sympy
from flint import arb
from scipy import special, stats

import uqverify as uq
from tests.checks.quantities.rule.rules import NORMAL, UNIFORM, grid, hermite, laguerre, moved, rounded, table
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule.basis import mean_and_std, products_at, recurrence, true_means
from uqverify.checks.quantities.rule.bounds import least_points
from uqverify.checks.quantities.rule.data import RuleData, from_balls
from uqverify.checks.quantities.rule.fitting import Fit, all_recipes, fits, recipes_for

COIN = [0, 1], [0.75, 0.25]


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


def floats(numbers):
    return pytest.approx(np.array(numbers, dtype=float), rel=1e-6, abs=0)


def sample():
    """Every entry is within 5e-5."""
    return RuleData.of([[1.0001, 2.0001, 1.0001, 1.0001], [5.0001, 6.0001, 7.0001, 5.0001]], [-1.0001] * 4)


def test_a_table_s_counts_and_sums():
    data = sample()
    assert (len(data), data.counts, data.distinct, data.digits) == (4, [2, 3], 3, 5)
    assert floats([data.mass, data.mass_error]) == [-4.0004, 2e-4]


def test_a_table_has_its_longest_column_s_digits_and_its_coarsest_arithmetic():
    data = RuleData.of([["0." + "1234567891" * 4]], [0.12345])
    assert (data.digits, data.eps) == (40, 2.0**-52)


def test_the_rows_that_are_not_finite():
    assert table(([[0, 1], [math.nan, 1], [0, 2], [0, 1]], [1, 1, 1, math.inf])).not_finite() == [1, 3]


def test_dividing_by_the_sum_adds_its_uncertainty():
    weights = sample().normalised().weights
    assert floats(weights.rows) == [0.25] * 4
    assert floats(weights.row_errors) == [(5e-5 + 2e-4 / 4) / 4.0004] * 4


def test_a_marginal_adds_up_the_weights_and_their_errors():
    marginal = sample().marginal(1)
    assert floats(marginal.axes[0].rows) == [5.0001, 6.0001, 7.0001]
    assert floats(marginal.weights.rows) == [-2.0002, -1.0001, -1.0001]
    assert floats(marginal.weights.row_errors) == [1e-4, 5e-5, 5e-5]


def test_a_marginal_leaves_room_for_the_arithmetic_behind_each_weight():
    data = table(([[0, 0], [0, 1]], [-1e6 / 3, -2e6 / 3]))
    assert 1e6 * data.eps < data.marginal(0).weights.errors[0] - data.mass_error < 1e9 * data.eps


def test_a_rule_in_one_dimension_is_its_own_marginal():
    data = table(([1, 1], [1, 2]))
    assert data.marginal(0) is data


def test_a_ball_gives_its_middle():
    assert list(from_balls([arb(-0.375, 1), 12])) == [-0.375, 12]


@pytest.mark.parametrize(
    ("law", "orthonormal"),
    [
        (uq.Normal(1, 2), lambda k, x: special.eval_hermitenorm(k, (x - 1) / 2) / math.factorial(k) ** 0.5),
        (UNIFORM, lambda k, x: special.eval_legendre(k, x) * (2 * k + 1) ** 0.5),
        (uq.Moments([1, 2, 6, 24, 120, 720]), lambda k, x: special.eval_laguerre(k, x) * (-1) ** k),
    ],
)
@pytest.mark.parametrize("degree", [0, 5, 6])
def test_the_test_polynomials_are_products_of_orthonormal_ones(law, orthonormal, degree):
    x = np.array([-0.7, 0.3, 2.1])
    expected = [orthonormal(k // 2, x) * orthonormal(k - k // 2, x) for k in range(degree + 1)]
    assert products_at(law, degree, x) == pytest.approx(np.array(expected))


def test_polynomials_past_the_last_atom_vanish_on_the_law():
    law, weights = uq.Binomial(2, 0.25), stats.binom.pmf(range(3), 2, 0.25)
    assert true_means(law, 9).tolist() == [1, 0, 1, 0, 1, 0, 0, 0, 0, 0]
    values = products_at(law, 9, np.arange(3.0))
    assert values @ weights == pytest.approx(true_means(law, 9).astype(float), abs=1e-12)
    assert values[5:] == pytest.approx(0, abs=1e-12)
    assert [len(part) for part in recurrence(law, 5)] == [5, 6]


@pytest.mark.parametrize(
    ("other", "law", "degree"), [(hermite(5), NORMAL, 9), (COIN, uq.Binomial(1, 0.25), None)]
)
def test_a_grid_on_a_law_s_atoms_is_exact_in_that_input_at_every_degree(other, law, degree):
    verdict = uq.check_rule(*grid(COIN, other), [uq.Binomial(1, 0.25), law], degree=9)
    assert (verdict.status, verdict.degree) == ("pass", degree)


def test_the_mean_and_std_have_the_working_precision():
    with working(60):
        mean, std = mean_and_std(uq.Uniform(0, "pi"))
        assert max(abs(2 * mean - gmpy2.const_pi()), abs(gmpy2.sqrt(12) * std - gmpy2.const_pi())) < 1e-70


@pytest.mark.parametrize(
    ("laws", "least"),
    [
        ([NORMAL], [1, 1, 1, 2, 2, 3, 3, 4, 4]),
        # Moeller's bound in the plane is (k + 1)(k + 2)/2 + floor((k + 1)/2) for degree 2k + 1.
        ([UNIFORM, NORMAL], [1, 1, 1, 3, 4, 6, 7, 10, 12]),
        ([UNIFORM, uq.Beta(2, 3)], [1, 1, 1, 3, 3, 6, 6, 10, 10]),
        ([NORMAL, uq.Moments([1, 2, 4, 10, 26])], [1, 1, 1, 3, 4, 6, 7, 10, 10]),
        ([NORMAL, uq.Moments([0, 1, 0, 3, 1])], [1, 1, 1, 3, 4, 6, 6, 10, 10]),
        ([uq.Binomial(2, 0.5)], [1, 1, 1, 2, 2, 3, 3, 3, 3]),
        ([uq.Binomial(1, 0.5), NORMAL], [1, 1, 1, 3, 3, 5, 5, 7, 7]),
    ],
)
def test_the_fewest_points_at_each_degree(laws, least):
    assert [least_points(laws, degree) for degree in range(-1, 8)] == least


def test_a_grid_with_the_wrong_mass_has_no_degree_and_needs_one_point():
    verdict = uq.check_rule([[1, 1]], [2], uq.Triangular(0, 1, 2))
    assert (verdict.status, verdict.degree, verdict.least) == ("fail", -1, 1)


def recipes(family):
    return [recipe for recipe in all_recipes() if recipe[0].__name__ == family]


def test_a_fit_costs_nothing_for_zero_one_for_a_round_number_and_two_for_any_other():
    (plain,), (odd,) = (
        fits(table(moved(hermite(3), *to)), recipes("Normal")) for to in [(0, 3), (math.e, 3)]
    )
    assert (plain.law, plain.cost, plain.moments) == (uq.Normal(0, 3), 1, 2)
    assert (float(odd.law.shift), odd.cost) == (pytest.approx(math.e, rel=1e-12), 3)


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_the_nearby_laws_reach_the_true_one_and_little_further(scale):
    x, w = rounded(laguerre(3, math.e), 6)
    (fit,) = fits(table(([float(f"{t * scale:.7g}") for t in x], w)), recipes("Gamma"))
    for key, true, other in zip(("shape", "scale"), (math.e, scale), fit.nearby, strict=True):
        step = other.parameters[key] - fit.law.parameters[key]
        assert abs(fit.law.parameters[key] - true) <= step < 1e-3 * true


def test_a_family_that_cannot_have_the_moments_is_passed_over():
    # No positive law has a negative mean, and no law at all has a std of zero.
    families = {type(fit.law) for fit in fits(table(moved(hermite(3), -5)), all_recipes())}
    assert families >= {uq.Normal, uq.Uniform, uq.Gumbel, uq.Triangular}
    assert not families & {uq.Gamma, uq.Lognormal, uq.Weibull, uq.Loguniform, uq.Poisson}
    assert [fit.law for fit in fits(table(([3], [1])), recipes("Normal"))] == []


@pytest.mark.parametrize("family", ["Weibull", "Loguniform"])
def test_a_spread_that_the_search_does_not_bracket_gives_no_fit(family):
    assert list(fits(table(moved(hermite(3), 1, 1e-8)), recipes(family))) == []


def test_a_fit_whose_neighbours_cannot_be_made_has_none():
    assert Fit(NORMAL, 0, 0, lambda: [uq.Normal(0, -1)]).nearby == []


def test_a_law_is_refitted_within_its_own_family_only():
    assert [recipe[0] for recipe in recipes_for(uq.Gumbel(loc=0, scale=1))] == [uq.Gumbel] * 2
    assert recipes_for(uq.Moments([0, 1])) == []


@pytest.mark.parametrize("mean", ["1/3", "-2/7", "sqrt(2)", "pi/2", "250/3", "1/97", "0.00125", "123000"])
def test_a_parameter_that_someone_would_type_is_recovered(mean):
    (fit,) = fits(table(moved(hermite(3), float(sympy.S(mean)), 2)), recipes("Normal"))
    assert fit.law == uq.Normal(mean, 2)
