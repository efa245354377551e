"""Where the search for a sign looks, and what must not distract it."""

import numpy as np
import pytest
import sympy
from flint import ctx

import uqverify as uq
from uqverify.exact.existence.witnesses import BITS, Witnesses, search_line
from uqverify.model.laws.shifted import Shifted

x = sympy.Symbol("x", real=True)
HALF, N = sympy.S.Half, uq.Normal(0, 1)


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(BITS):
        yield


def test_a_line_covers_the_body_finely_and_goes_far_out_on_both_sides():
    line = search_line(N)
    assert np.diff(line[abs(line) < 7]).max() < 0.1
    assert line[abs(line) < 7][[0, -1]] == pytest.approx([-7, 7], abs=0.1)
    assert min(-line[0], line[-1]) > 1e50


def test_a_line_does_not_depend_on_the_unit():
    assert search_line(uq.Normal(0, 1000)) == pytest.approx(1000 * search_line(N))


def test_a_line_closes_in_on_each_end_and_never_touches_it():
    gaps = abs(search_line(uq.Uniform(-6, -5))[[0, -1]] - [-6, -5])
    assert 0 < gaps.min() <= gaps.max() < 1e-14


def test_a_line_of_atoms_has_the_body_and_the_tail_however_narrow_or_shifted_the_law():
    assert search_line(uq.Poisson(1e-9))[-1] > 1e50
    line = search_line(Shifted(uq.Poisson(10**4), sympy.Integer(10**6)))
    assert np.sum(abs(line - 1_010_000) < 100) > 20


def test_ordinary_points_lie_within_a_standard_deviation_in_every_input():
    boxes = Witnesses(dict.fromkeys(sympy.symbols("a:d"), N)).ordinary()
    assert all(abs(ball) < 1 for box in boxes for ball in box.values())


def test_a_box_near_zero_is_small_for_its_place():
    assert Witnesses({x: uq.Uniform(0, 1)}).negative(x - sympy.Rational(1, 10**50))


@pytest.mark.parametrize("base", [x - 2, x - 2 - abs(x - 2)], ids=["positive", "zero"])
def test_each_of_a_few_negative_atoms_is_tried_however_rare(base):
    # The base is negative at 0 and at 1, and the exponent is whole at 0.
    assert Witnesses({x: uq.Binomial(40, 0.99)}).negative(base, x / 2)


def test_a_zero_that_rounds_to_a_negative_number_is_no_witness():
    assert not Witnesses({x: uq.Poisson(3)}).negative((x + 1) ** 2 - x**2 - 2 * x - 1)


@pytest.mark.parametrize(
    ("expr", "root"),
    [
        # The balls lose the sign of this well before the bisection would end.
        (sympy.expand((x - 1) ** 5), 1),
        # This is zero for all |x| < 8.
        ((abs(x) - 8 + abs(abs(x) - 8)) * (x - 100), 100),
        ((x - HALF) * (x + 20) * (x - 30) * (x + 300) * (x - 400), HALF),
    ],
    ids=["flat", "beyond zeros", "nearest"],
)
def test_the_first_crossing_holds_the_change_of_sign_nearest_the_median(expr, root):
    box = next(Witnesses({x: N}).crossings(expr))
    assert box[x].contains(float(root))
    assert box[x].rad() < 1e-15
