"""A lower bound on beta: ranges of the margin on boxes, nearest box first, show where no point can fail.

The ranges are in interval arithmetic, but the boxes' ends come from float64 quantiles, so this is no proof.
"""

import heapq
import itertools
from typing import NamedTuple

import numpy as np
from flint import arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.intervals import Interval
from uqverify.arithmetic.program import BallProgram
from uqverify.arithmetic.value import to_float
from uqverify.exact.reliability.limit_state import LimitState

_MOST_AXES, _MOST_BOXES, _BATCH, _SUSPECTS = 8, 3000, 64, 3
_NEAR_ENOUGH = 0.995


class Exclusion(NamedTuple):
    """No point fails within `radius`. `suspects` are the centres of a few boxes that were not cleared."""

    radius: float
    suspects: list[Floats]


def exclude(state: LimitState, distance: float) -> Exclusion:
    """Try to clear nearly all of the ball whose radius is the distance of the nearest known point."""
    if len(state.origin) > _MOST_AXES:
        return Exclusion(0.0, [])
    goal = _NEAR_ENOUGH * distance
    variables = list(state.space.response.laws)
    program = BallProgram(state.margin, variables)
    rising = [_rises_with(state, x) for x in variables]
    order = itertools.count()
    boxes = [(0.0, next(order), state.origin - goal, state.origin + goal)]
    tried = 0
    while boxes and tried < _MOST_BOXES:
        batch = [heapq.heappop(boxes) for _ in range(min(_BATCH, len(boxes)))]
        tried += len(batch)
        lows, highs = np.array([box[2] for box in batch]).T, np.array([box[3] for box in batch]).T
        ranges = [_input_ranges(state, x, up, lows, highs) for x, up in zip(variables, rising, strict=True)]
        for (_, _, low, high), *intervals in zip(batch, *ranges, strict=True):
            if program.range(*intervals).low > 0:
                continue
            for half in _halves(low, high):
                nearest = float(np.linalg.norm(np.clip(0.0, *half)))
                if nearest < goal:
                    heapq.heappush(boxes, (nearest, next(order), *half))
    if not boxes:
        return Exclusion(goal, [])
    centres = np.array([(low + high) / 2 for _, _, low, high in boxes])
    lowest = np.argsort(state.values([state.margin], centres.T)[0])[:_SUSPECTS]
    return Exclusion(boxes[0][0], [*centres[lowest], centres[0]])


def _rises_with(state: LimitState, x: Expr) -> Floats:
    """For each axis, whether the input does not fall along it."""
    response = state.space.response
    mixture = response.problem.mixtures.get(response.axis(x))
    weights = mixture.weights if mixture else {}
    return np.array([[axis not in weights or to_float(weights[axis]) >= 0] for axis in state.space.axes])


def _input_ranges(state: LimitState, x: Expr, rises: Floats, lows: Floats, highs: Floats) -> list[Interval]:
    corners = np.hstack([np.where(rises, lows, highs), np.where(rises, highs, lows)])
    least, greatest = np.split(state.space.inputs_at(corners)[x], 2)
    return [Interval.of(arb(a), arb(b)) for a, b in zip(least.tolist(), greatest.tolist(), strict=True)]


def _halves(low: Floats, high: Floats) -> list[tuple[Floats, Floats]]:
    is_cut = np.arange(len(low)) == np.argmax(high - low)
    middle = (low + high) / 2
    return [(low, np.where(is_cut, middle, high)), (np.where(is_cut, middle, low), high)]
