import math

import pytest
from scipy import stats

import uqverify as uq
from tests import densities
from tests.densities import mp
from tests.exact.estimating import estimated_cdf

NORMAL = "Normal(0, 1)"


def assert_holds(value, true, at_most):
    assert value.kind == "estimated"
    assert abs(float(value) - true) <= float(value.error) <= at_most


@pytest.mark.parametrize(
    ("text", "function", "law"),
    [
        ("1/(1 + x^2)", lambda x: 1 / (1 + x * x), "Gumbel(loc=1, scale=2)"),
        ("log(x)", mp.log, "Beta(2, 3)"),
        ("sin(x)", mp.sin, "Weibull(mean=5, std=1)"),
        ("sqrt(x + 1)", lambda x: mp.sqrt(x + 1), "Poisson(2.5)"),
        ("exp(-x^2)", lambda x: mp.exp(-x * x), "Density((x + 1.99)^-2, 0.01, 10)"),
        ("tanh(x)", mp.tanh, "Triangular(-1, 0.5, 4)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_an_estimate_is_within_its_error(text, function, law):
    found = uq.exact_moments(uq.Problem(text, {"x": law}))
    for order in (1, 2):
        assert_holds(
            found.raw_values[order], densities.expect(law, lambda x, n=order: function(x) ** n), 1e-8
        )


@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_a_kink_widens_the_error():
    found = uq.exact_moments(uq.Problem("abs(x)", {"x": NORMAL})).values
    assert_holds(found["mean"], math.sqrt(2 / math.pi), 1e-6)
    assert_holds(found["variance"], 1 - 2 / math.pi, 1e-6)


@pytest.mark.parametrize(("inputs", "at_most"), [(2, 1e-4), (4, 1e-3), (12, 1e-2)])
@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_the_length_of_a_normal_vector(inputs, at_most):
    names = [f"x{i}" for i in range(inputs)]
    problem = uq.Problem(f"sqrt({' + '.join(f'{x}^2' for x in names)})", dict.fromkeys(names, NORMAL))
    found = uq.exact_moments(problem).values
    assert_holds(found["mean"], stats.chi.mean(inputs), at_most)
    assert_holds(found["std"], stats.chi.std(inputs), at_most)


def test_the_variance_that_an_order_5_expansion_truncates():
    found = uq.exact_moments(uq.Problem("exp(-10*x^2)", {"x": "Uniform(-1, 1)"}))
    assert float(found.variance) == pytest.approx(0.119627765, abs=1e-9)


@pytest.mark.libraries
@pytest.mark.parametrize("inputs", [2, 7])
@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_estimated_sobol_indices(inputs):
    # Sobol's g function: each factor has the mean 1 and the variance 1/(3 (1 + i)^2).
    response = "*".join(f"(abs(4*x{i} - 2) + {i})/{1 + i}" for i in range(inputs))
    found = uq.exact_sobol(uq.Problem(response, {f"x{i}": "Uniform(0, 1)" for i in range(inputs)}))[
        "x1"
    ].values
    parts = [1 / (3 * (1 + i) ** 2) for i in range(inputs)]
    whole = math.prod(1 + part for part in parts)
    assert_holds(found["first"], parts[1] / (whole - 1), 0.01)
    assert_holds(found["total"], parts[1] * whole / (1 + parts[1]) / (whole - 1), 0.01)


def test_the_cdf_of_the_lognormal_ratio():
    levels = [0.01, 0.4, 1, 1.75]
    for value, level in zip(
        estimated_cdf(uq.casebook_problem("lognormal-ratio"), levels), levels, strict=True
    ):
        true = stats.norm.cdf(math.log(level) / math.sqrt(2 * math.log(50 / 43)))
        assert_holds(value, true, 1e-9 * true)


@pytest.mark.libraries
@pytest.mark.parametrize(
    ("name", "levels", "expected", "rounding"),
    [
        ("rosenbrock", [0.1, 1, 1000], [0.001883536028, 0.02125777512, 0.9054580088], 1e-9),
        ("clutch-1", ["4*pi/180"], [1.928019552e-4], 1e-13),
        ("clutch-2", ["4*pi/180"], [8.199419479e-9], 1e-17),
        ("short-column", [0], [0.9990024697], 1e-10),
        ("cantilever-displacement", [0], [1.869568938e-6], 1e-14),
        ("steel-column", [-500, 300], [0.00139, 0.50312], 1e-4),
    ],
)
def test_casebook_cdfs(name, levels, expected, rounding):
    for value, true in zip(estimated_cdf(uq.casebook_problem(name), levels), expected, strict=True):
        assert abs(float(value) - true) <= float(value.error) + rounding
        assert float(value.error) < 0.3 * true


def test_a_cdf_counts_an_atom_at_its_level():
    assert_holds(estimated_cdf(uq.Problem("x/10", {"x": "Binomial(3, 0.5)"}), [0.1])[0], 0.5, 1e-4)


@pytest.mark.parametrize(
    ("response", "law", "statistic", "true", "at_most"),
    [
        ("exp(x/2)", "Density(exp(-x), 0, 60)", "variance", 56, 1e-5),
        ("log(x)", "Density(sqrt(x), 0, 1)", "kurtosis", 9, 1e-6),
        ("abs(x - 1)", "Density(exp(-(x/0.0001)^2/2), -1, 1)", "std", 1e-4, 1e-10),
        ("log(x)", "Gamma(shape=3e7, scale=1)", "kurtosis", 3 + 2 / 3e7, 1e-7),
        ("abs(x)^(-0.9)", "Uniform(-1, 1)", "mean", 10, 100),
        ("sqrt(1 + x^2) - 1", "Normal(0, 1e-6)", "mean", 5e-13 - 3e-24 / 8, 1e-14),
        ("sqrt(1 + x^2) - 1", "Normal(0, 1e-8)", "mean", 5e-17, 1e-14),
        ("log(x - 1000)", "Uniform(1000, 1001)", "kurtosis", 9, 1e-4),
        ("log(1 - x)", "Beta(2, 0.5)", "mean", -8 / 3, 1e-4),
    ],
)
@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_the_error_covers_what_both_routes_could_share(response, law, statistic, true, at_most):
    assert_holds(uq.exact_moments(uq.Problem(response, {"x": law})).values[statistic], true, at_most)


def test_an_atom_at_level_zero_is_not_lost_to_rounding():
    assert_holds(estimated_cdf(uq.Problem("0.1*x - 0.3", {"x": "Binomial(5, 0.5)"}), [0])[0], 0.8125, 1e-4)


@pytest.mark.parametrize("u", [-20, -5, 0.3, 6])
def test_a_gamma_law_of_large_shape_in_its_tails(u):
    shape = 10**6
    x = shape + 1000 * u
    series = mp.hyp1f1(1, shape + 1, x, maxterms=10**5)
    true = mp.exp(shape * mp.log(x) - x - mp.loggamma(shape + 1)) * series
    (found,) = estimated_cdf(uq.Problem("x", {"x": f"Gamma(shape={shape}, scale=1)"}), [x])
    assert float(found) == pytest.approx(float(true), rel=1e-9, abs=0)
    assert uq.fit_distribution(shape, 1000, 0.002, 3 + 6e-6).cdf(x) == pytest.approx(
        float(true), rel=1e-9, abs=0
    )
