"""What each known slip gives, worked by hand, and when it is believed."""

import math

import pytest

import uqverify as uq
from uqverify.checks.misreadings import misreadings, textbook_log_masses
from uqverify.checks.quantities.moments import causes
from uqverify.checks.quantities.moments.causes import Guess, Suspect
from uqverify.model.laws import to_law

EPS = 2.0**-52
RIGHT = {"mean": 3.0, "variance": 4.0, "std": 2.0, "skewness": -0.5, "kurtosis": 7.0}
PROBLEM = uq.Problem("x", {"x": "Normal(3, 2)"})


@pytest.mark.parametrize(
    ("law", "others"),
    [
        (
            "Normal(3, 9)",
            "Normal(3, 9/sqrt(2)); Normal(0, 1/sqrt(2)); Normal(0, 1); Normal(3, 81); Normal(3, 3)",
        ),
        ("Normal(0, 1)", "Normal(0, 1/sqrt(2))"),
        ("Uniform(2, 5)", "Uniform(-1, 1); Uniform(0, 1); Uniform(2, 7)"),
        ("Beta(2, 5, 3, 4)", "Beta(5, 2, 3, 4); Beta(2, 5, -1, 1); Beta(2, 5, 0, 1); Beta(3, 6, 3, 4)"),
        ("Triangular(1, 2, 7)", "Triangular(1, 6, 7)"),
        (
            "Gamma(shape=3, scale=4)",
            "Gamma(shape=3, scale=1/4); Gamma(shape=3, scale=1); Gamma(shape=4, scale=4); Gamma(shape=4, scale=3)",
        ),
        ("Lognormal(mean=49, std=1)", "Lognormal(mu=49, sigma=1)"),
        ("Lognormal(mu=-50, sigma=1)", ""),
        ("Lognormal(mean=2, std=5)", "Lognormal(mean=2, std=25); Lognormal(mean=2, std=sqrt(5))"),
        ("Gumbel(loc=2, scale=3)", "Gumbel(loc=3, scale=2)"),
    ],
)
def test_the_laws_that_a_law_is_misread_as(law, others):
    found = {repr(slip.laws[0]) for slip in misreadings([to_law(law)])}
    assert found == {repr(to_law(text)) for text in others.split("; ") if text}


@pytest.mark.parametrize(("axes", "readings"), [(1, 1), (2, 3), (8, 9), (9, 1)])
def test_a_slip_befalls_every_input_or_one_of_a_few(axes, readings):
    assert len(list(misreadings([uq.Triangular(1, 2, 7)] * axes))) == readings


@pytest.mark.parametrize(
    ("laws", "standard", "physical"),
    [
        # The integrals of exp(-x^2/2), x^3 exp(-x), 1 and (1 - x)(1 + x)^2, then of each over the law's own range.
        (["Normal(1, 3)"], math.sqrt(2 * math.pi), 3 * math.sqrt(2 * math.pi)),
        (["Gamma(shape=4, scale=3)"], 6, 6 * 3**4),
        (["Uniform(1, 7)", "Poisson(1)", "Beta(3, 2, 0, 6)"], 2 * 4 / 3, 6 * 6**4 / 12),
    ],
)
def test_what_textbook_weights_sum_to(laws, standard, physical):
    assert [*map(math.exp, textbook_log_masses([*map(to_law, laws)]))] == pytest.approx([standard, physical])


def test_weights_that_do_not_sum_to_one():
    # The values 1 and 5, each with the weight 1/4.
    raw, about_the_wrong_mean, scaled = causes._unnormalised(RIGHT, 0.5)
    assert raw == pytest.approx({"mean": 1.5, "variance": 26 / 4 - 1.5**2, "std": 4.25**0.5})
    assert about_the_wrong_mean["variance"] == pytest.approx((0.5**2 + 3.5**2) / 4)
    assert scaled["variance"] == 2
    assert math.isnan(next(causes._unnormalised(RIGHT, 2))["std"])


def diagnosis(monkeypatch, guesses, whole=False, right=RIGHT, **observed):
    sources = [lambda _: (Guess(code, "", figures) for code, figures in guesses.items())]
    monkeypatch.setattr(causes, "GUESSES", [causes._conventions, *sources])
    wrong = tuple(name for name in observed if observed[name] != right[name])
    suspect = Suspect(PROBLEM, None, observed, right, dict.fromkeys(observed, 1e-9), wrong)
    return {name: [cause.code for cause in found] for name, found in causes.diagnose(suspect, whole).items()}


