"""Densities, tails and quantiles in balls, against mpmath's own special functions and quadrature."""

import random
import re

import mpmath
import pytest
import scipy.stats
import sympy
from flint import acb, arb, ctx
from mpmath import mpf

from uqverify.errors import NoDistributionError
from uqverify.model.laws import to_law
from uqverify.model.laws.base import Law
from uqverify.model.laws.distribution import Piece, X
from uqverify.model.laws.forms import Form

BITS = 80


@pytest.fixture(autouse=True)
def precisions():
    with ctx.workprec(BITS), mpmath.workprec(400):
        yield


def slow_ones_later(texts):
    """Large parameters and quadrature take a second each, mostly in mpmath."""
    slow = re.compile(r"00|e6|Density")
    return [pytest.param(text, marks=pytest.mark.libraries) if slow.search(text) else text for text in texts]


def to_mpf(ball):
    return mpmath.ldexp(*map(int, ball.mid().man_exp()))


def holds(ball, number):
    """mpmath's number is right to 200 bits, which is far inside a radius that is not zero."""
    return (
        ball.is_finite() and abs(to_mpf(ball) - number) <= to_mpf(ball.rad()) + abs(number) * mpf(2) ** -200
    )


def is_tight(ball):
    return ball.rel_accuracy_bits() >= BITS - 4


def gamma(shape, scale=1, loc=0):
    a, s = mpf(shape), mpf(scale)
    return (
        lambda x: ((x - loc) / s) ** (a - 1) * mpmath.exp(-(x - loc) / s) / (s * mpmath.gamma(a)),
        lambda x: mpmath.gammainc(a, 0, (x - loc) / s, regularized=True),
        lambda x: mpmath.gammainc(a, (x - loc) / s, regularized=True),
    )


def beta_series(a, b, x):
    """DLMF 8.17.8 term by term, since mpmath's own function gives up at large shapes."""
    if x * (a + b + 2) > a + 1:
        return 1 - beta_series(b, a, 1 - x)
    total, term, k = mpf(0), mpf(1), 0
    while term > total * mpf(2) ** -250:
        total, term, k = total + term, term * (a + b + k) * x / (a + 1 + k), k + 1
    return total * x**a * (1 - x) ** b / (a * mpmath.beta(a, b))


def beta(a, b):
    a, b = mpf(a), mpf(b)
    return (
        lambda x: x ** (a - 1) * (1 - x) ** (b - 1) / mpmath.beta(a, b),
        lambda x: beta_series(a, b, x),
        lambda x: beta_series(b, a, 1 - x),
    )


def of_hazard(hazard):
    return (
        lambda x: mpmath.diff(hazard, x, h=abs(x) * mpf(2) ** -120) * mpmath.exp(-hazard(x)),
        lambda x: -mpmath.expm1(-hazard(x)),
        lambda x: mpmath.exp(-hazard(x)),
    )


def cut_normal(mu, lower, upper):
    def between(a, b):
        if a > mu:
            return mpmath.ncdf(mu - a) - mpmath.ncdf(mu - b)
        return mpmath.ncdf(b - mu) - mpmath.ncdf(a - mu)

    return (
        lambda x: mpmath.npdf(x, mu) / between(lower, upper),
        lambda x: between(lower, x) / between(lower, upper),
        lambda x: between(x, upper) / between(lower, upper),
    )


def of_cdf(pdf, cdf):
    return pdf, cdf, lambda x: 1 - cdf(x)


