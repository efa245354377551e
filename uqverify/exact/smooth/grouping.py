"""Fewer variables for the same response.

If some inputs appear only through one subexpression, that is a single variable, independent of the rest.
So (1 + x + y + z)^-4 is a function of one variable, and a/(x + y) + a*x is linear in a, whatever `a` stands for.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.program import Interval
from uqverify.exact.smooth.bounds import Bounds
from uqverify.exact.smooth.degrees import degree_in, require_narrow
from uqverify.exact.smooth.gauss import NotSmoothError
from uqverify.exact.smooth.variables import (
    BoundedInput,
    Combination,
    Tabulated,
    Variable,
    WholePower,
    spans_of,
)

_WIDEST_TERM = 4


class Grouped(NamedTuple):
    """A sum of `terms` in independent `variables`."""

    terms: list[Expr]
    variables: list[Variable]


def terms_of(expr: Expr) -> list[Expr]:
    """The summands. A wide product is multiplied out where that leaves each term fewer inputs."""
    if expr.is_Add:
        return [term for arg in expr.args for term in terms_of(arg)]
    width = len(expr.free_symbols)
    if expr.is_Mul and width > _WIDEST_TERM:
        widest = max(expr.args, key=lambda factor: len(factor.free_symbols))
        if widest.is_Add:
            rest = sympy.Mul(*(factor for factor in expr.args if factor is not widest))
            terms = [rest * term for term in terms_of(widest)]
            is_entangled = bool(rest.free_symbols & widest.free_symbols) or not rest.free_symbols
            if is_entangled and max(len(term.free_symbols) for term in terms) <= _WIDEST_TERM:
                return terms
    return [expr]


class Grouper:
    """Makes variables of subexpressions, unless `is_active` is false."""

    def __init__(self, inputs: Mapping[Expr, Variable], bounds: Bounds, is_active: bool) -> None:
        self.bounds, self.is_active = bounds, is_active
        self.has_tried = False
        self._variables = dict(inputs)
        self._groups: dict[Expr, Variable] = {}
        self._numbers = count(1)
        # A function of inputs with few values may have too few itself for a Gauss rule.
        self._discrete = {x for x, own in inputs.items() if isinstance(own, BoundedInput) and own.law.atoms}

    def grouped(
        self, terms: Sequence[Expr], apart: Collection[Expr] = (), kept: Collection[Expr] = ()
    ) -> Grouped:
        """Inputs in `apart` share a variable with no other input, and those in `kept` are left as they are."""
        while self.is_active and (group := self._best_group(terms, set(apart), {*kept, *self._discrete})):
            self.has_tried = True
            variable = self._variable(group)
            terms = [_replaced(term, group, variable.symbol) for term in terms]
            if any(_symbols(term) & _symbols(group) for term in terms):
                raise NotSmoothError
            kept = {*kept, variable.symbol}
        used = frozenset().union(*map(_symbols, terms))
        return Grouped(list(terms), [own for symbol, own in self._variables.items() if symbol in used])

    def _best_group(self, terms: Sequence[Expr], apart: set[Expr], kept: set[Expr]) -> Expr | None:
        """The longest subexpression, or sum or product of some arguments, that is worth a variable of its own."""
        occurrences = Counter(part for term in terms for part in sympy.preorder_traversal(term))
        self.bounds.budget.spend(10 * occurrences.total())

        def is_private(part: Expr, times: int) -> bool:
            symbols = _symbols(part)
            if not symbols or symbols & kept or (symbols & apart and len(symbols) > 1):
                return False
            return all(occurrences[x] == times * n for x, n in _symbol_counts(part).items())

        candidates = [part for part, times in occurrences.items() if part.args and is_private(part, times)]
        for operation, args, times in _arguments_with_the_same_parents(occurrences):
            private = [
                arg
                for component in _components(args)
                if is_private(operation(*component), times) and not _symbols(operation(*component)) & apart
                for arg in component
            ]
            if len(private) > 1:
                candidates.append(operation(*private))
        worthwhile = [group for group in candidates if _is_worthwhile(group, terms)]
        return max(worthwhile, key=_length, default=None)

    def _variable(self, expr: Expr) -> Variable:
        if expr.is_Symbol:
            return self._variables[expr]
        if expr not in self._groups:
            self._groups[expr] = self._new_variable(expr)
        return self._groups[expr]

    def _new_variable(self, expr: Expr) -> Variable:
        symbol = sympy.Symbol(f"#{next(self._numbers)}", real=True)
        variable: Variable
        is_polynomial = all(math.isfinite(degree_in(expr, x)) for x in _symbols(expr))
        if _is_combination(expr) and (is_polynomial or len(_symbols(expr)) > 1):
            constants = [arg for arg in expr.args if not _symbols(arg)]
            parts = [self._variable(expr.func(*component)) for component in _components(expr.args)]
            definition = expr.func(*constants, *(part.symbol for part in parts))
            variable = Combination(symbol, self._span(definition, parts), definition, parts)
        elif expr.is_Pow and is_polynomial:
            base = self._variable(expr.base)
            variable = WholePower(symbol, self._span(base.symbol**expr.exp, [base]), base, int(expr.exp))
        else:
            (definition,), parts = self.grouped([expr])
            for term in sympy.Add.make_args(definition):
                require_narrow(term, self.bounds.budget)
            variable = Tabulated(symbol, self._span(definition, parts), definition, parts)
        self._variables[symbol] = variable
        return variable

    def _span(self, definition: Expr, parts: Sequence[Variable]) -> Interval:
        span = self.bounds.range(definition, spans_of(parts))
        if span is None:
            raise NotSmoothError
        return span


def _is_worthwhile(group: Expr, terms: Sequence[Expr]) -> bool:
    """A group of several inputs saves a dimension. A function of one can save nodes, as a logarithm does where
    its input spans decades, and that matters only on a grid of several other variables.
    """
    symbols = _symbols(group)
    holders = [_symbols(term) for term in terms if _symbols(term) & symbols]
    if len(symbols) == 1:
        return math.isinf(degree_in(group, *symbols)) and any(len(own) > 2 for own in holders)
    if all(own == symbols for own in holders):
        # Tabulating the group is then as much work as tabulating the terms.
        return _is_combination(group) and len(_components(group.args)) > 1
    return True


def _is_combination(expr: Expr) -> bool:
    """Whether it is a sum or product of independent parts, or of one part and a constant."""
    if not (expr.is_Add or expr.is_Mul):
        return False
    components = _components(expr.args)
    return len(components) > 1 or len(components[0]) < len(expr.args)


def _arguments_with_the_same_parents(occurrences: Counter[Expr]) -> Iterator[tuple[Expr, list[Expr], int]]:
    """The arguments of sums, or of products, that always come together, and how many times they do."""
    for operation in (sympy.Add, sympy.Mul):
        parents: dict[Expr, list[Expr]] = {}
        for part in occurrences:
            if part.func is operation:
                for arg in part.args:
                    parents.setdefault(arg, []).append(part)
        together: dict[tuple[Expr, ...], list[Expr]] = {}
        for arg, own in parents.items():
            together.setdefault(tuple(own), []).append(arg)
        for shared, args in together.items():
            if len(args) > 1:
                yield operation, args, sum(occurrences[parent] for parent in shared)


def _components(args: Sequence[Expr]) -> list[list[Expr]]:
    """The arguments that are not constant, in groups that share no symbol."""
    groups: list[tuple[frozenset[Expr], list[Expr]]] = []
    for arg in args:
        if symbols := _symbols(arg):
            touched = [group for group in groups if group[0] & symbols]
            groups = [group for group in groups if not group[0] & symbols]
            members = [member for _, own in touched for member in own]
            groups.append((symbols.union(*(own for own, _ in touched)), [*members, arg]))
    return [members for _, members in groups]


def _replaced(expr: Expr, group: Expr, symbol: Expr) -> Expr:
    if expr == group:
        return symbol
    if not _symbols(group) <= _symbols(expr) or not expr.args:
        return expr
    if (expr.is_Add or expr.is_Mul) and expr.func is group.func and set(group.args) <= set(expr.args):
        others = [arg for arg in expr.args if arg not in group.args]
        return expr.func(symbol, *(_replaced(arg, group, symbol) for arg in others))
    return expr.func(*(_replaced(arg, group, symbol) for arg in expr.args))


@lru_cache(maxsize=8192)
def _symbol_counts(expr: Expr) -> Counter[Expr]:
    if expr.is_Symbol:
        return Counter([expr])
    counts: Counter[Expr] = Counter()
    for arg in expr.args:
        counts.update(_symbol_counts(arg))
    return counts


@lru_cache(maxsize=8192)
def _symbols(expr: Expr) -> frozenset[Expr]:
    return frozenset(expr.free_symbols)


def _length(expr: Expr) -> int:
    return sum(1 for _ in sympy.preorder_traversal(expr))
