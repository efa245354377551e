"""The labelled pdf, pmf, cdf, sf, ppf and isf of a law."""

import mpmath
import pytest
import scipy.stats
from sympy import Rational

import uqverify as uq
from uqverify.errors import InputError
from uqverify.model.laws import to_law


@pytest.mark.parametrize(
    ("law", "method", "argument", "expected"),
    [
        ("Normal(1, 2)", "sf", 101, lambda: mpmath.ncdf(-50)),
        ("Normal(1, 2)", "pdf", "pi", lambda: mpmath.npdf(mpmath.pi, 1, 2)),
        ("Normal(0, 1)", "ppf", 0.975, lambda: mpmath.sqrt(2) * mpmath.erfinv(mpmath.mpf("0.95"))),
        ("Exponential(rate=1)", "ppf", "1 - 1e-400", lambda: 400 * mpmath.log(10)),
        ("Exponential(rate=3, loc=0.1)", "pdf", 0.1, lambda: 3),
        ("Exponential(rate=1, loc=0.1)", "cdf", "0.1 + 1e-400", lambda: mpmath.mpf("1e-400")),
        ("Gamma(shape=0.5, scale=2)", "isf", 0.05, lambda: 2 * mpmath.erfinv(mpmath.mpf("0.95")) ** 2),
        ("Poisson(2)", "cdf", 1, lambda: 3 * mpmath.exp(-2)),
        ("Poisson(2)", "pmf", 3, lambda: mpmath.exp(-2) * 4 / 3),
        (scipy.stats.poisson(2, loc=0.1), "cdf", 1.1, lambda: 3 * mpmath.exp(-2)),
    ],
)
def test_forty_digits(law, method, argument, expected):
    value = getattr(to_law(law), method)(argument, digits=40)
    assert value.kind in ("certified", "exact")
    with mpmath.workdps(60):
        assert abs(mpmath.mpf(value.decimal) / expected() - 1) < 1e-39


@pytest.mark.parametrize(
    ("law", "method", "argument", "expected"),
    [
        ("Uniform(0, 3)", "cdf", 0.1, "1/30"),
        ("Uniform(0, 3)", "isf", 0.1, "27/10"),
        ("Triangular(0, 1, 4)", "sf", 2, "1/3"),
        ("Beta(2, 2)", "pdf", 0.5, "3/2"),
        ("Beta(0.5, 0.5, 0.1, 0.7)", "cdf", 0.1, "0"),
        ("Lognormal(mu=0, sigma=1)", "pdf", 0, "0"),
        ("Normal(0, 1)", "cdf", float("inf"), "1"),
        ("Discrete([0.1, 0.2, 0.3], [0.1, 0.2, 0.7])", "cdf", 0.2, "3/10"),
        ("Discrete([0.1, 0.2, 0.3], [0.1, 0.2, 0.7])", "ppf", 0.3, "1/5"),
        ("Poisson(2)", "ppf", 0.5, "2"),
    ],
)
def test_exact_values(law, method, argument, expected):
    assert getattr(to_law(law), method)(argument).exact == Rational(expected)


def test_a_list_gives_a_list():
    assert [float(value) for value in uq.Uniform(0, 4).cdf([-1, 1, 5])] == [0, 0.25, 1]


def test_what_is_infinite_is_undefined():
    assert "no upper end" in uq.Normal(0, 1).ppf(1).reason
    assert "unbounded" in uq.Gamma(shape=0.5, scale=1).pdf(0).reason


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: uq.Normal(0, 1).ppf(95), "from 0 to 1"),
        (lambda: uq.Normal(0, 1).cdf("a"), "must be a number"),
        (lambda: uq.Normal(0, 1).cdf(0, digits=0), "at least 1"),
        (lambda: uq.Normal("m", 1).cdf(0), "holds symbols"),
        (lambda: uq.Normal(0, 1).pmf(0), "Use pdf"),
        (lambda: uq.Poisson(1).pdf(0), "Use pmf"),
        (lambda: uq.Moments([0, 1]).cdf(0), "no distribution"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
