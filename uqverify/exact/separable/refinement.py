"""Repeat a computation in balls at rising precision, as far as the digits need and the budget allows."""

import math
from collections.abc import Callable, Collection
from typing import TypeVar

from flint import arb, ctx

from uqverify.arithmetic.balls import is_tight
from uqverify.arithmetic.numbers import Number
from uqverify.arithmetic.threads import exclusive
from uqverify.exact.budget import LEAST_DIGITS, Budget, BudgetSpentError
from uqverify.exact.separable.errors import NotProvedError
from uqverify.exact.separable.quadrature import GUARD_BITS

Key = TypeVar("Key")

_SPARE_BITS = 24
_MAX_DOUBLINGS = 6

# No precision proves a zero, so a ball that holds one is refined only while that is cheap.
_DOUBLINGS_FOR_ZERO = 2
_SHARE_FOR_ZERO = 0.02


def _bits(digits: int) -> int:
    """With room for the quotients that make statistics from moments."""
    return math.ceil(digits * math.log2(10)) + 8


def refined(
    compute: Callable[[], dict[Key, Number]], nonzero: Collection[Key], digits: int, budget: Budget
) -> dict[Key, Number]:
    """Numbers that have the digits, or hold zero. Past the budget, they have the digits that were proved.

    A ball that holds zero is no answer for the keys in `nonzero`, such as a variance.
    """
    found: dict[Key, Number] = {}

    def is_settled(bits: int) -> bool:
        balls = ((key, ball) for key, ball in found.items() if isinstance(ball, arb))
        return all(
            is_tight(ball, bits) or (ball.is_finite() and ball.contains(0) and key not in nonzero)
            for key, ball in balls
        )

    for doublings in range(_MAX_DOUBLINGS + 1):
        try:
            with exclusive(), ctx.workprec(((_bits(digits) + _SPARE_BITS) << doublings) + GUARD_BITS):
                found = compute()
        except (BudgetSpentError, NotProvedError):
            if not doublings:
                raise
            break
        if is_settled(_bits(digits)):
            has_zero = any(isinstance(x, arb) and x.contains(0) and not x.is_zero() for x in found.values())
            is_cheap = doublings < _DOUBLINGS_FOR_ZERO and budget.spent < _SHARE_FOR_ZERO * budget.total
            if not (has_zero and is_cheap):
                break
    if not is_settled(_bits(min(digits, LEAST_DIGITS))):
        raise NotProvedError
    return found
