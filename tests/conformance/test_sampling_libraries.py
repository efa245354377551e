"""Real libraries' samples, sampled indices, FORM and sigma points."""

import json
import subprocess
import sys
from importlib.util import find_spec

import pytest

from tests.conformance.test_sampling_tasks import fixed, normal, response, verdict
from uqverify.conformance.adapters import adapters
from uqverify.conformance.cases import judged
from uqverify.conformance.crosscheck.confirmation import is_confirmed
from uqverify.conformance.subjects.connection import Connection
from uqverify.conformance.subjects.launch import Subject

pytestmark = pytest.mark.libraries

FAMILIES = ["normal", "uniform", "exponential", "gamma", "beta", "lognormal", "weibull", "gumbel", "rayleigh"]
SAMPLES = [fixed("sample", family)[0] for family in [*FAMILIES, "triangular", "poisson", "binomial"]]
INDICES = fixed("sampled_sobol", "normal")


def connected(name):
    if not find_spec(adapters()[name].library):
        pytest.skip(f"{name} is not installed")
    return Connection(Subject.of(name), timeout=120)


@pytest.mark.parametrize(
    ("name", "requests"),
    [
        ("numpy", SAMPLES),
        ("scipy", INDICES + SAMPLES[:1]),
        ("openturns", INDICES + SAMPLES[:1] + fixed("form", "gumbel")[:1]),
        ("salib", INDICES),
        ("pystra", fixed("form", "normal") + fixed("form", "gumbel") + SAMPLES[: len(FAMILIES)]),
        ("filterpy", fixed("sigma_points", "normal")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_sound_code_passes_and_its_reproducer_runs_alone(name, requests, tmp_path):
    with connected(name) as connection:
        answers = [*map(connection.ask, requests)]
        text = connection.reproducer(requests[:1])
    assert {judged(r, answer, 15, False).status for r, answer in zip(requests, answers, strict=True)} == {
        "pass"
    }
    assert "uqverify" not in text
    run = subprocess.run(
        [sys.executable, "-c", text], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    printed = json.loads(run.stdout.replace("'", '"'))
    assert printed
    assert printed.items() <= answers[0].reply.items()


TINY_MARGIN = response([normal(1e-5, 1e-6), normal(5e-6, 1e-6)], {(1, 0): 1.0, (0, 1): -1.0})
GUMBEL = {"family": "gumbel", "loc": 9.1, "scale": 1.56}
LOGNORMAL = {"family": "lognormal", "mu": 0.0, "sigma": 2.0}


@pytest.mark.parametrize(
    ("name", "version", "request_", "cause"),
    [
        ("openturns", "1.28", {"task": "form", "level": 0.0} | TINY_MARGIN, "unconverged-search"),
        ("chaospy", "4.3.21", fixed("sampled_sobol", "uniform")[-2], "first-total-swapped"),
        ("pystra", "1.6", {"task": "from_normal", "input": GUMBEL, "points": [9.0]}, None),
        ("pystra", "1.6", {"task": "nataf", "inputs": [LOGNORMAL] * 2, "correlation": 0.95}, None),
    ],
)
def test_known_defects_are_confirmed(name, version, request_, cause):
    with connected(name) as connection:
        reply = connection.ask(request_).reply
        if not connection.versions[name].startswith(version):
            pytest.skip(f"the defect is known in {name} {version}")
        assert is_confirmed(connection, request_, "fail")
        assert bool(connection.documented(request_)) == (name == "openturns")
    assert cause is None or verdict(request_, reply) == ["fail", cause]


def test_a_search_that_stops_at_its_default_tolerance_only_loses_digits():
    request = {
        "task": "nataf",
        "inputs": [{"family": "uniform", "lower": 0.0, "upper": 1.0}] * 2,
        "correlation": 0.5,
    }
    with connected("pystra") as connection:
        assert verdict(request, connection.ask(request).reply)[0] in ("pass", "degraded")
    # It is 2 sin(pi/12) = 0.517638.
    assert [verdict(request, {"correlation": x})[0] for x in (0.5177, 0.5178)] == ["degraded", "fail"]