CONTINUOUS = {
    "Normal(3, 1)": (cut_normal(3, -mpmath.inf, mpmath.inf), [-60, 2.5, 3, 45]),
    "Uniform(-1, 2)": (of_cdf(lambda x: mpf(1) / 3, lambda x: (x + 1) / 3), [-0.999, 0.25, 1.75]),
    "Lognormal(mu=1, sigma=0.5)": (
        (
            lambda x: mpmath.npdf(mpmath.log(x), 1, 0.5) / x,
            lambda x: mpmath.ncdf(2 * mpmath.log(x) - 2),
            lambda x: mpmath.ncdf(2 - 2 * mpmath.log(x)),
        ),
        [1e-12, 2, 1e12],
    ),
    "Gamma(shape=2.5, scale=3)": (gamma(2.5, 3), [1e-200, 4, 100, 3000]),
    "Gamma(shape=1/128, scale=1)": (gamma(1 / 128), [1e-300, 0.5, 30, 800]),
    "Gamma(shape=400.5, scale=1)": (gamma(400.5), [30, 390, 420, 2000]),
    "Gamma(shape=2000, rate=2)": (gamma(2000, 0.5), [1e-5, 500, 999, 1000, 1020, 2500]),
    "Exponential(rate=4)": (gamma(1, 0.25), [1e-300, 0.5, 400]),
    "Gumbel(loc=1, scale=2)": (
        (
            lambda x: mpmath.exp((1 - x) / 2 - mpmath.exp((1 - x) / 2)) / 2,
            lambda x: mpmath.exp(-mpmath.exp((1 - x) / 2)),
            lambda x: -mpmath.expm1(-mpmath.exp((1 - x) / 2)),
        ),
        [-14, 1.5, 2000],
    ),
    "Weibull(shape=0.75, scale=2)": (of_hazard(lambda x: (x / 2) ** 0.75), [1e-300, 1, 20000]),
    "Weibull(shape=20, scale=2)": (of_hazard(lambda x: (x / 2) ** 20), [1e-20, 1.9, 2.8]),
    "Rayleigh(scale=2, loc=1)": (of_hazard(lambda x: (x - 1) ** 2 / 8), [1.000001, 3, 90]),
    "Beta(2, 5)": (beta(2, 5), [1e-200, 0.25, 0.999999]),
    "Beta(0.25, 0.5)": (beta(0.25, 0.5), [1e-300, 0.3, 0.9999]),
    "Beta(10000, 90000)": (beta(10000, 90000), [0.06, 0.1, 0.102, 0.15]),
    "Beta(0.5, 100000)": (beta(0.5, 100000), [1e-100, 1e-5, 0.01, 0.5]),
    "Loguniform(1, 100)": (
        of_cdf(lambda x: 1 / (x * mpmath.log(100)), lambda x: mpmath.log(x, 100)),
        [1.0000001, 7, 99.99999],
    ),
    "Triangular(0, 1, 4)": (
        of_cdf(lambda x: min(x / 2, (4 - x) / 6), lambda x: x * x / 4 if x < 1 else 1 - (4 - x) ** 2 / 12),
        [1e-20, 1, 1.2, 3.99],
    ),
    "Triangular(0, 0, 1)": (of_cdf(lambda x: 2 - 2 * x, lambda x: x * (2 - x)), [1e-20, 0.5]),
    "TruncatedNormal(mu=1e6, sigma=1, lower=0, upper=1000)": (cut_normal(10**6, 0, 1000), [999, 999.999999]),
    "TruncatedNormal(mu=0, sigma=1, lower=0)": (cut_normal(0, 0, mpmath.inf), [1e-30, 1, 40]),
    "Density(exp(-x), 0, 2)": (
        of_cdf(lambda x: -mpmath.exp(-x) / mpmath.expm1(-2), lambda x: mpmath.expm1(-x) / mpmath.expm1(-2)),
        [1e-30, 1.99],
    ),
    "Density(sqrt(1 - x^2), -1, 1)": (
        of_cdf(
            lambda x: 2 * mpmath.sqrt(1 - x * x) / mpmath.pi,
            lambda x: (x * mpmath.sqrt(1 - x * x) + mpmath.asin(x)) / mpmath.pi + 0.5,
        ),
        [-0.5, 0.75],
    ),
    "Density(abs(x), -1, 2)": (
        of_cdf(lambda x: abs(x) * 2 / 5, lambda x: (1 + x * abs(x)) / 5),
        [-0.5, 1.5],
    ),
}


@pytest.mark.parametrize("text", slow_ones_later(CONTINUOUS))
def test_values_at_points_are_right_and_tight(text):
    law, ((pdf, cdf, sf), points) = to_law(text), CONTINUOUS[text]
    for x in points:
        for method, expected in ((law.pdf_ball, pdf), (law.cdf_ball, cdf), (law.sf_ball, sf)):
            ball = method(arb(x))
            assert holds(ball, expected(mpf(x))), (method.__name__, x)
            assert is_tight(ball), (method.__name__, x)


@pytest.mark.parametrize("text", slow_ones_later(CONTINUOUS))
def test_quantiles_hold_the_points_whose_tails_they_are_given(text):
    law, ((_, cdf, sf), points) = to_law(text), CONTINUOUS[text]
    for x in (points[0], points[-1]):
        below, above = cdf(mpf(x)), sf(mpf(x))
        method, tail = (law.ppf_ball, below) if below < above else (law.isf_ball, above)
        ball = method(arb(tuple(map(int, tail.man_exp))))
        assert holds(ball, mpf(x)), x
        assert is_tight(ball), x


