"""The methods, grids and settings that `verify` chooses."""

import pytest

import uqverify as uq

NORMAL = "Normal(0, 1)"
ON_NODES = ["ffni", "collocation", "pce", "pce-rule", "udr"]
ON_LEVELS = ["sparse", "sparse-collocation", "pce-sparse"]


def problem_of(response, axes=1, law=NORMAL):
    return uq.Problem(response, {f"x{i}": law for i in range(axes)})


def settings(problem, method, **sizes):
    checks = uq.verify(problem, methods=method, **sizes).checks
    return ", ".join(dict.fromkeys(check.setting.removeprefix("level ") for check in checks))


@pytest.mark.parametrize(
    ("options", "methods"),
    [
        ({"nodes": 2}, ON_NODES),
        ({"level": 0}, ON_LEVELS),
        ({"nodes": 1, "level": 1}, ON_NODES + ON_LEVELS),
        ({"nodes": 2, "methods": "srs"}, ["srs"]),
        ({"methods": ["srs", "udr", "srs"]}, ["srs", "udr"]),
    ],
)
def test_a_size_chooses_the_methods_that_have_it(options, methods):
    assert (
        list(dict.fromkeys(check.method for check in uq.verify(problem_of("x0"), **options).checks))
        == methods
    )


def test_a_polynomial_is_tried_on_each_statistic_s_grids_or_on_the_one_asked_for():
    # The n-th power of x^2 needs n + 1 nodes.
    names = ["mean", "variance", "skewness", "kurtosis"]
    grids = uq.verify(problem_of("x0^2"), methods="ffni").grids
    assert grids == {name: ((n + 1,), (n,)) for n, name in enumerate(names, 1)}
    assert settings(problem_of("x0^2"), "ffni") == "2, 1, 3, 4, 5"
    assert settings(problem_of("x0^2"), "udr") == "5, 3, 1"
    assert settings(problem_of("x0", law="Binomial(2, 0.5)"), "ffni", nodes=7) == "3"


def test_a_node_is_taken_off_three_axes_at_most():
    grids = uq.verify(problem_of("x0^2 + x1^2 + x2^2 + x3^2", 4), methods="udr").grids["mean"]
    assert grids == ((2, 2, 2, 2), (1, 2, 2, 2), (2, 1, 2, 2), (2, 2, 1, 2))


def test_a_grid_past_the_limit_is_cut_down_to_one_node_on_the_later_axes():
    problem = problem_of(" + ".join(f"x{i}^2" for i in range(30)), 30)
    assert uq.verify(problem, methods="udr").grids["mean"] == ((2,) * 30, (2,) * 11 + (1,) * 19)


@pytest.mark.parametrize(("axes", "expected"), [(1, "5, 3, 2"), (5, "3^5, 2^5"), (12, "2^12")])
def test_any_other_response_is_tried_on_small_grids(axes, expected):
    assert settings(problem_of("sin(x0)", axes), "udr") == expected


def test_a_long_grid_is_named_by_powers():
    assert settings(problem_of("x0", 5), "udr", nodes=(3, 3, 4, 4, 2)) == "3^2x4^2x2"


def test_a_law_that_runs_out_of_moments_leaves_no_plan():
    plans = uq.verify(problem_of("x0^2", law="Moments([0, 1, 0, 3, 0])"), methods="ffni").plans
    assert (plans["mean"].minimum.grid, plans["kurtosis"].reason[:17]) == ((2,), "There is no plan:")


def test_a_model_that_stands_in_for_the_formula_is_not_run():
    assert uq.verify(uq.Problem("x", {"x": NORMAL}, model=abs), 2, "ffni").status == "pass"


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (problem_of("x0"), {"methods": "form"}, "form has no predicted value"),
        (problem_of("x0"), {"nodes": 0}, "at least 1"),
        (problem_of("x0"), {"level": -1}, "at least 0"),
        (problem_of("x0", law="Normal(mu, 1)"), {}, "verify"),
        (problem_of("sin(x0)"), {"methods": ["srs", "pce-sparse"]}, "these methods have no prediction"),
        # Total degree 2 has 528 terms in 31 inputs, and 91 in 12.
        (problem_of("x0^2", 31), {"methods": "srs"}, "or it is too large"),
        (problem_of("x0^2", 12), {"methods": "pce-sparse"}, "or it is too large"),
    ],
)
def test_refusals(problem, options, words):
    with pytest.raises(uq.InputError, match=words):
        uq.verify(problem, **options)


@pytest.mark.parametrize(
    ("method", "response", "order", "last"),
    [
        ("ffni", "x0^2", None, "kurtosis"),
        ("collocation", "x0^2", None, "interpolant"),
        ("pce", "x0^2", (2,), "coefficients"),
        ("pce-rule", "x0^2", (2,), "kurtosis"),
        ("srs", "x0^2", 2, "coefficients"),
        ("collocation", "sin(x0)", None, "kurtosis"),
        ("pce", "sin(x0)", (4,), "variance"),
        ("pce-rule", "sin(x0)", (4,), "kurtosis"),
        ("pce-sampling", "x0", 1, "mean"),
    ],
)
def test_an_expansion_has_a_polynomial_s_degree_or_else_interpolates(method, response, order, last):
    check = uq.verify(problem_of(response), 5, method).checks[-1]
    assert (check.options.get("order"), check.statistic) == (order, last)


@pytest.mark.parametrize(
    ("method", "problem", "expected"),
    [
        # The kurtosis of x^2 is of degree 8 and needs 5 nodes; its variance needs 3.
        ("sparse", problem_of("x0^2"), "4, 1, 2 exp, 0 exp"),
        ("sparse-collocation", problem_of("x0^2", law="Uniform(0, 1)"), "4, 1, 3 CC, 1 CC"),
        ("sparse-collocation", problem_of("x0^2", law="Binomial(9, 0.5)"), "4, 1"),
        ("pce-sparse", problem_of("x0^2"), "2, 1"),
        # No axis gets more than 17 nodes.
        ("sparse", problem_of("x0^20"), "16, 15, 3 exp, 2 exp"),
        ("sparse-collocation", problem_of("exp(x0)"), "3, 2"),
        # Level 3 has 120 tensor grids in 7 inputs.
        ("sparse-collocation", problem_of("sin(x0)", 7), "2, 1"),
        ("sparse-collocation", problem_of("5"), "0"),
    ],
)
def test_sparse_levels_suffice_for_the_kurtosis_and_fall_short_for_the_variance(method, problem, expected):
    assert settings(problem, method) == expected


def test_a_level_that_is_asked_for_is_tried_however_large_the_basis():
    assert settings(problem_of("x0^2", 12), "pce-sparse", level=0) == "0"


@pytest.mark.parametrize(("axes", "samples"), [(1, 100_000), (30, 33_000)])
def test_a_sample_has_about_a_million_entries_at_most(axes, samples):
    assert uq.verify(problem_of("x0", axes), methods="mc").checks[0].options == {
        "samples": samples,
        "seed": 0,
    }
