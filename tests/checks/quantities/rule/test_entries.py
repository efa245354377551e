"""The entry-by-entry comparison, on rules whose nodes and weights are known by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from gmpy2 import mpfr

import uqverify as uq
from uqverify.checks.core.precision import Measured, reals, working
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.entries import (
    Entries,
    against,
    compare_entries,
    near_rough_nodes,
    rough_nodes,
)

ROOT3, EPS = math.sqrt(3), 2.0**-30
HERMITE = np.array([-ROOT3, 0, ROOT3]), np.array([1, 4, 1]) / 6


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


def table(*columns, error=0, digits=9):
    """Every entry has that error, so that no precision is inferred."""

    def column(entries):
        values, index = np.unique(np.array(entries, dtype=float), return_inverse=True)
        return Measured(
            reals(map(mpfr, values)), reals(mpfr(error) for _ in values), index, digits, mpfr(EPS)
        )

    return RuleData(tuple(map(column, columns[:-1])), column(columns[-1]))


def near(array):
    return pytest.approx(np.array(array, dtype=float), rel=1e-6, abs=1e-25)


def entries(errors, allowances=1e-9, sizes=4, expected=0):
    parts = np.broadcast_arrays(np.add(errors, expected), expected, allowances, sizes, sizes)
    return Entries(*parts, places=None)


@pytest.mark.parametrize(
    ("errors", "allowances", "status"),
    [
        ([1e-9, -1e-9], 1e-9, "pass"),
        ([0, -1.1e-9], 1e-9, "degraded"),
        ([0, 4e-5], 1e-9, "degraded"),
        ([0, 4.1e-5], 1e-9, "fail"),
        ([0.5, 0], [1, 1e-9], "pass"),
        ([0.5, 2e-9], [1, 1e-9], "degraded"),
    ],
)
def test_one_entry_must_be_past_both_bounds_to_fail(errors, allowances, status):
    assert entries([errors], allowances).status == status


def test_the_worst_entry_is_by_its_allowance_and_digits_are_by_its_unit():
    found = entries([[0, 8, 0], [0, 0, -1]], allowances=[[4], [0.25]])
    assert (found.worst, found.relative_error) == ((1, 2), 2)


@pytest.mark.parametrize(
    ("nodes", "allowances", "resolved"),
    [
        ([0, 10, 30, 70], [1, 2, 4, 4], True),
        ([0, 10, 30, 70], [1.05, 0, 0, 0], False),
        ([0, 10, 30, 70], [0, 0, 0, 4.1], False),
        ([5, 5], [2, 2], True),
        ([5, 5], [2.1, 2.1], False),
    ],
)
def test_nodes_are_resolved_to_a_tenth_of_their_gaps(nodes, allowances, resolved):
    ones = np.ones(len(nodes))
    found = entries(0, [allowances, 99 * ones], np.linspace(1, 20, len(nodes)), [nodes, ones])
    assert found.is_resolved is resolved
    assert replace(found, allowances=found.allowances * 0).is_resolved


def test_each_axis_must_be_resolved():
    assert not entries(0, [[0], [1], [0]], expected=[[0, 1]] * 3).is_resolved


def test_rough_nodes_are_standardised():
    assert rough_nodes(uq.Normal(7, 3), 3) == pytest.approx(HERMITE[0], abs=1e-12)
    # Laguerre's are 1, and 2 -+ sqrt(2).
    assert rough_nodes(uq.Exponential(scale=5), 1) == pytest.approx([0])
    assert rough_nodes(uq.Exponential(scale=5), 2) == pytest.approx([1 - 2**0.5, 1 + 2**0.5])


def test_a_recurrence_too_steep_for_float64_rules_no_table_out():
    law = uq.Lognormal(mu=0, sigma=2)
    assert rough_nodes(law, 6) is None
    assert rough_nodes(uq.Discrete([-(10**9), 0, 1], ["1e-40", "1/2", "1/2 - 1e-40"]), 3) is None
    assert near_rough_nodes(table([1, 2], [1, 1]), law, 6) == 1


@pytest.mark.parametrize(("share", "expected"), [(0.999, 1), (1.001, 0.5)])
def test_near_is_two_errors_and_a_thousandth_of_the_gap_and_lost_digits(share, expected):
    # Three standardised Legendre nodes are 0 and +-sqrt(1.8). Their gap counts as at most 1.
    node, std = 1.8**0.5, 6 / ROOT3
    reach = 2 * 0.002 / std + 1e-3 + 1e-5 * (1 + node)
    data = table([7, 7 - std * (node + share * reach)], [1, 1], error=0.002)
    assert near_rough_nodes(data, uq.Uniform(1, 13), 3) == expected


@pytest.mark.parametrize(("share", "expected"), [(0.99, 1), (1.01, 0)])
def test_near_follows_the_least_gap_of_a_lopsided_rule(share, expected):
    nodes = np.polynomial.laguerre.laggauss(9)[0]
    reach = 1e-3 * (nodes[1] - nodes[0]) + 1e-5 * nodes[5]
    assert near_rough_nodes(table([nodes[5] + share * reach], [1]), uq.Exponential(scale=1), 9) == expected


def test_allowances_are_the_data_s_error_and_room_for_arithmetic():
    x, w = -4 + 2 * HERMITE[0], HERMITE[1]
    found = compare_entries(table(x, w, error=1e-10), [uq.Normal(-4, 2)], [3], False)
    units = np.array([[4 + 2 * ROOT3, 4, 2], w])
    assert found.status == "pass"
    assert found.expected.astype(float) == near([x, w])
    assert found.units.astype(float) == near(units)
    assert found.sizes.astype(float) == near([[2 * ROOT3, 2, 2 * ROOT3], w])
    # 10 m^2 + 1 eps; and for weights m more for each std between the mean and zero.
    assert found.allowances.astype(float) == near(1e-10 + units * [[91], [91 + 3 * 2]] * EPS)


def test_a_tensor_grid_in_any_order_has_the_room_of_its_farthest_axis():
    data = table([1, -1, -1, 1], [12, 12, 8, 8], [0.25] * 4)
    found = compare_entries(data, [uq.Normal(0, 1), uq.Normal(10, 2)], [2, 2], False)
    assert (found.status, found.places.tolist()) == ("pass", [[1, 0, 0, 1], [1, 1, 0, 0]])
    assert found.allowances[-1].astype(float) == near([0.25 * (42 + 2 * 5) * EPS] * 4)


def test_laws_that_fit_as_well_widen_the_allowances():
    nearby = [[uq.Normal(0.25, 1)], [uq.Normal(-0.5, 1)]]
    found = compare_entries(table([-1, 1], [0.5, 0.5]), [uq.Normal(0, 1)], [2], False, nearby)
    assert found.allowances.astype(float) == near([[0.75] * 2, [0.5 * 41 * EPS] * 2])


@pytest.mark.parametrize(("digits", "units"), [(4, [0.5] * 3), (5, [2 / 3] * 3), (3, HERMITE[1])])
def test_among_fixed_decimals_small_weights_count_against_large_ones(digits, units):
    found = compare_entries(table(*HERMITE, error=5e-4, digits=digits), [uq.Normal(0, 1)], [3], False)
    assert found.units[-1].astype(float) == near(np.maximum(units, HERMITE[1]))


@pytest.mark.parametrize("mass", [6, -6])
def test_a_free_mass_scales_the_weights_and_their_room(mass):
    found = compare_entries(table(HERMITE[0], mass * HERMITE[1]), [uq.Normal(0, 1)], [3], True)
    assert found.status == "pass"
    assert found.expected[-1].astype(float) == near(mass * HERMITE[1])
    assert np.array([found.units[-1], found.sizes[-1]], dtype=float) == near([[1, 4, 1]] * 2)
    assert found.allowances[-1].astype(float) == near(np.array([1, 4, 1]) * 91 * EPS)


@pytest.mark.parametrize(
    ("weights", "error", "mass"),
    [
        # Two weights agree, and outvote the third.
        ([1, 4, 0.5], 0, 6),
        ([1, 4, 3], 0, 6),
        ([-1, -4, -3], 0, -6),
        # They allow masses of 6 +- 0.6, 6.6 +- 0.15 and 6.3 +- 0.6, so all allow 6.45 to 6.6.
        ([1, 4.4, 1.05], 0.1, 6.525),
        # With no majority it is their sum, unless that is zero.
        ([1, 8, 3], 0, 12),
        ([1, 2, -3], 0, 1),
        ([0, 0, 5], 0.01, 5),
    ],
)
def test_a_free_mass_is_the_one_that_fits_most_weights(weights, error, mass):
    found = compare_entries(table(HERMITE[0], weights, error=error), [uq.Normal(0, 1)], [3], True)
    assert float(found.expected[-1].sum()) == pytest.approx(mass)


@pytest.mark.parametrize(("steps", "mass"), [(170, 6), (190, 12)])
def test_weights_agree_on_a_mass_within_their_room(steps, mass):
    # Each allows 91 eps either way. The third is far off, and enters only if the others disagree.
    data = table(HERMITE[0], [1, 4 * (1 + steps * EPS), 7])
    found = compare_entries(data, [uq.Normal(0, 1)], [3], True)
    assert float(found.expected[-1].sum()) == pytest.approx(mass)


def test_only_the_weights_take_part_in_a_free_mass():
    # Each weight allows a mass within 4 * 0.125 of 4 times itself: all allow 9 - 0.5 to 8.25 + 0.5.
    nodes = table([-1, -1, 1, 1], [8, 12, 8, 12], [0] * 4).axes
    data = RuleData(nodes, table([0] * 4, [2.0625, 2.0625, 2.0625, 2.25], error=0.125, digits=1).weights)
    found = compare_entries(data, [uq.Normal(0, 1), uq.Normal(10, 2)], [2, 2], True)
    assert found.expected.astype(float) == near([[-1, -1, 1, 1], [8, 12, 8, 12], [8.625 / 4] * 4])
    assert found.sizes.astype(float) == near([[1] * 4, [2] * 4, [8.625 / 4] * 4])


@pytest.mark.parametrize(("error", "unit"), [(1e-3, 0.1), (1, 1 / 3)])
def test_a_grid_s_weights_count_against_its_own_decimals_and_largest_weight(error, unit):
    nodes = table(np.repeat(HERMITE[0], 2), [8, 12] * 3, [0] * 6).axes
    data = RuleData(nodes, table([0] * 6, np.repeat(HERMITE[1], 2) / 2, error=error, digits=3).weights)
    found = compare_entries(data, [uq.Normal(0, 1), uq.Normal(10, 2)], [3, 2], False)
    assert found.units[1:].astype(float) == near([[8, 12] * 3, np.repeat([unit, 1 / 3, unit], 2)])
    assert found.sizes[-1].astype(float) == near(np.repeat(HERMITE[1], 2) / 2)


def test_part_of_a_rule_has_part_of_the_mass():
    found = against(table([0, ROOT3], [1, 4]), [uq.Normal(0, 1)], [3], np.array([[1, 2]]), True)
    assert found.expected[-1].astype(float) == near([4, 1])


def test_half_the_weights_are_no_majority():
    found = compare_entries(table([-1, 1], [1, 3]), [uq.Normal(0, 1)], [2], True)
    assert float(found.expected[-1].sum()) == pytest.approx(4)


@pytest.mark.parametrize("mass", [1, -1])
def test_nodes_that_coincide_are_told_apart_by_their_weights(mass):
    data = table([1000, 1000, 1001], mass * np.array([4, 1, 1]) / 6)
    assert compare_entries(data, [uq.Normal(1000, 0.3)], [3], True).places.tolist() == [[1, 0, 2]]


def test_a_grid_far_from_its_nodes_is_matched_by_rank():
    data = table([6, 5, 5, 6], [1, 1, -1, -1], [0.25] * 4)
    found = compare_entries(data, [uq.Normal(0, 1)] * 2, [2, 2], False)
    assert (found.status, found.places.tolist()) == ("fail", [[1, 0, 0, 1], [1, 1, 0, 0]])


def test_a_node_that_strays_towards_another_keeps_its_place():
    data = table([-ROOT3, -ROOT3, 0, 1, ROOT3, ROOT3], [-1, 1] * 3, np.repeat(HERMITE[1], 2) / 2)
    assert compare_entries(data, [uq.Normal(0, 1)] * 2, [3, 2], False).off.sum() == 1


@pytest.mark.parametrize(("steps", "agree"), [(80, True), (90, False)])
def test_a_grid_s_weights_agree_within_their_own_room(steps, agree):
    # Each allows 42 eps either way. Three must agree to outvote the fourth.
    data = table([-1, -1, 1, 1], [-5, 5, -5, 5], [1, 1, 1 + steps * EPS, 5])
    found = compare_entries(data, [uq.Normal(0, 1), uq.Normal(0, 5)], [2, 2], True)
    assert float(found.expected[-1].sum()) == pytest.approx(4 if agree else 8)
