"""The methods, grids and settings that `verify` chooses, with no propagator run."""

from types import SimpleNamespace

import pytest

import uqverify as uq
from uqverify.checks import verification
from uqverify.checks.core.verdict import Check
from uqverify.checks.methods import METHOD_TESTS
from uqverify.checks.methods.base import Sizes
from uqverify.checks.reference import PolynomialReference
from uqverify.errors import MissingMomentsError
from uqverify.exact.plan import NodeCount, Plan
from uqverify.exact.polynomial import as_polynomial

NORMAL = "Normal(0, 1)"
ON_NODES = ["ffni", "collocation", "pce", "pce-rule", "udr"]
ON_LEVELS = ["sparse", "sparse-collocation", "pce-sparse"]


def problem_of(response, axes=1, law=NORMAL):
    return uq.Problem(response, {f"x{i}": law for i in range(axes)})


@pytest.fixture
def chosen(monkeypatch):
    """The result, and what each method's trial was asked for. No truth is worked out."""

    def run(problem, statuses=("pass",), **options):
        asked = {}

        def planned(_, method, sizes):
            asked[method] = sizes
            checks = [
                Check(name="", status=status, reason=f"reason {n}") for n, status in enumerate(statuses)
            ]
            return [SimpleNamespace(checks=lambda: checks)]

        monkeypatch.setattr(
            verification, "METHOD_TESTS", dict.fromkeys(METHOD_TESTS, SimpleNamespace(planned=planned))
        )
        for kind in ("Reference", "PolynomialReference"):
            monkeypatch.setattr(verification, kind, lambda _: SimpleNamespace(truth=None))
        return uq.verify(problem, **options), asked

    return run


@pytest.mark.parametrize(
    ("options", "methods"),
    [
        ({}, list(METHOD_TESTS)),
        ({"nodes": 2}, ON_NODES),
        ({"level": 0}, ON_LEVELS),
        ({"nodes": 1, "level": 1}, ON_NODES + ON_LEVELS),
        ({"nodes": 2, "methods": "mc"}, ["mc"]),
        ({"methods": ["lhs", "udr", "lhs"]}, ["lhs", "udr"]),
    ],
)
def test_a_size_chooses_the_methods_that_have_it(chosen, options, methods):
    result, asked = chosen(problem_of("sin(x0)"), **options)
    assert (list(asked), len(result.checks)) == (methods, len(methods))
    assert {sizes.level for sizes in asked.values()} == {options.get("level")}


def test_a_polynomial_is_tried_on_each_statistic_s_grids_or_on_the_one_asked_for(chosen):
    result, asked = chosen(problem_of("x0^2"), methods="ffni")
    # The n-th power of x^2 needs n + 1 nodes.
    assert result.grids == {
        name: ((n + 1,), (n,)) for n, name in enumerate(["mean", "variance", "skewness", "kurtosis"], 1)
    }
    assert asked["ffni"].grids == ((2,), (1,), (3,), (4,), (5,))
    result, asked = chosen(problem_of("x0", law="Binomial(2, 0.5)"), nodes=7)
    assert (set(result.grids.values()), asked["udr"].grids) == ({((3,),)}, ((3,),))


@pytest.mark.parametrize(("axes", "counts"), [(4, [5, 3, 2]), (5, [3, 2]), (8, [2]), (12, [2])])
def test_any_other_response_is_tried_on_small_grids(chosen, axes, counts):
    result, asked = chosen(problem_of("sin(x0)", axes), methods="ffni")
    assert (asked["ffni"].grids, result.plans) == (tuple((count,) * axes for count in counts), {})
    assert chosen(problem_of("sin(x0)", axes), nodes=4)[1]["ffni"].grids == ((4,) * axes,)


def plan_of(bound, least, unlucky=None):
    bound, least, unlucky = (grid and NodeCount(dict(enumerate(grid))) for grid in (bound, least, unlucky))
    return Plan(1, {}, None, bound, least, fails_above=unlucky)


@pytest.mark.parametrize(
    ("plan", "grids"),
    [
        (plan_of(None, (1,)), []),
        (plan_of((1,), None), []),
        (plan_of((5, 3), (2, 1), (3, 1)), [(5, 3), (2, 1), (1, 1), (3, 1)]),
        # Three axes are enough to lose a node on.
        (plan_of((2, 2, 2, 2), (2, 2, 2, 2)), [(2, 2, 2, 2), (1, 2, 2, 2), (2, 1, 2, 2), (2, 2, 1, 2)]),
        # One grid is within the limit of 2,000,000 points.
        (plan_of((3000, 1000), (2001, 1000)), [(3000, 1000), (2001, 1000), (2000, 1000), (2001, 999)]),
        (plan_of((100, 30, 9, 900), (100, 30, 9, 900)), [(100, 30, 9, 900), (100, 30, 1, 1)]),
        (plan_of((9,) * 50, (9,) * 50), [(9,) * 50, (9, 9, 9) + (1,) * 47]),
    ],
)
def test_the_grids_around_a_plan(chosen, monkeypatch, plan, grids):
    monkeypatch.setattr(verification, "plan_nodes", lambda *_: plan)
    assert list(chosen(problem_of("x0"), methods="ffni")[0].grids["mean"]) == grids


def test_a_very_wide_problem_s_grid_is_not_cut_down(chosen, monkeypatch):
    monkeypatch.setattr(verification, "plan_nodes", lambda *_: plan_of((9,) * 51, (9,) * 51))
    assert min(map(min, chosen(problem_of("x0"), methods="ffni")[0].grids["mean"])) == 8


