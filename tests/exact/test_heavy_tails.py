"""What a heavy tail rules out is undefined or refused, order by order, and what it leaves is right."""

import numpy as np
import pytest
import sympy
from scipy import stats

import uqverify as uq
from uqverify.exact.existence.decision import decide_existence
from uqverify.exact.expression import express

STUDENT, PARETO = "StudentT(3)", "Pareto(shape=3, scale=1)"


def problem(response, law, **options):
    return uq.Problem(response, {"x": law, "y": law}, **options)


@pytest.mark.parametrize(
    ("response", "law", "moments"),
    [
        ("x", STUDENT, [0, 3]),
        ("x", "StudentT(1)", []),
        ("x", "StudentT(4.5)", ["0", "9/5", "0", "243/5"]),
        ("x*y", STUDENT, [0, 9]),
        ("x^2", STUDENT, [3]),
        ("x - x + 2", "StudentT(1)", [2, 4, 8, 16]),
        ("x", PARETO, ["3/2", 3]),
        ("1/x", PARETO, ["3/4", "3/5", "1/2", "3/7"]),
        ("x^0.75", PARETO, ["4/3", 2, 4]),
        ("x/y", PARETO, ["9/8", "9/5"]),
        ("x", "Frechet(shape=2, scale=1)", ["sqrt(pi)"]),
        ("1/x^2", "Frechet(shape=2, scale=1)", [1, 2, 6, 24]),
        ("x", "GEV(xi=0.5, loc=2, scale=1)", ["2*sqrt(pi)"]),
        ("x", "GEV(xi=1, loc=0, scale=1)", []),
        ("x", f"Mixture([Uniform(0, 1), {PARETO}], [1, 1])", [1, "5/3"]),
        ("x", f"Truncated({PARETO}, lower=2)", [3, 12]),
        ("x", f"Truncated({PARETO}, upper=2)", ["9/7", "12/7", "24*log(2)/7", "24/7"]),
    ],
)
def test_the_moments_that_exist_are_exact_and_the_rest_undefined(response, law, moments):
    found = uq.exact_moments(problem(response, law)).raw_values[1:]
    assert [value.exact for value in found[: len(moments)]] == sympy.sympify(moments)
    for value in found[len(moments) :]:
        assert value.kind == "undefined"
        assert "heavy tail of x" in value.reason


@pytest.mark.parametrize(
    ("response", "law", "first_missing"),
    [
        ("atan(x)", "StudentT(1)", None),
        ("x/(1 + x^2)", "StudentT(1)", None),
        ("max(min(x, 1), -1)", "StudentT(1)", None),
        ("exp(x)", STUDENT, 1),
        ("abs(x)", STUDENT, 3),
        ("min(x, 1)", STUDENT, 3),
        ("x*atan(x)", STUDENT, 3),
        ("x*sin(y)", STUDENT, 3),
        ("sqrt(1 + x^4)", STUDENT, 2),
        ("log(x)", PARETO, None),
        ("sqrt(x)", PARETO, None),
        ("x/(1 + x)", PARETO, None),
        ("min(x, 5)", PARETO, None),
        ("x^9*exp(-x)", PARETO, None),
        ("x*log(x)", PARETO, 3),
        ("x + exp(-x)", PARETO, 3),
        ("x^3/(1 + x)", PARETO, 2),
    ],
)
def test_existence_is_proved_on_both_sides_of_the_border(response, law, first_missing):
    existence = decide_existence(express(problem(response, law)), 4)
    for order in range(1, 5):
        exists = first_missing is None or order < first_missing
        assert (order < existence.proved_below, existence.obstacle(order) is None) == (exists, exists)


def test_a_logarithm_can_save_the_border_order():
    # The third moment is the integral of 3/(x log(2 x)^3), which converges.
    existence = decide_existence(express(problem("x/log(2*x)", PARETO)), 4)
    assert existence.obstacle(3) is None
    assert existence.obstacle(4)


def test_a_symbolic_shape_gives_no_formula_that_could_be_past_its_range():
    with pytest.raises(uq.InputError, match="depends on df"):
        uq.exact_moments(uq.Problem("x", {"x": "StudentT(df)"}))


def test_indices_need_a_variance():
    assert uq.exact_sobol(problem("x + 2*y", STUDENT))["x"].first == sympy.Rational(1, 5)
    assert "heavy tail" in uq.exact_sobol(problem("x^2 + y", STUDENT))["x"].values["first"].reason


def test_coefficients_need_their_basis_and_their_mean():
    # E[x^4]/E[x^2] = 3 df/(df - 4).
    cubic = uq.Problem("x^3", {"x": "StudentT(4.5)"})
    assert uq.exact_pce(cubic, "monic", order=1).coefficient({"x": 1}) == 27
    with pytest.raises(uq.InputError, match="basis ends at degree 2"):
        uq.exact_pce(cubic)
    with pytest.raises(uq.InputError, match="degree 1 in x do not exist"):
        uq.exact_pce(uq.Problem("abs(x)^3", {"x": "StudentT(4)"}), order=1)


def test_rules_and_plans_stop_at_the_largest_rule():
    # With the moments 3/2 and 27/2, the outer nodes are at 3 and -3.
    assert uq.gauss_rule("StudentT(6)", 3).nodes == pytest.approx([-3, 0, 3])
    with pytest.raises(uq.InputError, match="largest Gauss rule has 3 node"):
        uq.gauss_rule("StudentT(6)", 4)
    line = problem("x + y", STUDENT)
    assert uq.plan_nodes(line, 1).minimum.total == 1
    for moment, words in ((2, "heavy tail allows"), (3, "undefined")):
        for plan in (uq.plan_nodes(line, moment), uq.plan_level(line, moment)):
            assert plan.minimum is None
            assert words in plan.reason


def test_checks_judge_what_exists_and_fail_what_does_not():
    line = problem("x + y", STUDENT)
    assert uq.check_moments(line, mean=0, variance=6).status == "pass"
    assert uq.check_moments(line, variance=6.5).status == "fail"
    assert uq.check_moments(line, skewness=0).causes[0].code == "undefined-moment"


def test_sampling_and_form_need_no_moments():
    cauchy = uq.Problem("10 - x", {"x": "StudentT(1)"}, levels=[0])
    true = 0.5 - np.arctan(10) / np.pi
    assert uq.propagate(cauchy, "form").cdf[0].probability == pytest.approx(true, rel=1e-6)
    hits = uq.propagate(cauchy, "mc", samples=10_000).cdf[0].probability * 10_000
    assert stats.binomtest(round(hits), 10_000, true).pvalue > 1e-4


def test_correlation_needs_a_variance_and_keeps_each_marginal_tail():
    with pytest.raises(uq.InputError, match="no variance"):
        problem("x + y", "StudentT(2)", correlation={"x.y": 0.5})
    tied = uq.Problem("x + y", {"x": STUDENT, "y": "Normal(0, 1)"}, correlation={"x.y": 0.5})
    assert "heavy tail of x" in decide_existence(express(tied), 4).obstacle(3)
