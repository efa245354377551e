"""The solver on recurrences whose roots are far apart, close together or far from zero."""

import gmpy2
import pytest
from gmpy2 import mpfr

import uqverify as uq
from uqverify.polynomials.recurrence import Recurrence
from uqverify.quadrature import solver
from uqverify.quadrature.roots import bisection_starts, eigenvalue_starts, newton, polish


@pytest.fixture(autouse=True)
def _precision():
    with gmpy2.context(precision=300):
        yield


def with_roots(*roots):
    """Stieltjes's recurrence for equal masses at these points."""
    with gmpy2.context(precision=8_000):
        points, a, b = [*map(mpfr, roots)], [], []
        older, values, last = [0] * len(roots), [1] * len(roots), len(roots)
        for _ in roots:
            norm = sum(p * p for p in values)
            a.append(sum(x * p * p for x, p in zip(points, values, strict=True)) / norm)
            b.append(mpfr(norm) / last)
            rows = zip(points, values, older, strict=True)
            older, values, last = values, [(x - a[-1]) * p - b[-1] * q for x, p, q in rows], norm
    return Recurrence([+x for x in a], [+x for x in b])


class Watched(list):
    """Notes the precision of each pass over it."""

    def __init__(self, items):
        super().__init__(items)
        self.passes = []

    def __iter__(self):
        self.passes.append(gmpy2.get_context().precision)
        return super().__iter__()


def watched(recurrence):
    return Recurrence(Watched(recurrence.a), recurrence.b)


@pytest.mark.parametrize(
    "roots",
    [
        (-1003, -1002, -1001),
        (-1e6, -1, 0.5),
        (0.5, 1, 1 + 2**-40, 7),
        (-7, -1 - 2**-40, -1, -0.5),
        (-1e30, 1e-3, 3e-3, 1e30),
        (0.01, 0.02, 0.04),
        (-30, 1, 31),
    ],
)
def test_bisection_isolates_each_root_in_few_counts(roots):
    recurrence = watched(with_roots(*roots))
    starts = bisection_starts(recurrence)
    for i, (start, root) in enumerate(zip(starts, roots, strict=True)):
        gap = min(abs(root - other) for other in roots[:i] + roots[i + 1 :])
        assert abs(start - root) < gap / (16 * len(roots))
    # Plain halving would take a hundred counts to come down from 1e30, and 300 to use up the precision.
    assert len(recurrence.a.passes) < 90


def test_bisection_ends_where_the_precision_cannot_part_two_roots():
    recurrence = with_roots(1, 1 + 2**-50)
    with gmpy2.context(precision=40):
        assert polish(recurrence, bisection_starts(recurrence), 40) == []


@pytest.mark.parametrize("scale", [2.0**-100, 1, 2.0**100])
@pytest.mark.parametrize("root", [-3, 0, 4])
def test_newton_doubles_its_precision_with_the_digits_and_takes_one_or_two_full_steps(root, scale):
    with gmpy2.context(precision=4_000):
        recurrence = watched(with_roots(-3 * scale, 0, 4 * scale))
        found, error = newton(recurrence, mpfr(root + 2.0**-48) * scale, 128)
        assert abs(found - root * scale) <= error < scale * mpfr(2) ** -1_990
        assert abs(found - root * scale) < scale * mpfr(2) ** -3_980
    passes = recurrence.a.passes
    assert passes == sorted(passes)
    assert (passes[0], passes[-1]) == (128, 4_000)
    assert passes.count(4_000) <= 2
    assert len(passes) <= 8


def test_newton_keeps_its_precision_low_while_few_digits_are_right():
    with gmpy2.context(precision=4_000):
        recurrence = watched(with_roots(-3, 0, 4))
        found, _ = newton(recurrence, mpfr(5), 128)
        assert abs(found - 4) < mpfr(2) ** -3_980
    assert recurrence.a.passes.count(4_000) <= 2
    assert recurrence.a.passes[4] < 400


def test_newton_gives_up_on_a_step_that_grows_and_says_how_far_off_it_is():
    # For x^2 + 1 the steps from 2 are 5/4 and 25/24, and then 625/336 back.
    recurrence = watched(Recurrence([mpfr(0), mpfr(0)], [mpfr(1), mpfr(-1)]))
    found, error = newton(recurrence, mpfr(2), 300)
    assert (len(recurrence.a.passes), float(found)) == (3, pytest.approx(527 / 336))
    assert not error < 1


def test_an_exact_root_still_has_the_error_of_rounding():
    for recurrence, root in [(with_roots(-8), -8), (with_roots(0), 0), (with_roots(-1, 1), -1)]:
        found, error = newton(recurrence, mpfr(root), 128)
        assert found == root
        assert 2.0**-300 < error < 2.0**-270


def test_one_root_that_is_lost_or_two_that_meet_spoil_the_rest():
    assert polish(with_roots(1, 2, 9), [mpfr(0.9), mpfr(1.1), mpfr(9)], 300) == []


@pytest.mark.parametrize(("a", "b"), [(-1e200, 1), (0, "1e400")])
def test_any_entry_past_float64_gives_no_starts(a, b):
    assert eigenvalue_starts(Recurrence([mpfr(0), mpfr(0), mpfr(a)], [mpfr(1), mpfr(1), mpfr(b)])) == []


@pytest.mark.parametrize("shape", [4, 10**100])
def test_float64_starts_serve_however_far_the_mean_is_from_zero(shape):
    # The nodes are shape + 1 -+ sqrt(shape + 1).
    found = solver.solve_nodes(uq.Gamma(shape=shape, scale=1), 2, 500)
    with gmpy2.context(precision=500):
        roots = [mpfr(x.str(160, radius=False)) for x in found]
        true = [shape + 1 + side * gmpy2.sqrt(mpfr(shape + 1)) for side in (-1, 1)]
        assert all(abs(x / y - 1) < 2.0**-490 for x, y in zip(roots, true, strict=True))


def test_a_law_with_too_few_moments_is_refused_and_not_tried_with_more_bits():
    with pytest.raises(uq.InputError, match="gives only 2"):
        solver.solve_nodes(uq.Moments([0, 1]), 2, 64)
