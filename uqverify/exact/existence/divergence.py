"""Show that moments diverge: at a pole inside the support, at one of its ends, or in a tail.

Near a zero of a smooth divisor d, |d| is at most a constant times the distance from it. So if |f| is at
least c |d|^-m there, and the density is of the order distance^(edge - 1), then E|f|^n diverges once
n m >= edge. Inside the support, edge is 1.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import sympy
from flint import acb, arb

from uqverify.arithmetic.balls import Expr, ball_sign
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import KINKS, resolve
from uqverify.arithmetic.program import BallProgram, Interval, enclose_at
from uqverify.arithmetic.value import to_float
from uqverify.exact.existence.heavy_tails import first_divergent_order, heavy_tail_reason, heavy_tails
from uqverify.exact.existence.orders import behaviour
from uqverify.exact.existence.sizes import size_of
from uqverify.exact.existence.witnesses import NEAR, Box, Witnesses
from uqverify.exact.expression import Response, spelled
from uqverify.model.laws.distribution import Tail

_D = sympy.Dummy("d", positive=True)
_FAR = arb(2) ** 40
_CORNER_INPUTS = 4


class Divergence(NamedTuple):
    """Moments from `order` on do not exist. `pole` is the divisor, if the cause is inside the support."""

    order: int
    reason: str
    pole: Expr | None = None


def divergences(response: Response, witnesses: Witnesses, highest: int) -> list[Divergence]:
    forms = list(dict.fromkeys([response.cancelled, response.expr]))
    found = [*_poles(forms, witnesses)]
    for x, law in response.laws.items():
        # Correlation changes how the density falls off, given the other inputs.
        if len(response.groups[x]) > 1 or law.atoms:
            continue
        boxes = [{y: ball for y, ball in box.items() if y != x} for box in witnesses.ordinary()]
        boxes = [box | {_D: arb(0).union(NEAR)} for box in boxes if witnesses.inside(box)]
        for side, end, edge, tail in zip((-1, 1), (law.lower, law.upper), law.edges, law.tails, strict=True):
            if end.is_infinite and tail:
                for far, others in _far_branches(response.expr, x, side, boxes):
                    found += _tail(far, x, side, tail, others, highest)
                    found += _heavy_tail(far, x, side, tail.index, others, highest)
            elif not end.is_infinite and edge not in (None, sympy.oo) and not law.discrete:
                found += _end(forms, {x: end - side * _D}, edge, boxes, highest)
    found += _correlated_heavy_tails(response, highest)
    found += _corners(response, forms, witnesses, highest)
    return sorted((d for d in found if d.order <= highest), key=lambda d: d.order)


def leaves(divisor: Expr) -> Iterator[Expr]:
    """The parts whose zeros are the divisor's."""
    if divisor.is_Mul or divisor.func is sympy.Abs or (divisor.is_Pow and divisor.exp.is_positive):
        for arg in divisor.args[: 1 if divisor.is_Pow else None]:
            yield from leaves(arg)
    elif divisor.free_symbols:
        yield divisor


def _first_order(decay: Expr, edge: Expr, highest: int) -> int | None:
    return next((n for n in range(1, highest + 1) if sign(n * decay + edge) in (0, -1)), None)


def _poles(forms: list[Expr], witnesses: Witnesses) -> Iterator[Divergence]:
    seen = set()
    for form in forms:
        powers = (p for p in sympy.ordered(form.atoms(sympy.Pow)) if p.exp.is_negative)
        for divisor in dict.fromkeys(leaf for p in powers for leaf in leaves(p.base)):
            for box in () if divisor in seen else witnesses.crossings(divisor):
                if not _is_lipschitz(divisor, box):
                    continue
                orders = [_pole_order(form, divisor, box, side) for side in (1, -1)]
                if order := min(filter(None, orders), default=None):
                    reason = f"the response has a pole where {spelled(divisor)} = 0, and the density is positive there"
                    seen |= {divisor, -divisor}
                    yield Divergence(order, reason, divisor)
                    break


