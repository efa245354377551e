"""Kinks and jumps as SymPy functions, and the margins whose signs choose their branches.

SymPy's own Min, Max and Piecewise reason about their arguments whenever they are built, which is slow and
fails on what it cannot see to be real. These only simplify when a constant decides the branch.

A condition is an indicator, which is 1 where it holds and 0 where not: `IsNegative`, `IsNotPositive`, or the
`Minimum` (and) or `Maximum` (or) of indicators. One false part makes `and` false, and one true part makes `or`
true, even if another part is undefined.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, reduce
from typing import Any

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.special import Enclosed

SignOf = Callable[[Expr], int | None]


def _constant_sign(margin: Expr) -> int | None:
    return None if margin.free_symbols else sign(margin)


class _Real(sympy.Function):  # type: ignore[misc]
    """A function that is real wherever it is defined. Its `ball` method takes balls for its arguments."""

    is_real = True
    _eval_evalf = Enclosed._eval_evalf

    def _sympystr(self, printer: Any) -> str:
        """As a formula spells it, or in SymPy's own functions if the text is for SymPy to read back."""
        return _text(self, printer.doprint, getattr(printer, "guard_names", False))


class _Indicator(_Real):
    is_nonnegative = True
    holds_at: tuple[int, ...]
    """The signs of the margin at which the condition holds."""

    @classmethod
    def eval(cls, margin: Expr) -> Expr:
        side = _constant_sign(margin)
        return None if side is None else sympy.Integer(side in cls.holds_at)

    @classmethod
    def ball(cls, margin: arb) -> arb:
        if not margin.is_finite():
            return arb.nan()
        if 0 in cls.holds_at:
            holds, fails = margin <= 0, margin > 0
        else:
            holds, fails = margin < 0, margin >= 0
        return arb(int(holds)) if holds or fails else arb(0.5, 0.5)

    def comparison(self) -> tuple[Expr, str, Expr]:
        """The two sides and the relation, as one would write them: x > 1 for the margin 1 - x."""
        constant, rest = self.args[0].as_coeff_Add()
        equal = "=" if 0 in self.holds_at else ""
        if rest.could_extract_minus_sign():
            return -rest, f">{equal}", constant
        return rest, f"<{equal}", -constant

    def _eval_derivative(self, x: Expr) -> Expr:
        return Jump(self.args[0]) if self.has(x) else sympy.S.Zero


class IsNegative(_Indicator):
    """1 if the margin is below 0, else 0."""

    holds_at = (-1,)


class IsNotPositive(_Indicator):
    """1 if the margin is at most 0, else 0."""

    holds_at = (-1, 0)


class Jump(_Real):
    """The derivative of an indicator: 0 where the margin is not 0, and undefined where it is.

    It keeps a bound on a derivative from being used across a jump.
    """

    @classmethod
    def eval(cls, margin: Expr) -> Expr:
        return sympy.S.Zero if _constant_sign(margin) else None

    @staticmethod
    def ball(margin: arb) -> arb:
        return arb(0) if margin > 0 or margin < 0 else arb.nan()

    def _eval_derivative(self, x: Expr) -> Expr:
        return self if self.has(x) else sympy.S.Zero


