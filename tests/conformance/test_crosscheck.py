"""The cross-check against known rules, on each kind of support, and what it does with a law that it cannot know."""

import math

import numpy as np
import pytest
from scipy import special

import uqverify as uq
from uqverify.conformance.crosscheck.answers import answer


def rule(family, nodes, **parameters):
    found = answer({"task": "gauss_rule", "input": {"family": family} | parameters, "nodes": nodes})
    return np.array(found["nodes"]), np.array(found["weights"])


@pytest.mark.parametrize(
    ("family", "parameters", "known", "shift", "scale"),
    [
        ("normal", {"mean": 1e6, "std": 2.0}, special.roots_hermitenorm(8), 1e6, 2),
        ("gamma", {"shape": 0.1, "scale": 1e-9}, special.roots_genlaguerre(8, -0.9), 0, 1e-9),
        # The density is singular at ends that are far from zero.
        (
            "beta",
            {"a": 0.1, "b": 0.3, "lower": 99.0, "upper": 101.0},
            special.roots_jacobi(8, -0.7, -0.9),
            100,
            1,
        ),
    ],
)
def test_classical_rules_are_found_from_the_density(family, parameters, known, shift, scale):
    x, w = rule(family, 8, **parameters)
    assert x == pytest.approx(shift + scale * known[0], rel=1e-13, abs=0)
    assert w == pytest.approx(known[1] / known[1].sum(), rel=1e-12, abs=0)


def test_a_heavy_tail_is_followed_as_far_as_the_highest_moment_needs():
    x, w = rule("lognormal", 6, mu=0.0, sigma=1.0)
    assert w @ x**11 == pytest.approx(math.exp(11**2 / 2), rel=1e-13)


def test_it_uses_none_of_the_oracle_s_moments(monkeypatch):
    monkeypatch.setattr(uq.Poisson, "standard_moments", lambda *_: pytest.fail("the oracle was asked"))
    # Charlier's second polynomial is x^2 - (2 rate + 1) x + rate^2.
    assert rule("poisson", 2, rate=2.0)[0] == pytest.approx([1, 4], rel=1e-15)


def test_an_unknown_family_is_not_taken_for_a_uniform_one():
    with pytest.raises(uq.InputError, match="unknown family 'bathtub'"):
        rule("bathtub", 2, lower=0.0, upper=1.0)
