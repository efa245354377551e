"""Trials at the edge of what float64, or a prediction, can carry."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.comparison import grade
from uqverify.checks.core.tolerances import EPS, Uncertain
from uqverify.checks.enclosure import enclosed_statistics
from uqverify.checks.methods import base
from uqverify.checks.methods.base import Sizes
from uqverify.checks.methods.sparse import SparseTest
from uqverify.checks.methods.tensor import TensorTest
from uqverify.checks.reference import PolynomialReference
from uqverify.exact.oracle import Scheme
from uqverify.exact.polynomial import as_polynomial

NORMAL = "Normal(0, 1)"


def reference(response, **inputs):
    return PolynomialReference(as_polynomial(uq.Problem(response, inputs)))


def test_each_grade_includes_its_upper_end():
    assert [grade(error, 1e-9, 1.0) for error in (1e-9, 1e-5, 1.0001e-5)] == ["pass", "degraded", "fail"]


def test_no_interpolant_is_judged_through_nodes_of_which_some_coincide():
    # Doubles near 1e16 are 2 apart, so the nodes at 1.36 and 2.86 stds round to the same one.
    line = reference("x", x="Normal(1e16, 1)")
    sparse = next(SparseTest.planned(line, "sparse-collocation", Sizes((), 2)))
    for trial in (TensorTest(line, "collocation", (5,)), sparse):
        with pytest.raises(uq.InputError, match="float64 cannot carry"):
            trial.allowance("mean")


def test_a_coefficient_that_fails_is_reported_before_one_that_lost_digits(monkeypatch):
    # -1000 + x is off by 1e-6 of its mean, which is lost digits, and by 1e-4 of its std, which is not.
    trial, true = TensorTest(reference("x - 1000", x=NORMAL), "pce", (2,)), np.array([-1000.0, 1.0])
    surrogate = SimpleNamespace(degrees=np.array([[0], [1]]), values=true + np.array([1e-3, 1e-4]))
    monkeypatch.setattr(base, "propagate", lambda *_, **__: SimpleNamespace(surrogate=surrogate, runs=2))
    trial.terms, trial.results = Uncertain(true, np.array([1e-12, 1e-9])), ["coefficients"]
    (check,) = trial.checks()
    assert (check.status, check.at) == ("fail", {"x": 1})


def test_a_response_that_is_no_polynomial_is_tried_at_two_sparse_levels():
    trials = SparseTest.planned(
        SimpleNamespace(problem=uq.Problem("exp(x)", {"x": NORMAL})), "sparse-collocation", Sizes(())
    )
    assert [trial.options["level"] for trial in trials] == [3, 2]


def test_a_rule_through_the_nataf_transformation_has_no_prediction():
    problem = uq.Problem("exp(x + y)", {"x": NORMAL, "y": "Uniform(0, 1)"}, correlation={("x", "y"): 0.5})
    with pytest.raises(uq.InputError, match="no prediction through the Nataf transformation of Uniform"):
        enclosed_statistics(problem, Scheme((2, 2)))


def test_a_mean_that_cancels_is_taken_to_more_bits_though_the_rest_is_settled():
    # On the nodes -1 and 1 the mean is sin(1e-70) cos(1), from terms of size 1.
    found = enclosed_statistics(uq.Problem("sin(x + 1e-70)", {"x": NORMAL}), Scheme((2,)))["mean"]
    assert (found.kind, float(found)) == ("certified", pytest.approx(1e-70 * math.cos(1), rel=1e-14, abs=0))


def test_one_slice_that_overflows_rules_out_its_grid():
    # Eight inputs are judged on slices. exp(300 x) overflows at 5 nodes, which reach 2.86, but not at 3.
    inputs = dict.fromkeys([f"x{i}" for i in range(8)], NORMAL)
    _, parts, _ = next(foreign._parts(uq.Problem("exp(300*x0) + x1", inputs), [5] * 8))
    assert [len(weights) for _, weights in parts] == [3**8]


def test_the_slice_with_the_most_rounding_sets_the_room_of_every_coefficient():
    # Only x0 moves the response, so the other slices are zero and hold no rounding.
    inputs = dict.fromkeys([f"x{i}" for i in range(8)], NORMAL)
    assert foreign.coefficient_allowance(uq.Problem("x0^4", inputs), [5] * 8) > 258 * EPS * math.sqrt(105)
