import math

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import uqverify as uq
from tests import reference
from tests.propagators.test_tensor_methods import ROSENBROCK
from tests.reference import expectation, texts

MIXED = uq.Problem("a*b", {"a": "Gamma(shape=2, scale=3)", "b": "Uniform(1, 2)"})


@pytest.mark.parametrize("method", ["mc", "lhs", "pce-sampling", "pce-regression"])
def test_a_seed_repeats_a_result(method):
    one, again, other = (uq.propagate(ROSENBROCK, method, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(one.sample.values, again.sample.values)
    assert not np.array_equal(one.sample.values, other.sample.values)


def test_a_latin_hypercube_has_one_point_in_each_stratum():
    a, b = uq.propagate(MIXED, "lhs", samples=50).sample.axes
    strata = np.floor(50 * np.array([stats.gamma.cdf(a, 2, scale=3), b - 1]))
    assert (np.sort(strata) == np.arange(50)).all()
    assert not np.array_equal(*strata)


def test_monte_carlo_scatters_by_its_standard_error():
    # The mean is 9, and the variance 54*7/3 - 81 = 45.
    runs = [uq.propagate(MIXED, "mc", samples=500, seed=seed) for seed in range(200)]
    assert stats.kstest([(run.mean - 9) / math.sqrt(45 / 500) for run in runs], "norm").pvalue > 0.01
    assert np.mean([run.details["standard_error"] for run in runs]) == pytest.approx(0.3, rel=0.02)


def test_sampled_coefficients_converge():
    found = uq.propagate(
        uq.Problem("x^2 + 1000", {"x": "Normal(1, 1)"}), "pce-sampling", order=2, samples=10**6
    )
    assert found.surrogate.coefficients() == pytest.approx({(0,): 1002, (1,): 2, (2,): 1}, abs=0.02)


@pytest.mark.parametrize("method", ["pce-regression", "srs"])
@given(reference.cases(inputs=2, degree=2))
def test_regression_recovers_a_polynomial_in_its_basis(method, case):
    expr, laws = case
    found = uq.propagate(uq.Problem(expr, texts(laws)), method, order=4, polynomials="own")
    assert found.variance + found.mean**2 == pytest.approx(float(expectation(expr**2, laws)), rel=1e-6)


def test_point_collocation_takes_twice_the_terms():
    assert [uq.propagate(ROSENBROCK, "pce-regression", order=p).runs for p in range(5)] == [2, 6, 12, 20, 30]
    assert (
        uq.propagate(ROSENBROCK, "pce-regression", order=(4, 2), basis="tensor", oversampling=1.2).runs == 18
    )


def test_the_response_surface_uses_the_roots_of_the_next_hermite_polynomial():
    found = uq.propagate(uq.Problem("a*b*c", dict.fromkeys("abc", "Normal(0, 1)")), "srs", order=2)
    assert found.runs == len(set(zip(*found.sample.axes, strict=True))) == 20
    assert np.unique(found.sample.axes) == pytest.approx([-math.sqrt(3), 0, math.sqrt(3)])


def test_points_that_cannot_determine_the_terms_are_refused_before_any_run():
    problem = uq.Problem(lambda x: 1 / 0, {"x": "Binomial(5, 0.001)"})
    with pytest.raises(uq.InputError, match="do not determine"):
        uq.propagate(problem, "pce-regression", order=3)


@pytest.mark.parametrize("polynomials", ["hermite", "askey"])
def test_hermite_through_a_transformation(polynomials):
    # A lognormal of mean 1 is the sum of sigma^k He_k/k!.
    problem, sigma = uq.Problem("x", {"x": "Lognormal(mean=1, std=0.2)"}), math.sqrt(math.log(1.04))
    expansion = uq.propagate(problem, "pce", nodes=20, order=6, polynomials=polynomials).surrogate
    assert list(expansion.coefficients().values()) == pytest.approx(
        [sigma**k / math.factorial(k) for k in range(7)]
    )
    assert expansion([0.8, 1.3]) == pytest.approx([0.8, 1.3], abs=1e-6)


@pytest.mark.parametrize(("method", "within"), [("pce", 5e-4), ("collocation", 5e-4), ("lhs", 0.015)])
def test_a_cdf_from_samples(method, within):
    found = uq.propagate(ROSENBROCK, method, levels=[1, 100, 1000]).cdf
    assert [p.probability for p in found] == pytest.approx(
        [0.02125777512, 0.4973731094, 0.9054580088], abs=within
    )


def test_moments_that_no_density_has_give_no_cdf_and_say_why():
    (found,) = uq.propagate(uq.Problem("x", {"x": "Normal(0, 1)"}), "ffni", nodes=2, levels=[0]).cdf
    assert math.isnan(found.probability)
    assert "no density" in found.reason


def test_a_function_may_change_its_arguments():
    def doubled(a):
        a *= 2
        return a

    problem = uq.Problem(doubled, {"a": "Uniform(0, 1)"}, vectorized=True)
    assert uq.propagate(problem, "pce-sampling").variance == pytest.approx(1 / 3, rel=0.05)


def test_a_narrow_density_is_sampled_rightly():
    problem = uq.Problem("x", {"x": "Density(exp(-(x/0.0001)^2/2), -1, 1)"})
    assert uq.propagate(problem, "lhs").std == pytest.approx(1e-4, rel=1e-3)


def test_a_law_without_float64_quantiles_is_named():
    class Poisson(uq.Poisson):
        """As with those versions of SciPy that give nan for a large rate."""

        def from_normal(self, u):
            return u * math.nan

    with pytest.raises(uq.InputError, match="quantiles of Poisson"):
        uq.propagate(uq.Problem("x", {"x": Poisson(1e15)}), "mc", samples=100)
