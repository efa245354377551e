"""Each way to state a family, with its density or masses written out. Nothing here uses uqverify."""

from functools import cache

import mpmath

mp = mpmath.MPContext()
mp.dps = 40
N, inf = mp.mpf, mp.inf


def _beta(a, b, low, high):
    return lambda x: (x - low) ** (a - 1) * (high - x) ** (b - 1), [low, (low + high) / 2, high]


def _gamma(shape, scale):
    return lambda x: x ** (shape - 1) * mp.exp(-x / scale), [0, scale, 10 * scale, 40 * scale, inf]


def _lognormal(mu, sigma):
    ends = [0, *(mp.exp(mu + k * sigma) for k in range(-4, 17, 4)), inf]
    return lambda x: mp.npdf(mp.log(x), mu, sigma) / x, ends


def _weibull(k, scale):
    return lambda x: x ** (k - 1) * mp.exp(-((x / scale) ** k)), [0, scale, 2 * scale, scale * 200 ** (1 / k)]


def _gumbel(loc, scale):
    ends = [loc + k * scale for k in (-6, -2, 0, 4, 20, 60, 200)]
    return lambda x: mp.exp(-(x - loc) / scale - mp.exp(-(x - loc) / scale)), ends


def _rayleigh(scale, loc):
    return lambda x: (x - loc) * mp.exp(-(((x - loc) / scale) ** 2) / 2), [loc, loc + 3 * scale, inf]


def _gev(xi, loc, scale, *ends):
    def density(x):
        base = 1 + xi * (x - loc) / scale
        return base ** (-1 / xi - 1) * mp.exp(-(base ** (-1 / xi))) if base > 0 else 0

    return density, list(ends)


def _student(df, loc, scale):
    ends = [-inf, *(loc + k * scale for k in (-20, -3, 0, 3, 20)), inf]
    return lambda x: (1 + ((x - loc) / scale) ** 2 / df) ** (-(df + 1) / N(2)), ends


def _frechet(k, scale, loc=0):
    ends = [loc, *(loc + m * scale for m in (0.75, 1, 2, 8)), inf]
    return lambda x: (x - loc) ** (-k - 1) * mp.exp(-(((x - loc) / scale) ** -k)) if x > loc else 0, ends


def _laplace(loc, scale):
    return lambda x: mp.exp(-abs(x - loc) / scale), [-inf, loc - 20 * scale, loc, loc + 20 * scale, inf]


def _logistic(loc, scale):
    ends = [-inf, *(loc + k * scale for k in (-30, -5, 0, 5, 30)), inf]
    return lambda x: mp.exp((loc - x) / scale) / (1 + mp.exp((loc - x) / scale)) ** 2, ends


def _cut(written, *ends):
    return written[0], list(ends)


def _mixed(x):
    return mp.npdf(x, -1, 0.5) / 4 + (3 * mp.exp(-x / 2) / 8 if x > 0 else 0)


def _binned(x):
    return 2 if x < 0 else 0 if x < 0.5 else N(6) / 2.5


def _normal(mu, sigma, *ends):
    return lambda x: mp.npdf(x, mu, sigma), list(ends)


_shape = mp.findroot(lambda k: mp.gamma(1 + 2 / k) / mp.gamma(1 + 1 / k) ** 2 - N(26) / 25, 5)
_sigma = mp.sqrt(mp.log(N(101) / 100))
_spread = mp.sqrt(6) / mp.pi
_rayleigh_scale = 1 / mp.sqrt(2 - mp.pi / 2)
_frechet_shape = mp.findroot(lambda k: mp.gamma(1 - 2 / k) / mp.gamma(1 - 1 / k) ** 2 - N(101) / 100, 14)
_pareto_shape = 1 + mp.sqrt(101)
_gev_scale = 1 / (2 * mp.sqrt(1 - mp.pi / 4))
_gev_loc = 3 - _gev_scale * (2 - mp.sqrt(mp.pi))

