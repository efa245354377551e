"""A sample's statistics: the rate of false alarms, the power, and what cannot be judged."""

import math

import numpy as np
import pytest
from scipy import stats

import uqverify as uq
from tools.alarms import moments as alarms

NORMAL = uq.Problem("a + b", {"a": "Normal(4, 0.6)", "b": "Normal(6, 0.8)"})
POISSONS = uq.Problem("a - b", {"a": "Poisson(5.3)", "b": "Poisson(4.5)"})


def one(law, formula="x"):
    return uq.Problem(formula, {"x": law})


def codes(verdict):
    return [cause.code for cause in verdict.causes]


def statuses(verdict):
    return {check.name: check.status for check in verdict.checks}


@pytest.mark.libraries
def test_correct_samples_pass():
    assert [seed for seed in range(100) if alarms.trial(np.random.default_rng(seed)).status != "pass"] == []


@pytest.mark.parametrize("size", [2, 3, 4, 30, 10_000])
@pytest.mark.parametrize("is_corrected", [False, True])
def test_scipy_s_statistics_pass(size, is_corrected):
    given = alarms.statistics(np.random.default_rng(size).normal(10, 1, size), is_corrected)
    assert uq.check_moments(NORMAL, samples=size, excess=True, **given).status == "pass"


@pytest.mark.parametrize("problem", [NORMAL, one("Lognormal(mu=10, sigma=1)", "log(x)")])
@pytest.mark.parametrize("given", [{"mean": "10.1"}, {"mean": 9.9}, {"std": "1.1"}, {"std": 0.9}])
def test_a_tenth_of_a_std_shows_in_ten_thousand_samples(problem, given):
    assert uq.check_moments(problem, samples=10_000, **given).status == "fail"
    assert uq.check_moments(problem, samples=100, **given).status == "pass"


@pytest.mark.parametrize("size", [2, 10, 1_000, 10**6])
@pytest.mark.parametrize(
    ("law", "mean", "law_of_sum"),
    [
        ("Normal(0, 1)", 0, lambda n: stats.norm(0, math.sqrt(n))),
        ("Exponential(scale=1)", 1, stats.gamma),
        ("Gamma(shape=0.01, scale=1)", 0.01, lambda n: stats.gamma(0.01 * n)),
        ("Poisson(0.3)", 0.3, lambda n: stats.poisson(0.3 * n)),
        ("Discrete([0, 1], [0.9999, 0.0001])", 1e-4, lambda n: stats.binom(n, 1e-4)),
    ],
)
@pytest.mark.libraries
def test_the_bound_on_a_mean_holds_and_is_sharp_by_the_exact_law_of_the_sum(law, mean, law_of_sum, size):
    problem, total = one(law), law_of_sum(size)
    for rare in (total.ppf(1e-7), total.isf(1e-7)):
        assert uq.check_moments(problem, mean=rare / size, samples=size).status == "pass"
    if size >= 1_000:
        too_far = mean + 1.5 * (total.isf(1e-7) / size - mean)
        assert uq.check_moments(problem, mean=too_far, samples=size).status == "fail"


@pytest.mark.parametrize("size", [5, 100, 10_000])
@pytest.mark.parametrize("p", [0.5, 0.2, 0.001])
@pytest.mark.libraries
def test_every_count_of_successes_but_the_rarest_passes(p, size):
    problem, count = one(f"Discrete([0, 1], [1 - {p}, {p}])"), stats.binom(size, p)
    for successes in np.linspace(count.ppf(1e-7), count.isf(1e-7), 5).astype(int):
        given = alarms.statistics(1.0 * (np.arange(size) < successes), is_corrected=bool(successes % 2))
        assert uq.check_moments(problem, samples=size, excess=True, **given).status == "pass"


