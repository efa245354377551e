"""The command that counts false alarms must be able to see one."""

import re

import pytest

import uqverify as uq
from tools.verdicts.__main__ import main

FEW = ["--kind", "statistics", "--count", "3", "--faults", "2"]


def test_a_few_cases_are_counted(capsys):
    assert main(FEW) == 0
    output = capsys.readouterr().out
    assert re.search(r"statistics +3 +1 +0\n", output)
    assert re.search(r"statistics: all +2 +100.0% +0\n", output)


def refuse(*_, **__):
    raise uq.InputError("no.")


@pytest.mark.parametrize(
    ("check", "status"),
    [
        (lambda problem, check=uq.check_moments, **_: check(problem, mean="1e30"), "fail"),
        (refuse, "refusal"),
        (lambda *_, **__: 1 / 0, "traceback"),
    ],
)
def test_a_false_alarm_is_shown_with_the_command_that_repeats_it(monkeypatch, capsys, check, status):
    monkeypatch.setattr(uq, "check_moments", check)
    assert main(["--kind", "statistics", "--count", "2", "--seed", "7"]) == 1
    first, second = capsys.readouterr().out.split("\n\n")[0].split("False alarm: ")[1:]
    assert f"    {status}: " in first
    assert main(second.splitlines()[0].split()[3:]) == 1
    assert second in capsys.readouterr().out


def test_a_fault_that_passes_is_an_error(monkeypatch, capsys):
    right = uq.check_moments(uq.Problem("x", {"x": "Normal(0, 1)"}), mean=0)
    monkeypatch.setattr(uq, "check_moments", lambda *_, **__: right)
    assert main(FEW) == 1
    assert re.search(r"statistics: all +2 +0.0% +2\n", capsys.readouterr().out)