@pytest.mark.parametrize(
    ("observed", "guesses", "expected"),
    [
        ({"kurtosis": 4}, {}, {"kurtosis": ["excess-kurtosis"]}),
        ({"kurtosis": 1}, {}, {"kurtosis": []}),
        ({"skewness": 0.5}, {}, {"skewness": ["mirrored"]}),
        ({"kurtosis": 2.5}, {"a": {"kurtosis": 5.5}}, {"kurtosis": ["a", "excess-kurtosis"]}),
        (
            {"mean": 9, "kurtosis": 4},
            {"a": RIGHT | {"mean": 9}},
            {"mean": ["a"], "kurtosis": ["excess-kurtosis"]},
        ),
        ({"mean": 9, "std": 2}, {"a": {"mean": 9, "std": 1}, "b": {"mean": 9}}, {"mean": ["b"]}),
        (
            {"mean": 9, "std": 1},
            {"a": {"mean": 9}, "b": {"mean": 9, "std": 1}},
            {"mean": ["b"], "std": ["b"]},
        ),
        ({"mean": 9, "std": 1}, {"a": {"mean": 9}, "b": {"mean": 9}}, {"mean": ["a"], "std": []}),
        ({"mean": -1e6}, {"a": {"mean": -1e6 + 2e-6}, "b": {"mean": -1e6 + 0.9e-6}}, {"mean": ["b"]}),
        ({"mean": math.inf}, {}, {"mean": ["non-finite"]}),
    ],
)
def test_a_guess_must_give_what_was_seen_and_contradict_nothing(monkeypatch, observed, guesses, expected):
    assert diagnosis(monkeypatch, guesses, **observed) == expected


def test_a_part_is_no_explanation_of_the_whole(monkeypatch):
    assert diagnosis(monkeypatch, {"a": {"mean": 9}}, True, mean=9, std=1) == {"mean": [], "std": []}


@pytest.mark.parametrize(
    ("name", "order", "unit", "mean"), [("variance", 2, 4, -1e6), ("kurtosis", 4, 1, -1e3)]
)
def test_cancellation_is_named_for_errors_of_its_size(monkeypatch, name, order, unit, mean):
    # With a std of 2, raw moments lose eps |mean|^order.
    lost, right = unit * EPS * abs(mean) ** order, RIGHT | {"mean": mean}
    found = [
        diagnosis(monkeypatch, {}, right=right, **{name: RIGHT[name] - share * lost})[name]
        for share in (0.9e-4, 1.1e-4, 99, 101)
    ]
    assert found == [[], ["cancellation"], ["cancellation"], []]


@pytest.mark.parametrize(("mean", "codes"), [(3, ["non-finite"]), (1e8, ["non-finite", "cancellation"])])
def test_a_nan_is_put_down_to_cancellation_only_far_from_zero(monkeypatch, mean, codes):
    assert diagnosis(monkeypatch, {}, right=RIGHT | {"mean": mean}, std=math.nan) == {"std": codes}


@pytest.mark.parametrize(
    ("figures", "status"),
    [
        # The truth is a mean of 0, a variance of 1e-6 and a skewness of 0.
        ({"mean": "0.9e-8"}, "degraded"),
        ({"mean": "1.1e-8"}, "fail"),
        ({"skewness": "0.9e-5"}, "degraded"),
        ({"skewness": "1.1e-5"}, "fail"),
        ({"variance": "1.000009e-6"}, "degraded"),
        ({"variance": "1.000011e-6"}, "fail"),
        ({"std": "1.00000000001e-3"}, "degraded"),
        ({"std": 1e-3 * (1 + 1e-14)}, "pass"),
        ({"variance": "0"}, "fail"),
    ],
)
def test_a_statistic_s_lost_digits_count_against_its_own_scale(monkeypatch, figures, status):
    monkeypatch.setattr(causes, "GUESSES", ())
    assert uq.check_moments(uq.Problem("x", {"x": "Normal(0, 0.001)"}), **figures).status == status
