"""How a degree is read from the errors at each degree. They are chosen here, in units of their allowance."""

import math

import pytest

from uqverify.checks.quantities.rule.degree import GRADUAL, TOO_FEW_DIGITS, UNEXPLORED, Exactness, read_degree
from uqverify.checks.quantities.rule.degree_errors import DegreeError

INF, UNIT = math.inf, 2.0**-50
WRONG = 1 / UNIT
# Only the last is more than lost digits, and it is no jump.
GROWING = [1e2, 1e4, 1e6, 1e8, 1e10, 1e12]


def read(ratios, claim=None, ended=False, blind=INF, digits=17, unit=UNIT):
    # A pair is a ratio and an error, for a degree whose allowance is wider than the others'.
    pairs = [ratio if isinstance(ratio, tuple) else (ratio, ratio) for ratio in ratios]
    errors = [
        DegreeError((k,), 0.0, 0, ratio, error * unit, error * unit, 0.11 if k >= blind else 0.1)
        for k, (ratio, error) in enumerate(pairs)
    ]
    return read_degree(errors, ended, claim, digits)


def summary(found):
    return (
        found.degree,
        found.degree_within_rounding,
        found.degree_within_lost_digits,
        found.failure and found.failure.degrees[0],
        found.doubt,
    )


@pytest.mark.parametrize(
    ("degree", "sound", "held", "claim", "status"),
    [
        (5, 3, 5, 3, "pass"),
        (5, 3, 5, 4, "degraded"),
        (5, 3, 5, 5, "degraded"),
        (5, 3, 5, 6, "fail"),
        (5, 4, 5, None, "degraded"),
        (1, 1, 1, None, "pass"),
        (0, 0, 1, None, "degraded"),
        (0, 0, 0, None, "fail"),
    ],
)
def test_a_claim_passes_while_sound_and_fails_once_not_held(degree, sound, held, claim, status):
    assert Exactness(degree, sound, held, 16).status(claim) == status


@pytest.mark.parametrize("first", range(5))
def test_the_degree_ends_before_a_jump(first):
    assert summary(read([1] * first + [WRONG] * 2)) == (first - 1, first - 1, first - 1, first, None)


def test_with_no_failure_every_claim_stands():
    assert summary(read([0, 1, 0], ended=True)) == (INF, INF, INF, None, None)
    assert summary(read([0, 1, 0])) == (2, INF, INF, None, UNEXPLORED)


@pytest.mark.parametrize(("blind", "degree"), [(0, 0), (1, 0), (2, 1), (4, 3), (5, 4)])
def test_a_degree_that_could_not_have_failed_is_not_reported(blind, degree):
    found = read([0] * 5 + [WRONG], blind=blind)
    assert summary(found) == (degree, 4, 4, 5, TOO_FEW_DIGITS if blind < 5 else None)


@pytest.mark.parametrize(
    ("ratios", "expected"),
    [
        ([0, 0, 1.5, 1.5, WRONG], (3, 1, 3, 4, None)),
        ([0, 0, 1.5, WRONG], (2, 1, 2, 3, None)),
        # A jump is by more than 1,000, to more than 1e-5.
        ([0, 0, 2**30, 1001 * 2**30], (2, 1, 2, 3, None)),
        ([0, 0, 2**30, 1000 * 2**30], (1, 1, 1, 2, None)),
        ([0, 0, 100, 1.1e-5 / UNIT], (2, 1, 2, 3, None)),
        ([0, 0, 100, 1e-5 / UNIT], (1, 1, 1, 2, None)),
    ],
)
def test_errors_that_end_in_a_jump_were_lost_digits(ratios, expected):
    assert summary(read(ratios)) == expected


def test_errors_within_a_wide_allowance_are_no_jump():
    assert summary(read([1, 1, 1, 100], unit=1e-3)) == (2, 2, 2, 3, None)
    assert summary(read([0, 0, 0, 1.5], unit=1e-3)) == (2, 2, 2, 3, GRADUAL)


