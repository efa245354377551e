"""Grids, samples and lines on small problems with known answers."""

import math

import numpy as np
import pytest
from scipy import special, stats

import uqverify as uq
from tests.exact.estimating import RULES, conditional, prepared, small
from uqverify.exact.numeric import cubature, probability, rules
from uqverify.exact.numeric.grids import atoms, tensor_grids
from uqverify.exact.numeric.lines import Lines, nearest_boundary
from uqverify.exact.numeric.rules import Approximation
from uqverify.exact.numeric.space import Effort
from uqverify.exact.numeric.statistics import finite, labelled, weighted_moments

NORMAL, COIN = uq.Normal(0, 1), uq.Discrete([-1, 1], [0.5, 0.5])


@pytest.mark.parametrize(
    ("laws", "shape"),
    [
        ([NORMAL], (4000,)),
        ([NORMAL, NORMAL], (63, 63)),
        ([COIN, NORMAL, NORMAL], (2, 44, 44)),
        ([COIN, COIN, NORMAL, NORMAL, NORMAL], None),
        ([COIN] * 11, (2,) * 11),
        ([COIN] * 12, None),
        ([NORMAL] * 4, None),
    ],
)
def test_a_grid_fills_the_points_that_the_atoms_leave(laws, shape):
    effort = small(grid_points=4000 if len(laws) != 5 else 3900)
    inputs = {f"x{i}": law for i, law in enumerate(laws)}
    grids = [*tensor_grids(prepared("+".join(inputs), effort, **inputs)[0])]
    assert [np.broadcast_shapes(*(x.shape for x in nodes)) for nodes, _ in grids[:1]] == [shape] * bool(shape)


def test_each_figure_comes_from_the_route_that_knows_it_better():
    arguments = prepared(
        "abs(a) + b^3 + c", small(grid_points=27_000, sample_entries=2**16), a=NORMAL, b=NORMAL, c=NORMAL
    )
    found = cubature.coefficients(*arguments, np.array([[0, 0, 0], [0, 3, 0]]))
    assert abs(found[0].value - math.sqrt(2 / math.pi)) <= found[0].error < 0.05
    assert abs(found[1].value - math.sqrt(6)) <= found[1].error < 0.01


def test_samples_alone_find_moments_and_indices():
    arguments = prepared(
        "100 + 2*b + c", small(grid_points=1), a=NORMAL, b=uq.Uniform(-3, 3), c=uq.Uniform(-3, 3)
    )
    found = cubature.moments(*arguments, 2) | cubature.sobol_indices(*arguments)
    found |= cubature.coefficients(*arguments, np.array([[0, 0], [1, 0]]))
    true = {"mean": 100, "variance": 15, ("first", 1): 0.8, ("total", 2): 0.2, 0: 100, 1: 12**0.5}
    for key, value in true.items():
        assert abs(found[key].value - value) <= found[key].error < 0.03 * value


def test_indices_on_a_grid_are_by_the_problem_s_axis():
    found = cubature.sobol_indices(*prepared("7 + b + 2*b*d + 3*c", a=COIN, b=COIN, c=COIN, d=COIN))
    shares = [14 * found[kind, axis].value for kind in ("first", "total") for axis in (1, 2, 3)]
    assert shares == pytest.approx([1, 9, 0, 5, 9, 4])


def test_a_narrow_poisson_law_keeps_its_long_tail():
    values, weights = atoms(uq.Poisson(0.01), 1000)
    assert weights @ 50**values == pytest.approx(math.exp(0.49))
    assert weights.min() > 0
    assert atoms(NORMAL, 1000) is None


def test_no_rule_reaches_where_the_density_underflows():
    for rule in RULES:
        assert rule(5000, rules.REACH)[1].min() > np.finfo(float).tiny


def test_a_gauss_rule_keeps_off_the_median_and_is_gauss_hermite_when_small():
    u, weights = rules.gauss(13)
    assert len(u) == 12
    assert weights @ u**22 == pytest.approx(math.prod(range(1, 22, 2)))


def test_what_overflows_stands_in_as_the_largest_value_by_default():
    assert finite(np.array([3, -math.inf]), np.array([1, 1e-9])).tolist() == [3, 3]
    assert np.isnan(finite(np.array([math.inf]), np.ones(1))).all()


