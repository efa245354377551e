"""A label comes from evidence, never from its caller."""

import ast
import math
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from flint import arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st

import uqverify as uq
from uqverify import Value

PACKAGE = Path(uq.__file__).parent
UNPROVED = ("estimated", "undefined")


def claims(source):
    """The lines that pass `Value` to something, or call it, with a label that may claim a proof."""
    for node in ast.walk(ast.parse(source)):
        if not isinstance(node, ast.Call):
            continue
        called, arguments = node.func, node.args
        if ast.unparse(called).endswith("partial") and arguments:
            called, arguments = arguments[0], arguments[1:]
        if ast.unparse(called).split(".")[-1] != "Value":
            continue
        labels = [*arguments[:1], *(keyword.value for keyword in node.keywords if keyword.arg == "kind")]
        if not labels or getattr(labels[0], "value", None) not in UNPROVED:
            yield node.lineno


def test_only_the_constructors_call_a_number_exact_or_certified():
    found = {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if any(claims(path.read_text()))
    }
    assert found == {"arithmetic/value.py"}


@pytest.mark.parametrize(
    "source",
    [
        'Value("certified", text)',
        "uq.Value(kind)",
        'Value(kind="exact")',
        'partial(Value, "exact", "1")',
        "Value(**d)",
    ],
)
def test_each_way_to_claim_a_proof_is_seen(source):
    assert list(claims(source)) == [1]


@pytest.mark.parametrize("number", [0.1, sympy.Float(2), sympy.pi * 0.5])
def test_a_float_is_no_exact_number(number):
    with pytest.raises(TypeError, match="is rounded"):
        Value.of(number)


@given(st.integers(-(10**12), 10**12), st.integers(0, 10**6), st.integers(0, 30))
def test_a_ball_shows_only_digits_that_hold_at_both_its_ends(middle, radius, scale):
    with ctx.workprec(200):
        value = Value.of(arb(fmpq(middle, 1000), fmpq(radius, 10**scale)))
        for side in (-1, 1):
            assert value.ball().contains(arb(fmpq(middle, 1000) + side * fmpq(radius, 10**scale)))
    assert value.kind == "certified"


def test_a_certified_value_is_within_one_unit_of_its_last_digit():
    with ctx.workprec(200):
        ball = Value("certified", "1.250e+3").ball()
    assert ball.contains(1249) and ball.contains(1251) and not ball.contains(arb(1251.01))  # noqa: PT018


def test_a_ball_that_is_not_finite_certifies_nothing():
    assert Value.of(arb.nan()).kind == "undefined"


def test_an_observed_float_keeps_its_digits_and_is_an_estimate():
    assert Value.observed(0.1 + 0.2, 4e-17) == Value("estimated", "0.30000000000000004", error="4.0e-17")
    assert Value.observed(math.inf) == Value.undefined("the result is inf")


def test_rounding_weakens_an_exact_value_and_strengthens_nothing():
    assert Value.of(sympy.Rational(1, 3), 3).rounded() == Value("certified", "0.333")
    assert Value.estimate(1.0, 0.1).rounded().kind == "estimated"


@pytest.mark.parametrize(
    ("law", "response", "coefficients"),
    [
        # x^2 = 5 + 4 He_1(z) + 4 He_2(z) for x = 1 + 2 z, and x^2 = 2 L_0 - 4 L_1 + 2 L_2.
        ("Normal(1, 2)", "x^2", [5, 4, 4, 0]),
        ("Normal(1, 2)", "x^2", [5, 2, 1]),
        ("Normal(1, 2)", "x^2", [5, 4, 4 * sympy.sqrt(2)]),
        ("Exponential(rate=1)", "x^2", [2, -4, 2]),
        ("Gamma(shape=2, scale=1)", "x", [2, -sympy.sqrt(2)]),
        ("Poisson(2)", "x", [2, -sympy.sqrt(2)]),
        ("Uniform(-3, 3)", "x^2 + x/7", [3, Fraction(3, 7), 9]),
    ],
)
def test_checked_coefficients_carry_the_exact_value_in_the_scaling_shown(law, response, coefficients):
    verdict = uq.check_pce(uq.Problem(response, {"x": law}), [float(c) for c in coefficients])
    assert [term.expected.exact for term in verdict.terms] == coefficients
