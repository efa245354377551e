"""Show that moments diverge: at a pole inside the support, at one of its ends, or in a tail.

Near a zero of a smooth divisor d, |d| is at most a constant times the distance from it. So if |f| is at
least c |d|^-m there, and the density is of the order distance^(edge - 1), then E|f|^n diverges once
n m >= edge. Inside the support, edge is 1.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.program import enclose_at
from uqverify.arithmetic.value import to_float
from uqverify.exact.existence.orders import behaviour
from uqverify.exact.existence.witnesses import NEAR, Box, Witnesses
from uqverify.exact.expression import Response, spelled
from uqverify.model.laws.distribution import Tail

_D = sympy.Dummy("d", positive=True)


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
                found += _tail(response.expr, x, side, tail, boxes, highest)
            elif not end.is_infinite and edge not in (None, sympy.oo) and not law.discrete:
                found += _end(forms, x, end - side * _D, edge, boxes, highest)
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
                if not enclose_at(divisor, box).is_finite():
                    continue
                orders = [_pole_order(form, divisor, box, side) for side in (1, -1)]
                if order := min(filter(None, orders), default=None):
                    reason = f"the response has a pole where {spelled(divisor)} = 0, and the density is positive there"
                    seen |= {divisor, -divisor}
                    yield Divergence(order, reason, divisor)
                    break


def _pole_order(form: Expr, divisor: Expr, box: Box, side: int) -> int | None:
    if form.func is sympy.exp:
        inner = behaviour(form.args[0], divisor, box, side)
        return 1 if inner.ball > 0 and sign(inner.order) == -1 else None
    found = behaviour(form, divisor, box, side)
    return int(sympy.ceiling(-1 / found.order)) if found.is_sharp and sign(found.order) == -1 else None


def _end(
    forms: list[Expr], x: Expr, near: Expr, edge: Expr, boxes: list[Box], highest: int
) -> Iterator[Divergence]:
    for found in (behaviour(form.xreplace({x: near}), _D, box) for form in forms for box in boxes):
        if found.is_sharp:
            if order := _first_order(found.order, edge, highest):
                where = f"{x} = {spelled(near.subs(_D, 0))}"
                yield Divergence(
                    order, f"the response has a pole at {where}, where the density falls too slowly"
                )
            return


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
