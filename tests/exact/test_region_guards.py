"""When lines are used for a probability, what they resolve, and when a count must do."""

import math

import numpy as np
import pytest
from scipy import special, stats

import uqverify as uq
from tests.exact.estimating import SMALL, conditional, prepared, small
from uqverify.exact.numeric import probability
from uqverify.exact.numeric.lines import Lines
from uqverify.exact.numeric.rules import Approximation
from uqverify.exact.numeric.space import Effort

NORMAL, COIN = uq.Normal(0, 1), uq.Discrete([0, 1], [0.5, 0.5])


def along(margin):
    return Lines(lambda u: margin(u[0]), np.ones(1), np.zeros((1, 1)), np.ones(1), np.arange(-12.0, 13))


@pytest.mark.parametrize(("axes", "width"), [(1, 0.01), (2, 0.7)])
def test_every_route_sees_slabs_that_nothing_around_them_betrays(axes, width):
    starts = np.array([-2.9, -1.3, 0.2, 1.9])

    def margin(u):
        return np.where(((u[0, :, None] > starts) & (u[0, :, None] < starts + width)).any(axis=1), -1.0, 1)

    true = np.sum(special.ndtr(starts + width) - special.ndtr(starts))
    assert [
        route.probability() for route in Lines.by_each_rule(margin, np.eye(axes)[0], 0, 16)
    ] == pytest.approx([true] * 3)


def test_lines_do_not_go_far_past_a_boundary_that_is_near():
    seen = []
    list(Lines.by_each_rule(lambda u: seen.append(abs(u).max()) or np.ones(u.shape[1]), np.ones(1), 1, 16))
    assert 8 < max(seen) < 20


def test_a_valley_beside_the_last_stop_is_found():
    _, start, end = along(lambda u: abs(u - 11.2) - 0.1).intervals(True)
    assert [*start, *end] == pytest.approx([11.1, 11.3])


def test_intervals_of_different_lengths_are_weighted_by_their_probability():
    (u,), weights = along(lambda u: (u + 1.5) * (u + 0.5) * (u - 0.5) * (u - 3.5)).rule()
    left, right = (np.diff(special.ndtr(ends))[0] for ends in ([-1.5, -0.5], [0.5, 3.5]))
    assert weights[u < 0].sum() / weights.sum() == pytest.approx(left / (left + right))


def test_a_probability_that_underflows_is_not_called_exactly_zero():
    assert float(probability.labelled_probability(Approximation(0.0, 0.0)).error) > special.ndtr(-37)


def test_one_discrete_input_keeps_lines_out():
    value, error = cdf("x + y", 0.5, x=COIN, y=NORMAL)
    assert abs(value - 0.5) <= error < 0.02
    assert conditional("sqrt(x + y + 5)", x=COIN, y=NORMAL) is None


@pytest.mark.parametrize("most", [0, 1])
def test_lines_are_used_up_to_the_limit_on_axes(most):
    effort = small(line_axes=most)
    assert (
        (cdf("x", 1, effort, x=NORMAL)[1] < 1e-9)
        == (conditional("sqrt(x + 5)", 1, effort, x=NORMAL) is not None)
        == most
    )


def test_every_edge_must_be_clear_of_the_medians():
    assert conditional("sqrt(a + 8) + sqrt(b - 8)", a=NORMAL, b=NORMAL) is None
    # Near the median, this is real at the median alone.
    assert conditional("sqrt(cos(x) - 1)", x=NORMAL) is None


def test_a_divisor_that_overflows_at_the_median_has_no_share_to_keep():
    assert conditional("1/sinh(x)", x=uq.Normal(800, 1)) is None


def test_what_is_left_out_does_not_depend_on_the_unit():
    found = conditional("sqrt(x/10^200 + 4/10^200)", x=NORMAL)
    assert float(found.left_out) == pytest.approx(stats.norm.cdf(-4))


def cdf(text, level, effort=SMALL, **inputs):
    (found,) = probability.cdf(*prepared(text, effort, **inputs), [level])
    return float(found), float(found.error)


def test_across_three_axes_rules_are_accurate_and_across_four_samples_resolve_each_axis():
    def line_sets(axes):
        return list(Lines.by_each_rule(lambda u: np.ones(u.shape[1]), np.eye(axes + 1)[0], 0, Effort().lines))

    for found in line_sets(3):
        assert found.weights @ np.exp(found.feet.sum(axis=0) / 4) == pytest.approx(math.exp(3 / 32), rel=1e-5)
    assert min(len(set(found.feet[1])) for found in line_sets(4)) > 1000
