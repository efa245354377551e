"""The scoreboard's measure, on results whose error is known."""

import pytest

import uqverify as uq
from benchmarks.scoreboard import methods
from benchmarks.scoreboard.__main__ import BOARDS, correct_digits, score


@pytest.mark.parametrize(("factor", "digits"), [(1.001, 3), (0.9, 1), (2.5, 0), (float("nan"), 0)])
def test_digits_are_the_logarithm_of_the_relative_error(factor, digits):
    # r - s is Normal(2, sqrt(2)), which is below 0 with the probability erfc(1)/2.
    result = factor * 0.07864960352514257
    assert correct_digits("failure_probability", uq.benchmark("r-s"), result) == pytest.approx(digits)


def test_the_runs_are_counted_and_a_setting_that_is_too_large_is_left_out():
    tensor = methods.VARIANCE[0]
    assert score("variance", uq.benchmark("ishigami"), tensor, 100)[1] == 4**3
    assert score("variance", uq.benchmark("sobol-g"), tensor, 100) is None


@pytest.mark.libraries
@pytest.mark.parametrize("quantity", BOARDS)
def test_each_method_gets_the_first_benchmark_roughly_right(quantity):
    contenders, names = BOARDS[quantity]
    for method in contenders:
        assert score(quantity, uq.benchmark(names[0]), method, 1000)[0] > 0.5, method.setting
