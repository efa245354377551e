"""Data that is easy to take for something else: neither a false alarm nor a wrong cause may follow."""

import numpy as np
import pytest
from scipy import special

import uqverify as uq


def codes(verdict):
    return [cause.code for cause in verdict.causes]


def one(response, law):
    return uq.Problem(response, {"x": law})


@pytest.mark.parametrize("size", [9, 12, 20])
def test_a_spreadsheets_general_format(size):
    x, w = special.roots_hermitenorm(size)
    nodes, weights = [f"{t:.9f}" for t in x], [f"{t:.9f}" if t >= 1e-4 else f"{t:.5E}" for t in w / w.sum()]
    assert uq.check_rule(nodes, weights, "Normal(0, 1)", gauss=True).status == "pass"
    weights[0] = f"{float(weights[0]) * 1.01:.5E}"
    assert codes(uq.check_rule(nodes, weights, "Normal(0, 1)", gauss=True)) == ["single-entry"]


def test_a_node_near_the_end_of_its_interval_has_absolute_accuracy():
    (t,), _ = special.roots_jacobi(1, 53, -0.9)
    assert uq.check_rule([(t + 1) / 2], [1.0], "Beta(0.1, 54)", gauss=True).status == "pass"


def test_zeros_that_are_written_out_count():
    problem = one("x", "Normal(1000.4, 0.01)")
    assert [
        uq.check_moments(problem, mean=text).status for text in ("1000.000000000000", "1000.4000000")
    ] == ["fail", "pass"]
    nodes, weights = (
        [f"{k / 100:.15f}" for k in range(101)],
        [f"{w:.15f}" for w in [0.005, *[0.01] * 99, 0.005]],
    )
    verdict = uq.check_rule(nodes, weights, "Uniform(0, 1)", degree=5)
    assert (verdict.status, verdict.degree) == ("fail", 1)


def test_true_values_are_no_aliasing():
    # E[(x^2 - 1)^4]/4 = 15, and three nodes give 1.5.
    assert codes(uq.check_moments(one("x^2", "Normal(0, 1)"), kurtosis="15.0000", nodes=3)) == ["node-count"]


def test_a_zero_is_little_evidence():
    assert codes(uq.check_moments(one("x", "Uniform(0, 1)"), kurtosis=0)) == ["impossible"]
    assert codes(uq.check_moments(one("x", "Normal(5, 2)"), mean=0)) == ["other-parameters"]


def test_a_symmetric_rule_is_no_rule_for_another_interval():
    x = (np.arange(12) + 0.5) / 12
    assert codes(uq.check_rule(x, np.full(12, 1 / 12), "Uniform(0, 1)", degree=3)) == ["unexplained"]


def test_a_zeroed_last_coefficient_is_no_other_order():
    problem = uq.Problem("3 + 2*x + y + x*y/2", {"x": "Normal(0, 1)", "y": "Uniform(-1, 1)"})
    verdict = uq.check_pce(problem, {(0, 0): 3, (1, 0): 2, (0, 1): 1, (1, 1): 0})
    assert codes(verdict) in (["single-entry"], ["truncation"])


def test_a_typo_does_not_hide_a_small_tensor_grid():
    x = np.array([(a, b) for a in (-1, 1) for b in (-(3**0.5), 0, 3**0.5)])
    x[0, 1] -= 0.01
    verdict = uq.check_rule(x, np.tile([1 / 12, 1 / 3, 1 / 12], 2), "Normal(0, 1)", gauss=True)
    assert codes(verdict) == ["single-entry"]