class _Extremum(_Real):
    side: int
    """The sign of a - b where a is chosen over b."""

    @classmethod
    def eval(cls, *args: Expr) -> Expr:
        flat = [part for arg in args for part in (arg.args if arg.func is cls else [arg])]
        distinct = list(sympy.ordered(set(flat)))
        constants = [arg for arg in distinct if not arg.free_symbols]
        beaten = cls.beaten(constants, lambda i, j: sign(constants[i] - constants[j]))
        kept = [arg for arg in distinct if arg not in beaten]
        if all(map(is_indicator, kept)):
            deciding = sympy.Integer(cls.side > 0)
            if deciding in kept:
                return deciding
            kept = [arg for arg in kept if not arg.is_Integer] or kept
        if len(kept) == 1:
            return kept[0]
        return None if tuple(kept) == args else cls(*kept, evaluate=False)

    @classmethod
    def beaten(cls, args: list[Expr], compare: Callable[[int, int], int | None]) -> list[Expr]:
        """The arguments that another is known to replace. `compare(i, j)` is the sign of args[i] - args[j]."""
        lost: set[int] = set()
        for i, j in itertools.combinations(range(len(args)), 2):
            if i not in lost and j not in lost and (order := compare(i, j)) is not None:
                lost.add(i if order == -cls.side else j)
        return [args[i] for i in lost]

    @classmethod
    def ball(cls, *args: arb) -> arb:
        if not all(arg.is_finite() for arg in args):
            return arb.nan()
        return reduce(cls._of_two, args)

    @classmethod
    def _of_two(cls, a: arb, b: arb) -> arb:
        if a <= b:
            return b if cls.side > 0 else a
        if b <= a:
            return a if cls.side > 0 else b
        return a.max(b) if cls.side > 0 else a.min(b)

    def _eval_derivative(self, x: Expr) -> Expr:
        if is_indicator(self):
            return sympy.Add(*(arg.diff(x) for arg in self.args))
        first, rest = self.args[0], self.func(*self.args[1:])
        return Where(IsNegative(self.side * (rest - first)), first.diff(x), rest.diff(x))


class Minimum(_Extremum):
    """The least of the arguments."""

    side = -1

    def _eval_is_positive(self) -> bool | None:
        return all(arg.is_positive for arg in self.args) or None

    def _eval_is_nonnegative(self) -> bool | None:
        return all(arg.is_nonnegative for arg in self.args) or None


class Maximum(_Extremum):
    """The greatest of the arguments."""

    side = 1

    def _eval_is_positive(self) -> bool | None:
        return any(arg.is_positive for arg in self.args) or None

    def _eval_is_nonnegative(self) -> bool | None:
        return any(arg.is_nonnegative for arg in self.args) or None


class Where(_Real):
    """Where(indicator, a, b) is a where the indicator is 1, and b where it is 0. The other may be undefined."""

    @classmethod
    def eval(cls, indicator: Expr, chosen: Expr, otherwise: Expr) -> Expr:
        if indicator == 1:
            return chosen
        return otherwise if indicator == 0 else None

    @staticmethod
    def ball(indicator: arb, chosen: arb, otherwise: arb) -> arb:
        if indicator > 0:
            return chosen
        if indicator < 1:
            return otherwise
        defined = indicator.is_finite() and chosen.is_finite() and otherwise.is_finite()
        return chosen.union(otherwise) if defined else arb.nan()

    def _eval_derivative(self, x: Expr) -> Expr:
        indicator, chosen, otherwise = self.args
        slopes = chosen.diff(x), otherwise.diff(x)
        slope = slopes[0] if slopes[0] == slopes[1] else Where(indicator, *slopes)
        return slope + indicator.diff(x)

    def _eval_is_positive(self) -> bool | None:
        return all(arg.is_positive for arg in self.args[1:]) or None

    def _eval_is_nonnegative(self) -> bool | None:
        return all(arg.is_nonnegative for arg in self.args[1:]) or None


class NormalCDF(_Real):
    """The standard normal CDF, erfc(-x/sqrt(2))/2."""

    @classmethod
    def eval(cls, x: Expr) -> Expr:
        return sympy.S.Half if x == 0 else None

    @staticmethod
    def ball(x: Any) -> Any:
        """For a real or a complex ball."""
        return (-x / arb(2).sqrt()).erfc() / 2

    def fdiff(self, argindex: int = 1) -> Expr:
        return sympy.exp(-(self.args[0] ** 2) / 2) / sympy.sqrt(2 * sympy.pi)

    def _eval_is_positive(self) -> bool:
        return True


