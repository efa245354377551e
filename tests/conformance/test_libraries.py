"""Each adapter against its real library. A defect's test holds only for the version that is known to have it."""

import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pkgutil import resolve_name

import pytest

from uqverify.checks.protocol.requests import describe
from uqverify.checks.quantities import audit_tasks
from uqverify.conformance.adapters import adapters
from uqverify.conformance.cases import fixed_requests, judged
from uqverify.conformance.crosscheck.confirmation import is_confirmed
from uqverify.conformance.subjects.connection import Answer, Connection
from uqverify.conformance.subjects.launch import Subject

LARGE = [pytest.param(name, marks=pytest.mark.libraries) for name in ("chaospy", "openturns", "dakota")]
VERSIONS = {"numpy": "2.4", "scipy": "1.17", "chaospy": "4.3.21", "openturns": "1.28", "dakota": "6.24"}


def require(name):
    if not (shutil.which(name) if adapters()[name].program else find_spec(name)):
        pytest.skip(f"{name} is not installed")


@pytest.mark.libraries
@pytest.mark.parametrize("name", ["numpy", "scipy", *LARGE])
def test_conventions_are_translated(name):
    """A wrong convention is a gross error. On ordinary laws and small sizes, the libraries' own are slight."""
    require(name)
    families = [
        "normal",
        "uniform",
        "exponential",
        "gamma",
        "beta",
        "lognormal",
        "weibull",
        "gumbel",
        "rayleigh",
    ]
    families += ["triangular", "loguniform", "truncated_normal", "poisson", "mixed"]
    # Rules of one node show no convention, and chaospy's are wrong outside the Askey families.
    requests = [
        {"task": task} | request
        for task in audit_tasks()
        # test_sampling_libraries.py has these.
        if task not in ("sample", "sampled_sobol", "form")
        for family in (families[:5] if task == "sparse_grid" else families)
        for request in [*audit_tasks()[task].fixed(family, False)][2 * (task == "gauss_rule") :][:1]
    ]
    requests = [
        r for r in requests if r["task"] != "raw_moments" or r["input"]["family"] in ("normal", "gamma")
    ]
    with Connection(Subject.of(name), timeout=120) as connection:
        found = [(r, judged(r, connection.ask(r), 15, False)) for r in requests]
    assert sum(outcome.status == "pass" for _, outcome in found) > 4
    wrong = [
        (r["task"], o.reason)
        for r, o in found
        if o.status in ("fail", "error") and "slightly" not in o.symptom
    ]
    # OpenTURNS 1.28 has the kurtosis of a log-uniform law wrong.
    assert [task for task, _ in wrong] in ([], ["distribution_moments"] * (name == "openturns")), wrong


def defect(*values):
    return pytest.param(*values, marks=pytest.mark.libraries, id=f"{values[0]} {values[3]}")


@pytest.mark.parametrize(
    ("name", "task", "family", "case", "words"),
    [
        defect("chaospy", "gauss_rule", "weibull", "Weibull(shape=0.5, scale=1), 3 nodes", ""),
        defect("chaospy", "gauss_rule", "gamma", "Gamma(shape=2.5, scale=0.4), 26 nodes", "weight 26"),
        defect("chaospy", "gauss_rule", "normal", "Normal(1, 0.5), 50 nodes", "weight"),
        # What cancellation leaves differs between processors.
        defect("chaospy", "pce_projection", "normal", "2 x Normal(55.29, 0.0793)", "the variance is"),
        defect("chaospy", "named_rule", "uniform", "Uniform(2, 6), fejer_2, 3 nodes", "sum to 0.9333"),
        defect("openturns", "gauss_rule", "lognormal", "Lognormal(mu=0, sigma=1), 5 nodes", ""),
        defect("dakota", "pce_projection", "gumbel", "Gumbel(loc=100, scale=1), x1,", "283.4"),
        defect("scipy", "gauss_rule", "beta", "Beta(10000, 90000, 0, 1), 24 nodes", "OverflowError"),
        defect("numpy", "gauss_rule", "normal", "Normal(1, 0.5), 400 nodes", "NaN"),
    ],
)
def test_known_defects_are_found_and_confirmed(name, task, family, case, words):
    require(name)
    # The case must be one of the battery's own, but only that one is asked: whole audits are tools/audits.py's.
    requests = fixed_requests([task], [family], thorough=name in ("numpy", "scipy"))
    request = next(request for request in requests if describe(request).startswith(case))
    with Connection(Subject.of(name), timeout=120) as connection:
        outcome = judged(request, connection.ask(request), 15, True)
        if not connection.versions[name].startswith(VERSIONS[name]):
            pytest.skip(f"the defect is known in {name} {VERSIONS[name]}")
        assert (outcome.status in ("fail", "error"), words in outcome.reason) == (True, True), outcome
        assert is_confirmed(connection, request, outcome.status)


@pytest.mark.libraries
@pytest.mark.parametrize("name", ["numpy", "scipy", *LARGE])
def test_reproducers_run_alone_and_print_the_reply(name, tmp_path):
    require(name)
    with Connection(Subject.of(name), timeout=120) as connection:
        for task in (
            audit_tasks() if name not in ("numpy", "scipy") else ["gauss_rule", "distribution_moments"]
        ):
            family = "normal" if task in ("form", "sigma_points") else "uniform"
            request = {"task": task} | [*audit_tasks()[task].fixed(family, False)][1]
            if not (reply := connection.ask(request).reply):
                continue
            text = connection.reproducer([request])
            run = subprocess.run(
                ["sh" if name == "dakota" else sys.executable, "-c", text],
                cwd=tmp_path,
                capture_output=True,
                text=True,
                check=True,
            )
            first = next(
                reply[key]
                for key in (
                    "weights",
                    "mean",
                    "moments",
                    "values",
                    "first",
                    "probability",
                    "cdf",
                    "ppf",
                    "correlation",
                )
                if key in reply
            )
            while isinstance(first, list):
                first = first[-1]
            assert "uqverify" not in text
            printed = map(float, re.findall(r"-?\d+\.?\d*(?:e[-+]\d+)?", run.stdout))
            assert any(number == pytest.approx(first, rel=1e-12, abs=0) for number in printed), text


BINOMIAL = {"family": "binomial", "n": 5, "p": 0.5}
TINY = {"family": "uniform", "lower": 0.0, "upper": 1e-9}


@pytest.mark.libraries
@pytest.mark.parametrize(
    ("name", "request_", "status"),
    [
        ("chaospy", {"task": "gauss_rule", "input": BINOMIAL, "nodes": 3}, "fail"),
        ("chaospy", {"task": "raw_moments", "input": BINOMIAL, "order": 3}, "pass"),
        ("openturns", {"task": "gauss_rule", "input": BINOMIAL, "nodes": 6}, None),
        ("openturns", {"task": "gauss_rule", "input": BINOMIAL, "nodes": 5}, "pass"),
        ("openturns", {"task": "raw_moments", "input": BINOMIAL, "order": 7}, "pass"),
        ("openturns", {"task": "sparse_grid", "inputs": [TINY] * 2, "rule": "gauss", "level": 2}, "fail"),
    ],
)
def test_a_limit_by_design_is_a_finding_only_if_it_is_silent(name, request_, status):
    require(name)
    reply = resolve_name(adapters()[name].target).answer(request_)
    assert (reply and judged(request_, Answer(reply), 15, False).status) == status