def test_the_verdict_states_its_rate_and_what_it_could_have_shown():
    few, many = (uq.check_moments(NORMAL, mean=10.001, samples=size) for size in (10, 10_000))
    assert (many.facts["samples"], many.facts["false-alarm rate"]) == (10_000, 1e-6)
    assert stats.norm.isf(1e-6 / 2) / 100 < many.facts["detectable bias of the mean"] < 0.06
    assert few.facts["detectable bias of the mean"] > 1
    assert "weak evidence" in few.notes[0]
    assert not many.notes


def test_a_heavy_tail_is_judged_as_far_as_its_moments_go():
    problem = one("StudentT(3)")
    verdict = uq.check_moments(problem, mean=0.01, std=1.6, kurtosis=80.5, samples=10**6)
    assert statuses(verdict) == {"mean": "pass", "std": "pass", "kurtosis": "skipped"}
    assert statuses(uq.check_moments(problem, mean=1, std=0.5, samples=10**6)) == {
        "mean": "fail",
        "std": "fail",
    }


def test_without_a_variance_nothing_passes():
    with pytest.raises(uq.InputError, match="without a variance"):
        uq.check_moments(one("Pareto(shape=1.5, scale=1)"), mean=3, samples=1_000)


@pytest.mark.libraries
def test_a_pole_that_a_sample_may_meet_leaves_no_bound():
    with pytest.raises(uq.InputError, match="only given that"):
        uq.check_moments(one("Normal(1, 0.2)", "1/x"), mean=1.046, samples=10_000)


def test_a_constant_has_no_sampling_error():
    problem = one("Normal(0, 1)", "0.1 + 0*x")
    assert (
        uq.check_moments(problem, mean=np.cumsum(np.full(10**5, 0.1))[-1] / 10**5, samples=10**5).status
        == "pass"
    )
    assert not uq.check_moments(problem, mean=0.11, samples=2)


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_a_spread_whose_square_leaves_float64_is_skipped(size):
    with np.errstate(all="ignore"):
        values = size * np.random.default_rng(0).normal(size=100)
        given = {"mean": values.mean(), "std": values.std()}
    verdict = uq.check_moments(one("Normal(0, 1)", f"{size}*x"), samples=100, **given)
    assert statuses(verdict) == {"mean": "pass", "std": "skipped"}


@pytest.mark.libraries
def test_the_shape_of_a_response_of_many_inputs_is_judged():
    inputs = {f"x{i}": "Normal(0, 1)" for i in range(10)}
    problem = uq.Problem("+".join(f"x{i}*x{i + 1}" for i in range(9)), inputs)
    assert uq.check_moments(problem, skewness=0.001, samples=10**6).status == "pass"
    assert uq.check_moments(problem, skewness=0.501, samples=10**6).status == "fail"


@pytest.mark.libraries
@pytest.mark.parametrize("size", [4, 50, 10_000])
def test_openturns_statistics_pass(size):
    ot = pytest.importorskip("openturns")
    ot.RandomGenerator.SetSeed(size)
    law = ot.Gamma(3, 0.5)
    for sample in (law.getSample(size), ot.LHSExperiment(law, size).generate()):
        given = {
            name: getattr(sample, f"compute{name.title()}")()[0]
            for name in ("mean", "variance", "skewness", "kurtosis")
        }
        assert uq.check_moments(one("Gamma(shape=3, rate=0.5)"), samples=size, **given).status == "pass"


def test_impossible_spreads_fail_in_any_sample():
    assert codes(uq.check_moments(NORMAL, variance=-0.5, samples=3))[0] == "impossible"
    assert codes(uq.check_moments(NORMAL, variance=1.5, std=0.8, samples=30)) == ["impossible"]
    assert uq.check_moments(NORMAL, variance=4 / 3, std=1, samples=4).status == "pass"


def test_mistakes_that_fit_alike_are_all_named():
    # Without the correlation, and with its factor transposed, the variance is 5.
    problem = uq.Problem("a + 2*b", dict.fromkeys("ab", "Normal(0, 1)"), correlation={"a.b": 0.8})
    verdict = uq.check_moments(problem, variance=5.031, samples=10_000)
    assert set(codes(verdict)[:2]) == {"ignored-correlation", "transposed-cholesky"}
    assert "mistakes fit" in verdict.notes[0]


