"""Each boundary between two verdicts, from both sides. The figures are those of docs/verdicts.md."""

import math

import numpy as np
import pytest

from uqverify.checks.core import tolerances
from uqverify.checks.core.comparison import grade
from uqverify.checks.core.verdict import Cause, Check, Judged

EPS = 2.0**-52


def above(x):
    return math.nextafter(x, math.inf)


@pytest.mark.parametrize(
    ("statuses", "status"),
    [
        ("pass skipped unsupported", "pass"),
        ("pass degraded skipped", "degraded"),
        ("pass degraded fail", "fail"),
        ("pass degraded error", "fail"),
    ],
)
def test_the_worst_check_decides(statuses, status):
    assert Judged(checks=tuple(Check(name=s, status=s) for s in statuses.split())).status == status


def test_each_cause_is_listed_once_and_in_order():
    a, b = Cause("b", "first"), Cause("a", "second")
    checks = tuple(Check(name="", status="fail", causes=causes) for causes in ((a,), (b, a)))
    assert Judged(checks=checks).causes == (a, b)


@pytest.mark.parametrize(
    ("error", "allowance", "status"),
    [
        (0, 0, "pass"),
        (1e-12, 1e-12, "pass"),
        (above(1e-12), 1e-12, "degraded"),
        (4e-5, 1e-12, "degraded"),
        (above(4e-5), 1e-12, "fail"),
        (0.5, 1, "pass"),
        (math.nan, 1, "fail"),
        (math.inf, 1, "fail"),
        (1, math.nan, "fail"),
    ],
)
def test_grades_of_a_value_of_size_4(error, allowance, status):
    assert grade(error, allowance, 4) == status


def test_the_rounding_bound_is_10_m_squared_eps_and_an_eps_an_axis():
    assert tolerances.rounding_bound([3]) == 91 * EPS
    assert tolerances.rounding_bound([2, 5, 3], 0.5) == 253 / 2


def test_the_bound_for_weights_grows_with_the_offset_up_to_a_ceiling():
    assert [tolerances.weight_rounding_bound([2, 5], offset, 0.5) for offset in (0, 6, 1e9)] == [0, 15, 2500]


def test_eight_digits_or_fewer_may_come_from_single_precision():
    assert tolerances.kept_digits(8) == pytest.approx((2 ** (52 - 23), 5e-8), rel=1e-12, abs=0)
    assert tolerances.kept_digits(9) == pytest.approx((1, 5e-9), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("ratios", "expected"),
    [
        ([above(5), 1], True),
        ([5, 0], False),
        ([3.2, *[0.125] * 7], True),
        ([3.125, *[0.125] * 7], False),
        ([3.2, *[0.125] * 6], False),
        ([3.2, 0.25, *[0.0] * 6], False),
    ],
)
def test_an_entry_stands_out_at_5_allowances_or_25_times_the_next_of_many(ratios, expected):
    assert tolerances.stands_out(ratios) is expected


@pytest.mark.parametrize(
    ("nodes", "sizes"),
    [([-8, 0, 0, 2], [8, 2, 2, 2]), ([0, 4], [4, 4]), ([0.5, 0.5], [0.5, 0.5]), ([0], [0])],
)
def test_a_node_is_as_uncertain_as_its_size_or_the_least_gap(nodes, sizes):
    found = tolerances.uncertain_nodes(np.array(nodes, dtype=float), 0.25)
    assert found.value.tolist() == nodes
    assert found.error.tolist() == [size / 4 or 5e-324 for size in sizes]
