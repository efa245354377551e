"""One number beside a labelled one."""

from flint import arb

from uqverify import Value
from uqverify.checks.core.comparison import Comparison


def test_a_certified_value_with_few_digits_is_no_sharper_than_they_are():
    expected = Value.of(arb("0.1234567 +/- 1e-7"))
    assert len(expected.decimal) < 9
    assert Comparison.of("mean", 0.12345675, expected, rounding=1e-16).status == "pass"
    assert Comparison.of("mean", 0.1235, expected, rounding=1e-16).status == "fail"


def test_an_estimate_that_is_a_round_number_keeps_its_small_error():
    assert 1e-9 <= Value.estimate(2.0, 1e-9).ball().rad() < 2e-9
