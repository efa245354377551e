"""An inequality solved for one continuous input, which turns it into thresholds on that input.

The operations around the input are undone one by one. Each is strictly monotone, or is so on either side of zero.
The input has a density, so it meets a threshold with probability 0, and < and <= need not be told apart.
"""

from collections.abc import Callable, Mapping
from typing import Any

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.errors import InputError, LimitError
from uqverify.exact.expression import guarded_power
from uqverify.exact.probability.events import (
    ALWAYS,
    NEVER,
    Event,
    Inequality,
    all_of,
    any_of,
    inequality,
    mapped,
)
from uqverify.exact.probability.ranges import is_never_zero, sign_of
from uqverify.exact.reductions.terms import polynomial_degree, terms_of
from uqverify.model.laws.base import Law

_LONGEST_QUOTIENT = 40


class Threshold(Inequality):
    """side * (x - value) <= 0, where the side is 1 or -1, and the value does not depend on the input x."""

    @property
    def margin(self) -> Expr:
        return self.args[2] * (self.input - self.value)

    @property
    def input(self) -> Expr:
        return self.args[0]

    @property
    def value(self) -> Expr:
        return self.args[1]

    @property
    def is_upper_bound(self) -> bool:
        return bool(self.args[2] == 1)


class _UnsolvableError(Exception):
    """The input occurs in several places, or inside a function that has no inverse."""


def solved_for(event: Event, inputs: set[Expr], laws: Mapping[Expr, Law]) -> Event | None:
    """The same event, but for a set of probability 0, in which the `inputs` occur only in a `Threshold`.

    No inequality may hold two of them. The result is None if one cannot be solved.
    """

    def solved(part: Inequality) -> Event:
        used = part.free_symbols & inputs
        if not used:
            return part
        (x,) = used
        return _Inverter(x, laws).bounded(part.margin, sympy.S.Zero, 1)

    try:
        return mapped(event, solved)
    except (_UnsolvableError, InputError, LimitError):
        return None


