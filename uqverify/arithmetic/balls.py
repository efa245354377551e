"""Rigorous enclosures of SymPy constants, in Arb's ball arithmetic."""

import copyreg
import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import sympy
from flint import arb, ctx, fmpq

from uqverify import limits
from uqverify.arithmetic.threads import exclusive

Expr: TypeAlias = Any
"""A SymPy expression."""

# No precision proves that a ball is zero, so one this close to zero is reported with its radius.
NEGLIGIBLE_BITS = 2_000

_CONSTANTS: dict[Expr, Callable[[], arb]] = {
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
}
_FUNCTIONS: dict[Any, Callable[..., arb]] = {
    sympy.Abs: abs,
    sympy.sign: lambda x: x.sgn() if x.is_finite() else arb.nan(),
} | {
    getattr(sympy, name): getattr(arb, name)
    for name in (
        *("exp", "log", "gamma", "zeta", "erf", "erfc"),
        *("sin", "cos", "tan", "cot", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh"),
    )
}


def erfc(x: arb) -> arb:
    """Far out, Arb overstates what the radius does by hundreds of bits. The function falls, so the ends bound it."""
    if x > 1000 and not x.is_exact():
        return x.lower().erfc().union(x.upper().erfc())
    return x.erfc()


_FUNCTIONS[sympy.erfc] = erfc


def _pickled(ball: arb) -> tuple[Callable[..., arb], tuple[Any, ...]]:
    if not ball.is_finite():
        return arb, ("nan",)
    return _unpickled, tuple(tuple(map(int, part.man_exp())) for part in (ball.mid(), ball.rad()))


def _unpickled(midpoint: tuple[int, int], radius: tuple[int, int]) -> arb:
    """The same midpoint at any working precision. Arb may round the radius up by one part in 2^29."""
    return arb(midpoint, radius)


# python-flint cannot pickle or copy a ball, and results such as a `Rule` hold them.
copyreg.pickle(arb, _pickled)


def bits_for(digits: int) -> int:
    """Bits that hold `digits` decimal digits, with enough to spare for rounding to them."""
    return math.ceil(digits * math.log2(10)) + 64


def precisions(start: int) -> Iterator[int]:
    """Doubling precisions; a loop that outlasts them is refused."""
    while True:
        limits.require("precision", start, "the working precision needed, in bits")
        yield start
        start *= 2


def enclose(expr: Expr) -> arb:
    """A ball around a real constant, at the working precision; not finite for anything else."""
    return _enclose(expr, ctx.prec)


@lru_cache(maxsize=4096)
def _enclose(expr: Expr, bits: int) -> arb:
    if expr.is_Rational:
        return arb(fmpq(expr.p, expr.q))
    if expr in _CONSTANTS:
        return _CONSTANTS[expr]()
    if hasattr(expr, "enclosure"):
        ball: arb = expr.enclosure()
        return ball
    return apply_to_balls(expr, [_enclose(arg, bits) for arg in expr.args])


def apply_to_balls(expr: Expr, args: list[arb]) -> arb:
    """The top operation of `expr`, on balls for its arguments."""
    if expr.is_Add:
        return sum(args, arb(0))
    if expr.is_Mul:
        return math.prod(args, start=arb(1))
    if expr.is_Pow:
        return power(args[0], int(expr.exp)) if expr.exp.is_Integer else args[0] ** args[1]
    function = _FUNCTIONS.get(expr.func) or getattr(expr, "ball", None)
    return function(*args) if function else arb.nan()


def power(base: arb, exponent: int) -> arb:
    """An integer power that stays finite when the ball holds zero."""
    if exponent > 0 and base.contains(0):
        return arb(0, base.abs_upper() ** exponent) if not base.is_zero() else base
    return base**exponent


def ball_sign(ball: arb) -> int | None:
    """The sign that the ball proves, if it proves one."""
    if ball > 0:
        return 1
    if ball < 0:
        return -1
    return 0 if ball.is_zero() else None


def is_tight(ball: arb, bits: int) -> bool:
    return ball.is_zero() or (ball.is_finite() and ball.rel_accuracy_bits() >= bits)


def is_settled(ball: arb, bits: int) -> bool:
    """For a sum that may cancel to zero: tight, or proved below the square of the precision."""
    return is_tight(ball, bits) or (ball.contains(0) and abs(ball) < arb(2) ** (-2 * bits))


@exclusive()
def settle(compute: Callable[[], Sequence[arb]], bits: int) -> list[arb]:
    """Repeat `compute` at rising precision until each ball has `bits` right or is negligible."""
    negligible = arb(2) ** -(NEGLIGIBLE_BITS + bits)
    steps = precisions(2 * bits)
    while True:
        with ctx.workprec(next(steps)):
            balls = list(compute())
            if all(is_tight(ball, bits) or (ball.contains(0) and abs(ball) < negligible) for ball in balls):
                return balls