KINKS = (sympy.Abs, sympy.sign, IsNegative, IsNotPositive, Minimum, Maximum, Where)
"""`expr.has(*KINKS)` says whether an expression has branches."""


def is_indicator(expr: Expr) -> bool:
    """Whether this is a condition, or the constant 0 or 1 that one has become."""
    if isinstance(expr, _Extremum):
        return all(map(is_indicator, expr.args))
    return isinstance(expr, _Indicator) or expr in (sympy.S.Zero, sympy.S.One)


def _text(expr: Expr, show: Callable[[Expr], str], for_sympy: bool) -> str:
    def condition(part: Expr) -> str:
        if isinstance(part, _Indicator):
            left, relation, right = part.comparison()
            return f"{show(left)} {relation} {show(right)}"
        word = "and" if isinstance(part, Minimum) else "or"
        if for_sympy:
            return f"{word.title()}({', '.join(map(condition, part.args))})"
        return f" {word} ".join(f"({condition(arg)})" for arg in part.args)

    if isinstance(expr, Where) or is_indicator(expr):
        indicator, a, b = expr.args if isinstance(expr, Where) else (expr, sympy.S.One, sympy.S.Zero)
        if for_sympy:
            return f"Piecewise(({show(a)}, {condition(indicator)}), ({show(b)}, True))"
        return f"where({condition(indicator)}, {show(a)}, {show(b)})"
    if for_sympy and isinstance(expr, NormalCDF):
        return f"(erfc({show(-expr.args[0] / sympy.sqrt(2))})/2)"
    name = {Minimum: "min", Maximum: "max", NormalCDF: "normal_cdf", Jump: "DiracDelta"}[expr.func]
    return f"{name.title() if for_sympy and isinstance(expr, _Extremum) else name}({', '.join(map(show, expr.args))})"


def switches(expr: Expr) -> list[Expr]:
    """The margins whose zeros hold every kink and jump, innermost first and each once.

    A minimum or maximum has the difference of each pair of its arguments.
    """
    margins: dict[Expr, None] = {}

    @cache
    def visit(part: Expr) -> None:
        if not part.free_symbols:
            return
        for arg in part.args:
            visit(arg)
        if isinstance(part, sympy.Abs | sympy.sign | _Indicator):
            margins[part.args[0]] = None
        elif isinstance(part, _Extremum) and not is_indicator(part):
            margins.update((a - b, None) for a, b in itertools.combinations(part.args, 2))

    visit(expr)
    return [margin for margin in margins if margin.free_symbols]


def resolve(expr: Expr, sign_of: SignOf) -> Expr:
    """The expression with each kink replaced by its branch, wherever the margin's sign is known.

    `sign_of` gives -1, 0, 1 or None. It is asked about a margin whose own kinks are already resolved and, if it
    does not know that, about the margin as `switches` lists it. A branch that is not chosen is not looked at.
    """

    @cache
    def side_of(margin: Expr, original: Expr) -> int | None:
        side = sign_of(margin) if margin.free_symbols else sign(margin)
        if side is None and original != margin and original.free_symbols:
            return sign_of(original)
        return side

    @cache
    def walk(part: Expr) -> Expr:
        if part.is_Atom or not part.free_symbols:
            return part
        if isinstance(part, Where) and (indicator := walk(part.args[0])).is_Integer:
            return walk(part.args[1] if indicator == 1 else part.args[2])
        args = [walk(arg) for arg in part.args]
        if isinstance(part, _Extremum) and not is_indicator(part):
            distinct = dict(zip(args, part.args, strict=True))
            new, old = list(distinct), list(distinct.values())
            beaten = part.beaten(new, lambda i, j: side_of(new[i] - new[j], old[i] - old[j]))
            args = [arg for arg in new if arg not in beaten]
        elif isinstance(part, sympy.Abs | sympy.sign | _Indicator | Jump):
            side = side_of(args[0], part.args[0])
            if side is not None:
                return side * args[0] if isinstance(part, sympy.Abs) else part.func(sympy.Integer(side))
        return rebuilt(part, args)

    return walk(expr)