def _is_lipschitz(divisor: Expr, box: Box) -> bool:
    """A divisor that jumps across 0, or leaves it as steeply as a root, makes no pole of its own order."""
    if BallProgram(divisor, box).complex(*map(acb, box.values()), analytic=True).is_finite():
        return True
    parts = [divisor, *(divisor.diff(x) for x in divisor.free_symbols)]
    return all(enclose_at(part, box).is_finite() for part in parts)


def _pole_order(form: Expr, divisor: Expr, box: Box, side: int) -> int | None:
    if form.func is sympy.exp:
        inner = behaviour(form.args[0], divisor, box, side)
        return 1 if inner.ball > 0 and sign(inner.order) == -1 else None
    found = behaviour(form, divisor, box, side)
    return int(sympy.ceiling(-1 / found.order)) if found.is_sharp and sign(found.order) == -1 else None


def _end(
    forms: list[Expr], near: dict[Expr, Expr], edge: Expr, boxes: list[Box], highest: int
) -> Iterator[Divergence]:
    for found in (behaviour(form.xreplace(near), _D, box) for form in forms for box in boxes):
        if found.is_sharp:
            if order := _first_order(found.order, edge, highest):
                where = ", ".join(f"{x} = {spelled(place.subs(_D, 0))}" for x, place in near.items())
                yield Divergence(
                    order, f"the response has a pole at {where}, where the density falls too slowly"
                )
            return


def _corners(
    response: Response, forms: list[Expr], witnesses: Witnesses, highest: int
) -> Iterator[Divergence]:
    """Poles at which a divisor is 0 because several inputs are at an end together, as for 1/(x + y).

    In a narrow cone from the corner, each input is at the distance d u from its end, with u in a small ball.
    The cone's probability up to d is of the order d^(sum of the edges), so that sum takes the place of the edge.
    """
    powers = (p for form in forms for p in sympy.ordered(form.atoms(sympy.Pow)) if p.exp.is_negative)
    for divisor in dict.fromkeys(leaf for p in powers for leaf in leaves(p.base)):
        inputs = [x for x in response.laws if x in divisor.free_symbols]
        if not 2 <= len(inputs) <= _CORNER_INPUTS:
            continue
        for corner in itertools.product(*(_bounded_ends(response, x) for x in inputs)):
            if divisor.xreplace({x: end for x, (_, end, _) in zip(inputs, corner, strict=True)}) != 0:
                continue
            cone = {sympy.Dummy("u", positive=True): arb(1 + i / 7, NEAR) for i in range(len(inputs))}
            near = {x: end - side * _D * u for x, u, (side, end, _) in zip(inputs, cone, corner, strict=True)}
            boxes = [
                box | cone | {_D: arb(0).union(NEAR)} for box in witnesses.ordinary() if witnesses.inside(box)
            ]
            edge = sum(edge for _, _, edge in corner)
            yield from _end(forms, near, edge, boxes, highest)


def _bounded_ends(response: Response, x: Expr) -> list[tuple[int, Expr, Expr]]:
    """The side, place and edge of each end at which the density of an independent input is a known power."""
    law = response.laws[x]
    if len(response.groups[x]) > 1 or law.discrete:
        return []
    ends = zip((-1, 1), (law.lower, law.upper), law.edges, strict=True)
    return [(side, end, edge) for side, end, edge in ends if end.is_finite and edge not in (None, sympy.oo)]


def _far_branches(expr: Expr, x: Expr, side: int, boxes: list[Box]) -> Iterator[tuple[Expr, list[Box]]]:
    """The branches that are taken far out in a tail of x, each with the boxes of the other inputs that take it."""
    if not expr.has(*KINKS):
        yield expr, boxes
        return
    far = Interval(_FAR, arb.pos_inf()) if side > 0 else Interval(arb.neg_inf(), -_FAR)
    for box in boxes:
        ranges = {y: Interval.of(ball) for y, ball in box.items()} | {x: far}

        def sign_far_out(margin: Expr, box: Box = box, ranges: dict[Expr, Interval] = ranges) -> int | None:
            by_range = BallProgram(margin, ranges).range(*ranges.values()).sign
            return by_range or ball_sign(behaviour(margin.xreplace({x: side / _D}), _D, box).ball) or None

        yield resolve(expr, sign_far_out), [box]


