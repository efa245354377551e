"""From a response to its rules: whether the method applies, and how many digits the budget can buy."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.piecewise import resolve, switches
from uqverify.exact.budget import LEAST_DIGITS
from uqverify.exact.expression import Response
from uqverify.exact.smooth.bounds import Bounds
from uqverify.exact.smooth.cubature import Cubature, Task, logarithm, total_cost
from uqverify.exact.smooth.degrees import degree_in
from uqverify.exact.smooth.gauss import NoRuleError, NotSmoothError
from uqverify.exact.smooth.grouping import Grouper, terms_of
from uqverify.exact.smooth.variables import BoundedInput, Counts, PolynomialInput, Variable, spans_of

Result = TypeVar("Result")

GOOD_DIGITS = 12

_SPARE_DIGITS = 2
_CHEAP_SPARE_DIGITS, _CHEAP_OPERATIONS = 8, 60_000
"""Small indices and coefficients need more digits of the whole, which are found where they cost little."""
_SHARE_FOR_FURTHER_DIGITS = 0.6
"""Digits past the good ones are not worth the longest wait."""
_FEWEST_NODES = 6
"""With fewer on each axis, hardly any function gets its least digits."""
_PILOT_NODES, _PILOT_OPERATIONS = (15, 7, 4), 8_000
_HIGHEST_UNBOUNDED_ORDER = 100


class SmoothResponse:
    """A response as a sum of `terms` without kinks, in independent and bounded `inputs`.

    Its powers up to `power` have the moments of the response's own. `is_real` says that the formula as typed
    is already proved to cross no domain edge.
    """

    def __init__(self, response: Response, is_real: bool, power: int, bounds: Bounds) -> None:
        self.response, self.bounds = response, bounds
        self.may_group = True
        if response.problem.symbols or any(len(group) > 1 for group in response.groups.values()):
            raise NotSmoothError
        expr = response.expr
        self.inputs: dict[Expr, Variable] = {}
        for symbol, law in response.laws.items():
            if law.bounded:
                self.inputs[symbol] = BoundedInput(symbol, law)
            elif degree_in(expr, symbol) * power > _HIGHEST_UNBOUNDED_ORDER:
                raise NotSmoothError
        # Conditions are proved on the true supports, which the stand-ins for unbounded inputs do not fill.
        self._supports = spans_of(list(self.inputs.values()))
        if not is_real:
            conditions = [*(sympy.sqrt(edge.margin, evaluate=False) for edge in response.edges)]
            conditions += [sympy.Pow(divisor, -1, evaluate=False) for divisor in response.divisors]
            if not all(map(self._is_defined, conditions)):
                raise NotSmoothError
        expr = resolve(expr, self._sign)
        if any(not response.laws[x].atoms for margin in switches(expr) for x in margin.free_symbols):
            raise NotSmoothError
        for symbol, law in response.laws.items():
            if not law.bounded and symbol in expr.free_symbols:
                self.inputs[symbol] = PolynomialInput(symbol, law, int(degree_in(expr, symbol)) * power)
        self.terms = terms_of(expr.replace(sympy.log, self._logarithm))

    def _logarithm(self, argument: Expr) -> Expr:
        """That of a product of positive factors is a sum, in which an input can have a logarithmic axis."""
        if argument.is_Mul and all(self._sign(factor) == 1 for factor in argument.args):
            return sympy.Add(*map(self._logarithm, argument.args))
        if argument.is_Pow and argument.exp.is_Rational and self._sign(argument.base) == 1:
            return argument.exp * self._logarithm(argument.base)
        return sympy.log(argument)

    def _is_defined(self, expr: Expr) -> bool:
        return expr.free_symbols <= self._supports.keys() and bool(self.bounds.range(expr, self._supports))

    def _sign(self, margin: Expr) -> int | None:
        found = self.bounds.range(margin, self._supports)
        return found.sign if found else None

    def proved(self, prove: "Callable[[SmoothResponse], Result]") -> Result:
        """`prove(self)`, and again without groups if one turns out to have too few values for its rule."""
        try:
            return prove(self)
        except NoRuleError:
            self.may_group = False
            return prove(self)

    def log_std(self, grouper: Grouper) -> float:
        """A guess at the logarithm of the standard deviation, against which errors are measured."""
        cubature = Cubature(grouper.grouped(self.terms), self.bounds, 2)
        for nodes in _PILOT_NODES:
            counts = cubature.small_counts(nodes)
            if (cost := cubature.cost(cubature.sum.work(2), counts)) < _PILOT_OPERATIONS:
                break
        self.bounds.budget.spend(cost)
        _, mean, square = cubature.sum.moments(cubature.grid(counts), 2)
        variance = square - mean * mean
        return logarithm(variance) / 2 if variance > 0 else logarithm(cubature.size)


class Schedule(NamedTuple):
    """Node counts for each task, which give about `digits` digits of the standard deviation."""

    digits: int
    cost: float
    log_std: float
    tasks: Sequence[Task]
    counts: Sequence[Counts]

    def precision(self) -> int:
        """Raw moments cancel, by as much as the response is larger than its standard deviation."""
        largest = max(
            (logarithm(abs(cubature.centre) + cubature.size) - self.log_std) * cubature.power
            for cubature, _ in self.tasks
        )
        needed = (self.digits * math.log(10) + min(max(largest, 0), 5_000)) / math.log(2) + 32
        return max(64 * math.ceil(needed / 64), 128)


def schedule(
    response: SmoothResponse, tasks_of: Callable[[Grouper], list[Task]], digits: int, share: float = 1.0
) -> Schedule:
    """The most digits, up to a few more than were asked for, that `share` of the remaining budget pays for.

    Grouping nearly always saves work. But the span of a group can be too wide, or too near a pole.
    """
    found = []
    for is_active in (response.may_group, False):
        grouper = Grouper(response.inputs, response.bounds, is_active)
        with suppress(NotSmoothError, NoRuleError):
            found.append(_schedule(response, grouper, tasks_of(grouper), digits, share))
        if (found and found[0].digits >= min(digits, GOOD_DIGITS)) or not grouper.has_tried:
            break
    found = [own for own in found if response.bounds.budget.can_afford(own.cost)]
    if not found:
        raise NotSmoothError
    return max(found, key=lambda own: own.digits)


def _schedule(
    response: SmoothResponse, grouper: Grouper, tasks: list[Task], digits: int, share: float
) -> Schedule:
    budget = response.bounds.budget
    if (
        total_cost(tasks, [cubature.small_counts(_FEWEST_NODES) for cubature, _ in tasks])
        > share * budget.left
    ):
        raise NotSmoothError
    for cubature, _ in tasks:
        cubature.find_ellipses()
    log_std = response.log_std(grouper)

    def with_digits(aim: int) -> Schedule:
        counts = [cubature.counts(cubature.power * log_std - aim * math.log(10)) for cubature, _ in tasks]
        return Schedule(aim, total_cost(tasks, counts), log_std, tasks, counts)

    # A better ellipse is worth seeking only while that costs less than the nodes that it may save.
    plain = with_digits(digits + _SPARE_DIGITS)
    for (cubature, work), counts in zip(tasks, plain.counts, strict=True):
        if (cost := cubature.cost(work, counts)) > _CHEAP_OPERATIONS / 2:
            cubature.improve_ellipses(min(cost, share * budget.left / len(tasks)) / 3)
    generous = with_digits(digits + _CHEAP_SPARE_DIGITS)
    if generous.cost * _slowdown(generous) < _CHEAP_OPERATIONS:
        return generous
    best, fewest, most = None, min(LEAST_DIGITS, digits) + 1, digits + _SPARE_DIGITS
    aim = most
    while fewest <= most:
        found = with_digits(aim)
        found = found._replace(cost=found.cost * _slowdown(found))
        allowance = share * budget.left
        if aim > GOOD_DIGITS + _SPARE_DIGITS:
            allowance *= _SHARE_FOR_FURTHER_DIGITS
        if found.cost <= allowance:
            best, fewest = found, aim + 1
        else:
            most = aim - 1
        aim = (fewest + most) // 2
    if best is None:
        raise NotSmoothError
    return best


def _slowdown(found: Schedule) -> float:
    """Costs are stated for 128 bits."""
    return float(0.8 + 0.2 * (found.precision() / 128) ** 1.5)


def is_proved(ball: arb, scale: arb) -> bool:
    """Whether the ball has the least digits that are worth giving, in units of `scale`."""
    return ball.is_finite() and ball.rad() * 10**LEAST_DIGITS * 2 <= scale
