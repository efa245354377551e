"""A node on a jump of the response must not widen an allowance until wrong numbers pass."""

import numpy as np
import pytest

import uqverify as uq

SIGN = uq.Problem("10 + sign(x)", {"x": "Normal(0, 1)"})
STEP = uq.Problem("where(n >= 2, 1, 0) + x", {"n": "Binomial(3, 0.5)", "x": "Uniform(0, 1)"})


@pytest.mark.parametrize(
    ("formula", "law", "mean"),
    [
        ("sign(x)", "Normal(0, 1)", 0),
        ("where(x > 0, 1, 0)", "Normal(0, 1)", 1 / 2),
        ("where(x >= 2 and x < 9, 1, 0)", "Binomial(3, 0.5)", 1 / 2),
        ("abs(x)^0.05", "Uniform(-1, 1)", 1 / 1.05),
        ("sign(x - 1)", "Empirical([0, 1, 2, 2])", 1 / 4),
    ],
)
def test_the_truth_has_no_allowance_for_a_jump(formula, law, mean):
    problem = uq.Problem(formula, {"x": law})
    for value, status in ((mean, "pass"), (mean + 0.051234, "fail")):
        assert uq.check_moments(problem, mean=value).status == status
        assert uq.check_moments(problem, mean=value, samples=10**6).status == status
        assert uq.check_pce(problem, [value]).status == status


def test_indices_with_an_atom_on_a_jump():
    # The step has the variance 1/4, and x has 1/12.
    assert uq.check_sobol(STEP, first=[0.75, 0.25]).status == "pass"
    assert uq.check_sobol(STEP, first=[0.7123, 0.2877]).status == "fail"


def test_own_points_on_an_atom_are_on_a_known_side():
    points = [[0, 0.25], [1, 0.75], [2, 0.123456], [3, 0.876544]]
    assert uq.check_moments(STEP, mean=1, points=points).status == "pass"
    assert uq.check_moments(STEP, mean=1.0512, points=points).status == "fail"


@pytest.mark.parametrize("grid", [{"nodes": 5}, {"level": 2, "family": "gauss", "growth": "linear"}])
def test_a_grid_with_a_node_on_a_jump_passes_only_what_it_gives(grid):
    assert uq.check_moments(SIGN, mean=10, **grid).status == "pass"
    with pytest.raises(uq.InputError, match="on a jump"):
        uq.check_moments(SIGN, mean=10.051, **grid)


def test_a_code_whose_node_falls_beside_the_jump_is_not_failed():
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    mean = np.average(10 + np.sign(nodes + 1e-17), weights=weights)
    with pytest.raises(uq.InputError, match="on a jump"):
        uq.check_pce(SIGN, [mean], nodes=5)
    assert uq.check_moments(SIGN, mean=mean, nodes=4).status == "fail"
