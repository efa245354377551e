"""Coefficients and statistics that are just inside, or just outside, a verdict or a cause."""

import math

import numpy as np
import pytest

import uqverify as uq
from tests.checks.test_coefficient_repairs import NORMAL, problem, said
from uqverify.checks.quantities.moments import causes as guesses
from uqverify.checks.quantities.moments.causes import Suspect
from uqverify.checks.quantities.pce import causes as repairs

CORRELATED = {"correlation": {("x", "y"): 0.6}}
FIGURES = {"mean": -1e8, "variance": 1.0, "std": 1.0, "skewness": 0.0, "kurtosis": 3.0}


@pytest.mark.parametrize(("constant", "status"), [("1.234567e-9", "pass"), ("1.234567e-7", "degraded")])
def test_a_fit_of_seven_digits_may_leave_a_trace_in_a_zero_term(constant, status):
    assert uq.check_pce(problem("3.123457*x"), [constant, "3.123457"]).status == status


def test_indices_that_belong_to_another_listing():
    # The numbers are those of 1, x, y, x^2, xy, y^2, and the indices are a tensor's.
    indices = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (2, 0)]
    verdict = uq.check_pce(problem("2*x + 3*y + 5*x*y", NORMAL, NORMAL), [0, 2, 3, 0, 5, 0], indices)
    assert "They are right if listed by total degree, first input highest" in verdict.causes[0].message


def test_a_listed_zero_adds_nothing_to_the_variance_that_is_kept():
    assert "the variance 9 of 15." in uq.check_pce(problem("x^3"), [0, 3, 0]).causes[0].message


def test_the_highest_term_decides_whether_a_grid_depends_on_the_factorisation():
    with pytest.raises(uq.InputError, match="how the covariance is factorised"):
        uq.check_pce(problem("x + y^3", NORMAL, NORMAL, **CORRELATED), [7, 7, 7], nodes=2)


def test_part_of_an_order_may_be_reflected_by_another_factorisation():
    # With y = 0.6 z1 + 0.8 z2, the first axis has 1.6 of x + y, and -z1 would serve as well.
    verdict = uq.check_pce(problem("x + y", NORMAL, NORMAL, **CORRELATED), {(0, 0): 0, (1, 0): -1.6})
    assert (verdict.status, "another factorisation" in verdict.notes[0]) == ("pass", True)


@pytest.mark.parametrize(
    ("repair", "terms"),
    [
        # x^3 + x^2 is 1, 3, 1, 1. These are too small, but neither reordered nor in proportion.
        (repairs._any_order, [0.5, 0.5, 2, 0.5]),
        (repairs._factor, [1, 6, 1, 1]),
        # A term is wrong before the zeros begin.
        (repairs._truncation, [1, 3, 7, 0]),
    ],
)
def test_a_repair_that_nearly_fits_is_not_named(repair, terms):
    assert not said(repair, problem("x^3 + x^2"), terms)


def test_a_grid_that_is_short_on_one_axis_aliases():
    # On two nodes x^3 is x, and three nodes are more than y needs.
    terms = {"10": 1, "01": 1, "02": 1, "00": 1}
    found = said(repairs._aliasing, problem("x^3 + y^2 + y", NORMAL, NORMAL), terms)
    assert "a correct 2 x 3-node Gauss rule gives" in found


def test_the_smaller_grids_of_a_response_that_is_no_polynomial():
    first = next(guesses._grids(Suspect(problem("exp(x)"), None, {}, FIGURES, {}, ("mean",))))
    assert (first.code, first.figures["mean"]) == ("under-integration", pytest.approx(1))


def test_plain_squares_count_every_term_but_the_constant():
    # x^2 + 2x is He_0 + 2 He_1 + He_2.
    found = guesses._expansions(Suspect(problem("x^2 + 2*x"), None, {}, FIGURES, {}, ("variance",)))
    assert next(g for g in found if "(classical)" in g.message).figures["variance"] == pytest.approx(5)


@pytest.mark.parametrize(("name", "observed"), [("skewness", 1e8), ("variance", 3.0)])
def test_raw_moments_cancel_about_a_negative_mean_too(name, observed):
    (cause,) = guesses._signs(Suspect(None, None, {name: observed}, FIGURES, {}, (name,)), name)
    assert (cause.code, "100,000,000 stds from zero" in cause.message) == ("cancellation", True)


@pytest.mark.parametrize(("mean", "causes"), [(2e7, 2), (2e6, 1)])
def test_a_nan_is_put_down_to_cancellation_if_that_could_take_much_of_the_variance(mean, causes):
    # eps (2 mean)^2 is 0.36 of the variance, and then 0.0036.
    suspect = Suspect(None, None, {"std": math.nan}, FIGURES | {"mean": mean}, {}, ("std",))
    assert len(guesses._signs(suspect, "std")) == causes


def test_each_input_keeps_its_nodes_when_another_is_factorised_first():
    # Taken first, y has its own two nodes at -1 and 1, so E[y^4] is 1. Taken second, it is a mixture.
    given = problem("y^4", NORMAL, NORMAL, **CORRELATED)

    def is_refactored(mean):
        return guesses.is_refactored(Suspect(given, (3, 2), {"mean": mean}, {}, {"mean": 1e-12}, ()), "mean")

    assert (is_refactored(1), is_refactored(3)) == (True, False)


@pytest.mark.parametrize(("error", "status"), [(1.7e-5, "degraded"), (1.9e-5, "fail")])
def test_a_small_kurtosis_loses_digits_against_its_own_size(error, status):
    observed = np.float64(1.8 + error + 1e-14)
    assert uq.check_moments(problem("x", uq.Uniform(0, 1)), kurtosis=observed).status == status
