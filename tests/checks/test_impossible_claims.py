"""A claim that the number of points rules out."""

import uqverify as uq
from uqverify.checks.quantities.rule import causes


def test_it_does_not_pass_where_few_digits_hide_the_errors(monkeypatch):
    monkeypatch.setattr(causes, "REPAIRS", ())
    # Degree 9 needs 17 points in the plane, by Moeller's bound.
    nodes = [[1000, 1000], [1000, 1001], [1001, 1000]]
    verdict = uq.check_rule(nodes, ["0.3333"] * 3, "Normal(1000.2, 0.5)", degree=9)
    assert {c.name: c.status for c in verdict.checks} == {"mass": "pass", "size": "fail", "degree 9": "fail"}
    assert (verdict.checks[-1].reason, verdict.notes) == ("it has too few points", ())
