"""What the person who runs an audit gets: tracebacks, an early stop, a partial report, a bar, and bug reports."""

import json
import os
import signal
import sys
import time

import numpy as np
import pytest

import uqverify as uq
from uqverify.testing import audit_test

SMALL = {"tasks": "gauss_rule", "families": "uniform", "max_nodes": 4}
FLAGS = ["--task", "gauss_rule", "--family", "uniform", "--max-nodes", "4"]


def legendre(request):
    if request["task"] != "gauss_rule" or request["input"]["family"] != "uniform":
        raise KeyError(request["task"])
    lower, upper = request["input"]["lower"], request["input"]["upper"]
    x, w = np.polynomial.legendre.leggauss(request["nodes"])
    return (lower + upper) / 2 + (upper - lower) / 2 * x, w / 2


def no_table(request):
    if request["nodes"] == 3:
        raise ValueError("no table ``` @someone <b>\x1b")
    return legendre(request)


def unnormalised(request):
    x, w = legendre(request)
    return x, 2 * w


def golub_welsch(request):
    law, k = request["input"], np.arange(1, request["nodes"])
    if law["family"] == "normal":
        diagonal, beside, shift, scale = np.zeros(request["nodes"]), np.sqrt(k), law["mean"], law["std"]
    else:
        diagonal, beside, shift, scale = 2.0 * np.arange(request["nodes"]) + 1, k, 0, law["scale"]
    x, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, 1) + np.diag(beside, -1))
    return shift + scale * x, vectors[0] ** 2


def test_an_error_has_the_subject_s_own_frames_and_stays_text_in_a_bug_report():
    (finding,) = uq.audit(no_table, **SMALL).findings
    frames = [line for line in finding.examples[0].failure.traceback.splitlines() if "File " in line]
    assert [frame.split()[-1] for frame in frames] == ["no_table"]
    report = finding.bug_report()
    assert "\n``````\nTraceback" in report
    assert "```` ValueError: no table ``` @someone <b>\\x1b ````" in report


@pytest.mark.parametrize("ending", ["sys.exit(1)", "print(json.dumps({'id': n, 'error': 'no'}), flush=True)"])
def test_a_program_s_error_has_its_last_lines(ending):
    program = (
        f"import json, sys\nfor n, _ in enumerate(sys.stdin, 1):\n print('a\\nb', file=sys.stderr); {ending}"
    )
    found = uq.audit(command=[sys.executable, "-S", "-c", program], **SMALL, fail_on="wrong")
    assert (found.status, found.findings[0].examples[0].failure.traceback) == ("fail", "a\nb")


@pytest.mark.libraries
def test_a_subject_that_always_raises_is_stopped_within_seconds():
    def slow(request):
        time.sleep(0.05)
        raise RuntimeError("no licence")

    found = uq.audit(slow)
    assert (found.status, found.complete, found.cases < 100) == ("fail", False, True)
    assert "raised an error on every request" in found.notes[0]


def test_a_family_that_always_raises_does_not_stop_the_others():
    found = uq.audit(legendre, tasks="gauss_rule", families=["normal", "uniform"], max_nodes=3)
    assert {check.family: check.status for check in found.checks} == {"normal": "error", "uniform": "pass"}
    assert found.complete


@pytest.mark.parametrize("subject", [legendre, unnormalised])
def test_ctrl_c_keeps_what_was_found_and_never_passes(subject):
    def progress(stage, done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as raised:
        uq.audit(subject, **SMALL, fail_on="wrong", progress=progress)
    found = raised.value.audit
    assert (found.status, found.complete, found.cases) == ("fail", False, 5)
    assert bool(found.findings) == (subject is unnormalised)


def test_ctrl_c_writes_the_reports_but_no_baseline(cli, tmp_path):
    press = (
        f"import os, sys; sys.stdin.readline(); os.kill({os.getpid()}, {signal.SIGINT:d}); sys.stdin.read()"
    )
    files = [tmp_path / name for name in ("a.html", "a.xml", "baseline.json")]
    outputs = ["--html", files[0], "--junit", files[1], "--write-baseline", files[2]]
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = cli("audit", "--command", f"{sys.executable} -S -c '{press}'", *FLAGS, *outputs)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert (result.exit_code, result.stdout.splitlines()[-1][:11]) == (130, "INCOMPLETE:")
    assert "INCOMPLETE" in files[0].read_text()
    assert 'errors="1"' in files[1].read_text()
    assert not files[2].exists()


def test_max_nodes_holds_for_every_request(cli, tmp_path):
    assert uq.audit(no_table, **SMALL | {"max_nodes": 2}).status == "pass"
    cli("audit", "--write-requests", tmp_path / "r", *FLAGS)
    assert {json.loads(line)["nodes"] for line in (tmp_path / "r").read_text().splitlines()} == {1, 2, 3, 4}


def test_the_bar_counts_its_severity_and_worse_ones():
    assert uq.audit(no_table, **SMALL, fail_on="edge").status == "pass"
    assert uq.audit(no_table, **SMALL, fail_on="announced").status == "fail"
    audit_test(no_table, **SMALL, fail_on="wrong").pytestmark[0].args[1][0]()
    with pytest.raises(pytest.fail.Exception):
        audit_test(unnormalised, **SMALL, fail_on="wrong").pytestmark[0].args[1][0]()
    with pytest.raises(uq.InputError, match="unknown severity"):
        uq.audit(legendre, fail_on="bad")


@pytest.mark.libraries
def test_a_textbook_golub_welsch_code_has_nothing_wrong():
    found = uq.audit(golub_welsch, tasks="gauss_rule", families=["normal", "exponential"], fail_on="wrong")
    assert (found.status, bool(found.findings)) == ("pass", True)


def test_bug_reports_replace_no_edited_file(cli, tmp_path):
    (tmp_path / "mine.py").write_text("versions = {'mine': '2.1'}\ngauss_rule = lambda **_: ([0.0], [2.0])")
    (tmp_path / "01-wrong-gauss_rule.md").write_text("edited")
    cli("audit", tmp_path / "mine.py", *FLAGS[:-1], "1", "--bug-reports", tmp_path)
    assert (tmp_path / "01-wrong-gauss_rule.md").read_text() == "edited"
    report = (tmp_path / "01-wrong-gauss_rule-2.md").read_text()
    assert all(part in report for part in ("`mine 2.1`", "import mine", "## Cause", "## Boundary"))
