"""The settings at which `verify` tries each method."""

import pytest

import uqverify as uq
from uqverify.checks.methods import METHOD_TESTS
from uqverify.checks.methods.base import Sizes
from uqverify.checks.reference import PolynomialReference, Reference
from uqverify.exact.polynomial import as_polynomial


def planned(method, response, law="Normal(0, 1)", axes=1, level=None):
    problem = uq.Problem(response, {f"x{i}": law for i in range(axes)})
    polynomial = as_polynomial(problem)
    reference = PolynomialReference(polynomial) if polynomial else Reference(problem)
    return list(METHOD_TESTS[method].planned(reference, method, Sizes((), level)))


@pytest.mark.parametrize(
    ("method", "response", "law", "settings"),
    [
        # The kurtosis of x^2 is of degree 8 and needs 5 nodes; its variance needs 3.
        ("sparse", "x0^2", "Normal(0, 1)", "4, 1, 2 exp, 0 exp"),
        ("sparse-collocation", "x0", "Normal(0, 1)", "2, 0"),
        ("sparse-collocation", "x0^2", "Uniform(0, 1)", "4, 1, 3 CC, 1 CC"),
        ("sparse-collocation", "x0^2", "Binomial(9, 0.5)", "4, 1"),
        # No axis gets more than 17 nodes.
        ("sparse", "x0^20", "Normal(0, 1)", "16, 15, 3 exp, 2 exp"),
        ("sparse-collocation", "exp(x0)", "Normal(0, 1)", "3, 2"),
        ("pce-sparse", "x0^2", "Normal(0, 1)", "2, 1"),
        ("pce-sparse", "exp(x0)", "Normal(0, 1)", ""),
    ],
)
def test_sparse_levels_suffice_for_the_kurtosis_and_fall_short_for_the_variance(
    method, response, law, settings
):
    assert ", ".join(t.setting.removeprefix("level ") for t in planned(method, response, law)) == settings


def test_a_level_that_is_asked_for_is_tried_however_large_the_basis():
    # Total degree 2 has 78 terms in 11 inputs, and 91 in 12.
    assert [bool(planned("pce-sparse", "x0^2", axes=axes)) for axes in (11, 12)] == [True, False]
    (trial,) = planned("pce-sparse", "x0^2", axes=12, level=0)
    assert (trial.options["level"], trial.options["order"], trial.results[-1]) == (0, 2, "coefficients")


@pytest.mark.parametrize(("axes", "samples"), [(1, 100_000), (30, 33_000)])
def test_a_sample_has_about_a_million_entries_at_most(axes, samples):
    (trial,) = planned("mc", "x0", axes=axes)
    assert (trial.options, trial.results) == ({"samples": samples, "seed": 0}, ["mean", "variance"])
