"""Work that the oracle must spare itself. The answers would be the same without, but slow or refused."""

import pytest
import sympy
from flint import fmpq

import uqverify as uq
from uqverify.arithmetic import cost
from uqverify.arithmetic.numbers import lift_ball
from uqverify.errors import LimitError
from uqverify.exact import measure, truth
from uqverify.exact.closed.factors import take_apart
from uqverify.exact.closed.form import ClosedForm
from uqverify.exact.closed.separation import NoClosedFormError
from uqverify.exact.elimination import Eliminator
from uqverify.exact.exactness import ExactnessProver
from uqverify.exact.expression import express
from uqverify.exact.oracle import Oracle, Scheme, _basis_for_the_mean
from uqverify.exact.polynomial import expand
from uqverify.polynomials.indices import Basis

NORMAL, GAMMA = uq.Normal(0, 1), uq.Gamma(shape=9, scale=1)
x = sympy.Symbol("x", real=True)


def problem(formula, law=NORMAL):
    return uq.Problem(formula, {"x": law})


@pytest.fixture
def calls(monkeypatch):
    """Note the arguments of each call of a function, which still does its work."""

    def watch(owner, name):
        real, seen = getattr(owner, name), []
        monkeypatch.setattr(owner, name, lambda *args, **more: seen.append(args) or real(*args, **more))
        return seen

    return watch


def test_a_power_takes_one_recurrence_which_serves_the_lower_ones(calls):
    made, normal = calls(measure, "of_law"), measure.Measure(NORMAL, lift_ball)
    # x^4 is He_4 + 6 He_2 + 3.
    assert (normal.remainder(4, None), normal.norm(3), len(made)) == ([3, 0, 6, 0, 1], 6, 1)


def test_a_projection_past_the_grid_needs_moments_up_to_twice_its_order():
    # One node puts the exponential law at 1, where p_1 = x - 1 is 0 and p_2 = x^2 - 4x + 2, of norm 4, is -1.
    exponential = measure.Measure(uq.Moments([1, 2, 6, 24]), lift_ball)
    assert exponential.projection(1, 2, 1) == [1, 0, fmpq(-1, 4)]


def test_simpson_s_rule_needs_two_moments(calls):
    uniform = measure.ClenshawCurtisMeasure(uq.Uniform(-1, 1), lift_ball)
    asked = calls(type(uniform.law), "moments")
    assert uniform.moments(4, 3) == [1, 0, fmpq(1, 3), 0, fmpq(1, 3)]
    assert max(order for _, order, _ in asked) == 2


def test_the_mean_of_an_expansion_needs_only_axes_that_alias_the_constant():
    assert _basis_for_the_mean(Basis((5, 6)), (3, 3)).orders == (0, 6)


def test_an_expansion_on_a_grid_is_kept_below_the_degree_of_the_grid():
    # On the nodes -1 and 1, He_2 is 0.
    oracle = Oracle(expand(problem("x")), lift_ball)
    assert oracle._in_monomials({((0, 1),): fmpq(5), ((0, 2),): fmpq(1)}, (2,)) == {((0, 1),): 5}


def test_a_rule_that_is_exact_to_the_order_projects_a_constant_without_its_axis(calls):
    projected = calls(measure.Measure, "_projection")
    found = Oracle(expand(problem("7")), lift_ball).coefficients(Scheme((2,), Basis((3,))))
    assert (found, projected) == ({(): 7}, [])


def test_a_closed_form_is_found_once_and_as_typed(calls):
    made, asked = calls(ClosedForm, "__init__"), calls(ClosedForm, "moments")
    given = problem("(x + 1)/x + 1/x", GAMMA)
    assert uq.exact_moments(given).mean == sympy.Rational(5, 4)
    assert ([args[2] for args in made], [args[2] for args in asked]) == ([express(given).expr], [4])


def test_the_mean_alone_takes_no_higher_moment(calls):
    closed, plain, examined = calls(ClosedForm, "moments"), calls(Oracle, "moments"), calls(truth, "examine")
    assert [truth.true_mean(problem(text, GAMMA)).exact for text in ("8/x", "x")] == [1, 9]
    assert [args[-1] for args in closed + plain + examined] == [1, 1, 1]


