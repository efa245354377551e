"""Which methods a study runs and when it stops, with each run replaced by a chosen outcome."""

from types import SimpleNamespace

import pytest

import uqverify as uq
from uqverify.arithmetic.value import Value
from uqverify.checks import assessment, study
from uqverify.checks.alternatives import grid_words, nodes_words, smaller_grids, with_laws
from uqverify.checks.assessment import Truth
from uqverify.errors import LimitError
from uqverify.runs.failures import HaltError, RunError

NORMAL, UNIFORM = "Normal(0, 1)", "Uniform(0, 1)"
LINE, FLAT = uq.Problem("x", {"x": NORMAL}), uq.Problem("x", {"x": UNIFORM})
MODEL = uq.Problem(lambda x: x, {"x": NORMAL})


def estimate(kurtosis=4, cdf=()):
    points = [SimpleNamespace(probability=p) for p in cdf]
    return SimpleNamespace(mean=0, variance=1, std=1, skewness=0, kurtosis=kurtosis, cdf=points)


@pytest.fixture
def course(monkeypatch):
    """The runs give these outcomes in turn, and then a kurtosis of 4 for the true 3."""

    def run(methods, *outcomes, problem=LINE, runs=10**6, truth=None):
        left = iter(outcomes)

        def run_method(*_):
            if isinstance(outcome := next(left, estimate()), Exception):
                raise outcome
            return outcome

        monkeypatch.setattr(study, "run_method", run_method)
        if truth:
            monkeypatch.setattr(Truth, "of", lambda _: truth)
        return uq.compare(problem, runs, methods, progress=False).entries

    return run


def settings(entries):
    return ", ".join(entry.setting for entry in entries)


def truth_of(error=None, cdf=()):
    values = {"mean": "0", "variance": "1", "std": "1", "skewness": "0", "kurtosis": "3"}
    values = {name: Value("estimated", text, error=error) for name, text in values.items()}
    return Truth(SimpleNamespace(values=values, conditional=None), cdf)


@pytest.mark.parametrize(
    ("method", "problem", "expected"),
    [
        ("collocation", LINE, "2 nodes, 3 nodes, 5 nodes, 7 nodes, 9 nodes"),
        ("udr", LINE, "3 nodes, 5 nodes, 9 nodes"),
        ("sparse", LINE, "level 1, level 2, level 4, level 6, level 8"),
        ("pce", LINE, "order 1, order 2, order 4, order 6"),
        ("pce", FLAT, "order 1, order 2, order 4, order 6, order 2 He, order 4 He, order 6 He"),
        ("search", LINE, ""),
    ],
)
def test_a_method_that_never_converges_is_run_at_every_size(course, method, problem, expected):
    entries = course(method, problem=problem, truth=truth_of())
    assert (settings(entries), all(entry.estimate for entry in entries)) == (expected, True)


def test_a_step_s_label_and_cost_agree_with_its_options():
    steps = list(study.LADDERS["pce-sampling"](LINE))
    assert steps == [("order 2", {"samples": 10**k, "order": 2}, 10**k) for k in (2, 3, 4, 5, 6)]
    assert list(study.LADDERS["mc"](LINE))[1] == ("seed 0", {"samples": 1000}, 1000)
    assert list(study.LADDERS["form"](LINE)) == [("", {}, 0)]
    cube = uq.Problem("a", dict.fromkeys("abc", NORMAL))
    assert [runs for *_, runs in study.LADDERS["pce"](cube)] == [2**3, 3**3, 5**3, 7**3]


def test_a_regression_stops_before_its_basis_is_vast():
    # In 7 inputs, total degree 4 has 330 terms and degree 6 has 1,716.
    problem = uq.Problem("a", dict.fromkeys("abcdefg", NORMAL))
    assert [options["order"] for _, options, _ in study.LADDERS["srs"](problem)] == [1, 2, 4]


@pytest.mark.parametrize(
    ("kurtosis", "doubt", "steps"),
    [
        (3 + 1e-13, None, 1),
        (3 - 1e-10, None, 5),
        (3.25, "0.25", 1),
        (3.5, "0.25", 5),
        (float("nan"), None, 5),
    ],
)
def test_a_method_has_converged_once_every_error_is_rounding_or_the_truth_s_own(
    course, kurtosis, doubt, steps
):
    assert len(course("ffni", estimate(kurtosis), truth=truth_of(doubt))) == steps


def test_each_kind_of_polynomials_converges_by_itself(course):
    entries = course("pce", estimate(3), estimate(), estimate(3), problem=FLAT, truth=truth_of())
    assert settings(entries) == "order 1, order 2 He, order 4 He"


def test_a_size_past_the_budget_leaves_the_other_polynomials_their_turn(course):
    entries = course("pce", problem=FLAT, runs=3, truth=truth_of())
    assert settings(entries) == "order 1, order 2, order 2 He"


@pytest.mark.parametrize(("runs", "first", "expected"), [(3, estimate(), [1, 2, 4]), (99, estimate(3), [1])])
def test_no_sparse_grid_is_built_after_the_last_that_is_needed(course, monkeypatch, runs, first, expected):
    built = []
    monkeypatch.setattr(study, "sparse_grid", lambda _, s: built.append(s.level) or range(s.level + 1))
    course("sparse", first, runs=runs)
    assert built == expected


