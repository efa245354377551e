"""The parts of an estimate, each alone. Together they hide a fault: a broken route only widens the error."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

import uqverify as uq
from tests.exact.estimating import RULES, prepared, small
from uqverify.exact.numeric import cubature, rules
from uqverify.exact.numeric.grids import atoms
from uqverify.exact.numeric.lines import Lines, nearest_boundary
from uqverify.exact.numeric.rules import Approximation
from uqverify.exact.numeric.statistics import SPREAD, finite, labelled, weighted_moments

INF = math.inf


@pytest.mark.parametrize("size", [61, 200, 1000])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_integrates_the_normal_law(rule, size):
    u, weights = rule(size, 20.0)
    assert 0.85 * size <= len(u) <= size
    assert [weights @ u**n for n in range(5)] == pytest.approx([1, 0, 1, 0, 3], abs=1e-12)
    assert abs(u).min() > 1e-4


def test_the_rules_share_no_node_and_keep_to_their_reach():
    nodes = [rule(400, 10.0)[0] for rule in RULES]
    assert np.diff(np.sort(np.concatenate(nodes))).min() > 0
    assert all(8 < side <= 10 for u in nodes for side in (-u[0], u[-1]))


@pytest.mark.parametrize("points", [rules.sobol, rules.lattice])
def test_each_point_set_is_even_and_uncorrelated(points):
    uniform = ndtr(points(3, 2048, 0))
    assert uniform.mean(axis=1) == pytest.approx([0.5] * 3, abs=1e-3)
    assert 12 * np.cov(uniform) == pytest.approx(np.eye(3), abs=0.02)


def test_the_error_is_three_times_the_greatest_disagreement():
    assert rules.compared([{0: 5}, {0: 4}, {0: 7}]) == {0: (5, 6)}


def test_samples_are_compared_within_their_kind_and_with_a_lattice():
    def error(on_lattice):
        runs = iter([4, 5, 5, 6])
        return cubature.sampled(lambda _, jitter: {0: on_lattice if jitter else next(runs)}, 1, small())[0]

    with pytest.MonkeyPatch.context() as patch:
        for name in ("sobol", "lattice"):
            patch.setattr(cubature, name, lambda *_: None)
        assert [error(5), error(12)] == [(5, 3), (5, 7)]


def test_values_that_overflow_stand_in_as_the_largest_or_as_nothing():
    values = np.array([1, -7, 99, INF])

    def last(weight, drop=False):
        return finite(values, np.array([2, 2, 1e-26, 4 * weight]), drop)[-1]

    assert [last(1e-26), last(2e-25), last(0.9e-4), last(0.9e-4, drop=True)] == [0, -7, -7, 0]
    assert math.isnan(last(1.1e-4))


def test_weighted_moments():
    found = weighted_moments(np.array([1.0, 5]), np.array([6.0, 2]), 5)
    expected = {
        "mean": 2,
        SPREAD: 1.5,
        "variance": 3,
        "std": 3**0.5,
        "skewness": 2 / 3**0.5,
        "kurtosis": 7 / 3,
    }
    expected |= {("raw", n): (3 + 5**n) / 4 for n in range(1, 6)}
    assert found == pytest.approx(
        expected | {("central", n): (3 * (-1) ** n + 3**n) / 4 for n in range(1, 6)}
    )


def labels(proved_below, error=0.0, centre=-30, half=3):
    found = weighted_moments(centre + half * np.array([-1.0, 1]), np.ones(2), 4)
    return labelled(
        {key: Approximation(value, error) for key, value in found.items()}, range(1, 5), proved_below
    )


def test_rounding_grows_with_the_order_and_with_the_mean_s_distance():
    found = labels(INF)
    units = {"mean": 30, "std": 2 * 3 * 11, "variance": 2 * 9 * 11, "skewness": 3 * 11, "kurtosis": 4 * 11}
    for name, unit in (units | {("central", 3): 3 * 27 * 11}).items():
        # An error is printed to two digits, rounded up.
        assert 0.999 <= float(found[name].error) / (3e-14 * unit) <= 1.1


def test_the_error_widens_near_the_order_that_diverges():
    found = labels(3, 0.001)
    assert [float(found[key].error) for key in ("mean", "variance", "skewness")] == pytest.approx(
        [0.003, 0.006, 0.001], rel=0.11
    )
    assert [found[key].reason is None for key in ("variance", "skewness")] == [True, False]


def test_a_moment_in_doubt_is_withheld_once_the_routes_disagree_by_a_hundredth():
    assert [labels(3, error)["skewness"].kind for error in (0.009, 0.011)] == ["estimated", "undefined"]
    assert labels(INF, 0.5)["skewness"].kind == "estimated"
    assert "told from zero" in labels(INF, half=1e-13)["kurtosis"].reason
    assert labels(INF, half=1e-13)["variance"].kind == labels(INF, half=1e-11)["kurtosis"].kind == "estimated"


@pytest.mark.parametrize(
    ("margin", "direction", "distance"),
    [
        (lambda u: 100 - 3 * u[0] + 4 * u[1], [-0.6, 0.8], 20),
        (lambda u: 8 - np.exp(u[1]), [0, -1], math.log(8)),
        (lambda u: np.hypot(u[0] - 3, u[1] - 4) - 2, [-0.6, -0.8], 3),
        (lambda u: 1 + 0 * u[0], [0.5**0.5] * 2, 0),
    ],
)
def test_the_nearest_boundary(margin, direction, distance):
    found = nearest_boundary(margin, 2)
    assert [*found[0], found[1]] == pytest.approx([*direction, distance], abs=0.02)


def line(margin):
    return Lines(lambda u: margin(u[0]), np.ones(1), np.zeros((1, 1)), np.ones(1), np.arange(-12.0, 13))


@pytest.mark.parametrize(
    ("margin", "inside"),
    [
        (lambda u: 11.5 - u, ndtr(-11.5)),
        (lambda u: u + 11.5, ndtr(-11.5)),
        (lambda u: u - 1, ndtr(1)),
        (lambda u: 4.84 - u * u, 2 * ndtr(-2.2)),
        # These lie between two stops.
        (lambda u: (u - 0.37) ** 2 - 1e-6, ndtr(0.371) - ndtr(0.369)),
        (lambda u: abs(u + 1.8) - 1e-4, ndtr(-1.7999) - ndtr(-1.8001)),
        (lambda u: 1e-6 - (u - 0.63) ** 2, 1 - ndtr(0.631) + ndtr(0.629)),
    ],
)
def test_a_line_finds_every_crossing(margin, inside):
    found = line(margin)
    assert found.probability() == pytest.approx(inside, rel=1e-8, abs=0)
    assert found.probability(inside=False) == pytest.approx(1 - inside, rel=1e-8)


def test_a_line_s_rule_integrates_a_root_up_to_the_boundary():
    (u,), weights = line(lambda u: -u).rule()
    assert weights @ np.sqrt(u) / weights.sum() == pytest.approx(
        2**0.25 * math.gamma(0.75) / math.sqrt(math.pi)
    )


@pytest.mark.parametrize("axes", [1, 2, 4, 5])
def test_every_route_finds_the_probability_of_a_half_space(axes):
    def margin(u):
        return 3 * axes**0.5 - u.sum(axis=0)

    found = [
        lines.probability() for lines in Lines.by_each_rule(margin, np.ones(axes) / axes**0.5, 3.0, 2048)
    ]
    assert found == pytest.approx([ndtr(-3)] * 3)


def test_a_long_discrete_law_is_summed_over_all_that_has_weight():
    values, weights = atoms(uq.Poisson(3000), 50_000)
    assert (weights @ values, weights @ (values - 3000) ** 2) == pytest.approx((3000, 3000), rel=1e-10)
    assert max(weights[0], weights[-1]) < 1e-280
    assert atoms(uq.Poisson(2), 50_000)[0][0] == 0
    assert atoms(uq.Poisson(10**7), 50_000) is None


@pytest.mark.parametrize("points", [2500, 1], ids=["grid", "sample"])
def test_grids_and_samples_each_find_indices_and_coefficients(points):
    effort = small(grid_points=points, sample_entries=2**14)
    space, expr = prepared("2 + 2*a + a*b", effort, a=uq.Normal(0, 1), b=uq.Normal(0, 1))
    indices = cubature.sobol_indices(space, expr)
    terms = cubature.coefficients(space, expr, np.array([[0, 0], [1, 0], [0, 1], [1, 1]]))
    true = {("first", 0): 0.8, ("first", 1): 0, ("total", 0): 1, ("total", 1): 0.2, 0: 2, 1: 2, 2: 0, 3: 1}
    for key, (value, error) in (indices | terms).items():
        assert abs(value - true[key]) <= error + 1e-12 < 0.1
