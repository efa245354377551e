"""The errors of entries in a spreadsheet's format or in float32, and what they do to a test polynomial."""

import math
from dataclasses import replace

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.core.precision import measure, working
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.residuals import ResidualSums


def errors(text, **options):
    (column,) = measure([text.split()], **options)
    return pytest.approx(column.row_errors.astype(float).tolist(), rel=1e-4, abs=1e-300)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Nine decimals, but six digits for what is under 0.0001.
        ("0.123456789 0.000123457 1.23457E-05 -1.23457E-09 0", [5e-10, 5e-10, 5e-11, 5e-15, 5e-10]),
        ("1.123456789 1.23457E-05", [5e-10, 5e-11]),
        # Any seven digits may be the print of a float32.
        ("0.1234569 1.23457E-05", [5e-8 + 0.1234569 * 2**-23, 5e-11]),
        ("0.92345676 0.000123457 1.23457E-05", [5e-9, 5e-10, 5e-11]),
        # No spreadsheet wrote these: too many digits or decimals, or too few.
        ("12.123456789 1.2E-12", [5e-10, 5e-14]),
        ("0.123456789 1.2E-12 1.234567E-05", [5e-10, 5e-14, 5e-14]),
        ("0.0123456789 1.2E-12", [5e-11, 5e-14]),
        ("0.000123456789 1.2E-13", [5e-13, 5e-15]),
        ("0.123457 1.2E-12", [5e-7, 5e-14]),
        ("0.123456789 1.2E-08", [5e-10, 5e-10]),
    ],
)
def test_a_spreadsheet_s_small_entries_have_six_digits(text, expected):
    assert errors(text) == expected


def test_written_zeros_count_in_a_file_of_short_entries_with_more_than_two_values():
    assert errors("1.000000 2.000000 3.000000") == [5e-7] * 3
    assert errors("1.000000 2.000000") == [5e-4] * 2
    assert errors("1.000000 2.000000 3.001000") == [5e-4] * 3


def test_four_digits_stay_four_beside_a_longer_column():
    assert [column.digits for column in measure([["0.1234"], ["0.123"], ["0.123456"]])] == [4, 6, 6]


def test_one_long_single_shows_that_its_short_neighbours_are_singles():
    assert errors("0.33333334 0.5") == [5e-9 + 2.0**-23 / 3, 5e-9 + 2.0**-24]


@pytest.mark.parametrize(("shown", "digits"), [(9, 9), (10, 8)])
def test_a_single_that_is_printed_past_nine_digits_holds_its_shortest_print(shown, digits):
    assert measure([[f"{float(np.float32(1 / 3)):.{shown}g}"]])[0].digits == digits


@pytest.mark.parametrize("node", [-0.3, 0.3])
def test_a_polynomial_that_falls_through_a_node_may_move_most_on_either_side(node):
    def cubic(z):
        return z * (z * z - 1) / math.sqrt(2)

    data, laws = RuleData.of([[node]], np.ones(1)), [uq.Normal(0, 1)]
    with working(17):
        nodes, weights = (
            replace(c, errors=c.errors * 0 + e) for c, e in zip(data.columns, (0.1, 0), strict=True)
        )
        found = ResidualSums(RuleData((nodes,), weights), laws).residuals(laws, 3)
    # The cubic is steeper towards 0.
    assert float(found.allowances[3]) == pytest.approx(cubic(0.2) - cubic(0.3))