def labels(values, proved_below=math.inf, orders=range(1, 5), **errors):
    found = weighted_moments(np.array(values, float), np.ones(len(values)), 1)
    return labelled(
        {key: Approximation(x, errors.get(key, 0.0)) for key, x in found.items()}, orders, proved_below
    )


def test_a_constant_has_an_estimated_variance_and_no_shape():
    for constant in (0, -5):
        found = labels([constant] * 2)
        assert (float(found["variance"]), found["variance"].kind) == (0, "estimated")
        assert found["skewness"].reason == "the variance cannot be told from zero"


def test_nothing_is_estimated_from_values_that_are_not_finite():
    assert {value.reason for value in labels([1, math.inf]).values()} == {
        "it cannot be estimated: in float64 the response is not finite"
    }


def test_rounding_alone_does_not_unsettle_a_moment_but_a_lower_moment_does():
    assert labels([1e13 - 1, 1e13 + 1], 1, variance=0.1)["variance"].kind == "estimated"
    found = labels([-1, 1], 2, mean=5.0, variance=0.5)
    assert [found[name].kind for name in ("mean", "variance", "kurtosis")] == [
        "estimated",
        *["undefined"] * 2,
    ]


@pytest.mark.parametrize(
    ("margin", "distance"),
    [
        (lambda u: (2.5 - u[0]) / abs(2.5 - u[0]) ** 0.5, 2.5),
        (lambda u: 3 - u[0] + 0.2 * (u[1] - 1) ** 2, 3.0906),
        (lambda u: 1e-9 * (33 + u[1]), 33),
        (lambda u: u[0], 0),
    ],
    ids=["steep", "curved", "remote", "at the median"],
)
def test_the_search_for_the_boundary_is_damped(margin, distance):
    assert nearest_boundary(margin, 2)[1] == pytest.approx(distance, abs=0.02)


def test_the_search_for_the_boundary_ends_once_it_is_there_or_out_of_reach():
    def search(margin):
        calls = []
        return nearest_boundary(lambda u: calls.append(1) or margin(u[0]), 1)[1], len(calls)

    assert search(lambda u: 2 - u) == (pytest.approx(2), 2)
    assert rules.REACH < search(lambda u: 1000 - u)[0] < 50
    assert search(lambda u: np.where(u > 0, np.inf, 1)) == (0, 1)


def along(margin, stops=np.arange(-12.0, 13)):  # noqa: B008
    return Lines(lambda u: margin(u[0]), np.ones(1), np.zeros((1, 1)), np.ones(1), stops)


@pytest.mark.parametrize(
    ("margin", "ends"),
    [
        (lambda u: np.maximum(u - 0.5, 0), [-np.inf, 0.5]),
        (lambda u: np.where(u > 0.25, np.nan, -0.5), [-np.inf, 0.25]),
        (lambda u: np.where(u > 0.25, -np.inf, np.inf), [0.25, np.inf]),
        (lambda u: 1e-3 * (u - 0.5), [-np.inf, 0.5]),
        (lambda u: 1e-3 * (11.5 - u), [11.5, np.inf]),
        (lambda u: abs(u - 0.5) - 1e-3, [0.499, 0.501]),
        *[(lambda u, c=c: abs(u - c) - 1e-6, [c - 1e-6, c + 1e-6]) for c in (-11.4, -0.45, 0.1, 0.9, 11.4)],
        # A steep wall on one side puts the valley almost a whole step from the lowest stop.
        (lambda u: np.maximum(0.89 - u, 99 * (u - 0.9)), [0.89, 0.9]),
        (lambda u: np.maximum(0.89 + u, -99 * (u + 0.9)), [-0.9, -0.89]),
    ],
)
def test_the_ends_of_an_interval(margin, ends):
    _, start, end = along(margin).intervals(True)
    assert [*start, *end] == pytest.approx(ends, abs=1e-11)


def test_a_shallow_dip_is_soon_given_up():
    calls = []
    assert along(lambda u: calls.append(1) or 1 + (u - 0.3) ** 2).probability() == 0
    assert len(calls) < 6


def test_a_line_s_rule_has_the_moments_of_a_truncated_normal():
    (u,), weights = along(lambda u: (u - 1) * (u + 0.5)).rule()
    assert weights @ u / weights.sum() == pytest.approx(stats.truncnorm.mean(-0.5, 1))
    (u,), weights = along(lambda u: -1 + 0 * u).rule()
    assert [weights @ np.exp(c * u) / weights.sum() for c in (-4, 4)] == pytest.approx(
        [math.exp(8)] * 2, 1e-10
    )


