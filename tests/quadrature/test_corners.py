"""Laws and sizes that take a branch which the common ones do not."""

import math

import gmpy2
import numpy as np
import pytest
from flint import ctx
from gmpy2 import mpfr

import uqverify as uq
from uqverify.polynomials.recurrence import Recurrence
from uqverify.quadrature import axis_rules, solver, squaring
from uqverify.quadrature.roots import bisection_starts
from uqverify.quadrature.tables import GaussGrid

NORMAL = uq.Normal(0, 1)


def test_two_clenshaw_curtis_nodes_are_the_ends():
    found = axis_rules.axis_rules(uq.Uniform(1, 5), "clenshaw-curtis", (1, 2, 3), 60)
    assert (found.labels, [*map(float, found.nodes)]) == ({1: [1], 2: [0, 2], 3: [0, 1, 2]}, [1, 3, 5])


def test_odd_rules_share_an_irrational_centre_that_is_not_zero():
    law = uq.Discrete([0, "pi", "2*pi"], [0.25, 0.5, 0.25])
    assert axis_rules.axis_rules(law, "gauss", (1, 3), 60).labels == {1: [1], 3: [0, 1, 2]}


def test_a_rule_is_shown_without_its_balls():
    assert "_balls" not in repr(uq.gauss_rule(NORMAL, 1))


def test_an_axis_too_dear_for_any_level_sets_the_degree():
    # The second input keeps one node, which misses its square.
    assert uq.sparse_rule([NORMAL] * 2, 2, anisotropy=[1, 5]).degree == 1


def test_the_longest_axis_is_held_to_the_limit_on_nodes(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_NODES", "2")
    with pytest.raises(uq.InputError, match="nodes on an axis"):
        GaussGrid.of([NORMAL] * 2, [1, 3])


@pytest.mark.parametrize("power", [80, 200])
def test_nodes_far_from_zero_are_told_apart(power):
    # For the gamma law of shape k, the two nodes are k + 1 -+ sqrt(k + 1).
    root = 2**power
    found = solver.solve_nodes(uq.Gamma(shape=root**2 - 1, scale=1), 2, 600)
    with ctx.workprec(600):
        assert [float((x - root**2) / root) for x in found] == pytest.approx([-1, 1])


def test_bisection_reaches_a_root_far_from_the_rest():
    # The roots of x (x - 1000) - 1 are 500 -+ sqrt(250001).
    with gmpy2.context(precision=100):
        recurrence = Recurrence([mpfr(0), mpfr(1000)], [mpfr(1), mpfr(1)])
        assert bisection_starts(recurrence) == pytest.approx([0, 1000], abs=1000 / 16)


def linear(law, inputs):
    """The shape of a standardised sum of independent inputs."""
    return squaring.shape_by_squaring(
        [law] * inputs, np.eye(inputs, dtype=np.int16), np.full(inputs, inputs**-0.5)
    )


@pytest.mark.parametrize("inputs", [1, 39, 40])
def test_a_sum_of_inputs_that_lean_left_leans_left(inputs):
    # Beta(2, 1) has the skewness -2 sqrt(2)/5 and the excess -3/5. One integer holds 39 axes of order 1.
    expected = -2 * math.sqrt(2 / inputs) / 5, 3 - 0.6 / inputs
    assert linear(uq.Beta(2, 1), inputs) == pytest.approx(expected, rel=1e-13)


def test_a_square_of_far_too_many_terms_is_refused(monkeypatch):
    # The 465 products of 30 terms take at least four words each, and a tenth of that is past 150.
    monkeypatch.setenv("UQVERIFY_MAX_POINTS", "150")
    with pytest.raises(uq.InputError, match="square of the expansion"):
        linear(NORMAL, 30)


def test_shared_nodes_are_proved_from_the_moments_that_the_rules_need():
    assert axis_rules.axis_rules(uq.Moments([0, 1, 0, 3, 0]), "gauss", (1, 3), 60).labels == {
        1: [1],
        3: [0, 1, 2],
    }


def test_a_sparse_grid_is_refused_while_an_axis_is_being_added(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_POINTS", "20")
    with pytest.raises(uq.InputError, match=r"size of the sparse grid \(28\)"):
        uq.sparse_rule(["Exponential(rate=7)"] * 2, 6)


def test_the_parts_of_a_square_count_together(monkeypatch):
    # The 136 products of sixteen terms in one input have 952 parts.
    monkeypatch.setenv("UQVERIFY_MAX_POINTS", "200")
    with pytest.raises(uq.InputError, match="square of the expansion"):
        squaring.shape_by_squaring([NORMAL], np.arange(1, 17, dtype=np.int16)[:, None], np.full(16, 0.25))


def test_an_input_that_no_term_holds_needs_no_rule():
    found = squaring.shape_by_squaring([NORMAL, uq.Moments([0])], np.array([[1, 0]], np.int16), np.ones(1))
    assert found == pytest.approx((0, 3))
