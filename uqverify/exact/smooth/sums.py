"""Moments of a sum of terms under a tensor rule, without the grid of all the variables at once."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from operator import add

from flint import arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ONE
from uqverify.exact.elimination import elimination_order
from uqverify.exact.smooth.tables import ARITHMETIC_COST, Grid, Table, Work, tabulate, tabulation_work

Powers = list[Table]
"""The (conditional) means of the powers 1, 2, ... of a partial sum."""


class SumOfTerms:
    """`axes` has the variables of each term, in a fixed order, so that costs and roundings are reproducible."""

    def __init__(self, terms: Sequence[Expr], symbols: Sequence[Expr]) -> None:
        self.terms, self.symbols = list(terms), list(symbols)
        self.axes = [frozenset(term.free_symbols) for term in terms]

    def tables(self, grid: Grid) -> list[Table]:
        return [tabulate(term, grid) for term in self.terms]

    def moments(self, grid: Grid, order: int) -> list[arb]:
        """E[f^0] .. E[f^order]."""
        tables = self.tables(grid)
        if order > 2:
            return [arb(1), *self._eliminated(tables, grid, order)]
        mean = sum((table.given((), grid).value for table in tables), arb(0))
        if order == 1:
            return [arb(1), mean]
        return [arb(1), mean, variance_of_sum(tables, grid) + mean * mean]

    def work(self, order: int) -> Work:
        """That of `moments`."""
        work = list(self._tabulation_work)
        if order > 2:
            for _, terms, children, axes in self._buckets:
                own = frozenset().union(*(self.axes[term] for term in terms))
                work.append((ARITHMETIC_COST * (len(terms) + order - 2), own))
                folds = len(children) if terms else len(children) - 1
                work += [(ARITHMETIC_COST * (1 + 1.5 * folds * (order - 1)), axes)] * order
        else:
            work += [(ARITHMETIC_COST * (2 * order - 1), axes) for axes in self.axes]
            for i, j in _overlapping(self.axes):
                work += [(ARITHMETIC_COST, self.axes[i]), (ARITHMETIC_COST, self.axes[j])] * (order - 1)
        return work

    @cached_property
    def _tabulation_work(self) -> Work:
        return [step for term in self.terms for step in tabulation_work(term)]

    @cached_property
    def _buckets(self) -> list[tuple[Expr | None, list[int], list[int], frozenset[Expr]]]:
        """As in `elimination`: each variable in turn, with its terms, the earlier buckets that it takes, and
        all their axes. The last bucket has no variable, and takes what is constant.
        """
        number = {symbol: n for n, symbol in enumerate(self.symbols)}
        neighbours = elimination_order({tuple((number[x], 1) for x in axes): ONE for axes in self.axes})
        rank = {self.symbols[n]: place for place, n in enumerate(neighbours)}
        buckets: list[tuple[Expr | None, list[int], list[int], frozenset[Expr]]] = [
            (self.symbols[n], [], [], frozenset(self.symbols[m] for m in (n, *later)))
            for n, later in neighbours.items()
        ]
        buckets.append((None, [], [], frozenset()))
        for term, axes in enumerate(self.axes):
            buckets[min((rank[x] for x in axes), default=-1)][1].append(term)
        for place, (symbol, _, _, axes) in enumerate(buckets[:-1]):
            buckets[min((rank[x] for x in axes if x != symbol), default=-1)][2].append(place)
        return buckets

    def _eliminated(self, tables: list[Table], grid: Grid, order: int) -> list[arb]:
        results: list[Powers] = []
        for symbol, terms, children, _ in self._buckets:
            parts = [results[child] for child in children]
            if terms:
                powers = [reduce(add, (tables[term] for term in terms))]
                while len(powers) < order:
                    powers.append(powers[-1] * powers[0])
                parts.append(powers)
            results.append([table.mean([symbol], grid) for table in reduce(_binomial, parts)])
        return [table.value for table in results[-1]]


def _binomial(left: Powers, right: Powers) -> Powers:
    """The powers of the sum of two parts that are independent, given the axes."""
    powers = []
    for n in range(1, len(left) + 1):
        total = left[n - 1] + right[n - 1]
        for k in range(1, n):
            total += Table.constant(arb(math.comb(n, k))) * left[k - 1] * right[n - k - 1]
        powers.append(total)
    return powers


def variance_of_sum(tables: Sequence[Table], grid: Grid) -> arb:
    """From covariances. That of two terms is the one of their means given the variables that they share."""
    means = [table.given((), grid).value for table in tables]
    variance = arb(0)
    for table, mean in zip(tables, means, strict=True):
        variance += table.square.given((), grid).value - mean * mean
    for i, j in _overlapping([frozenset(table.axes) for table in tables]):
        product = tables[i].given(tables[j].axes, grid) * tables[j].given(tables[i].axes, grid)
        variance += 2 * (product.given((), grid).value - means[i] * means[j])
    return variance


def _overlapping(axes: Sequence[frozenset[Expr]]) -> Iterator[tuple[int, int]]:
    """The pairs i < j of sets that meet."""
    holders: dict[Expr, list[int]] = {}
    for j, own in enumerate(axes):
        for i in sorted({i for axis in own for i in holders.get(axis, [])}):
            yield i, j
        for axis in own:
            holders.setdefault(axis, []).append(j)
