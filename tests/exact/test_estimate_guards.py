"""What grids and samples do about overflow, memory and their own limits, on stand-ins that cost nothing."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse, special

import uqverify as uq
from uqverify.exact.expression import express
from uqverify.exact.numeric import cubature, rules
from uqverify.exact.numeric.rules import Approximation
from uqverify.exact.numeric.space import Space
from uqverify.exact.numeric.statistics import labelled, weighted_moments

NORMAL = SimpleNamespace(masses=dict, discrete=False, accuracy=0.0, from_normal=lambda u: u)
COIN = uq.Discrete([-1, 1], [0.5, 0.5])


class Plain:
    """A space whose response is a Python function of its axes."""

    to_axes = list

    def __init__(self, *laws):
        self.laws, self.axes = laws, range(len(laws))

    def __len__(self):
        return len(self.laws)

    def on_axes(self, f, axes, **_):
        return f(*axes)


@pytest.fixture(autouse=True)
def _small(monkeypatch):
    monkeypatch.setattr(cubature, "_SAMPLE_ENTRIES", 2**10)
    monkeypatch.setattr(cubature, "_GRID_POINTS", 2**12)


def test_only_a_moment_in_doubt_is_tried_on_a_rule_that_stops_early():
    trusting = cubature.moments(Plain(NORMAL), lambda x: np.exp(6 * x - 18), 1)["mean"]
    assert trusting == pytest.approx((1, 0), abs=1e-12)
    *usual, short = (abs(nodes[0]).max() for nodes, _ in cubature._grids(Plain(NORMAL, NORMAL), True))
    assert short < 0.7 * min(usual)


def test_points_that_overflow_keep_their_share_of_the_value_and_show_it_in_the_error():
    value, error = cubature.moments(Plain(NORMAL), lambda x: np.where(x > 4, math.inf, 1), 1)["mean"]
    assert value == pytest.approx(1, abs=1e-12)
    assert special.ndtr(-4) < error < 1e-3


def test_one_figure_that_the_grids_disagree_on_brings_in_the_samples():
    runs = iter([{"easy": 1, "hard": hard} for hard in (1, 2, 3)])
    space = Plain(NORMAL, NORMAL, NORMAL)
    found = cubature._best(
        space, lambda *_: np.ones(1), lambda *_: next(runs), lambda *_: {"easy": 1, "hard": 2}, 3
    )
    assert found == {"easy": (1, 0), "hard": (2, 0)}


def test_sampled_indices_do_not_depend_on_the_mean(monkeypatch):
    monkeypatch.setattr(cubature, "_GRID_POINTS", 1)
    found = cubature.sobol_indices(Plain(NORMAL, NORMAL), lambda a, b: 1e6 + a + 2 * b)
    assert abs(found["first", 1].value - 0.8) <= found["first", 1].error < 0.05


def test_a_large_design_matrix_is_built_in_blocks_that_are_neither_huge_nor_tiny(monkeypatch):
    entries, terms = [], 20_000

    def design_matrix(_, degrees, axes):
        entries.append(len(degrees) * len(axes[0]))
        return sparse.coo_array((len(degrees), len(axes[0])))

    monkeypatch.setattr(cubature, "design_matrix", design_matrix)
    monkeypatch.setattr(
        cubature, "_best", lambda _, __, ___, on_sample, ____: on_sample(np.ones((1, 2000)), 0)
    )
    cubature.coefficients(Plain(NORMAL), lambda x: x, np.ones((terms, 1), int))
    assert sum(entries) == 2000 * terms
    assert 10**5 < min(entries) <= max(entries) < 10**7


@pytest.mark.parametrize(
    ("laws", "summed"),
    [
        ([COIN] * 12, True),
        # NumPy broadcasts at most 32 axes.
        *[([uq.Discrete([1], [1])] * count, count <= 32) for count in (32, 33)],
    ],
)
def test_atoms_are_summed_whenever_their_grid_fits(laws, summed):
    assert (next(cubature._grids(Plain(*laws), False), None) is not None) is summed


def test_later_routes_move_every_quantile_by_its_accuracy_and_more_in_the_tails():
    coarse = SimpleNamespace(**vars(NORMAL) | {"accuracy": 1e-6})
    (true,), (moved,) = ([*cubature._grids(Plain(law), False)][1][0] for law in (NORMAL, coarse))
    assert (abs(moved - true) >= 1e-6 * np.maximum(1, abs(true))).all()


def test_later_routes_drop_the_last_masses_of_a_list():
    first, *later = (weights for _, (weights,) in cubature._grids(Plain(uq.Poisson(2)), False))
    assert first.min() > 0
    assert [weights[-1] for weights in later] == [0, 0]


def test_disturbed_masses_still_sum_to_one():
    totals = [weights.sum() for _, (weights,) in cubature._grids(Plain(uq.Poisson(2000)), False)]
    assert totals == pytest.approx([1] * 3, rel=0, abs=1e-15)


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


def test_a_long_array_of_points_is_taken_in_a_few_pieces_and_any_other_shape_whole():
    response = express(uq.Problem("x", {"x": uq.Normal(0, 1)}))
    space, shapes = Space(response), []
    space.to_axes = lambda normals: shapes.append(normals.shape) or list(normals)
    assert space.at(response.expr, np.zeros((1, 2**18))).shape == (2**18,)
    assert 1 < len(shapes) < 100
    assert space.at(response.expr, np.zeros((1, 2**18, 1))).shape == (2**18, 1)
