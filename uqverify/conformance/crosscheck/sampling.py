"""Samples, design points and sigma points by a second route, in float64: their allowances are far wider."""

import json
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import minimize
from scipy.special import ndtr, ndtri

from uqverify.arithmetic.floats import Floats
from uqverify.checks.protocol.requests import Request, Spec
from uqverify.conformance.crosscheck.discretisation import plain_density, weighted_points
from uqverify.model.laws.auditing import PlainDensity

# No point may stand for more than this share of a continuous law.
_HEAVIEST_POINT = 1 / 500
_FIRST_STEP, _MOST_HALVINGS = 1 / 128, 11
_DIFFERENCE = 1 / 10**5
_STOPPING = 1 / 10**8


def _points(law: Spec, step: float) -> tuple[Floats, Floats]:
    """The law's weighted points in rising order, with weights that sum to 1."""
    x, weights = zip(*sorted(weighted_points(law, 0, step)), strict=True)
    mass = sum(weights)
    return np.array(x, dtype=float), np.array([weight / mass for weight in weights], dtype=float)


@lru_cache(maxsize=32)
def _from_normal(law_as_json: str) -> PchipInterpolator:
    """A continuous law's value as a function of its normal score, from running sums over its density."""
    for halvings in range(_MOST_HALVINGS):
        x, weights = _points(json.loads(law_as_json), _FIRST_STEP / 2**halvings)
        if weights.max() < _HEAVIEST_POINT:
            break
    else:
        raise ArithmeticError("the law is too narrow for its discretisation")
    below, above = np.cumsum(weights) - weights / 2, np.cumsum(weights[::-1])[::-1] - weights / 2
    scores = np.where(below < above, ndtri(below), -ndtri(above))
    scores, first = np.unique(scores, return_index=True)
    is_finite = np.isfinite(scores)
    # Beside an end of the support, a slope may be too small to have an inverse.
    with np.errstate(over="ignore"):
        return PchipInterpolator(scores[is_finite], x[first][is_finite])


def sample(request: Request) -> dict[str, Any]:
    law, random = request["input"], np.random.default_rng(request["seed"])
    if isinstance(plain_density(law), PlainDensity):
        return {"values": _from_normal(json.dumps(law))(random.standard_normal(request["size"]))}
    x, weights = _points(law, _FIRST_STEP)
    return {"values": random.choice(x, request["size"], p=weights)}


def form(request: Request) -> dict[str, Any]:
    """The nearest point of the limit state, by a constrained search from the origin."""
    maps = [_from_normal(json.dumps(law)) for law in request["inputs"]]

    def margin(u: Floats) -> float:
        x = np.array([from_normal(score) for from_normal, score in zip(maps, u, strict=True)])
        t = (x - request["shift"]) / request["scale"]
        terms = (term["coefficient"] * np.prod(t ** term["powers"]) for term in request["polynomial"])
        return float(sum(terms) - request["level"])

    def gradient(u: Floats) -> Floats:
        steps = _DIFFERENCE * np.eye(len(u))
        return np.array([(margin(u + step) - margin(u - step)) / (2 * _DIFFERENCE) for step in steps])

    origin = np.zeros(len(maps))
    unit = np.linalg.norm(gradient(origin))
    on_surface = {"type": "eq", "fun": lambda u: margin(u) / unit, "jac": lambda u: gradient(u) / unit}
    solve: Any = minimize
    found = solve(
        lambda u: u @ u / 2, origin, jac=np.array, method="SLSQP", constraints=on_surface, tol=_STOPPING
    )
    if not found.success:
        raise ArithmeticError("the search for the design point did not converge")
    return {"probability": ndtr(-np.sign(margin(origin)) * np.linalg.norm(found.x))}


def sigma_points(request: Request) -> dict[str, Any]:
    """The 2 n points of the cubature filter."""
    size = len(request["means"])
    steps = np.sqrt(size) * np.linalg.cholesky(request["covariance"]).T
    return {"nodes": request["means"] + np.vstack([steps, -steps]), "weights": [1 / (2 * size)] * (2 * size)}
