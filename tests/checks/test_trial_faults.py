"""Faults that are planted in a propagator's results on a small grid, and what `verify` makes of them."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.core.allowances import response
from uqverify.checks.core.tolerances import Uncertain
from uqverify.checks.methods import base
from uqverify.checks.methods.tensor import TensorTest
from uqverify.checks.reference import PolynomialReference
from uqverify.errors import LimitError
from uqverify.exact.polynomial import as_polynomial

NORMAL = "Normal(0, 1)"


def trial_of(formula, names, method, grid):
    problem = uq.Problem(formula, dict.fromkeys(names, NORMAL))
    return TensorTest(PolynomialReference(as_polynomial(problem)), method, grid)


@pytest.fixture
def mean_check(monkeypatch):
    """E[x^4] is 3, 1 and 0 on three, two and one nodes."""

    def run(observed, grid=(3, 3), change=lambda trial: None):
        trial = trial_of("a^4 + 10*b^4", "ab", "ffni", grid)
        monkeypatch.setattr(base, "propagate", lambda *_, **__: SimpleNamespace(mean=observed, runs=9))
        trial.results = ["mean"]
        change(trial)
        (check,) = trial.checks()
        return check

    return run


@pytest.mark.parametrize(
    ("grid", "observed", "found"),
    [((3, 3), 11, "2 x 2"), ((3, 3), 31, "2 x 3"), ((3, 3), 13, "3 x 2"), ((1, 2), 0, "1 x 1")],
)
def test_the_result_of_a_node_fewer_is_under_integration(mean_check, grid, observed, found):
    (cause,) = mean_check(observed, grid).causes
    assert cause.code == "under-integration"
    assert cause.message.endswith(f"{grid[0]} x {grid[1]} nodes and gives what {found} nodes give.")


@pytest.mark.parametrize(("grid", "observed"), [((3, 3), 0), ((3, 3), 11.001), ((1, 1), 5)])
def test_any_other_result_is_unexplained(mean_check, grid, observed):
    check = mean_check(observed, grid)
    assert (check.status, check.causes[0].code) == ("fail", "unexplained")


def test_a_result_that_passes_has_no_cause_although_fewer_nodes_give_it_too(mean_check):
    assert mean_check(33, (4, 4)).causes == ()


def test_a_failure_stands_if_the_smaller_grids_are_past_a_limit(mean_check):
    def limit(trial):
        right = trial.reference.expected

        def expected(scheme, statistic):
            if scheme != trial.scheme:
                raise LimitError("too many terms")
            return right(scheme, statistic)

        trial.reference.expected = expected

    check = mean_check(11, change=limit)
    assert (check.status, check.causes[0].code) == ("fail", "unexplained")


@pytest.mark.parametrize(
    ("errors", "allowances", "status", "at"),
    [
        # The last is furthest past its allowance, but only the second is more than lost digits.
        ([0, 1e-3, 1e-7], [1e-9, 1e-9, 1e-15], "fail", {"x": 1}),
        ([0, 1e-3, 1e-2], [1e-9, 1e-9, 1e-9], "fail", {"x": 2}),
        ([0, 2e-5, 1e-7], [1e-9, 1e-9, 1e-15], "degraded", {"x": 2}),
        ([1e-3, 0, 1e-7], [1e-2, 1e-9, 1e-9], "degraded", {"x": 2}),
        # The first cannot be judged, which excuses no other.
        ([1e9, 1e-3, 0], [10, 1e-9, 1e-9], "fail", {"x": 1}),
        ([1e-3, math.nan, 0], [1e-9] * 3, "fail", {"x": 1}),
    ],
)
def test_a_coefficient_that_fails_comes_before_one_that_lost_digits(
    monkeypatch, errors, allowances, status, at
):
    trial, true = trial_of("x^2 + 3*x", "x", "pce", (3,)), np.array([1, 3, math.sqrt(2)])
    surrogate = SimpleNamespace(degrees=np.arange(3)[:, None], values=true + errors)
    monkeypatch.setattr(base, "propagate", lambda *_, **__: SimpleNamespace(surrogate=surrogate, runs=3))
    trial.terms, trial.results = Uncertain(true, np.array(allowances)), ["coefficients"]
    (check,) = trial.checks()
    assert (check.status, check.at) == (status, at)


def test_a_vast_power_is_bounded_at_the_ends_of_its_base_s_interval():
    problem = uq.Problem("x^1000000000", {"x": NORMAL})
    found = response.at_points(problem, [np.array([1.0])], 2.0**-30)
    assert found.error[0] == pytest.approx(math.expm1(1e9 * 2.0**-30))
