"""Probabilities in one or two inputs, against closed forms and mpmath integrals that were derived apart."""

import itertools
import math
import random

import mpmath
import numpy as np
import pytest
from flint import arb, ctx
from mpmath import exp, log, mpf, ncdf, npdf, pi, quad, sqrt
from scipy import integrate, stats

from uqverify import Problem
from uqverify.exact.budget import Budget
from uqverify.exact.expression import express
from uqverify.exact.probability.plane import probability_in_plane

N, U = "Normal(0, 1)", "Uniform(0, 1)"


def proved(formula, *laws, digits=17, budget=None, names="xy"):
    response = express(Problem(formula, dict(zip(names, laws, strict=False))))
    return probability_in_plane(response.expr, response.laws, digits, budget or Budget())


def assert_encloses(ball, truth, digits):
    assert ball is not None
    with mpmath.workdps(digits + 13), ctx.workprec(400):
        value = arb(str(mpf(truth())))
        assert ball.overlaps(value * arb(1, 10.0 ** -(digits + 6)))
        assert ball.rad() <= value * arb(10) ** -digits


LINE = [
    ("x^2 - 2", N, lambda: 2 * ncdf(sqrt(2)) - 1),
    ("12 - x", N, lambda: ncdf(-12)),
    ("(x - 1)^2*(x + 1)", N, lambda: ncdf(-1)),
    ("x^4 - 2*x^3 + x^2 - 1e-40", N, lambda: 2 * (npdf(0) + npdf(1)) / 10**20),
    ("max(x - 1, 0)", N, lambda: ncdf(1)),
    ("abs(x - 1) + abs(x + 1) - 2", N, lambda: 2 * ncdf(1) - 1),
    ("sign(x - 0.5) + x/4", N, lambda: ncdf(0.5)),
    ("where(x > 0, sqrt(x) - 1, 1)", N, lambda: ncdf(1) - 0.5),
    ("where(x > 0 and log(x) < 1, -1, 1)", N, lambda: ncdf(exp(1)) - 0.5),
    ("1/x - 2", N, lambda: 0.5 + ncdf(-0.5)),
    ("atan(1/x) - 1", N, lambda: 0.5 + ncdf(-1 / mpmath.tan(1))),
    ("sin(5*x)", N, lambda: 0.5),
    ("tan(x) - 1", "Uniform(0, 3)", lambda: 1 - pi / 12),
    ("log(x) + 700", "Gamma(shape=0.01, scale=1)", lambda: exp(-7) / mpmath.gamma(mpf("1.01"))),
    ("x - 1e30 - 1", "Normal(1e30, 2)", lambda: ncdf(0.5)),
    ("x^2 - 2000000*x + 999999999999", "Normal(1e6, 1)", lambda: 2 * ncdf(1) - 1),
    ("sqrt(x - 0.1) - 0.5", "Uniform(0.1, 0.7)", lambda: mpf(5) / 12),
    (" + ".join(f"abs(x - {k})" for k in range(-4, 5)) + " - 21", N, lambda: 2 * ncdf(1) - 1),
]


@pytest.mark.parametrize(("formula", "law", "truth"), LINE, ids=[case[0] for case in LINE])
def test_one_input(formula, law, truth):
    assert_encloses(proved(formula, law), truth, 17)


def four_branch():
    """In u = (x - y)/sqrt(2) and v = (x + y)/sqrt(2) it is safe where |u| < 3 and |v| < 3 + u^2/5."""
    return 2 * ncdf(-3) + 4 * quad(lambda u: npdf(u) * ncdf(-3 - u * u / 5), [0, 3])


def wedges_and_disc():
    """Between y = (2 - x)/8 and y^3 = x^2 - 3 where the line is the lower, or in a disc that is apart from both."""

    def gap(x):
        return ncdf(-(2 - x) / 8) - ncdf(-mpmath.cbrt(x * x - 3))

    left, right = (mpmath.findroot(lambda x: x * x - 3 - ((2 - x) / 8) ** 3, start) for start in (-2, 2))
    beside = [0, 0.001, 0.01, 0.1, 1, 4, 12]
    wedges = quad(lambda t: npdf(right + t) * gap(right + t) + npdf(left - t) * gap(left - t), beside)
    return wedges + quad(lambda r: r * exp(-(r * r + 18) / 2) * mpmath.besseli(0, r * sqrt(18)), [0, 2])