# Each density is given up to a constant, with the ends of its support and some points between.
CONTINUOUS = {
    "Normal(1.5, 0.25)": _normal(1.5, 0.25, -inf, 0, 1.5, 3, inf),
    "Uniform(-1, pi)": (lambda x: 1, [-1, mp.pi]),
    "Beta(2, 3)": _beta(2, 3, N(0), N(1)),
    "Beta(1.5, 2, -2, 3)": _beta(1.5, 2, N(-2), N(3)),
    "Beta(5, 5, mean=2, std=0.5)": _beta(5, 5, 2 - mp.sqrt(11) / 2, 2 + mp.sqrt(11) / 2),
    "Beta(2, 6, mean=1, std=1)": _beta(2, 6, 1 - mp.sqrt(3), 1 + 3 * mp.sqrt(3)),
    "Triangular(-1, 0.5, 4)": (lambda x: min((x + 1) / N(1.5), (4 - x) / N(3.5)), [-1, 0.5, 4]),
    "Triangular(1, 1, 2)": (lambda x: 2 - x, [1, 2]),
    "Loguniform(0.5, 8)": (lambda x: 1 / x, [0.5, 2, 8]),
    "Lognormal(mean=5, std=0.5)": _lognormal(mp.log(5) - _sigma**2 / 2, _sigma),
    "Lognormal(mu=0.5, sigma=0.25)": _lognormal(0.5, 0.25),
    "Exponential(scale=2)": _gamma(1, 2),
    "Exponential(rate=4)": _gamma(1, 0.25),
    "Gamma(shape=2.5, scale=2)": _gamma(2.5, 2),
    "Gamma(shape=3, rate=2)": _gamma(3, 0.5),
    "Gamma(mean=6, std=3)": _gamma(4, 1.5),
    "Weibull(shape=1.5, scale=2)": _weibull(N(1.5), 2),
    "Weibull(mean=5, std=1)": _weibull(_shape, 5 / mp.gamma(1 + 1 / _shape)),
    "Gumbel(loc=1, scale=2)": _gumbel(1, 2),
    "Gumbel(mean=3, std=1)": _gumbel(3 - mp.euler * _spread, _spread),
    "Rayleigh(scale=2)": _rayleigh(2, 0),
    "Rayleigh(scale=2, loc=-1)": _rayleigh(2, -1),
    "Rayleigh(mean=4, std=1)": _rayleigh(_rayleigh_scale, 4 - _rayleigh_scale * mp.sqrt(mp.pi / 2)),
    "Density((x + 1.99)^-2, 0.01, 10)": (lambda x: (x + N("1.99")) ** -2, [N("0.01"), 2, 10]),
    "Density(t*(3 - t)^2, 0, 3)": (lambda x: x * (3 - x) ** 2, [0, 3]),
    "Density(cos(x), -pi/2, pi/2)": (mp.cos, [-mp.pi / 2, mp.pi / 2]),
    "TruncatedNormal(mu=1, sigma=2, lower=0, upper=4)": _normal(1, 2, 0, 4),
    "TruncatedNormal(mu=0, sigma=1, lower=-2, upper=2)": _normal(0, 1, -2, 2),
    "TruncatedNormal(mu=0, sigma=1, lower=3)": _normal(0, 1, 3, 6, inf),
    "TruncatedNormal(mu=0, sigma=1, upper=-1)": _normal(0, 1, -inf, -4, -1),
    "StudentT(12, 1, 0.5)": _student(12, 1, 0.5),
    "StudentT(10, mean=1, std=2)": _student(10, 1, 4 / mp.sqrt(5)),
    "Laplace(loc=1, scale=2)": _laplace(1, 2),
    "Laplace(mean=1, std=1)": _laplace(1, 1 / mp.sqrt(2)),
    "Logistic(loc=1, scale=2)": _logistic(1, 2),
    "Logistic(mean=1, std=1)": _logistic(1, mp.sqrt(3) / mp.pi),
    "Pareto(shape=12, scale=2)": (lambda x: x**-13, [2, 4, inf]),
    "Pareto(mean=1, std=0.1)": (lambda x: x ** (-_pareto_shape - 1), [1 - 1 / _pareto_shape, 2, inf]),
    "Frechet(shape=12, scale=2, loc=-1)": _frechet(12, 2, -1),
    "Frechet(mean=1, std=0.1)": _frechet(_frechet_shape, 1 / mp.gamma(1 - 1 / _frechet_shape)),
    "GEV(xi=1/12, loc=1, scale=0.5)": _gev(N(1) / 12, 1, 0.5, -5, -1, 1, 4, 20, inf),
    "GEV(xi=0, loc=1, scale=2)": _gumbel(1, 2),
    "GEV(xi=-0.5, mean=3, std=1)": _gev(-0.5, _gev_loc, _gev_scale, -inf, -4, 2, _gev_loc + 2 * _gev_scale),
    "Histogram([-1, 0, 0.5, 3], [2, 0, 6])": (_binned, [-1, 0, 0.5, 3]),
    "Mixture([Normal(-1, 0.5), Exponential(scale=2)], [0.25, 0.75])": (_mixed, [-inf, -4, -1, 0, 4, 40, inf]),
    "Truncated(Gumbel(loc=1, scale=2), lower=0)": _cut(_gumbel(1, 2), 0, 9, 41, 121, 401),
    "Truncated(StudentT(3), lower=-1, upper=4)": _cut(_student(3, 0, 1), -1, 1, 4),
}
DISCRETE = {
    "Empirical([2, 7, 2, -0.5, 3, 4, 4, 2])": [(-0.5, 0.125), (2, 0.375), (3, 0.125), (4, 0.25), (7, 0.125)],
    "Poisson(2.5)": [(k, mp.exp(-2.5) * N(2.5) ** k / mp.factorial(k)) for k in range(120)],
    "Binomial(7, 0.25)": [(k, mp.binomial(7, k) * N(3) ** (7 - k) / 4**7) for k in range(8)],
    "Discrete([-1, 0.5, 2, 3, pi], [1/8, 1/8, 1/4, 1/4, 1/4])": [
        *((-1, 0.125), (0.5, 0.125), (2, 0.25), (3, 0.25), (mp.pi, 0.25))
    ],
}
LAWS = [*CONTINUOUS, *DISCRETE]


@cache
def _remembered(law):
    """Each integral over the support asks for the density at the same points."""
    density, ends = CONTINUOUS[law]
    return cache(density), ends


@cache
def _mass(law):
    return mp.quad(*_remembered(law))


def expect(law, function):
    if law in DISCRETE:
        return sum(p * function(N(x)) for x, p in DISCRETE[law])
    density, ends = _remembered(law)
    return mp.quad(lambda x: function(x) * density(x), ends) / _mass(law)


@cache
def moment(law, order):
    return expect(law, lambda x: x**order)


def cdf(law, x):
    density, ends = CONTINUOUS[law]
    return mp.quad(density, [*(end for end in ends if end < x), x]) / _mass(law)