def test_in_one_dimension_each_route_sees_fine_stripes():
    def margin(u):
        return np.where(abs(u[0]) < 1, np.sin(50 * np.pi * u[0]), 1)

    edges = np.linspace(-1, 1, 101)
    true = np.diff(special.ndtr(edges))[1::2].sum()
    assert [found.probability() for found in Lines.by_each_rule(margin, np.ones(1), 0, 64)] == pytest.approx(
        [true] * 3
    )


@pytest.mark.parametrize(("axes", "tolerance"), [(2, 1e-6), (3, 0.01), (4, 0.03), (5, 0.03), (7, 0.03)])
def test_lines_that_cross_a_half_space_aslant(axes, tolerance):
    direction = np.eye(axes)[0]
    found = [*Lines.by_each_rule(lambda u: 1 - u[0] - u[-1] / 2, direction, 1, 64)]
    values = [route.probability() for route in found]
    assert values == pytest.approx([special.ndtr(-1 / math.sqrt(1.25))] * 3, abs=tolerance)
    assert len({route.feet.tobytes() for route in found}) == 3
    assert all(8 <= len(route.weights) <= 64 for route in found)


def test_lines_see_the_body_of_the_law_and_what_lies_past_a_remote_boundary():
    for distance, cut in ((0, 8.5), (20, 24)):
        for route in Lines.by_each_rule(lambda u, cut=cut: cut - abs(u[0]), np.eye(2)[0], distance, 64):
            assert route.probability() == pytest.approx(2 * special.ndtr(-cut), rel=1e-9, abs=0)


def test_past_an_edge_the_cdf_holds_the_value_at_the_edge():
    zero, one = probability.cdf(*prepared("sqrt(x)", x=NORMAL), [0, 1])
    assert [float(zero), float(one)] == pytest.approx([0.5, special.ndtr(1)], abs=1e-10)


@pytest.mark.parametrize(
    ("text", "level", "true"),
    [("x", 1 - 1e-9, 0.25), ("x + y/10^30", 1, 0.75), ("0.1*x - 0.3", -0.2, 0.75)],
)
def test_atoms_are_counted_on_the_right_side_of_a_level(text, level, true):
    (found,) = probability.cdf(*prepared(text, x=uq.Binomial(2, 0.5), y=NORMAL), [level])
    assert abs(float(found) - true) <= float(found.error) < 0.02


def test_every_edge_is_kept_and_the_lines_point_at_the_nearest():
    found = conditional("sqrt(a) + sqrt(b)", 1, a=uq.Normal(8, 1), b=uq.Normal(0.04, 0.01))
    assert float(found.left_out) == pytest.approx(special.ndtr(-4), rel=1e-9)
    assert list(found.values) == ["mean"]


def test_an_edge_and_a_pole_are_both_named():
    found = conditional("log(x)", x=uq.Normal(0.5, 0.1))
    assert found.condition == "the response is real and x is above 0.05"
    assert float(found.left_out) == pytest.approx(special.ndtr(-4.5))


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("1/x", NORMAL),
        ("sqrt(x)", NORMAL),
        ("1/(x - 30)", uq.Poisson(1)),
        ("1/(exp(x) - 1)", uq.Normal(800, 1)),
    ],
)
def test_nothing_is_conditioned_on_at_the_median_or_for_atoms(text, law):
    assert conditional(text, x=law) is None


def test_sample_sizes_are_powers_of_two_that_shrink_with_the_inputs():
    most, middle, least = sizes = [Effort().sample_size(axes) for axes in (1, 100, 10**6)]
    assert 10**6 > most > middle > least > 1000
    assert 10**6 < 100 * middle < 4 * 10**6
    assert all(size.bit_count() == 1 for size in sizes)


@pytest.mark.parametrize("frequency", [2 * math.pi / 0.0041, 5000], ids=["as wide as a step", "narrower"])
def test_lines_that_miss_stripes_give_way_to_the_count(frequency):
    (found,) = probability.cdf(*prepared(f"sin({frequency}*x)", x=NORMAL), [0])
    assert abs(float(found) - 0.5) <= float(found.error) < 0.2
