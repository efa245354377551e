"""Statistics that no law can have, and how that verdict stands beside other causes."""

import math

import pytest

import uqverify as uq


def one(response, law="Normal(0, 1)"):
    return uq.Problem(response, {"x": law})


# The mean 1, the variance 1, the skewness 2 and the kurtosis 9.
EXPONENTIAL = one("x", "Exponential(scale=1)")
COIN = one("x", "Binomial(1, 0.2)")


def outcomes(problem, **given):
    return {
        c.name: (c.status, *(cause.code for cause in c.causes))
        for c in uq.check_moments(problem, **given).checks
    }


@pytest.mark.parametrize("nodes", [None, 5])
@pytest.mark.parametrize(
    ("given", "blamed"),
    [
        ({"variance": "-0.37"}, ["variance"]),
        ({"variance": "-1e-9"}, ["variance"]),
        ({"std": -1}, ["std"]),
        ({"kurtosis": "0.9"}, ["kurtosis"]),
        ({"skewness": 2, "kurtosis": "4.9"}, ["kurtosis"]),
        ({"skewness": "-2.9", "kurtosis": 9}, ["skewness"]),
        ({"skewness": 3, "kurtosis": 7}, ["skewness", "kurtosis"]),
        ({"std": "1.37", "variance": 1}, ["std"]),
        ({"std": 1, "variance": "1.37"}, ["variance"]),
        # Wrong, but some law has them, at least within the digits shown.
        ({"kurtosis": "1.37"}, []),
        ({"skewness": "1.37", "kurtosis": "2.86"}, []),
        ({"std": "1.37", "variance": "1.89"}, []),
        ({"variance": "-0.0"}, []),
    ],
)
def test_the_statistics_that_are_wrong_get_the_cause(given, blamed, nodes):
    found = outcomes(EXPONENTIAL, nodes=nodes, **given)
    assert [name for name in found if found[name] == ("fail", "impossible")] == blamed
    assert blamed or not any("impossible" in outcome for outcome in found.values())


def test_a_law_of_two_points_is_on_the_boundary():
    assert outcomes(COIN, skewness="1.5", kurtosis="3.25") == {"skewness": ("pass",), "kurtosis": ("pass",)}
    assert outcomes(COIN, skewness=1.5, kurtosis=3.24999999123)["kurtosis"] == ("degraded", "low-precision")
    assert outcomes(COIN, skewness="1.50000", kurtosis=3.249)["kurtosis"] == ("fail", "impossible")


@pytest.mark.parametrize(
    "problem",
    [one("x", "TruncatedNormal(mu=1e6, sigma=1, lower=0, upper=1000)"), one("1e20 + x"), one("2")],
    ids=["lost in rounding", "swamped", "constant"],
)
def test_a_negative_variance_fails_even_within_its_allowance(problem):
    assert outcomes(problem, variance=-(2.0**-13))["variance"][:2] == ("fail", "impossible")


def test_a_slip_of_convention_is_the_whole_cause():
    assert outcomes(one("x"), skewness=0, kurtosis=0)["kurtosis"] == ("fail", "excess-kurtosis")
    assert outcomes(one("2*x"), std=4, variance=4)["std"] == ("fail", "variance-as-std")


def test_cancellation_says_where_it_came_from():
    assert outcomes(one("1e8 + x"), variance=-2.0)["variance"] == ("fail", "impossible", "cancellation")


def test_a_sparse_grid_that_gives_a_negative_variance_is_named_first():
    # The level-1 grid has the weight 1/2 where one input is -+1, so E[f] = 2 and E[f^2] = 2.
    problem = uq.Problem("x^2 + y^2", dict.fromkeys("xy", "Normal(0, 1)"))
    assert outcomes(problem, mean=2, variance=-2)["variance"] == ("fail", "under-integration", "impossible")


@pytest.mark.parametrize("response", ["2", "1e20 + x"])
def test_the_shape_that_rounding_gives_a_constant_is_still_skipped(response):
    found = outcomes(one(response), mean=float(response.split()[0]), skewness=1, kurtosis=1)
    assert (found["skewness"], found["kurtosis"]) == (("skipped",), ("skipped",))


def test_a_nan_is_not_finite_and_no_more():
    assert outcomes(EXPONENTIAL, std=math.nan, variance=1)["std"] == ("fail", "non-finite")
