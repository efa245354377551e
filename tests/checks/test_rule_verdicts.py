"""What the verdict on a rule says besides its status: its checks, reasons, notes and counts."""

import math

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.quantities.rule import causes
from uqverify.checks.quantities.rule.check import judge_rule
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.errors import LimitError

NORMAL, UNIFORM = uq.Normal(0, 1), uq.Uniform(-1, 1)
X, W = np.array([-1, 0, 1]) * 3**0.5, np.array([1, 4, 1]) / 6
SQUARE = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])


@pytest.fixture(autouse=True)
def _no_diagnosis(monkeypatch):
    monkeypatch.setattr(causes, "REPAIRS", ())


def summary(verdict):
    return [(check.name, check.status, check.reason) for check in verdict.checks]


def test_a_gauss_rule_first_fails_on_the_square_of_its_node_polynomial():
    verdict = uq.check_rule(X, W, NORMAL)
    assert summary(verdict) == [("mass", "pass", None), ("mass and mean", "pass", None)]
    assert (verdict.degree, verdict.least, verdict.distinct, verdict.notes) == (5, 3, 3, ())
    assert (verdict.is_gauss, verdict.identified) == (True, False)
    assert vars(verdict.failure) == {"degrees": (6,), "value": 0, "mean": 1}


def test_simpson_s_rule_first_fails_at_degree_four():
    verdict = uq.check_rule([-1, 0, 1], W, UNIFORM, degree=4)
    assert summary(verdict) == [("mass", "pass", None), ("degree 4", "fail", "it is exact only to degree 3")]
    assert [bool(check.causes) for check in verdict.checks] == [False, True]
    # The orthonormal quadratic squares to 5 at the ends and to 5/4 in the middle.
    assert (verdict.failure.value, verdict.is_gauss, verdict.least) == (pytest.approx(2.5), False, 2)


def test_a_claim_that_needs_more_points_fails_for_its_size():
    assert summary(uq.check_rule(X, W, NORMAL, degree=6, normalize=True)) == [
        ("size", "fail", "no rule of degree 6 has under 4 points, and this has 3"),
        ("degree 6", "fail", "it is exact only to degree 5"),
    ]


def test_a_claim_too_large_for_a_float_fails_like_any_other():
    assert [check.status for check in uq.check_rule(X, W, NORMAL, degree=10**400).checks] == [
        "pass",
        "fail",
        "fail",
    ]


def test_each_way_to_miss_has_its_reason():
    def reason(x, w, **options):
        return uq.check_rule(x, w, NORMAL, **options).checks[-1].reason

    assert reason(X, 2 * W, gauss=True) == "not even the mass is right"
    assert reason(X + 1, W) == "it is exact only to degree 0"
    assert reason(X * (1 + 1e-9), W, gauss=True).startswith("it holds 9 digits, and shows 17; 2 of 6 entries")
    assert reason(X, W + np.array([0.01, -0.01, 0]), gauss=True).endswith(
        "the weight in row 1, by 6.0e-02 of its size"
    )


def test_a_rule_with_a_nan_is_not_examined():
    verdict = uq.check_rule([0, math.inf, 1], [0.5, 0.5, math.nan], NORMAL)
    assert summary(verdict) == [("finite", "fail", None)]
    assert verdict.causes[0].message.startswith("2 row(s) hold a NaN or an infinity, the first row 2.")
    assert (verdict.degree, verdict.digits, verdict.distinct, verdict.least) == (-1, 0, 0, 1)
    assert not verdict.is_gauss


def test_nodes_whose_squares_overflow_do_not_pass_for_that():
    assert uq.check_rule(SQUARE * 1e200, [0.25] * 4, NORMAL, degree=3).status == "fail"


def test_the_precision_is_that_of_the_shortest_column():
    assert uq.check_rule(X, ["0.16667", "0.66667", "0.16667"], NORMAL).precision == 5


def test_a_law_s_own_atoms_need_as_many_points_at_every_degree():
    verdict = uq.check_rule([0, 1, 2], [0.25, 0.5, 0.25], "Binomial(2, 0.5)", gauss=True)
    assert (verdict.degree, verdict.least, verdict.failure, verdict.notes) == (None, 3, None, ())


@pytest.mark.parametrize(
    ("x", "w", "law", "claim", "notes"),
    [
        (
            [0, -2, 2],
            np.array([22, 1, 1]) / 24,
            UNIFORM,
            3,
            ["2 node(s) lie outside the support, the first in row 2."],
        ),
        (
            X * 1.0001,
            W,
            NORMAL,
            1,
            ["It is close to the Gauss rule, but is not that rule. Ask for Gauss to see why."],
        ),
        (X, W, NORMAL, 5, []),
        (
            ["998.3", "1000", "1002"],
            W,
            "Normal(1000, 1)",
            5,
            ["Nothing contradicts degree 5, but the data confirms only 0."],
        ),
    ],
    ids=range(4),
)
def test_a_rule_that_passes_may_have_notes(x, w, law, claim, notes):
    verdict = uq.check_rule(x, w, law, degree=claim)
    assert (verdict.status, list(verdict.notes)) == ("pass", notes)


@pytest.mark.parametrize(
    ("limit", "words"), [("POINTS", "points in the rule"), ("NODES", "nodes on an axis")]
)
def test_a_rule_past_a_limit_is_refused(monkeypatch, limit, words):
    monkeypatch.setenv(f"UQVERIFY_MAX_{limit}", "2")
    with pytest.raises(LimitError, match=words):
        uq.check_rule(X, W, NORMAL, gauss=True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((np.ones((2, 2, 2)), [1, 1], NORMAL), "shape"),
        ((np.ones((2, 3)), np.ones(4), NORMAL), "shape"),
        ((SQUARE, [0.25] * 4, [NORMAL] * 3), "2 column"),
        ((X, [1, -2, 1]), "sum to zero"),
        ((X, W, NORMAL, -1), "at least 0"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_rule(*arguments)


def test_a_weight_that_is_no_list_is_refused():
    with pytest.raises(uq.InputError, match="weights must be a list"):
        uq.check_rule(np.ones((1, 2)), np.array(1.0), NORMAL)


def test_weights_may_sum_to_a_negative_number_and_fail_if_they_sum_to_zero():
    assert uq.check_rule(X, -W, NORMAL, normalize=True).degree == 5
    assert uq.check_rule(X, [1, -2, 1], NORMAL).checks[0].status == "fail"


def test_rows_are_called_what_the_file_calls_them():
    verdict = judge_rule(RuleData.of([[0, math.nan]], [1, 1]), NORMAL, None, False, False, ["a", "b"])
    assert "the first b." in verdict.causes[0].message
