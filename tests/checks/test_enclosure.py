"""A rule's statistics for a response that is no polynomial, against the same sums in floats."""

import math

import pytest

import uqverify as uq
from tests.reference import on_grid, statistics
from uqverify.checks.enclosure import enclosed_statistics
from uqverify.errors import LimitError
from uqverify.exact.oracle import Scheme
from uqverify.polynomials.smolyak import Smolyak

PAIR = dict.fromkeys("ab", "Normal(0, 1)")
PROBLEM = uq.Problem("exp(a + a*b/2) + sin(b + 1)", PAIR)
ONE, TWO, THREE = ([0], [1]), ([-1, 1], [0.5, 0.5]), ([-(3**0.5), 0, 3**0.5], [1 / 6, 2 / 3, 1 / 6])


def response(a, b):
    return math.exp(a + a * b / 2) + math.sin(b + 1)


def assert_gives(problem, scheme, pairs):
    found, expected = enclosed_statistics(problem, scheme), statistics(pairs)
    assert {name: float(found[name]) for name in expected} == pytest.approx(expected, rel=1e-11)
    assert {found[name].kind for name in expected} == {"certified"}


def test_a_tensor_grid():
    assert_gives(PROBLEM, Scheme((3, 2)), on_grid(response, [THREE, TWO]))


def test_a_sparse_grid_is_its_tensor_grids_with_their_signs():
    pairs = [*on_grid(response, [TWO, ONE]), *on_grid(response, [ONE, TWO]), (response(0, 0), -1)]
    assert_gives(PROBLEM, Scheme(sparse=Smolyak.of(PROBLEM.axes, 1)), pairs)


def test_a_clenshaw_curtis_grid_has_the_ends_for_nodes():
    problem = uq.Problem("exp(x)", {"x": "Uniform(-1, 1)"})
    scheme = Scheme(sparse=Smolyak.of(problem.axes, 1, "clenshaw-curtis", "exponential"))
    assert_gives(problem, scheme, on_grid(math.exp, [([-1, 0, 1], THREE[1])]))


def test_dimension_reduction_sums_the_slices_through_the_mean():
    pairs = on_grid(lambda a, b: response(a, 0) + response(0, b) - response(0, 0), [THREE, TWO])
    assert_gives(PROBLEM, Scheme((3, 2), reduced=True), pairs)


def test_correlated_inputs_are_mixed_from_independent_axes():
    problem = uq.Problem("exp(a)/b", {"a": "Normal(1, 1)", "b": "Normal(9, 2)"}, correlation={"a.b": 0.6})
    pairs = on_grid(lambda u, v: math.exp(1 + u) / (9 + 2 * (0.6 * u + 0.8 * v)), [TWO, TWO])
    assert_gives(problem, Scheme((2, 2)), pairs)


def test_a_correlated_lognormal_input_is_the_exponential_of_a_mixture():
    inputs = {"a": "Normal(0, 1)", "b": "Lognormal(mu=1, sigma=0.5)"}
    problem = uq.Problem("sin(a + 1) + sqrt(b)", inputs, correlation={"a.b": 0.6})
    # The correlation of the logarithm is larger, by the coefficient of variation over sigma.
    r = 0.6 * math.sqrt(math.expm1(0.25)) / 0.5
    pairs = on_grid(
        lambda u, v: math.sin(u + 1) + math.exp((1 + 0.5 * (r * u + math.sqrt(1 - r * r) * v)) / 2),
        [TWO, TWO],
    )
    assert_gives(problem, Scheme((2, 2)), pairs)


def test_a_sum_that_cancels_is_taken_to_more_bits():
    found = enclosed_statistics(uq.Problem("1e40*sin(a)", PAIR), Scheme((3, 1)))
    assert [float(found[name]) for name in ("mean", "skewness", "kurtosis")] == [0, 0, 3]


def test_a_sum_that_cancels_is_never_called_infinite():
    found = enclosed_statistics(uq.Problem("1e200*sin(a)", PAIR), Scheme((3, 1)))
    assert [float(found[name]) for name in ("mean", "skewness", "kurtosis")] == [0, 0, 3]
    with pytest.raises(uq.InputError, match="cancel"):
        enclosed_statistics(uq.Problem("1e900*sin(a)", PAIR), Scheme((3, 1)))


def test_a_pole_at_a_node_leaves_every_statistic_undefined():
    found = enclosed_statistics(uq.Problem("1/a", PAIR), Scheme((3, 1)))
    assert {value.reason for value in found.values()} == {"the response is not finite at every node"}


def test_a_point_in_balls_counts_as_twenty(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_POINTS", "80")
    assert_gives(PROBLEM, Scheme((2, 2)), on_grid(response, [TWO, TWO]))
    with pytest.raises(LimitError, match="in balls"):
        enclosed_statistics(PROBLEM, Scheme((5, 1)))


def test_a_rule_through_the_nataf_transformation_has_no_prediction():
    problem = uq.Problem(
        "exp(x + y)", {"x": "Normal(0, 1)", "y": "Uniform(0, 1)"}, correlation={("x", "y"): 0.5}
    )
    with pytest.raises(uq.InputError, match="no prediction through the Nataf transformation of Uniform"):
        enclosed_statistics(problem, Scheme((2, 2)))


def test_a_mean_that_cancels_is_taken_to_more_bits_though_the_rest_is_settled():
    # On the nodes -1 and 1 the mean is sin(1e-70) cos(1), from terms of size 1.
    found = enclosed_statistics(uq.Problem("sin(x + 1e-70)", {"x": "Normal(0, 1)"}), Scheme((2,)))["mean"]
    assert (found.kind, float(found)) == ("certified", pytest.approx(1e-70 * math.cos(1), rel=1e-14, abs=0))
