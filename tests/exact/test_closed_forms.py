import numpy as np
import pytest
import sympy
from sympy import Rational, pi

import uqverify as uq
from tests import densities
from tests.densities import mp
from tests.reference import close

POSITIVE = [
    *("Beta(2, 3)", "Triangular(1, 1, 2)", "Loguniform(0.5, 8)", "Lognormal(mu=0.5, sigma=0.25)"),
    *("Gamma(shape=2.5, scale=2)", "Weibull(shape=1.5, scale=2)", "Rayleigh(scale=2)"),
]
WITH_WAVES = [
    *(
        "Normal(1.5, 0.25)",
        "Uniform(-1, pi)",
        "Beta(1.5, 2, -2, 3)",
        "Triangular(-1, 0.5, 4)",
        "Poisson(2.5)",
    ),
    *(
        "Gamma(shape=3, rate=2)",
        "Rayleigh(scale=2, loc=-1)",
        "TruncatedNormal(mu=1, sigma=2, lower=0, upper=4)",
    ),
    *("Binomial(7, 0.25)", "Gumbel(mean=3, std=1)", "Density(t*(3 - t)^2, 0, 3)"),
]


@pytest.mark.libraries
@pytest.mark.parametrize(
    ("text", "function", "law"),
    [
        *(("x^(-1/4) + 2*x^1.5", lambda x: x**-0.25 + 2 * x**1.5, law) for law in POSITIVE),
        *(
            ("x*cos(x + 1) - exp(-x/2)", lambda x: x * mp.cos(x + 1) - mp.exp(-x / 2), law)
            for law in WITH_WAVES
        ),
        ("x/(2*x + 5)", lambda x: x / (2 * x + 5), "Beta(1.5, 2, -2, 3)"),
        ("sqrt(5 - x)*x", lambda x: mp.sqrt(5 - x) * x, "Triangular(-1, 0.5, 4)"),
        ("1/(x + 2)", lambda x: 1 / (x + 2), "Uniform(-1, pi)"),
        ("x*log(x)", lambda x: x * mp.log(x), "Lognormal(mean=5, std=0.5)"),
        ("2^x + sinh(x)", lambda x: 2**x + mp.sinh(x), "Normal(1.5, 0.25)"),
        ("atan(abs(x - 2))", lambda x: mp.atan(abs(x - 2)), "Binomial(7, 0.25)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_closed_forms_agree_with_integration_of_the_density(text, function, law):
    found = uq.exact_moments(uq.Problem(text, {"x": law}), digits=25)
    for order in (1, 2):
        value = found.raw_values[order]
        assert value.kind in ("exact", "certified")
        assert close(value.decimal, densities.expect(law, lambda x, n=order: function(x) ** n), 1e-15)
    assert found.values["mean"].kind == "exact"


def test_the_lognormal_ratio():
    found = uq.exact_moments(uq.casebook_problem("lognormal-ratio"))
    assert list(found.raw) == [Rational(50, 43) ** (k * k) for k in range(5)]


def test_the_short_column():
    found = uq.exact_moments(uq.casebook_problem("short-column"))
    assert found.mean == Rational(-16462663, 7031250)
    assert found.variance == Rational(11329360000636055439389, 9887695312500000000000)
    assert (float(found.skewness), float(found.kurtosis)) == pytest.approx((-0.7793981267, 4.107273089))


def test_ishigami_s_function_and_its_sobol_indices():
    a, b, problem = 7, Rational(1, 10), uq.casebook_problem("ishigami")
    v1, v2, v13 = (1 + b * pi**4 / 5) ** 2 / 2, Rational(a * a, 8), 8 * b * b * pi**8 / 225
    variance, indices = v1 + v2 + v13, uq.exact_sobol(problem)
    assert sympy.expand(uq.exact_moments(problem).variance - variance) == 0
    for name, first, total in (("x1", v1, v1 + v13), ("x2", v2, v2), ("x3", 0, v13)):
        assert sympy.simplify(indices[name].first - first / variance) == 0
        assert sympy.simplify(indices[name].total - total / variance) == 0


def test_sobol_indices_of_a_ratio_of_independent_lognormals():
    # With r = 5/4: E[a^2] = r, E[1/b] = r and E[1/b^2] = r^3.
    r, problem = Rational(5, 4), uq.Problem("a/b", dict.fromkeys("ab", "Lognormal(mean=1, std=0.5)"))
    assert uq.exact_sobol(problem)["a"].first == r**2 * (r - 1) / (r**4 - r**2)


@pytest.mark.libraries
def test_correlated_normals_and_lognormals_together():
    inputs = {"a": "Normal(1, 0.5)", "b": "Lognormal(mean=2, std=0.5)", "c": "Normal(0, 0.3)"}
    problem = uq.Problem("a^2*sin(a - 2*c)/sqrt(b) + exp(c)*b", inputs, correlation={"a.b": 0.4, "a.c": -0.5})
    sigma = np.sqrt(np.log(17 / 16))
    matrix = np.array([[1, 0.4 * 0.25 / sigma, -0.5], [0.4 * 0.25 / sigma, 1, 0], [-0.5, 0, 1]])
    x, w = np.polynomial.hermite_e.hermegauss(40)
    u = np.linalg.cholesky(matrix) @ np.array(np.meshgrid(x, x, x)).reshape(3, -1)
    weights = np.prod(np.meshgrid(*[w / w.sum()] * 3), axis=0).ravel()
    a, b, c = 1 + u[0] / 2, 2 * np.exp(sigma * u[1] - sigma**2 / 2), 0.3 * u[2]
    f, found = a**2 * np.sin(a - 2 * c) / np.sqrt(b) + np.exp(c) * b, uq.exact_moments(problem)
    assert found.values["mean"].kind == "exact"
    assert [float(m) for m in found.raw] == pytest.approx([weights @ f**n for n in range(5)], rel=1e-11)


def test_closed_forms_take_symbols():
    mu, sigma = sympy.symbols("mu sigma")
    assert uq.exact_moments(uq.Problem("exp(x)", {"x": "Normal(mu, sigma)"})).mean == sympy.exp(
        mu + sigma**2 / 2
    )
    with pytest.raises(uq.InputError, match="no closed form"):
        uq.exact_moments(uq.Problem("1/x", {"x": "Gamma(shape=k, scale=1)"}))


def test_the_corrected_taylor_estimate():
    problem = uq.Problem("exp(x)", {"x": "Normal(0, 1)"})
    assert float(uq.taylor_error(problem, 1).error) == pytest.approx(0.648721, abs=1e-6)
    # 2 E[(1 + x)(e^x - 1 - x)] = 2 (2 sqrt(e) - 2).
    assert sympy.expand(uq.taylor_error(problem, 1, moment=2).error.exact) == 4 * sympy.sqrt(sympy.E) - 4
    quadratic = uq.taylor_error(uq.Problem("a^3*b", dict.fromkeys("ab", "Normal(1, 1)")), 2)
    assert (quadratic.error.exact, uq.plan_nodes(quadratic.problem, 1).degrees) == (0, {"a": 2, "b": 1})


def test_hypergeometric_forms_that_collapse():
    assert float(uq.exact_moments(uq.Problem("1/x", {"x": "Beta(0.5, 0.5, 1, 2)"})).mean) == pytest.approx(
        0.5**0.5
    )


def test_a_binomial_with_many_values():
    found = uq.exact_moments(uq.Problem("sin(x)", {"x": "Binomial(300, 0.01)"})).mean
    assert float(found) == pytest.approx(((0.99 + 0.01 * np.exp(1j)) ** 300).imag)
