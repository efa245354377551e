"""The checks of a rule's shape and mass, and the choice among its causes."""

from types import SimpleNamespace

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.rule import causes
from uqverify.checks.quantities.rule.causes.evidence import Finding
from uqverify.checks.quantities.rule.causes.plain import _is_noise, outside
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.entries import Entries

NORMAL = "Normal(0, 1)"
X, W = np.array([-1, 0, 1]) * 3**0.5, np.array([1, 4, 1]) / 6


def test_a_table_may_lie_either_way():
    grid, quarters = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]), np.full(4, 0.25)
    for nodes, weights in [(grid.T, quarters), (grid, quarters[None]), (grid, quarters[:, None])]:
        verdict = uq.check_rule(nodes, weights, NORMAL)
        assert (verdict.points, verdict.dimension, verdict.degree) == (4, 2, 3)
    # A square table has a row for each point.
    assert uq.check_rule([[-1, 4], [1, 6]], [0.5, 0.5], [NORMAL, "Normal(5, 1)"]).degree == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([], [], NORMAL), "shape"),
        ((np.ones((2, 2)), np.ones((2, 2)), NORMAL), "shape"),
        ((X, W, []), "at least one input"),
        ((X, W, NORMAL, 3, True), "not both"),
        ((X, [1, -2, 1], NORMAL, None, False, True), "sum to zero"),
        ((X, W, "Binomial(1, 0.5)", None, True), "no Gauss rule with 3"),
        (([[0, 0], [1, 1], [2, 0], [1, 2], [0, 1]], [0.2] * 5, NORMAL, None, True), "this is none"),
    ],
)
def test_what_is_no_rule_or_no_claim_is_refused(arguments, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_rule(*arguments)


@pytest.mark.parametrize(
    ("excess", "status"), [(5e-15, "pass"), (-1e-13, "degraded"), (0.9e-5, "degraded"), (-1.1e-5, "fail")]
)
def test_the_mass_has_a_verdict_of_its_own(excess, status, monkeypatch):
    monkeypatch.setattr(causes, "REPAIRS", ())
    mass, *_ = uq.check_rule(X, W * (1 + excess), NORMAL).checks
    assert (mass.name, mass.status, mass.reason is None) == ("mass", status, status == "pass")


def test_the_reason_names_the_entry_that_is_most_wrong(monkeypatch):
    monkeypatch.setattr(causes, "REPAIRS", ())
    reason = uq.check_rule(X * [1, 1, 1.02], W, NORMAL, gauss=True).checks[-1].reason
    assert "1 of 6 entries" in reason
    assert reason.endswith("the node in row 3, by 2.0e-02 of its size")


def test_a_node_is_outside_the_support_only_past_its_own_uncertainty():
    data = RuleData.of([["-1.0001", "-1.0000", "0.5", "1.0000", "1.0001"]], [1] * 5)
    assert outside(data, (uq.Uniform("-0.99996", "0.99996"),)) == [0, 4]


@pytest.mark.parametrize(
    ("node_errors", "weight_errors", "noise"),
    [
        # In allowances. The nodes are at 1, 2, 3 and 6.
        ([0, 30, 0, 0], [0] * 4, True),
        ([0, 31, -31, 0], [0] * 4, False),
        ([0, 31, -31, 0], [0, 0, 0, 2], True),
        ([40, -40, 40, -40], [0] * 4, True),
        ([110, 120, 130, 160], [0] * 4, False),
        ([110, 124, 126, 160], [0] * 4, False),
        ([110, 127, 123, 160], [0] * 4, True),
        ([5, 10, 15, 30], [0] * 4, True),
    ],
)
def test_noise_is_slight_or_scattered_and_no_shift_or_stretch(node_errors, weight_errors, noise):
    expected, allowances = np.array([[1.0, 2, 3, 6], [1, 1, 1, 1]]), np.full((2, 4), 2.0**-20)
    observed = expected + allowances * [node_errors, weight_errors]
    assert _is_noise(Entries(observed, expected, allowances, expected, expected, None)) is noise


@pytest.mark.parametrize(
    ("findings", "digits", "rows", "named"),
    [
        ({"b": 2, "a": 1}, 4, 3, "a"),
        ({"a": 4, "b": 4}, 16, 3, "unexplained"),
        # Signs are no repairs, and so no rivals.
        ({"a": 5, "b": 5}, 16, 3, "a"),
        ({"a": 1, "single-entry": 2}, 7, 3, "a"),
        ({"a": 1, "single-entry": 2}, 6.5, 3, "unexplained"),
        ({"a": 2, "single-entry": 1}, 6.5, 3, "unexplained"),
        ({"a": 2, "single-entry": 1}, None, 3, "single-entry"),
        ({"single-entry": 1}, 16, 1, "unexplained"),
        ({"single-entry": 9}, 16, 2, "single-entry"),
        ({"a": 10}, 16, 2, "unexplained"),
        ({"a": 1}, 16, 1, "a"),
    ],
)
def test_the_simplest_repair_is_named_unless_the_data_cannot_choose(
    findings, digits, rows, named, monkeypatch
):
    found = [Finding((Cause(code, ""),), freedom) for code, freedom in findings.items()]
    monkeypatch.setattr(causes, "REPAIRS", [lambda _: found])
    entries = digits and SimpleNamespace(allowances=np.array([[2 * 10.0**-digits, 1], [0, 0]]), sizes=2)
    (cause,) = causes.diagnose(SimpleNamespace(data=range(rows), exactness=SimpleNamespace(entries=entries)))
    assert cause.code == named


def hermite(size):
    x, w = np.polynomial.hermite_e.hermegauss(size)
    return x, w / w.sum()


def only_cause(x, w):
    (cause,) = uq.check_rule(x, w, NORMAL, gauss=True).causes
    return cause.code, cause.message


def test_a_typo_that_was_mirrored_or_jumped_or_rescaled_is_still_one_typo():
    x, w = hermite(5)
    for message, table in {
        "mirror image": (x * [1, 1.01, 1, 1.01, 1], w),
        "node in row 2": (x * [1, -1.5, 1, 1, 1], w),
        "node in row 5": (x * [1, 1, 1, 1, -0.7], w),
        "then rescaled": (x, w * [1, 2, 1, 1, 1] / (1 + w[1])),
    }.items():
        code, said = only_cause(*table)
        assert (code, message in said) == ("single-entry", True)


def test_two_typos_are_not_one():
    x, w = hermite(5)
    assert only_cause(x * [1, 1.01, 1, 1.02, 1], w)[0] == "unexplained"


def test_one_dropped_or_zeroed_node_is_counted():
    x, w = hermite(8)
    assert "7 of the 8 nodes" in only_cause(x[:-1], w[:-1])[1]
    assert f"2 smallest weight(s), of up to {w[0]:.2g}" in only_cause(x, w * (w > 1e-3))[1]
