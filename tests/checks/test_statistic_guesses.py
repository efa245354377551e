"""The figures that each source of guesses offers, worked by hand."""

import math

import pytest

import uqverify as uq
from uqverify.checks.quantities.moments import causes
from uqverify.checks.quantities.moments.causes import Guess, Suspect

NORMAL = uq.Normal(0, 1)
RIGHT = {"mean": 3.0, "variance": 4.0, "std": 2.0, "skewness": -0.5, "kurtosis": 7.0}


def problem(response, *laws, **options):
    return uq.Problem(response, dict(zip("xyzw", laws or [NORMAL], strict=False)), **options)


def offered(source, given, name, nodes=None, code=None):
    """The messages of the guesses, with what each makes of one statistic."""
    guesses = source(Suspect(given, nodes, {}, RIGHT, {}, (name,)))
    return [(g.code, g.message, round(g.figures[name], 9)) for g in guesses if code in (None, g.code)]


def values(found):
    return [value for *_, value in found]


def test_conventions():
    found = {g.message: g.figures for g in causes._conventions(Suspect(None, None, {}, RIGHT, {}, ()))}
    changes = [dict(figures.items() - RIGHT.items()) for figures in found.values()]
    assert changes == [{"kurtosis": 4}, {"std": 4}, {"variance": 2}, {"skewness": 0.5}]
    assert len(list(causes._conventions(Suspect(None, None, {}, RIGHT | {"skewness": 0}, {}, ())))) == 3


def test_every_grid_up_to_one_that_serves_the_highest_wrong_order():
    # x^3 has the variances 0, 1, 9 and 15 on one to four nodes.
    guesses = causes._grids(Suspect(problem("x^3"), None, {}, RIGHT, {}, ("mean", "variance")))
    assert [(g.code, round(g.figures["variance"], 9)) for g in guesses] == [
        ("under-integration", variance) for variance in (0, 1, 9, 15)
    ]


def test_a_named_grid_may_have_been_passed():
    found = offered(causes._grids, problem("x^3"), "variance", (2,))
    assert [(code, value) for code, _, value in found] == [
        ("node-count", 15),
        ("under-integration", 0),
        ("node-count", 1),
    ]


def test_only_a_grid_with_as_many_nodes_on_every_axis_has_more(monkeypatch):
    grids = [("a", {"nodes": (3, 1)}), ("b", {"nodes": (3, 3)}), ("c", {"level": 1})]
    monkeypatch.setattr(causes, "smaller_grids", lambda *_: grids)
    found = offered(causes._grids, problem("x", NORMAL, NORMAL), "mean", (1, 2))
    assert [code for code, *_ in found] == [
        "node-count",
        "under-integration",
        "node-count",
        "under-integration",
    ]


def test_the_shape_may_be_that_of_an_aliased_expansion_on_equal_counts(monkeypatch):
    # Three nodes find x^2 itself, whose skewness is sqrt(8). Their own sum gives 1/sqrt(2).
    grids = [("a", {"nodes": (3, 3)}), ("b", {"nodes": (3, 2)})]
    monkeypatch.setattr(causes, "smaller_grids", lambda *_: grids)
    found = offered(causes._grids, problem("x^2", NORMAL, NORMAL), "skewness")
    assert [code for code, *_ in found[:4]] == ["under-integration", "aliasing", *["under-integration"] * 2]
    assert values(found[:3]) == pytest.approx([0.5**0.5, 8**0.5, 0.5**0.5])


def test_dimension_reduction_misses_the_interaction(monkeypatch):
    monkeypatch.setattr(causes, "smaller_grids", lambda *_: [])
    found = offered(causes._grids, problem("x^2 + x*y", NORMAL, NORMAL), "variance")
    assert [(message[20:30], value) for _, message, value in found] == [("2-node UDR", 0), ("3-node UDR", 2)]


def test_truncated_expansions_and_plain_squares():
    # 5 + x + 2 x y + 3 He_3(x): the total orders keep 1 and 1 + 4, and the tensor orders 1 + 4.
    given = problem("5 + x + 2*x*y + 3*(x^3 - 3*x)", NORMAL, NORMAL)
    found = offered(causes._expansions, given, "variance")
    assert [(code, value) for code, _, value in found[:6]] == [
        *(("truncation", variance) for variance in (1, 5, 5, 5)),
        ("basis-scaling", 1 + 4 + 9),
        ("basis-scaling", 1 + 4 + 54),
    ]
    last = list(causes._expansions(Suspect(given, None, {}, RIGHT, {}, ("std",))))[4]
    assert last.figures == pytest.approx({"mean": 5, "variance": 14, "std": 14**0.5})


@pytest.mark.parametrize(("most", "truncations"), [(1, []), (2, [9, 9]), (3, [9] * 4), (6, [9] * 4)])
def test_expansions_stop_at_the_most_terms(monkeypatch, most, truncations):
    monkeypatch.setattr(causes, "_MOST_TERMS", most)
    assert values(offered(causes._expansions, problem("x^3"), "variance", code="truncation")) == truncations


def test_no_expansion_explains_a_mean_or_a_constant():
    assert offered(causes._expansions, problem("x^3"), "mean") == []
    assert offered(causes._expansions, problem("2"), "variance") == []


