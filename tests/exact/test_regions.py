"""Probabilities and conditional figures whose true values are known by hand."""

import pytest
from scipy.special import ndtr

import uqverify as uq
from tests.exact.estimating import estimated_cdf
from uqverify.exact.numeric import probability
from uqverify.exact.numeric.rules import Approximation


@pytest.mark.parametrize(
    ("figure", "value", "error"),
    [
        ((0.25, 0), 0.25, 2.5e-12),
        ((0.99, 2e-13), 0.99, 3.1e-13),
        ((-1e-9, 1e-8), 0, 1e-8),
        ((1.01, 0), 1, 1e-14),
    ],
)
def test_a_probability_is_clipped_and_never_claims_all_its_digits(figure, value, error):
    found = probability.labelled_probability(Approximation(*figure))
    assert (float(found), float(found.error)) == pytest.approx((value, error), rel=0.11, abs=0)


@pytest.mark.parametrize(
    ("formula", "level"), [("x", 1), ("0.1*x + 0.2", "0.3"), ("(1000 + x/10) - 1000", "0.1")]
)
def test_an_atom_at_a_level_counts(formula, level):
    (found,) = estimated_cdf(uq.Problem(formula, {"x": "Binomial(2, 0.5)"}), [level])
    assert abs(float(found) - 0.75) <= float(found.error) < 0.01


def test_a_far_tail_keeps_its_relative_accuracy():
    (found,) = estimated_cdf(uq.Problem("x", {"x": "Normal(0, 1)"}), [-20])
    assert abs(float(found) - ndtr(-20)) <= float(found.error) < 1e-9 * ndtr(-20)


@pytest.mark.parametrize(
    ("mean", "condition", "distance"),
    [
        # The share that is kept clear is 1,000 times the fourth root of the chance of the pole, rounded up.
        (5, "x is above 0.5", 4.5),
        (-10, "-x is above 0.1", 9.9),
        (15, "x is above 1.5e-05", 15 - 1.5e-5),
    ],
)
def test_a_pole_is_left_out_with_its_surroundings(mean, condition, distance):
    found = uq.exact_moments(uq.Problem("1/x", {"x": f"Normal({mean}, 1)"})).conditional
    assert found.condition == condition
    assert float(found.left_out) == pytest.approx(ndtr(-distance), rel=1e-7, abs=0)
    assert float(found.values["mean"]) == pytest.approx(1 / mean + 1 / mean**3, rel=0.01)


@pytest.mark.parametrize(("mean", "given"), [(3.2, True), (3, False), (-9, False)])
def test_conditional_figures_leave_out_under_a_thousandth(mean, given):
    found = uq.exact_moments(uq.Problem("sqrt(x)", {"x": f"Normal({mean}, 1)"})).conditional
    assert (found is not None) is given
