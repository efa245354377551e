"""The simplest parameters that a rule's digits allow, and what those digits leave open."""

import math

import pytest
import sympy
from gmpy2 import mpfr

from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule import fitting
from uqverify.model.laws.diagnosis import bisect


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


@pytest.mark.parametrize(
    ("value", "reach", "simplest", "cost"),
    [
        (-0.01, 0.01, "0", 0),
        (-2.5, 0, "-5/2", 1),
        (3.04, 0.1, "3", 1),
        (2.504, 0.01, "5/2", 2),
        # A number is round if it has two digits fewer than are known.
        (1.2300001, 1e-5, "123/100", 1),
        (1.2340001, 1e-5, "617/500", 2),
        (-1 / 3, 1e-12, "-1/3", 1),
        (97 / 98, 1e-12, "97/98", 1),
        (1 / 3, 2e-4, "1/3", 1),
        (1 / 3, 1e-3, "333/1000", 2),
        (-(1.5**0.5), 1e-12, "-sqrt(6)/2", 2),
        (2 * math.pi / 3, 1e-12, "2*pi/3", 1),
        (1000 / 3, 1e-6, "333333333/1000000", 2),
        (1 / 101, 1e-9, "990099/100000000", 2),
    ],
)
def test_the_simplest_number_within_reach(value, reach, simplest, cost):
    assert fitting.simplest_number(mpfr(value), mpfr(reach)) == (sympy.S(simplest), cost)


def test_bisection_finds_the_root_of_a_function_of_any_size():
    assert bisect(lambda x: (3 * x - 1) / 100, 0, 1) == pytest.approx(1 / 3)


def test_a_parameter_or_a_reach_that_is_not_finite_is_no_fit():
    for value, reach in [(1, math.inf), (math.inf, math.inf), (math.nan, 1)]:
        with pytest.raises(ArithmeticError):
            fitting.simplest_number(mpfr(value), mpfr(reach))


def test_a_fraction_is_believed_only_if_it_is_shorter_than_the_digits_known():
    # Four digits bear out a denominator near 10, and six one near 100.
    assert simplest(10 / 11, 9e-5) == sympy.Rational(10, 11)
    assert simplest(12 / 13, 9e-5) == sympy.Rational("0.923")
    assert simplest(12 / 13, 9e-7) == sympy.Rational(12, 13)


def test_two_digits_bear_out_no_fraction():
    assert simplest(math.pi, 0.01) == sympy.Rational("3.14")


def test_a_value_with_no_doubt_keeps_all_its_digits():
    assert simplest(1 + 2.0**-10, 0) == sympy.Rational(1025, 1024)


def simplest(value, doubt):
    return fitting.simplest_number(mpfr(value), mpfr(doubt))[0]
