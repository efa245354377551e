"""A wrong sum of the weights, lost digits and nodes outside the support: when each is named, and when not."""

import numpy as np
import pytest

import uqverify as uq
from tests.checks.quantities.rule.rules import (
    BOOLE,
    EXPONENTIAL,
    RADAU,
    SIMPSON,
    TRAPEZOID,
    UNIFORM,
    grid,
    laguerre,
    legendre,
    moved,
    noisy,
    said,
    typo,
)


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
    assert said("weight-scale", rule, UNIFORM, claim) == (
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
    assert said("weight-scale", rule, UNIFORM) == ""


def test_a_rescaled_law_of_atoms_is_exact_at_every_degree():
    assert said("weight-scale", ([0, 1], [3, 1]), uq.Binomial(1, 0.25)).endswith("at every degree.")


def test_weights_that_may_have_any_sum_are_not_rescaled():
    assert said("weight-scale", moved(SIMPSON, mass=2), UNIFORM, free_mass=True) == ""


@pytest.mark.parametrize("axis", [0, 1])
def test_noise_in_any_column_of_a_grid_is_lost_digits(axis):
    x, w = grid(legendre(4), legendre(4))
    x[:, axis] += 1e-9 * np.sin(40 * x[:, axis] + 1)
    assert "hold about 9" in said("low-precision", (x, w), UNIFORM, "gauss")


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
    assert ("hold about" in said("low-precision", rule, UNIFORM, claim)) is lost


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
    message = said("low-precision", (x, w), EXPONENTIAL, "gauss")
    assert ("right only to 1e-14 absolutely" in message, bool(message)) == (absolute, absolute)


def test_nodes_outside_the_support_are_counted_on_every_axis():
    rule = [[0.5, 0.5], [0.5, -3], [2, 0.5], [1, 0]], [1] * 4
    message = said("outside-support", rule, [UNIFORM, EXPONENTIAL])
    assert message.startswith("2 of 4 nodes are where the law has no probability, the first in row 2.")
