"""The search for places where an expression is negative, is zero or changes sign, and their proof."""

from functools import cache

import pytest
import sympy
from flint import arb, ctx
from scipy import stats

from uqverify.arithmetic.program import enclose_at
from uqverify.exact.existence.witnesses import BITS, Witnesses
from uqverify.model.laws import to_law

x, y = sympy.symbols("x y", real=True)
N, U, P, B = "Normal(0, 1)", "Uniform(0, 1)", "Poisson(3)", "Binomial(4, 0.5)"


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(BITS):
        yield


def witnesses(*laws):
    return Witnesses(dict(zip((x, y), map(to_law, laws), strict=False)))


@cache
def parsed(text):
    return sympy.sympify(text, {"x": x, "y": y}, rational=True)


@pytest.mark.parametrize(
    ("text", "laws", "negative"),
    [
        *[("x + 1e40", [N], True), ("1e40 - x", [N], True), ("x**2", [N], False), ("-1", [N], True)],
        *[("x - 1e-40", [U], True), ("1 - 1e-12 - x", [U], True), ("x*(1 - x)", [U], False)],
        *[("(x - 6)**2 - 0.01", [N], True), ("(x + 6)**2 - 0.01", [N], True)],
        *[("(x - 1000020)**2 - 16", ["Normal(1e6, 1)"], True), ("x - 5 - 1e-12", ["Uniform(5, 6)"], True)],
        *[("x - 1", [P], True), ("x", [P], False), ("1e30 - x", [P], True), ("(x - 700)**2 - 1", [P], True)],
        *[("(x - 0.5)**2 - 0.1", [P], False), ("(x - 0.5)**2 - 0.1", [B], False), ("3 - x", [B], True)],
        *[("x - 1", ["Binomial(300, 0.5)"], True), ("299 - x", ["Binomial(300, 0.5)"], True)],
        *[("300 - x", ["Binomial(300, 0.5)"], False), ("1e9 - x", ["Poisson(1e-9)"], True)],
        *[("1.99 - x - y", [U, U], True), ("2 - x - y", [U, U], False), ("x - y + 1e6", [P, N], True)],
        # In floats these are negative somewhere.
        *[("(x + 1)**2 - x**2 - 2*x - 1", [N], False), ("x**2 - 2*x + 1", ["Normal(1, 1e-9)"], False)],
    ],
    ids=str,
)
def test_an_expression_is_called_negative_only_inside_the_support(text, laws, negative):
    assert witnesses(*laws).negative(parsed(text)) is negative


def test_the_atoms_of_a_shifted_law_move_with_it():
    found = witnesses(stats.poisson(2, loc=0.5))
    assert [found.negative(x - end) for end in (sympy.S.Half, 1)] == [False, True]


@pytest.mark.parametrize(
    ("text", "laws", "zero"),
    [
        *[("x*y - 3*y", [B, U], True), ("x*y - 5*y", [B, U], False), ("x*y - 2.5*y", [B, U], False)],
        *[("x*y - 200*y", [P, U], True), ("x - y", [B, P], True), ("x + y + 1", [B, P], False)],
        *[("x - y", [N, N], False), ("x + y - 8", [B, B], True), ("2**x - 8", [P], True)],
        ("x*y - pi*y", ["Discrete([-4, 3, pi], [0.25, 0.25, 0.5])", U], True),
    ],
    ids=str,
)
def test_zeros_at_atoms(text, laws, zero):
    assert witnesses(*laws).zero_on_atoms(parsed(text)) is zero


@pytest.mark.parametrize(
    ("text", "laws", "root"),
    [
        *[("x - 0.3", [U], 0.3), ("2 - x**2", ["Uniform(0, 2)"], 2**0.5), ("x + 1e20", [N], -1e20)],
        *[("x", [N], 0), ("x - 1e-30", [U], 1e-30), ("x*(y + 1) - y - 1", [N, P], 1)],
        # Of many roots, the one nearest the median comes first.
        *[("sin(x - 0.5)", [N], 0.5), ("sin(x + 0.5)", [N], -0.5)],
    ],
    ids=str,
)
def test_a_crossing_is_a_tiny_box_about_a_root(text, laws, root):
    box = next(witnesses(*laws).crossings(parsed(text)))
    assert enclose_at(parsed(text), box).contains(0)
    assert float(box[x].mid()) == pytest.approx(root, rel=1e-14, abs=1e-44)
    assert all(ball.rad() < 1e-40 * (1 + abs(root)) for ball in box.values())


@pytest.mark.parametrize(
    ("text", "laws"),
    [
        *[
            ("x**2", [N]),
            ("x", [U]),
            ("x - 1", [U]),
            ("x - 2.5", [P]),
            ("x + y - 3", [B, "Uniform(0.1, 0.9)"]),
        ],
        *[("x**2 - 2*x + 1", ["Normal(1, 1e-9)"]), ("(x + 1)**2 - x**2 - 2*x - 1", [N])],
    ],
    ids=str,
)
def test_no_crossing_is_claimed_where_the_density_gives_none(text, laws):
    assert not list(witnesses(*laws).crossings(parsed(text)))


def test_ordinary_boxes_are_near_the_medians_and_have_room_only_in_continuous_inputs():
    boxes = witnesses(N, P).ordinary()
    assert len({float(box[x]) for box in boxes}) == len(boxes) > 1
    for box in boxes:
        assert abs(box[x]) < 0.5
        assert 0 < box[x].rad() < 1e-40
        assert box[y].is_integer()


def test_a_box_where_the_density_may_vanish_is_not_inside():
    found = witnesses(U)
    found.laws = {x: to_law("Density((t - 1)^2, 0, 3)")}
    assert [found.inside({x: arb(centre, 0.1)}) for centre in (1, 2)] == [False, True]


@pytest.mark.parametrize(
    ("ball", "inside"), [(arb(0.5, 0.25), True), (arb(0), False), (arb(1), False), (arb(0.9, 0.2), False)]
)
def test_a_box_is_inside_only_if_it_keeps_off_the_ends(ball, inside):
    assert witnesses(U, N).inside({x: ball}) is inside
