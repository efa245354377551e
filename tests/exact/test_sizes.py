"""Each rule by which a moment is proved to exist. One that claims too much would give a number for nothing."""

import math
from dataclasses import astuple
from types import SimpleNamespace

import pytest
import sympy
from flint import arb, ctx

import uqverify as uq
from uqverify.exact.existence.orders import behaviour
from uqverify.exact.existence.sizes import size_of

INF, E, PI = math.inf, math.e, math.pi
LAWS = {
    "n": uq.Normal(0, 1),
    "m": uq.Normal(0, 1),
    "u": uq.Uniform(0, 1),
    "v": uq.Uniform(-3, 2),
    "w": uq.Uniform(2, 4),
    "g": uq.Gamma(shape=3, scale=1),
    "h": uq.Gamma(shape=6, scale=1),
    "b": uq.Beta(2, 5),
    "k": uq.Poisson(2),
    "l": uq.Lognormal(mu=0, sigma=1),
}
SYMBOLS = {name: sympy.Symbol(name, real=True) for name in LAWS}


def size(text):
    laws = {SYMBOLS[name]: law for name, law in LAWS.items()}
    response = SimpleNamespace(laws=laws, groups={x: frozenset([x]) for x in laws})
    return size_of(response, sympy.parse_expr(text, SYMBOLS))


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        *[("1 - 2*v", -3, 7), ("1 - g", -INF, 1), ("v + w", -1, 6), ("v*w", -12, 8), ("u*g", 0, INF)],
        *[("Abs(v)", 0, 3), ("Abs(v - 4)", 2, 7), ("Abs(v + w)", 0, 6), ("v**2", 0, 9), ("v**3", -27, 8)],
        *[("sqrt(w)", 2**0.5, 2), ("1/w", 1 / 4, 1 / 2), ("1/(v - 4)", -1 / 2, -1 / 7), ("1/v", -INF, INF)],
        *[("1/u", 1, INF), ("1/(u - 1)", -INF, -1), ("(v - 4)**-2", 1 / 49, 1 / 4), ("n**3", -INF, INF)],
        *[("exp(v)", E**-3, E**2), ("log(w)", math.log(2), math.log(4)), ("log(u)", -INF, 0), ("w**u", 1, 4)],
        *[("sinh(v)", math.sinh(-3), math.sinh(2)), ("cosh(v)", 1, math.cosh(3))],
        *[("cosh(w)", math.cosh(2), math.cosh(4)), ("asin(v)", -PI / 2, PI / 2), ("acos(u)", 0, PI / 2)],
        *[("atan(g)", 0, PI / 2), ("tanh(n)", -1, 1), ("tan(u)", 0, math.tan(1)), ("tan(v)", -INF, INF)],
        *[("tan(w)", math.tan(2), math.tan(4)), ("tan(u + 1)", -INF, INF), ("tan(u + 4)", -INF, INF)],
        *[("sin(u)", 0, math.sin(1)), ("sin(u + 1)", math.sin(1), 1), ("sin(u + 4)", -1, math.sin(4))],
        *[("cos(u)", math.cos(1), 1), ("cos(w)", -1, math.cos(2)), ("cos(u + 6)", math.cos(7), 1)],
        *[("cos(u + 1)", math.cos(2), math.cos(1)), ("cos(n)", -1, 1), ("sin(pi*u)", 0, 1)],
    ],
)
def test_ranges(text, low, high):
    assert [*map(float, astuple(size(text))[:2])] == pytest.approx([low, high], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("text", "moments", "inverse"),
    [
        # A density of the order x^(a - 1) at zero has the negative moments below a.
        *[
            ("n", INF, 1),
            ("g", INF, 3),
            ("b", INF, 2),
            ("1 - b", INF, 5),
            ("w - 5", INF, INF),
            ("k", INF, 0),
            ("2*k - 1", INF, INF),
        ],
        *[("1/g", 3, INF), ("g**-2", 1.5, INF), ("sqrt(g)", INF, 6), ("(1/g + 1)**2", 1.5, INF)],
        *[("1/(1/g + u)", INF, 3), ("(g + h)**-2", 4.5, INF), ("1/g + 1/h", 3, INF), ("g - h", INF, 0)],
        *[("-g - h", INF, 9), ("1/g + 1/h + n", 3, 0), ("g + v", INF, 0)],
        # Independent factors keep their orders. Others obey Hoelder: 1/3 + 1/6 is 1/2.
        *[("1/(g*h)", 3, INF), ("1/(g*(g + h))", 2.25, INF), ("(n + g)/g", 3, 0), ("tan(g)/g", 0, 0)],
        *[("exp(n)", INF, INF), ("exp(n**2)", 0, INF), ("exp(-n**2)", INF, 0), ("exp(g)", 0, INF)],
        *[("exp(sqrt(g))", INF, INF), ("exp(n*m)", 0, 0), ("exp(n*u)", INF, INF), ("exp(n + g)", 0, 0)],
        *[("exp(l)", 0, INF), ("l**n", 0, 0), ("l**u", INF, INF), ("g**v", 0, 0), ("exp(1/g)", 0, INF)],
        *[("sinh(n)", INF, 0), ("cosh(g)", 0, INF), ("sinh(g)", 0, 0), ("log(g)", INF, 0)],
        *[("log(Abs(n - m))", INF, 0), ("log(Abs(n - k))", 0, 0), ("log(Abs(sin(n)))", 0, 0)],
        ("log(1 + exp(g))", 0, INF),
        # A polynomial with no root in the support keeps away from zero.
        *[("n**2 - n + 1", INF, INF), ("n - n**2 - 1", INF, INF), ("n**2 - n", INF, 0)],
        *[("w**2 - 3*w + 5/2", INF, INF), ("w**2 - 3*w + 2", INF, 0)],
    ],
)
def test_orders_of_integrability(text, moments, inverse):
    assert astuple(size(text))[2:4] == (moments, inverse)


