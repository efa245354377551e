"""Laws and sizes that take a branch which the common ones do not."""

import math

import gmpy2
import numpy as np
import pytest
from flint import arb, ctx
from gmpy2 import mpfr

import uqverify as uq
from uqverify.arithmetic.balls import precisions
from uqverify.polynomials.recurrence import Recurrence
from uqverify.polynomials.smolyak import Smolyak
from uqverify.quadrature import axis_rules, clenshaw_curtis, gauss, solver, sparse, squaring
from uqverify.quadrature.certificate import Enclosures
from uqverify.quadrature.tables import GaussGrid

NORMAL = uq.Normal(0, 1)


def forbidden(*_):
    pytest.fail("this work should have been spared")


def test_one_wide_ball_sends_a_gauss_rule_round_again(monkeypatch):
    wide, tight = (Enclosures((arb(0),), (arb(1, radius),)) for radius in (1e-3, 0))
    proofs = iter([wide, tight])
    monkeypatch.setattr(gauss, "certify", lambda *_: next(proofs))
    assert gauss.gauss_enclosures.__wrapped__(NORMAL, 1, 60) is tight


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
def test_nodes_far_from_zero_need_no_bisection(power, monkeypatch):
    # For the gamma law of shape k, the two nodes are k + 1 -+ sqrt(k + 1).
    monkeypatch.setattr(solver, "_bisect", forbidden)
    root = 2**power
    found = solver.solve_nodes(uq.Gamma(shape=root**2 - 1, scale=1), 2, 600)
    with ctx.workprec(600):
        assert [float((x - root**2) / root) for x in found] == pytest.approx([-1, 1])


def test_bisection_reaches_a_root_far_from_the_rest():
    # The roots of x (x - 1000) - 1 are 500 -+ sqrt(250001).
    with gmpy2.context(precision=100):
        recurrence = Recurrence([mpfr(0), mpfr(1000)], [mpfr(1), mpfr(1)])
        assert solver._bisect(recurrence) == pytest.approx([0, 1000], abs=1000 / 16)


@pytest.mark.parametrize(
    ("module", "make"),
    [
        (gauss, lambda: gauss.gauss_enclosures.__wrapped__(uq.Gamma(shape=3, scale=1), 4, 121)),
        (gauss, lambda: gauss.gauss_enclosures.__wrapped__(uq.Beta(2, 3), 30, 121)),
        (
            clenshaw_curtis,
            lambda: clenshaw_curtis.clenshaw_curtis_enclosures.__wrapped__(uq.Beta(2, 3), 65, 60),
        ),
        (sparse, lambda: sparse.sparse_grid.__wrapped__((NORMAL,) * 2, Smolyak.of([NORMAL] * 2, 2), 20)),
    ],
)
def test_a_common_rule_is_done_at_the_first_precision(module, make, monkeypatch):
    tried = []
    monkeypatch.setattr(module, "precisions", lambda start: (tried.append(b) or b for b in precisions(start)))
    make()
    assert len(tried) == 1


def test_a_sparse_grid_keeps_no_product_that_costs_more_than_it_has():
    # Two axes with weights 2 and 3 at the costs 0 and 1. The product 3 x 3 would cost 2.
    weights = {0: arb(2), 1: arb(3)}
    states, _, _ = sparse._extend({((0, 0),): weights}, 0, {0: weights}, 1)
    assert [*states.values()] == [{0: 4, 1: 12}]


def test_a_sparse_grid_is_refused_while_an_axis_is_being_added(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_POINTS", "2")
    with pytest.raises(uq.InputError, match=r"size of the sparse grid \(3\)"):
        sparse._extend({(): {0: arb(1)}}, 0, {label: {0: arb(1)} for label in range(3)}, 0)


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


def test_a_square_of_far_too_many_terms_is_refused_before_any_product(monkeypatch):
    # The 465 products of 30 terms take at least four words each, and a tenth of that is past 150.
    monkeypatch.setenv("UQVERIFY_MAX_POINTS", "150")
    monkeypatch.setattr(squaring, "_pairs", forbidden)
    with pytest.raises(uq.InputError, match="square of the expansion"):
        linear(NORMAL, 30)


def test_blocks_of_a_square_count_together(monkeypatch):
    # Each of 16 blocks fits. The 136 products of sixteen terms in one input have 952 parts, which do not.
    monkeypatch.setenv("UQVERIFY_MAX_POINTS", "200")
    monkeypatch.setattr(squaring, "_FEWEST_PAIRS", 1)
    with pytest.raises(uq.InputError, match="square of the expansion"):
        squaring.shape_by_squaring([NORMAL], np.arange(1, 17, dtype=np.int16)[:, None], np.full(16, 0.25))


def test_an_input_that_no_term_holds_needs_no_rule(monkeypatch):
    real, asked = squaring._triple_products, []
    monkeypatch.setattr(squaring, "_triple_products", lambda law, n: asked.append(law) or real(law, n))
    found = squaring.shape_by_squaring([NORMAL, uq.Beta(2, 1)], np.array([[1, 0]], np.int16), np.ones(1))
    assert (found, asked) == (pytest.approx((0, 3)), [NORMAL])


def test_shared_nodes_are_proved_from_the_moments_that_the_rules_need():
    assert axis_rules.axis_rules(uq.Moments([0, 1, 0, 3, 0]), "gauss", (1, 3), 60).labels == {
        1: [1],
        3: [0, 1, 2],
    }
