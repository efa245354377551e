"""Each family's parameters from the moments that SciPy gives for it."""

import math

import gmpy2
import pytest
from gmpy2 import mpfr
from scipy import stats

import uqverify as uq

SHIFTED_BETA = stats.beta(2.5, 1.5, 3, 4), {"a": 2.5, "b": 1.5, "lower": 3, "upper": 7}


@pytest.fixture(autouse=True)
def _precision():
    with gmpy2.context(precision=120):
        yield


def recovered(fits, frozen):
    mean, variance, skewness, excess = map(float, frozen.stats(moments="mvsk"))
    moments = [*map(mpfr, (mean, math.sqrt(variance), skewness, excess + 3))]
    return [{k: float(v) for k, v in fit.parameters(*moments[: fit.moments]).items()} for fit in fits]


@pytest.mark.parametrize(
    ("family", "frozen", "parameters"),
    [
        (uq.Uniform, stats.uniform(2, 5), {"lower": 2, "upper": 7}),
        (uq.Exponential, stats.expon(0, 3), {"scale": 3}),
        (uq.Gamma, stats.gamma(2.5, 0, 3), {"shape": 2.5, "scale": 3}),
        (uq.Beta, stats.beta(2.5, 4), {"a": 2.5, "b": 4, "lower": 0, "upper": 1}),
        (uq.Beta, stats.beta(2.5, 4, -1, 2), {"a": 2.5, "b": 4, "lower": -1, "upper": 1}),
        (uq.Beta, *SHIFTED_BETA),
        (uq.Lognormal, stats.lognorm(0.3, 0, math.exp(2)), {"mu": 2, "sigma": 0.3}),
        (uq.Lognormal, stats.gamma(9, 0, 2), {"mean": 18, "std": 6}),
        (uq.Weibull, stats.weibull_min(2.5, 0, 3), {"shape": 2.5, "scale": 3}),
        (uq.Gumbel, stats.gumbel_r(5, 3), {"loc": 5, "scale": 3}),
        (uq.Gumbel, stats.norm(5, 3), {"mean": 5, "std": 3}),
        (uq.Rayleigh, stats.rayleigh(5, 3), {"loc": 5, "scale": 3}),
        (uq.Triangular, stats.triang(0.25, 2, 4), {"lower": 2, "mode": 3, "upper": 6}),
        (uq.Triangular, stats.triang(0.75, 2, 4), {"lower": 2, "mode": 5, "upper": 6}),
        (uq.Loguniform, stats.loguniform(2, 3), {"lower": 2, "upper": 3}),
        (uq.Poisson, stats.poisson(2.5), {"rate": 2.5}),
        (uq.Binomial, stats.binom(12, 0.25), {"n": 12, "p": 0.25}),
    ],
)
def test_a_fit_inverts_scipy_s_moments(family, frozen, parameters):
    assert pytest.approx(parameters) in recovered(family.fits, frozen)


def test_a_law_s_related_fits_keep_some_of_its_parameters():
    frozen, parameters = SHIFTED_BETA
    assert recovered(uq.Beta(1, 9, 3, 7).related_fits(), frozen)[0] == pytest.approx(parameters)
    assert recovered(uq.Beta(2.5, 1.5).related_fits(), frozen)[1] == pytest.approx(parameters)
    cut = uq.TruncatedNormal(mu=2, sigma=1, lower=1, upper=9).related_fits()
    expected = {"mu": 3, "sigma": 2, "lower": 1, "upper": 9}
    assert recovered(cut, stats.truncnorm(-1, 3, 3, 2)) == [pytest.approx(expected)]


@pytest.mark.parametrize(("skewness", "corners"), [(-0.6, [0, 3, 3]), (0.6, [1, 1, 4])])
def test_a_skewness_past_any_triangle_s_puts_the_mode_at_an_end(skewness, corners):
    (fit,) = uq.Triangular.fits
    found = fit.parameters(*map(mpfr, (2, 0.5**0.5, skewness)))
    assert [*map(float, found.values())] == pytest.approx(corners, abs=1e-12)
