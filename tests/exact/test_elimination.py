"""Integrating variables out one at a time, against the sum over every outcome."""

import itertools
import math

import pytest
import sympy
from flint import fmpq

import uqverify as uq
from uqverify.arithmetic.formal import Atoms, TooLongError
from uqverify.errors import LimitError
from uqverify.exact.elimination import Eliminator, elimination_order


def linked(*edges):
    return {tuple((axis, 1) for axis in edge): fmpq(1 + i) for i, edge in enumerate(edges)}


def coin(low, high, count=13):
    return [fmpq(low**n + high**n, 2) for n in range(count)]


CHAIN = linked((0, 1), (1, 2), (2, 3), (3, 4))
STAR = linked((0, 1), (0, 2), (0, 3), (0, 4))
CYCLE = linked((0, 1), (1, 2), (2, 3), (3, 4), (0, 4))
SHAPES = {
    "chain": CHAIN,
    "star": STAR,
    "cycle": CYCLE,
    "apart": {(): fmpq(5), ((0, 3),): fmpq(2), ((2, 1), (4, 2)): fmpq(-1, 3), ((4, 3),): fmpq(1)},
    "dense": linked((0, 1, 2), (1, 2, 3), (0, 3, 4)),
    "constant": {(): fmpq(3)},
    "zero": {},
}


def summed(terms, faces, order):
    values = [
        sum((c * math.prod(point[axis] ** n for axis, n in index) for index, c in terms.items()), fmpq(0))
        for point in itertools.product(*faces)
    ]
    return [sum(value**n for value in values) / len(values) for n in range(order + 1)]


@pytest.mark.parametrize("rational", [True, False])
@pytest.mark.parametrize("terms", SHAPES.values(), ids=SHAPES)
def test_moments_follow_each_change_of_an_input(terms, rational):
    faces = [(-1, 1), (0, 2), (-2, 3), (1, 2), (-3, 1)]
    eliminator, tables = Eliminator(terms, 4, rational), {i: coin(*pair) for i, pair in enumerate(faces)}
    assert eliminator.moments(tables) == summed(terms, faces, 4)
    for axis in (0, 4, 2):
        faces[axis], tables[axis] = (1, 5), coin(1, 5)
        assert eliminator.moments(tables) == summed(terms, faces, 4)


@pytest.mark.parametrize("rational", [True, False])
def test_only_what_a_changed_input_reaches_is_done_again(rational):
    eliminator, tables = Eliminator(CHAIN, 3, rational), dict.fromkeys(range(5), coin(1, 2))

    def work(*changed):
        tables.update((axis, coin(0, 3)) for axis in changed)
        eliminator.ring.work = 0
        eliminator.moments(tables)
        return eliminator.ring.work

    whole = work()
    assert 0 == work() < work(4) < work(2) < work(0) <= whole


def test_a_closed_form_that_grew_too_long_leaves_no_old_answer_behind():
    lift = Atoms(max_terms=3)
    eliminator = Eliminator({((0, 1),): lift(1 + sympy.pi)}, 1, rational=False)
    assert eliminator.moments({0: coin(0, 0)}) == [1, 0]
    long = {0: [fmpq(1), lift(1 + sympy.E)]}
    for _ in range(2):
        with pytest.raises(TooLongError):
            eliminator.moments(long)


@pytest.mark.parametrize(("terms", "width"), [(CHAIN, 1), (STAR, 1), (CYCLE, 2), (SHAPES["dense"], 3)])
def test_the_cost_follows_the_width_of_the_graph(terms, width):
    assert max(map(len, elimination_order(terms).values())) == width
    assert len(set(Eliminator(terms, 2, True).slots.values())) == width + 1


def test_the_neighbours_of_a_variable_that_goes_are_joined():
    assert elimination_order(CYCLE) == {0: {1, 4}, 1: {2, 4}, 2: {3, 4}, 3: {4}, 4: set()}


def test_a_variable_that_gains_neighbours_waits():
    # In a cube each corner has three neighbours. Once corner 0 has gone, corners 1, 2 and 4 have four.
    cube = linked(*((a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit))
    assert list(elimination_order(cube))[:2] == [0, 3]


def test_a_high_order_is_refused_for_many_inputs_and_not_for_one(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_WORK", "2000")
    assert Eliminator(linked((0,)), 12, True).moments({0: coin(0, 2)})[12] == 2**11
    with pytest.raises(LimitError, match="moments of order 12"):
        Eliminator(linked(*((axis,) for axis in range(30))), 12, True)


def test_powers_that_would_not_fit_in_memory_are_refused_before_any_is_taken():
    terms = {((0, n),): fmpq(10**200 + n) for n in range(1, 200)}
    with pytest.raises(uq.InputError, match="moments of order 2,000"):
        Eliminator(terms, 2000, True)
