"""The rings' count of work must follow the real size of a product, since limits rest on it."""

import pytest
from flint import fmpq

from uqverify.errors import LimitError
from uqverify.exact.rings import GeneralRing, RationalRing, product_size


def row(ring, slot, length):
    return ring.element({((slot, n),): fmpq(1) for n in range(length)})


def work(ring, method, *args):
    before = ring.work
    getattr(ring, method)(*args)
    return ring.work - before


def test_a_new_ring_has_done_no_work():
    assert RationalRing(2).work == GeneralRing(2).work == 0


def test_flint_makes_tens_of_products_in_a_step_and_fewer_with_many_variables():
    narrow, wide = (
        work(ring, "dot", [(1, row(ring, 0, 100), row(ring, 0, 50))] * 2)
        for ring in map(RationalRing, (2, 64))
    )
    assert 10 < 100 * 50 * 2 / narrow < 30
    assert 4 * narrow < wide < 16 * narrow


def test_even_the_smallest_product_costs_a_step():
    ring = RationalRing(2)
    assert 10 <= work(ring, "dot", [(1, row(ring, 0, 1), row(ring, 1, 1))] * 10) <= 40


def test_integrating_costs_a_pass_for_each_power_that_occurs():
    alone, pair, table = RationalRing(1), RationalRing(2), [fmpq(1)] * 1000
    assert 100 <= work(alone, "integrate", row(alone, 0, 100), 0, table) <= 400
    assert work(alone, "integrate", row(alone, 0, 0), 0, table) > 0
    assert 3 <= work(pair, "integrate", row(pair, 0, 3), 0, table) <= 12
    assert 2000 / 30 < work(pair, "integrate", row(pair, 1, 2000), 0, table) < 2000 / 10


@pytest.mark.parametrize(("variables", "allowed"), [(2, True), (200, False)])
def test_terms_in_many_variables_take_more_room(variables, allowed, monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_TERMS", "100")
    ring = RationalRing(variables)
    x = ring.variables[0]
    long = (1 - x**400) / (1 - x)
    triples = [(1, x, x), (1, long, long)]
    if allowed:
        assert len(ring.dot(triples)) == 799
    else:
        with pytest.raises(LimitError, match="terms in a power"):
            ring.dot(triples)


def test_the_bound_on_a_product_s_terms_is_met_by_full_polynomials():
    ring = RationalRing(4)
    x, y, z, _ = ring.variables
    for p, q in [
        ((1 + x + y + z) ** 2, 1 + x + y + z),
        ((1 + x) ** 3 * (1 + y), 1 + x),
        (x * 0 + 3, x * 0 + 2),
    ]:
        assert product_size(p, q) == len(p * q)
