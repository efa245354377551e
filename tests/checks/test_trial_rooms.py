"""What each kind of trial expects of a small problem, and the room that it leaves, worked by hand."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb

import uqverify as uq
from uqverify.arithmetic.value import Value
from uqverify.checks import reference
from uqverify.checks.core.allowances import response
from uqverify.checks.core.tolerances import Uncertain
from uqverify.checks.methods import METHOD_TESTS, base
from uqverify.checks.methods.base import BEYOND_FLOAT64, Sizes
from uqverify.checks.reference import PolynomialReference, Reference
from uqverify.errors import LimitError
from uqverify.exact.oracle import TRUTH, Scheme
from uqverify.exact.polynomial import as_polynomial
from uqverify.polynomials.indices import Basis
from uqverify.polynomials.smolyak import Smolyak

EPS, NORMAL = 2.0**-52, "Normal(0, 1)"


def reference_of(formula, names="a", law=NORMAL):
    return PolynomialReference(as_polynomial(uq.Problem(formula, dict.fromkeys(names, law))))


def first_trial(method, known, grid=(), level=None):
    return next(iter(METHOD_TESTS[method].planned(known, method, Sizes((grid,), level))))


def sparse(level):
    return Smolyak.of([uq.Normal(0, 1)], level)


@pytest.mark.parametrize(
    ("scheme", "statistic", "value", "is_truth", "promised"),
    [
        # Of a^2: the mean is 1 from two nodes, the variance 2 from three, and the kurtosis 15 from five.
        (TRUTH, "kurtosis", 15, True, True),
        (Scheme((1,)), "mean", 0, False, False),
        (Scheme((2,)), "mean", 1, True, True),
        (Scheme((2,)), "variance", 0, False, False),
        (Scheme((2,)), "kurtosis", math.nan, None, False),
        (Scheme((3,), reduced=True), "variance", 2, True, False),
        (Scheme((3,), Basis((2,)), analytic=True), "kurtosis", 15, True, True),
        (Scheme((3,), Basis((2,))), "kurtosis", 1.5, False, False),
        (Scheme(sparse=sparse(1)), "variance", 0, False, False),
        (Scheme(sparse=sparse(2)), "variance", 2, True, True),
    ],
)
def test_the_truth_is_expected_with_no_prediction_where_a_bound_promises_it(
    scheme, statistic, value, is_truth, promised
):
    known = reference_of("a^2")
    expected, found = known.expected(scheme, statistic)
    assert (float(expected), found) == (pytest.approx(value, nan_ok=True), is_truth)
    assert (expected is known.truth.values[statistic]) == promised


def test_a_bound_promises_nothing_if_one_axis_is_short():
    assert float(reference_of("a^2 + b^2", "ab").expected(Scheme((2, 1)), "mean")[0]) == 1


def test_an_interpolant_is_probed_between_two_nodes_and_an_unused_input_at_its_mean():
    known = reference_of("a^2 + 3*b + c + d", "abcde")
    a, b, c, d, e = known.probe
    assert all(-1 < x < 1 for x in (a, b, c, d))
    assert (len({a, b, c, 0}), e) == (4, 0)
    # On the nodes +-1, a^2 is the constant 1.
    assert float(known.interpolant(Scheme((2, 2, 2, 2, 1)))) == pytest.approx(1 + 3 * b + c + d)


def test_a_constant_has_the_degree_zero():
    assert [reference_of(formula, "ab").degree for formula in ("0", "5", "a + a*b^2")] == [0, 0, 3]


@pytest.mark.parametrize(
    ("formula", "names", "highest", "order"),
    [
        ("0", "a", 16, 16),
        ("a", "a", 15, 8),
        ("a", "a", 7, 4),
        ("a", "a", 3, 2),
        ("a", "a", 1, -1),
        # A 16th power has up to 49^2 monomials, or 49 x 65, and an 8th has 17^3.
        ("a^3*b^3", "ab", 16, 16),
        ("a^3*b^4", "ab", 16, 8),
        ("a^2*b^2*c^2", "abc", 16, 4),
        ("a^9*b^9*c^9", "abc", 16, 4),
        # No one of these is too large, but together they are.
        ("a^3*b^3 + c^3*d^3 + e^3*f^3 + g^3*h^3 + i^3*j^3 + k^3*l^3", "abcdefghijkl", 16, 16),
        ("a^3*b^3 + c^3*d^3 + e^3*f^3 + g^3*h^3 + i^3*j^3 + k^3*l^3 + m^3*n^3", "abcdefghijklmn", 16, 8),
    ],
)
def test_a_sample_is_bounded_by_the_highest_moment_that_is_affordable(
    monkeypatch, formula, names, highest, order
):
    def moments(asked):
        if asked > highest:
            raise LimitError("too many terms")
        return SimpleNamespace(central=range(asked + 1))

    monkeypatch.setattr(reference, "exact_moments", lambda _: None)
    monkeypatch.setattr(reference, "Oracle", lambda *_: SimpleNamespace(moments=moments))
    assert len(reference_of(formula, names).central_moments) == order + 1


@pytest.mark.parametrize(("missing", "known"), [(None, 9), (7, 7), (4, 4), (3, 3)])
def test_estimated_moments_are_balls_up_to_the_first_that_is_unknown(monkeypatch, missing, known):
    values = [Value("estimated", "8", error="0.5")] * 9
    values[:2] = Value("certified", "1"), Value("certified", "0")
    if missing:
        values[missing] = Value.undefined("none")
    asked = []
    monkeypatch.setattr(
        reference, "exact_moments", lambda _: SimpleNamespace(central_values=tuple(values[:5]))
    )
    monkeypatch.setattr(
        reference, "estimated_central_moments", lambda _, orders: asked.extend(orders) or values[5:]
    )
    balls = Reference(None).central_moments
    assert [float(ball.mid()) for ball in balls] == [1, 0, *[8] * (known - 2)]
    assert [float(ball.rad()) for ball in balls] == pytest.approx([0, 0, *[0.5] * (known - 2)], abs=1e-7)
    assert asked == ([] if missing == 4 else [5, 6, 7, 8])


@pytest.fixture
def sampled(monkeypatch):
    """The checks of a right mean and variance, from 100 samples at 7, where the central moments are these."""

    def run(central, mean, error=None):
        true = {"mean": mean, "variance": central[2] if central[2:] else 1}
        known = SimpleNamespace(
            problem=uq.Problem("a", {"a": NORMAL}),
            truth=SimpleNamespace(
                values={k: Value("estimated", str(v), error=error) for k, v in true.items()}
            ),
            central_moments=[*map(arb, central)],
        )
        estimate = SimpleNamespace(**true, runs=100, sample=SimpleNamespace(axes=[np.full(100, 7.0)]))
        monkeypatch.setattr(base, "propagate", lambda *_, **__: estimate)
        trial = METHOD_TESTS["mc"](known, "mc", "", TRUTH, samples=100)
        trial.results = list(true)
        return list(trial.checks())

    return run


def test_a_sample_s_room_is_its_scatter_the_truth_s_error_and_rounding(sampled):
    # With a variance alone the bound is Chebyshev's, at half the chance of 1e-6.
    mean, variance = sampled([1, 0, 4], -300, "0.5")
    assert (mean.status, mean.standard_error) == ("pass", pytest.approx(0.2))
    assert mean.allowance == pytest.approx(0.2 * math.sqrt(2e6) + 0.5)
    assert (variance.status, "not known to exist" in variance.reason) == ("skipped", True)
    # A constant has no scatter. Its value and its weight each have the room of a two-node rule.
    mean, variance = sampled([1, 0, 0, 0, 0], 0)
    assert (mean.allowance / EPS, variance.status) == (pytest.approx(2 * 7 * 41), "pass")


@pytest.mark.parametrize(
    ("central", "mean", "place", "words"),
    [
        ([1, 0], 5, 0, "not known to exist"),
        ([1, 0, 4], 280, 0, "too heavy"),
        ([1, 0, 0.25], 0, 0, "too heavy"),
        ([1, 0, 1e-8, 0, 3e-16], 1, 1, "too heavy"),
    ],
)
def test_a_sample_that_could_be_off_by_the_whole_value_is_not_judged(sampled, central, mean, place, words):
    assert words in sampled(central, mean)[place].reason


@pytest.mark.parametrize(("method", "status"), [("mc", "skipped"), ("srs", "skipped"), ("ffni", "error")])
def test_only_a_method_that_draws_its_own_points_may_refuse(monkeypatch, method, status):
    def refuse(*_, **__):
        raise uq.InputError("no")

    monkeypatch.setattr(base, "propagate", refuse)
    assert next(first_trial(method, reference_of("a"), (2,)).checks()).status == status


@pytest.mark.parametrize(
    ("method", "judged"),
    [("collocation", False), ("ffni", True), ("sparse-collocation", False), ("sparse", True)],
)
@pytest.mark.parametrize("names", ["a", "ab"])
def test_nodes_that_coincide_in_float64_can_be_summed_but_not_interpolated(method, judged, names):
    inputs = dict(zip(names, ["Normal(1e20, 1)", NORMAL], strict=False))
    known = PolynomialReference(as_polynomial(uq.Problem("a", inputs)))
    check = next(first_trial(method, known, (2,) * len(names), 1).checks())
    assert (check.status, check.reason) == (("pass", None) if judged else ("skipped", BEYOND_FLOAT64))


@pytest.mark.parametrize(
    "method", ["collocation", "pce", "pce-rule", "udr", "srs", "sparse-collocation", "pce-sparse"]
)
def test_a_correct_method_passes_with_little_room(method):
    checks = list(first_trial(method, reference_of("a - a^2", law="Normal(0, 0.5)"), (3,), 2).checks())
    assert {check.status for check in checks} == {"pass"}
    assert max(check.allowance for check in checks) < 1e-9


def test_a_regression_has_the_room_of_a_rule_that_could_project_it(monkeypatch):
    trial = first_trial("srs", reference_of("a"))
    sample = SimpleNamespace(axes=[np.array([-1.0, 1])])
    monkeypatch.setattr(base, "propagate", lambda *_, **__: SimpleNamespace(sample=sample))
    # Each value is within 2 x 41 eps, by the gap between the points, and the fit adds 41 eps of its size.
    assert trial.terms.error / EPS == pytest.approx([3 * 41] * 2)


def test_a_sparse_interpolant_has_the_room_of_each_of_its_grids():
    known = reference_of("5", "ab")
    trial = first_trial("sparse-collocation", known, level=1)
    assert trial.slack == 42 * EPS
    trial.values, trial.slack = Uncertain(np.zeros(5), np.ones(5)), 0
    # Between two nodes the Lagrange polynomials are positive and sum to 1, on each of the three grids.
    with np.errstate(all="ignore"):
        assert trial.interpolant_allowance([0.5, 0.5]) == pytest.approx(3)


def test_a_quantile_function_s_argument_has_an_absolute_error():
    inputs = {"a": NORMAL, "b": "Lognormal(mu=0, sigma=2)"}
    problem = uq.Problem("b", inputs, correlation={"a.b": 0.1})
    found = response.at_points(problem, [np.zeros(1)] * 2, 0.01)
    # The median is 1. Its standard normal argument is within 0.01, and the result is rounded by as much.
    assert (found.value[0], found.error[0]) == pytest.approx((1, math.expm1(0.02) + 0.01))
