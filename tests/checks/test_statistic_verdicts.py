"""How `check_moments` grades a number, and what it says where no slip explains it."""

import math
from fractions import Fraction

import pytest

import uqverify as uq
from uqverify.checks.core.allowances import foreign
from uqverify.checks.quantities.moments import causes

NORMAL = uq.Normal(0, 1)


@pytest.fixture(autouse=True)
def _no_guesses(monkeypatch):
    monkeypatch.setattr(causes, "GUESSES", ())


def one(response, law=NORMAL):
    return uq.Problem(response, {"x": law})


def rounding(monkeypatch, **allowances):
    """Sets the allowances for rounding, and returns the grids for which they are asked."""
    grids, none = [], dict.fromkeys(["mean", "variance", "skewness", "kurtosis"], 0.0)
    monkeypatch.setattr(
        foreign, "statistic_allowances", lambda _, grid: grids.append(grid) or none | allowances
    )
    return grids


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (one("x"), {}, "give at least one"),
        (one("x"), {"std": "wide"}, "std: expected a real number"),
        (one("x"), {"mean": 0, "nodes": 0}, "at least 1"),
        (one("x", "Normal(mu, 1)"), {"mean": 0}, "a check needs numbers"),
        (one("2"), {"skewness": 0}, "nothing could be checked: it is undefined: the variance is zero"),
        (one("1/x", "Uniform(0, 1)"), {"mean": math.inf}, "nothing could be checked: .* pole"),
    ],
)
def test_what_cannot_be_checked_is_refused(problem, options, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_moments(problem, **options)


def test_the_model_is_not_run():
    assert uq.check_moments(uq.Problem("x", {"x": NORMAL}, model=abs), mean=0).problem.function is None


def test_rounding_is_that_of_the_grid_named_or_of_one_that_serves_the_highest_order(monkeypatch):
    grids = rounding(monkeypatch)
    for options in ({"mean": 0}, {"mean": 0, "kurtosis": 3}, {"mean": 0, "nodes": 7}):
        uq.check_moments(one("x^3"), **options)
    assert [tuple(grid) for grid in grids] == [(2,), (7,), (7,)]


@pytest.mark.parametrize(
    ("std", "name", "number", "allowance"),
    [
        (3, "mean", "0.25000", 0.01 + 5e-6),
        (3, "variance", Fraction(9), 7),
        # The variance may be 9 + 7.
        (3, "std", Fraction(3), 1),
        # A bare zero holds four digits of the statistic's unit, and one that is written out holds its own.
        (3, "mean", 0, 0.01 + 1.5e-4),
        (3, "mean", "0.0000000", 0.01 + 5e-8),
        (3, "mean", Fraction(0), 0.01),
        (0.5, "mean", 0, 0.01 + 0.25e-4),
        (3, "skewness", 0, 5e-5),
        (3, "kurtosis", 0, 5e-5),
        (3, "variance", 0, 7),
        (3, "std", 0, 1),
    ],
)
def test_an_allowance_adds_the_rounding_and_the_digits_shown(monkeypatch, std, name, number, allowance):
    rounding(monkeypatch, mean=0.01, variance=7)
    (check,) = uq.check_moments(one("x", uq.Normal(0, std)), **{name: number}).checks
    assert check.allowance == pytest.approx(allowance, rel=1e-9)


def test_a_constant_s_mean_of_zero_has_no_unit(monkeypatch):
    rounding(monkeypatch)
    assert uq.check_moments(one("1e-9"), mean=0).status == "fail"


def test_an_estimate_s_own_error_is_allowed(monkeypatch):
    rounding(monkeypatch)
    values = dict.fromkeys(causes.STATISTICS, uq.Value.estimate(2.0, 0.1))
    monkeypatch.setattr("uqverify.checks.assessment.Truth.targets", values)
    verdict = uq.check_moments(one("x"), mean=2.09, variance=2.2)
    assert [check.status for check in verdict.checks] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("response", "allowance", "status"),
    [
        ("x/2", 0.24, "pass"),
        ("x/2", 0.25, "skipped"),
        ("x/2", math.nan, "skipped"),
        ("0", 0.25, "pass"),
        ("0", math.inf, "skipped"),
    ],
)
def test_a_statistic_is_skipped_if_rounding_may_be_as_large(monkeypatch, response, allowance, status):
    rounding(monkeypatch, variance=allowance)
    assert uq.check_moments(one(response), mean=0, variance=0.2).checks[1].status == status


@pytest.mark.parametrize(
    ("mean", "number", "status", "words"),
    [
        ("-1234.5", "-1234.5003", "degraded", "only about 7 digits"),
        ("-1234.5", "-1234.4997", "degraded", "only about 7 digits"),
        ("1/3", "0.33", "degraded", "only about 2 digits"),
        ("0.1251", "0.12", "fail", "No smaller grid"),
        ("0.1249", "0.12", "degraded", "only about 1 digits"),
        ("1/3", "0.32", "fail", "No smaller grid"),
        ("1/3", "0.3", "fail", "No smaller grid"),
        ("1/3", Fraction(33, 100), "fail", "No smaller grid"),
    ],
)
def test_a_number_that_is_right_to_two_digits_or_more_has_only_lost_digits(mean, number, status, words):
    verdict = uq.check_moments(one(f"{mean} + x/100"), mean=number)
    assert (verdict.status, words in verdict.causes[0].message) == (status, True)


@pytest.mark.parametrize(
    ("response", "nodes", "correlation", "status"),
    [
        # The variance of a*b has the degree 4, and that of a the degree 2.
        ("a*b", [3, 3, 1], 0.5, "fail"),
        ("a*b", [3, 2, 3], 0.5, "skipped"),
        ("a*b", 2, 0, "fail"),
        ("a*b", None, 0.5, "fail"),
        ("a", 1, 0.5, "skipped"),
        ("a", 2, 0.5, "fail"),
        ("exp(a)", [3, 3, 1], 0.5, "skipped"),
    ],
)
def test_a_wrong_variance_is_excused_only_where_the_factorisation_matters(
    response, nodes, correlation, status
):
    problem = uq.Problem(response, dict.fromkeys("abc", NORMAL), correlation={"a.b": correlation})
    verdict = uq.check_moments(problem, mean=math.nan, variance=77, nodes=nodes)
    assert verdict.checks[1].status == status


def test_a_grid_that_just_integrates_the_mean_leaves_no_excuse():
    problem = uq.Problem("a^2*b", dict.fromkeys("ab", NORMAL), correlation={"a.b": 0.5})
    assert uq.check_moments(problem, mean=77, nodes=2).status == "fail"


def test_a_note_gives_the_truth_only_where_a_right_number_differs_from_it():
    # Two nodes give x^3 the mean 0, the variance 1 and the kurtosis 1.
    verdict = uq.check_moments(one("x^3 + 5"), mean=5, variance=1, kurtosis=2, nodes=2)
    assert verdict.notes == ("The variance is right for that grid, but the truth is 15: you need 4.",)
    assert uq.check_moments(one("x + 1/3"), mean=0.3333, nodes=2).notes == ()
    assert uq.check_moments(one("x"), mean=0).notes == ()


def test_conditional_figures_are_said_to_be_so():
    problem = one("sqrt(x)", "Normal(100, 1)")
    assert "Strictly there are no moments" in uq.check_moments(problem, mean="10.00").notes[0]
    assert uq.check_moments(problem, mean=10, nodes=1).notes == ()
