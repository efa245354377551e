"""Mistakes in Sobol indices, made as a faulty code makes them. Each must fail, with its cause."""

import numpy as np
import pytest

import uqverify as uq
from tools.alarms.sobol import G_WEIGHTS, MODELS, pick_freeze, problem_of

SIZE = 8_192


def indices(a, b, c, half=0.5, divisor=np.var, centred=True):
    """Saltelli's first-order estimator and Jansen's total one."""
    runs = np.concatenate([a, b])
    mean = runs.mean() if centred else 0
    first, total = np.mean((b - mean) * (c - a), axis=1), half * np.mean((a - c) ** 2, axis=1)
    return first / divisor(runs), total / divisor(runs)


def jansen_first_without_half(a, b, c):
    return 1 - np.mean((b - c) ** 2, axis=1) / a.var(), indices(a, b, c)[1]


def raw_products(a, b, c):
    squared_mean, variance = b.mean() ** 2, b.var()
    first = (np.mean(b * c, axis=1) - squared_mean) / variance
    return first, 1 - (np.mean(a * c, axis=1) - squared_mean) / variance


SAMPLED = {
    "labels swapped": ("ishigami", lambda *runs: indices(*runs)[::-1], "first-total-swapped"),
    "half lost": ("ishigami", lambda *runs: indices(*runs, half=1), "estimator-factor"),
    "half twice": ("ishigami", lambda *runs: indices(*runs, half=0.25), "estimator-factor"),
    "half lost in the first": ("ishigami", jansen_first_without_half, "estimator-factor"),
    "no division": ("ishigami", lambda *runs: indices(*runs, divisor=lambda _: 1), "not-normalised"),
    "over the std": ("ishigami", lambda *runs: indices(*runs, divisor=np.std), "not-normalised"),
    "over E[f^2]": (
        "offset",
        lambda *runs: indices(*runs, divisor=lambda f: np.mean(f**2)),
        "not-normalised",
    ),
    "shares of the sum": (
        "ishigami",
        lambda *runs: [s / s.sum() for s in indices(*runs)],
        "normalised-to-one",
    ),
    "percent": ("ishigami", lambda *runs: [100 * s for s in indices(*runs)], "percentages"),
    "1 - dropped": ("ishigami", lambda *runs: (indices(*runs)[0], 1 - indices(*runs)[1]), "complement"),
    "off by one": ("ishigami", lambda a, b, c: indices(a, b, np.roll(c, 1, axis=0)), "permuted-inputs"),
    "raw products": ("offset", raw_products, "uncentred"),
}


@pytest.mark.libraries
@pytest.mark.parametrize(("model", "code", "cause"), SAMPLED.values(), ids=SAMPLED)
def test_a_faulty_estimator(model, code, cause):
    runs = pick_freeze(MODELS[model], SIZE, np.random.default_rng(1))
    assert uq.check_sobol(problem_of(model), *indices(*runs), samples=SIZE).status == "pass"
    verdict = uq.check_sobol(problem_of(model), *code(*runs), samples=SIZE)
    assert (verdict.status, verdict.causes[0].code) == ("fail", cause)


def test_a_wrong_closed_form_for_sobols_g():
    parts = 1 / (3 * (1 + np.array(G_WEIGHTS)) ** 2)
    variance = np.prod(1 + parts) - 1
    assert (
        uq.check_sobol(problem_of("g"), total=parts / (1 + parts) * (variance + 1) / variance).status
        == "pass"
    )
    verdict = uq.check_sobol(problem_of("g"), total=1 - (parts.sum() - parts) / variance)
    assert (verdict.status, verdict.causes[0].code) == ("fail", "total-from-first")


# For a^2 + b with a standard normal a, the parts of the variance are 2 and Var b.
EXACT = {
    "a variance for a std": ([2 / 5, 3 / 5], "variance-as-std"),
    "He_2 without its norm": ([1 / 10, 9 / 10], "basis-scaling"),
    "linear terms only": ([0, 1], "truncation"),
    "sorted by size": ([9 / 11, 2 / 11], "permuted-inputs"),
}


@pytest.mark.parametrize(("first", "cause"), EXACT.values(), ids=EXACT)
def test_a_faulty_expansion(first, cause):
    problem = uq.Problem("a^2 + b + c", {"a": "Normal(0, 1)", "b": "Normal(0, 3)", "c": "Uniform(0, 1e-12)"})
    verdict = uq.check_sobol(problem, first=[*first, 0])
    assert (verdict.status, verdict.causes[0].code) == ("fail", cause)
