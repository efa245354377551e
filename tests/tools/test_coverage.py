import pytest

from tools.coverage import trials
from tools.coverage.__main__ import main
from uqverify.arithmetic.value import Value


@pytest.mark.libraries
def test_the_campaign_passes_honest_errors_and_fails_others(capsys, monkeypatch):
    arguments = ["--count", "1", "--seed", "4", "--kind", "heavy-tails"]
    assert main(arguments) == 0
    assert "100.0%" in capsys.readouterr().out
    monkeypatch.setattr(trials, "answer", lambda *_: Value.estimate(7, 1e-3))
    assert main(arguments) == 1
    assert "seed 4" in capsys.readouterr().out
