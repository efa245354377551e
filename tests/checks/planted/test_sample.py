"""Samplers with the mistakes that people make. Each fails, and gets its cause and no other."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import uqverify as uq

N = 2000
STANDARD = "Normal(0, 1)"
STRONG = {"correlation": {"x1.x2": 0.8}}
LHS = {"design": "lhs"}
MATRIX = np.array([[1, 0.8], [0.8, 1]])
COVARIANCE = np.array([[4, 4.8], [4.8, 9]])


def seeded(seed=7):
    return np.random.default_rng(seed)


def normals(rng):
    return rng.standard_normal((N, 2))


def congruential(modulus, count):
    states = [1]
    for _ in range(count - 1):
        states.append((141 * states[-1] + 3) % modulus)
    return (np.array(states) + 0.5) / modulus


def chain(rng):
    values = rng.standard_normal(N)
    for k in range(1, N):
        values[k] = 0.6 * values[k - 1] + 0.8 * values[k]
    return values


# The cause, the sampler, the laws and the rest of the claim.
FAULTS = {
    "a variance for a std": ("variance-as-std", lambda r: r.normal(10, 4, N), "Normal(10, 2)", {}),
    "a rate for a scale": ("other-parameters", lambda r: r.exponential(4, N), "Exponential(rate=4)", {}),
    "a gamma's rate": ("other-parameters", lambda r: r.gamma(3, 1 / 2, N), "Gamma(shape=3, scale=2)", {}),
    "a bound for a width": ("other-parameters", lambda r: 2 + 5 * r.random(N), "Uniform(2, 5)", {}),
    "the logarithm's moments": (
        "other-parameters",
        lambda r: r.lognormal(2, 0.5, N),
        "Lognormal(mean=2, std=0.5)",
        {},
    ),
    "left standard": ("other-parameters", lambda r: r.random(N), "Weibull(shape=2, scale=30)", {}),
    "columns swapped": (
        "permuted-inputs",
        lambda r: np.c_[r.random(N), r.normal(5, 2, N)],
        ["Normal(5, 2)", "Uniform(0, 1)"],
        {},
    ),
    "one permutation": (
        "shared-permutation",
        lambda r: (r.permutation(20)[:, None] + r.random((20, 3))) / 20,
        "Uniform(0, 1)",
        LHS,
    ),
    "no permutation": (
        "sorted-columns",
        lambda r: (np.arange(50)[:, None] + r.random((50, 2))) / 50,
        "Uniform(0, 1)",
        LHS,
    ),
    "no strata": ("not-stratified", lambda r: r.random((50, 2)), "Uniform(0, 1)", LHS),
    "one seed for two columns": (
        "shared-stream",
        lambda r: np.c_[ndtri(seeded().random(N)), -np.log(seeded().random(N))],
        [STANDARD, "Exponential(rate=1)"],
        {},
    ),
    "seeded in the loop": (
        "reseeded",
        lambda r: np.vstack([seeded().random((100, 2)) for _ in range(20)]),
        "Uniform(0, 1)",
        {},
    ),
    "seeded for each point": (
        "reseeded",
        lambda r: [seeded().normal(size=2) for _ in range(30)],
        STANDARD,
        {},
    ),
    "counts seeded twice": ("reseeded", lambda r: np.tile(r.poisson(3, 200), 2), "Poisson(3)", {}),
    "a short period": ("reseeded", lambda r: congruential(256, N), "Uniform(0, 1)", {}),
    "resampled rows": ("repeated-points", lambda r: normals(r)[r.integers(N, size=N)], STANDARD, {}),
    "a Markov chain": ("serial-dependence", chain, STANDARD, {}),
    "overlapping draws": (
        "serial-dependence",
        lambda r: np.lib.stride_tricks.sliding_window_view(r.random(N), 2),
        "Uniform(0, 1)",
        {},
    ),
    "a transposed factor": (
        "transposed-cholesky",
        lambda r: normals(r) @ np.linalg.cholesky(MATRIX),
        STANDARD,
        STRONG,
    ),
    "a transposed factor of the covariance": (
        "transposed-cholesky",
        lambda r: 1 + normals(r) @ np.linalg.cholesky(COVARIANCE),
        ["Normal(1, 2)", "Normal(1, 3)"],
        STRONG,
    ),
    "no root": ("covariance-as-root", lambda r: normals(r) @ MATRIX, STANDARD, STRONG),
    "no correlation": ("ignored-correlation", lambda r: ndtr(normals(r)), "Uniform(0, 1)", STRONG),
    "Nataf unmapped": (
        "unmapped-correlation",
        lambda r: np.exp(1.5 * r.multivariate_normal([0, 0], MATRIX, N)),
        "Lognormal(mu=0, sigma=1.5)",
        STRONG,
    ),
    "no truncation": (
        "outside-support",
        lambda r: np.append(abs(r.standard_normal(N)), -0.01),
        "Truncated(Normal(0, 1), lower=0)",
        {},
    ),
    "the quantile of 0": ("non-finite", lambda r: ndtri(r.permutation(64) / 64), STANDARD, {}),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_sampler_fails_with_its_cause(fault):
    code, sampler, laws, claim = FAULTS[fault]
    verdict = uq.check_sample(sampler(seeded(1)), laws, **claim)
    assert verdict.status == "fail"
    assert {cause.code for cause in verdict.causes} == {code}
