"""Formulas with min, max, where, sign, erf and normal_cdf, from the text to the verdict."""

import math
import pickle

import mpmath
import pytest
import sympy

import uqverify as uq
from uqverify.arithmetic.decimals import formula_text
from uqverify.report.document import Formula
from uqverify.report.render.mathml import mathml
from uqverify.report.typeset.models import response_math

NORMALS = {"x": "Normal(0, 1)", "y": "Normal(0, 1)"}
ATOMS = {"x": "Discrete([-2, 0, 1, 4], [0.125, 0.25, 0.125, 0.5])"}
MASSES = {-2: 0.125, 0: 0.25, 1: 0.125, 4: 0.5}
X = sympy.Symbol("x")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("response", "function"),
    [
        ("min(x, 2, x^2 - 1)", lambda x: min(x, 2, x * x - 1)),
        ("MAX(x, 0.5) + 3*sign(x - 2)", lambda x: max(x, 0.5) + (3 if x > 2 else -3)),
        ("where(x > 0.5, sqrt(x - 0.5), 7)", lambda x: math.sqrt(x - 0.5) if x > 0.5 else 7),
        ("where(-1 < x \N{LESS-THAN OR EQUAL TO} 2, 1, 0)", lambda x: -1 < x <= 2),
        ("where(x < -1 or x > 0.5 and x < 2, 1, 0)", lambda x: x in (-2, 1)),
        ("where(((x < -1) or x > 0.5) and (x + 1)*2 > 0, 1, 0)", lambda x: x > 0.5),
        ("where(x > 0.5 and log(x - 0.5) < 1, 1, 0)", lambda x: x == 1),
        ("erf(x) + normal_cdf(x)", lambda x: math.erf(x) + float(mpmath.ncdf(x))),
        (sympy.Max(X, 0.5) * sympy.Min(X, 2), lambda x: max(x, 0.5) * min(x, 2)),
        (sympy.Heaviside(X - 2) + sympy.erf(X) * sympy.sign(X), lambda x: (x > 2) + abs(math.erf(x))),
        (
            sympy.Piecewise((5, X < -1), (X, ~(X > 2) & (X > 0.5)), (3, True)),
            lambda x: {-2: 5, 1: 1}.get(x, 3),
        ),
    ],
)
def test_floats_agree_with_plain_python(response, function):
    problem = pickle.loads(pickle.dumps(uq.Problem(response, ATOMS)))
    mean = sum(mass * function(x) for x, mass in MASSES.items())
    assert uq.propagate(problem, "ffni", nodes=4).mean == pytest.approx(mean, rel=1e-13)


def test_the_normal_cdf_is_accurate_in_its_tail():
    problem = uq.Problem("normal_cdf(x)", {"x": "Normal(-30, 1)"})
    assert uq.propagate(problem, "ffni", nodes=1).mean == pytest.approx(
        float(mpmath.ncdf(-30)), rel=1e-12, abs=0
    )


def test_an_undefined_condition_chooses_no_branch():
    with pytest.raises(uq.InputError, match="nan"):
        uq.propagate(uq.Problem("where(log(x) < 1, 1, 0)", NORMALS), "ffni", nodes=2)


def test_constants_and_names():
    problem = uq.Problem(
        "min*max(1, 2, sqrt(3)) + sign + where(k > 0, 1/k, 5)",
        {"min": "Normal(max(1, 3), 1)", "sign": "Normal(where(2 < pi < 3, log(0), sign(-4)), 1)"},
        define={"k": 0},
    )
    assert uq.exact_moments(problem).mean == 3 * 2 - 1 + 5


def test_an_exact_value_is_written_so_that_sympy_reads_it():
    problem = uq.Problem(
        "x*normal_cdf(1) + where(a > 1 or a < 0, max(a, 3), 4)", {"x": "Normal(2, 1)"}, symbols=["a"]
    )
    written = sympy.sympify(formula_text(uq.exact_moments(problem).mean, for_sympy=True))
    assert float(written.subs("a", 2)) == pytest.approx(2 * float(mpmath.ncdf(1)) + 3)


@pytest.mark.parametrize("density", ["min(x, 2 - x)", "where(x < 1, x, 2 - x)", sympy.Min(X, 2 - X)])
def test_a_density_with_branches(density):
    moments = uq.exact_moments(uq.Problem("x", {"x": uq.Density(density, 0, 2)}))
    assert float(moments.variance) == pytest.approx(1 / 6, rel=1e-14)


@pytest.mark.parametrize(
    ("response", "message"),
    [
        ("where(x == 1, 1, 0)", "write 1 <= x <= 1"),
        ("where(x != 1, 1, 0)", "Conditions have only"),
        ("x > 0", "belongs in the first argument of where"),
        ("2*(x > 0)", "belongs in the first argument of where"),
        ("where(x > 0, y > 0, 0)", "belongs in the first argument of where"),
        ("where(x, 1, 0)", "first argument of where is a condition"),
        ("where((x > 0) & (y > 0), 1, 0)", "the words and, or"),
        ("where(x > 0, 1)", "where takes three arguments"),
        ("min(x)", "min takes two or more"),
        ("erf(x, y)", "erf takes one argument"),
        ("where(x > 0, 1/0, 1)", "division by zero"),
        (sympy.Piecewise((1, X > 0)), r"End it with a piece \(value, True\)"),
    ],
)
def test_refusals(response, message):
    with pytest.raises(uq.InputError, match=message):
        uq.Problem(response, NORMALS)


def test_typesetting_keeps_every_argument():
    text = "where((x <= 0 or y > 1) and x < 7, min(x, y, 3), normal_cdf(y))"
    shown = response_math(uq.Problem(text, NORMALS))
    assert shown.text == text
    assert all(part in shown.latex for part in (r"x \le 0", r"\text{ or }", r"\Phi", r"x,\, y,\, 3"))
    assert all(
        part in mathml(Formula(text)) for part in ("<mtable>", "<mo>&lt;</mo><mn>7</mn>", "<mn>3</mn>")
    )


def test_a_taylor_polynomial_is_that_of_the_branch_at_the_means():
    problem = uq.Problem("where(x < 1, max(x^2 + x, -3), 0)", {"x": "Discrete([-2, 2], [0.5, 0.5])"})
    assert str(uq.taylor_error(problem, degree=2).polynomial) == "x**2 + x"
    with pytest.raises(uq.InputError, match="or a jump"):
        uq.taylor_error(uq.Problem("where(x < 0, 1, 2)", NORMALS), degree=1)


def test_form_follows_a_branch():
    problem = uq.Problem("min(3 - x, where(y > -1, 5 - y, sqrt(-y) + 9))", NORMALS, levels=[0])
    assert uq.propagate(problem, "form").cdf[0].beta == pytest.approx(3)


@pytest.mark.parametrize(
    ("response", "mean"),
    [("where(x > 1, sqrt(x), 0)", 3**0.25 / 6), ("min(1/x^2, 5)", 10 / 3 + 1 / 9), ("max(x, 0)", 3**0.5 / 6)],
)
def test_a_rule_is_judged_on_its_own_nodes(response, mean):
    """The three nodes are 0 and +-sqrt(3), with the weights 2/3 and 1/6."""
    problem = uq.Problem(response, {"x": "Normal(0, 1)"})
    assert uq.check_moments(problem, mean=mean, nodes=3)
    assert not uq.check_moments(problem, mean=mean * 1.001, nodes=3)
