"""Exact constants: what a typed number means, and guarded arithmetic on constants."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
import sympy
from flint import arb, ctx

from uqverify import limits
from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.decimals import formula_text
from uqverify.arithmetic.masks import require_unmasked
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.special import Power, is_hard_root
from uqverify.errors import InputError
from uqverify.model.from_sympy import with_own_branches


def exact_decimal(number: Decimal) -> Expr:
    """A decimal as a rational, or as SymPy's infinity or NaN."""
    if number.is_nan():
        return sympy.nan
    if number.is_infinite():
        return sympy.oo if number > 0 else -sympy.oo
    size = max(abs(number.adjusted()), len(number.as_tuple().digits))
    limits.require("constant_digits", size, "the number of digits in a constant")
    return sympy.Rational(*number.as_integer_ratio())


def exact_number(value: Any) -> Expr:
    """A Python, NumPy, mpmath or SymPy number as the decimal that it prints as.

    >>> exact_number(0.2)
    1/5
    """
    if isinstance(value, sympy.Rational):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        require_unmasked(value, "the entry")
        return exact_number(value[()])
    if isinstance(value, sympy.Expr):
        decimals = {x: exact_decimal(Decimal(str(x))) for x in value.atoms(sympy.Float)}
        return with_own_branches(value.xreplace(decimals))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float | Decimal | np.floating) or hasattr(value, "_mpf_"):
        return exact_decimal(Decimal(str(value)))
    raise InputError(f"expected a number, not {value!r}.")


def power(base: Expr, exponent: Expr) -> Expr:
    """base**exponent, refused before any work if it would be enormous or is not real."""
    if sign(base) == 0 and sign(exponent) == -1:
        raise InputError("division by zero.")
    if sign(base) == -1 and exponent.is_number and not exponent.is_Integer:
        raise InputError(f"({formula_text(base)})^({formula_text(exponent)}) is not a real number.")
    if exponent.is_Rational and base not in (0, 1, -1):
        height = max([2, *(max(abs(r.p), r.q) for r in base.atoms(sympy.Rational))])
        digits = abs(exponent.p) * math.ceil(1000 * math.log10(height)) // (1000 * exponent.q)
        limits.require("constant_digits", digits, "the number of digits in a power")
        if (exponent.q > 1000 and sign(base) == 1) or is_hard_root(base, exponent.q):
            return Power(base, exponent)
    if base.is_Rational and exponent is sympy.S.NegativeOne:
        # Every division comes here, and SymPy's power would first deduce all it can about the number.
        return sympy.Rational(base.q, base.p)
    return base**exponent


def exp(argument: Expr, power: Callable[[Expr, Expr], Expr] = power) -> Expr:
    """SymPy turns exp(c*log(b)) into b**c at once, so such terms go through `power`'s guards."""
    product, rest = sympy.S.One, sympy.S.Zero
    for term in sympy.Add.make_args(argument):
        multiple, factor = term.as_coeff_Mul()
        if isinstance(factor, sympy.log):
            product *= power(factor.args[0], multiple)
        else:
            rest += term
    return product * sympy.exp(rest)


def require_real(expr: Expr, spelled: str | Callable[[], str]) -> Expr:
    """`expr`, if it is a finite real number of a size that can be printed, or holds symbols."""
    if expr.is_Rational:
        digits = int(max(abs(expr.p), expr.q).bit_length() * math.log10(2))
    elif expr.free_symbols and not expr.has(sympy.I, sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        digits = 0
    else:
        digits = _decimal_exponent(expr, spelled)
    limits.require("constant_digits", digits, "the number of digits in a constant")
    return expr


def _decimal_exponent(expr: Expr, spelled: str | Callable[[], str]) -> int:
    for bits in (128, 2048, 65536):
        with ctx.workprec(bits):
            ball = enclose(expr)
            if ball.is_finite():
                mantissa, exponent = (arb(1) if ball.contains(0) else ball.mid()).man_exp()
                return abs(int(exponent) + mantissa.bit_length()) * 3 // 10
    raise InputError(f"{spelled() if callable(spelled) else spelled} is not a finite real number.")
