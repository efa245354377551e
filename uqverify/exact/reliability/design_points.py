"""The design points of a limit state: rays find where each cut set begins, and SQP goes on from there."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.program import enclose_at
from uqverify.errors import InputError
from uqverify.exact.reliability.exclusion import exclude
from uqverify.exact.reliability.limit_state import CutSet, LimitState
from uqverify.model.problem import Problem

_RADII = np.concatenate([np.arange(0, 8, 0.25), np.geomspace(8, 37, 12)])
_RANDOM_RAYS, _HALVINGS, _MOST_STEPS = 256, 14, 80
_STARTS, _QUICK_STARTS = 8, 2
# Two starts are alike if the cosine of their angle is over this.
_ALIKE = 0.9
# Distances in standard normal space: from a margin's zero, from a stationary point, and between two points.
_ON_SURFACE, _STATIONARY, _DISTINCT = 1e-4, 1e-2, 2e-2
_LEAST_ERROR = 1e-9


class DesignPoint(NamedTuple):
    """A point at which the distance to one cut set is stationary. `active` has the margins that are 0 there."""

    u: Floats
    distance: float
    error: float
    active: CutSet


@dataclass(frozen=True)
class DesignPoints:
    """`points` are distinct, and the nearest is first. Ranges leave no point of failure within `cleared`."""

    state: LimitState
    points: list[DesignPoint]
    cleared: float = 0.0

    def beta(self, point: DesignPoint) -> float:
        return self.state.side * point.distance


@np.errstate(all="ignore")
def design_points(problem: Problem, level: Expr, thorough: bool = True) -> DesignPoints | None:
    """All that were found, or None. Unless `thorough`, there are fewer starts and no ranges."""
    state = LimitState(problem, level)
    if state.central == 0:
        return DesignPoints(state, [DesignPoint(state.origin, 0.0, _LEAST_ERROR, (state.margin,))])
    points: list[DesignPoint] = []
    crossings: list[Floats] = []
    for cut_set in state.cut_sets:
        starts = _distinct_starts(_crossings(state, cut_set), _STARTS if thorough else _QUICK_STARTS)
        crossings += starts[:1]
        points += _descents(state, cut_set, [state.origin, *starts])
        if thorough and len(cut_set) == 1 and (point := _first_stop(state, cut_set)):
            points.append(point)
    cleared = 0.0
    if points and thorough:
        cleared, suspects = exclude(state, min(point.distance for point in points))
        for suspect in suspects:
            nearest = min(state.cut_sets, key=lambda cut_set: state.values(cut_set, suspect[:, None]).max())
            points += _descents(state, nearest, [suspect])
    points.sort(key=lambda point: point.distance)
    _require_none_nearer(state, crossings, points[0].distance if points else np.inf)
    distinct: list[DesignPoint] = []
    for point in points:
        if all(np.linalg.norm(point.u - other.u) > _DISTINCT for other in distinct):
            distinct.append(point)
    return DesignPoints(state, distinct, cleared) if distinct else None


def _crossings(state: LimitState, cut_set: CutSet) -> Floats:
    """As rows, the first point of the cut set on each ray that meets it."""
    size = len(state.origin)
    downhill = -state.linearised(cut_set, state.origin)[1]
    random = np.random.default_rng(0).standard_normal((_RANDOM_RAYS if size > 1 else 0, size))
    rays = np.vstack([downhill, np.eye(size), -np.eye(size), random])
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    rays = rays[np.isfinite(rays).all(axis=1)]

    def is_inside(points: Floats) -> Any:
        return state.values(cut_set, points.reshape(-1, size).T).max(axis=0).reshape(points.shape[:-1]) <= 0

    inside = is_inside(rays[:, None, :] * _RADII[1:, None])
    meets = inside.any(axis=1)
    rays, first = rays[meets], inside[meets].argmax(axis=1)
    near, far = _RADII[first], _RADII[first + 1]
    for _ in range(_HALVINGS if len(rays) else 0):
        middle = (near + far) / 2
        reached = is_inside(rays * middle[:, None])
        near, far = np.where(reached, near, middle), np.where(reached, middle, far)
    return np.asarray(rays * far[:, None])


def _distinct_starts(crossings: Floats, most: int) -> list[Floats]:
    """The nearest crossings that lie in different directions."""
    starts: list[Floats] = []
    for u in sorted(crossings, key=lambda u: float(u @ u)):
        is_new = all(u @ start < _ALIKE * np.linalg.norm(u) * np.linalg.norm(start) for start in starts)
        if is_new and len(starts) < most:
            starts.append(u)
    return starts


def _descents(state: LimitState, cut_set: CutSet, starts: list[Floats]) -> Iterator[DesignPoint]:
    """The points reached from the starts, and from beside the nearest of those, which may be a saddle."""
    found = [point for start in starts if (point := _descend(state, cut_set, start))]
    yield from found
    base = min(found, key=lambda point: point.distance).u if found else state.origin
    aside = 0.3 * np.random.default_rng(1).standard_normal(len(base))
    if point := _descend(state, cut_set, base + aside):
        yield point


def _descend(state: LimitState, cut_set: CutSet, start: Floats) -> DesignPoint | None:
    from scipy.optimize import minimize

    @lru_cache(maxsize=2)
    def linearised(u: tuple[float, ...]) -> tuple[Floats, Floats]:
        return state.linearised(cut_set, np.array(u))

    # In these units a margin is about a distance, whatever the scale of the response.
    values, gradients = linearised(tuple(start))
    units = np.maximum(np.linalg.norm(gradients, axis=1), abs(values) / _RADII[-1])
    if not np.all(np.isfinite(units) & (units > 0)):
        return None
    inside = {
        "type": "ineq",
        "fun": lambda u: -linearised(tuple(u))[0] / units,
        "jac": lambda u: -linearised(tuple(u))[1] / units[:, None],
    }
    solve: Any = minimize
    options = {"ftol": 1e-12, "maxiter": _MOST_STEPS}
    found = solve(
        lambda u: u @ u / 2, start, jac=np.array, method="SLSQP", constraints=inside, options=options
    )
    return _refined(state, cut_set, found.x)


def _first_stop(state: LimitState, cut_set: CutSet) -> DesignPoint | None:
    """Where Hasofer and Lind's iteration from the origin first comes to rest. Codes stop there, even at a saddle."""
    u = state.origin
    for _ in range(_MOST_STEPS):
        (value,), (gradient,) = state.linearised(cut_set, u)
        following = (gradient @ u - value) * gradient / (gradient @ gradient)
        if not np.linalg.norm(following) < _RADII[-1]:
            return None
        if np.linalg.norm(following - u) < _STATIONARY and (point := _refined(state, cut_set, following)):
            return point
        u = following
    return None


