"""How one cause is chosen among those that are confirmed."""

import pytest

from uqverify.checks.core.diagnosis import Explanation, diagnose
from uqverify.checks.core.verdict import Cause
from uqverify.errors import LimitError


def finds(code, freedom=0, decisive=False):
    return lambda _: [Explanation((Cause(code, f"Try {code}."),), freedom, decisive)]


def past_a_limit(_):
    raise LimitError("too many terms")


def never_tried(_):
    pytest.fail("a decisive explanation ends the search")


def equally_free(other, simplest):
    return other.freedom == simplest.freedom


@pytest.mark.parametrize(
    ("hypotheses", "codes", "words"),
    [
        ([], [], ""),
        ([finds("a", 2), finds("b", 1), finds("c", 3)], ["b"], ""),
        ([finds("a", 0), finds("b", 5, decisive=True), never_tried], ["b"], ""),
        ([lambda _: [Cause("a", "")], never_tried], ["a"], ""),
        ([past_a_limit, finds("a")], ["a"], ""),
        ([finds("a", 1), finds("b", 1)], ["unexplained"], "Two repairs fit equally. Try a. Or: Try b."),
        ([finds("a", 9)], ["a"], ""),
        ([finds("a", 10)], ["unexplained"], "One repair: Try a."),
    ],
)
def test_a_decisive_explanation_wins_and_else_the_simplest_that_has_no_rival(hypotheses, codes, words):
    causes = diagnose(None, hypotheses, equally_free)
    assert [cause.code for cause in causes] == codes
    assert all(words in cause.message for cause in causes)
