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
from uqverify.checks.core.tolerances import rounding_bound
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.model.laws.diagnosis import MomentFit, to_mpfr
from uqverify.model.laws.registry import families

Recipe = tuple[type[Law], MomentFit]
"""A family, and a way to find a member of it from moments."""

_FAULTS = (ArithmeticError, ValueError, RuntimeError)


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
    """For a rule in one dimension, whatever its mass."""
    statistics, errors = _statistics(data.normalised())
    for family, (count, recipe) in recipes:
        with suppress(*_FAULTS), np.errstate(all="ignore"):
            given = statistics[:count]
            found = recipe(*given)
            moved = [recipe(*given[:i], given[i] + errors[i], *given[i + 1 :]) for i in range(count)]
            free = {
                k: sum(abs(other[k] - v) for other in moved)
                for k, v in found.items()
                if not isinstance(v, sympy.Expr)
            }
            simple = {key: _simplest(found[key], reach) for key, reach in free.items()}
            law = family(**found | {key: value for key, (value, _) in simple.items()})
            yield Fit(law, sum(cost for _, cost in simple.values()), count, partial(_varied, law, free))


def _varied(law: Law, reaches: dict[str, Any]) -> list[Law]:
    others = []
    for key, reach in reaches.items():
        step = 2 * sympy.Rational(f"{Decimal(str(reach)):.1e}")
        for side in (1, -1):
            with suppress(InputError):
                others.append(type(law)(**law.parameters | {key: law.parameters[key] + side * step}))
                break
    return others


def _statistics(data: RuleData) -> tuple[list[Any], list[Any]]:
    """Mean, std, skewness and kurtosis, and how far the entries' uncertainty can move them."""
    (axis,), w, slack = data.axes, data.weights.rows, rounding_bound([min(len(data), 30)], data.eps)
    mean = (w * axis.rows).sum()
    d = axis.rows - mean
    std = sqrt(abs((w * d * d).sum())) or gmpy2.mpfr("nan")
    z, dz, dw = (
        d / std,
        (axis.row_errors + abs(axis.rows) * 4 * data.eps) / std,
        data.weights.row_errors + abs(w) * slack,
    )
    moments = [(w * z**n).sum() for n in range(5)]
    e1, e2, e3, e4 = (
        (dw * abs(z) ** n + (abs(w) + dw) * ((abs(z) + dz) ** n - abs(z) ** n)).sum() for n in range(1, 5)
    )
    skewness, kurtosis = moments[3:]
    errors = [
        e1 * std,
        e2 * std / 2,
        e3 + 3 * e1 + 1.5 * abs(skewness) * e2,
        e4 + 4 * abs(skewness) * e1 + 2 * kurtosis * e2,
    ]
    return [mean, std, skewness, kurtosis], errors


def _simplest(value: Any, reach: Any) -> tuple[Expr, int]:
    if not (gmpy2.is_finite(value) and gmpy2.is_finite(reach)):
        raise ArithmeticError
    if abs(value) <= reach:
        return sympy.S.Zero, 0
    known = float(gmpy2.log10(abs(value) / reach)) if reach else gmpy2.get_context().precision / 3.4
    exact = Decimal(str(value))
    prints = (f"{exact:.{k}e}" for k in range(math.ceil(known) + 2))
    digits, text = next(
        ((k, p) for k, p in enumerate(prints, 1) if abs(gmpy2.mpfr(p) - value) <= reach), (99, str(exact))
    )
    if digits <= max(1, known - 2):
        return sympy.Rational(text), 1
    if known > 3 and 1e-3 < abs(value) < 1e3:
        for power, unit, cost in ((1, sympy.S.One, 1), (2, sympy.S.One, 2), (1, sympy.pi, 1)):
            size = abs(value) / to_mpfr(unit)
            ratio = sympy.Rational(
                Fraction(float(size**power)).limit_denominator(min(99, int(10 ** (known / 2 - 1)) + 1))
            )
            guess = gmpy2.sign(value) * unit * ratio ** sympy.Rational(1, power)
            if ratio.p < 1000 and abs(to_mpfr(guess) - value) <= reach:
                return guess, cost
    return sympy.Rational(text), 2