FOUR_BRANCH = (
    "min(3 + 0.1*(x - y)^2 - (x + y)/sqrt(2), 3 + 0.1*(x - y)^2 + (x + y)/sqrt(2),"
    " x - y + 6/sqrt(2), y - x + 6/sqrt(2))"
)
PLANE = [
    (FOUR_BRANCH, N, N, four_branch),
    ("9 - x^2 - y^2", N, N, lambda: exp(-4.5)),
    ("17 - x - y", N, N, lambda: ncdf(-17 / sqrt(2))),
    ("abs(x - y) - 1e-9", N, N, lambda: mpmath.erf(mpf("5e-10"))),
    ("x/y - 2", N, N, lambda: 0.5 + mpmath.atan(2) / pi),
    ("(x - y)^2*(x + y - 1)", N, N, lambda: ncdf(1 / sqrt(2))),
    ("max(x - y, 0)", N, "Normal(1, 1)", lambda: ncdf(1 / sqrt(2))),
    ("where(x < y, x + 1, 1)", N, N, lambda: ncdf(-1) - ncdf(-1) ** 2 / 2),
    ("x^2 + y^2 - 1", U, U, lambda: pi / 4),
    ("x + y - 1", "Uniform(0.1, 0.7)", "Uniform(0.2, 0.9)", lambda: mpf(4) / 7),
    ("x*y - 1e-20", U, U, lambda: (1 + 20 * log(10)) / mpf(10) ** 20),
    ("x + y - 1", "Triangular(0, 1, 2)", U, lambda: mpf(1) / 6),
    ("x - y", "Normal(1e20, 3)", "Normal(1e20 - 5, 4)", lambda: ncdf(-1)),
]
HARD_PLANE = [
    ("min(max(y^3 - x^2 + 3, 2 - x - 8*y), (x + 3)^2 + (y + 3)^2 - 4)", N, N, wedges_and_disc),
    ("(x^2 + y^2)^0.25 - 1.5", N, N, lambda: 1 - exp(-mpf(81) / 32)),
    ("x + y - 2", "StudentT(df=1)", "StudentT(df=1)", lambda: 0.75),
    ("100 - x*y", "Pareto(shape=0.5, scale=1)", "Pareto(shape=0.5, scale=1)", lambda: (1 + log(10)) / 10),
    (
        "x + y - 1900",
        "Gamma(shape=900, scale=1)",
        "Gamma(shape=1100, scale=1)",
        lambda: mpmath.gammainc(2000, 0, 1900, regularized=True),
    ),
    ("x + y + exp(x + y) - 1", "Normal(1, 3)", "Normal(4, 4)", lambda: ncdf(-1)),
    ("((x - y)/y)^3 + 8", N, N, lambda: 0.25),
    ("tanh(x + y)^2 - 0.25", N, N, lambda: mpmath.erf(mpmath.atanh(0.5) / 2)),
    ("12 - sqrt(x^2 + y^2)", N, N, lambda: exp(-72)),
    ("x^2 + y^2 - 1e-30", N, N, lambda: -mpmath.expm1(mpf("-5e-31"))),
    ("abs(x^2 + y^2 - 1) - 1e-6", N, N, lambda: 2 * exp(-0.5) * mpmath.sinh(mpf("5e-7"))),
    ("abs(x) + abs(y) - 1", N, N, lambda: mpmath.erf(0.5) ** 2),
    ("sqrt(x) + sqrt(y) - 1", U, U, lambda: mpf(1) / 6),
    ("y^2 - x^3", U, "Uniform(-1, 1)", lambda: mpf(2) / 5),
    ("max(y - x^2, -y - x^2)", "Uniform(-1, 1)", "Uniform(-1, 1)", lambda: mpf(1) / 3),
    ("sign(x - y) + x", "Uniform(-2, 2)", "Uniform(-2, 2)", lambda: mpf(1) / 2),
    ("atan(y/x) - 1", N, N, lambda: 0.5 + 1 / pi),
    ("2 - x/y^3", N, N, lambda: 2 * quad(lambda y: npdf(y) * ncdf(-2 * y**3), [0, 1, 2, 4])),
    ("x + y - 1", "Gamma(shape=0.3, scale=1)", "Gamma(shape=0.7, scale=1)", lambda: 1 - exp(-1)),
    ("x - y", "Gamma(shape=0.01, scale=1)", "Exponential(rate=1)", lambda: 2 ** mpf("-0.01")),
    ("x + y - 1", "Beta(0.5, 0.5)", "Beta(0.5, 0.5)", lambda: 0.5),
    ("log(x) + log(y) + 5", "Lognormal(mu=0, sigma=3)", "Lognormal(mu=0, sigma=4)", lambda: ncdf(-1)),
    (
        "sqrt(x) - y",
        "Normal(11, 1)",
        "Uniform(0, 10)",
        lambda: 1 - quad(lambda x: npdf(x, 11, 1) * sqrt(x), range(0, 25, 2)) / 10,
    ),
]


@pytest.mark.parametrize(("formula", "first", "second", "truth"), PLANE, ids=[case[0][:30] for case in PLANE])
def test_two_inputs(formula, first, second, truth):
    assert_encloses(proved(formula, first, second), truth, 17)


