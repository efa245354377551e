"""The matrix takes any audit's report, and counts only what it confirms."""

import json
import shlex
import sys

import pytest

from tools import audits

FLAGS = ["--task", "gauss_rule", "--family", "uniform", "--max-nodes", "1"]
# The one node of a uniform law is its midpoint, and not its lower end.
SUBJECT = """
def gauss_rule(input, nodes):
    return {"nodes": [input["lower"]], "weights": [1.0]}

if __name__ == "__main__":
    import json, sys
    for request in map(json.loads, sys.stdin):
        print(json.dumps({"id": request["id"]} | gauss_rule(request["input"], 1)), flush=True)
"""


@pytest.fixture
def page(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lower_end.py").write_text(SUBJECT)

    def of(report, *flags):
        (tmp_path / "a.json").write_text(json.dumps(report))
        result = cli("matrix", "a.json", *flags)
        return result.stdout or result.stderr

    return of


@pytest.mark.parametrize(
    ("subject", "language"),
    [
        pytest.param(["lower_end.py"], "Python", marks=pytest.mark.libraries),
        (["--command", shlex.join([sys.executable, "-S", "lower_end.py"])], "shell"),
    ],
)
def test_a_report_s_code_runs_only_when_asked_and_must_show_the_fault(cli, page, tmp_path, subject, language):
    report = json.loads(cli("audit", *subject, *FLAGS, "--json").stdout)
    count = len(report["findings"])
    assert f"were run: {count} of {count}" in page(report, "--run")
    assert f"({language}) was run" in page(report, "--run")
    (tmp_path / "lower_end.py").write_text("open('ran', 'w')")
    assert f"were run: 0 of {count}" in page(report)
    assert not (tmp_path / "ran").exists()
    assert "\n0 distinct confirmed defects" in page(report, "--run")


def test_an_audit_through_files_is_confirmed_without_a_run(cli, page, tmp_path):
    cli("audit", "--write-requests", "q", *FLAGS)
    requests = map(json.loads, (tmp_path / "q").read_text().splitlines())
    replies = [{"id": r["id"], "nodes": [r["input"]["lower"]], "weights": [1]} for r in requests]
    (tmp_path / "r").write_text("\n".join(map(json.dumps, replies)))
    report = json.loads(cli("audit", "--requests", "q", "--replies", "r", "--json").stdout)
    assert "not run: the audit went through files" in page(report, "--run")
    assert "| gauss\\_rule | **wrong** |" in page(report)

    # Said of NumPy, the same findings are refuted, whatever reproducer they come with.
    report |= {"subject": "numpy", "seed": 0, "findings": report["findings"][:1]}
    report["findings"][0]["examples"][1:] = []
    refuted = page(report)
    assert "\n0 distinct confirmed defects" in refuted
    assert "| gauss\\_rule | ? |" in refuted


@pytest.mark.parametrize(
    "report", [[], {"subject": "os:abort"}, {"subject": "a", "findings": 3, "checks": []}]
)
def test_another_file_is_refused_by_name(page, report):
    assert "error: a.json" in page(report)


@pytest.mark.libraries
def test_the_command_for_the_slow_audits_keeps_its_reports_and_writes_the_page(tmp_path, capsys):
    flags = ["--folder", str(tmp_path), "--output", str(tmp_path / "page.md")]
    assert audits.main(["numpy", *flags, *FLAGS]) == 0
    assert "0 distinct confirmed defects, in 0 of 1 audited" in capsys.readouterr().out
    (tmp_path / "page.md").unlink()
    assert audits.main(["numpy", "--page-only", *flags]) == 0
    assert "auditing" not in capsys.readouterr().out
    assert "uniform: pass" in (tmp_path / "page.md").read_text()
