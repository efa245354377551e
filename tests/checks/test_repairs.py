"""What a repair must achieve to be believed, and which of two repairs is the simpler."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import uqverify as uq
from tests.checks.suspects import (
    BOOLE,
    EXPONENTIAL,
    NORMAL,
    RADAU,
    SIMPSON,
    TRAPEZOID,
    UNIFORM,
    codes,
    cross,
    findings,
    grid,
    hermite,
    jacobi,
    laguerre,
    legendre,
    moved,
    noisy,
    said,
    suspect,
    table,
    typo,
)
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule.causes import diagnose, entry, parameters, plain, scale, symmetry, tail


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


@pytest.mark.parametrize(
    ("claim", "repaired", "degree"),
    [
        (None, TRAPEZOID, None),
        (None, RADAU, 2),
        (3, RADAU, None),
        (3, legendre(2), 3),
        (4, SIMPSON, None),
        (4, BOOLE, 5),
        (None, moved(BOOLE, mass=2), None),
    ],
)
def test_a_repair_must_meet_the_claim_and_get_more_than_the_mean_right(claim, repaired, degree):
    exam = suspect(moved(SIMPSON, shift=0.3), UNIFORM, claim).repaired(table(repaired))
    assert (exam and exam.degree) == degree


def test_a_repair_of_lost_digits_must_keep_the_degree():
    faulty = suspect(noisy(BOOLE), UNIFORM)
    assert faulty.repaired(table(SIMPSON)) is None
    assert faulty.repaired(table(BOOLE)).degree == 5


@pytest.mark.parametrize(
    ("fault", "believed"),
    [
        (moved(SIMPSON, mass=1.02), True),
        (moved(SIMPSON, mass=1.005), False),
        (TRAPEZOID, True),
        (RADAU, False),
    ],
)
def test_only_a_gross_fault_of_low_degree_may_leave_lost_digits_behind(fault, believed):
    assert bool(suspect(fault, UNIFORM, 3).repaired(table(noisy(BOOLE)))) is believed


def test_a_fitted_law_may_leave_no_lost_digits_behind():
    faulty = suspect(moved(SIMPSON, mass=2), UNIFORM, 3)
    assert faulty.repaired(table(noisy(BOOLE)), nearby=[[UNIFORM]]) is None


def test_a_repair_of_a_gauss_rule_must_give_the_gauss_rule():
    square = grid(hermite(2), hermite(2))
    faulty = suspect(moved(square, mass=2), NORMAL, "gauss")
    assert faulty.repaired(table(square)).degree == 3
    assert faulty.repaired(table(cross(2))) is None


def test_a_repair_that_cannot_be_checked_is_not_believed():
    faulty = suspect(moved(hermite(3), mass=2), NORMAL, "gauss")
    assert faulty.repaired(table(hermite(3)), [uq.Moments([0, 1, 0])]) is None


def test_a_law_with_too_few_moments_for_a_repair_still_gets_its_verdict():
    verdict = uq.check_rule([-1.5, 0.1, 4], [0.2, 0.5, 0.3], "Moments([0, 1, 0])")
    assert (verdict.status, [cause.code for cause in verdict.causes]) == ("fail", ["unexplained"])


@pytest.mark.parametrize(
    ("rule", "claim", "total", "degree"),
    [
        (moved(SIMPSON, mass=2), None, 2, 3),
        (moved(SIMPSON, mass=-1), None, -1, 3),
        (moved(RADAU, mass=0.5), None, 0.5, 2),
        # Any symmetric rule has the right mean, so more is needed: a textbook's sum, equal weights or a claim.
        (moved(TRAPEZOID, mass=2), None, 2, 1),
        ((TRAPEZOID[0], [3, 3, 3]), None, 9, 1),
        (moved(TRAPEZOID, mass=4), 1, 4, 1),
    ],
)
def test_weights_that_are_right_but_for_a_factor(rule, claim, total, degree):
    assert said(scale.weight_scale, rule, UNIFORM, claim) == (
        f"The weights sum to {total}, not 1: divide them by their sum. The rule is then exact to degree {degree}."
    )


@pytest.mark.parametrize(
    "rule",
    [
        moved(TRAPEZOID, mass=4),
        moved(TRAPEZOID, mass=1 + 5e-7),
        (SIMPSON[0], [1, -2, 1]),
        moved(RADAU, 1, 1, 2),
    ],
)
def test_weights_that_no_factor_is_known_to_repair(rule):
    assert codes(scale.weight_scale, rule, UNIFORM) == []


def test_a_rescaled_law_of_atoms_is_exact_at_every_degree():
    assert said(scale.weight_scale, ([0, 1], [3, 1]), uq.Binomial(1, 0.25)).endswith("at every degree.")


def test_weights_that_may_have_any_sum_are_not_rescaled():
    assert codes(scale.weight_scale, moved(SIMPSON, mass=2), UNIFORM, free_mass=True) == []


@pytest.mark.parametrize(
    ("rule", "claim"),
    [
        (noisy(TRAPEZOID), 1),
        # Boole's weights, a few units off in the last place.
        (([Fraction(k, 2) for k in range(-2, 3)], [0.077778, 0.355554, 0.133337, 0.355554, 0.077777]), 5),
    ],
)
def test_weights_that_sum_to_one_are_not_rescaled(rule, claim):
    assert [cause.code for cause in diagnose(suspect(rule, UNIFORM, claim))] == ["low-precision"]


def test_an_unexplained_rule_is_told_what_might_repair_it():
    (cause,) = diagnose(suspect(([0.5], [1]), UNIFORM, "gauss"))
    assert (cause.code, "too little" in cause.message) == ("unexplained", True)
    assert "is 0.5: change it to 0" in cause.message


X5, W5 = hermite(5)
TEXTBOOK_SUM = scale.weight_scale, moved(SIMPSON, mass=2), UNIFORM
ODD_SUM = scale.weight_scale, moved(SIMPSON, mass=7), UNIFORM
MIRROR = symmetry.mirrored, jacobi(2, 5, 2), uq.Beta(2, 5)
NAMED_SLIP = parameters.misread_parameters, moved(hermite(2), stretch=0.5**0.5), NORMAL, 3
SLIP_AND_SUM = parameters.misread_parameters, moved(hermite(2), stretch=0.5**0.5, mass=7), NORMAL, 3
STANDARD_FORM = parameters.misread_parameters, legendre(2), uq.Uniform(2, 6)
ZEROED = tail.dropped_nodes, (X5, W5 * [0, 1, 1, 1, 0]), NORMAL, "gauss"
DROPPED = tail.dropped_nodes, (X5[1:], W5[1:]), NORMAL
TYPO = entry.single_entry, typo(hermite(3), 0, 0, 0.1), NORMAL, "gauss"
MIRROR_AND_SUM = symmetry.mirrored, moved(jacobi(2, 5, 2), mass=7), uq.Beta(2, 5)
TYPO_IN_ANOTHER_RULE = entry.single_entry, typo(BOOLE, 1, 1, 0.1), UNIFORM
TYPO_AND_SUM = entry.single_entry, (X5, W5 * [1, 2, 1, 1, 1] / (1 + W5[1])), NORMAL, "gauss"
ONE_PARAMETER = parameters.fitted_law, moved(laguerre(2), stretch=3), EXPONENTIAL
TWO_TYPOS = entry.single_entry, (X5 * [1, 1.1, 1, 1.1, 1], W5), NORMAL, "gauss"
TWO_PARAMETERS = parameters.fitted_law, moved(hermite(3), 5, 3), NORMAL
NOISE = plain.low_precision, noisy(BOOLE), UNIFORM
OUTSIDE = plain.outside_support, hermite(3), UNIFORM
LADDER = [
    [TEXTBOOK_SUM, MIRROR, NAMED_SLIP],
    [SLIP_AND_SUM],
    [STANDARD_FORM, ZEROED, DROPPED],
    # Two nodes show too little for a textbook's sum to count.
    [ODD_SUM, TYPO, (scale.weight_scale, moved(RADAU, mass=2), UNIFORM)],
    [MIRROR_AND_SUM],
    [TYPO_IN_ANOTHER_RULE],
    [TYPO_AND_SUM, ONE_PARAMETER],
    [TWO_TYPOS, TWO_PARAMETERS],
    [NOISE],
    [OUTSIDE],
]


@pytest.mark.parametrize(("simpler", "dearer"), list(itertools.pairwise(LADDER)))
def test_a_repair_that_chooses_less_is_the_simpler(simpler, dearer):
    (low,), (high,) = ({findings(*case)[0].freedom for case in rung} for rung in (simpler, dearer))
    assert 0 <= low < high


@pytest.mark.parametrize("axis", [0, 1])
def test_noise_in_any_column_of_a_grid_is_lost_digits(axis):
    x, w = grid(legendre(4), legendre(4))
    x[:, axis] += 1e-9 * np.sin(40 * x[:, axis] + 1)
    assert "hold about 9" in said(plain.low_precision, (x, w), UNIFORM, "gauss")


@pytest.mark.parametrize(
    ("rule", "claim", "lost"),
    [
        (noisy(BOOLE), None, True),
        (noisy(legendre(4)), "gauss", True),
        (noisy(RADAU), None, True),
        (([1.2345678912e-8], [1]), 1, False),
        (noisy(BOOLE, 1e-3), None, False),
        # A shift, or one typo, is a fault of its own.
        (moved(legendre(4), shift=1e-8), "gauss", False),
        (typo(legendre(4), 0, 0, 1e-8), "gauss", False),
    ],
)
def test_lost_digits_are_small_and_scattered(rule, claim, lost):
    assert ("hold about" in said(plain.low_precision, rule, UNIFORM, claim)) is lost


@pytest.mark.parametrize(
    ("rows", "error", "node_error", "absolute"),
    [
        ([-1, -2], 1e-14, 0, True),
        ([-1, -2], 1e-14, 1e-7, True),
        ([-1, -2], 1e-14, 1e-4, False),
        ([-1, -2], 1e-11, 0, False),
        ([-1], 1e-14, 0, False),
    ],
)
def test_tiny_weights_with_only_absolute_accuracy(rows, error, node_error, absolute):
    # The last two of these weights are 6e-13 and 8e-16.
    x, w = laguerre(12)
    w[rows] += error
    x[5] *= 1 + node_error
    message = said(plain.low_precision, (x, w), EXPONENTIAL, "gauss")
    assert ("right only to 1e-14 absolutely" in message, bool(message)) == (absolute, absolute)


def test_nodes_outside_the_support_are_counted_on_every_axis():
    rule = [[0.5, 0.5], [0.5, -3], [2, 0.5], [1, 0]], [1] * 4
    message = said(plain.outside_support, rule, [UNIFORM, EXPONENTIAL])
    assert message.startswith("2 of 4 nodes are where the law has no probability, the first in row 2.")


@pytest.mark.parametrize(("beyond", "rows"), [(1e-12, []), (1e-10, [0, 1])])
def test_a_node_may_pass_an_end_by_the_rounding_of_the_largest_node(beyond, rows):
    data = table(([-1000 - beyond, beyond, -1 / 3], [1, 1, 1]))
    assert plain.outside(data, (uq.Uniform(-1000, 0),)) == rows
