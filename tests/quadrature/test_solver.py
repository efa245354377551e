"""Each stage of the solver alone. Together they hide a fault, since bisection and more bits take over."""

import gmpy2
import pytest
from gmpy2 import mpfr

import uqverify as uq
from tests.reference import Known, gauss, mp
from uqverify.polynomials.recurrence import Recurrence
from uqverify.quadrature import solver
from uqverify.quadrature.roots import bisection_starts, eigenvalue_starts, polish


@pytest.fixture(autouse=True)
def _precision():
    with gmpy2.context(precision=300):
        yield


def laguerre(size):
    """Of the gamma law with shape 3."""
    return Recurrence([mpfr(2 * k + 3) for k in range(size)], [mpfr(k * (k + 2) or 1) for k in range(size)])


def hermite(size):
    """Of Normal(3, 2)."""
    return Recurrence([mpfr(3)] * size, [mpfr(4 * k or 1) for k in range(size)])


def distance(found, true):
    return max(abs(mp.mpf(str(x)) - y) for x, y in zip(found, true, strict=True))


@pytest.mark.parametrize("size", [1, 2, 5, 6])
@pytest.mark.parametrize(
    ("make", "law"), [(laguerre, Known("gamma", (3, 1))), (hermite, Known("normal", (3, 2)))]
)
def test_either_kind_of_start_is_polished_to_the_working_precision(make, law, size):
    recurrence, true = make(size), gauss(law, size)[0]
    starts = eigenvalue_starts(recurrence)
    assert distance(starts, true) < 1e-13
    assert distance(polish(recurrence, starts, 128), true) < 2.0**-280
    assert distance(polish(recurrence, bisection_starts(recurrence), 300), true) < 2.0**-280


def test_bisection_starts_within_a_sliver_of_each_gap():
    true = gauss(Known("gamma", (3, 1)), 5)[0]
    assert distance(bisection_starts(laguerre(5))[:2], true[:2]) < (true[1] - true[0]) / (16 * 5)


def test_starts_that_lead_to_one_root_are_refused():
    # The roots are 2 and 6.
    assert polish(laguerre(2), [mpfr(1.9), mpfr(2.1)], 300) == []
    assert polish(laguerre(2), [mpfr(1.9), mpfr(6.1)], 300) == pytest.approx([2, 6])
    assert polish(laguerre(1), [mpfr("nan")], 300) == []


def test_a_matrix_past_float64_gives_no_starts():
    assert eigenvalue_starts(Recurrence([mpfr(0), mpfr(0), mpfr(1e200)], [mpfr(1)] * 3)) == []


def test_ill_conditioned_moments_still_give_the_bits_asked_for():
    law = Known("lognormal", (1, "1/1000"))
    ours = uq.Lognormal(mean=1, std="1/1000")
    found = solver.solve_nodes(ours, 6, 64)
    shift, scale = mp.mpf(str(ours.shift.evalf(40))), mp.mpf(str(ours.scale.evalf(40)))
    nodes = [shift + scale * mp.mpf(x.str(30, radius=False)) for x in found]
    assert distance(nodes, gauss(law, 6)[0]) < 2.0**-54
