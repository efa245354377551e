"""equadratures. A parameter carries its order, which is one less than its nodes. Bases are orthonormal."""

import math
from collections.abc import Sequence

from uqverify.conformance.adapters.calls import LibraryCall, Request, ScriptCall, ScriptedSubject, task_call
from uqverify.conformance.adapters.scripts import equadratures_correlations as correlations
from uqverify.conformance.adapters.scripts import equadratures_expansions as expansions
from uqverify.conformance.adapters.scripts import equadratures_laws as laws
from uqverify.conformance.adapters.scripts import equadratures_rules as rules
from uqverify.conformance.adapters.spellings import library_laws

# A `Poly` holds dense matrices with a row and a column for each point.
_MOST_POINTS = 1000
_ENDPOINTS = {"lobatto": "both", "radau": "lower"}
# For each task: its function, and the fields of a request that it takes as they are.
_TASKS = {
    "gauss_rule": (rules.rule, ()),
    "named_rule": (rules.rule, ()),
    "polynomials": (rules.polynomials, ("points",)),
    "distribution_moments": (laws.distribution_moments, ()),
    "cdf": (laws.cdf, ("points",)),
    "quantile": (laws.quantile, ("probabilities",)),
    "sample": (laws.sample, ("size", "seed")),
    "from_normal": (correlations.from_normal, ("points",)),
    "nataf": (correlations.nataf, ("correlation",)),
    "tensor_moments": (expansions.tensor_moments, ()),
    "pce_projection": (expansions.pce_projection, ()),
    "pce_regression": (expansions.pce_regression, ("points",)),
    "sobol": (expansions.sobol, ()),
}


def _parameter(law: LibraryCall, order: int, **options: str) -> LibraryCall:
    """A spelling has the distribution's name, then its shape parameters A and B, and its bounds by name."""
    shapes = dict(zip(("shape_parameter_A", "shape_parameter_B"), law.arguments, strict=False))
    return LibraryCall(
        "equadratures.Parameter", order=order, distribution=law.function, **shapes, **law.named, **options
    )


def _orders(request: Request, count: int) -> Sequence[int]:
    nodes = request.get("nodes")
    if nodes is None:
        return [request.get("order", 1)] * count
    if isinstance(nodes, int):
        return [nodes - 1]
    return [size - 1 for size in nodes]


def _is_offered(request: Request, orders: Sequence[int]) -> bool:
    if math.prod(order + 1 for order in orders) > _MOST_POINTS:
        return False
    match request["task"]:
        case "named_rule":
            return request["rule"] in _ENDPOINTS and request["nodes"] > 1
        case "pce_projection":
            # The basis is that of the grid, so it has no term that the nodes cannot resolve.
            return bool(request["order"] <= min(orders))
        case "pce_regression":
            # Its least squares are weighted, which matters unless the response lies in the basis.
            return all(sum(term["powers"]) <= request["order"] for term in request["polynomial"])
    return True


def _sparse_grid(request: Request, inputs: list[LibraryCall]) -> ScriptCall | None:
    """Its level is the lowest sum of orders in the grid, and ours is the highest."""
    level = request["level"] - (len(inputs) - 1)
    if request["rule"] != "gauss" or level < 1 or (request["level"] + 1) ** len(inputs) > _MOST_POINTS:
        return None
    return ScriptCall(rules.sparse_grid, dist=[_parameter(law, 1) for law in inputs], level=level)


def translate(request: Request) -> ScriptCall | None:
    if request["task"] not in (*_TASKS, "sparse_grid"):
        return None
    if not (inputs := library_laws(request, "equadratures", "equadratures")):
        return None
    if request["task"] == "sparse_grid":
        return _sparse_grid(request, inputs)
    orders = _orders(request, len(inputs))
    if not _is_offered(request, orders):
        return None
    options = {"endpoints": _ENDPOINTS[request["rule"]]} if "rule" in request else {}
    parameters = [_parameter(law, order, **options) for law, order in zip(inputs, orders, strict=True)]
    return task_call(_TASKS, request, parameters if "inputs" in request else parameters[0])


subject = ScriptedSubject(translate, ["equadratures", "numpy", "scipy"])