def test_too_few_digits_for_the_sample_are_lost_digits():
    verdict = uq.check_moments(one("Normal(10.04, 1)"), mean="10.0", samples=10**6)
    assert verdict.status == "degraded"


@pytest.mark.parametrize(
    ("options", "words"),
    [({"samples": 1}, "at least 2"), ({"samples": 9, "nodes": 3}, "only one"), ({"rtol": -1}, "positive")],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_moments(NORMAL, mean=10, **options)


def test_an_undeclared_sample_fails_with_a_note():
    verdict = uq.check_moments(NORMAL, mean=10.0101)
    assert (verdict.status, codes(verdict)) == ("fail", ["unexplained"])
    assert "about 10,000 points" in verdict.notes[0]
    assert "--samples" in verdict.notes[0]
    assert not uq.check_moments(NORMAL, mean=17.3).notes


def test_the_excess_of_two_poissons():
    assert uq.check_moments(POISSONS, kurtosis=1 / 9.8, excess=True).status == "pass"
    (cause,) = uq.check_moments(POISSONS, kurtosis=3 + 1 / 9.8, excess=True).causes
    assert cause.code == "excess-kurtosis"
    assert "subtract 3" in cause.message


def test_a_large_excess_keeps_its_printed_digits():
    # A Poisson law's excess is 1/rate.
    assert uq.check_moments(one("Poisson(3e-7)"), kurtosis="3.333e6", excess=True).status == "pass"


def test_the_user_s_criterion_passes_or_fails():
    loose = uq.check_moments(NORMAL, mean=10.1, skewness=0.009, rtol=0.01)
    assert (loose.status, loose.causes) == ("pass", ())
    assert "your own criterion" in loose.notes[0]
    assert uq.check_moments(NORMAL, mean=10.1001, rtol=0.01).status == "fail"
    assert uq.check_moments(NORMAL, mean=10.0000001, rtol=1e-9).status == "fail"
    assert uq.check_moments(NORMAL, mean=10.01, samples=100, rtol=1e-4).status == "fail"
    assert codes(uq.check_moments(one("Normal(0, 3)"), std=9, rtol=0.01)) == ["variance-as-std"]


@pytest.mark.libraries
def test_an_unmapped_nataf_correlation_is_named():
    problem = uq.Problem("a - b", dict.fromkeys("ab", "Uniform(0, 1)"), correlation={"a.b": 0.999})
    assert uq.check_moments(problem, variance=1 / 6000).status == "pass"
    for variance in ("1.83746e-4", (1 - 6 / math.pi * math.asin(0.999 / 2)) / 6):
        assert codes(uq.check_moments(problem, variance=variance)) == ["unmapped-correlation"]


def test_a_transposed_cholesky_factor_is_named():
    problem = uq.Problem("a + 2*b", dict.fromkeys("ab", "Normal(0, 1)"), correlation={"a.b": 0.6})
    # The factor's transpose gives the variances 1.36 and 0.64, and the covariance 0.48.
    assert codes(uq.check_moments(problem, variance=1.36 + 4 * 0.64 + 4 * 0.48)) == ["transposed-cholesky"]
    problem = uq.Problem("a + b", {"a": "Normal(1, 2)", "b": "Normal(0, 3)"}, correlation={"a.b": 0.6})
    of_covariance, of_correlation = 2**2 + (1.8 + 2.4) ** 2, 2**2 + (1.2 + 2.4) ** 2
    for variance in (of_covariance, of_correlation):
        assert codes(uq.check_moments(problem, variance=variance)) == ["transposed-cholesky"]


@pytest.mark.parametrize(
    "law", ["Exponential(scale=4)", "Exponential(rate=0.25)", "Gamma(shape=1, rate=0.25)"]
)
def test_a_rate_for_a_scale_is_named(law):
    (cause,) = {c.code for c in uq.check_moments(one(law), mean=0.25, std=0.25).causes}
    assert cause == "other-parameters"