def test_the_worst_error_over_the_levels_is_given_only_if_each_has_one(course):
    truth = truth_of(cdf=(Value("estimated", "0.25"), Value("estimated", "0.75")))
    first, second, *_ = course(
        "ffni", estimate(cdf=[0.375, 0.5]), estimate(cdf=[0.5, float("nan")]), truth=truth
    )
    assert (first.cdf_error.absolute, second.cdf_error) == (-0.25, None)


@pytest.mark.parametrize(
    ("outcomes", "reasons"),
    [
        ([estimate(), LimitError("big")], [None]),
        ([LimitError("big")], ["big"]),
        ([estimate(), uq.InputError("bad")], [None, "bad"]),
        ([estimate(), RunError("crashed")], [None, "crashed"]),
        ([RunError("crashed")], ["crashed"]),
    ],
)
def test_a_refusal_ends_its_method_and_a_limit_is_mentioned_only_if_nothing_ran(course, outcomes, reasons):
    assert [entry.reason for entry in course("ffni", *outcomes)] == reasons


def test_a_model_that_never_ran_is_an_error_and_so_is_a_halt(course):
    with pytest.raises(RunError, match="crashed"):
        course("ffni", RunError("crashed"), problem=MODEL)
    with pytest.raises(HaltError):
        course("ffni", estimate(), HaltError("gone"))
    failure = RunError("crashed")
    first, second = course("ffni", estimate(), failure, problem=MODEL)
    assert (first.errors, second.failure) == ({}, failure)
    assert (second, "RunError" in repr(second)) == (
        study.Entry("ffni", "3 nodes", None, {}, None, "crashed"),
        False,
    )


def test_form_is_run_only_if_there_are_levels(course):
    def methods(problem):
        return {entry.method for entry in course(None, problem=problem, runs=1, truth=truth_of())}

    assert methods(LINE.but(levels=(1.0,))) ^ methods(LINE) == {"form"}
    assert "form" not in methods(LINE)


def test_what_cannot_be_studied_is_refused(course):
    with pytest.raises(uq.InputError, match="method to compare"):
        course("pearson")
    with pytest.raises(uq.InputError, match="compare"):
        course("ffni", problem=uq.Problem("x", {"x": "Normal(mu, 1)"}))


def test_the_moments_are_kept_when_the_cdf_cannot_be_had(monkeypatch):
    def refuse(_):
        raise uq.InputError("too hard")

    monkeypatch.setattr(assessment, "exact_cdf", refuse)
    truth = Truth.of(LINE)
    assert (float(truth.targets["variance"]), truth.reason) == (1, "too hard")


def test_a_conditional_statistic_stands_in_only_for_one_that_is_undefined():
    one, two, none = Value("estimated", "1"), Value("estimated", "2"), Value.undefined("")
    conditional = SimpleNamespace(values={"mean": two, "variance": two})
    moments = SimpleNamespace(values={"mean": one, "variance": none, "std": none}, conditional=conditional)
    assert Truth(moments).targets == {"mean": one, "variance": two, "std": none}


def test_a_small_std_is_still_the_scale_of_a_zero_mean():
    errors = Truth.of(uq.Problem("x", {"x": "Normal(0, 0.25)"})).errors(
        SimpleNamespace(**vars(estimate()) | {"mean": 1})
    )
    assert errors["mean"].relative == 4


def test_a_grid_in_words():
    assert [grid_words(grid) for grid in ([3], [3, 3], [3, 2])] == ["3-node", "3-node", "3 x 2-node"]
    assert [nodes_words(grid) for grid in ([3], [3, 3], [3, 2])] == ["3", "3", "3 x 2"]


def test_smaller_grids_stay_few_and_small():
    def options(inputs, enough):
        problem = uq.Problem("0", {f"x{i}": law for i, law in enumerate(inputs)})
        return [found for _, found in smaller_grids(problem, enough)]

    def count(found, key):
        return sum(key in one for one in found)

    assert [count(options([NORMAL] * 2, enough), "nodes") for enough in ([20, 15], [20, 16])] == [305, 20]
    # In 8 inputs, 5 nodes make 390,625 points, and level 5 has 1,287 tensor grids.
    wide = options([NORMAL] * 8, [5] * 8)
    assert (count(wide, "nodes"), max(one.get("level", 0) for one in wide)) == (4, 4)
    for inputs in ([UNIFORM, NORMAL], [UNIFORM, "Binomial(3, 0.5)"]):
        assert {one.get("family") for one in options(inputs, [1, 1])} == {None, "gauss"}
    # Three values are their own rule at any level, so the other input sets the last level.
    mixed = options([NORMAL, "Binomial(2, 0.5)"], [1, 1])
    assert max(one["level"] for one in mixed if one.get("growth") == "exponential") == 4


def test_the_same_response_of_other_inputs():
    problem = uq.Problem("a*b", dict.fromkeys("ab", NORMAL), correlation={"a.b": 0.5})
    others = [
        with_laws(problem),
        with_laws(problem, correlated=False),
        with_laws(problem, ["Normal(0, 4)", NORMAL]),
    ]
    assert [float(uq.exact_moments(other).mean) for other in others] == [0.5, 0, 2]