@pytest.mark.parametrize(
    ("ratios", "expected"),
    [
        ([0, 0, *GROWING], (1, 1, 1, 2, None)),
        # One fall in four is wandering. The plateau ends past 30 times its median, here 60.
        ([0, 0, 50, 40, 60, 70, 1800, 1801], (6, 1, 6, 7, GRADUAL)),
        ([0, 0, 50, 40, 60, 70, 1801, 1800], (5, 1, 5, 6, GRADUAL)),
        ([0, 0, 50, 40, 60, 70, 70_000], (5, 1, 5, 6, None)),
        ([0, 0, 50, 40, 60, 70, 69_999], (5, 1, 5, 6, GRADUAL)),
        ([0, 0, 50, 40, 60, 70], (5, 1, INF, None, UNEXPLORED)),
        ([0, 0, 50, 40, 60, 70, (1, 1801), (1.5, 1801)], (6, 1, 6, 7, GRADUAL)),
        ([0, 0, 50, 60, 70, 80, 70, *[60] * 7], (13, 1, INF, None, UNEXPLORED)),
        # These do not wander: level, too few, too late, or one fall in five.
        ([0, 0, 50, 50, 50, 50], (1, 1, 1, 2, None)),
        ([0, 0, 60, 50, 40], (1, 1, 1, 2, None)),
        ([0, 0, 60, 50, 1, 40], (1, 1, 1, 2, None)),
        ([0, 0, 50, 60, 70, 80, 70, 60, 50, 40], (1, 1, 1, 2, None)),
        ([0, 0, 50, 40, *range(60, 68)], (1, 1, 1, 2, None)),
        # Errors in the mass or the mean cannot be the method's.
        ([0, 2**30, 999 * 2**30], (1, 0, 1, 2, GRADUAL)),
        ([0, 50, (1, WRONG), 50], (3, 0, INF, None, UNEXPLORED)),
        ([0, (1.5, WRONG), 50], (0, 0, 0, 1, None)),
        ([0, 50, 50, 50], (3, 0, INF, None, UNEXPLORED)),
        ([0, 1.5, 1.5, 1.5], (3, 0, INF, None, UNEXPLORED)),
    ],
)
def test_errors_that_wander_are_lost_digits_and_those_that_grow_are_not(ratios, expected):
    assert summary(read(ratios)) == expected


@pytest.mark.parametrize(
    ("within", "claim", "degree"),
    [
        ([0, 0, 0, 0, 0, 0], None, 5),
        ([0, 0, 0, 0.002, 0, 0], None, 2),
        ([0, 0, 0, 0.001, 0.0011, 0], None, 3),
        ([0, 0, 2**-7, 100 * 2**-7, 100.5 * 2**-7, 0], None, 3),
        ([0, 0, 0, 0, 0, 0.1], 3, 4),
        ([0, 0, 0, 0.1, 0.1, 0.1], 4, 4),
        ([0, 0, 0, 0.1, 0.1, 0.1], 9, 5),
    ],
)
def test_errors_that_rise_within_the_allowance_lower_the_degree_but_fail_no_claim(within, claim, degree):
    assert summary(read([*within, 2, *GROWING], claim)) == (degree, 5, 5, 6, GRADUAL)


def test_a_first_error_of_a_thirtieth_of_a_jump_is_not_gradual():
    assert [read([0, 0, 0, ratio, *GROWING]).doubt for ratio in (33, 1000 / 30)] == [GRADUAL, None]
    assert read([0, 0, 2, *GROWING]).doubt is None


@pytest.mark.parametrize(
    ("errors", "shown", "digits"),
    [
        ([1e-9, 3e-7, 1], 17, 6.5),
        ([1e-9, 1], 17, 9),
        ([0.01, 1], 17, 2),
        ([50, 1], 17, 0),
        ([0, 0, 1], 8, 16),
        ([0, 1e-50, 1], 30, 30),
    ],
)
def test_digits_are_those_of_the_worst_error_up_to_the_degree(errors, shown, digits):
    assert read([error / 1e-6 for error in errors], digits=shown, unit=1e-6).digits == digits
