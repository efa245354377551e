"""What all derivations share: labelled numbers, the standard variable, and steps that may be refused."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from flint import arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.formal import Atoms, TooLongError
from uqverify.arithmetic.numbers import ONE, Lift, Number, lift_ball, to_sympy
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.errors import InputError
from uqverify.exact.evaluation import in_balls
from uqverify.model.laws.moments import next_monic
from uqverify.polynomials.recurrence import Recurrence
from uqverify.report.document import Block, Section
from uqverify.report.typeset.equations import say
from uqverify.report.typeset.notation import Math, parameter

_CONSTANT_TERMS, _SYMBOLIC_TERMS = 20, 200


class _SymbolError(Exception):
    """No ball holds a symbol."""


def _lift_constant(expr: Expr) -> Number:
    if expr.free_symbols:
        raise _SymbolError
    return lift_ball(expr)


def _numbers(compute: Callable[[Lift], Sequence[Number]]) -> Iterable[Number]:
    with suppress(TooLongError):
        return compute(Atoms(_CONSTANT_TERMS))
    with suppress(_SymbolError):
        return in_balls(lambda _: dict(enumerate(compute(_lift_constant))), DIGITS).values()
    with suppress(TooLongError):
        return compute(Atoms(_SYMBOLIC_TERMS))
    raise InputError("the formulas grow too long. Give the symbols values.")


def labelled(compute: Callable[[Lift], Sequence[Number]]) -> list[Value]:
    """Closed forms while they stay short, and certified digits after that."""
    values = [Value.of(x if isinstance(x, arb) else to_sympy(x)) for x in _numbers(compute)]
    for value in values:
        if value.kind == "undefined":
            raise InputError(f"{value.reason}.")
    return values


def step(title: str, lines: Iterable[Block]) -> Section:
    """The answer stands without its working, so a refusal here ends the step and says why."""
    written: list[Block] = []
    try:
        for line in lines:
            written.append(line)
    except InputError as error:
        written.append(say(f"The rest of this step is left out: {error}"))
    return Section(title, written)


def monic(recurrence: Recurrence, degree: int) -> list[Number]:
    """The coefficients of p_degree, from its constant term up."""
    older: list[Number] = []
    current = [ONE]
    for a, b in zip(recurrence.a[:degree], recurrence.b, strict=False):
        older, current = current, next_monic(current, older, a, b)
    return current


def standardised(x: Math, shift: Expr, scale: Expr) -> Math:
    """(x - shift)/scale, without the parts that do nothing."""
    moved = x
    if shift.could_extract_minus_sign():
        moved = x + parameter(-shift)
    elif shift != 0:
        moved = x - parameter(shift)
    return moved if scale == 1 else moved / parameter(scale)
