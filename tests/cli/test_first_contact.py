import json
import os
import shlex
import shutil
import subprocess
import sys

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from tests.promise.calls import DAKOTA_LOG
from uqverify.cli import app
from uqverify.files.text import write_text

ROOT = typer.main.get_command(app)
SLOW = ("audit", "matrix", "reproduce", "compare")
PAGES = [
    [],
    *(pytest.param([name], marks=[pytest.mark.libraries] * (name in SLOW)) for name in ROOT.commands),
    *(["check", name] for name in ROOT.commands["check"].commands),
]
X = ["--response", "x^2", "--input", "x=Normal(0, 1)"]


def run(*words):
    return CliRunner().invoke(app, words, prog_name="uqverify", catch_exceptions=False)


@pytest.mark.libraries
@pytest.mark.parametrize("page", PAGES, ids=" ".join)
def test_each_help_fits_and_its_example_works_in_an_empty_folder(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # These commands judge what another program wrote, so their examples cannot make their own files.
    shutil.copy(DAKOTA_LOG, "study.log")
    (tmp_path / "points.csv").write_text("0.31\n0.93\n0.07\n0.62\n")
    (tmp_path / "n.csv").write_text("nodes,std\n" + "".join(f"{n},{1102406**0.5}\n" for n in (5, 6, 7, 8)))
    text = run(*page, "--help").stdout
    assert max(map(len, text.splitlines())) <= 80
    lines = text.split("Example:")[1].strip().splitlines()
    assert lines
    for line in lines:
        command, _, file = line.partition(" > ")
        result = run(*shlex.split(command)[1:])
        assert result.exit_code == 0, result.output
        if file:
            (tmp_path / file).write_text(result.stdout)


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        (["verfy"], "verify"),
        (["check", "rul"], "rule"),
        (["exact", "--sobel"], "--sobol"),
        (["exact", "rosenbrok"], "rosenbrock"),
        (["rule", "Normel(0, 1)", "--nodes", "2"], "Normal"),
        (["propagate", *X, "--method", "fni"], "ffni"),
        (["exact", *X, "--scaling", "monik"], "monic"),
    ],
)
def test_a_slip_gets_a_suggestion_and_one_json_document(words, meant):
    result = run(*words, "--json")
    assert result.exit_code == 2
    assert meant in json.loads(result.stdout)["error"]
    assert meant in result.stderr


@pytest.mark.parametrize("words", [[], ["plan"], ["check"], ["exact", "--digits", "many"], ["cases", "more"]])
def test_usage_errors_are_json_too(words):
    result = run(*words, "--json")
    assert (result.exit_code, set(json.loads(result.stdout))) == (2, {"schema", "error"})


VALUES = ["", " ", "0", "-1", "2", "2,2", "2x", ",", "0.5", "nan", "inf", "1e999999999", "9" * 30, "\u00b2"]
VALUES += ["x", "x=", "=1", "k=x", "x.x=1", "1/0", "9^9^9^9", "\udcff"]
FLAGS = {
    ("exact", *X): "moments order digits scaling levels define symbol correlation input",
    ("plan", *X, "--moment=2"): "moment order basis family growth anisotropy taylor",
    ("rule", "Uniform(0, 1)", "--sparse=1"): "sparse digits family growth anisotropy format",
    ("rule", "Uniform(0, 1)"): "nodes",
    ("propagate", *X, "--method=pce", "--order=2"): "nodes order basis polynomials levels cdf cdf-samples",
    ("propagate", *X, "--method=mc", "--samples=9"): "samples seed method",
    ("propagate", *X, "--method=search"): "moment tolerance",
    ("check", "moments", *X, "--mean=1"): "mean std variance skewness kurtosis nodes",
}
OPTIONS = [(words, flag) for words, flags in FLAGS.items() for flag in flags.split()]


@given(st.sampled_from(OPTIONS), st.sampled_from(VALUES))
def test_any_option_value_gives_a_result_or_a_refusal(option, value):
    result = run(*option[0], f"--{option[1]}={value}", "--json")
    assert ("error" in json.loads(result.stdout)) == (result.exit_code == 2)


def started(code, *words, **options):
    program = f"{code}\nfrom uqverify.cli import main\nmain()"
    return subprocess.run(
        [sys.executable, "-c", program, *words], stderr=subprocess.PIPE, timeout=300, **options
    )


PRESS = """
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def press(*_):
    signal.raise_signal(signal.SIGINT)
def disguised():
    try:
        press()
    except KeyboardInterrupt:
        raise ImportError
def dropped():
    type("Finaliser", (), {{"__del__": press}})()
    while True:
        time.sleep(0.01)
class Finder:
    def find_spec(self, name, *_):
        if name == "{module}":
            {how}()
sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize(
    ("module", "how"), [("typer", "press"), ("sympy", "disguised"), ("sympy", "dropped")]
)
def test_ctrl_c_during_an_import_ends_quietly(module, how):
    result = started(PRESS.format(module=module, how=how), "cases")
    assert (result.returncode, result.stderr) == (130, b"")


@pytest.mark.libraries
@pytest.mark.parametrize(("words", "status"), [(["check", "moments", *X, "--mean=1"], 0), (["--help"], 141)])
def test_a_closed_pipe_is_no_failed_check(words, status):
    read, write = os.pipe()
    os.close(read)
    result = started("", *words, stdout=write)
    os.close(write)
    assert (result.returncode, result.stderr) == (status, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_a_refusal():
    with open("/dev/full", "wb") as full:
        result = started("", "exact", *X, stdout=full)
    assert (result.returncode, result.stderr.split(b":")[1]) == (2, b" the output cannot be written")


@pytest.mark.parametrize("plain", [False, True])
def test_no_color_leaves_no_escape(monkeypatch, plain):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "NO_COLOR": "1" * plain}.items():
        monkeypatch.setenv(name, value)
    assert ("\x1b" in run("check", "moments", *X, "--mean=7.000").stdout) != plain


def test_a_printed_command_keeps_a_name_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    step = json.loads(run("template", "--json", "--", "-a b;$c.py").stdout)["next"]
    assert shlex.split(step) == ["uqverify", "audit", "./-a b;$c.py"]


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    (path := tmp_path / "private.csv").touch(0o600)
    write_text(path, "caf\udce9")
    assert (path.stat().st_mode & 0o777, path.read_text(), len([*tmp_path.iterdir()])) == (
        0o600,
        "caf\\udce9",
        1,
    )
