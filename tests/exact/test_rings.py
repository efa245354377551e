"""The ceilings on work in the rings of elimination."""

import pytest
from flint import fmpq

from uqverify.errors import LimitError
from uqverify.exact.rings import GeneralRing, RationalRing, product_size


def test_a_product_too_large_is_refused_by_its_least_bound(monkeypatch):
    ring = RationalRing(2)
    x, y = ring.variables
    # The square of this has every monomial up to degree 60, and that is 1,891 of them.
    triangle = (1 + x + y) ** 30
    assert [product_size(p, p) for p in (triangle, (1 + x) ** 9 * (1 + y) ** 2, x**9 + y**9)] == [
        1891,
        19 * 5,
        4,
    ]
    monkeypatch.setenv("UQVERIFY_MAX_TERMS", "189")
    assert len(ring.dot([(1, triangle, triangle)])) == 1891
    for name, value in (("TERMS", "188"), ("WORK", "10000")):
        monkeypatch.setenv(f"UQVERIFY_MAX_{name}", value)
        with pytest.raises(LimitError, match=f"limit '{name.lower()}'"):
            ring.dot([(1, triangle, triangle)])


def test_the_general_ring_counts_its_work_and_stops_at_the_limit(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_WORK", "20")
    ring = GeneralRing(4)
    p, q = ring.element({(): 1, ((0, 1),): 2}), ring.element({(): 1, ((0, 1),): 1, ((0, 2),): 1})
    # (1 + 2x)(1 + x + x^2) is 1 + 3x + 3x^2 + 2x^3. Six products and four terms take two steps each.
    mean = ring.integrate(ring.dot([(1, p, q)]), 0, [*map(fmpq, (1, 10, 100, 1000))])
    assert (ring.constant(mean), ring.work) == (2331, 20)
    with pytest.raises(LimitError):
        ring.dot([(1, p, q)])
