"""Indices that no function of independent inputs has."""

from collections.abc import Iterator, Sequence

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.sobol.given import FIRST, TOTAL, Given


def impossibility(names: Sequence[str], given: Given, slack: Floats) -> Cause | None:
    """The first contradiction that neither the printed digits nor `slack` explains."""
    for broken in _contradictions(names, given, given.last_place + slack):
        return Cause("impossible", f"No function has these indices: {broken}.")
    return None


def _contradictions(names: Sequence[str], given: Given, errors: Floats) -> Iterator[str]:
    low, high = given.values - errors, given.values + errors
    for axis, name in enumerate(names):
        if np.any(high[:, axis] < 0):
            yield f"one of {name} is negative"
        if np.any(low[:, axis] > 1):
            yield f"one of {name} is above 1"
        if low[FIRST, axis] > high[TOTAL, axis]:
            yield f"the first-order index of {name} is above its total one"
    if np.nansum(low[FIRST]) > 1:
        yield "the first-order ones sum to more than 1"
    if high[TOTAL].sum() < 1:
        yield "the total ones sum to less than 1"
    for axis, name in enumerate(names):
        if low[TOTAL, axis] + np.nansum(np.delete(low[FIRST], axis)) > 1:
            yield f"the total index of {name} and the other inputs' first-order ones sum to more than 1"
