"""Which degrees are tried, and when the Gauss rule is compared instead."""

import math
from dataclasses import replace

import numpy as np
import pytest

import uqverify as uq
from tests.checks.quantities.rule.rules import cross, grid, hermite
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.degree import UNEXPLORED
from uqverify.checks.quantities.rule.degree_errors import DegreeError
from uqverify.checks.quantities.rule.exactness import find_exactness, gauss_counts
from uqverify.errors import LimitError, MissingMomentsError

INF, NORMAL, COIN = math.inf, uq.Normal(0, 1), uq.Binomial(1, "1/2")
HERMITE = [-(3**0.5), 0, 3**0.5], [1 / 6, 2 / 3, 1 / 6]


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


@pytest.mark.parametrize(
    ("first", "second", "counts"),
    [
        ([0, 0, 0, 1, 1, 1], [0, 1, 2, 0, 1, 2], (2, 3)),
        ([0, 0, 0, 1, 1, 1.1], [0, 1, 2, 0, 1, 2], (2, 3)),
        ([0] * 5 + [1] * 5, [0, 1, 2, 3, 4, 0, 1, 2, 3, 4.1], (2, 5)),
        ([0, 1, 2, 3], [5, 5, 5, 5], (4, 1)),
        ([0, 0, 1, 1, 2], [0, 1, 0, 1, 2], ()),
    ],
)
def test_a_tensor_grid_is_recognised_despite_a_typo(first, second, counts):
    data = RuleData.of([first, second], [1] * len(first))
    assert gauss_counts(data) == counts
    assert gauss_counts(RuleData.of([first, second, [7] * len(first)], first)) == (counts and (*counts, 1))
    # A repair can leave values that no row uses.
    assert gauss_counts(replace(data, axes=[replace(a, index=3 * a.index) for a in data.axes])) == counts


def test_a_gauss_rule_first_fails_on_the_square_of_its_shortest_axis():
    x, w = HERMITE
    data = RuleData.of([np.repeat(x, 2), [-1, 1] * 3], np.repeat(w, 2) / 2)
    found = find_exactness(data, [NORMAL] * 2, gauss=True)
    assert (found.degree, found.degree_within_rounding, found.degree_within_lost_digits, found.counts) == (
        3,
        3,
        3,
        (3, 2),
    )
    assert found.failure == DegreeError((0, 4), 0, 1, INF, 1, 1, 0)
    assert find_exactness(data, [NORMAL] * 2, 3).entries is None


def test_an_axis_that_has_all_its_atoms_never_fails():
    data = RuleData.of([[0, 0, 1, 1], [-1, 1, -1, 1]], [0.25] * 4)
    assert find_exactness(data, [COIN, NORMAL], gauss=True).failure.degrees == (0, 4)


def test_a_gauss_rule_with_lost_digits_is_sound_to_no_degree():
    x, w = HERMITE
    found = find_exactness(RuleData.of([np.multiply(x, 1 + 1e-9)], w), [NORMAL])
    assert (found.degree, found.degree_within_rounding, found.degree_within_lost_digits, found.digits) == (
        5,
        -1,
        5,
        9,
    )


def test_a_claim_of_the_gauss_degree_is_compared_however_far_off():
    data = RuleData.of([[-1, 0.5, 1]], HERMITE[1])
    assert [find_exactness(data, [NORMAL], claim).entries is not None for claim in (None, 4, 5)] == [
        False,
        False,
        True,
    ]
    assert find_exactness(data, [NORMAL], nearby=[[NORMAL]]).entries is not None
    assert find_exactness(data, [NORMAL], 5, highest=5).entries is None


def test_a_table_with_half_its_nodes_in_place_is_compared(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_NODES", "2")
    assert find_exactness(RuleData.of([[-1, 3]], [0.5, 0.5]), [NORMAL]).entries.status == "fail"
    assert find_exactness(RuleData.of(HERMITE[:1], HERMITE[1]), [NORMAL]).entries is None


def test_missing_moments_refuse_a_gauss_claim_only():
    law, data = uq.Moments([0, 1, 0, 3]), RuleData.of(HERMITE[:1], HERMITE[1])
    assert find_exactness(data, [law]).degree == 4
    with pytest.raises(MissingMomentsError):
        find_exactness(data, [law], gauss=True)


def test_the_mass_counts_unless_it_is_free():
    data = RuleData.of([["-1", "1"]], ["1", "1"])
    assert (find_exactness(data, [NORMAL], free_mass=True).degree, find_exactness(data, [NORMAL]).degree) == (
        3,
        -1,
    )


@pytest.mark.parametrize("axes", [3, 21, 40])
def test_a_wide_grid_is_tried_up_to_its_claim(axes):
    assert [uq.check_rule(*cross(axes), NORMAL, degree=degree).status for degree in (3, 4)][:2] == [
        "pass",
        "fail",
    ]


def test_a_claim_too_dear_to_check_is_refused_and_never_assumed(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_WORK", "10")
    with pytest.raises(LimitError, match="work"):
        uq.check_rule(*grid(*[hermite(5)] * 3), NORMAL, degree=9)


def test_little_is_spent_past_a_claim_that_a_wide_grid_meets(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_WORK", "3000")
    verdict = uq.check_rule(*grid(*[hermite(7)] * 3), NORMAL, degree=4)
    assert (verdict.status, verdict.degree, verdict.doubt) == ("pass", 4, UNEXPLORED)


@pytest.mark.parametrize("moments", [2, 4])
def test_a_law_with_few_moments_is_tried_as_far_as_they_go_and_a_higher_claim_is_refused(moments):
    law = uq.Moments([0, 1, 0, 3][:moments])
    assert uq.check_rule(*hermite(5), law).degree == moments
    with pytest.raises(uq.InputError, match=f"degree {moments + 1} cannot be checked"):
        uq.check_rule(*hermite(5), law, degree=moments + 1)


def test_finite_laws_have_a_last_degree():
    assert uq.check_rule(*grid(*[([0, 1], [0.5, 0.5])] * 2), COIN, degree=1000).degree is None
