"""What balls and ranges say about a response that is evaluated in float64."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
import sympy
from flint import arb, ctx

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats, evaluate_floats
from uqverify.arithmetic.intervals import Interval
from uqverify.arithmetic.program import BallProgram
from uqverify.arithmetic.value import to_float
from uqverify.exact.numeric.space import BALL_EFFORT, Space

_PROBES = 24
_PRECISIONS = (128, 512, 2048, 8192)
# Where float64 loses more than this share of the response's spread, fewer points in balls do better.
_MOST_NOISE = 1e-4
# An input whose doubles are further apart than this share of its spread cannot be integrated over.
_COARSEST_INPUT = 1e-3
_EPS = 2.0**-52

_program = lru_cache(maxsize=64)(BallProgram)


def is_positive(space: Space, expr: Expr, radius: float) -> bool:
    """Whether ranges show that, wherever each input is within `radius` of its median as a normal score."""
    variables = tuple(sorted(expr.free_symbols, key=str))
    with ctx.workprec(64):
        box = []
        for x in variables:
            law = space.response.laws[x]
            low, high = to_float(law.lower), to_float(law.upper)
            if not law.discrete:
                low, high = space.quantiles(x, radius)
            box.append(Interval.of(arb(math.nextafter(low, -math.inf)), arb(math.nextafter(high, math.inf))))
        return _program(expr, variables).range(*box).sign == 1


def checked(space: Space, expr: Expr) -> tuple[Space, Expr]:
    """The space with the rounding that balls show at a few points, and what to evaluate in it.

    Rules that share a cancellation agree on a wrong value. If it is severe, the response is evaluated in
    balls, less a constant `offset`, so that a small spread survives beside a large mean.
    """
    if any(_is_too_narrow(space, x) for x, law in space.response.laws.items() if not law.discrete):
        return space.but(noise=math.inf, relative_noise=math.inf), expr
    variables = tuple(sorted(expr.free_symbols, key=str))
    if not variables:
        return space, expr
    program = _program(expr, variables)
    inputs = {x: space.pilot[x][:_PROBES] for x in variables}
    floats = evaluate_floats(expr, inputs)
    points = [[arb(float(inputs[x][i])) for x in variables] for i in np.flatnonzero(np.isfinite(floats))]
    floats = floats[np.isfinite(floats)]
    for bits in _PRECISIONS:
        with ctx.workprec(bits):
            balls = [program.real(*point) for point in points]
            pairs = [(ball, value) for ball, value in zip(balls, floats, strict=True) if ball.is_finite()]
            if not pairs:
                continue
            centre = sorted(ball.mid() for ball, _ in pairs)[len(pairs) // 2]
            spread = float(np.mean([abs(float(ball.mid() - centre)) for ball, _ in pairs]))
            noise = float(np.mean([abs(float(ball.mid() - float(value))) for ball, value in pairs]))
            radius = max(float(ball.rad()) for ball, _ in pairs)
        if radius <= _EPS * spread and len(pairs) == len(balls):
            break
    if not pairs:
        return space, expr
    offset = float(centre)
    if noise <= _MOST_NOISE * spread or (spread == 0 and noise <= 8 * _EPS * abs(offset)):
        return space.but(noise=noise, relative_noise=noise / spread if spread else 0.0), expr
    shifted = expr - sympy.Rational(*offset.as_integer_ratio())
    in_balls = space.but(effort=BALL_EFFORT, offset=offset, noise=radius, evaluate=_ball_evaluator(bits + 64))
    return in_balls, shifted


def _is_too_narrow(space: Space, x: Expr) -> bool:
    low, high = space.quantiles(x, 3.0)
    return bool(high - low < math.ulp(high) / _COARSEST_INPUT)


def _ball_evaluator(bits: int) -> Callable[[Expr, Mapping[Expr, Floats], bool, int], Floats]:
    def evaluate(expr: Expr, inputs: Mapping[Expr, Floats], clamp: bool, _: int) -> Floats:
        """Midpoints of balls, and float64's own value where no ball is finite, as past a domain edge."""
        variables = tuple(sorted(expr.free_symbols, key=str))
        program = _program(expr, variables)
        with ctx.workprec(bits):
            midpoints = np.frompyfunc(lambda *x: float(program.real(*map(arb, x))), len(variables), 1)
            values = np.asarray(midpoints(*(np.asarray(inputs[x], float) for x in variables)), float)
        return np.where(np.isnan(values), evaluate_floats(expr, inputs, clamp), values)

    return evaluate
