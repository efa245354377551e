"""Corners of a rule's verdict: exact sums, negative weights, mixed laws and the notes on a rule that passes."""

import math
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import uqverify as uq
from tests.checks.suspects import NORMAL, UNIFORM, column, hermite, legendre, table
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule import causes, check, residuals
from uqverify.checks.quantities.rule.causes.evidence import RuleEvidence
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.entries import compare_entries
from uqverify.checks.quantities.rule.exactness import GRADUAL, Exactness, gauss_counts
from uqverify.checks.quantities.rule.residuals import ResidualSums

THIRD, EPS = Fraction(1, 3), 2.0**-20
MIDPOINT = table(([0], [1]))


@pytest.fixture(autouse=True)
def _no_diagnosis(monkeypatch):
    monkeypatch.setattr(causes, "REPAIRS", ())
    with working(17):
        yield


def verdict(data, law, exactness, claim=None, gauss=False):
    blank = check.RuleVerdict(
        checks=(), inputs=(law,), identified=False, points=len(data), dimension=1, precision=17, mass=1
    )
    return check._verdict(
        blank, RuleEvidence(data, (law,), claim, gauss, True, exactness, range(len(data))), []
    )


def test_a_square_of_weights_is_not_read_as_a_list():
    with pytest.raises(uq.InputError, match="shape"):
        uq.check_rule([1, 2, 3, 4], np.ones((2, 2)), NORMAL)


def test_fractions_that_cancel_exactly_cannot_be_normalised():
    with pytest.raises(uq.InputError, match="sum to zero"):
        uq.check_rule([-1, 1], [THIRD, -THIRD], NORMAL, normalize=True)


def test_by_default_the_mass_counts_and_gauss_is_not_claimed():
    checks = uq.check_rule([0], [2], NORMAL).checks
    assert [(c.name, c.status) for c in checks] == [("mass", "fail"), ("mass and mean", "fail")]


def test_a_high_claim_is_told_all_the_points_that_it_needs():
    size, _ = verdict(MIDPOINT, NORMAL, Exactness(1, 1, 1, 16), claim=999).checks
    assert size.reason == "no rule of degree 999 has under 500 points, and this has 1"


def test_exactness_at_every_degree_needs_every_atom():
    assert verdict(MIDPOINT, uq.Binomial(40, 0.5), Exactness(*[math.inf] * 3, 16)).least == 41


def test_a_table_that_is_not_gauss_s_fails_that_claim_whatever_its_residuals():
    entries = compare_entries(table(([0.5], [1])), [NORMAL], [1], False)
    assert verdict(MIDPOINT, NORMAL, Exactness(1, 1, 1, 16, entries=entries), 1, gauss=True).status == "fail"


SHORT_OF_A_TAIL = {
    law: table((x[:-1], w[:-1])) for law, (x, w) in [(NORMAL, hermite(3)), (UNIFORM, legendre(3))]
}


def notes(law, doubt):
    return " ".join(verdict(SHORT_OF_A_TAIL[law], law, Exactness(1, 1, 1, 16, doubt=doubt)).notes)


def test_errors_that_emerge_gradually_are_traced_to_a_missing_tail():
    assert notes(NORMAL, GRADUAL).startswith("These are 2 of the 3 nodes")


def test_no_tail_is_sought_for_a_sharp_degree_or_on_an_interval():
    assert (notes(NORMAL, None), notes(UNIFORM, GRADUAL)) == ("", "")


def mass_status(weights, sound):
    data = RuleData((column([0, 1], 0),), column(weights, 0))
    return check._mass_check(data, Exactness(sound, sound, sound, 16)).status


def test_weights_that_cancel_have_the_room_of_their_sizes_in_their_sum():
    # Two nodes have 41 eps of 100 + 99.
    assert [mass_status([100 + n * 199 * EPS, -99], -1) for n in (40, 42)] == ["pass", "fail"]


def test_a_mass_that_the_exam_found_sound_is_not_judged_again():
    assert mass_status([0.5, 0.6], 0) == "pass"


def test_a_grid_is_recognised_with_a_repeated_typo_on_each_axis():
    first, second = np.repeat([0.0, 1, 2, 3], 4), np.tile([0.0, 1, 2, 3], 4)
    first[[0, 1]], second[[7, 11]] = 0.1, 3.1
    assert gauss_counts(RuleData((column(first, 0), column(second, 0)), column([1] * 16, 0))) == (4, 4)


def test_a_typo_in_a_small_grid_of_three_axes_is_on_one_axis_only():
    axes = [0, 0, 0, 1, 1, 1], [0, 1, 2, 0, 1, 2.1], [7] * 6
    assert gauss_counts(RuleData(tuple(column(x, 0) for x in axes), column([1] * 6, 0))) == (2, 3, 1)


def test_a_node_on_an_interval_has_the_accuracy_of_its_farther_end():
    data = RuleData((column([-3], 0),), column([1], 0))
    found = compare_entries(data, [uq.Beta(2, 2, -8, 2)], [1], False)
    # One node has 11 eps of its own size, and then 4 eps of the end.
    assert float(found.allowances[0, 0]) == pytest.approx((11 * 3 + 4 * 8) * EPS)


LONG, SHORT = column(np.arange(40) / 40, 0), column([0, 1] * 20, 0)


def tabulated_in(axes, laws, degree=1):
    return ResidualSums(RuleData(axes, SHORT), laws)._table(0, laws[0], degree, False).dtype


def test_a_long_axis_is_tabulated_in_float64_if_every_law_is_on_an_interval():
    assert tabulated_in((LONG, SHORT), [UNIFORM, UNIFORM]) == np.dtype(float)


def test_one_law_that_could_overflow_keeps_the_tables_wide():
    assert tabulated_in((SHORT, LONG), [UNIFORM, NORMAL]) == np.dtype(object)
    assert tabulated_in((SHORT, LONG), [UNIFORM, uq.Binomial(50, 0.5)]) == np.dtype(object)


def test_only_a_table_past_the_limit_gives_up_its_width(monkeypatch):
    monkeypatch.setattr(residuals, "_WIDE_ENTRIES", 4)
    assert [tabulated_in((SHORT, SHORT), [NORMAL] * 2, degree) for degree in (2, 3)] == [object, float]


def test_fractions_that_sum_to_zero_or_one_are_not_rescaled():
    def may_rescale(mass):
        data = SimpleNamespace(mass=mass, mass_error=0)
        return RuleEvidence(data, (NORMAL,), None, False, False, None, ()).may_rescale

    assert [may_rescale(mass) for mass in (0, 1, THIRD)] == [False, False, True]


def test_a_repair_must_meet_the_claim_and_not_only_the_degree_that_was_reached():
    data = table(([-1, 0, 1], np.array([1, 4, 1]) / 6))
    faulty = RuleEvidence(data, (UNIFORM,), 5, False, False, Exactness(2, 0, 2, 9), ())
    assert faulty.repaired() is None
    assert replace(faulty, claim=None).repaired().degree == 3
