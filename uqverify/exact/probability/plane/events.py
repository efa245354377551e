"""An event as a decision diagram over the signs of functions that have no kinks.

A minimum is negative if either argument is, a product's sign follows from its factors', and any other kink is
a choice between branches by the sign of its switch. So corners, poles and double roots come apart into simple
boundaries. The diagram agrees with the formula wherever the formula is defined.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, TypeAlias

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import Maximum, Minimum, resolve, switches
from uqverify.arithmetic.special import is_hard_root
from uqverify.exact.budget import Budget
from uqverify.exact.probability.plane.boundary import Boundary
from uqverify.exact.probability.plane.factors import Factoring, UnknownSignError
from uqverify.exact.probability.plane.spans import Cuboid

# Each open switch doubles the branches, so a box with more of them is cut first.
_MOST_OPEN_SWITCHES = 4
_HIGHEST_ROOT = 12
_SYMBOLIC_COST = 2_000
_STEP_COST = 3

Event: TypeAlias = "bool | SignTest | KinkedTest"


class Outcomes(NamedTuple):
    """What holds where a function is negative, zero and positive."""

    negative: Event
    zero: Event
    positive: Event

    def of(self, sign: int) -> Event:
        return self[sign + 1]

    def times(self, sign: int) -> Outcomes:
        """The outcomes for the other factors of a product, when one factor has this sign."""
        return Outcomes(self.of(-sign), self.zero, self.of(sign))


@dataclass(frozen=True, eq=False)
class SignTest:
    """A choice by the sign of a function without kinks."""

    boundary: Boundary
    outcomes: Outcomes


@dataclass(frozen=True, eq=False)
class KinkedTest:
    """A choice by the sign of a function with kinks. It is taken apart into `cases` only when a box needs it."""

    function: Boundary
    outcomes: Outcomes
    switches: Sequence[Boundary]
    split: Callable[[], Event]
    cases: Event | None = None


class Diagrams:
    """Builds events in these variables. Equal functions become one `Boundary`."""

    def __init__(
        self, variables: tuple[Expr, ...], centres: Sequence[Expr], support: Cuboid, budget: Budget
    ) -> None:
        self._variables, self._budget = variables, budget
        self._factoring = Factoring(variables, centres, support, budget)
        self._function = cache(lambda expr: Boundary(expr, variables, budget))
        self._built: dict[tuple[Expr, Outcomes], Event] = {}

    def by_sign(self, expr: Expr, outcomes: Outcomes) -> Event:
        """The event that the sign of `expr` chooses among the outcomes."""
        if outcomes.negative is outcomes.zero is outcomes.positive:
            return outcomes.zero
        if (expr, outcomes) not in self._built:
            self._budget.spend(_SYMBOLIC_COST / 10)
            self._built[expr, outcomes] = self._build(expr, outcomes)
        return self._built[expr, outcomes]

    def _build(self, expr: Expr, outcomes: Outcomes) -> Event:
        if not expr.free_symbols:
            if expr.has(sympy.nan, sympy.zoo):
                # A branch that is never defined. The probability of reaching it is bounded apart.
                return outcomes.zero
            if (constant := sign(expr)) is None:
                raise UnknownSignError
            return outcomes.of(constant)
        if expr.is_Mul:
            for factor in expr.args:
                outcomes = self._given(factor, outcomes)
            return outcomes.positive
        if isinstance(expr, sympy.exp):
            return outcomes.positive
        if expr.is_Pow and expr.exp.is_Integer and expr.exp.is_odd:
            return self.by_sign(expr.base, outcomes)
        if isinstance(expr, sympy.Abs) or (expr.is_Pow and (expr.exp.is_Rational or expr.base.is_positive)):
            return self.by_sign(expr.args[0], outcomes._replace(negative=outcomes.positive))
        if (inverted := self._inverted(expr, outcomes)) is not None:
            return inverted
        if not switches(expr):
            return self._smooth(expr, outcomes)
        extreme = self._extreme(expr, outcomes)
        return self._kinked(expr, outcomes) if extreme is None else extreme

    def _given(self, factor: Expr, outcomes: Outcomes) -> Outcomes:
        """The outcomes for the rest of a product, once it is known how they depend on this factor."""
        return Outcomes(
            self.by_sign(factor, outcomes.times(-1)), outcomes.zero, self.by_sign(factor, outcomes)
        )

    def _inverted(self, expr: Expr, outcomes: Outcomes) -> Event | None:
        """For c (f(u) - t) with constants c and t: if f rises, it has the sign of c (u - f^-1(t))."""
        rest, term = expr.as_independent(*self._variables, as_Add=True)
        scale, function = term.as_independent(*self._variables, as_Add=False)
        if function.is_Add or not (direction := sign(scale)):
            return None
        simpler = _with_same_sign(function, -rest / scale)
        return None if simpler is None else self.by_sign(simpler, outcomes.times(direction))

    def _smooth(self, expr: Expr, outcomes: Outcomes) -> Event:
        constant, factors = self._factoring.of(expr)
        for boundary, is_odd in factors:
            if is_odd:
                negative, positive = _test(boundary, outcomes.times(-1)), _test(boundary, outcomes)
            else:
                negative = _test(boundary, outcomes._replace(positive=outcomes.negative))
                positive = _test(boundary, outcomes._replace(negative=outcomes.positive))
            outcomes = Outcomes(negative, outcomes.zero, positive)
        return outcomes.of(constant)

    def _extreme(self, expr: Expr, outcomes: Outcomes) -> Event | None:
        """For r + c min(a, b), which is min(r + c a, r + c b) if the constant c is positive, and the like."""
        kinked = [term for term in sympy.Add.make_args(expr) if switches(term)]
        if len(kinked) != 1:
            return None
        scale, kink = kinked[0].as_independent(*self._variables, as_Add=False)
        if not isinstance(kink, Minimum | Maximum | sympy.Abs) or not (direction := sign(scale)):
            return None
        branches = (kink.args[0], -kink.args[0]) if isinstance(kink, sympy.Abs) else kink.args
        is_least = isinstance(kink, Minimum) == (direction > 0)
        rest = expr - kinked[0]
        *others, first = (rest + scale * branch for branch in branches)
        for other in others:
            negative, zero, positive = outcomes
            if is_least:
                at_zero = self.by_sign(other, Outcomes(negative, zero, zero))
                outcomes = Outcomes(negative, at_zero, self.by_sign(other, outcomes))
            else:
                at_zero = self.by_sign(other, Outcomes(zero, zero, positive))
                outcomes = Outcomes(self.by_sign(other, outcomes), at_zero, positive)
        return self.by_sign(first, outcomes)

    def _kinked(self, expr: Expr, outcomes: Outcomes) -> KinkedTest:
        margins = switches(expr)

        def branch(side: int) -> Event:
            self._budget.spend(_SYMBOLIC_COST)
            resolved = resolve(expr, lambda margin: side if margin == margins[0] else None)
            if resolved == expr:
                raise UnknownSignError
            return self.by_sign(resolved, outcomes)

        @cache
        def split() -> Event:
            return self.by_sign(margins[0], Outcomes(branch(-1), branch(0), branch(1)))

        return KinkedTest(self._function(expr), outcomes, [*map(self._function, margins)], split)


def _with_same_sign(function: Expr, level: Expr) -> Expr | None:
    """An expression with the sign of function - level, from which the outermost function is gone."""
    if not function.args or (side := sign(level)) is None:
        return None
    inner = function.args[0]
    if isinstance(function, sympy.log):
        return inner - sympy.exp(level, evaluate=side == 0)
    if isinstance(function, sympy.tanh) and (outside := sign(side * level - 1)) is not None:
        return -level if outside >= 0 else inner - sympy.log((1 + level) / (1 - level)) / 2
    if isinstance(function, sympy.exp):
        return inner - sympy.log(level) if side > 0 else sympy.S.One
    if not function.is_Pow or inner.is_Symbol or side == 0:
        return None
    if function.exp.is_Rational and function.exp.p == 1 and function.exp.q <= _HIGHEST_ROOT:
        return inner - level**function.exp.q if side > 0 else sympy.S.One
    if not (function.exp.is_Integer and 1 < function.exp <= _HIGHEST_ROOT):
        return None
    if is_hard_root(side * level, int(function.exp)):
        return None
    root = (side * level) ** (1 / function.exp)
    if function.exp.is_odd:
        return inner - side * root
    return (inner - root) * (inner + root) if side > 0 else sympy.S.One


def _test(boundary: Boundary, outcomes: Outcomes) -> Event:
    if outcomes.negative is outcomes.positive and (
        outcomes.zero is outcomes.positive or boundary.is_rarely_zero
    ):
        return outcomes.positive
    return SignTest(boundary, outcomes)


def restricted(event: Event, box: Cuboid) -> Event:
    """An event that is the same almost everywhere in the box, without the tests that the box decides."""
    sign_of = cache(lambda boundary: boundary.sign(box))

    @cache
    def range_sign(function: Boundary) -> int | None:
        values = function.range(box)
        return values.sign if values else None

    @cache
    def walk(node: Event) -> Event:
        if isinstance(node, bool):
            return node
        if isinstance(node, KinkedTest):
            return walk_kinked(node)
        node.boundary.budget.spend(_STEP_COST)
        if side := sign_of(node.boundary):
            return walk(node.outcomes.of(side))
        negative, zero, positive = node.outcomes
        negative, positive = walk(negative), walk(positive)
        if negative is positive and not node.boundary.is_rarely_zero:
            zero = walk(zero)
        return _test(node.boundary, Outcomes(negative, zero, positive))

    def walk_kinked(node: KinkedTest) -> Event:
        if side := range_sign(node.function):
            return walk(node.outcomes.of(side))
        if node.cases is not None:
            cases = walk(node.cases)
        elif sum(range_sign(switch) is None for switch in node.switches) <= _MOST_OPEN_SWITCHES:
            cases = walk(node.split())
        else:
            return node
        return replace(node, cases=cases) if isinstance(cases, SignTest) else cases

    return walk(event)


def boundaries_of(event: Event) -> list[Boundary] | None:
    """The functions whose signs, if none is zero, decide the event. None if a kink is not yet taken apart."""
    found: dict[Boundary, None] = {}
    seen: set[Event] = set()
    waiting = [event]
    while waiting:
        node = waiting.pop()
        if isinstance(node, bool) or node in seen:
            continue
        seen.add(node)
        if isinstance(node, SignTest):
            found[node.boundary] = None
            waiting += [node.outcomes.negative, node.outcomes.positive]
        elif node.cases is None:
            return None
        else:
            waiting.append(node.cases)
    return list(found)


def holds(event: Event, signs: dict[Boundary, int]) -> bool:
    """Whether the event holds where each of its `boundaries_of` has this sign, -1 or 1."""
    while not isinstance(event, bool):
        if isinstance(event, SignTest):
            event = event.outcomes.of(signs[event.boundary])
        else:
            assert event.cases is not None
            event = event.cases
    return event
