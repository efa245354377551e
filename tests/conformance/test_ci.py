"""The audit in someone's CI: baselines, JUnit, pytest, and replies from another machine."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import uqverify as uq
from tests.conformance.subjects import Plain
from uqverify import testing
from uqverify.conformance.subjects.serve import answer

ROOT = Path(__file__).parents[2]
SMALL = "--task", "gauss_rule", "--family", "uniform"
SUBJECT = """
import numpy as np
def gauss_rule(input, nodes):
    x, w = np.polynomial.legendre.leggauss(nodes)
    if nodes == 9:
        raise ValueError("<b>\\x1b[31m&\\0")
    return input["lower"] + (input["upper"] - input["lower"]) * (x + 1) / 2, w / 2 + 0.01 * (nodes in {})
"""


@pytest.fixture
def subject(tmp_path):
    def write(*wrong):
        (tmp_path / f"subject{len(wrong)}.py").write_text(SUBJECT.format(wrong))
        return tmp_path / f"subject{len(wrong)}.py"

    return write


@pytest.mark.libraries
def test_a_baseline_accepts_known_failures_and_no_others(cli, cli_json, subject, tmp_path):
    file = tmp_path / "baseline.json"
    assert cli("audit", subject(4), *SMALL, "--write-baseline", file).exit_code == 0
    for seed in (0, 5):
        found = cli_json("audit", subject(4), *SMALL, "--baseline", file, "--seed", seed, "--strict")
        assert (found["causes"], {finding["known"] for finding in found["findings"]}) == ([], {True})
    worse = cli_json("audit", subject(4, 6), *SMALL, "--baseline", file, status=1)
    assert {f["request"]["nodes"] for f in worse["checks"][0]["failures"] if not f["known"]} == {6}
    assert "now pass" in cli_json("audit", subject(), *SMALL, "--baseline", file)["notes"][0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-8-sig"])
def test_a_version_1_baseline_opens(subject, tmp_path, encoding):
    file = tmp_path / "baseline.json"
    file.write_text((ROOT / "tests/fixtures/baseline-1.json").read_text(), encoding, newline="\r\n")
    assert uq.audit(str(subject(4)), tasks="gauss_rule", families="uniform", baseline=file).status == "pass"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "is not JSON"),
        pytest.param("9" * 5000, "is not a baseline", id="a number too long for Python"),
        ("[]", "is not a baseline"),
        ('{"format": "uqverify baseline", "schema": 2}', "has the version 2"),
        ('{"format": "uqverify baseline", "schema": 1, "known": {"a": {"b": []}}}', '"known" must give'),
    ],
)
def test_bad_baselines_are_refused(tmp_path, text, message):
    (tmp_path / "b.json").write_text(text)
    with pytest.raises(uq.InputError, match=message):
        uq.audit("numpy", baseline=tmp_path / "b.json")


def test_junit_and_the_terminal_keep_messages_as_text(cli, subject, tmp_path):
    result = cli(
        "audit",
        subject(),
        *SMALL,
        "--task",
        "sobol",
        "--junit",
        tmp_path / "j.xml",
        "--html",
        tmp_path / "r.html",
    )
    (suite,) = ElementTree.parse(tmp_path / "j.xml").getroot()
    assert [suite.get(key) for key in ("tests", "errors", "failures", "skipped")] == ["2", "1", "0", "1"]
    assert "<b>\\x1b[31m&\\x00" in suite[0].find("error").text
    assert (result.exit_code, "\x1b" in result.output, "<b>\\x1b" in result.stdout) == (1, False, True)
    assert "&lt;b&gt;" in (tmp_path / "r.html").read_text()


@pytest.mark.libraries
def test_replies_from_another_machine(cli, cli_json, tmp_path):
    requests, replies = tmp_path / "requests.jsonl", tmp_path / "replies.jsonl"
    cli("audit", "--write-requests", requests, "--family", "gamma")
    asked = [*map(json.loads, requests.read_text().splitlines())]
    offered = [r["task"] == "gauss_rule" and r["input"]["shape"] < 170 for r in asked]
    lines = [
        json.dumps({"id": r["id"]} | (answer(Plain(), r) if known else {"unsupported": True}), default=list)
        for r, known in zip(asked, offered, strict=True)
    ]

    def judged(lines, status):
        replies.write_text("\n".join(lines), "utf-16", newline="\r\n")
        return cli_json("audit", "--requests", requests, "--replies", replies, status=status)

    assert judged(lines[::-1], 0)["cases"] > 80
    assert [f["symptom"] for f in judged(lines[1:], 1)["findings"]] == ["the replies are missing"]
    assert (
        judged(['{"id": 1, "nodes": [1.5], "weights": [1]}', *lines[1:]], 1)["findings"][0]["status"]
        == "fail"
    )
    assert "line 2 is no JSON object" in judged([lines[0], "done."], 2)["error"]
    assert "an id that came before" in judged(lines[:1] * 2, 2)["error"]
    assert "does not have" in judged(['{"id": 99999}'], 2)["error"]
    requests.write_text(
        '{"id": 1, "task": "gauss_rule", "input": {"family": "normal", "mean": 0, "std": 1}, "nodes": [2]}'
    )
    assert "line 1: is not a request" in judged(lines[:1], 2)["error"]


@pytest.mark.libraries
def test_one_line_makes_a_pytest_test_for_each_check(subject, tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "from uqverify.testing import audit_test\n"
        f"test_it = audit_test({str(subject(4))!r}, families='uniform', tasks=['gauss_rule', 'sobol'])\n"
    )
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert "1 failed, 1 skipped" in run.stdout
    assert "test_it[gauss_rule-uniform]" in run.stdout
    assert "Uniform(2, 6), 4 nodes" in run.stdout


@testing.parametrize_with_checks(Plain, tasks=["polynomials", "sobol"], families="beta")
def test_the_decorator(check):
    check()
