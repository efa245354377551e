"""The sizes at which a study runs each method, and the errors that it reports."""

import math
from types import SimpleNamespace

import pytest

import uqverify as uq
from uqverify.arithmetic.value import Value
from uqverify.checks import study
from uqverify.checks.alternatives import nodes_words, smaller_grids
from uqverify.checks.assessment import Truth

PAIR = uq.Problem("a*b", {"a": "Normal(0, 1)", "b": "Uniform(0, 1)"})


def test_an_error_is_relative_to_the_truth_or_where_that_is_zero_to_its_scale():
    estimate = SimpleNamespace(mean=1, variance=12, std=math.nan, skewness=-0.5, kurtosis=6)
    errors = Truth.of(uq.Problem("x", {"x": "Normal(0, 4)"})).errors(estimate)
    assert {name: error[:2] for name, error in errors.items()} == {
        "mean": (1, 0.25),
        "variance": (-4, -0.25),
        "skewness": (-0.5, -0.5),
        "kurtosis": (3, 1),
    }
    assert Truth.of(uq.Problem("x", {"x": "Normal(-2, 4)"})).errors(estimate)["mean"] == (3, 1.5, 1e-15)
    assert Truth.of(uq.Problem("0*x", {"x": "Normal(0, 4)"})).errors(estimate)["mean"].relative == 1


def test_an_error_means_nothing_below_the_truth_s_own():
    estimate = SimpleNamespace(cdf=[SimpleNamespace(probability=0.75)] * 2)
    truths = (Value("estimated", "0.5", error="0.125"), Value("estimated", "0.25", error="0.25"))
    assert Truth(cdf=truths).cdf_errors(estimate) == [(0.25, 0.5, 0.25), (0.5, 0.5, 0.25)]
    assert Truth().cdf_errors(estimate) == [None, None]


@pytest.mark.parametrize(
    ("method", "runs"),
    [
        ("ffni", [4, 9, 25, 49, 81]),
        ("udr", [7, 11, 19]),
        ("pce", [4, 9, 25, 49, 9, 25, 49]),
        # Twice the terms of total degree 1, 2, 4 and 6.
        ("pce-regression", [6, 12, 30, 56]),
        ("mc", [100, 1000, 10**4, 10**5, 10**6]),
    ],
)
def test_each_step_knows_its_cost(method, runs):
    assert [cost for _, _, cost in study.LADDERS[method](PAIR)] == runs


def test_a_study_stops_at_the_budget_or_once_it_has_converged():
    def runs(method, budget):
        entries = uq.compare(PAIR, budget, method, progress=False).entries
        return [entry.estimate.runs if entry.estimate else entry.reason for entry in entries]

    # The kurtosis is of degree 4 in each input, so three nodes are enough.
    assert [runs("ffni", budget) for budget in (8, 9, 99)] == [[4], [4, 9], [4, 9]]
    assert runs("ffni", 3) == ["its smallest size needs more than 3 runs"]
    assert runs("mc", 1000) == [100, 1000]
    assert runs("sparse", 5) == [5]


def test_smaller_grids_are_equal_ones_then_unequal_ones_then_sparse_ones():
    found = [options for _, options in smaller_grids(PAIR, [3, 2])]
    assert [o["nodes"] for o in found[:7]] == [(1, 1), (2, 2), (3, 3), (1, 2), (2, 1), (3, 1), (3, 2)]
    # Exponential growth has 31 nodes at level 4.
    assert [(o["growth"][0], o["level"]) for o in found[7:]] == [
        *(("l", level) for level in range(1, 7)),
        *(("e", level) for level in range(1, 5)),
    ]
    bounded = smaller_grids(uq.Problem("x", {"x": "Uniform(0, 1)"}), [1])
    assert [o.get("family") for _, o in bounded] == [None, *["clenshaw-curtis"] * 5]


def test_a_long_grid_is_cut_short_in_words():
    assert [nodes_words(grid).count("x") for grid in ([2] * 20, range(12), range(13))] == [0, 11, 11]
    assert [nodes_words(range(n)).endswith("...") for n in (12, 13)] == [False, True]
