"""The room on each test polynomial, and what a rule's marginals and its mass keep of their entries' errors."""

import math

import numpy as np
import pytest
from gmpy2 import mpfr

import uqverify as uq
from tests.checks.quantities.rule.rules import column
from uqverify.checks.core.precision import Measured, reals, working
from uqverify.checks.quantities.rule.bounds import least_points
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.identify import candidates, has_textbook_mass
from uqverify.checks.quantities.rule.residuals import ResidualSums
from uqverify.checks.reference import Reference

EPS, NORMAL = 2.0**-20, uq.Normal(0, 1)


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


def test_each_node_may_be_at_the_worse_end_of_its_interval():
    x, w = np.array([-3, 1, 4.0]), np.array([0.5, 0.75, -0.25])
    found = ResidualSums(RuleData((column(x, 1e-5),), column(w, 2e-5)), [uq.Normal(0, 2)]).residuals(
        [uq.Normal(0, 2)], 3
    )

    def products(x):
        z = x / 2
        return np.array([z**0, z, z * z, z * (z * z - 1) / math.sqrt(2)])

    reach, at = 1e-5 + 4 * EPS * np.array([3, 2, 4]), products(x)
    moved = np.maximum(abs(products(x + reach) - at), abs(products(x - reach) - at))
    sizes = abs(at) @ abs(w)
    allowances = (abs(at) + moved) @ (abs(w) + 2e-5) - sizes + 91 * EPS * sizes
    assert found.errors.astype(float) == pytest.approx(at @ w - [1, 0, 1, 0])
    assert np.array([found.sizes, found.allowances], dtype=float) == pytest.approx(
        np.array([sizes, allowances])
    )


def test_a_marginal_adds_weights_and_their_errors():
    data = RuleData((column([0, 1, 0], 0), column([5, 5, 6], 0)), column([2, 3, -1], 1e-4))
    weights = data.marginal(0).weights
    assert weights.rows.astype(float).tolist() == [1, 3]
    assert weights.row_errors.astype(float) == pytest.approx([2e-4 + 300 * EPS, 1e-4 + 300 * EPS])


def test_dividing_by_the_mass_adds_its_error():
    weights = RuleData((column([0, 1], 0),), column([-1, -3], 0.1)).normalised().weights
    assert weights.rows.astype(float).tolist() == [0.25, 0.75]
    assert weights.row_errors.astype(float) == pytest.approx([(0.1 + 0.05) / 4, (0.1 + 0.15) / 4])


@pytest.mark.parametrize(
    ("mass", "or_one", "expected"),
    [
        (1.0019, True, True),
        (0.9979, True, False),
        (1, False, False),
        (math.sqrt(2 * math.pi), False, True),
        (3 * math.sqrt(2 * math.pi), False, True),
        (-1, True, False),
    ],
)
def test_a_textbook_mass_is_known_to_twice_its_error(mass, or_one, expected):
    data = RuleData((column([0], 0),), column([mass], 1e-3))
    assert has_textbook_mass(data, [uq.Normal(0, 3)], or_one) is expected


def test_a_law_scores_its_degree_less_what_fitting_it_took():
    x, w = np.array([-1, 0, 1]) * 3**0.5, np.array([1, 4, 1]) / 6

    def best(x, w):
        found = candidates(RuleData.of([x], w))[0]
        return found.law, found.degree, found.score

    assert best(x, w) == (NORMAL, 5, 5)
    # Two moments are fitted; and a mass that no textbook has costs three.
    assert best(7 + 2 * x, w) == (uq.Normal(7, 2), 5, 3)
    assert best(x, 5 * w) == (NORMAL, 5, 2)


@pytest.mark.parametrize(
    ("laws", "degree", "least"),
    [
        ([NORMAL], 5, 3),
        ([NORMAL] * 3, 3, 6),
        ([NORMAL] * 3, 5, 13),
        ([NORMAL, uq.Exponential(scale=1)], 3, 3),
        ([uq.Beta(2, 3)] * 2, 3, 3),
        ([uq.Triangular(0, 1, 2)] * 2, 3, 4),
        ([uq.Triangular(0, 1, 3)] * 2, 3, 3),
        ([uq.Binomial(1, 0.5), NORMAL], 4, 5),
        ([uq.Binomial(1, 0.5), uq.Binomial(2, 0.5)], 99, 6),
    ],
)
def test_the_bounds_of_stroud_and_moeller(laws, degree, least):
    assert least_points(laws, degree) == least


def test_the_moments_that_bound_a_sample_are_balls_around_the_truth():
    found = Reference(uq.Problem("abs(x)", {"x": "Uniform(-6, 6)"})).central_moments
    true = [0 if n % 2 else 3**n / (n + 1) for n in range(9)]
    assert [
        ball.contains(value) or abs(ball - value) < 1e-15 * value
        for ball, value in zip(found, true, strict=True)
    ] == [True] * 9
    assert all(ball.rad() < 0.01 * 3**n for n, ball in enumerate(found))


def test_long_entries_keep_their_digits_in_the_polynomials():
    x = Measured(
        reals(1 + mpfr(2) ** -80 * k for k in range(40)), reals([mpfr(0)] * 40), np.arange(40), 30, EPS
    )
    found = ResidualSums(RuleData((x,), column([1, -1] * 20, 0)), [uq.Uniform(0, 2)]).residuals(
        [uq.Uniform(0, 2)], 1
    )
    assert float(found.values[1]) == pytest.approx(-20 * 2.0**-80 * 3**0.5, rel=1e-6, abs=0)