class _Inverter:
    """Each method gives the event u <= t if `side` is 1, and u >= t if it is -1. Only u depends on the input."""

    def __init__(self, x: Expr, laws: Mapping[Expr, Law]) -> None:
        self.x, self.laws = x, laws

    def bounded(self, u: Expr, t: Expr, side: int) -> Event:
        if u == self.x:
            return Threshold(u, t, sympy.Integer(side))
        if u.is_Add or u.is_Mul:
            return self._sum(u, t, side)
        if u.is_Pow and not u.exp.free_symbols:
            return self._power(u.base, u.exp, t, side)
        if u.is_Pow and not u.base.has(self.x) and sign_of(u.base, self.laws) == 1:
            return self._of_positive(
                t, side, lambda: self.bounded(u.exp * sympy.log(u.base), sympy.log(t), side)
            )
        if isinstance(u, sympy.exp):
            return self._of_positive(t, side, lambda: self.bounded(u.args[0], sympy.log(t), side))
        if isinstance(u, sympy.log):
            return self.bounded(u.args[0], sympy.exp(t), side)
        if isinstance(u, sympy.Abs):
            self._require_no_atom_at_zero(u.args[0], t)
            return self._of_positive(t, side, lambda: self._size(u.args[0], t, side))
        raise _UnsolvableError

    def _sum(self, u: Expr, t: Expr, side: int) -> Event:
        x, multipliers = self.x, dict[Expr, Any]()
        for term, coefficient in terms_of(u).items():
            others, own = term.as_independent(x, as_Add=False)
            multipliers[own] = multipliers.get(own, 0) + coefficient * others
        rest = multipliers.pop(sympy.S.One, sympy.S.Zero)
        if len(multipliers) == 1 and not (own := next(iter(multipliers))).is_Mul:
            return self._multiple(multipliers[own], own, t - rest, side)
        degree = polynomial_degree(u, {x})
        if degree not in (1, 2):
            return self._quotient(u, t, side)
        at_zero = {x: sympy.S.Zero}
        b, c = u.diff(x).xreplace(at_zero), u.xreplace(at_zero)
        if degree == 1:
            return self._multiple(b, x, t - c, side)
        a = u.diff(x, 2) / 2
        if a == 0 or a.has(x):
            raise _UnsolvableError
        return self._multiple(a, (x + b / (2 * a)) ** 2, t - c + b**2 / (4 * a), side)

    def _quotient(self, u: Expr, t: Expr, side: int) -> Event:
        """For a ratio whose denominator keeps its sign, such as x/(x + y)."""
        if not u.is_rational_function(self.x) or sympy.count_ops(u) > _LONGEST_QUOTIENT:
            raise _UnsolvableError
        numerator, denominator = u.as_numer_denom()
        margin, direction = numerator - t * denominator, sign_of(denominator, self.laws)
        if not direction or polynomial_degree(margin, {self.x}) not in (1, 2):
            raise _UnsolvableError
        return self.bounded(margin, sympy.S.Zero, side * direction)

    def _multiple(self, a: Expr, u: Expr, t: Expr, side: int) -> Event:
        """For a u, whose factor a does not depend on the input."""
        if direction := sign_of(a, self.laws):
            return self.bounded(u, t / a, side * direction)
        if not is_never_zero(a, self.laws):
            raise _UnsolvableError
        return self._by_sign(a, lambda: self.bounded(u, t / a, side), lambda: self.bounded(u, t / a, -side))

    def _power(self, u: Expr, p: Expr, t: Expr, side: int) -> Event:
        """For u^p. A power that is not whole is defined only where u is not negative."""
        direction = sign_of(p, self.laws)
        if direction is None:
            raise _UnsolvableError
        self._require_no_atom_at_zero(u, t)
        if not p.is_Integer or sign_of(u, self.laws) == 1:
            return self._of_positive(
                t, side, lambda: self.bounded(u, guarded_power(t, 1 / p), side * direction)
            )
        if p.is_even:
            return self._of_positive(
                t, side, lambda: self._size(u, guarded_power(t, 1 / p), side * direction)
            )
        if direction > 0:
            return self._by_sign(
                t,
                lambda: self.bounded(u, guarded_power(t, 1 / p), side),
                lambda: self.bounded(u, -guarded_power(-t, 1 / p), side),
                lambda: self.bounded(u, sympy.S.Zero, side),
            )
        if side < 0:
            return self._power(-u, p, -t, 1)
        negative = self.bounded(u, sympy.S.Zero, 1)
        return self._by_sign(
            t,
            lambda: any_of(negative, self.bounded(u, guarded_power(t, 1 / p), -1)),
            lambda: all_of(negative, self.bounded(u, -guarded_power(-t, 1 / p), -1)),
            lambda: negative,
        )

    def _require_no_atom_at_zero(self, u: Expr, t: Expr) -> None:
        """|u| and the powers of u are positive with probability 1 only if u has no atom at 0, as max(x, 0) has.

        That matters where t may be 0. A u that can be solved for the input has no atom.
        """
        if not sign_of(t, self.laws):
            self.bounded(u, sympy.S.Zero, 1)

    def _size(self, u: Expr, t: Expr, side: int) -> Event:
        """For |u|, with t > 0."""
        join = all_of if side > 0 else any_of
        return join(self.bounded(u, t, side), self.bounded(u, -t, -side))

    def _of_positive(self, t: Expr, side: int, if_positive: Callable[[], Event]) -> Event:
        """For a u that is positive with probability 1, so that t <= 0 decides the event."""
        otherwise = NEVER if side > 0 else ALWAYS
        return self._by_sign(t, if_positive, lambda: otherwise, lambda: otherwise)

    def _by_sign(
        self,
        t: Expr,
        if_positive: Callable[[], Event],
        if_negative: Callable[[], Event],
        if_zero: Callable[[], Event] = lambda: NEVER,
    ) -> Event:
        """One of three events, by the sign of t. An event is built only if its sign is possible."""
        if direction := sign_of(t, self.laws):
            return if_positive() if direction > 0 else if_negative()
        is_zero = all_of(inequality(t), inequality(-t))
        if is_zero == ALWAYS:
            return if_zero()
        if not t.free_symbols:
            raise _UnsolvableError
        return any_of(
            all_of(inequality(-t, strict=True), if_positive()),
            all_of(inequality(t, strict=True), if_negative()),
            all_of(is_zero, if_zero()),
        )
