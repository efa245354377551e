"""The probability of an event as an integral over one or two inputs, given which it is a formula in CDFs.

Call those the shared inputs. If no inequality holds two of the others, and each can be solved for the one that it
holds, then the event is made of thresholds on independent inputs. Its conditional probability is a polynomial in
the probabilities of the cells between each input's thresholds. Which polynomial depends only on the order of the
thresholds and on the inequalities in the shared inputs alone, so it is analytic wherever those do not change.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, groupby
from typing import Any, NamedTuple

import sympy
from flint import acb, arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.intervals import Interval
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import KINKS
from uqverify.arithmetic.program import BallProgram
from uqverify.exact.budget import Budget
from uqverify.exact.probability.events import (
    ALWAYS,
    NEVER,
    Event,
    given,
    independent_parts,
    inequalities,
    of_independent,
)
from uqverify.exact.probability.expectation import expectation
from uqverify.exact.probability.one_input import in_cell
from uqverify.exact.probability.ranges import range_of
from uqverify.exact.probability.thresholds import Threshold, solved_for
from uqverify.exact.reductions.terms import Laws
from uqverify.model.laws.base import Law

_MOST_CHOICES = 6
_NORMAL_CDF_COST, _CDF_COST = 15, 50
_EXPANSION_COST = 300


def probability_by_conditioning(
    event: Event, laws: Laws, count: int, digits: int, budget: Budget
) -> arb | None:
    """The probability, if `count` shared inputs leave a formula in CDFs. All inputs must be continuous."""
    choices = []
    for shared in _shared_inputs(event, laws, count):
        budget.spend(1000 * len(inequalities(event)))
        solved = solved_for(event, laws.keys() - set(shared), laws)
        if solved is not None:
            choices.append((_roughness(solved, shared, laws), shared, solved))
        if len(choices) == _MOST_CHOICES:
            break
    if not choices:
        return None
    _, shared, solved = min(choices, key=lambda choice: choice[0])
    conditional = ConditionalProbability(solved, shared, laws, budget)
    return expectation(conditional, [laws[x] for x in shared], digits, budget)


def _shared_inputs(event: Event, laws: Laws, count: int) -> Iterator[tuple[Expr, ...]]:
    uses = sorted((part.free_symbols for part in inequalities(event)), key=len, reverse=True)
    if len(uses[0]) <= count + 1 and count < len(laws):
        for shared in combinations(laws, count):
            if all(len(used.difference(shared)) <= 1 for used in uses):
                yield shared


def _roughness(event: Event, shared: tuple[Expr, ...], laws: Laws) -> float:
    """About how many kinks the integrand has. It only guides the choice of the shared inputs."""
    # A density's ends lie along the axes, where they cost little.
    roughness = sum(laws[x].gaussian is None for x in shared) / 10
    for part in inequalities(event):
        if not isinstance(part, Threshold):
            roughness += 1
            continue
        law, reach = laws[part.input], range_of(part.value, laws)
        passes_lower = law.lower.is_finite and not float(reach.low) >= float(law.lower)
        passes_upper = law.upper.is_finite and not float(reach.high) <= float(law.upper)
        # All derivatives of a lognormal's CDF vanish at 0.
        weight = 1 / 4 if law.is_lognormal else 1
        roughness += weight * (bool(passes_lower) + bool(passes_upper)) + part.value.has(*KINKS)
        roughness += reach.possibly_undefined / 2
    return roughness


class _Arithmetic(NamedTuple):
    """How to evaluate a program, to find a value's sign, and to find a law's probability below or above it."""

    run: Callable[[BallProgram, Sequence[Any]], Any]
    sign: Callable[[Any], int | None]
    tail: Callable[[Law, Any, bool], Any]
    cost: int


def _strict_sign(ball: arb) -> int | None:
    if not ball.is_finite():
        return None
    if ball > 0:
        return 1
    return -1 if ball < 0 else None


def _tail_at(law: Law, x: arb, upper: bool) -> arb:
    if not x.is_finite():
        return arb.nan()
    return law.sf_ball(x) if upper else law.cdf_ball(x)


def _tail_over(law: Law, x: Interval, upper: bool) -> arb:
    """A CDF is monotone, so its values at the ends bound the others."""
    if x.possibly_undefined:
        return arb(1 / 2, 1 / 2)
    at_low = _tail_at(law, x.low, upper) if x.low.is_finite() else arb(int(upper))
    at_high = _tail_at(law, x.high, upper) if x.high.is_finite() else arb(int(not upper))
    return at_low.union(at_high)


def _tail_on_box(law: Law, z: acb, upper: bool) -> acb:
    return law.cdf_complex(z, True, upper) if z.is_finite() else acb("nan")


_REAL = _Arithmetic(lambda program, at: program.real(*at), _strict_sign, _tail_at, 1)
_RANGE = _Arithmetic(lambda program, at: program.range(*at), lambda x: x.sign or None, _tail_over, 4)
_ANALYTIC = _Arithmetic(
    lambda program, at: program.complex(*at, analytic=True),
    lambda z: _strict_sign(z.real) if z.is_finite() else None,
    _tail_on_box,
    4,
)

_Orders = tuple[tuple[Expr, tuple[Expr, ...]], ...]
"""Each input with the values of its thresholds, in rising order."""


class _Cell(NamedTuple):
    """An input between two thresholds. None is no bound."""

    law: Law
    low: BallProgram | None
    high: BallProgram | None


class ConditionalProbability:
    """The probability of an event in thresholds, as a function of the shared inputs."""

    def __init__(self, event: Event, shared: Sequence[Expr], laws: Laws, budget: Budget) -> None:
        self._event, self._laws, self._budget = event, laws, budget
        self._program = cache(lambda expr: BallProgram(expr, shared))
        self._conditions = [
            (part, self._program(part.margin))
            for part in inequalities(event)
            if not isinstance(part, Threshold)
        ]
        self._thresholds_left = cache(self._find_thresholds)
        self._formula = cache(self._find_formula)
        self._difference = cache(lambda a, b: (sign(a - b), self._program(a - b)))

    def real(self, *point: arb) -> arb:
        """A ball around its values on narrow balls."""
        return self._or_any(self._evaluate(_REAL, point))

    def range(self, *intervals: Interval) -> arb:
        """A ball around its values on intervals, which may be unbounded."""
        return self._or_any(self._evaluate(_RANGE, intervals))

    def analytic(self, *box: acb) -> acb:
        """A ball around a function that is holomorphic on the box, and equals it at the box's real points.

        It is not finite if there may be no such function. Signs and orders are read from real parts. If one holds
        on the whole box, then it holds at the real points, which therefore all have the same formula.
        """
        value = self._evaluate(_ANALYTIC, box)
        return acb("nan") if value is None else acb(value)

    @staticmethod
    def _or_any(value: arb | None) -> arb:
        return value if value is not None and value.is_finite() else arb(1 / 2, 1 / 2)

    def _evaluate(self, arithmetic: _Arithmetic, at: Sequence[Any]) -> Any:
        def run(program: BallProgram) -> Any:
            self._budget.spend(arithmetic.cost * (program.cost + 5))
            return arithmetic.run(program, at)

        def tail(law: Law, value: Any, upper: bool) -> Any:
            self._budget.spend(arithmetic.cost * (_NORMAL_CDF_COST if law.gaussian else _CDF_COST))
            return arithmetic.tail(law, value, upper)

        def mass(cell: _Cell) -> Any:
            if cell.low is None:
                assert cell.high is not None
                return tail(cell.law, run(cell.high), False)
            low = run(cell.low)
            above = tail(cell.law, low, True)
            if cell.high is None:
                return above
            if above.real < 1 / 2:
                return above - tail(cell.law, run(cell.high), True)
            return tail(cell.law, run(cell.high), False) - tail(cell.law, low, False)

        signs = tuple(arithmetic.sign(run(program)) for _, program in self._conditions)
        if (left := self._thresholds_left(signs)) is None:
            return None
        event, values_by_input = left
        orders = []
        for x, values in values_by_input.items():
            exceeded = dict.fromkeys(values, 0)
            for a, b in combinations(values, 2):
                side, difference = self._difference(a, b)
                if side is None and (side := arithmetic.sign(run(difference))) is None:
                    return None
                exceeded[a if side > 0 else b] += 1
            orders.append((x, tuple(sorted(values, key=exceeded.__getitem__))))
        cells, polynomial = self._formula(event, tuple(orders))
        masses = [mass(cell) for cell in cells]
        self._budget.spend(arithmetic.cost * (polynomial.cost + 10))
        if not all(value.is_finite() for value in masses):
            return None
        return polynomial.complex(*masses) if arithmetic is _ANALYTIC else polynomial.real(*masses)

    def _find_thresholds(self, signs: tuple[int | None, ...]) -> tuple[Event, dict[Expr, list[Expr]]] | None:
        """The event that these signs of the conditions leave, and its thresholds. None if it needs another sign."""
        conditions = zip(self._conditions, signs, strict=True)
        event = given(self._event, {part: side < 0 for (part, _), side in conditions if side})
        values: dict[Expr, list[Expr]] = {}
        for part in inequalities(event):
            if not isinstance(part, Threshold):
                return None
            if part.value not in values.setdefault(part.input, []):
                values[part.input].append(part.value)
        return event, values

    def _find_formula(self, event: Event, orders: _Orders) -> tuple[list[_Cell], BallProgram]:
        """Cells, and the event's probability as a polynomial in theirs.

        Independent parts are combined. Otherwise the law of total probability is applied to one input's cells.
        """
        rising = dict(orders)
        symbols: dict[_Cell, Expr] = {}

        def inputs_of(part: Event) -> set[Expr]:
            return part.free_symbols & rising.keys()  # type: ignore[no-any-return]

        def mass(x: Expr, first: int, last: int) -> Expr:
            ends = [None, *map(self._program, rising[x]), None]
            if first == 0 and last == len(rising[x]):
                return sympy.S.One
            return symbols.setdefault(_Cell(self._laws[x], ends[first], ends[last + 1]), sympy.Dummy())

        @cache
        def probability(part: Event) -> Expr:
            if part in (ALWAYS, NEVER):
                return sympy.Integer(part == ALWAYS)
            self._budget.spend(_EXPANSION_COST * len(inequalities(part)))
            if len(parts := independent_parts(part, inputs_of)) > 1:
                return of_independent(part, [probability(each) for each in parts])
            x = inequalities(part)[0].input
            runs = groupby(range(len(rising[x]) + 1), lambda cell: in_cell(part, x, list(rising[x]), cell))
            result = sympy.S.Zero
            for rest, run in runs:
                if rest != NEVER:
                    cells = list(run)
                    result += mass(x, cells[0], cells[-1]) * probability(rest)
            return result

        polynomial = probability(event)
        return list(symbols), BallProgram(polynomial, symbols.values())
