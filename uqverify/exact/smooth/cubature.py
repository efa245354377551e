"""A Gauss rule for each variable, and a bound on the error of them all.

**One variable.** Let g be holomorphic on the Bernstein ellipse rho of a span, with |g| <= M there. Its Chebyshev
series, cut after degree d, is within 2 M rho^-d / (rho - 1) of it on the span (Trefethen, Approximation Theory
and Approximation Practice, theorem 8.2). A law on the span and its Gauss rule of n nodes are both probability
measures there, and agree up to degree d = 2n - 1. So their means of g differ by at most M e, where

    e = 4 rho^-d / (rho - 1).

Nothing else is asked of the law: it may have atoms, kinks or singular ends.

**All variables.** Replace the laws by their rules one at a time, the parts of a variable before the variable.
In each step the other variables are real, within their spans, and independent of the one replaced. So the step
changes E[(f - c)^k] by at most M^k e, where M bounds |f - c| with that variable on its ellipse and the others
anywhere in their spans. The error is at most the sum over the steps. A step has none if the rule is the law
itself, or if f is a polynomial in the variable, of a degree that the rule integrates in f^k.

**With an orthonormal polynomial** p of degree j < n as a factor, take d = 2n - 1 - j. The bound holds as it is,
because the mean of |p| is at most 1 under the law and under the rule.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from flint import arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.program import Interval
from uqverify.exact.smooth.bounds import BoundedFunction, Bounds
from uqverify.exact.smooth.degrees import degree_in, require_narrow
from uqverify.exact.smooth.gauss import NotSmoothError
from uqverify.exact.smooth.grouping import Grouped
from uqverify.exact.smooth.sums import SumOfTerms
from uqverify.exact.smooth.tables import Grid, Work, cost_of
from uqverify.exact.smooth.variables import Counts, Variable, grid_cost, grid_of, spans_of

_LADDER = range(-32, 29)
"""The ellipses that are tried: rung j has rho = 1 + 2^(j/4)."""
_FIRST_RUNG = 4
_STRIDES = (6, -6, 2, -2, 1)
_FEW_NODES = 9
"""An exact rule of no more nodes is taken without a look at any ellipse."""
_TYPICAL_DIGITS = 16
_MOST_NODES = 4_000


@dataclass
class _Replacement:
    """One step. `terms` are those that depend on the variable, by number, and written in it."""

    variable: Variable
    terms: dict[int, Expr]
    spans: Mapping[Expr, Interval]
    degree: float
    factor_degree: int
    sizes: dict[float, arb] = field(default_factory=dict)
    """M, by rho."""
    search: "_EllipseSearch | None" = None

    def exact_count(self, power: int) -> float:
        if math.isinf(self.degree):
            return math.inf
        return max((power * self.degree + self.factor_degree) // 2, self.factor_degree) + 1

    def count_for(self, rho: float, power: int, log_tolerance: float) -> int:
        degree = (power * logarithm(self.sizes[rho]) + math.log(4 / (rho - 1)) - log_tolerance) / math.log(
            rho
        )
        return max(math.ceil((degree + 1 + self.factor_degree) / 2), self.factor_degree + 1)

    def error(self, count: int, power: int) -> arb:
        degree = 2 * count - 1 - self.factor_degree
        bounds = [4 * size**power / (arb(rho) ** degree * (arb(rho) - 1)) for rho, size in self.sizes.items()]
        return min((bound.upper() for bound in bounds), default=arb.pos_inf())


class Cubature:
    """Rules for the powers of f - `centre` up to `power`, where f is the sum of the terms.

    `factor_degrees` has the highest degree of an orthonormal polynomial that multiplies f, for some variables.
    """

    def __init__(
        self, grouped: Grouped, bounds: Bounds, power: int, factor_degrees: Mapping[Expr, int] | None = None
    ) -> None:
        self.variables, self.bounds, self.power = grouped.variables, bounds, power
        self.sum = SumOfTerms(grouped.terms, [variable.symbol for variable in grouped.variables])
        self._factor_degrees = factor_degrees or {}
        self._steps: list[_Replacement] = []
        spans = spans_of(self.variables)
        for term in grouped.terms:
            require_narrow(term, bounds.budget)
        for variable in self.variables:
            terms = {n: term for n, term in enumerate(grouped.terms) if variable.symbol in self.sum.axes[n]}
            self._steps += self._replacements(variable, terms, spans, has_rule=True)
        self._functions = [bounds.of(term, spans)[0] for term in grouped.terms]
        if not all(function.range for function in self._functions):
            raise NotSmoothError
        centres = sum((function.centre for function in self._functions), arb(0))
        self.centre, self._rounding = centres.mid(), centres.rad()
        self.size = sum((function.real_size for function in self._functions), self._rounding)
        """A bound on |f - centre| for real inputs."""

    def _replacements(
        self, variable: Variable, terms: dict[int, Expr], spans: Mapping[Expr, Interval], has_rule: bool
    ) -> Iterator[_Replacement]:
        symbol = variable.symbol
        if variable.parts:
            opened = {n: term.xreplace({symbol: variable.definition}) for n, term in terms.items()}
            inner_spans = {**spans, **spans_of(variable.parts)}
            for part in variable.parts:
                yield from self._replacements(part, opened, inner_spans, variable.has_rules_for_parts)
        if has_rule:
            degree = max(degree_in(term, symbol) for term in terms.values())
            yield _Replacement(variable, terms, spans, degree, self._factor_degrees.get(symbol, 0))

    def small_counts(self, nodes: int) -> Counts:
        """At most `nodes` for each variable, to guess the size of a result or of its cost."""
        counts: dict[Expr, int] = {}
        for step in self._steps:
            counts[step.variable.symbol] = int(
                min(nodes, step.exact_count(self.power), step.variable.points(counts))
            )
        return counts

    def counts(self, log_tolerance: float) -> Counts:
        """Enough nodes for an error of about exp(`log_tolerance`) in the highest power. `error` has the proof."""
        share = log_tolerance - math.log(max(len(self._steps), 1))
        counts: dict[Expr, int] = {}
        for step in self._steps:
            choices = [step.exact_count(self.power), step.variable.points(counts), _MOST_NODES]
            choices += [step.count_for(rho, self.power, share) for rho in step.sizes]
            counts[step.variable.symbol] = int(min(choices))
        return counts

    def cost(self, work: Work, counts: Counts) -> float:
        """That of the rules, and of `work` on their grid."""
        return grid_cost(self.variables, counts) + cost_of(work, counts)

    def grid(self, counts: Counts) -> Grid:
        return grid_of(self.variables, counts)

    def error(self, counts: Counts, power: int) -> arb:
        """A ball about 0 that holds the error of the rules in E[(f - centre)^power]."""
        total = arb(0)
        for step in self._steps:
            count = counts[step.variable.symbol]
            if count < step.exact_count(power) and count < step.variable.points(counts):
                total += step.error(count, power)
        return arb(0, total.upper()) if total.is_finite() else arb.nan()

    def find_ellipses(self) -> None:
        """Some ellipse for each variable that needs one."""
        most = self.small_counts(_MOST_NODES)
        for step in self._steps:
            without_error = most[step.variable.symbol]
            if without_error > _FEW_NODES:
                step.search = self._search(step)
                step.search.descend()
                if not step.sizes and without_error == _MOST_NODES and not step.variable.has_rules_for_parts:
                    raise NotSmoothError

    def improve_ellipses(self, allowance: float) -> None:
        """Look for better ones, until that has taken about `allowance` operations."""
        budget = self.bounds.budget
        limit = budget.spent + allowance
        for stride in _STRIDES:
            for step in self._steps:
                if step.search and step.sizes and budget.spent < limit:
                    step.search.climb(stride)

    def _search(self, step: _Replacement) -> "_EllipseSearch":
        """M is the sum over the terms of bounds on their distances from their centres."""
        others = [function for n, function in enumerate(self._functions) if n not in step.terms]
        fixed = sum((function.real_size for function in others), self._rounding)
        moving = []
        for n, term in step.terms.items():
            found = self.bounds.along(term, step.variable.symbol, step.spans, self._functions[n].real_size)
            if found is None:
                raise NotSmoothError
            moving.append(found)
            fixed += abs(found[0].centre - self._functions[n].centre)
        log_tolerance = self.power * logarithm(self.size) - _TYPICAL_DIGITS * math.log(10)
        return _EllipseSearch(step, moving, fixed, self.power, log_tolerance)


class _EllipseSearch:
    """For the ellipse that needs the fewest nodes. A wider one converges faster, but f is larger on it."""

    def __init__(
        self,
        step: _Replacement,
        moving: Sequence[tuple[BoundedFunction, int]],
        fixed: arb,
        power: int,
        log_tolerance: float,
    ) -> None:
        self.step, self.moving, self.fixed = step, moving, fixed
        self.power, self.log_tolerance = power, log_tolerance
        self.best = _FIRST_RUNG
        self._nodes: dict[int, float] = {}

    def descend(self) -> None:
        """Down to an ellipse on which f is holomorphic, if there is one."""
        while math.isinf(self._nodes_at(self.best)) and self.best > _LADDER[0]:
            self.best = max(self.best - _STRIDES[0], _LADDER[0])

    def climb(self, stride: int) -> None:
        while (rung := self.best + stride) in _LADDER and self._nodes_at(rung) < self._nodes_at(self.best):
            self.best = rung

    def _nodes_at(self, rung: int) -> float:
        if rung not in self._nodes:
            self._nodes[rung] = self._try(1 + 2 ** (rung / 4))
        return self._nodes[rung]

    def _try(self, rho: float) -> float:
        size = self.fixed
        for function, axis in self.moving:
            own = function.size_on_ellipse(axis, rho)
            if own is None:
                return math.inf
            size += own
        self.step.sizes[rho] = size.upper()
        return self.step.count_for(rho, self.power, self.log_tolerance)


def logarithm(size: arb) -> float:
    """That of a size, for planning. It is finite also where the size is 0, or beyond the range of floats."""
    upper = size.abs_upper()
    return min(max(float(upper.log()), -1e6), 1e6) if upper > 0 else -1e6


Task = tuple[Cubature, Work]
"""Rules, with the work that is to be done on their grid."""


def total_cost(tasks: Sequence[Task], counts: Sequence[Counts]) -> float:
    return sum(cubature.cost(work, own) for (cubature, work), own in zip(tasks, counts, strict=True))
