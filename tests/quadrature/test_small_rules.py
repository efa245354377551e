"""Small Clenshaw-Curtis and sparse rules, against their closed forms."""

import math

import numpy as np
import pytest
from flint import arb

import uqverify as uq
from tests.reference import Known, clenshaw_curtis, close
from uqverify.polynomials.smolyak import Smolyak
from uqverify.quadrature import axis_rules, gauss, sparse
from uqverify.quadrature import clenshaw_curtis as cosines
from uqverify.quadrature.certificate import Enclosures
from uqverify.quadrature.rule import Rule

NORMAL, UNIFORM, ROOT3 = uq.Normal(0, 1), uq.Uniform(-1, 1), math.sqrt(3)


def floats(balls):
    return [*map(float, balls)]


def by_point(rule):
    return {tuple(round(x, 9) for x in point): w for point, w in zip(rule.nodes, rule.weights, strict=True)}


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_clenshaw_curtis_weights_solve_the_moment_equations_of_a_lopsided_law(size):
    nodes, weights = clenshaw_curtis(Known("beta", (2, "1/2")), size)
    found = cosines.clenshaw_curtis_enclosures(uq.Beta(2, 0.5, 1, 4), size, 100)
    for ball, true in zip(found.nodes + found.weights, [1 + 3 * x for x in nodes] + weights, strict=True):
        assert close(ball.str(40, radius=False), true, 2.0**-100)


@pytest.mark.parametrize(
    ("law", "family", "labels"),
    [
        (UNIFORM, "clenshaw-curtis", {1: [3], 3: [0, 3, 6], 7: [0, 1, 2, 3, 4, 5, 6]}),
        (NORMAL, "gauss", {1: [2], 2: [1, 3], 3: [0, 2, 4]}),
        # Chebyshev's nodes of the second kind, cos(j pi/(m + 1)).
        (uq.Beta(1.5, 1.5), "gauss", {1: [2], 2: [1, 3], 5: [0, 1, 2, 3, 4]}),
        (uq.Beta("pi", "pi"), "gauss", {1: [2], 2: [1, 3], 3: [0, 2, 4]}),
    ],
)
def test_equal_nodes_share_a_label(law, family, labels):
    found = axis_rules.axis_rules(law, family, tuple(labels), 80)
    assert found.labels == labels
    assert floats(found.nodes) == sorted(set(floats(found.nodes)))


@pytest.mark.parametrize(
    ("law", "places", "merged"),
    [
        (NORMAL, [[0], [0, 1]], 0),
        (NORMAL, [[0], [-1, 0, 1]], 1),
        (NORMAL, [[0], [0, 0, 1]], 0),
        (NORMAL, [[0], [1, 1]], 0),
        (NORMAL, [[-1, 0, 1], [-2, -1, 0, 2, 3]], 0),
        (uq.Beta("pi", "pi"), [[0], [0, 1]], 0),
        (uq.Beta("pi", "pi"), [[0, 1], [0, 2, 3]], 0),
        (uq.Beta("pi", 3), [[0], [-1, 0, 1]], 0),
        # It is symmetric, but its moments are too long to show that.
        (
            uq.Beta(*["pi + log(2) + log(3) + log(5) + log(7) + log(11) + log(13) + log(17)"] * 2),
            [[0], [-3, -2, -1, 0, 1, 2, 3]],
            0,
        ),
    ],
)
def test_balls_that_overlap_are_merged_only_if_a_common_root_accounts_for_each(law, places, merged):
    # Only odd rules of a symmetric law have a common root here, and they have one.
    rules = {len(row): Enclosures(tuple(arb(x, 0.1) for x in row), ()) for row in places}
    assert len(axis_rules.shared_gauss_nodes(law, rules)) == merged


def test_level_one_is_the_two_axes_less_the_centre():
    rule = uq.sparse_rule([NORMAL, uq.Normal(5, 2)], 1)
    assert by_point(rule) == {(-1, 5): 0.5, (1, 5): 0.5, (0, 3): 0.5, (0, 7): 0.5, (0, 5): -1}
    assert (len(rule), rule.degree, rule.zeros) == (5, 3, None)


def test_level_two_of_nested_rules_adds_the_weights_of_shared_points():
    # 5 x 1 + 3 x 3 + 1 x 5 - 3 x 1 - 1 x 3, with the weights 1/6, 2/3 and 1/30, 4/15, 2/5.
    rule, inner = uq.sparse_rule([UNIFORM] * 2, 2, "clenshaw-curtis"), round(0.5**0.5, 9)
    classes = {(0, 0): -4 / 45, (0, inner): 4 / 15, (0, 1): -1 / 45, (1, 1): 1 / 36}
    assert (len(rule), rule.degree) == (13, 5)
    for point, weight in by_point(rule).items():
        assert weight == pytest.approx(classes[tuple(sorted(map(abs, point)))])


