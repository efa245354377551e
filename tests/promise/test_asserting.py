"""A verdict can be asserted, and says why it failed."""

import pickle
from dataclasses import replace

import pytest

import uqverify as uq
from tests.promise.surface import results

SQUARE = uq.Problem("x^2", {"x": "Normal(0, 1)"})


def wrong_verification():
    right = results()["verification"]
    return replace(right, checks=(replace(right.checks[0], status="fail", observed=7.25), *right.checks[1:]))


def wrong_reproduction():
    right = results()["reproduction"]
    return replace(right, cells=(replace(right.cells[0], standing="differs"), *right.cells[1:]))


WRONG = {
    "moments": (lambda: uq.check_moments(SQUARE, mean=1.2345), "mean is 1.2345, and should be 1 +-"),
    "rule": (lambda: uq.check_rule([-1, 1], [1, 1], "Normal(0, 1)", degree=3), "[weight-scale]"),
    "pce": (lambda: uq.check_pce(SQUARE, [1, 0, 1.75]), "coefficient"),
    "audit": (lambda: results()["audit"], "normal"),
    "verify": (wrong_verification, "is 7.25, and should be"),
    "reproduce": (wrong_reproduction, "'differs'"),
}


@pytest.mark.parametrize("kind", WRONG)
def test_a_failed_verdict_is_false_and_holds_its_diagnosis(kind):
    make, words = WRONG[kind]
    verdict = make()
    assert not verdict
    with pytest.raises(AssertionError, match=r"^FAIL") as raised:
        verdict.require()
    assert words in str(raised.value)
    assert words in repr(verdict)
    for cause in getattr(verdict, "causes", ()):
        assert cause.message in str(raised.value)


@pytest.mark.parametrize("kind", ["verification", "rule verdict", "PCE verdict", "reproduction", "check"])
def test_a_verdict_that_passed_is_true(kind):
    verdict = results()[kind]
    assert verdict
    assert verdict.require(strict=True) is verdict


def test_a_plain_assert_shows_the_figures():
    with pytest.raises(AssertionError, match=r"FAIL: mean is 1\.2345, and should be 1 \+-"):
        assert uq.check_moments(SQUARE, mean=1.2345)


def test_each_check_has_its_own_truth():
    verdict = pickle.loads(pickle.dumps(uq.check_moments(SQUARE, mean=1.0, variance=2.75)))
    mean, variance = verdict.checks
    assert mean
    assert not variance
    assert not replace(mean, status="error")
    assert replace(mean, status="skipped")
    with pytest.raises(AssertionError, match=r"variance is 2\.75, and should be 2 "):
        variance.require()


def test_only_strict_refuses_lost_digits():
    verdict = uq.check_moments(SQUARE, mean=1.0000000001234567)
    assert verdict.status == "degraded"
    assert verdict.require()
    with pytest.raises(AssertionError, match=r"(?s)DEGRADED.*low-precision"):
        verdict.require(strict=True)
