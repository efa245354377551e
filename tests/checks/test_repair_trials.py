"""Which repairs are put on trial, and what is not believed of coarse or missing numbers."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import uqverify as uq
from tests.checks.suspects import NORMAL, rounded, said, suspect, table
from uqverify.checks.core.precision import working
from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.rule import causes, check, exactness
from uqverify.checks.quantities.rule.causes import suspect as trials
from uqverify.checks.quantities.rule.causes import tail
from uqverify.checks.quantities.rule.causes.evidence import Finding, RuleEvidence
from uqverify.checks.quantities.rule.exactness import DegreeError, Exactness

NOT_FINITE = table(([7, 8, 9], [0.5, math.inf, 0.5]))
LOPSIDED = suspect(([-1, 1], [0.6, 0.4]), NORMAL, "gauss")


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


def test_one_precise_axis_is_enough_to_choose_between_repairs(monkeypatch):
    found = [Finding((Cause("mirrored", ""),), 0), Finding((Cause("single-entry", ""),), 1)]
    monkeypatch.setattr(causes, "REPAIRS", [lambda _: found])
    entries = SimpleNamespace(allowances=np.array([[1e-3], [1e-12], [1e-3]]), sizes=1)
    (cause,) = causes.diagnose(SimpleNamespace(data=range(4), exactness=SimpleNamespace(entries=entries)))
    assert cause.code == "mirrored"


def believed(monkeypatch, degree, claim=None):
    """A repair of a rule of 30 nodes, in which no error is seen."""
    monkeypatch.setattr(trials, "find_exactness", lambda *_, **__: Exactness(degree, math.inf, math.inf, 16))
    return bool(
        RuleEvidence(range(30), (NORMAL,), claim, False, False, Exactness(0, 0, 0, 16), ()).repaired()
    )


def test_a_repair_is_believed_from_degree_two_on(monkeypatch):
    assert [believed(monkeypatch, degree) for degree in (1, 2)] == [False, True]


def test_no_repair_meets_a_claim_that_needs_more_points(monkeypatch):
    assert [believed(monkeypatch, 9, claim) for claim in (59, 60)] == [True, False]


def test_a_gross_error_ends_the_degree_as_soon_as_it_is_past_its_allowance():
    steps = [
        DegreeError((k,), 0, 0, ratio, error, error, 0)
        for k, (ratio, error) in enumerate([(0, 0), (1.5, 0.1)])
    ]
    assert exactness._plateau(steps, 1) == 0


def test_nothing_is_said_for_a_rule_with_an_infinite_weight():
    verdict = check._judged(NOT_FINITE, (NORMAL,), None, False, False, "abc", ())
    assert (verdict.distinct, verdict.least, verdict.is_gauss) == (0, 1, False)


def test_a_cut_is_found_in_a_rounded_table():
    # Three nodes of a symmetric law follow from its second and fourth moments.
    second, fourth = (stats.truncnorm.moment(n, -2, 2) for n in (2, 4))
    outer = second**2 / fourth / 2
    rule = np.array([-1, 0, 1]) * (fourth / second) ** 0.5, np.array([outer, 1 - 2 * outer, outer])
    assert "cut off at -2 and 2" in said(tail.cut_law, rounded(rule, 5), uq.Normal(0, 1))