def rebuilt(part: Expr, args: list[Expr]) -> Expr:
    """`part` with other arguments."""
    if tuple(args) == part.args:
        return part
    return absolute(args[0]) if isinstance(part, sympy.Abs) else part.func(*args)


def absolute(base: Expr) -> Expr:
    """SymPy takes apart what it cannot see to be real, such as exp(asin(x)), into functions that we lack."""
    size = sympy.Abs(base)
    taken_apart = size.has(sympy.re, sympy.im, sympy.arg, sympy.atan2, sympy.conjugate)
    return sympy.Abs(base, evaluate=False) if taken_apart else size


def implied_margins(indicator: Expr, holds: bool) -> Iterator[Expr]:
    """Expressions that are at most 0 wherever the condition holds, or wherever it fails."""
    if isinstance(indicator, _Indicator):
        yield from _at_most(indicator.args[0] if holds else -indicator.args[0])
    elif isinstance(indicator, Minimum if holds else Maximum):
        for part in indicator.args:
            yield from implied_margins(part, holds)


def _at_most(margin: Expr) -> Iterator[Expr]:
    """`margin`, and what it is with a maximum, or minus a minimum, replaced by each argument. None is greater."""
    yield margin
    for term in sympy.Add.make_args(margin):
        multiple, factor = term.as_coeff_Mul()
        if isinstance(factor, _Extremum) and multiple * factor.side > 0:
            for arg in factor.args:
                yield from _at_most(margin - term + multiple * arg)
            return


def implied_bounds(expr: Expr, margins: tuple[Expr, ...]) -> Iterator[tuple[int, Expr]]:
    """Constant bounds on `expr` where no margin is positive: (1, c) for at most c, and (-1, c) for at least c.

    If expr = c + k m for constants c and k, then m <= 0 bounds it by c, on the side that the sign of k gives.
    """
    for margin in margins:
        if not expr.free_symbols or margin.free_symbols != expr.free_symbols:
            continue
        margin_terms = sympy.Add.make_args(margin)
        first = next(term for term in margin_terms if term.free_symbols)
        for term in sympy.Add.make_args(expr):
            ratio = term / first
            if ratio.free_symbols or not (side := sign(ratio)):
                continue
            bound = expr - sympy.Add(*(ratio * part for part in margin_terms))
            if not bound.free_symbols:
                yield side, bound
                break


@lru_cache(maxsize=64)
def with_guards(expr: Expr) -> Expr:
    """The same function, with the bounds that a `Where` sets written into its branches.

    Where(x > 0, sqrt(x), 0) becomes Where(x > 0, sqrt(max(x, 0)), 0), whose branches are defined on a box that
    holds the jump. Only the arguments of roots, divisions, logarithms and inverse sines are rewritten.
    """

    @cache
    def walk(part: Expr, margins: tuple[Expr, ...]) -> Expr:
        if part.is_Atom or not part.free_symbols:
            return part
        if isinstance(part, Where):
            indicator, chosen, otherwise = part.args
            chosen = walk(chosen, (*margins, *implied_margins(indicator, True)))
            otherwise = walk(otherwise, (*margins, *implied_margins(indicator, False)))
            return Where(walk(indicator, margins), chosen, otherwise)
        args = [walk(arg, margins) for arg in part.args]
        is_partial_power = part.is_Pow and not (part.exp.is_Integer and part.exp > 0)
        if margins and (is_partial_power or isinstance(part, sympy.log | sympy.asin | sympy.acos)):
            for side, bound in implied_bounds(part.args[0], margins):
                args[0] = Minimum(args[0], bound) if side > 0 else Maximum(args[0], bound)
        return rebuilt(part, args)

    return walk(expr, ()) if expr.has(Where) else expr
