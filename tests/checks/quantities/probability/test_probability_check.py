"""`check_probability` for direct and sampled results, against SciPy."""

import json
import math

import pytest
from scipy import stats
from scipy.stats import norm
from typer.testing import CliRunner

from uqverify import InputError, Problem, check_probability
from uqverify.cli import app

STANDARD = Problem("x", {"x": "Normal(0, 1)"})
UNIFORM = Problem("x", {"x": "Uniform(1, 2)"})


def codes(verdict):
    return [cause.code for cause in verdict.causes]


@pytest.mark.parametrize("level", [-40, -30, -9, -2, 0, 3, 9, 30])
def test_both_tails_are_judged_relatively(level):
    assert check_probability(STANDARD, level, norm.cdf(level), beta=-level).status == "pass"
    assert check_probability(STANDARD, level, beta=0.0123 - level).status == "fail"
    if -40 < level <= 0:
        assert check_probability(STANDARD, level, norm.cdf(level) * 1.0001).status == "fail"


@pytest.mark.parametrize(
    ("level", "value", "status"),
    [
        (-2, "0.02275", "pass"),
        (-2, "2.275%", "pass"),
        (-2, "0.023", "degraded"),
        (-2, "0.022750135000", "degraded"),
        (-2, "0.02276", "fail"),
        (-6, "0.000000", "fail"),
        (5, 1.0, "fail"),
        (5, "1.0000", "pass"),
        (0, "nan", "fail"),
    ],
)
def test_the_digits_given_decide(level, value, status):
    assert check_probability(STANDARD, level, value).status == status


def test_a_level_beside_an_end_may_be_rounded():
    level = 1 + 1e-10
    assert check_probability(UNIFORM, level, stats.uniform.cdf(level, 1, 1)).status == "pass"


@pytest.mark.parametrize(("level", "value"), [(1.5, -0.1), (1.5, 1.7), (0.5, 1e-30), (3, 0.999)])
def test_what_no_probability_can_be_is_impossible(level, value):
    assert "impossible" in codes(check_probability(UNIFORM, level, value))


def test_an_impossible_event_has_an_infinite_beta():
    assert check_probability(UNIFORM, 0.5, 0, beta=math.inf).status == "pass"
    assert not check_probability(UNIFORM, 0.5, beta=5)


@pytest.mark.parametrize(("level", "samples"), [(-3, 1000), (0, 40), (2, 5000), (-6, 100), (-4, 10**9)])
def test_a_count_passes_just_where_the_binomial_law_allows(level, samples):
    law = stats.binom(samples, norm.cdf(level))
    fewest, most = int(law.ppf(5e-7)), int(law.isf(5e-7))
    for hits in (fewest - 1, fewest, most, most + 1):
        verdict = check_probability(STANDARD, level, f"{hits}/{samples}", samples=samples)
        assert (verdict.status == "pass") == (fewest <= hits <= most), hits
    bias = max(most / samples - law.args[1], law.args[1] - fewest / samples)
    assert verdict.facts["detectable bias of the probability"] == pytest.approx(bias, rel=0.01)


def test_no_hit_may_be_right_and_fits_no_cause():
    assert check_probability(STANDARD, -4, 0, samples=1000).status == "pass"
    assert check_probability(STANDARD, -4, beta=math.inf, samples=1000).status == "pass"
    assert codes(check_probability(STANDARD, -1, 0, samples=1000)) == ["unexplained"]


@pytest.mark.libraries
def test_mistakes_that_fit_a_sample_equally_are_both_given():
    # r - s has the variance 13 without the correlation, and also with a std of 4 for s.
    problem = Problem("r - s", {"r": "Normal(10, 3)", "s": "Normal(2, 2)"}, correlation={"r.s": 0.5})
    (cause,) = check_probability(problem, 0, 0.01321, samples=100_000).causes
    assert cause.code == "unexplained"
    assert "independent inputs" in cause.message
    assert "Normal(2, 4)" in cause.message


def test_a_correct_sample_outside_the_users_tolerance_gets_no_cause():
    assert codes(check_probability(STANDARD, 0.1, "46/100", samples=100, rtol=0.01)) == ["unexplained"]


def test_importance_sampling_needs_the_users_own_tolerance():
    with pytest.raises(InputError, match="importance"):
        check_probability(STANDARD, -5, 2.9e-7, samples=1000)
    assert check_probability(STANDARD, -5, 2.9e-7, rtol=0.05).status == "pass"
    assert check_probability(STANDARD, -5, 2.9e-7, rtol=0.01).status == "fail"


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "value"),
        ({"value": 0.5, "samples": 0}, "samples"),
        ({"value": 0.5, "method": "sorm"}, "form"),
        ({"value": 0.5, "method": "form", "samples": 9}, "either"),
        ({"value": 0.5, "rtol": -1}, "rtol"),
        ({"value": "half"}, "value"),
    ],
)
def test_a_bad_request_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        check_probability(STANDARD, 0, **given)


@pytest.mark.parametrize(
    ("kind", "at", "right"), [("probability", "-2", "0.02275"), ("quantile", "0.1", "-1.2816")]
)
@pytest.mark.libraries
def test_the_commands(kind, at, right, tmp_path):
    line = ["check", kind, "--response", "x", "--input", "x=Normal(0, 1)", "--at", at, "--value"]
    run = CliRunner().invoke
    assert [run(app, [*line, value]).exit_code for value in (right, "0.7", "many")] == [0, 1, 2]
    page = tmp_path / "page.html"
    printed = run(app, [*line, right, "--samples", "4000", "--json", "--html", str(page)]).stdout
    assert json.loads(printed)["facts"]["false-alarm rate"] == 1e-6
    assert "detectable bias" in page.read_text()
