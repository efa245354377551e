"""`check_quantile`, against SciPy."""

import numpy as np
import pytest
from scipy import stats
from scipy.stats import norm

from uqverify import InputError, Problem, check_quantile

STANDARD = Problem("x", {"x": "Normal(0, 1)"})
UNIFORM = Problem("x", {"x": "Uniform(0, 1)"})
COIN = Problem("x", {"x": "Binomial(1, 0.5)"})


@pytest.mark.parametrize(
    ("law", "reference", "p"),
    [
        ("Normal(0, 1)", norm(), 1e-100),
        ("Normal(0, 1)", norm(), 1 - 1e-12),
        ("Normal(1e6, 1)", norm(1e6), 0.9),
        ("Gamma(shape=0.5, scale=1)", stats.gamma(0.5), 1e-10),
        ("StudentT(1)", stats.cauchy(), 0.999),
        ("Poisson(4)", stats.poisson(4), 0.3),
    ],
)
@pytest.mark.libraries
def test_scipy_passes_and_a_near_miss_fails(law, reference, p):
    problem, right = Problem("x", {"x": law}), float(reference.ppf(p))
    assert check_quantile(problem, p, right).status == "pass"
    assert check_quantile(problem, p, f"{right + 0.01 * min(abs(right), 1e3):.12e}").status == "fail"


def test_an_offset_does_not_hide_an_error():
    assert check_quantile(Problem("1e6 + x", STANDARD.inputs), 0.9, 1000001.35).status == "fail"


def test_a_median_of_zero_is_judged_against_the_spread():
    assert [check_quantile(STANDARD, 0.5, z).status for z in (0, 1e-16, 1e-3)] == ["pass", "pass", "fail"]


def test_negative_skew():
    assert (
        check_quantile(Problem("2 - g", {"g": "Gamma(shape=4, scale=0.5)"}), 0.75, "0.732339894").status
        == "pass"
    )


@pytest.mark.parametrize("given", [{}, {"samples": 3}, {"rtol": 0.5}])
@pytest.mark.libraries
def test_a_value_outside_the_range_is_impossible(given):
    assert "impossible" in [cause.code for cause in check_quantile(UNIFORM, 0.99, 1.01, **given).causes]


@pytest.mark.parametrize(("p", "samples", "ranks"), [(0.95, 1001, (950, 952)), (1e-6, 50, (1, 2))])
@pytest.mark.libraries
def test_a_sample_quantile_passes_between_the_order_statistics(p, samples, ranks):
    low = stats.beta.ppf(5e-7, ranks[0], samples + 1 - ranks[0])
    high = stats.beta.isf(5e-7, ranks[1], samples + 1 - ranks[1])
    values = (low * 0.9999, low * 1.0001, high * 0.9999, high * 1.0001)
    assert [bool(check_quantile(UNIFORM, p, z, samples=samples)) for z in values] == [
        False,
        True,
        True,
        False,
    ]


def test_a_sample_quantile_lies_between_atoms_only_near_their_step():
    assert all(check_quantile(COIN, 0.5, z, samples=1000) for z in (0, 0.5, 1))
    assert [bool(check_quantile(COIN, 0.25, z, samples=1000)) for z in (0, 0.5, 1)] == [True, False, False]


def test_the_verdict_says_what_is_beyond_a_samples_reach():
    assert "beyond the reach" in check_quantile(STANDARD, 1e-9, -2.5, samples=100).notes[-1]


@pytest.mark.libraries
def test_a_sample_is_judged_against_an_estimated_quantile():
    problem = Problem("sin(a*b) + c*d/(1 + a^2) + exp(b*e*c/5)", dict.fromkeys("abcde", "Normal(0, 1)"))
    a, b, c, d, e = np.random.default_rng(3).standard_normal((5, 20_000))
    value = np.quantile(np.sin(a * b) + c * d / (1 + a**2) + np.exp(b * e * c / 5), 0.9)
    assert check_quantile(problem, 0.9, value, samples=20_000).status == "pass"
    assert check_quantile(problem, 0.9, 1.1 * value, samples=20_000).status == "fail"


def test_the_users_own_tolerance():
    assert [bool(check_quantile(STANDARD, 0.95, 1.7, rtol=rtol)) for rtol in (0.05, 0.01)] == [True, False]


def test_a_percentage_for_the_probability_is_refused():
    with pytest.raises(InputError, match="for 95%"):
        check_quantile(STANDARD, 95, 1.645)
