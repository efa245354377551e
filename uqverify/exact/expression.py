"""The response as a SymPy expression, with the conditions that its formula sets as it was typed.

SymPy turns sqrt(x)^2 into x, so the conditions are noted before it can.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import sympy
from sympy.polys.polyerrors import BasePolynomialError

from uqverify import limits
from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.decimals import formula_text
from uqverify.arithmetic.formal import Atoms, TooLongError
from uqverify.arithmetic.numbers import sign, to_sympy
from uqverify.arithmetic.piecewise import KINKS, IsNegative, Where, absolute
from uqverify.arithmetic.summary import shortened
from uqverify.errors import InputError
from uqverify.model import constants
from uqverify.model.binding import FUNCTIONS, INDICATORS
from uqverify.model.formula import Node, fold
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem

_CANCEL_TERMS = 300


@dataclass(frozen=True)
class Edge:
    """The formula is real only where `margin` is not negative, or `exponent` is whole. `condition` is in words."""

    margin: Expr
    condition: str
    exponent: Expr = sympy.S.Half


class _Part(NamedTuple):
    """A subexpression, with the conditions that it sets."""

    expr: Expr
    edges: tuple[Edge, ...]
    divisors: tuple[Expr, ...]


@dataclass(frozen=True, eq=False)
class Response:
    """`laws` has the inputs that the formula names. It cannot be evaluated where a divisor is zero.

    A divisor or an edge's margin that stands in a branch of `where` is 1 wherever that branch is not chosen.
    """

    problem: Problem
    expr: Expr
    laws: dict[Expr, Law]
    edges: tuple[Edge, ...]
    divisors: tuple[Expr, ...]

    def axis(self, symbol: Expr) -> int:
        return self._axes[symbol.name]

    @cached_property
    def _axes(self) -> dict[str, int]:
        return {name: axis for axis, name in enumerate(self.problem.names)}

    @cached_property
    def groups(self) -> dict[Expr, frozenset[Expr]]:
        """For each input, those that it is tied to by correlation. Different groups are independent."""
        groups = {symbol: frozenset([symbol]) for symbol in self.laws}
        named = {symbol.name: symbol for symbol in self.laws}
        for a, b in self.problem.correlation:
            if a in named and b in named:
                joined = groups[named[a]] | groups[named[b]]
                groups |= dict.fromkeys(joined, joined)
        return groups

    @cached_property
    def cancelled(self) -> Expr:
        """Over one denominator, with common factors removed and the rest factored; as it is if that is long."""
        expr = self.expr.replace(sympy.tan, lambda angle: sympy.sin(angle) / sympy.cos(angle))
        expr = expr.replace(sympy.cot, lambda angle: sympy.cos(angle) / sympy.sin(angle))
        roots = any(power.is_number and power.exp == sympy.S.Half for power in expr.atoms(sympy.Pow))
        small = sympy.count_ops(expr) < 40 and all(
            abs(power.exp) < 12 for power in expr.atoms(sympy.Pow) if power.exp.is_number
        )
        if roots and small and expr.is_rational_function():
            # FLINT takes sqrt(2) for a variable, and so would not see x - sqrt(2) in x^2 - 2.
            with suppress(BasePolynomialError):
                expr = sympy.cancel(expr, extension=True)
        try:
            return to_sympy(Atoms(_CANCEL_TERMS)(expr), factored=True)
        except (TooLongError, ZeroDivisionError):
            return expr

    @property
    def without_false_poles(self) -> Expr:
        """The form to evaluate: as typed, unless cancelling removes every division by an input."""
        divides = any(p.exp.is_negative and p.base.free_symbols for p in self.cancelled.atoms(sympy.Pow))
        return self.cancelled if self.divisors and not divides else self.expr


def spelled(expr: Expr) -> str:
    return shortened(formula_text(expr).replace("**", "^"), 100)


@lru_cache(maxsize=4)
def express(problem: Problem) -> Response:
    if problem.formula is None:
        raise InputError("exact answers need the response as a formula, not a Python function.")
    size: int = fold(problem.formula, lambda _, sizes: 1 + sum(sizes))
    limits.require(
        "terms", 20 * size, "twenty times the length of the response with its definitions written out"
    )
    laws: dict[Expr, Law] = {}

    def apply(node: Node, parts: list[_Part]) -> _Part:
        edges: list[Edge] = []
        divisors: list[Expr] = []
        for part, guard in zip(parts, _guards(node, parts), strict=True):
            edges += [replace(edge, margin=guard(edge.margin)) for edge in part.edges]
            divisors += map(guard, part.divisors)
        expr = operate(node, [part.expr for part in parts], edges, divisors)
        return _Part(expr, tuple(dict.fromkeys(edges)), tuple(dict.fromkeys(divisors)))

    def may_rest_at_zero(base: Expr) -> bool:
        """Only an atom or a branch makes a base 0 with positive probability."""
        used = [laws[x] for x in base.free_symbols if x in laws]
        return not base.is_positive and (base.has(*KINKS) or any(law.discrete for law in used))

    def operate(node: Node, args: list[Expr], edges: list[Edge], divisors: list[Expr]) -> Expr:
        """The node's value. Its own conditions are added to `edges` and `divisors`."""
        if node.op == "constant":
            return node.value
        if node.op == "name":
            law = problem.inputs[node.value]
            positive = sign(law.lower) == 1 or (law.lower == 0 and not law.discrete)
            masses = law.masses() if law.discrete else None
            whole = law.discrete and all(value.is_integer for value in masses or [law.lower])
            symbol = sympy.Symbol(node.value, real=True, positive=positive or None, integer=whole or None)
            laws[symbol] = law
            return symbol
        if node.op in ("add", "mul"):
            return sympy.Add(*args) if node.op == "add" else sympy.Mul(*args)
        if node.value in ("min", "max", "where", *INDICATORS):
            return (FUNCTIONS | INDICATORS)[node.value](*args)
        base, exponent = args[0], sympy.S.Half if node.value == "sqrt" else args[-1]
        is_power = node.op == "pow" or node.value == "sqrt"
        if node.value == "log" or (is_power and not exponent.is_integer):
            varying = exponent if is_power and exponent.free_symbols else sympy.S.Half
            edges.append(Edge(base, f"{spelled(base)} is not negative", varying))
        if node.value == "log" or (is_power and exponent.is_number and sign(exponent) == -1):
            divisors.append(base)
        elif is_power and exponent.free_symbols and not exponent.is_nonnegative and may_rest_at_zero(base):
            divisors.append(base if exponent.is_negative else Where(IsNegative(exponent), base, 1))
        if node.value in ("asin", "acos"):
            edges.append(Edge(1 - base, f"{spelled(base)} is at most 1"))
            edges.append(Edge(1 + base, f"{spelled(base)} is at least -1"))
        if node.value == "tan":
            divisors.append(sympy.cos(base))
        if is_power:
            return guarded_power(base, exponent)
        if node.value == "abs":
            return absolute(base)
        return constants.exp(base, guarded_power) if node.value == "exp" else FUNCTIONS[node.value](base)

    expr, edges, divisors = fold(problem.formula, apply)
    if expr.has(sympy.zoo, sympy.nan, sympy.I, sympy.oo, -sympy.oo):
        raise InputError("the response divides by zero, or is not real, whatever its inputs are.")
    ordered = dict(sorted(laws.items(), key=lambda item: problem.names.index(item[0].name)))
    return Response(problem, expr, ordered, edges, divisors)


