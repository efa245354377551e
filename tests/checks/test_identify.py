"""Which law a rule is for, and how much a table looks like a rule at all."""

import math

import numpy as np
import pytest
from scipy import stats
from uqverify.checks.rules.plausibility import Plausibility

import uqverify as uq
from tests.checks.suspects import (
    BOOLE,
    EXPONENTIAL,
    NORMAL,
    RADAU,
    SIMPSON,
    TRAPEZOID,
    UNIFORM,
    cross,
    grid,
    hermite,
    laguerre,
    legendre,
    moved,
    noisy,
    rounded,
    table,
    typo,
)
from uqverify.checks.rules import identify
from uqverify.checks.rules.identify import GLANCE, candidates, has_textbook_mass
from uqverify.checks.tolerance.precision import working


@pytest.fixture(autouse=True)
def _few_families(monkeypatch):
    """The others take long to fit, and would only lose."""
    few = [
        recipe for recipe in identify.RECIPES if recipe[0] in ("Normal", "Exponential", "Gamma", "Binomial")
    ]
    monkeypatch.setattr(identify, "RECIPES", few)
    with working(17):
        yield


@pytest.mark.parametrize(
    ("weights", "law", "or_one", "textbook"),
    [
        ([1 / 3, 2 / 3], UNIFORM, True, True),
        ([1 / 3, 2 / 3], UNIFORM, False, False),
        ([1 / 3, 2 / 3], EXPONENTIAL, False, False),
        ([1 / 3, 5 / 3], UNIFORM, False, True),
        ([1 / 3, 17 / 3], uq.Uniform(0, 6), False, True),
        ([1 / 3, 8 / 3], uq.Uniform(0, 6), True, False),
        ([1 / 3, 1 / 3], UNIFORM, True, False),
        ([-1 / 3, -5 / 3], UNIFORM, True, False),
        ([1, -1], UNIFORM, True, False),
        # Each of these is within 0.005, and a sum may be off by twice what that allows.
        ([33.33, 26.685], uq.Uniform(0, 60), True, False),
        ([33.33, 26.68], uq.Uniform(0, 60), True, True),
        ([33.33, 26.70], uq.Uniform(0, 60), True, False),
        # A constant such as sqrt(pi) is often typed to fewer digits than the weights have.
        ([1 / 3, 2.506628 - 1 / 3], NORMAL, False, True),
        ([1 / 3, 2.5066 - 1 / 3], NORMAL, False, False),
    ],
)
def test_the_sums_that_textbooks_use(weights, law, or_one, textbook):
    assert has_textbook_mass(table(([0, 1], weights)), [law], or_one) is textbook


def best(rule, **options):
    found = candidates(table(rule), **options)[0]
    return repr(found.law), found.degree, found.score


@pytest.mark.parametrize(
    ("rule", "options", "expected"),
    [
        (legendre(5), {}, ("Uniform(-1, 1)", 9, 9)),
        (laguerre(7), {}, ("Exponential(scale=1)", 13, 13)),
        (laguerre(7), {"glance": True}, ("Exponential(scale=1)", GLANCE, GLANCE)),
        (moved(legendre(6), mass=2), {}, ("Uniform(-1, 1)", 11, 11)),
        (moved(legendre(5), mass=-7), {}, ("Uniform(-1, 1)", 9, 6)),
        (moved(legendre(5), mass=7), {"whole": False}, ("Uniform(-1, 1)", 9, 9)),
        (([0.5], [1]), {}, ("Uniform(0, 1)", 1, 1)),
        # Each fitted moment costs a degree, as does a family that is seldom used.
        (moved(laguerre(3), 0, 3), {}, ("Exponential(scale=3)", 5, 4)),
        (moved(hermite(6), 0, 3), {}, ("Normal(0, 3)", 11, 9)),
        ((np.arange(4), stats.binom.pmf(range(4), 3, 0.25)), {}, ("Binomial(3, 0.25)", 7, 4)),
    ],
)
def test_a_law_scores_its_degree_less_what_it_took_to_fit(rule, options, expected):
    assert best(rule, **options) == expected


@pytest.mark.parametrize(("size", "decimals"), [(3, 6), (6, 9)])
def test_parameters_that_are_not_round_cost_more_and_leave_room(size, decimals):
    found = candidates(table(rounded(laguerre(size, math.e), decimals)), whole=False)[0]
    assert (type(found.law), found.degree, found.penalty) == (uq.Gamma, 2 * size - 1, 3)
    assert float(found.law.shape) == pytest.approx(math.e, abs=1e3 * 10.0**-decimals)
    assert all(0 < abs(other.shape * other.scale - found.law.shape) < 1e-3 for other in found.nearby)


def test_a_round_law_that_is_exact_needs_no_room():
    assert candidates(table(moved(hermite(5), 5, 3)))[0].nearby == ()


def test_candidates_come_best_first_once_each_and_with_evidence():
    found = candidates(table(SIMPSON))
    ranks = [(-candidate.score, candidate.penalty) for candidate in found]
    assert (ranks, found[0].law) == (sorted(ranks), UNIFORM)
    assert len({candidate.law for candidate in found}) == len(found) > 2
    assert min(candidate.score for candidate in found) == 1


