"""Which degrees are tried, and when the Gauss rule is compared instead."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule import exactness
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.exactness import (
    TOO_FEW_DIGITS,
    DegreeError,
    find_exactness,
    gauss_counts,
)
from uqverify.checks.quantities.rule.residuals import Residuals
from uqverify.errors import LimitError, MissingMomentsError

INF, NORMAL, COIN = math.inf, uq.Normal(0, 1), uq.Binomial(1, "1/2")
HERMITE = [-(3**0.5), 0, 3**0.5], [1 / 6, 2 / 3, 1 / 6]


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


@pytest.fixture
def search(monkeypatch):
    """The degrees tried on a made-up rule that is exact to `exact`, and whether they were all that exist."""

    def run(laws, claim=None, *, exact=INF, highest=None, cost=lambda _: 0, moments=INF, rows=10**9, **past):
        tried, past = [], {"ratio": 1.5, "relative": 2e-5, "allowance": 0.1} | past

        def measure(summer, laws, degree, nearby):
            if degree > moments:
                raise MissingMomentsError("no more")
            tried.append(degree)
            assert len(tried) < 20
            good = DegreeError((), 0.0, 0, 1.0, 0.0, 1.0, 0.1)
            return [good if k <= exact else good._replace(**past) for k in range(degree + 1)]

        monkeypatch.setenv("UQVERIFY_MAX_WORK", "100")
        monkeypatch.setenv("UQVERIFY_MAX_NODES", "10")
        monkeypatch.setattr(exactness, "ResidualSums", lambda *_: SimpleNamespace(cost=cost))
        monkeypatch.setattr(exactness, "_measure", measure)
        steps, ended = exactness._steps(range(rows), laws, claim, (), highest)
        assert len(steps) == tried[-1] + 1
        return (tried, "all") if ended else tried

    return run


def test_the_count_of_polynomials_doubles_until_the_rule_fails(search):
    assert search([NORMAL], exact=9) == [4, 9, 19]
    # In two inputs there are 15, 36 and 78 of them.
    assert search([NORMAL] * 2, exact=10) == [4, 7, 11]


def test_lost_digits_do_not_end_the_search_but_four_times_the_node_limit_does(search):
    assert search([NORMAL], exact=0, relative=1e-5) == [4, 9, 19, 39]
    assert [search([NORMAL], highest=top)[-1] for top in (3, 40)] == [3, 40]
    assert search([NORMAL], 20)[-2:] == [19, 20]


def test_a_blind_degree_ends_the_search_once_the_claim_is_reached(search):
    assert search([NORMAL], exact=3, ratio=0, allowance=0.11) == [4]
    assert search([NORMAL], 12, exact=3, ratio=0, allowance=0.11) == [4, 9, 12]


def test_finite_laws_have_a_last_degree(search):
    assert search([COIN], 1000) == ([4], "all")
    assert search([COIN] * 2) == ([4, 7, 8], "all")
    assert search([COIN, NORMAL], exact=10) == [4, 7, 11]


def test_a_claim_is_tried_exactly_unless_too_few_rows_rule_it_out(search):
    assert search([NORMAL], 7, exact=5, rows=4) == [4, 7]
    assert search([NORMAL], 7, exact=5, rows=3) == [4, 9]
    assert [search([NORMAL], 60, rows=rows)[-1] for rows in (31, 30)] == [60, 39]
    assert search([NORMAL] * 2, 9, exact=8) == [4, 7, 9]


def test_wide_grids_start_low_or_at_a_cheap_claim(search):
    assert [search([NORMAL] * n, exact=0) for n in (20, 21)] == [[4], [2]]
    assert [search([NORMAL] * n, 2, exact=0) for n in (20, 21)] == [[4], [3]]
    assert search([NORMAL] * 21, exact=2) == [2, 3]
    assert search([NORMAL] * 3, 9, exact=8, cost=lambda _: 6) == [9]
    assert search([NORMAL] * 3, 9, exact=8, cost=lambda _: 7) == [4, 9]


@pytest.mark.parametrize(
    ("axes", "claim", "exact", "most"),
    [(2, 4, INF, 150), (3, None, INF, 150), (3, 4, 2, 150), (3, 4, INF, 6)],
)
def test_little_is_spent_past_a_claim_that_a_wide_grid_meets(search, axes, claim, exact, most):
    def tries(price):
        return search(
            [NORMAL] * axes, claim, exact=exact, relative=0, cost=lambda degree: price * (degree > 4)
        )

    assert (len(tries(most)) > 1, tries(most + 1)) == (True, [4])


def test_a_claim_too_dear_to_check_is_refused_and_never_assumed(search):
    assert search([NORMAL], 4, cost=lambda _: 40 * 100 + 39) == [4]
    with pytest.raises(LimitError, match="work"):
        search([NORMAL], 4, cost=lambda _: 40 * 101)
    assert search([NORMAL], cost=lambda _: 10**9) == [4]


@pytest.mark.parametrize(
    ("claim", "moments"), [(None, 1), (None, 4), (None, 6), (3, 3), (4, 4), (6, 6), (5, 7)]
)
def test_a_law_with_few_moments_is_tried_as_far_as_they_go(search, claim, moments):
    assert search([NORMAL], claim, moments=moments)[-1] == moments


@pytest.mark.parametrize(("claim", "moments", "named"), [(None, 0, 1), (4, 3, 4), (7, 4, 7), (3, 2, 3)])
def test_a_claim_past_the_law_s_moments_is_refused(search, claim, moments, named):
    with pytest.raises(uq.InputError, match=f"degree {named} cannot be checked: no more"):
        search([NORMAL], claim, moments=moments)


def test_each_degree_reports_its_worst_polynomial_for_its_allowance():
    degrees, means = np.array([[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]]), np.array([1, 0, 0, 1, 0, 1])
    errors, allowances = np.array([0.5, -1.5, 4, 3, 0, 3]), np.array([0.5, 0.5, 8, 2, 1, 2])
    sizes, moved = np.array([1, 0.5, 1, 6, 1, 12]), np.array([0, 0.5, 0, 0, 0, 0])
    summer = SimpleNamespace(
        residuals=lambda laws, _: Residuals(degrees, means + errors - laws * moved, means, allowances, sizes)
    )
    # The nearby law doubles the allowance of the second. Of two that tie, the last is reported.
    assert exactness._measure(summer, 0, 2, [1]) == [
        DegreeError((0, 0), 1.5, 1, 1, 0.5, 0, 0.5),
        DegreeError((1, 0), -1.5, 0, 1.5, 4, 1.5, 8),
        DegreeError((0, 2), 4, 1, 1.5, 3, 0.5, 2),
    ]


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


@pytest.mark.parametrize(("law", "most"), [(NORMAL, 2), (COIN, 2)])
def test_what_is_not_the_gauss_rule_cannot_have_its_degree(law, most, monkeypatch):
    monkeypatch.setattr(exactness, "_by_residuals", lambda *_: exactness.Exactness(INF, INF, INF, 16))
    found = find_exactness(RuleData.of([[-1, 3]], [0.5, 0.5]), [law], gauss=True)
    assert (found.degree, found.degree_within_rounding, found.degree_within_lost_digits) == (most,) * 3


@pytest.mark.parametrize(("told", "degree"), [(-1, 0), (2, 2), (3, 3), (9, 3)])
def test_unresolved_nodes_have_only_the_degree_that_residuals_show(told, degree, monkeypatch):
    monkeypatch.setattr(exactness, "_by_residuals", lambda *_: exactness.Exactness(told, told, told, 16))
    found = find_exactness(RuleData.of([["1000", "1002"]], ["0.5", "0.5"]), [uq.Normal(1001, 1)], gauss=True)
    assert (found.degree, found.degree_within_rounding, found.doubt) == (
        degree,
        3,
        TOO_FEW_DIGITS if told < 3 else None,
    )


@pytest.mark.parametrize(
    ("rows", "held", "compared"),
    [(30, 3, True), (31, 0, True), (31, 1, False), (31, 5, False), (31, 6, True)],
)
def test_a_long_table_of_plainly_low_degree_is_not_compared(rows, held, compared, monkeypatch):
    monkeypatch.setattr(
        exactness, "_by_residuals", lambda *args: exactness.Exactness(0, 0, min(held, args[-1]), 16)
    )
    monkeypatch.setattr(exactness, "near_rough_nodes", lambda *_: 1)
    assert exactness._may_be_gauss(range(rows), uq.Triangular(0, 1, 3), False, ()) is compared
    assert exactness._may_be_gauss(range(rows), NORMAL, False, ())


def test_a_grid_on_all_the_atoms_with_wrong_weights_stops_below_its_longest_axis(monkeypatch):
    monkeypatch.setattr(exactness, "_by_residuals", lambda *_: exactness.Exactness(INF, INF, INF, 16))
    data = RuleData.of([[0, 0, 0, 1, 1, 1], [0, 1, 2] * 2], [1 / 6] * 6)
    assert find_exactness(data, [COIN, uq.Binomial(2, "1/2")], gauss=True).degree == 4
    assert find_exactness(data, [NORMAL, COIN], gauss=True).entries is None


def test_the_mass_counts_unless_it_is_free():
    data = RuleData.of([["-1", "1"]], ["1", "1"])
    assert (find_exactness(data, [NORMAL], free_mass=True).degree, find_exactness(data, [NORMAL]).degree) == (
        3,
        -1,
    )


@pytest.mark.parametrize(("free_mass", "weight"), [(True, "2"), (False, "0.5")])
def test_unresolved_nodes_are_examined_with_a_mass_of_one(free_mass, weight, monkeypatch):
    masses = []
    monkeypatch.setattr(
        exactness,
        "_by_residuals",
        lambda data, *_: masses.append(data.mass) or exactness.Exactness(0, 0, 0, 4),
    )
    find_exactness(
        RuleData.of([["1000", "1002"]], [weight] * 2), [uq.Normal(1001, 1)], gauss=True, free_mass=free_mass
    )
    assert masses == [1]
