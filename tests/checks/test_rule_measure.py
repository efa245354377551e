"""Which law a rule with no inputs is judged for, given the laws that fit it and that of a larger rule beside it."""

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.quantities.rule import causes, check
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.identify import Candidate

NORMAL, WIDE, FAR, UNIFORM = uq.Normal(0, 1), uq.Normal(0, 2), uq.Normal(5, 1), uq.Uniform(-1, 1)


@pytest.fixture
def judge(monkeypatch):
    """A Gauss-Hermite grid. Each column has the given candidates: a law, its degree, and laws near it."""
    monkeypatch.setattr(causes, "REPAIRS", ())

    def run(*columns, hint=(), size=3, degree=None):
        found = iter([[Candidate(law, tuple(near), k, 0) for law, k, *near in column] for column in columns])

        def candidates(_, whole):
            assert whole == (len(columns) == 1)
            return next(found)

        monkeypatch.setattr(check, "candidates", candidates)
        x, w = np.polynomial.hermite_e.hermegauss(size)
        nodes, weights = ([a.ravel() for a in np.meshgrid(*[part] * len(columns))] for part in (x, w))
        data = RuleData.of(nodes, np.prod(weights, axis=0))
        return check.judge_rule(data, None, degree, False, False, hint=hint)

    return run


@pytest.mark.parametrize(
    ("hint", "size", "own", "taken"),
    [
        # Three nodes have the degree 5 for NORMAL, 1 for WIDE and 0 for FAR.
        (NORMAL, 3, 7, True),
        (NORMAL, 3, 8, False),
        (WIDE, 3, 3, True),
        (WIDE, 3, 4, False),
        (FAR, 3, 2, True),
        (FAR, 3, 3, False),
        (NORMAL, 5, 8, True),
        (NORMAL, 5, 9, False),
    ],
)
def test_a_larger_rule_s_law_serves_unless_the_rule_s_own_is_clearly_better(judge, hint, size, own, taken):
    verdict = judge([(UNIFORM, own), (WIDE, 0)], hint=[hint], size=size)
    assert (verdict.inputs, verdict.identified) == ((hint if taken else UNIFORM,), True)


def test_a_larger_rule_s_laws_serve_if_any_column_has_none(judge):
    assert judge([(NORMAL, 5)], [], hint=[FAR, FAR]).inputs == (FAR, FAR)
    assert judge([(NORMAL, 5)], hint=[FAR, FAR]).inputs == (NORMAL,)


@pytest.mark.parametrize(
    ("columns", "words"), [([[]], "the rule well"), ([[(NORMAL, 5)], []], "the rule in node column 2 well")]
)
def test_a_column_that_no_law_fits_is_named(judge, columns, words):
    with pytest.raises(uq.InputError, match=words):
        judge(*columns)


@pytest.mark.parametrize(
    ("columns", "noted"),
    [
        ([[(NORMAL, 5), (UNIFORM, 5)]], True),
        ([[(NORMAL, 5), (UNIFORM, 4)]], False),
        ([[(NORMAL, 5), (WIDE, 5)]], False),
        ([[(NORMAL, 9), (UNIFORM, 9)]], False),
        ([[(NORMAL, 5), (UNIFORM, 5)]] * 2, False),
    ],
)
def test_another_family_that_fits_a_small_rule_as_well_is_noted(judge, columns, noted):
    assert (
        judge(*columns).notes == ("Uniform(-1, 1) fits it as well: so few nodes do not fix the law.",) * noted
    )


def test_the_doubt_in_a_fitted_law_is_allowed_for_on_its_own_axis(judge):
    fitted = uq.Normal(0, 1.01)
    assert judge([(fitted, 3, NORMAL)], [(NORMAL, 5)], degree=2).status == "pass"
    assert judge([(NORMAL, 5)], [(fitted, 3, NORMAL)], degree=2).status == "pass"
    assert judge([(fitted, 3)], [(NORMAL, 5, fitted)], degree=2).status == "fail"