def _heavy_tail(
    expr: Expr, x: Expr, side: int, index: Expr, boxes: list[Box], highest: int
) -> Iterator[Divergence]:
    if index is sympy.oo:
        return
    for box in boxes:
        if found := first_divergent_order(expr.xreplace({x: side / _D}), _D, box, index, highest):
            order, growth = found
            yield Divergence(order, heavy_tail_reason(x, index, growth))
            return


def _correlated_heavy_tails(response: Response, highest: int) -> Iterator[Divergence]:
    """Under correlation, the terms in one input alone follow its own law.

    If they lack a moment that the other terms have, the sum lacks it too, by Minkowski's inequality.
    """
    for x, law in response.laws.items():
        if len(response.groups[x]) == 1 or not law.is_heavy_tailed:
            continue
        own = sympy.Add(*(term for term in sympy.Add.make_args(response.expr) if term.free_symbols == {x}))
        others = size_of(response, response.expr - own).moments
        for side, index in heavy_tails(law):
            found = _heavy_tail(own, x, side, index, [{_D: arb(0).union(NEAR)}], highest)
            yield from (divergence for divergence in found if divergence.order < others)


def _tail(expr: Expr, x: Expr, side: int, tail: Tail, boxes: list[Box], highest: int) -> Iterator[Divergence]:
    """Group the terms by their exponent in x, and compare the fastest with the density's."""
    expr = expr.replace(lambda e: e.func in (sympy.sinh, sympy.cosh), lambda e: e.rewrite(sympy.exp))
    groups: dict[Expr, list[Expr]] = defaultdict(list)
    for term in sympy.Add.make_args(sympy.expand_mul(expr.xreplace({x: side / _D}), deep=False)):
        exponent, rest = sympy.S.Zero, sympy.S.One
        for factor in sympy.Mul.make_args(term):
            base, power = factor.as_base_exp()
            grows = power.has(_D) and not base.has(_D)
            fixed, moving = (
                sympy.expand(power * sympy.log(base)).as_independent(_D, as_Add=True) if grows else (0, 0)
            )
            exponent, rest = exponent + moving, rest * (sympy.exp(fixed) if grows else factor)
        groups[exponent].append(rest)

    def speed(exponent: Expr) -> tuple[Expr, Expr] | None:
        """(shape, rate), if the exponent is a sum of constants times powers of |x|."""
        terms = [term.as_coeff_exponent(_D) for term in sympy.Add.make_args(exponent)]
        if any(c.free_symbols or p.free_symbols or not c.is_real for c, p in terms):
            return None
        power = min(p for _, p in terms)
        # The rate of 1.05^x comes in two terms, log(21) and -log(20).
        rate = sum(c for c, p in terms if p == power)
        if power >= 0 or sign(rate) == -1:
            return sympy.S.Zero, sympy.S.Zero
        return (-power, rate) if sign(rate) else None

    speeds = {exponent: found for exponent in groups if (found := speed(exponent))}
    if len(speeds) < len(groups):
        return
    fastest = max(speeds, key=lambda exponent: [*map(to_float, speeds[exponent])])
    shape, rate = speeds.pop(fastest)
    ahead = all((sign(shape - other[0]) or sign(rate - other[1])) == 1 for other in speeds.values())
    unbeaten = tail.shape == sympy.oo or (tail.rate == sympy.oo and shape <= tail.shape)
    if shape == 0 or unbeaten or not ahead:
        return
    for box in boxes:
        rests = {exponent: behaviour(sympy.Add(*terms), _D, box) for exponent, terms in groups.items()}
        if not (rests[fastest].is_sharp and all(rest.ball.is_finite() for rest in rests.values())):
            continue
        for n in range(1, highest + 1):
            excess = sign(shape - tail.shape) or (sign(n * rate - tail.rate) if shape == tail.shape else None)
            if excess == 0 and tail.power is not None and not fastest.is_Add:
                # The exponentials cancel, and the powers decide.
                excess = 1 if sign(tail.power + 1 - n * rests[fastest].order) in (0, 1) else -1
            if excess == 1:
                direction = "grows" if side > 0 else "falls"
                yield Divergence(
                    n, f"as {x} {direction}, the response rises faster than the density can offset"
                )
                return
