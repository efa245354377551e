"""A law and an adapter from another package work with no edit to ours, and a faulty plug-in is named."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from tests.plugins import installed
from tests.promise.schemas import validator

pytestmark = pytest.mark.libraries

LAW = "Semicircle(2, 3)"
# Chebyshev's rule of the second kind has these nodes and weights.
ANGLES = np.arange(5, 0, -1) * np.pi / 6
NODES, WEIGHTS = np.cos(ANGLES), np.sin(ANGLES) ** 2 / 3


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    for radius in (3, 6, 5):
        np.savetxt(folder / f"{radius}.txt", np.column_stack([2 + radius * NODES, WEIGHTS]))
    family = ["--family", "semicircle"]
    requests = folder / "requests.jsonl"
    found = installed.run(
        {
            "exact": ["exact", "--response", "x^2", "--input", "x=semicircle(2, 3)", "--json"],
            "rule": ["rule", LAW, "--nodes", "5", "--json"],
            **{
                f"check {radius}": ["check", "rule", folder / f"{radius}.txt", "--input", LAW, "--gauss"]
                for radius in (3, 6, 5)
            },
            "audit": [
                "audit",
                "chebyshev",
                *family,
                "--task",
                "polynomials",
                "--task",
                "gauss_rule",
                "--json",
            ],
            "write": ["audit", "--write-requests", requests, *family, "--task", "sobol"],
            "help": ["audit", "--help"],
            "misspelt subject": ["audit", "chebychev"],
            "misspelt family": ["rule", "Semicircel(0, 1)", "--nodes", "2"],
        }
    )
    return found | {"requests": [*map(json.loads, requests.read_text().splitlines())]}


def document(result):
    status, text = result
    assert status == 0, text
    return json.loads(text)


def test_the_law_has_exact_moments(results):
    # E[x^2] = 4 + 9/4, and E[x^4] = 16 + 6 * 4 * 9/4 + 81/8.
    moments = document(results["exact"])
    assert (moments["mean"]["exact"], moments["variance"]["exact"]) == ("25/4", "657/16")


def test_the_law_has_gauss_rules(results):
    rule = document(results["rule"])
    assert np.array(rule["nodes"], dtype=float).ravel() == pytest.approx(2 + 3 * NODES, rel=1e-14)
    assert np.array(rule["weights"], dtype=float) == pytest.approx(WEIGHTS, rel=1e-14)


def test_a_rule_is_checked_against_the_law_with_its_own_mistakes_and_fits(results):
    assert [results[f"check {radius}"][0] for radius in (3, 6, 5)] == [0, 1, 1]
    assert "The diameter was taken for the radius." in " ".join(results["check 6"][1].split())
    assert "for Semicircle(2, 5), not Semicircle(2, 3)" in " ".join(results["check 5"][1].split())


def test_the_adapter_is_audited_on_the_law(results):
    audit = document(results["audit"])
    statuses = {(check["task"], check["family"]): check["status"] for check in audit["checks"]}
    assert statuses == {("gauss_rule", "semicircle"): "pass", ("polynomials", "semicircle"): "unsupported"}
    assert (audit["subject"], [*audit["versions"]]) == ("chebyshev", ["scipy"])


def test_requests_for_the_law_follow_the_schema(results):
    assert {"family": "semicircle", "centre": 2, "radius": 3} in results["requests"][0]["inputs"]
    for request in results["requests"]:
        validator("request").validate(request)


def test_help_and_refusals_name_the_plug_ins(results):
    assert "chebyshev" in results["help"][1]
    assert "Did you mean chebyshev?" in results["misspelt subject"][1]
    assert "Did you mean Semicircle?" in results["misspelt family"][1]


IN_PYTHON = """
import pickle, scipy.stats, uqverify as uq
from uqverify.conformance.crosscheck.answers import answer

law = uq.Problem("x", {"x": scipy.stats.semicircular(2, 3)}).inputs["x"]
assert pickle.loads(pickle.dumps(law)) == uq.Semicircle(2, 3)
for subject in ("scipy", "uqverify", answer):
    found = uq.audit(subject, families="semicircle")
    passed = {check.task for check in found.checks if check.status == "pass"}
    print(len(passed), "distribution_moments" in passed, found.status)
"""


@pytest.mark.libraries
def test_the_law_reaches_every_task_our_adapters_and_the_cross_check():
    path = os.pathsep.join([str(installed.ROOT), str(installed.SITE)])
    done = subprocess.run(
        [sys.executable, "-c", IN_PYTHON],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    scipy, ours, crosscheck = done.stdout.splitlines() or pytest.fail(done.stderr)
    assert ("True" in scipy, ours, crosscheck) == (True, "8 False pass", "11 True pass")


def test_a_faulty_law_is_refused_with_its_package_and_spares_other_laws(tmp_path):
    entries = "Absent = no_such_module:Absent\nDecimal = decimal:Decimal\nBell = uqverify:Normal"
    installed.declare(tmp_path, "odd-laws", f"[uqverify.laws]\n{entries}")
    names = ("Absent", "Decimal", "Bell", "Uniform")
    found = installed.run({name: ["rule", f"{name}(0, 1)", "--nodes", "1"] for name in names}, tmp_path)
    assert found["Uniform"][0] == 0
    for name, fault in [("Absent", "no_such_module"), ("Decimal", "not a subclass"), ("Bell", "its class")]:
        status, text = found[name]
        assert (status, fault in text, "from the package odd-laws" in text) == (2, True, True), text


@pytest.mark.parametrize(("name", "owner"), [("NumPy", "uqverify"), ("twin", "-twin")])
def test_a_name_that_is_taken_is_refused(name, owner, tmp_path, monkeypatch, cli):
    installed.declare(tmp_path, "first-twin", "[uqverify.adapters]\ntwin = first")
    installed.declare(tmp_path, "second-twin", f"[uqverify.adapters]\n{name} = second")
    monkeypatch.syspath_prepend(tmp_path)
    result = cli("audit", "numpy")
    assert result.exit_code == 2
    assert f"{owner} already uses" in result.stderr
    assert "second-twin" in result.stderr


def test_an_adapter_that_cannot_be_loaded_is_refused_with_its_package(tmp_path, monkeypatch, cli):
    installed.declare(tmp_path, "odd-adapter", "[uqverify.adapters]\nodd = no_such_module:subject")
    monkeypatch.syspath_prepend(tmp_path)
    result = cli("audit", "odd", "--task", "raw_moments", "--family", "normal")
    assert result.exit_code == 2
    assert "odd, from the package odd-adapter, cannot be loaded" in result.stderr
    assert "no_such_module" in result.stderr