def test_a_polynomial_with_no_root_keeps_its_sign():
    assert size("w**2 - 3*w + 5/2").low > 0 > size("n - n**2 - 1").high
    assert size("u**2 - u + 1/2").low > 0 > size("v**2 + v - 7").high


def test_a_constant_too_small_for_a_float_keeps_its_sign():
    assert size("exp(-2000)").low > 0 > size("-exp(-2000)").high


@pytest.mark.parametrize(
    ("text", "side", "order", "limit"),
    [
        *[
            ("3*n**2", 1, 2, 3),
            ("n**3", -1, 3, -1),
            ("-n", -1, 1, 1),
            ("2/n + 5", 1, -1, 2),
            ("m*n", 1, 1, 7),
        ],
        *[
            ("sqrt(4*n + n**2)", 1, 0.5, 2),
            ("Abs(n)", -1, 1, 1),
            ("exp(n)", 1, 0, 1),
            ("cos(m + n)", 1, 0, math.cos(7)),
        ],
        *[("sin(2*n)", -1, 1, -2), ("1 - cos(n)", -1, 2, 1 / 2), ("sin(n) - n", -1, 3, 1 / 6)],
        *[("cos(n) - 1 + n**2/2", 1, 4, 1 / 24), ("log(2 + n)", 1, 0, math.log(2))],
    ],
)
def test_the_leading_term_near_zero(text, side, order, limit):
    n, m = SYMBOLS["n"], SYMBOLS["m"]
    with ctx.workprec(200):
        found = behaviour(sympy.parse_expr(text, SYMBOLS), n, {n: arb(0, 1e-30), m: arb(7)}, side)
    assert (float(found.order), found.is_sharp, float(found.ball.mid())) == (
        order,
        True,
        pytest.approx(limit),
    )


@pytest.mark.parametrize(("text", "finite"), [("log(n)", True), ("sin(1/n)", True), ("exp(1/n)", False)])
def test_what_has_no_leading_term_is_at_most_bounded(text, finite):
    n = SYMBOLS["n"]
    expr = sympy.parse_expr(text, SYMBOLS)
    found = behaviour(expr, n, {n: arb(0, 0.5)})
    assert (found.is_sharp, found.ball.is_finite()) == (False, finite)
    # The logarithm is largest for its bound at exp(-20).
    for d in (0.4, 2 / PI / 3, math.exp(-20)) if finite else ():
        assert found.ball.contains(float(expr.subs(n, d) / d**found.order))
    assert not behaviour(expr, n, {n: arb(0, 1.5)}).ball.is_finite()
