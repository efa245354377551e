"""A proved probability is a closed form or a ball. Arithmetic keeps a closed form while it stays short."""

import math
from typing import Any, TypeAlias

import sympy
from flint import arb

from uqverify.arithmetic.balls import enclose

Probability: TypeAlias = Any
"""A SymPy constant or an `arb`."""

_LONGEST_CLOSED_FORM = 60


def as_ball(probability: Probability) -> arb:
    return probability if isinstance(probability, arb) else enclose(probability)


def is_short(closed_forms: list[Probability]) -> bool:
    return sum(sympy.count_ops(p) for p in closed_forms if not p.is_Rational) <= _LONGEST_CLOSED_FORM


def alike(probabilities: list[Probability]) -> list[Probability]:
    """All as closed forms if they are such and are short together, and else all as balls."""
    if not any(isinstance(p, arb) for p in probabilities) and is_short(probabilities):
        return probabilities
    return [as_ball(p) for p in probabilities]


def total(probabilities: list[Probability]) -> Probability:
    if not probabilities:
        return sympy.S.Zero
    first, *others = alike(probabilities)
    return sum(others, first)


def product(probabilities: list[Probability]) -> Probability:
    first, *others = alike(probabilities)
    return math.prod(others, start=first)


def proved_digits(probability: Probability | None) -> float:
    if probability is None:
        return -math.inf
    if not isinstance(probability, arb) or probability.is_zero():
        return math.inf
    if not probability.is_finite():
        return -math.inf
    return (probability.rel_accuracy_bits() - 1) * math.log10(2)
