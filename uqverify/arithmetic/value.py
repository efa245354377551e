"""A number together with what is known about it."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import sympy
from flint import arb, fmpq

from uqverify.arithmetic.balls import Expr, bits_for, enclose, settle
from uqverify.arithmetic.decimals import ball_text, bound_text, rational_text
from uqverify.arithmetic.special import Implicit
from uqverify.arithmetic.threads import exclusive

DIGITS = 17


@dataclass(frozen=True)
class Value:
    """A labelled number.

    `exact` has its closed form, and a `decimal` unless it holds symbols. `certified` has a `decimal`
    that is within one unit of its last digit, or "0" with an `error` that bounds its size.
    `estimated` has a `decimal` and an `error`. `undefined` has a `reason`.

    >>> Value.of(sympy.sqrt(2), digits=5)
    Value(kind='exact', decimal='1.4142', exact=sqrt(2), error=None, reason=None)
    """

    kind: Literal["exact", "certified", "estimated", "undefined"]
    decimal: str | None = None
    exact: Expr | None = None
    error: str | None = None
    reason: str | None = None

    @classmethod
    @exclusive()
    def of(cls, number: Expr | arb, digits: int = DIGITS) -> "Value":
        """Label a SymPy expression, or a ball that `settle` returned."""
        if isinstance(number, arb):
            if number.contains(0):
                return cls("certified", "0", error=None if number.is_zero() else bound_text(number))
            return cls("certified", ball_text(number, digits))
        if number.is_Rational:
            return cls("exact", rational_text(fmpq(number.p, number.q), digits), number)
        if number.free_symbols:
            if number.has(Implicit):
                return cls.undefined("it depends on both a symbol and a constant that has no closed form")
            return cls("exact", None, number)
        certified = cls.of(settle(lambda: [enclose(number)], bits_for(digits))[0], digits)
        return certified if number.has(Implicit) else cls("exact", certified.decimal, number, certified.error)

    @classmethod
    def estimate(cls, number: float, error: float, reason: str | None = None) -> "Value":
        """A float, cut to two digits past its error."""
        if not math.isfinite(number + error):
            return cls.undefined("float64 overflows in estimating it")
        error = max(error, math.ulp(number))
        digits = math.floor(math.log10(abs(number) or error)) - math.floor(math.log10(error)) + 3
        shown = f"{number:.{min(digits, DIGITS)}g}" if digits > 0 else "0"
        return cls("estimated", shown, error=bound_text(arb(error)), reason=reason)

    @classmethod
    def undefined(cls, reason: str) -> "Value":
        return cls("undefined", reason=reason)

    @property
    def number(self) -> Expr:
        """As SymPy has it: the closed form, else a Float, else nan."""
        if self.exact is not None:
            return self.exact
        return sympy.nan if self.decimal is None else sympy.Float(self.decimal)

    def __float__(self) -> float:
        return math.nan if self.decimal is None else float(self.decimal)


@lru_cache(maxsize=4096)
def to_float(constant: Expr) -> float:
    """The double nearest a SymPy constant."""
    return float(constant) if constant.is_infinite else float(Value.of(constant, digits=30))
