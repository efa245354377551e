"""Enclosures of random formulas contain the values that mpmath gives the same text."""

import random

import mpmath
import pytest
import sympy
from flint import acb, arb, ctx

from uqverify import Problem
from uqverify.arithmetic.piecewise import resolve, switches
from uqverify.arithmetic.program import BallProgram, Interval
from uqverify.errors import InputError
from uqverify.exact.expression import express

X, Y = sympy.symbols("x y", real=True)
UNARY = {
    name: getattr(mpmath, name)
    for name in (
        "exp",
        "log",
        "sqrt",
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "erf",
        "sign",
    )
} | {"abs": abs, "normal_cdf": mpmath.ncdf}
BINARY = {
    "({} + {})": lambda a, b: a + b,
    "({} - {})": lambda a, b: a - b,
    "({} * {})": lambda a, b: a * b,
    "({} / {})": lambda a, b: a / b,
    "({})^({})": lambda a, b: a**b,
    "min({}, {})": min,
    "max({}, {})": max,
}


def parsed(text):
    return express(Problem(text, {"x": "Normal(0, 1)", "y": "Normal(0, 1)"})).expr


def real(value):
    if isinstance(value, mpmath.mpc) or not abs(value) < 1e4:
        raise ArithmeticError
    return value


def random_formula(rng, depth):
    """A text, and the same function in mpmath, which raises ArithmeticError where it is undefined or huge."""
    if depth == 0:
        text = rng.choice(["x", "y", "x", "y", "2", "3", "0.625", "(-2)"])
        return text, lambda point: point[text] if text in point else mpmath.mpf(text.strip("()"))
    (a, f), (b, g), (c, h) = (random_formula(rng, rng.randrange(depth)) for _ in range(3))
    kind = rng.random()
    if kind < 0.4:
        name = rng.choice(sorted(UNARY))
        return f"{name}({a})", lambda point: real(UNARY[name](f(point)))
    if kind < 0.85:
        form = rng.choice(sorted(BINARY))
        return form.format(a, b), lambda point: real(BINARY[form](f(point), g(point)))
    return (
        f"where({a} < 0.3 or -1 < y <= 0.5, {b}, {c})",
        lambda point: g(point) if -1 < point["y"] <= 0.5 or f(point) < 0.3 else h(point),
    )


def check_random_formulas(seed, count):
    rng, finite = random.Random(seed), 0
    for _ in range(count):
        text, function = random_formula(rng, 4)
        try:
            program = BallProgram(parsed(text), [X, Y])
        except InputError:
            continue
        for radius in (0, 1e-6, 0.3, 3):
            centres = [rng.uniform(-2, 2) for _ in "xy"]
            point = {
                name: mpmath.mpf(c) + radius * rng.uniform(-1, 1)
                for name, c in zip("xy", centres, strict=True)
            }
            try:
                value = arb(mpmath.nstr(function(point), 70), 1e-55)
            except ArithmeticError:
                continue
            balls = [arb(centre, radius) for centre in centres]
            bounds = program.range(*map(Interval.of, balls))
            assert not value < bounds.low, text
            assert not value > bounds.high, text
            assert program.real(*balls).overlaps(value), text
            for analytic in (False, True):
                assert program.complex(*map(acb, balls), analytic=analytic).overlaps(acb(value)), text
            finite += program.real(*balls).is_finite()
    return finite


def test_enclosures_contain_independent_values():
    with mpmath.workdps(80), ctx.workprec(100):
        assert check_random_formulas(0, 120) > 240


@pytest.mark.parametrize(
    "text",
    [
        "abs(x)",
        "sign(x)",
        "min(x, 0)",
        "max(x, -x, -1)",
        "where(x > 0, 1, 2)",
        "sqrt(x)",
        "x^0.6",
        "log(x)",
        "1/x",
        "asin(x + 1)",
        "acos(x - 1)",
        "sign(1/x)",
        "atan(1/x)",
        "where(x < 0 and x < 5, 1, 2)",
    ],
)
def test_a_box_with_a_kink_a_cut_or_a_pole_is_not_analytic(text):
    box = acb(arb(0, 0.1), arb(0, 0.1))
    assert not BallProgram(parsed(text), [X]).complex(box, analytic=True).is_finite()


@pytest.mark.parametrize(
    "text", ["sqrt(x)", "sign(log(x))", "min(sqrt(x), -5)", "where(log(x) < 1, 1, 1)", "tanh(1/x)"]
)
def test_what_may_be_undefined_says_so(text):
    program = BallProgram(parsed(text), [X])
    assert not program.real(arb(0, 1)).is_finite()
    assert program.range(Interval(arb(-1), arb(1))).possibly_undefined


@pytest.mark.parametrize(
    "text", ["sqrt(abs(x))", "max(x, 0)^0.6", "where(x > 0, sqrt(x), 0)", "where(2*x < 1, 0, log(x))"]
)
def test_a_guarded_root_stays_finite(text):
    program = BallProgram(parsed(text), [X])
    assert program.real(arb(0, 1)).is_finite()
    assert program.complex(acb(arb(0, 1))).is_finite()
    assert not program.range(Interval(arb(-1), arb(1))).possibly_undefined


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [("exp(-x^2)", 0, 1), ("1/(1 + x^2)", 0, 1), ("max(x, 2)^-2", 0, 0.25), ("normal_cdf(x)*sin(x)", -1, 1)],
)
def test_ranges_over_the_whole_line(text, low, high):
    found = BallProgram(parsed(text), [X]).range(Interval(arb.neg_inf(), arb.pos_inf()))
    assert found == (low, high, 0)


def test_constants_follow_the_precision():
    program = BallProgram(sympy.pi * X, [X])
    for bits in (53, 300):
        with ctx.workprec(bits):
            assert program.real(arb(1)).rel_accuracy_bits() > bits - 5


def test_known_signs_choose_the_branches():
    expr = parsed("where(x > 0 and y <= 1, max(abs(x), y), 7)")
    assert len(switches(expr)) == 4
    for x, y, branch in [(2, 0, X), (0.5, 0.75, Y), (-1, 0, 7), (2, 3, 7)]:
        signs = {margin: int(sympy.sign(margin.subs({X: x, Y: y}))) for margin in switches(expr)}
        assert resolve(expr, signs.get) == branch
    assert resolve(expr, lambda _: None) == expr


def test_a_derivative_is_not_bounded_across_a_jump():
    slope = BallProgram(parsed("where(x > 0, x + 1, x)").diff(X), [X])
    assert not slope.real(arb(0, 1)).is_finite()
    assert slope.real(arb(2, 1)) == 1