def _refined(state: LimitState, cut_set: CutSet, u: Floats) -> DesignPoint | None:
    """The point after a Newton step onto the surface, with margins in balls. None unless it is stationary."""
    values, gradients = state.linearised(cut_set, u)
    slopes = np.linalg.norm(gradients, axis=1)
    is_active = abs(values) < _ON_SURFACE * slopes
    if not (np.isfinite(slopes).all() and is_active.any() and np.all(values[~is_active] <= 0)):
        return None
    active = tuple(margin for margin, chosen in zip(cut_set, is_active, strict=True) if chosen)
    normals = gradients[is_active] / slopes[is_active, None]
    inverse = np.linalg.pinv(normals, rcond=_ON_SURFACE)
    sideways = float(np.linalg.norm(u - inverse @ normals @ u))
    if sideways > _STATIONARY:
        return None
    inputs = {x: arb(value) for x, value in state.inputs(u).items()}
    with ctx.workprec(256):
        precise = np.array([float(enclose_at(margin, inputs).mid()) for margin in active])
    precise = np.where(np.isfinite(precise), precise, values[is_active])
    step = inverse @ (precise / slopes[is_active])
    # A disturbed evaluation shows what the rounding of the inputs does.
    disturbed = np.array([state.space.at(margin, u[:, None], jitter=1)[0] for margin in active])
    rounding = np.linalg.norm(inverse @ ((disturbed - precise) / slopes[is_active]))
    error = float(np.linalg.norm(step) + 4 * rounding + 100 * sideways**2)
    distance = float(np.linalg.norm(u - step))
    accuracy = 100 * max(law.accuracy for law in state.space.laws)
    return DesignPoint(u - step, distance, error + (_LEAST_ERROR + accuracy) * max(1, distance), active)


def _require_none_nearer(state: LimitState, crossings: list[Floats], distance: float) -> None:
    """Refuse if a ray met the limit state nearer than any search ended. A pole is no point of the limit state."""
    for u in crossings:
        is_pole = abs(state.values([state.margin], u[:, None])[0, 0]) > 10 * state.central
        if np.linalg.norm(u) < distance - _ON_SURFACE and not is_pole:
            raise InputError(
                f"the design point was not found: the limit state is met at a distance of {np.linalg.norm(u):.4g}, "
                "but no search converges there, as at a cusp or a jump. Leave out the method, and give rtol."
            )
