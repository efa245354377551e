"""With the estimating route forced, the error covers the truth where rules that share a blind spot would agree."""

import math

import pytest
import sympy
from scipy import stats
from scipy.special import ndtr

import uqverify as uq
from uqverify.exact.routes import estimated, solve, undefined
from uqverify.exact.routes.questions import CDFQuestion, MomentsQuestion, QuantileQuestion, SobolQuestion

FORCED = [undefined.ROUTE, estimated.ROUTE]
NORMAL, UNIT = "Normal(0, 1)", "Uniform(0, 1)"
slow = pytest.mark.libraries


def problem(response, count, law=NORMAL):
    return uq.Problem(response, {f"x{i}": law for i in range(count)})


def each(term, count, joint=" + "):
    return joint.join(term.format(x=f"x{i}") for i in range(count))


def failure(response, count, law=NORMAL):
    (value,) = solve(CDFQuestion(problem=problem(response, count, law).at_levels([0])), FORCED).values()
    return value


def statistic(name, response, count, law=NORMAL):
    order = 1 if name == "mean" else 2
    question = MomentsQuestion(problem=problem(response, count, law), orders=range(1, order + 1))
    return solve(question, FORCED)[order][name]


def assert_covers(value, true, at_most):
    assert value.kind == "estimated"
    assert abs(float(value) - true) <= float(value.error) <= at_most


def least(a, b):
    return f"(({a}) + ({b}) - abs(({a}) - ({b})))/2"


MODES = [f"5.2 - (x{i} + x{i + 1})/sqrt(2)" for i in (0, 2, 4)]


@pytest.mark.parametrize(
    ("response", "count", "true"),
    [
        (least(least(*MODES[:2]), MODES[2]), 6, 1 - ndtr(5.2) ** 3),
        # The likelier mode is the further from failure at the medians, in the response's units.
        pytest.param(
            "min((6 - x0)/1000, 1000*(5 - x5 + (x1 + x2 + x3 + x4)/10^9))", 6, ndtr(-6) + ndtr(-5), marks=slow
        ),
        pytest.param(
            "1 - exp(30*((x0 + x5)/sqrt(2) - 5)) - exp(10*((x1 + x2 + x3 + x4)/2 - 5.5))",
            6,
            ndtr(-5) + ndtr(-5.5),
            marks=slow,
        ),
        pytest.param("where(x0 > 5 and x1 > 0, -1, 6 - x1)", 2, ndtr(-5) / 2 + ndtr(-6), marks=slow),
        pytest.param(each("{x}^2", 10) + " - 0.5", 10, stats.chi2.cdf(0.5, 10), marks=slow),
        pytest.param(f"45 - ({each('{x}^2', 8)})", 8, stats.chi2.sf(45, 8), marks=slow),
    ],
    ids=[
        "modes hidden by abs",
        "modes of unlike scales",
        "a smooth minimum",
        "a jump",
        "a small ball",
        "outside a sphere",
    ],
)
def test_every_failure_mode_is_found(response, count, true):
    assert_covers(failure(response, count), true, true / 5)


@pytest.mark.parametrize(("slab", "scale"), [("x0", 1), pytest.param("3*x0 + 4*x1", 5, marks=slow)])
def test_a_thin_slab_is_a_failure_mode(slab, scale):
    true = 2e-8 * stats.norm.pdf(0) / scale + stats.norm.sf(5.6)
    assert_covers(failure(f"min(abs({slab}) - 1e-8, 5.6 - x2)", 3), true, true)


def test_a_level_beside_the_end_of_a_support_allows_for_the_spacing_of_doubles():
    assert_covers(failure("x0 - 1.000000000001", 1, "Uniform(1, 2)"), 1e-12, 1e-13)


def test_no_hit_is_an_upper_bound_which_only_ranges_make_small():
    assert_covers(failure("x0^2 - 2*x0 + 2", 1), 0, 1e-4)
    assert float(failure("x0^2 - 2*x0 + 2", 1).error) > 1e-6
    assert_covers(failure("sin(x0) + 2", 1), 0, 1e-290)


