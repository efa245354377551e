"""How one result of a propagator is graded, with the propagator replaced by chosen numbers."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
import sympy

import uqverify as uq
from uqverify.arithmetic.value import Value
from uqverify.checks.core.tolerances import Uncertain
from uqverify.checks.methods import base
from uqverify.checks.methods.base import BEYOND_FLOAT64, MethodTest, carried, grid_setting
from uqverify.checks.methods.tensor import TensorTest
from uqverify.checks.reference import PolynomialReference
from uqverify.exact.oracle import Scheme
from uqverify.exact.polynomial import as_polynomial

TRUE = {"mean": 0, "variance": 10_000, "skewness": 0, "kurtosis": 3}


class Chosen(MethodTest):
    planned = None

    def allowance(self, statistic):
        return self.options["allowance"]


@pytest.fixture
def judge(monkeypatch):
    def run(statistic, outcome, allowance=1e-9, may_refuse=False, **true):
        def propagate(*_, **__):
            if isinstance(outcome, Exception):
                raise outcome
            return SimpleNamespace(**TRUE | {statistic: outcome}, runs=7)

        values = {
            k: Value.of(sympy.Rational(v)) if v is not None else Value.undefined("none")
            for k, v in (TRUE | true).items()
        }
        reference = SimpleNamespace(
            problem=SimpleNamespace(names=["x"]),
            truth=SimpleNamespace(values=values),
            expected=lambda _, name: (values[name], True),
        )
        monkeypatch.setattr(base, "propagate", propagate)
        trial = Chosen(reference, "ffni", "3", Scheme((3,)), allowance=allowance)
        if may_refuse:
            trial.may_refuse = True
        return {check.statistic: check for check in trial.checks()}[statistic]

    return run


@pytest.mark.parametrize(
    ("statistic", "true", "size"),
    [
        ("mean", {"mean": 0}, 100),
        ("mean", {"mean": -5000}, 5000),
        ("mean", {"mean": 0, "variance": -10_000}, 100),
        ("mean", {"mean": 0.5, "variance": None}, 0.5),
        ("variance", {"variance": 0.25}, 0.25),
        ("skewness", {"skewness": 0}, 1),
        ("kurtosis", {"kurtosis": 3}, 3),
    ],
)
def test_lost_digits_are_counted_against_the_value_or_its_natural_scale(judge, statistic, true, size):
    errors = [0.9e-9, -1.1e-9, 0.9e-5 * size, -1.1e-5 * size]
    checks = [judge(statistic, true[statistic] + error, **true) for error in errors]
    assert [check.status for check in checks] == ["pass", "degraded", "degraded", "fail"]
    assert [[cause.code for cause in check.causes] for check in checks] == [[], *[["unexplained"]] * 3]
    assert {(check.allowance, check.runs, check.nodes["x"]) for check in checks} == {(1e-9, 7, 3)}


@pytest.mark.parametrize("observed", [math.nan, math.inf])
def test_what_is_not_finite_fails(judge, observed):
    check = judge("mean", observed)
    assert (check.status, check.causes[0].code) == ("fail", "non-finite")


@pytest.mark.parametrize(
    ("variance", "allowance"),
    [(4, 4), (4, math.inf), (4, math.nan), (0, math.inf), (10**400, 1), (sympy.Rational(1, 10**400), 0)],
    ids=range(6),
)
def test_a_check_that_could_not_fail_is_skipped(judge, variance, allowance):
    check = judge("variance", 1, allowance, variance=variance)
    assert (check.status, check.reason) == ("skipped", BEYOND_FLOAT64)


def test_small_values_are_still_judged(judge):
    assert judge("variance", 9, 3.9, variance=4).status == "fail"
    assert judge("variance", 0.25, 0.5, variance=0).status == "pass"
    assert judge("variance", 0.25, 0.125, variance=0).status == "fail"
    assert judge("mean", 0, mean=sympy.Rational(1, 10**400)).status == "pass"
    assert judge("variance", 0.5, 0.5, variance=0.25).status == "skipped"


def test_an_undefined_statistic_is_skipped(judge):
    check = judge("skewness", 1, skewness=None)
    assert (check.status, check.reason) == ("skipped", "it is undefined on this grid: none")


@pytest.mark.parametrize(
    ("error", "may_refuse", "status", "reason"),
    [
        (uq.InputError("no"), True, "skipped", "no"),
        (uq.InputError("no"), False, "error", "InputError: no"),
        (ValueError("no"), True, "error", "ValueError: no"),
    ],
)
def test_a_crash_is_an_error_and_only_an_allowed_refusal_is_skipped(judge, error, may_refuse, status, reason):
    check = judge("mean", error, may_refuse=may_refuse)
    assert (check.status, check.reason) == (status, reason)


@pytest.fixture
def coefficients(monkeypatch):
    """x^2 + 3x is 1 + 3 p_1 + sqrt(2) p_2 for a standard normal."""

    def run(errors, allowances, degrees=(0, 1, 2)):
        problem = uq.Problem("x^2 + 3*x", {"x": "Normal(0, 1)"})
        trial = TensorTest(PolynomialReference(as_polynomial(problem)), "pce", (3,))
        true = np.array([1, 3, math.sqrt(2)])
        surrogate = SimpleNamespace(degrees=np.array(degrees)[:, None], values=true + errors)
        monkeypatch.setattr(base, "propagate", lambda *_, **__: SimpleNamespace(surrogate=surrogate, runs=3))
        trial.terms, trial.results = Uncertain(true, np.array(allowances)), ["coefficients"]
        (check,) = trial.checks()
        return check

    return run


def test_the_coefficient_that_is_worst_for_its_allowance_decides(coefficients):
    check = coefficients([1e-3, 0, -1e-7], [1e-2, 1e-9, 1e-9])
    assert (check.status, check.at, check.expected.exact) == ("degraded", {"x": 2}, sympy.sqrt(2))
    assert coefficients([1e-3, 0, 0], [1e-2, 1e-9, 1e-9]).status == "pass"


def test_coefficients_that_cannot_be_compared(coefficients):
    assert coefficients([0, 0, 0], [1e-9, math.inf, 1e-9]).reason == BEYOND_FLOAT64
    assert coefficients([0, 0, 0], [1e-9] * 3, degrees=(0, 2, 1)).status == "error"


@pytest.mark.parametrize(("value", "error"), [(math.nan, 0), (1, math.inf), (-1e308, 1e308)])
def test_one_value_that_may_overflow_stops_the_check(value, error):
    with np.errstate(over="ignore"), pytest.raises(uq.InputError, match="not finite"):
        carried(Uncertain(np.array([1, value]), np.array([0, error])))


def test_a_long_grid_is_named_by_powers():
    grids = [(3, 3, 3, 3), (3, 3, 3, 3, 3), (3, 3, 4, 4, 2)]
    assert [*map(grid_setting, grids)] == ["3x3x3x3", "3^5", "3^2x4^2x2"]


def test_a_method_that_does_not_interpolate_has_no_allowance_for_it():
    with pytest.raises(uq.InputError, match="srs does not interpolate"):
        base.SurrogateTest.interpolant_allowance(SimpleNamespace(method="srs"), [0.0])
