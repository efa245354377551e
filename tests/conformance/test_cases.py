"""The verdict on one reply, which is given to the audit in a file."""

import json

import numpy as np
import pytest

import uqverify as uq
from tests.conformance.subjects import Plain
from uqverify.checks.protocol import samples
from uqverify.conformance.offline import audit_replies
from uqverify.conformance.subjects.serve import answer


@pytest.fixture
def status_of(tmp_path):
    def judge(request, reply, thorough=False):
        for name, fields in (("requests", request), ("replies", reply)):
            (tmp_path / name).write_text(json.dumps({"id": 1} | fields))
        (check,) = audit_replies(tmp_path / "requests", tmp_path / "replies", thorough).checks
        return check.status

    return judge


def test_what_float64_cannot_carry_is_not_the_subjects_fault(status_of):
    def request(power):
        return {
            "task": "tensor_moments",
            "inputs": [{"family": "gamma", "shape": 100.0, "scale": 1e6}],
            "polynomial": [{"coefficient": 1.0, "powers": [power]}],
            "nodes": [5],
        }

    with np.errstate(all="ignore"):
        reply = answer(Plain(), request(10))
    assert status_of(request(10), reply) == "pass"
    with pytest.raises(uq.InputError, match=r"skipped \(float64 cannot carry"):
        status_of(request(10), {"error": "OverflowError: x"}, thorough=True)
    assert status_of(request(1), {"error": "OverflowError: x"}, thorough=True) == "error"


def test_an_overflowing_mass_counts_only_in_a_thorough_audit(status_of):
    request = {"task": "gauss_rule", "input": samples.overflowing("beta")[0], "nodes": 3}
    with pytest.raises(uq.InputError, match=r"skipped \(OverflowError"):
        status_of(request, {"error": "OverflowError"})
    assert status_of(request, {"error": "OverflowError"}, thorough=True) == "error"
    assert status_of(request, {"nodes": [0.1, 0.2, 0.3], "weights": [0.25, 0.5, 0.25]}) == "fail"


@pytest.mark.parametrize(
    ("rule", "nodes", "weights", "status"),
    [
        ("lobatto", [-1, 0, 1], [1 / 6, 2 / 3, 1 / 6], "pass"),
        ("fejer_2", [-(0.5**0.5), 0, 0.5**0.5], [1 / 3] * 3, "pass"),
        ("fejer_1", [-(0.5**0.5), 0, 0.5**0.5], [1 / 3] * 3, "fail"),
        ("fejer_2", [-(0.5**0.5), 0, 0.5**0.5], [0.3, 1 / 3, 0.3], "fail"),
        (
            "radau",
            [-1, (1 - 6**0.5) / 5, (1 + 6**0.5) / 5],
            [1 / 9, (16 + 6**0.5) / 36, (16 - 6**0.5) / 36],
            "pass",
        ),
        ("kronrod", [-(0.6**0.5), 0, 0.6**0.5], [5 / 18, 4 / 9, 5 / 18], "pass"),
        ("clenshaw_curtis", [-(0.6**0.5), 0, 0.6**0.5], [5 / 18, 4 / 9, 5 / 18], "fail"),
    ],
)
def test_named_rules_need_their_degree_and_their_nodes(status_of, rule, nodes, weights, status):
    request = {
        "task": "named_rule",
        "input": {"family": "uniform", "lower": -1.0, "upper": 1.0},
        "rule": rule,
        "nodes": 3,
    }
    assert status_of(request, {"nodes": nodes, "weights": weights}) == status


def test_a_sparse_grid_that_is_too_good_must_say_so(status_of):
    request = {"task": "sparse_grid", "inputs": samples.ordinary("normal"), "rule": "gauss", "level": 1}
    x, w = Plain().grid(request["inputs"], [2, 2])
    reply = {"nodes": x.tolist(), "weights": w.tolist()}
    assert [status_of(request, reply | extra) for extra in ({}, {"own_growth": True})] == ["fail", "pass"]


@pytest.mark.parametrize(
    "reply",
    [
        {},
        {"nodes": [1, 2]},
        {"nodes": [1], "weights": [1, 2]},
        {"nodes": "12", "weights": [1, 2]},
        {"nodes": [1, {}], "weights": [1, 2]},
        {"nodes": [], "weights": []},
    ],
)
def test_a_reply_of_the_wrong_form_is_an_error_and_no_wrong_answer(status_of, reply):
    request = {"task": "gauss_rule", "input": samples.ordinary("normal")[0], "nodes": 2}
    assert status_of(request, reply) == "error"
