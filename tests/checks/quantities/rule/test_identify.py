"""Which law a rule is for."""

import math

import numpy as np
import pytest
from scipy import stats

import uqverify as uq
from tests.checks.quantities.rule.rules import (
    EXPONENTIAL,
    NORMAL,
    SIMPSON,
    UNIFORM,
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
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule.identify import SCREENING_DEGREE, candidates, has_textbook_mass


@pytest.fixture(autouse=True)
def _precision():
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
        (laguerre(7), {"screening": True}, ("Exponential(scale=1)", SCREENING_DEGREE, SCREENING_DEGREE)),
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


def test_a_column_that_no_law_fits_is_named():
    with pytest.raises(uq.InputError, match="the rule in node column 2 well"):
        uq.check_rule(*grid(hermite(3), ([3, 5.1, 11, 12.7, 40], [-2, 0.3, 7, -1, 0.1])))


def test_another_family_that_fits_a_small_rule_as_well_is_noted():
    assert "fits it as well" in uq.check_rule(*legendre(2), gauss=True).notes[0]
    assert uq.check_rule(*hermite(6), gauss=True).notes == ()