def test_a_dear_axis_gets_fewer_levels():
    # 3 x 1 + 1 x 2 - 1 x 1, which misses x^2 y^2 and y^4.
    rule, edge = uq.sparse_rule([NORMAL] * 2, 2, anisotropy=[1, 2]), round(ROOT3, 9)
    expected = {(-edge, 0): 1 / 6, (edge, 0): 1 / 6, (0, 0): -1 / 3, (0, -1): 0.5, (0, 1): 0.5}
    assert (by_point(rule), rule.degree) == (pytest.approx(expected), 3)


@pytest.mark.parametrize(
    ("laws", "level", "options", "degree"),
    [
        ([NORMAL], 0, {}, 1),
        ([NORMAL], 2, {"growth": "exponential"}, 13),
        ([NORMAL] * 2, 2, {"anisotropy": [1, 3]}, 1),
        ([NORMAL] * 2, 3, {"anisotropy": [1, 2]}, 3),
        # Two nodes do for the first input, so the first to fail is x^2 y^4.
        ([uq.Binomial(1, 0.5), NORMAL], 2, {}, 5),
        ([uq.Binomial(1, 0.5)], 1, {}, None),
        ([uq.Beta(1, 2)] * 2, 1, {"family": "clenshaw-curtis"}, 1),
    ],
)
def test_a_sparse_rule_s_degree(laws, level, options, degree):
    assert uq.sparse_rule(laws, level, **options).degree == degree


def test_one_input_gives_its_own_largest_rule_as_a_plain_list():
    rule = uq.sparse_rule(NORMAL, 2)
    assert (rule.nodes, rule.weights * 6) == (pytest.approx([-ROOT3, 0, ROOT3]), pytest.approx([1, 4, 1]))
    assert floats(rule.node_balls) == rule.nodes.tolist()


def test_a_sparse_grid_finds_each_tensor_grid_and_tabulates_its_basis():
    grid = sparse.sparse_grid((NORMAL, UNIFORM), Smolyak.of([NORMAL, UNIFORM], 2))
    points, edge = np.array(grid.points).T, 1 / ROOT3
    assert points[grid.rows([2, 2])] == pytest.approx(
        np.array([[x, y] for x in (-1, 1) for y in (-edge, edge)])
    )
    assert (len(grid), grid.weights @ points**2) == (13, pytest.approx([1, 1 / 3]))
    (x, y), (first, second) = grid.nodes, grid.bases([2, 1])
    assert first == pytest.approx(np.array([x**0, x, (x**2 - 1) / 2**0.5]))
    assert second == pytest.approx(np.array([y**0, ROOT3 * y]))
    assert x[2] == 0


def test_an_entry_that_cancels_is_shown_as_zero_with_a_bound():
    weights = [arb(1), arb(1e-60, 1e-50), arb(0, 1e-40), arb(0)]
    rule = Rule.from_balls([NORMAL], [[*map(arb, range(4))]], np.arange(4)[:, None], weights, 0, None)
    assert (rule.weights.tolist(), rule.decimals()[1][1:]) == ([1, 0, 0, 0], ["0"] * 3)
    assert 1e-40 <= float(rule.zeros) < 1.2e-40
    assert "+/-" not in repr(rule)


def test_entries_hold_the_digits_asked_for_and_few_more():
    rule = uq.gauss_rule([NORMAL, uq.Normal(5, 1)], [3, 1], digits=30)
    assert 100 <= rule.weights[1].man.bit_length() <= 120
    assert rule.decimals()[0][2] == ["1.73205080756887729352744634151", "5." + "0" * 29]
    assert (rule.degree, floats(rule.node_balls[0])) == (1, pytest.approx([-ROOT3, 5]))


def test_every_ball_has_the_bits_that_were_asked_for():
    # The moments of narrow laws are ill-conditioned.
    rules = [
        cosines.clenshaw_curtis_enclosures(uq.Beta(2, 300), 65, 100),
        gauss.gauss_enclosures(uq.Lognormal(mu=0, sigma=1e-6), 8, 100),
    ]
    balls = [ball for rule in rules for ball in rule.nodes + rule.weights]
    assert all(ball.is_zero() or ball.rel_accuracy_bits() >= 100 for ball in balls)
    grid = sparse.sparse_grid((NORMAL,) * 2, Smolyak.of([NORMAL] * 2, 2), 400)
    assert all(ball.contains(0) or ball.rel_accuracy_bits() >= 400 for ball in grid.balls)
