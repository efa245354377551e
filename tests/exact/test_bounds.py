"""Ranges and orders near zero must hold at every point, whatever the rule that gave them."""

import math

import pytest
import sympy
from flint import arb, ctx

from tests.exact.test_sizes import INF, SYMBOLS, size
from uqverify.arithmetic.program import enclose_at
from uqverify.exact.existence.orders import behaviour

n, m = SYMBOLS["n"], SYMBOLS["m"]


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        *[("u*(1 - g)", -INF, 1), ("(u - 1)*g", -INF, 0), ("g*h", 0, INF), ("(w - 1)**-3", 1 / 27, 1)],
        *[("(v + 4)**25", 1, 6**25), ("(v - 2)**25", -(5**25), 0), ("w**pi", 2**math.pi, 4**math.pi)],
        *[("sqrt(u)", 0, 1), ("1/sqrt(u)", 1, INF), ("(u - 1)**-2", 1, INF), ("1/(u - 1/2)", -INF, INF)],
        *[
            ("Abs(v + 1)", 0, 3),
            ("cosh(v + 1)", 1, math.cosh(3)),
            ("cosh(u - 3)", math.cosh(2), math.cosh(3)),
        ],
        *[("asin(u/2)", 0, math.pi / 6), ("acos(v)", 0, math.pi), ("log(v)", -INF, math.log(2))],
        *[("sin(pi*w/2)", -1, 0), ("sin(3*u + 2)", -1, math.sin(2)), ("cos(4*u + 1)", -1, math.cos(1))],
        *[("sin(u + 7)", math.sin(7), 1), ("sin(u + 5)", math.sin(5), math.sin(6)), ("cos(pi*u/2)", 0, 1)],
        *[
            ("tan(pi*u/2)", -INF, INF),
            ("tan(pi*w/4)", -INF, INF),
            ("tan(u/2 + 1)", math.tan(1), math.tan(1.5)),
        ],
        *[("tan(3*u - 3/2)", -math.tan(1.5), math.tan(1.5)), ("cot(u)", -INF, INF), ("u**w", 0, 1)],
        *[("w**v", 1 / 64, 16), ("(-1)**k", -1, 1), ("(u - 1)**k", -1, 1), ("10**400*u", 0, INF)],
    ],
)
def test_ranges(text, low, high):
    found = size(text)
    assert [float(found.low), float(found.high)] == pytest.approx([low, high], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        "(u/3)**2 + (u/3 + 1/S(3))**2 - 1/S(9)",
        "(u/10 + 1/S(10))**3*w - 1/S(500)",
        "(u/7 - 3/S(7))**2*w - 8/S(49)",
    ],
)
def test_rational_ends_are_not_rounded(text):
    assert size(text).low == 0


@pytest.mark.parametrize(
    ("text", "moments", "inverse"),
    [
        *[
            ("1/g**3", 1, INF),
            ("(1/g + 1)**3", 1, INF),
            ("Abs(1/g - 1)**3", 1, 0),
            ("1/(1/g + 1)**2", INF, 1.5),
        ],
        *[("-g - u", INF, 4), ("g - u", INF, 0), ("u - 1 - g", INF, 3), ("1 - u - g", INF, 0)],
        *[("g + u - 1", INF, 0), ("g + Abs(n)", INF, 4), ("Abs(n) - g", INF, 0), ("tan(n)*tan(m)/g", 0, 0)],
        *[("exp(Abs(n)**(S(3)/2))", INF, INF), ("exp(n*sqrt(g))", 0, 0), ("exp(n*g**(S(1)/3))", INF, INF)],
        *[("exp(-g)", INF, 0), ("exp(1 - g)", INF, 0), ("exp(log(l)**2)", 0, INF), ("exp(u*log(g))", 0, 0)],
        *[("log(exp(g) + w)", 0, INF), ("log(1/g + 1)", INF, 0), ("log(Abs(n + sin(m)))", 0, 0)],
        *[
            ("sin(g)", INF, 0),
            ("atan(1/n)", INF, 0),
            ("tanh(tan(n))", INF, 0),
            ("exp(Abs(log(g))**(S(1)/2))", 0, INF),
        ],
        *[("n**2 + sqrt(2)*n + 1", INF, 0), ("n**40 - n + 1", INF, 0), ("n**4 - n + 1", INF, INF)],
        *[("u**2 - u", INF, 0), ("g**2 - g - 1", INF, 0), ("g**3 - g + 1", INF, INF)],
    ],
)
def test_orders_of_integrability(text, moments, inverse):
    found = size(text)
    assert (found.moments, found.inverse) == (moments, inverse)


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        *[("w**2 - 4*w - 1/S(2)", -1), ("w**3 - 2*w**2 + 1/S(2)", 1), ("n**2 - n + 1/S(2)", 1)],
        *[("n - n**2 - 1/S(2)", -1), ("g**2 - g + 1/S(2)", 1)],
    ],
)
def test_a_polynomial_has_the_sign_that_it_takes_in_the_support(text, sign):
    found = size(text)
    assert (found.low > 0, found.high < 0) == (sign > 0, sign < 0)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    "text",
    [
        *("n + 3*n**2", "1/n + m", "m*n**3 - n", "1/(2 + n)", "Abs(n)**(S(3)/2)", "Abs(3*n - n**2)", "2**n"),
        *(
            "log(Abs(n))",
            "log(n**2)",
            "log(1/n**2)",
            "log(10**40*n**2)",
            "log(n**2/10**40)",
            "log(n**2) + 1/n",
        ),
        *("sin(1/n)", "atan(m/n)", "n*cos(1/n)", "exp(n) - 1", "exp(3*n**2)", "cos(3*n) - 1", "m**(n + 1)"),
    ],
)
def test_an_expression_is_its_order_times_a_number_in_its_ball(text, side):
    expr = sympy.parse_expr(text, SYMBOLS)
    with ctx.workprec(200):
        found = behaviour(expr, n, {n: arb(0, 0.25), m: arb(7)}, side)
        assert found.ball.is_finite()
        for d in (arb(0.24), arb(0.1), arb(-20).exp(), arb(1e-20)):
            value = enclose_at(expr, {n: side * d, m: arb(7)})
            assert found.ball.overlaps(value / d ** enclose_at(found.order, {}))


@pytest.mark.parametrize("text", ["2**(1/n)", "sin(exp(1/n))", "(1/n)**m", "tan(1/n)", "sqrt(-n)"])
def test_what_no_rule_bounds_is_unknown(text):
    assert not behaviour(sympy.parse_expr(text, SYMBOLS), n, {n: arb(0, 0.25), m: arb(7)}).ball.is_finite()


@pytest.mark.parametrize(("side", "limit"), [(1, -7), (-1, 7)])
def test_the_small_quantity_may_be_a_sum_and_may_appear_negated(side, limit):
    with ctx.workprec(200):
        found = behaviour(m / (1 - n), n - 1, {n: arb(1, 1e-30), m: arb(7)}, side)
    assert (found.order, float(found.ball)) == (-1, limit)


def test_a_logarithm_does_not_blunt_a_weak_pole():
    with ctx.workprec(400):
        found = behaviour(n ** sympy.Rational(-1, 12) + sympy.log(n), n, {n: arb(0, 1e-100)})
    assert (found.order, found.is_sharp) == (sympy.Rational(-1, 12), True)