@pytest.mark.parametrize("text", slow_ones_later(text for text in CONTINUOUS if "000" not in text))
def test_wide_balls_hold_every_point_in_them(text):
    law, ((pdf, cdf, sf), points), rng = to_law(text), CONTINUOUS[text], random.Random(text)
    low, high = sorted(rng.sample(points, 2))
    ball, x = arb(low).union(arb(high)), mpf(rng.uniform(low, high))
    assert holds(law.cdf_ball(ball), cdf(x))
    assert holds(law.sf_ball(ball), sf(x))
    density = law.pdf_ball(ball)
    assert holds(density, pdf(x)) or not density.is_finite()


@pytest.mark.libraries
def test_a_gamma_law_of_a_million_against_its_series():
    law, a = to_law("Gamma(shape=1e6, scale=1)"), mpf(10**6)
    for x in (mpf(960000), mpf(999000)):
        expected = mpmath.hyp1f1(1, a + 1, x, maxterms=10**6) * x**a * mpmath.exp(-x) / mpmath.gamma(a + 1)
        ball = law.cdf_ball(arb(int(x)))
        assert holds(ball, expected)
        assert is_tight(ball)
    # For a whole shape the upper tail is a Poisson sum, whose terms fall from the last.
    x, total, term = mpf(1040000), 0, mpf(1)
    for k in range(10**6 - 1, 10**6 - 5000, -1):
        total, term = total + term, term * k / x
    assert holds(law.sf_ball(arb(1040000)), total * x ** (a - 1) * mpmath.exp(-x) / mpmath.gamma(a))


def test_quantiles_beyond_the_range_of_floats():
    x = to_law("Gamma(shape=1/128, scale=1)").ppf_ball(arb(2) ** -1000)
    assert holds(x, (mpf(2) ** -1000 * mpmath.gamma(1 + mpf(1) / 128)) ** 128)
    assert is_tight(x)
    near_end = to_law("Beta(0.5, 0.5, 0.1, 0.3)").isf_ball(arb(2) ** -1000)
    assert holds(near_end, mpf(3) / 10)
    assert is_tight(near_end)


def test_outside_the_support_and_at_infinity():
    law = to_law("Lognormal(mu=0, sigma=1)")
    assert (
        law.cdf_ball(arb(-1))
        == law.pdf_ball(arb(0))
        == law.sf_ball(arb.pos_inf())
        == law.ppf_ball(arb(0))
        == 0
    )
    assert law.ppf_ball(arb(1)) == arb.pos_inf()
    assert law.cdf_ball(arb.nan()).is_nan()
    assert law.ppf_ball(arb(2)).is_nan()
    across = law.pdf_ball(arb(0, 2))
    assert holds(across, 0)
    assert holds(across, mpmath.npdf(1) * mpmath.e)
    assert not to_law("Gamma(shape=0.5, scale=1)").pdf_ball(arb(0, 1)).is_finite()


def test_a_ball_that_reaches_into_a_gap_holds_zero():
    density = to_law("Mixture([Uniform(0, 1), Uniform(2, 3)], [0.5, 0.5])").pdf_ball(arb(1, 0.25))
    assert holds(density, 0)
    assert holds(density, mpf(0.5))


def test_the_continuation_of_the_distribution_function():
    law = to_law("Gamma(shape=2.5, scale=3)")
    expected = mpmath.gammainc(2.5, 0, mpmath.mpc(4.25, 0.5) / 3, regularized=True)
    for upper, number in ((False, expected), (True, 1 - expected)):
        found = law.cdf_complex(acb(arb(4, 0.25), 0.5), analytic=True, upper=upper)
        assert holds(found.real, number.real)
        assert holds(found.imag, number.imag)
    assert is_tight(law.cdf_complex(acb(4), analytic=False).real)
    assert not law.cdf_complex(acb(arb(0, 1), arb(0, 1)), analytic=True).is_finite()
    assert not to_law("Triangular(0, 1, 4)").cdf_complex(acb(arb(1, 0.1)), analytic=True).is_finite()


DISCRETE = {
    "Poisson(3.5)": lambda k: mpf(3.5) ** k * mpmath.exp(-3.5) / mpmath.factorial(k),
    "Poisson(600)": lambda k: mpf(600) ** k * mpmath.exp(-600) / mpmath.factorial(k),
    "Binomial(1200, 0.5)": lambda k: mpmath.binomial(1200, k) / mpf(2) ** 1200,
    "Discrete([0, 2, 700], [0.25, 0.5, 0.25])": lambda k: mpf({0: 0.25, 2: 0.5, 700: 0.25}.get(k, 0)),
}


