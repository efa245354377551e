"""What grids and samples do about overflow, memory and their own limits."""

import math

import numpy as np
import pytest
from scipy import special

import uqverify as uq
from tests.exact.estimating import CoarseNormal, prepared, small
from uqverify.exact.numeric import cubature, rules
from uqverify.exact.numeric.grids import tensor_grids
from uqverify.exact.numeric.rules import Approximation
from uqverify.exact.numeric.statistics import labelled, weighted_moments

NORMAL = uq.Normal(0, 1)
COIN = uq.Discrete([-1, 1], [0.5, 0.5])


def test_the_skewness_of_a_coin_that_is_not_fair():
    found = weighted_moments(np.array([0.0, 1]), np.array([0.9, 0.1]), 3)
    assert found["skewness"] == pytest.approx((1 - 2 * 0.1) / math.sqrt(0.9 * 0.1))


def mean_of(constant, error, proved_below):
    found = weighted_moments(np.full(2, constant), np.ones(2), 1)
    return labelled({key: Approximation(x, error) for key, x in found.items()}, range(1, 2), proved_below)[
        "mean"
    ]


def test_an_error_is_not_widened_when_every_moment_exists():
    assert float(mean_of(5.0, 0.25, math.inf).error) == pytest.approx(0.25, rel=0.11)


def test_a_moment_in_doubt_is_settled_relative_to_its_size():
    kinds = [mean_of(size, error, 0).kind for size, error in ((1e6, 1), (1e-6, 1e-6), (0, 0))]
    assert kinds == ["estimated", "undefined", "estimated"]


@pytest.mark.parametrize(("size", "count"), [(11, 10), (12, 12), (1000, 1000)])
def test_a_gauss_rule_is_symmetric_and_uses_the_nodes_that_it_may(size, count):
    u, _ = rules.gauss(size)
    assert len(u) == count
    assert u == pytest.approx(-u[::-1])


def grids(*laws, doubtful=False):
    inputs = {f"x{i}": law for i, law in enumerate(laws)}
    return list(tensor_grids(prepared("+".join(inputs), small(grid_points=2**12), **inputs)[0], doubtful))


def test_only_a_moment_in_doubt_is_tried_on_a_rule_that_stops_early():
    trusting = cubature.moments(*prepared("exp(6*x - 18)", x=NORMAL), 1)["mean"]
    assert trusting == pytest.approx((1, 0), abs=1e-12)
    *usual, short = (abs(nodes[0]).max() for nodes, _ in grids(NORMAL, NORMAL, doubtful=True))
    assert short < 0.7 * min(usual)


def test_points_that_overflow_keep_their_share_of_the_value_and_show_it_in_the_error():
    # This is 1 but for x < -3.9, where it is inf/inf.
    value, error = cubature.moments(
        *prepared("(exp(-182*x) + 2)/(1 + exp(-182*x)) - 1/(1 + exp(-182*x))", x=NORMAL), 1
    )["mean"]
    assert value == pytest.approx(1, abs=1e-12)
    assert special.ndtr(-3.9) < error < 1e-3


def test_sampled_indices_do_not_depend_on_the_mean():
    found = cubature.sobol_indices(*prepared("1e6 + a + 2*b", small(grid_points=1), a=NORMAL, b=NORMAL))
    assert abs(found["first", 1].value - 0.8) <= found["first", 1].error < 0.05


def test_sampled_coefficients_are_right_when_the_design_matrix_comes_in_blocks():
    arguments = prepared("3*x", small(grid_points=1), x=NORMAL)
    found = cubature.coefficients(*arguments, np.ones((5000, 1), int))
    assert all(abs(value - 3) <= error < 0.1 for value, error in found.values())


@pytest.mark.parametrize(
    ("laws", "summed"),
    [
        ([COIN] * 12, True),
        # NumPy broadcasts at most 32 axes.
        *[([uq.Discrete([1], [1])] * count, count <= 32) for count in (32, 33)],
    ],
)
def test_atoms_are_summed_whenever_their_grid_fits(laws, summed):
    assert bool(grids(*laws)) is summed


def test_later_rules_move_every_quantile_by_its_accuracy_and_more_in_the_tails():
    (true,), (moved,) = (grids(law)[1][0] for law in (NORMAL, CoarseNormal(0, 1)))
    assert (abs(moved - true) >= 1e-8 * np.maximum(1, abs(true))).all()


def test_later_rules_drop_the_last_masses_of_a_list():
    first, *later = (weights for _, (weights,) in grids(uq.Poisson(2)))
    assert first.min() > 0
    assert [weights[-1] for weights in later] == [0, 0]


def test_disturbed_masses_still_sum_to_one():
    totals = [weights.sum() for _, (weights,) in grids(uq.Poisson(2000))]
    assert totals == pytest.approx([1] * 3, rel=0, abs=1e-15)