def test_a_law_that_runs_out_of_moments_leaves_no_plan(chosen, monkeypatch):
    def refuse(*_):
        raise MissingMomentsError("too few")

    monkeypatch.setattr(verification, "plan_nodes", refuse)
    result, asked = chosen(problem_of("x0^3"), methods="ffni")
    assert result.plans["variance"] == Plan(2, {"x0": 3}, None, reason="There is no plan: too few")
    assert asked["ffni"].grids == ((5,), (3,), (2,))


def test_a_model_that_stands_in_for_the_formula_is_not_run(chosen):
    assert chosen(problem_of("sin(x0)").but(function=abs))[0].problem.function is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"methods": "form"}, "form has no predicted value"),
        ({"nodes": 0}, "at least 1"),
        ({"level": -1}, "at least 0"),
        ({"statuses": ["skipped", "skipped"]}, "nothing could be checked: reason 0"),
        ({"statuses": []}, "nothing could be checked: these methods"),
    ],
)
def test_refusals(chosen, options, words):
    with pytest.raises(uq.InputError, match=words):
        chosen(problem_of("sin(x0)"), **options)


def test_one_check_is_enough_and_symbols_are_refused(chosen):
    assert chosen(problem_of("sin(x0)"), ["skipped", "pass"])[0].status == "pass"
    with pytest.raises(uq.InputError, match="verify"):
        chosen(problem_of("sin(x0)", law="Normal(mu, 1)"))


def planned(method, response, axes=1, grids=()):
    problem = problem_of(response, axes)
    if polynomial := as_polynomial(problem):
        reference = PolynomialReference(polynomial)
    else:
        reference = SimpleNamespace(problem=problem)
    return list(METHOD_TESTS[method].planned(reference, method, Sizes(grids)))


@pytest.mark.parametrize(
    ("counts", "tried"), [([2], "2"), ([1, 3, 2], "321"), ([1, 2, 3, 4], "42"), (range(1, 8), "741")]
)
def test_dimension_reduction_is_tried_on_a_few_grids_from_the_largest(counts, tried):
    trials = planned("udr", "x0", grids=[(count,) for count in counts])
    assert "".join(trial.setting for trial in trials) == tried
    assert all(trial.scheme.reduced for trial in trials)


@pytest.mark.parametrize(
    ("method", "response", "order", "results"),
    [
        ("ffni", "x0^2", None, "kurtosis"),
        ("collocation", "x0^2", None, "interpolant"),
        ("pce", "x0^2", (2,), "coefficients"),
        ("pce-rule", "x0^2", (2,), "kurtosis"),
        ("collocation", "sin(x0)", None, "kurtosis"),
        ("pce", "sin(x0)", (4,), "variance"),
        ("pce-rule", "sin(x0)", (4,), "kurtosis"),
    ],
)
def test_an_expansion_has_a_polynomial_s_degree_or_else_interpolates(method, response, order, results):
    (trial,) = planned(method, response, grids=[(5,)])
    assert (trial.options.get("order"), trial.results[-1]) == (order, results)
    assert trial.scheme.analytic == (method == "pce")


def test_a_regression_is_tried_on_a_polynomial_whose_basis_is_not_too_large():
    (trial,) = planned("srs", "x0^2*x1", 2)
    assert (trial.options["order"], trial.results[-1], trial.scheme.analytic) == (3, "coefficients", True)
    # Total degree 2 has 496 terms in 30 inputs, and 528 in 31.
    assert [len(planned("srs", *case)) for case in (("x0^2", 30), ("x0^2", 31), ("sin(x0)",))] == [1, 0, 0]


def test_a_sampled_projection_is_judged_by_its_mean_and_a_wide_sample_keeps_1000_points():
    (trial,) = planned("pce-sampling", "sin(x0)")
    assert (trial.options["order"], trial.results) == (1, ["mean"])
    wide = SimpleNamespace(problem=SimpleNamespace(axes=range(1001)))
    (trial,) = METHOD_TESTS["mc"].planned(wide, "mc", Sizes(()))
    assert trial.options["samples"] == 1000


@pytest.mark.parametrize(
    ("response", "axes", "settings"),
    [
        ("sin(x0)", 1, "3, 2"),
        # Levels 2 and 3 have 28 and 84 tensor grids in 6 inputs, and 36 and 120 in 7.
        ("sin(x0)", 6, "3, 2"),
        ("sin(x0)", 7, "2, 1"),
        # Level 1 has 25 in 24 inputs, which makes 600 entries.
        ("sin(x0)", 24, "1, 0"),
        ("sin(x0)", 25, "0"),
        ("5", 1, "0"),
    ],
)
def test_sparse_levels_fall_as_the_inputs_grow(response, axes, settings):
    trials = planned("sparse-collocation", response, axes)
    assert ", ".join(trial.setting.removeprefix("level ") for trial in trials) == settings


def test_the_input_with_the_most_nodes_and_the_least_bounds_sets_the_sparse_grids():
    def settings(response, second):
        problem = uq.Problem(response, {"a": NORMAL, "b": second})
        trials = METHOD_TESTS["sparse"].planned(
            PolynomialReference(as_polynomial(problem)), "sparse", Sizes(())
        )
        return [trial.setting for trial in trials]

    assert settings("a^9", "Binomial(1, 0.5)") == ["level 16", "level 8", "level 3 exp", "level 2 exp"]
    assert not any("CC" in setting for setting in settings("a", "Uniform(0, 1)"))
