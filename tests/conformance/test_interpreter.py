"""`--python`: a subject in a bare virtual environment, which has neither uqverify nor any library."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

import uqverify as uq
from uqverify.conformance.subjects.connection import Connection
from uqverify.conformance.subjects.launch import Subject

UNIFORM = {"family": "uniform", "lower": 2.0, "upper": 6.0}
SUBJECT = """
import importlib.util, sys, warnings
from neighbour import moments

versions = {"prefix": sys.prefix, "has uqverify": importlib.util.find_spec("uqverify") is not None}

def distribution_moments(input):
    print("a stray line")
    return moments(input["lower"], input["upper"])

def raw_moments(input, order):
    warnings.warn("only a guess")
    return {"moments": [0.0] * order}

def gauss_rule(input, nodes):
    return 1 / 0
"""
NEIGHBOUR = "def moments(a, b):\n    return {'mean': (a + b) / 2, 'variance': (b - a) ** 2 / %d}\n"
PYTUQ = """
import os, warnings

class Normal_1d:
    def __init__(self, mu, sigma):
        self.mu = mu

    def cdf(self, x):
        if self.mu == 1:
            raise OverflowError("too large")
        if self.mu == 2:
            os._exit(7)
        warnings.warn("roughly")
        return x * 0 + 0.5
"""


@pytest.fixture
def python(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(tmp_path)
    venv.create(tmp_path / "bare env", symlinks=True)
    return tmp_path / "bare env" / "bin" / "python"


def write_subject(name="subject.py", divisor=12):
    Path("code").mkdir()
    Path("code", name).write_text(SUBJECT)
    Path("code", "neighbour.py").write_text(NEIGHBOUR % divisor)
    return f"code/{name}"


@pytest.mark.parametrize("name", ["subject.py", "my-subject.py", "json.py"])
def test_a_file_runs_there_and_its_warnings_and_tracebacks_come_back(python, name):
    with Connection(Subject.of(write_subject(name), python="bare env/bin/python")) as connection:
        moments = connection.ask({"task": "distribution_moments", "input": UNIFORM})
        warned = connection.ask({"task": "raw_moments", "input": UNIFORM, "order": 1})
        raised = connection.ask({"task": "gauss_rule", "input": UNIFORM, "nodes": 2})
    assert connection.versions == {"prefix": str(python.parent.parent), "has uqverify": "False"}
    assert (moments.reply["mean"], moments.reply["variance"]) == (4, 4 / 3)
    assert warned.reply["warnings"] == ["UserWarning: only a guess"]
    assert raised.reason.startswith("ZeroDivisionError")
    assert "return 1 / 0" in raised.traceback


@pytest.mark.libraries
def test_a_fault_is_found_and_its_reproducer_runs_there(python):
    found = uq.audit(
        write_subject(divisor=6), python=python, tasks="distribution_moments", families="uniform"
    )
    finding = found.findings[0]
    law = finding.examples[0].failure.request["input"]
    printed = subprocess.check_output([python, "-c", finding.reproducer], text=True)
    assert finding.severity == "wrong"
    assert repr((law["upper"] - law["lower"]) ** 2 / 6) in printed


@pytest.mark.libraries
def test_an_adapter_passes_on_what_its_library_does_there(python):
    """The library is a stand-in, since the real one does none of these things on demand."""
    site = Path(sysconfig.get_path("purelib", vars={"base": python.parent.parent}))
    (site / "numpy").symlink_to(Path(sys.modules["numpy"].__file__).parent)
    for folder in ("gsa", "rv"):
        (site / "pytuq" / folder).mkdir(parents=True)
    (site / "pytuq/__init__.py").write_text("__version__ = '0.0.1'")
    (site / "pytuq/gsa/gsa.py").touch()
    (site / "pytuq/rv/mrv.py").write_text(PYTUQ)
    with Connection(Subject.of("pytuq", python=python), timeout=120) as connection:
        warned, raised, died = (
            connection.ask(
                {"task": "cdf", "input": {"family": "normal", "mean": m, "std": 1.0}, "points": [0.0]}
            )
            for m in (0.0, 1.0, 2.0)
        )
    assert connection.versions["pytuq"] == "0.0.1"
    assert (warned.reply["cdf"], warned.reply["warnings"]) == ([0.5], ["UserWarning: roughly"])
    assert 'raise OverflowError("too large")' in raised.traceback
    assert (died.symptom, "status 7" in died.reason) == ("the subject dies", True)


def program(text):
    file = Path("program")
    file.write_text(text)
    file.chmod(0o755)
    return "./program"


@pytest.mark.parametrize(
    ("subject", "given", "words"),
    [
        ("numpy", lambda python: "nowhere/python", "is not found"),
        ("numpy", lambda python: python.parent.parent, "is a folder.*bare env/bin/python"),
        ("numpy", lambda python: "true", "does not run as a Python interpreter"),
        ("numpy", lambda python: program("no program"), "cannot be started"),
        ("numpy", lambda python: program("#!/bin/sh\necho Python 2 7"), "is Python 2.7, and 3.9 or later"),
        ("chaospy", lambda python: python, "chaospy is not installed in .* -m pip install chaospy"),
        ("uqpy", lambda python: python, r"pip install UQpy==4\.1\.6 .*'numpy<2'"),
        ("gsl", lambda python: python, "Leave out --python"),
        ("absent.py", lambda python: python, "there is no file"),
        ("absent:subject", lambda python: python, "cannot be loaded.*No module named 'absent'"),
        (print, lambda python: python, "needs a subject that is named"),
    ],
)
def test_refusals(python, subject, given, words):
    with pytest.raises(uq.InputError, match=words):
        uq.audit(subject, python=given(python), tasks="distribution_moments", families="uniform")


def test_the_command_line_refuses_it_with_a_command(cli):
    result = cli("audit", "--command", "cat", "--python", sys.executable)
    assert (result.exit_code, "needs a subject that is named" in result.stderr) == (2, True)