@pytest.mark.libraries
@pytest.mark.parametrize(("formula", "first", "second", "truth"), HARD_PLANE, ids=[c[0] for c in HARD_PLANE])
def test_cusps_poles_and_singular_ends(formula, first, second, truth):
    assert_encloses(proved(formula, first, second, digits=12), truth, 12)


def test_many_digits():
    assert_encloses(proved("2 - x - y", N, N, digits=50), lambda: ncdf(-sqrt(2)), 50)


def test_a_probability_near_one_has_the_digits_of_its_complement():
    ball = proved("x + y - 17", N, N)
    with ctx.workprec(400):
        rest = 1 - ball
    assert_encloses(rest, lambda: ncdf(-17 / sqrt(2)), 17)


@pytest.mark.parametrize(
    ("formula", "truth"),
    [("(x - y)^2", 0), ("x^2 + y^2", 0), ("x^2 - x + 1", 0), ("1 - cos(x)", 0), ("min(x - y, 0)", 1)],
)
def test_an_event_or_a_complement_without_area_is_exact(formula, truth):
    assert proved(formula, N, N) == truth


@pytest.mark.parametrize(
    "formula",
    [
        "sqrt(x) - y",
        "min(log(x + 3), y)",
        "asin(x/4) + y",
        "x^y - 1",
        "y + 1/max(x, 0)",
        "sqrt(x)*0.5*(y - 9)",
    ],
)
def test_a_formula_that_is_often_undefined_is_declined_at_once(formula):
    budget = Budget()
    assert proved(formula, N, N, budget=budget) is None
    assert budget.spent < budget.total / 20


def test_a_rarely_undefined_formula_is_enclosed_whatever_is_made_of_those_points():
    ball = proved("sqrt(x) - 3", "Normal(7, 1)")
    with mpmath.workdps(30), ctx.workprec(100):
        assert ball.contains(arb(str(ncdf(2))))
        assert ball.contains(arb(str(ncdf(2) - ncdf(-7))))
    assert ball.rad() < 1e-10


def test_a_discrete_law_is_declined():
    assert proved("x - y", N, "Poisson(2)") is None


@pytest.mark.parametrize("effort", [1e-4, 3e-3, 0.02, 0.04])
def test_a_small_budget_costs_digits_but_not_truth(effort):
    ball = proved(FOUR_BRANCH, N, N, budget=Budget(effort))
    if ball is not None:
        assert_encloses(ball, four_branch, 4)


LAWS = {
    N: stats.norm(),
    "Uniform(-1.3, 2.1)": stats.uniform(-1.3, 3.4),
    "Triangular(-2, 0.3, 1)": stats.triang(2.3 / 3, -2, 3),
    "Exponential(rate=1)": stats.expon(),
}


def _random_system(rng):
    """max(min(a, b), c) or its dual, for conics given by their coefficients of 1, x, y, x^2, x y and y^2."""
    conics = [[rng.randint(-9, 9) / 4 or 0.25 for _ in range(6)] for _ in range(3)]
    inner, outer = rng.sample([min, max], 2)
    a, b, c = ("{} + ({})*x + ({})*y + ({})*x^2 + ({})*x*y + ({})*y^2".format(*conic) for conic in conics)
    return conics, inner, outer, f"{outer.__name__}({inner.__name__}({a}, {b}), {c})"


def _by_quadratic_formula(conics, inner, outer, law_x, law_y):
    def conditional(p):
        x = law_x.ppf(p)
        in_y = [np.array([c[5], c[2] + c[4] * x, c[0] + c[1] * x + c[3] * x * x]) for c in conics]
        ends = [-1e9, 1e9]
        for a, b, c in in_y:
            if b * b > 4 * a * c:
                ends += [(-b + side * math.sqrt(b * b - 4 * a * c)) / (2 * a) for side in (-1, 1)]
        ends.sort()
        total = 0.0
        for (low, high), mass in zip(itertools.pairwise(ends), np.diff(law_y.cdf(ends)), strict=True):
            a, b, c = (np.polyval(polynomial, (low + high) / 2) for polynomial in in_y)
            total += mass if outer(inner(a, b), c) <= 0 else 0
        return total

    return integrate.quad(conditional, 0, 1, epsabs=1e-7, limit=200, full_output=True)[0]


@pytest.mark.libraries
@pytest.mark.parametrize("seed", [2, 3])
def test_random_systems_agree_with_another_method_and_across_precisions_and_axes(seed):
    rng = random.Random(seed)
    conics, inner, outer, formula = _random_system(rng)
    first, second = rng.choices(list(LAWS), k=2)
    coarse = proved(formula, first, second, digits=6)
    fine = proved(formula, second, first, digits=15, names="yx")
    assert coarse.overlaps(fine)
    assert fine.rad() <= 1e-15 * fine
    assert abs(float(fine) - _by_quadratic_formula(conics, inner, outer, LAWS[first], LAWS[second])) < 1e-5