def _guards(node: Node, parts: list[_Part]) -> list[Callable[[Expr], Expr]]:
    """For each argument, what makes a margin or a divisor of it 1 wherever that argument does not count.

    A part of `and` or `or` does not count where the whole is decided by an earlier part, or by one that is
    always defined.
    """

    def only_if(indicator: Expr, holds: bool) -> Callable[[Expr], Expr]:
        return lambda expr: Where(indicator, expr, 1) if holds else Where(indicator, 1, expr)

    guards: list[Callable[[Expr], Expr]] = [lambda expr: expr] * len(parts)
    if node.op == "call" and node.value == "where":
        guards[1:] = only_if(parts[0].expr, True), only_if(parts[0].expr, False)
    elif node.op == "call" and node.value in ("and", "or"):
        for i, part in enumerate(parts):
            others = [p.expr for j, p in enumerate(parts) if j < i or not (p.edges or p.divisors)]
            if others and (part.edges or part.divisors):
                guards[i] = only_if(INDICATORS[node.value](*others), node.value == "and")
    return guards


def guarded_power(base: Expr, exponent: Expr) -> Expr:
    """SymPy raises a product's constant factor at once, so that goes through the guards on constants."""
    if not exponent.is_Rational:
        return base**exponent
    limits.require("degree", int(abs(exponent)), "the degree of a power")
    factor, rest = base.as_independent(*base.free_symbols, as_Add=False) if base.free_symbols else (base, 1)
    flip = -1 if sign(factor) == -1 and rest != 1 else 1
    return constants.power(flip * factor, exponent) * (flip * rest) ** exponent
