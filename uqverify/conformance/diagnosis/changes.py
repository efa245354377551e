"""A request with one thing changed: its inputs' scale, location or shape, its response, or its size.

These work on the fields that requests share, so they serve any task. Each gives None where it does not apply.
Parameters are changed as decimals, so that they stay as short as they were.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from uqverify.checks.core.tolerances import SAME_LAW
from uqverify.checks.protocol.requests import Request, Spec, specs_of
from uqverify.conformance.diagnosis.measures import summary
from uqverify.errors import InputError

# The usual names of parameters that move with a variable, and of those that only stretch with it.
_LOCATIONS = ("mean", "mu", "loc", "lower", "mode", "upper", "values")
_SCALES = ("std", "sigma", "scale")


class AffineMap(NamedTuple):
    """x -> factor * x + shift."""

    factor: float = 1.0
    shift: float = 0.0

    def __call__(self, x: float) -> float:
        return float(Decimal(repr(x)) * Decimal(repr(self.factor)) + Decimal(repr(self.shift)))

    def stretch(self, length: float) -> float:
        return AffineMap(self.factor)(length)


def location_of(law: Spec) -> float:
    """The parameter that places the law, or 0 if it has none."""
    return next((float(np.ravel(law[name])[0]) for name in _LOCATIONS if name in law), 0.0)


def mapped_law(law: Spec, change: AffineMap) -> Spec | None:
    """The law of the mapped variable, if its family has it. Names suggest the parameters, and moments confirm them."""
    if change == AffineMap():
        return law
    mean, std, skewness = summary(law)
    for candidate in _candidates(law, change):
        try:
            found = summary(candidate)
        except InputError:
            continue
        new_std = change.stretch(std)
        misses = (found.mean - change(mean)) / new_std, found.std / new_std - 1, found.skewness - skewness
        if max(map(abs, misses)) < SAME_LAW:
            return candidate
    return None


def _candidates(law: Spec, change: AffineMap) -> Iterator[Spec]:
    moved = dict(law)
    for name, value in law.items():
        if name in _SCALES:
            moved[name] = change.stretch(value)
        elif name in _LOCATIONS and isinstance(value, list):
            moved[name] = [change(x) for x in value]
        elif name in _LOCATIONS:
            moved[name] = change(value)
    yield moved
    if "mu" in law:
        # The parameters may be those of the logarithm.
        yield law | {"mu": round(law["mu"] + math.log(change.factor), 6)}


def mapped_inputs(request: Request, changes: Sequence[AffineMap]) -> Request | None:
    """The request for mapped inputs. One whose family cannot follow its map stays as it is."""
    old_laws, laws, applied = specs_of(request), [], []
    for law, change in zip(old_laws, changes, strict=True):
        moved = mapped_law(law, change)
        laws.append(moved or law)
        applied.append(change if moved else AffineMap())
    if laws == old_laws:
        return None
    return _with_laws(request, laws, applied)


def other_laws(request: Request, laws: list[Spec]) -> Request | None:
    """The request for laws of another shape. Its points keep their distance from the mean, in stds."""
    if request["task"] == "cdf":
        # Its points would change their probabilities, or leave the support.
        return None
    changes = []
    for old, new in zip(map(summary, specs_of(request)), map(summary, laws), strict=True):
        factor = new.std / old.std
        changes.append(AffineMap(factor, new.mean - factor * old.mean))
    return _with_laws(request, laws, changes)


def _with_laws(request: Request, laws: list[Spec], changes: Sequence[AffineMap]) -> Request:
    if "covariance" in request:
        covariance = [
            [first.stretch(second.stretch(x)) for second, x in zip(changes, row, strict=True)]
            for first, row in zip(changes, request["covariance"], strict=True)
        ]
        return request | {"means": [law["mean"] for law in laws], "covariance": covariance}
    changed = request | ({"input": laws[0]} if "input" in request else {"inputs": laws})
    # The points of `from_normal` are not values of the input.
    if "points" in request and request["task"] != "from_normal":
        if "input" in request:
            changed["points"] = [changes[0](x) for x in request["points"]]
        else:
            changed["points"] = [
                [change(x) for change, x in zip(changes, point, strict=True)] for point in request["points"]
            ]
    if "shift" in request:
        # A standardised response stays the same function, and so must one that is compared with a level.
        is_plain = not any(request["shift"]) and set(request["scale"]) == {1}
        if not is_plain or "level" in request:
            changed["shift"] = [change(x) for change, x in zip(changes, request["shift"], strict=True)]
            changed["scale"] = [
                change.stretch(x) for change, x in zip(changes, request["scale"], strict=True)
            ]
    return changed


def response_spread(request: Request) -> float:
    """A rough std of the response: the most that it changes when the inputs go one std from their means."""
    if "polynomial" not in request:
        return 0.0
    means, stds, _ = np.array([*map(summary, specs_of(request))]).T
    points = means + stds * np.vstack([np.zeros_like(stds), np.eye(len(stds)), np.ones_like(stds)])
    standard = (points - request.get("shift", 0)) / request.get("scale", 1)
    terms = (
        term["coefficient"] * np.prod(standard ** term["powers"], axis=1) for term in request["polynomial"]
    )
    return float(np.ptp(np.sum(list(terms), axis=0)))


def response_constant(request: Request) -> float:
    return float(
        sum(term["coefficient"] for term in request.get("polynomial", ()) if not any(term["powers"]))
    )


def mapped_response(request: Request, change: AffineMap) -> Request:
    """The request for the mapped response. A level that it is compared with moves along."""
    terms = [
        term | {"coefficient": change.stretch(term["coefficient"])}
        for term in request["polynomial"]
        if any(term["powers"])
    ]
    if constant := change(response_constant(request)):
        terms.append({"coefficient": constant, "powers": [0] * len(request["inputs"])})
    changed = request | {"polynomial": terms}
    if "level" in request:
        changed["level"] = change(request["level"])
    return changed


def smaller(request: Request, unit: str, size: int) -> Request | None:
    """The request with at most that size, in the unit that `size_of` gives."""
    if unit == "degree":
        triples = [triple for triple in request["triples"] if max(triple) <= size]
        if not triples or max(map(max, triples)) < size:
            return None
        return request | {"triples": triples}
    if unit != "nodes" or not isinstance(request["nodes"], list):
        return request | {unit: size}
    changed = request | {"nodes": [min(count, size) for count in request["nodes"]]}
    if "order" in request:
        if size == 1:
            return None
        changed["order"] = min(request["order"], size - 1)
    return changed
