"""The event response <= level in standard normal space, as cut sets of smooth margins."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats
from uqverify.errors import InputError
from uqverify.exact.expression import express
from uqverify.exact.numeric.space import Space
from uqverify.exact.probability.events import AllOf, Event, Inequality, event_of
from uqverify.model.problem import Problem

CutSet = tuple[Expr, ...]
"""Margins that are all at most 0 in one mode of failure."""

STEP = 1e-3
"""Of central differences. An error in the gradient moves beta only by its square, so the step can be long."""

_MOST_CUT_SETS = 64


class LimitState:
    """The margin is positive at the origin, so its far side is the safe one if the origin fails.

    Attributes
    ----------
    side
        The sign of beta.
    cut_sets
        The far side is their union.
    """

    def __init__(self, problem: Problem, level: Expr) -> None:
        response = express(problem)
        for x, law in response.laws.items():
            if law.discrete:
                raise InputError(f"FORM needs continuous inputs, and {x} is {law}. Leave out the method.")
        self.space = Space(response)
        self.origin = np.zeros(len(self.space))
        excess = response.expr - level
        central = float(self.values([excess], self.origin[:, None])[0, 0])
        if not math.isfinite(central):
            raise InputError("the response has no value at the inputs' medians, where FORM starts.")
        self.side = -1 if central < 0 else 1
        self.margin, self.central = self.side * excess, abs(central)
        self.cut_sets = _cut_sets(event_of(self.margin)) or [(self.margin,)]

    def values(self, margins: Sequence[Expr], normals: Floats) -> Floats:
        """A row for each margin, and a column for each point."""
        with np.errstate(all="ignore"):
            axes = self.space.to_axes(normals)
        return np.array([self.space.on_axes(margin, axes, clamp=True) for margin in margins], dtype=float)

    def linearised(self, margins: Sequence[Expr], u: Floats) -> tuple[Floats, Floats]:
        """The margins at a point, and their gradients as rows."""
        steps = STEP * np.eye(len(u))
        values = self.values(margins, u[:, None] + np.column_stack([self.origin, steps, -steps]))
        ahead, behind = np.split(values[:, 1:], 2, axis=1)
        return values[:, 0], (ahead - behind) / (2 * STEP)

    def inputs(self, u: Floats) -> dict[Expr, float]:
        return {x: float(values[0]) for x, values in self.space.inputs_at(u[:, None]).items()}


def _cut_sets(event: Event) -> list[CutSet] | None:
    """The event as a union of intersections, or None if there are too many."""
    if isinstance(event, Inequality):
        return [(event.margin,)]
    parts = []
    for part in event.args:
        found = _cut_sets(part)
        if found is None:
            return None
        parts.append(found)
    if not isinstance(event, AllOf):
        union = list(dict.fromkeys(itertools.chain(*parts)))
        return union if len(union) <= _MOST_CUT_SETS else None
    if not parts or math.prod(map(len, parts)) > _MOST_CUT_SETS:
        return None
    return [tuple(dict.fromkeys(itertools.chain(*choice))) for choice in itertools.product(*parts)]
