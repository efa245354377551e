"""The members of each family that have a rule's first moments, with parameters as simple as its digits allow."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import gmpy2
import numpy as np
import sympy
from gmpy2 import sqrt

from uqverify.arithmetic.balls import Expr
from uqverify.checks.core.tolerances import NODE_ULPS, rounding_bound
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.model.laws.diagnosis import MomentFit, to_mpfr
from uqverify.model.laws.registry import families

Recipe = tuple[type[Law], MomentFit]
"""A family, and a way to find a member of it from moments."""

_FAULTS = (ArithmeticError, ValueError, RuntimeError)
_MOST_NODES = 30
_MOST_NUMERATOR, _MOST_DENOMINATOR = 1_000, 99


def all_recipes() -> list[Recipe]:
    return [(family, fit) for family in families() for fit in family.fits]


def recipes_for(law: Law) -> list[Recipe]:
    """For the other members of its family, those that keep some of its parameters first."""
    return [(type(law), fit) for fit in (*law.related_fits(), *law.fits)]


@dataclass(frozen=True)
class Fit:
    """`cost` counts 1 for a round parameter and 2 for any other. `moments` of them were used up in fitting."""

    law: Law
    cost: int
    moments: int
    others: Callable[[], list[Law]]

    @cached_property
    def nearby(self) -> list[Law]:
        """Laws that the rule's digits cannot tell from this one."""
        with suppress(*_FAULTS):
            return self.others()
        return []


def fits(data: RuleData, recipes: list[Recipe]) -> Iterator[Fit]:
    """Each recipe's law for a rule in one dimension, whatever its mass.

    Each moment is moved by its own doubt in turn. What that does to a parameter is the doubt in the parameter.
    """
    statistics, errors = _statistics(data.normalised())
    for family, (count, recipe) in recipes:
        with suppress(*_FAULTS), np.errstate(all="ignore"):
            given = statistics[:count]
            parameters = dict(recipe(*given))
            moved = [recipe(*given[:i], given[i] + errors[i], *given[i + 1 :]) for i in range(count)]
            doubts, cost = {}, 0
            for name, value in parameters.items():
                # A parameter that the recipe fixes is a SymPy number already.
                if not isinstance(value, sympy.Expr):
                    doubts[name] = sum(abs(other[name] - value) for other in moved)
                    parameters[name], its_cost = simplest_number(value, doubts[name])
                    cost += its_cost
            law = family(**parameters)
            yield Fit(law, cost, count, partial(_varied, law, doubts))


def _varied(law: Law, doubts: dict[str, Any]) -> list[Law]:
    """For each parameter, the law with it moved by twice its doubt, to a side where there is such a law."""
    others = []
    for name, doubt in doubts.items():
        step = 2 * sympy.Rational(f"{Decimal(str(doubt)):.1e}")
        for side in (1, -1):
            with suppress(InputError):
                others.append(type(law)(**law.parameters | {name: law.parameters[name] + side * step}))
                break
    return others


def _statistics(data: RuleData) -> tuple[list[Any], list[Any]]:
    """Mean, std, skewness and kurtosis, and how far the entries' uncertainty can move them, to first order."""
    (axis,), w = data.axes, data.weights.rows
    mean = (w * axis.rows).sum()
    std = sqrt(abs((w * (axis.rows - mean) ** 2).sum())) or gmpy2.mpfr("nan")
    z = (axis.rows - mean) / std
    skewness, kurtosis = (w * z**3).sum(), (w * z**4).sum()

    dz = (axis.row_errors + abs(axis.rows) * NODE_ULPS * data.eps) / std
    dw = data.weights.row_errors + abs(w) * rounding_bound([min(len(data), _MOST_NODES)], data.eps)
    # The most that the sum of w z^n can change.
    e1, e2, e3, e4 = (
        (dw * abs(z) ** n + (abs(w) + dw) * ((abs(z) + dz) ** n - abs(z) ** n)).sum() for n in range(1, 5)
    )
    errors = [
        e1 * std,
        e2 * std / 2,
        e3 + 3 * e1 + 3 * abs(skewness) * e2 / 2,
        e4 + 4 * abs(skewness) * e1 + 2 * kurtosis * e2,
    ]
    return [mean, std, skewness, kurtosis], errors


def simplest_number(value: Any, doubt: Any) -> tuple[Expr, int]:
    """The number within `doubt` of `value` that someone would most likely have typed, and its cost in a `Fit`.

    A decimal is round if it has two digits fewer than are known. A fraction, its root or its multiple of pi is
    believed only if it is shorter than the digits known.
    """
    if not (gmpy2.is_finite(value) and gmpy2.is_finite(doubt)):
        raise ArithmeticError
    if abs(value) <= doubt:
        return sympy.S.Zero, 0
    known = float(gmpy2.log10(abs(value) / doubt)) if doubt else gmpy2.get_context().precision * math.log10(2)
    exact = Decimal(str(value))
    prints = (f"{exact:.{decimals}e}" for decimals in range(math.ceil(known) + 2))
    shortest = Decimal(next((text for text in prints if abs(gmpy2.mpfr(text) - value) <= doubt), exact))
    if len(shortest.as_tuple().digits) <= max(1, known - 2):
        return sympy.Rational(str(shortest)), 1
    if known > 3 and 1 / _MOST_NUMERATOR < abs(value) < _MOST_NUMERATOR:
        most_denominator = min(_MOST_DENOMINATOR, int(10 ** (known / 2 - 1)) + 1)
        for power, unit, cost in ((1, sympy.S.One, 1), (2, sympy.S.One, 2), (1, sympy.pi, 1)):
            size = float((abs(value) / to_mpfr(unit)) ** power)
            ratio = sympy.Rational(Fraction(size).limit_denominator(most_denominator))
            guess = gmpy2.sign(value) * unit * ratio ** sympy.Rational(1, power)
            if ratio.p < _MOST_NUMERATOR and abs(to_mpfr(guess) - value) <= doubt:
                return guess, cost
    return sympy.Rational(str(shortest)), 2
