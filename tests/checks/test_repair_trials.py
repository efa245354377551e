"""Which repairs are put on trial, and what is not believed of coarse or missing numbers."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from uqverify.checks.rules.plausibility import Plausibility

import uqverify as uq
from tests.checks.suspects import NORMAL, UNIFORM, column, rounded, said, suspect, table
from uqverify.checks.rules import causes, check, exam
from uqverify.checks.rules.causes import entry, tail
from uqverify.checks.rules.causes import suspect as trials
from uqverify.checks.rules.causes.suspect import Finding, Suspect
from uqverify.checks.rules.data import RuleData
from uqverify.checks.rules.exam import Exam, Step
from uqverify.checks.tolerance.precision import working
from uqverify.checks.verdict import Cause

NOT_FINITE = table(([7, 8, 9], [0.5, math.inf, 0.5]))
LOPSIDED = suspect(([-1, 1], [0.6, 0.4]), NORMAL, "gauss")


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


def on_trial(axes, weights, law):
    """The tables that `single-entry` offers as repairs, the likeliest first."""
    offered = []
    faulty = SimpleNamespace(
        data=RuleData(axes, weights),
        laws=(law,) * len(axes),
        free_mass=False,
        repaired=lambda changed, evidence: offered.append(changed),
    )
    assert list(entry._by_residuals(faulty)) == []
    return offered


def test_a_wrong_sum_blames_a_weight_however_coarse_the_nodes():
    offered = on_trial((column([-1, 0, 1], 0.1),), column([1 / 6, 2 / 3, 1 / 6 + 0.01], 0), UNIFORM)
    assert [float(data.mass) for data in offered] == pytest.approx([1] * 3)


def test_the_coordinate_to_blame_is_the_one_whose_mean_is_most_off_for_its_digits():
    coarse, fine = column([-1, -1, 1, 1.2], 0.1), column([-1, 1, -1, 1.01], 0)
    repair, *_ = on_trial((coarse, fine), column([0.25] * 4, 0), NORMAL)
    assert repair.axes[1].rows.astype(float) == pytest.approx([-1, 1, -1, 1])


def test_a_repaired_node_is_as_uncertain_as_the_mean_over_its_weight():
    # Milne's rule. Nodes within 0.001, with weights of size 5/3, leave that product open in the mean.
    offered = on_trial((column([-0.5, 0.1, 0.5], 0.001),), column([2 / 3, -1 / 3, 2 / 3], 0), UNIFORM)
    (nodes,) = (data.axes[0] for data in offered if abs(data.axes[0].rows[1]) < 1e-9)
    arithmetic = 2.0**-20 * (91 * 0.7 + 4 * 5 / 3 / 3**0.5)
    assert float(nodes.row_errors[1]) == pytest.approx(3 * (0.001 * 5 / 3 + arithmetic))


def test_two_weights_are_not_read_as_rescaled():
    assert [rescaled for _, rescaled in entry._readings(LOPSIDED, LOPSIDED.exam.entries) if rescaled] == []


def test_one_precise_axis_is_enough_to_choose_between_repairs(monkeypatch):
    found = [Finding((Cause("mirrored", ""),), 0), Finding((Cause("single-entry", ""),), 1)]
    monkeypatch.setattr(causes, "REPAIRS", [lambda _: found])
    entries = SimpleNamespace(allowances=np.array([[1e-3], [1e-12], [1e-3]]), sizes=1)
    (cause,) = causes.diagnose(SimpleNamespace(data=range(4), exam=SimpleNamespace(entries=entries)))
    assert cause.code == "mirrored"


def believed(monkeypatch, degree, claim=None):
    """A repair of a rule of 30 nodes, in which no error is seen."""
    monkeypatch.setattr(trials, "examine", lambda *_, **__: Exam(degree, math.inf, math.inf, 16))
    return bool(Suspect(range(30), (NORMAL,), claim, False, False, Exam(0, 0, 0, 16), ()).repaired())


def test_a_repair_is_believed_from_degree_two_on(monkeypatch):
    assert [believed(monkeypatch, degree) for degree in (1, 2)] == [False, True]


def test_no_repair_meets_a_claim_that_needs_more_points(monkeypatch):
    assert [believed(monkeypatch, 9, claim) for claim in (59, 60)] == [True, False]


def test_a_gross_error_ends_the_degree_as_soon_as_it_is_past_its_allowance():
    steps = [
        Step((k,), 0, 0, ratio, error, error, 0) for k, (ratio, error) in enumerate([(0, 0), (1.5, 0.1)])
    ]
    assert exam._plateau(steps, 1) == 0


def test_nothing_is_said_for_a_rule_with_an_infinite_weight():
    verdict = check._judged(NOT_FINITE, (NORMAL,), None, False, False, "abc", ())
    assert (verdict.distinct, verdict.least, verdict.is_gauss) == (0, 1, False)


def test_a_table_with_an_infinite_weight_looks_as_it_would_with_a_zero():
    assert Plausibility([])._looks(table(([7, 8, 9], [2, math.inf, 0.5]))) == 6
    assert Plausibility([])._looks(table(([7, 8, 9], [2, -math.inf, 0.5]))) == 6


def test_a_cut_is_found_in_a_rounded_table():
    # Three nodes of a symmetric law follow from its second and fourth moments.
    second, fourth = (stats.truncnorm.moment(n, -2, 2) for n in (2, 4))
    outer = second**2 / fourth / 2
    rule = np.array([-1, 0, 1]) * (fourth / second) ** 0.5, np.array([outer, 1 - 2 * outer, outer])
    assert "cut off at -2 and 2" in said(tail.cut_law, rounded(rule, 5), uq.Normal(0, 1))