@pytest.mark.parametrize("text", slow_ones_later(DISCRETE))
def test_discrete_laws_against_sums_of_their_masses(text):
    law, masses = to_law(text), [DISCRETE[text](k) for k in range(1400)]
    for k in (0, 2, 590, 700):
        assert holds(law.mass_ball(k), masses[k])
        assert holds(law.cdf_ball(arb(k)), sum(masses[: k + 1]))
        assert holds(law.sf_ball(arb(k + 0.5)), sum(masses[k + 1 :]))
    for p in (0.3, 1e-30):
        k = int(law.ppf_ball(arb(p)).unique_fmpz())
        assert sum(masses[:k]) < p <= sum(masses[: k + 1])
        k = int(law.isf_ball(arb(p)).unique_fmpz())
        assert sum(masses[k + 1 :]) <= p < sum(masses[k:])
    assert law.mass_ball(sympy.Rational(1, 2)) == 0
    assert law.density_pieces() is None


def test_a_shifted_law_of_scipy():
    law = to_law(scipy.stats.loguniform(1, 100, loc=5))
    assert holds(law.cdf_ball(arb(15)), mpf(0.5))
    assert holds(law.isf_ball(arb(0.5)), mpf(15))
    assert holds(law.pdf_ball(arb(15)), 1 / (10 * mpmath.log(100)))


def test_moments_alone_give_no_probabilities():
    law = to_law("Moments([0, 1])")
    for method in (law.pdf_ball, law.cdf_ball, law.ppf_ball):
        with pytest.raises(NoDistributionError, match="gives moments but no distribution"):
            method(arb(0.25))


class Ramp(Law):
    """A family that gives its moments and its polynomial density, and nothing in balls."""

    forms = (Form(("upper",), positional=1),)

    def _setup(self, upper):
        self.lower, self.upper, self.scale = sympy.S.Zero, upper, upper

    def pieces(self):
        return [Piece(self.lower, self.upper, 2 * X / self.upper**2)]


def test_a_family_without_ball_formulas_is_integrated_or_refused():
    assert holds(Ramp(2).cdf_ball(arb(0.5)), mpf(1) / 16)
    assert holds(Ramp(2).isf_ball(arb(0.5)), mpmath.sqrt(2))
    bare = type("Bare", (Ramp,), {"pieces": Law.pieces})(2)
    assert bare.density_pieces() is None
    with pytest.raises(NoDistributionError, match="must give density_pieces"):
        bare.cdf_ball(arb(0.5))


@pytest.mark.parametrize(
    "law",
    [
        "StudentT(df=3)",
        "Mixture([Normal(-1, 1), Normal(1, 1)], [1, 1])",
        "Mixture([StudentT(3), Laplace(loc=0, scale=1)], [1, 1])",
        "Mixture([Gamma(shape=3, scale=1), GEV(xi=-1, loc=-1, scale=1)], [1, 1])",
    ],
)
def test_a_median_at_zero_is_enclosed(law):
    with ctx.workprec(64):
        for quantile in (to_law(law).ppf_ball, to_law(law).isf_ball):
            median = quantile(arb(0.5))
            assert median.contains(0)
            assert median.rad() < 1e-15


def test_a_median_on_a_plateau_is_finite():
    law = to_law("Mixture([Exponential(rate=1, loc=1), GEV(xi=-1, loc=-2, scale=1)], [1, 1])")
    median = law.ppf_ball(arb(0.5))
    assert median.is_finite()
    assert median.contains(-1)


def test_a_whole_number_in_disguise_has_its_mass():
    three = sympy.log(27) / sympy.log(3, evaluate=False) + sympy.sin(1) ** 2 + sympy.cos(1) ** 2 - 1
    for value in (three, (1 + sympy.sqrt(2)) ** 2 - 2 * sympy.sqrt(2)):
        assert to_law("Poisson(2)").mass_ball(value).overlaps(arb(-2).exp() * 8 / 6)
        assert to_law("Binomial(4, 0.5)").mass_ball(value).overlaps(arb(0.25))
    assert to_law("Poisson(2)").mass_ball(sympy.pi).is_zero()


def test_atoms_that_floats_cannot_tell_apart():
    law = to_law("Discrete([1, 1 - 1e-30, 1 + 1e-30], [1/4, 1/4, 1/2])")
    assert law.cdf(1).exact == sympy.S.Half
