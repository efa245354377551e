import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import uqverify as uq
from tests import reference
from tests.checks.quantities.rule.rules import codes, to_digits
from tests.reference import Known, smolyak_pairs

NORMAL = Known("normal", (0, 1))
UNIFORM = Known("uniform", (-1, 1))


def sparse_grid(laws, level, family="gauss"):
    pairs = smolyak_pairs(laws, level, family, "linear", [1] * len(laws))
    return np.array([[*map(float, point)] for point, _ in pairs]), np.array([float(w) for _, w in pairs])


@given(st.lists(reference.laws, min_size=2, max_size=3), st.integers(1, 2), st.sampled_from([7, 10, 17]))
def test_sparse_grids_with_repeated_points_and_negative_weights_pass(laws, level, digits):
    x, w = sparse_grid(laws, level)
    x, w = np.column_stack([to_digits(column, digits) for column in x.T]), to_digits(w, digits)
    verdict = uq.check_rule(x, w, [law.text for law in laws], degree=2 * level + 1)
    assert (verdict.status, verdict.degree) == ("pass", 2 * level + 1)


def test_a_grid_that_holds_fewer_digits_than_it_prints_is_degraded():
    x, w = sparse_grid([UNIFORM] * 2, 3)
    verdict = uq.check_rule(
        (np.round(x, 7) + 1) / 3, np.round(w, 7) * (1 + 2e-16), "Uniform(0, 2/3)", degree=7
    )
    assert (verdict.status, verdict.degree, codes(verdict)) == ("degraded", 7, ["low-precision"])
    assert 5 < verdict.digits < 8


@pytest.mark.parametrize("column", [0, 1, 2])
def test_one_wrong_entry_in_a_sparse_grid(column):
    rule = uq.sparse_rule(["Normal(0, 1)", "Gamma(shape=2, scale=1)"], 3)
    table = np.column_stack([rule.nodes, rule.weights])
    table[7, column] += 1e-3
    (cause,) = uq.check_rule(table[:, :2], table[:, 2], rule.inputs, degree=7).causes
    assert (cause.code, "row 8 " in cause.message) == ("single-entry", True)


def test_columns_in_the_wrong_order():
    laws = [NORMAL, Known("gamma", (2, 1)), UNIFORM]
    x, w = sparse_grid(laws, 2)
    (cause,) = uq.check_rule(x[:, [1, 2, 0]], w, [law.text for law in laws]).causes
    assert (cause.code, "3, 1, 2" in cause.message) == ("permuted-inputs", True)


def test_repeated_points_and_the_least_count():
    rule = uq.sparse_rule(["Normal(0, 1)"] * 5, 2)
    x, w = (
        np.vstack([rule.nodes, np.zeros((5, 5))]),
        np.append(rule.weights, [0.25, -0.5, 0.125, 0.375, -0.25]),
    )
    verdict = uq.check_rule(x, w, "Normal(0, 1)")
    assert (verdict.points, verdict.distinct, verdict.degree, verdict.least) == (66, 61, 5, 31)


def test_a_tensor_grid_as_gauss():
    rule = uq.gauss_rule(["Normal(0, 1)", "Uniform(0, 2)"], [2, 5])
    assert uq.check_rule(rule.nodes, rule.weights, rule.inputs, gauss=True).status == "pass"
    x = rule.nodes.copy()
    x[3, 1] += 0.01
    assert codes(uq.check_rule(x, rule.weights, rule.inputs, gauss=True)) == ["single-entry"]