@pytest.mark.parametrize(
    ("law", "masses"),
    [
        (uq.Uniform(0, 0.5), {2, 0.5}),
        (uq.Poisson(1), set()),
        (uq.Uniform(0, "1e-200"), {2}),
        (uq.Uniform(0, "1e200"), {2}),
    ],
)
def test_weights_may_have_a_textbook_s_sum(monkeypatch, law, masses):
    monkeypatch.setattr(causes, "misreadings", lambda _: [])
    found = offered(causes._other_problems, problem("x", law), "mean")
    assert set(values(found)) == {3 * mass for mass in masses}


def test_the_physicists_weights_sum_to_the_root_of_pi_on_each_normal_axis():
    found = offered(causes._other_problems, problem("x^2", NORMAL, uq.Poisson(1), NORMAL), "mean", (2, 1, 1))
    first = [value for code, _, value in found if code == "physicists-hermite"][:4]
    assert first == pytest.approx([0.5, *[math.pi / 2] * 3])


def test_a_misread_law_gives_its_own_figures_once():
    found = offered(causes._other_problems, problem("x", uq.Triangular(0, 1, 5)), "mean")
    assert [(code, value) for code, _, value in found] == [("mirrored", 3)]


@pytest.mark.parametrize(
    ("rates", "means"), [((1, 2), [2]), ((1, 2, 3), [3]), ((1, 2, 1), []), ((1, 2, 3, 4), [])]
)
def test_a_few_laws_may_be_in_the_opposite_order(rates, means):
    assert values(offered(causes._other_problems, problem("x", *map(uq.Poisson, rates)), "mean")) == means


def test_the_correlation_may_be_ignored():
    given = problem("x*y", NORMAL, NORMAL, correlation={"x.y": 0.5})
    guess = next(causes._other_problems(Suspect(given, None, {}, RIGHT, {}, ("mean",))))
    assert (guess.code, guess.figures["mean"]) == ("ignored-correlation", 0)


def test_a_guess_is_never_streamed_over_a_grid_past_the_limit(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_POINTS", "3")
    given = problem("x", NORMAL, NORMAL)
    with pytest.raises(uq.InputError, match="points in the grid"):
        Suspect(given, (2, 2), {}, RIGHT, {}, ()).of(given)


def diagnosis(monkeypatch, *sources, right=RIGHT, room=0.125, **observed):
    def source(guesses):
        return lambda _: (Guess(code, "{name}: {need}", figures) for code, figures in guesses.items())

    monkeypatch.setattr(causes, "GUESSES", [*map(source, sources)])
    suspect = Suspect(problem("x^3"), None, observed, right, dict.fromkeys(observed, room), tuple(observed))
    return causes.diagnose(suspect)


def codes(found):
    return {name: [cause.code for cause in listed] for name, listed in found.items()}


def test_the_first_guess_that_explains_all_is_taken(monkeypatch):
    found = diagnosis(monkeypatch, {"a": {"mean": 9}, "b": {"mean": 9}}, {"c": {"mean": 9}}, mean=9)
    assert [(cause.code, cause.message) for cause in found["mean"]] == [("a", "mean: you need 1")]


def test_a_guess_may_be_off_by_the_whole_room(monkeypatch):
    assert codes(diagnosis(monkeypatch, {"a": {"mean": 0.125}}, mean=0)) == {"mean": ["a"]}


@pytest.mark.parametrize(
    ("code", "guess", "observed", "expected"),
    [
        ("a", 5.5, {"kurtosis": 2.5}, ["a", "excess-kurtosis"]),
        ("a", 5.75, {"kurtosis": 2.75}, ["a", "excess-kurtosis"]),
        # A round number alone is too little evidence for two slips, but enough for one.
        ("a", 5.125, {"kurtosis": 2.125}, []),
        ("a", 2, {"kurtosis": 2}, ["a"]),
        ("a", 5, {"kurtosis": 2, "mean": 9}, ["a", "excess-kurtosis"]),
        # The true kurtosis less 3 needs no second slip.
        ("a", 7, {"kurtosis": 4, "mean": 9}, []),
        ("variance-as-std", 5.5, {"kurtosis": 2.5}, []),
    ],
)
def test_a_second_slip_may_have_taken_three_off_the_kurtosis(monkeypatch, code, guess, observed, expected):
    assert codes(diagnosis(monkeypatch, {code: {"kurtosis": guess}}, **observed))["kurtosis"] == expected


def test_cancellation_says_how_far_the_mean_is_and_needs_a_right_mean(monkeypatch):
    right = RIGHT | {"mean": -2e6}
    (cause,) = diagnosis(monkeypatch, right=right, variance=4.001)["variance"]
    assert "The mean is 1,000,000 stds from zero" in cause.message
    assert codes(diagnosis(monkeypatch, right=right, variance=4.001, mean=1)) == {"variance": [], "mean": []}


@pytest.mark.parametrize("observed", [{"mean": math.nan}, {"variance": math.inf}])
def test_cancellation_makes_neither_an_infinity_nor_a_mean_that_is_nan(monkeypatch, observed):
    found = diagnosis(monkeypatch, right=RIGHT | {"mean": 1e20}, **observed)
    assert [*codes(found).values()] == [["non-finite"]]


def test_the_nodes_needed_are_those_of_the_plan():
    assert causes.nodes_needed(problem("x^3"), "variance") == "you need 4"
    assert causes.nodes_needed(problem("exp(x)"), "mean") == "use more nodes"