@pytest.mark.parametrize("rule", [(SIMPSON[0], [1, -2, 1]), ([3, 5.1, 11], [2, 0.3, 7])])
def test_numbers_that_fit_no_law(rule):
    assert candidates(table(rule)) == []


@pytest.mark.parametrize(("size", "rows", "degree"), [(3, [0], 4), (5, [0, 1], 7), (5, [0, 1, 2], None)])
def test_a_standard_table_with_a_typo_or_two_is_still_that_table(size, rows, degree):
    x, w = laguerre(size)
    x[rows[:1]] *= 1.1
    w[rows[1:]] *= 1.1 + np.array(rows[1:])
    scores = {candidate.law: candidate.score for candidate in candidates(table((x, w)))}
    assert scores.get(EXPONENTIAL) == degree


def test_two_nodes_are_too_few_to_show_a_typo():
    assert EXPONENTIAL not in [candidate.law for candidate in candidates(table(typo(laguerre(2), 0, 1, 0.1)))]


def test_lost_digits_do_not_hide_the_law():
    assert best(noisy(legendre(5)))[:2] == ("Uniform(-1, 1)", 9)


def degrees(laws, *readings):
    scores = Plausibility(laws).rank([([*map(table, rules)], False, 0) for rules in readings])
    return [(score[0], score[-1]) for score in scores]


def test_a_reading_has_the_degree_of_its_worst_rule_which_convinces_from_three_on():
    found = degrees([UNIFORM], [legendre(7)], [BOOLE, SIMPSON], [RADAU], [moved(BOOLE, mass=-3)])
    assert found == [(GLANCE, GLANCE), (3, 3), (0, 2), (5, 5)]


def test_other_laws_are_tried_only_if_the_given_one_convinces_nowhere():
    assert degrees([UNIFORM], [SIMPSON], [hermite(5)]) == [(3, 3), (0, 1)]
    assert degrees([UNIFORM], [hermite(5), hermite(2)]) == [(3, 3)]
    assert degrees([NORMAL], [RADAU]) == [(0, 1)]


@pytest.mark.parametrize("laws", [[], [UNIFORM]])
@pytest.mark.parametrize("weights", [[1, -2, 1], [1, math.nan, 1], [1, math.inf, 1]])
def test_weights_that_cancel_or_are_no_numbers_have_no_degree(laws, weights):
    assert degrees(laws, [(SIMPSON[0], weights)]) == [(0, 0)]


def test_a_grid_has_the_degree_of_its_worst_axis():
    assert degrees([NORMAL, UNIFORM], [grid(hermite(3), BOOLE)]) == [(5, 5)]
    assert degrees([], [moved(grid(hermite(6), legendre(5)), mass=7)]) == [(GLANCE, GLANCE)]
    assert degrees([], [grid(([3, 5.1, 11], [2, 0.3, 7]), legendre(5))]) == [(0, 0)]


@pytest.mark.parametrize(("axes", "degree"), [(3, 5), (4, 3)])
def test_a_grid_of_many_axes_is_tried_only_until_it_convinces(axes, degree):
    assert degrees([UNIFORM], [grid(*[legendre(3)] * axes)]) == [(degree, degree)]


@pytest.mark.parametrize(
    ("rule", "laws", "alone"),
    [
        (TRAPEZOID, [UNIFORM], True),
        (moved(TRAPEZOID, mass=7), [UNIFORM], False),
        (moved(TRAPEZOID, 5), [UNIFORM], False),
        (hermite(2), [], True),
        (moved(hermite(5), mass=-1), [], False),
    ],
)
def test_a_table_stands_alone_if_it_has_the_given_mass_and_mean_or_convinces(rule, laws, alone):
    assert Plausibility(laws).stands_alone(table(rule)) is alone


def looks(rule, laws=(), unusual=False):
    # Beside a rule that convinces, no other law is sought.
    right = table(cross(len(laws)) if len(laws) > 1 else hermite(2))
    return Plausibility(laws or [NORMAL]).rank([([table(rule)], unusual, 0), ([right], False, 0)])[0][2]


@pytest.mark.parametrize(("axes", "sums"), [(1, [1, 2, math.pi**0.5, math.tau**0.5]), (2, [4, math.tau])])
def test_a_familiar_sum_looks_better_than_any_other(axes, sums):
    x, w = grid(*[moved(RADAU, 9)] * axes)
    others = looks((x, w * 20), [NORMAL] * axes)
    assert [looks((x, w * 0.95 * total), [NORMAL] * axes) - others for total in sums] == [2] * len(sums)


def test_the_sum_of_the_given_law_s_textbook_weights_is_familiar():
    rule, law = moved(RADAU, 99, 1, 6), uq.Gamma(shape=4, scale=1)
    assert Plausibility([law])._looks(table(rule)) == Plausibility([])._looks(table(rule)) + 2


def test_weights_may_cancel_more_in_more_dimensions():
    # They sum to 4% of their sizes.
    x, w = np.array([[9, 9], [9, 8]]), [520, -480]
    assert (looks((x, w), [NORMAL] * 2), looks(([9, 9], w))) == (1, 0)


def test_an_infinite_weight_counts_as_zero():
    assert looks(([7, 8, 9], [0.5, math.inf, 0.5])) == looks(([7, 8, 9], [0.5, -math.inf, 0.5])) == 6