@pytest.mark.parametrize(
    ("name", "response", "count", "law", "true", "at_most"),
    [
        pytest.param("mean", "abs(x0 - x1)", 2, NORMAL, 2 / math.sqrt(math.pi), 2e-3, marks=slow),
        ("variance", "1e20*log(1 + 1e-20*abs(x0))", 1, NORMAL, 1 - 2 / math.pi, 1e-3),
        ("variance", "1e20 + abs(x0)", 1, NORMAL, 1 - 2 / math.pi, 1e-3),
        ("mean", "x0 + exp(-1e14*(x0 - 0.3)^2)", 1, UNIT, 0.5 + 1e-7 * math.sqrt(math.pi), 1e-5),
        ("mean", "1 + where(x0 > 0.3 and x0 < 0.3000001, 1000, 0)", 1, UNIT, 1.0001, 1e-2),
        pytest.param(
            "mean",
            f"1 + max(0, {each('{x}', 9)} - 18)",
            9,
            NORMAL,
            1 + 3 * (stats.norm.pdf(6) - 6 * ndtr(-6)),
            1e-7,
            marks=slow,
        ),
    ],
    ids=["a diagonal kink", "cancellation", "a large mean", "a spike", "a narrow step", "a remote hinge"],
)
def test_a_moment_allows_for_what_no_point_saw(name, response, count, law, true, at_most):
    assert_covers(statistic(name, response, count, law), true, at_most)


@slow
def test_a_mean_that_lies_in_an_unreached_tail_is_undefined():
    found = statistic("mean", each("abs(4*{x} - 2)", 100, "*"), 100, UNIT)
    assert found.kind == "undefined"
    assert "tail" in found.reason


def test_an_input_that_float64_cannot_resolve_gives_no_estimate():
    assert statistic("mean", "sin(x0)", 1, "Normal(1e20, 1)").kind == "undefined"
    assert failure("sin(x0)", 1, "Normal(1e20, 1)").kind == "undefined"


@pytest.mark.parametrize(
    ("response", "count", "law", "p", "true", "at_most"),
    [
        pytest.param("x0 + x1", 2, NORMAL, "1e-9", math.sqrt(2) * stats.norm.ppf(1e-9), 1e-8, marks=slow),
        ("max(x0, 0)", 1, NORMAL, "0.3", 0, 1e-9),
        ("x0 + x1", 2, "Binomial(3, 0.5)", "0.6", 3, 1e-9),
        # P(f <= 0) is exactly p, so no estimate can choose between the two atoms.
        ("x0", 1, "Binomial(1, 0.5)", "0.5", 0, 0.6),
        pytest.param(each("{x}^2", 8), 8, NORMAL, "0.999999", stats.chi2.isf(1e-6, 8), 2, marks=slow),
    ],
)
def test_a_quantile_is_bracketed(response, count, law, p, true, at_most):
    question = QuantileQuestion(problem=problem(response, count, law), probabilities=(sympy.Rational(p),))
    (found,) = solve(question, FORCED).values()
    assert_covers(found, true, at_most)


def test_what_is_left_out_counts_an_edge_that_lies_behind_a_pole():
    ratio = uq.Problem("log(b/a)", {"a": "Normal(6, 1)", "b": "Lognormal(mu=3, sigma=1)"})
    assert float(uq.exact_moments(ratio).conditional.left_out) >= ndtr(-6) * 0.99


@slow
def test_indices_are_given_where_the_response_is_real_if_no_sample_would_leave_it():
    def indices(mean):
        inputs = {"a": f"Normal({mean}, 1)", "b": "Normal(0, 2)"}
        return solve(SobolQuestion(problem=uq.Problem("sqrt(a)^2 + b", inputs)), FORCED)["a"].values["first"]

    assert_covers(indices(7), 0.2, 1e-3)
    assert "given that the response is real" in indices(7).reason
    assert indices(4).kind == "undefined"
