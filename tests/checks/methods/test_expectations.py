"""What `verify` expects of a correct method on a small problem, and what it allows, worked by hand."""

import math

import pytest

import uqverify as uq

EPS, NORMAL = 2.0**-52, "Normal(0, 1)"


def checks(response, method, names="a", law=NORMAL, **sizes):
    """Those of the method's first setting, by result."""
    found = uq.verify(uq.Problem(response, dict.fromkeys(names, law)), methods=method, **sizes).checks
    return {check.statistic: check for check in found if check.setting == found[0].setting}


@pytest.mark.parametrize(
    ("method", "sizes", "statistic", "value", "is_truth"),
    [
        # Of a^2: the mean is 1 from two nodes, the variance 2 from three, and the kurtosis 15 from five.
        ("ffni", {"nodes": 1}, "mean", 0, False),
        ("ffni", {"nodes": 2}, "mean", 1, True),
        ("ffni", {"nodes": 2}, "variance", 0, False),
        ("udr", {"nodes": 3}, "variance", 2, True),
        ("pce", {"nodes": 3}, "kurtosis", 15, True),
        ("pce-rule", {"nodes": 3}, "kurtosis", 1.5, False),
        ("sparse", {"level": 1}, "variance", 0, False),
        ("sparse", {"level": 2}, "variance", 2, True),
        ("srs", {}, "kurtosis", 15, True),
    ],
)
def test_each_size_has_its_own_right_answer(method, sizes, statistic, value, is_truth):
    check = checks("a^2", method, **sizes)[statistic]
    assert (check.status, float(check.expected), check.is_truth) == ("pass", pytest.approx(value), is_truth)


def test_a_statistic_that_the_grid_leaves_undefined_is_skipped():
    check = checks("a^2", "ffni", nodes=2)["kurtosis"]
    assert (check.status, check.reason) == ("skipped", "it is undefined on this grid: the variance is zero")


def test_one_short_axis_is_enough_for_an_error():
    assert float(checks("a^2 + b^2", "ffni", "ab", nodes=(2, 1))["mean"].expected) == 1


def test_an_interpolant_is_probed_between_two_nodes_and_an_unused_input_at_its_mean():
    check = checks("a^2 + 3*b + c + d", "collocation", "abcde", nodes=(2, 2, 2, 2, 1))["interpolant"]
    a, b, c, d, e = check.at.values()
    assert all(-1 < x < 1 for x in (a, b, c, d))
    assert (len({a, b, c, 0}), e) == (4, 0)
    # On the nodes +-1, a^2 is the constant 1.
    assert float(check.expected) == pytest.approx(1 + 3 * b + c + d)


@pytest.mark.parametrize(
    "method", ["collocation", "pce", "pce-rule", "udr", "srs", "sparse-collocation", "pce-sparse"]
)
def test_a_correct_method_passes_with_a_small_allowance(method):
    found = checks("a - a^2", method, law="Normal(0, 0.5)", nodes=3, level=2).values()
    assert {check.status for check in found} == {"pass"}
    assert max(check.allowance for check in found) < 1e-9


@pytest.mark.parametrize(
    ("summing", "interpolating"), [("ffni", "collocation"), ("sparse", "sparse-collocation")]
)
def test_nodes_that_coincide_in_float64_can_be_summed_but_not_interpolated(summing, interpolating):
    options = {"law": "Normal(1e20, 1)", "nodes": 2, "level": 1}
    assert checks("a", summing, **options)["mean"].status == "pass"
    with pytest.raises(uq.InputError, match="float64 cannot carry"):
        checks("a", interpolating, **options)


def test_a_response_that_overflows_at_a_node_is_not_judged():
    with pytest.raises(uq.InputError, match="not finite in float64"):
        checks("a^400", "ffni", law="Normal(0, 10)", nodes=3)


def test_a_sample_with_a_variance_and_no_more_has_chebyshev_s_bound():
    # 1/a has the mean 1/2, the variance 1/4 and no third moment. The bound is at half the chance of 1e-6.
    found = checks("1/a + 100", "mc", law="Gamma(shape=3, scale=1)")
    standard_error = 0.5 / math.sqrt(found["mean"].options["samples"])
    assert found["mean"].standard_error == pytest.approx(standard_error)
    assert found["mean"].allowance == pytest.approx(standard_error * math.sqrt(2e6))
    assert "not known to exist" in found["variance"].reason


def test_a_sample_that_could_be_off_by_the_whole_value_is_not_judged():
    with pytest.raises(uq.InputError, match="too heavy"):
        checks("1/a", "mc", law="Gamma(shape=3, scale=1)")


def test_a_sample_of_a_constant_has_only_rounding():
    found = checks("7", "mc")
    assert (found["mean"].status, found["variance"].status) == ("pass", "pass")
    assert found["mean"].allowance < 7 * 50 * EPS
