"""Corners of the causes: lost digits in a grid, unequal allowances, and how far a missing tail is sought."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import uqverify as uq
from tests.checks.suspects import BOOLE, EXPONENTIAL, NORMAL, UNIFORM, column, hermite, suspect, table, typo
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule.causes import entry, plain, symmetry, tail
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.entries import Entries
from uqverify.checks.quantities.rule.exactness import Exactness

# The nodes of two axes, and weights of which two are tiny.
EXPECTED = np.array([[1.0, 2, 3, 6], [1, 2, 3, 6], [0.5, 0.5, 1e-12, 1e-12]])
ALLOWANCES = EXPECTED * 1e-9
TRIANGLE, BETA = uq.Triangular(0, 1, 3), uq.Beta(2, 5)


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


def entries(*errors):
    """Each error is a column, a row and a size."""
    observed = EXPECTED.copy()
    for place, row, size in errors:
        observed[place, row] += size
    return Entries(observed, EXPECTED, ALLOWANCES, EXPECTED, EXPECTED, None)


def lost_digits(found, held=0, rows=4):
    data = RuleData((column(range(rows), 0),), column([1] * rows, 0))
    exactness = Exactness(held, -1, held, 7, entries=found, counts=(2, 2))
    faulty = SimpleNamespace(data=data, exactness=exactness, claim=3)
    return " ".join(finding.causes[0].message for finding in plain.low_precision(faulty))


TINY = (2, 2, 1e-10), (2, 3, 1e-10)


def test_the_tiny_weights_of_a_grid_may_have_absolute_accuracy_only():
    assert "right only to 1e-10 absolutely" in lost_digits(entries(*TINY))


def test_tiny_weights_are_not_blamed_while_any_axis_has_a_wrong_node():
    assert [lost_digits(entries(*TINY, (axis, 0, 0.1))) for axis in (0, 1)] == ["", ""]


def test_absolute_accuracy_is_that_of_the_largest_weight():
    def said(error):
        allowances = np.array([[1] * 4, [1] * 4, [0.01, 0.01, 0, 0]])
        observed = entries((2, 2, error), (2, 3, error)).observed
        return lost_digits(Entries(observed, EXPECTED, allowances, EXPECTED, EXPECTED, None))

    assert (bool(said(0.009)), said(0.011)) == (True, "")


def test_each_axis_has_its_own_room_for_lost_digits():
    sizes = EXPECTED * [[1], [1000], [1]]
    for allowances, spread in [(ALLOWANCES, sizes), (ALLOWANCES * [[1], [1e7], [1]], EXPECTED)]:
        found = Entries(entries(*TINY, (1, 0, 1e-3)).observed, EXPECTED, allowances, spread, EXPECTED, None)
        assert "absolutely" in lost_digits(found)


def test_one_node_is_too_few_to_show_lost_digits():
    assert (lost_digits(None, held=3, rows=1), "hold about 7" in lost_digits(None, held=3)) == ("", True)


def test_a_rule_that_is_not_gauss_s_loses_digits_by_its_residuals_alone():
    assert "hold about 7" in lost_digits(entries((0, 0, 0.1)), held=3)


def test_a_shift_of_the_nodes_is_noise_if_any_weight_of_the_grid_is_off_too():
    shift = [(0, row, 1e-6) for row in range(4)]
    assert (plain._is_noise(entries(*shift)), plain._is_noise(entries(*shift, (2, 0, 1e-7)))) == (False, True)


def test_a_node_below_the_line_is_as_scattered_as_one_above():
    # Of five nodes, the middle one keeps 4/5 of its error and the others get 1/5.
    x, middle = np.arange(5.0), np.array([0, 0, 1, 0, 0])
    found = [plain._is_scattered(x, size * middle, np.ones(5)) for size in (-7, -6, 6, 7)]
    assert found == [True, False, False, True]


def test_the_line_through_the_errors_follows_the_accurate_nodes():
    x, errors, allowances = np.arange(4.0), np.array([0, 0, 0, 400.0]), np.array([1, 1, 1, 100.0])
    assert not plain._is_scattered(x, errors, allowances)


def test_an_exact_node_at_an_end_is_inside_the_support():
    data = table(([Fraction(0)], [Fraction(1)]))
    assert plain.outside(data, (EXPONENTIAL,)) == plain.outside(data, (uq.Uniform(-1, 0),)) == []


def test_the_exponents_are_to_be_swapped_if_any_mirrored_law_is_a_beta():
    data = RuleData((column([5], 0),) * 2, column([1], 0))
    faulty = SimpleNamespace(
        data=data,
        laws=(BETA, EXPONENTIAL),
        may_rescale=False,
        repaired=lambda changed: all(axis.rows[0] != 5 for axis in changed.axes),
    )
    (finding,) = symmetry.mirrored(faulty)
    assert finding.causes[0].message.endswith("are mirrored: reflect them. Swap the Jacobi exponents.")


def sizes_tried(monkeypatch, law, size, claim=None):
    tried = []
    monkeypatch.setattr(tail, "near_rough_nodes", lambda _, __, nodes: tried.append(nodes) or 0)
    monkeypatch.setattr(
        tail, "gauss_table", lambda *_: pytest.fail("no rule is certified if its nodes are far")
    )
    faulty = SimpleNamespace(data=range(size), laws=(law,), claim=claim, exactness=Exactness(1, 1, 1, 16))
    assert list(tail.dropped_nodes(faulty)) == []
    return tried


def test_the_gauss_rule_of_the_claimed_degree_is_tried_first(monkeypatch):
    assert [sizes_tried(monkeypatch, NORMAL, 2, claim)[0] for claim in (98, 99, 100)] == [49, 50, 50]


def test_a_classical_rule_may_have_lost_two_thirds_of_its_nodes_and_another_a_few(monkeypatch):
    assert sizes_tried(monkeypatch, NORMAL, 20) == list(range(21, 61))
    assert sizes_tried(monkeypatch, TRIANGLE, 20) == list(range(21, 21 + tail._FEW_MORE))


def test_nodes_that_would_run_past_the_end_of_the_larger_rule_are_no_part_of_it(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_NODES", "3")
    data = table((hermite(3)[0][[2, 2]], [0.5, 0.5]))
    faulty = SimpleNamespace(data=data, laws=(NORMAL,), claim=None, exactness=Exactness(0, 0, 0, 16))
    assert list(tail.dropped_nodes(faulty)) == []


def test_a_cut_is_sought_from_two_nodes_up_to_the_limit(monkeypatch):
    examined = []

    def summer(data, laws):
        examined.append(len(data))
        raise uq.InputError("no moments")

    monkeypatch.setattr(tail, "ResidualSums", summer)
    monkeypatch.setattr(np.polynomial.legendre, "leggauss", lambda _: (None, None))
    for size in (1, 2, tail._CUT_NODES, tail._CUT_NODES + 1):
        assert list(tail.cut_law(SimpleNamespace(data=range(size), laws=(NORMAL,)))) == []
    assert examined == [2, tail._CUT_NODES]


def test_no_entry_is_sought_past_the_limit_on_products(monkeypatch):
    # Five rows, and four polynomials up to degree 3.
    faulty, found = suspect(typo(BOOLE, 1, 1, -0.1), UNIFORM), []
    for most in (19, 20):
        monkeypatch.setattr(entry, "_MOST_PRODUCTS", most)
        found.append(len(list(entry.single_entry(faulty))))
    assert found == [0, 1]
