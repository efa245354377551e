"""The independent variables that a rule is made for: inputs, and functions of inputs that appear nowhere else."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import reduce

import sympy
from flint import arb, ctx

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.program import Interval
from uqverify.exact.smooth.gauss import (
    NoRuleError,
    PointMasses,
    law_moments_cost,
    moments_of_constant,
    moments_of_sum,
    rule_cost,
    rule_from_moments,
    rule_of_law,
)
from uqverify.exact.smooth.sums import SumOfTerms
from uqverify.exact.smooth.tables import Grid, Table, cost_of, tabulate
from uqverify.model.laws.base import Law
from uqverify.model.laws.uniform import Uniform

Counts = Mapping[Expr, int]
"""The number of nodes for each variable that is replaced by a rule."""


class Variable(ABC):
    """A bounded random variable. It is `definition` in its `parts`, if it has any.

    `span` holds all its values, also when some variables under it are replaced by Gauss rules, as those have
    their nodes within the hull of the support.
    """

    symbol: Expr
    span: Interval
    definition: Expr
    parts: Sequence["Variable"] = ()
    has_rules_for_parts = False
    """Whether its moments come from a rule for each part, and not from their moments."""

    @abstractmethod
    def moments(self, order: int, counts: Counts) -> list[arb]:
        """E[u^0] .. E[u^order], under the rules of the variables below it."""

    @abstractmethod
    def moments_cost(self, order: int, counts: Counts) -> float: ...

    def points(self, counts: Counts) -> float:
        """With this many nodes its rule is its law, and has no error."""
        return math.inf

    def rule(self, counts: Counts) -> PointMasses:
        low, high = self.span.low, self.span.high
        offset = min(float(abs(low + high) / (high - low)), 2.0**200) if low < high else 0.0
        return rule_from_moments(lambda order: self.moments(order, counts), counts[self.symbol], offset)

    def rule_cost(self, counts: Counts) -> float:
        nodes = counts[self.symbol]
        # The moments are found at a precision that grows with the rule.
        return rule_cost(nodes) + (1 + nodes / 30) * self.moments_cost(2 * nodes - 1, counts)


class BoundedInput(Variable):
    def __init__(self, symbol: Expr, law: Law) -> None:
        self.symbol = self.definition = symbol
        self.law = law
        self.span = Interval.of(enclose(law.lower), enclose(law.upper))

    def moments(self, order: int, counts: Counts) -> list[arb]:
        scales = moments_of_constant(enclose(self.law.scale), order)
        scaled = [moment * scale for moment, scale in zip(self.law.ball_moments(order), scales, strict=True)]
        return moments_of_sum(scaled, moments_of_constant(enclose(self.law.shift), order))

    def moments_cost(self, order: int, counts: Counts) -> float:
        return law_moments_cost(self.law, order)

    def points(self, counts: Counts) -> float:
        return self.law.atoms or math.inf

    def rule(self, counts: Counts) -> PointMasses:
        nodes, masses = counts[self.symbol], self.law.masses()
        if masses and nodes == len(masses):
            return PointMasses([*map(enclose, masses)], [*map(enclose, masses.values())])
        return rule_of_law(self.law, nodes, 2 * nodes - 1, ctx.prec)

    def rule_cost(self, counts: Counts) -> float:
        nodes = counts[self.symbol]
        if isinstance(self.law, Uniform) or (nodes == self.law.atoms and self.law.masses()):
            return nodes * (20 + nodes / 10)
        return super().rule_cost(counts)


class PolynomialInput(Variable):
    """An unbounded input, of which only the moments up to `order` matter. A rule with those stands in for it."""

    def __init__(self, symbol: Expr, law: Law, order: int) -> None:
        self.symbol = self.definition = symbol
        self.law, self.order = law, order
        self.nodes = order // 2 + 1
        nodes = self._stand_in().nodes
        self.span = Interval.of(reduce(arb.min, nodes), reduce(arb.max, nodes))

    def _stand_in(self) -> PointMasses:
        known_order = 2 * self.nodes - 1 if self.law.has_all_moments else self.order
        return rule_of_law(self.law, self.nodes, known_order, ctx.prec)

    def moments(self, order: int, counts: Counts) -> list[arb]:
        return self._stand_in().moments(order)

    def moments_cost(self, order: int, counts: Counts) -> float:
        return rule_cost(self.nodes) + order * self.nodes

    def points(self, counts: Counts) -> float:
        return self.nodes

    def rule(self, counts: Counts) -> PointMasses:
        return self._stand_in() if counts[self.symbol] == self.nodes else super().rule(counts)


class Combination(Variable):
    """`constant` plus the sum of the parts, or times their product. Its moments follow from theirs."""

    def __init__(self, symbol: Expr, span: Interval, definition: Expr, parts: Sequence[Variable]) -> None:
        self.symbol, self.span, self.definition, self.parts = symbol, span, definition, parts
        self.constant = definition.func(*(arg for arg in definition.args if not arg.free_symbols))

    def moments(self, order: int, counts: Counts) -> list[arb]:
        found = moments_of_constant(enclose(self.constant), order)
        for part in self.parts:
            own = part.moments(order, counts)
            if self.definition.is_Add:
                found = moments_of_sum(found, own)
            else:
                found = [a * b for a, b in zip(found, own, strict=True)]
        return found

    def moments_cost(self, order: int, counts: Counts) -> float:
        return sum(part.moments_cost(order, counts) + 5 * order + order**2 / 10 for part in self.parts)


class WholePower(Variable):
    def __init__(self, symbol: Expr, span: Interval, base: Variable, exponent: int) -> None:
        self.symbol, self.span, self.definition, self.parts = symbol, span, base.symbol**exponent, [base]
        self.exponent = exponent

    def moments(self, order: int, counts: Counts) -> list[arb]:
        return self.parts[0].moments(order * self.exponent, counts)[:: self.exponent]

    def moments_cost(self, order: int, counts: Counts) -> float:
        return self.parts[0].moments_cost(order * self.exponent, counts)


class Tabulated(Variable):
    """Any function of its parts."""

    has_rules_for_parts = True

    def __init__(self, symbol: Expr, span: Interval, definition: Expr, parts: Sequence[Variable]) -> None:
        self.symbol, self.span, self.definition, self.parts = symbol, span, definition, parts
        self._sum = SumOfTerms(sympy.Add.make_args(definition), [part.symbol for part in parts])

    def moments(self, order: int, counts: Counts) -> list[arb]:
        return self._sum.moments(grid_of(self.parts, counts), order)

    def moments_cost(self, order: int, counts: Counts) -> float:
        return grid_cost(self.parts, counts) + cost_of(self._sum.work(order), counts)

    def points(self, counts: Counts) -> float:
        return math.prod(counts[part.symbol] for part in self.parts)

    def rule(self, counts: Counts) -> PointMasses:
        nodes, points = counts[self.symbol], self.points(counts)
        if nodes < points:
            try:
                return super().rule(counts)
            except NoRuleError:
                # By symmetry, as in cos(x), the points may give fewer different values than the rule needs.
                if points > 2 * nodes:
                    raise
        grid = grid_of(self.parts, counts)
        values = tabulate(self.definition, grid)
        weights = math.prod(
            (Table.along(axis, grid[axis].weights) for axis in values.axes), start=Table.constant(arb(1))
        )
        return PointMasses(values.values.ravel().tolist(), weights.over(values.axes).ravel().tolist())

    def rule_cost(self, counts: Counts) -> float:
        if counts[self.symbol] < self.points(counts):
            return super().rule_cost(counts)
        return self.moments_cost(2, counts)


def grid_of(variables: Sequence[Variable], counts: Counts) -> Grid:
    return {variable.symbol: variable.rule(counts) for variable in variables}


def grid_cost(variables: Sequence[Variable], counts: Counts) -> float:
    """Inputs with one law and one count share their rule."""
    costs: dict[object, float] = {}
    for variable in variables:
        key = (variable.law, counts[variable.symbol]) if isinstance(variable, BoundedInput) else variable
        if key not in costs:
            costs[key] = variable.rule_cost(counts)
    return sum(costs.values())


def spans_of(variables: Sequence[Variable]) -> dict[Expr, Interval]:
    return {variable.symbol: variable.span for variable in variables}
