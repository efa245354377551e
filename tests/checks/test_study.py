"""The sizes at which `compare` runs each method, when it stops, and the errors that it reports."""

import math

import pytest

import uqverify as uq
from tests.checks.planted import plant, plant_statistics
from uqverify.errors import LimitError
from uqverify.runs.failures import HaltError, RunError

NORMAL, UNIFORM = "Normal(0, 1)", "Uniform(0, 1)"
PAIR = uq.Problem("a*b", {"a": NORMAL, "b": UNIFORM})
LINE, FLAT = uq.Problem("x", {"x": NORMAL}), uq.Problem("x", {"x": UNIFORM})
# A model has no truth, so no method ever converges on it.
MODEL = uq.Problem(lambda x: x, {"x": NORMAL})


def entries(problem, methods, runs=10_000):
    return uq.compare(problem, runs, methods, progress=False).entries


def settings(*arguments):
    return ", ".join(entry.setting for entry in entries(*arguments))


@pytest.mark.parametrize(
    ("response", "expected"),
    [
        ("4*x", {"mean": (1, 0.25), "variance": (-4, -0.25), "skewness": (-0.5, -0.5), "kurtosis": (3, 1)}),
        ("4*x - 2", {"mean": (3, 1.5)}),
        ("x/4", {"mean": (1, 4)}),
        ("0*x", {"mean": (1, 1)}),
    ],
)
def test_an_error_is_relative_to_the_truth_or_where_that_is_zero_to_its_unit(monkeypatch, response, expected):
    plant_statistics(monkeypatch, "ffni", mean=1, variance=12, skewness=-0.5, kurtosis=6)
    errors = entries(uq.Problem(response, {"x": NORMAL}), "ffni", 2)[0].errors
    assert {name: errors[name][:2] for name in expected} == expected


def test_the_worst_error_over_the_levels_is_given():
    (entry,) = entries(uq.Problem("x", {"x": NORMAL}, levels=[-1, 0]), "mc", 100)
    errors = [
        p.probability - true
        for p, true in zip(entry.estimate.cdf, [math.erfc(0.5**0.5) / 2, 0.5], strict=True)
    ]
    assert entry.cdf_error.absolute == pytest.approx(max(errors, key=abs))


def test_a_conditional_statistic_stands_in_for_one_that_is_undefined():
    study = uq.compare(uq.Problem("sqrt(x)", {"x": "Normal(100, 1)"}), 3, "ffni", progress=False)
    assert study.truth.moments.values["mean"].kind == "undefined"
    assert abs(study.entries[-1].errors["mean"].relative) < 1e-9


def test_a_study_stops_at_the_budget_or_once_it_has_converged():
    def runs(method, budget):
        entries = uq.compare(PAIR, budget, method, progress=False).entries
        return [entry.estimate.runs if entry.estimate else entry.reason for entry in entries]

    # The kurtosis is of degree 4 in each input, so three nodes are enough.
    assert [runs("ffni", budget) for budget in (8, 9, 99)] == [[4], [4, 9], [4, 9]]
    assert runs("ffni", 3) == ["its smallest size needs more than 3 runs"]
    assert runs("mc", 1000) == [100, 1000]
    assert runs("sparse", 5) == [5]


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("collocation", "2 nodes, 3 nodes, 5 nodes, 7 nodes, 9 nodes"),
        ("udr", "3 nodes, 5 nodes, 9 nodes"),
        ("sparse", "level 1, level 2, level 4, level 6, level 8"),
        ("pce", "order 1, order 2, order 4, order 6"),
        ("srs", "order 1, order 2, order 4, order 6"),
        ("pce-sampling", "order 2"),
    ],
)
def test_a_method_that_never_converges_is_run_at_every_size(method, expected):
    assert settings(MODEL, method, 100) == expected


def test_each_kind_of_polynomials_converges_by_itself_and_has_the_whole_budget():
    assert settings(FLAT, "pce") == "order 1, order 2 He, order 4 He, order 6 He"
    assert settings(uq.Problem("x^5", {"x": UNIFORM}), "pce", 3) == "order 1, order 2, order 2 He"


@pytest.mark.parametrize(("kurtosis", "sizes"), [(3 + 1e-13, 1), (3 - 1e-10, 5), (math.nan, 5)])
def test_a_method_has_converged_once_every_error_is_rounding(monkeypatch, kurtosis, sizes):
    plant_statistics(monkeypatch, "ffni", kurtosis=kurtosis)
    assert len(entries(LINE, "ffni")) == sizes


def raise_from(monkeypatch, runs, error):
    def faulty(estimate):
        if estimate.runs >= runs:
            raise error
        return estimate

    plant(monkeypatch, "ffni", faulty)


@pytest.mark.parametrize(
    ("runs", "error", "reasons"),
    [
        (3, LimitError("big"), [None]),
        (2, LimitError("big"), ["big"]),
        (3, uq.InputError("bad"), [None, "bad"]),
        (3, RunError("crashed"), [None, "crashed"]),
        (2, RunError("crashed"), ["crashed"]),
    ],
)
def test_a_refusal_ends_its_method_and_a_limit_is_mentioned_only_if_nothing_ran(
    monkeypatch, runs, error, reasons
):
    raise_from(monkeypatch, runs, error)
    assert [entry.reason for entry in entries(LINE, "ffni")] == reasons


@pytest.mark.parametrize(("runs", "error"), [(2, RunError("crashed")), (3, HaltError("gone"))])
def test_a_model_that_never_ran_is_an_error_and_so_is_a_halt(monkeypatch, runs, error):
    raise_from(monkeypatch, runs, error)
    with pytest.raises(type(error)):
        entries(MODEL, "ffni")


def test_form_is_run_only_if_there_are_levels():
    with_levels, without = (
        {entry.method for entry in entries(p, None, 1)} for p in (LINE.at_levels([1]), LINE)
    )
    assert with_levels - without == {"form"}


def test_what_cannot_be_studied_is_refused():
    with pytest.raises(uq.InputError, match="method to compare"):
        entries(LINE, "pearson")
    with pytest.raises(uq.InputError, match="compare"):
        entries(uq.Problem("x", {"x": "Normal(mu, 1)"}), "ffni")