def test_indices_and_coefficients_ask_only_for_the_moments_that_they_need(calls):
    examined, estimated = calls(truth, "examine"), calls(truth.cubature, "moments")
    apart = uq.Problem("abs(x - y)", dict.fromkeys("xy", uq.Binomial(1, 0.5)))
    assert float(uq.exact_sobol(apart)["x"].total) == pytest.approx(1)
    assert ([args[1] for args in examined], [args[2] for args in estimated]) == ([2], [2])
    found, _ = truth.estimated_coefficients(apart, Basis((0, 0)).degrees())
    assert (found, examined[-1][1]) == (pytest.approx([0.5]), 1)


def test_a_formula_is_cancelled_only_if_it_divides(calls):
    response = express(problem("exp(x)*x + exp(x)"))
    made = calls(ClosedForm, "__init__")
    assert len([*truth._closed_forms(response, truth.Existence(True, (), None, 9, ()))]) == 1
    assert made[0][2] == x * sympy.exp(x) + sympy.exp(x)


@pytest.mark.parametrize(
    "formula",
    [
        "(x^2 + sqrt(2))^-20",
        "1/(sqrt(2) + " + " + ".join(f"{k}/(x + {k})" for k in range(2, 18)) + ")",
        "x/pi^2",
    ],
    ids=["a high power", "many terms", "no root"],
)
def test_sympy_cancels_only_short_formulas_with_a_root(formula, calls):
    cancelled = calls(sympy, "cancel")
    response = express(problem(formula))
    assert float(response.cancelled.subs(x, 1)) == pytest.approx(float(response.expr.subs(x, 1)))
    assert cancelled == []


def test_the_waves_of_all_factors_count_together(monkeypatch):
    monkeypatch.setattr("uqverify.exact.closed.factors._MAX_WAVES", 10)
    assert len(take_apart(sympy.sin(x) ** 4, [x]).waves) == 5
    with pytest.raises(NoClosedFormError):
        take_apart(sympy.sin(x) ** 4 * sympy.cos(9 * x) ** 4, [x])


def test_a_small_power_with_coefficients_of_a_few_words_is_cheap(monkeypatch):
    # The 28 terms of this power have some 1,200 bits, which multiply about as fast as one word.
    monkeypatch.setenv("UQVERIFY_MAX_WORK", "1000")
    assert len(expand(uq.Problem("(10^60*a + b + 1)^6", dict.fromkeys("ab", NORMAL))).terms) == 28


def test_a_power_of_a_constant_is_held_to_the_limit_on_degrees(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_DEGREE", "6")
    with pytest.raises(LimitError, match=r"degree of a power \(7\)"):
        expand(problem("(x - x + 1)^7"))


@pytest.mark.parametrize("laws", [(NORMAL, NORMAL), (NORMAL, uq.Discrete([1], [1]))])
def test_an_input_that_does_not_vary_makes_the_search_for_a_level_no_cheaper(laws, monkeypatch):
    monkeypatch.setattr(ExactnessProver, "is_exact", lambda *_: False)
    monkeypatch.setenv("UQVERIFY_MAX_SEARCH", "120000")
    given = uq.Problem("a^48", dict(zip("ab", laws, strict=True)))
    assert not uq.plan_level(given, 1, anisotropy=[1, 100]).minimum_proved


def test_a_product_of_long_sums_is_refused_before_it_is_multiplied_out(monkeypatch):
    given = uq.Problem("(a + b + 1)*(c + d + 2)", dict.fromkeys("abcd", NORMAL))
    monkeypatch.setenv("UQVERIFY_MAX_TERMS", "8")
    with pytest.raises(LimitError, match=r"expanded response \(9\)"):
        expand(given)


def test_room_is_asked_for_powers_of_terms_that_lack_a_variable(calls):
    # The second bucket holds b + b^2 alone, whose 24th power has 25 terms.
    asked = calls(cost, "require_memory")
    Eliminator({((0, 1), (1, 1)): fmpq(1), ((1, 1),): fmpq(1), ((1, 2),): fmpq(1)}, 24, True)
    assert max(count for count, _, _ in asked) >= 25
