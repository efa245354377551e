"""PyTUQ. Its chaos is in standard germs, uniform on [-1, 1] or normal, with classical polynomials."""

from typing import Any

from uqverify.conformance.adapters.calls import (
    Request,
    RequestedPolynomial,
    ScriptCall,
    ScriptedSubject,
    task_call,
)
from uqverify.conformance.adapters.scripts import pytuq_expansions as expansions
from uqverify.conformance.adapters.scripts import pytuq_germs as germs
from uqverify.conformance.adapters.scripts import pytuq_laws as laws
from uqverify.conformance.adapters.scripts import pytuq_sampled as sampled
from uqverify.conformance.adapters.spellings import library_laws

# For each task: its function, and the fields of a request that it takes as they are.
_LAW_TASKS = {"cdf": (laws.cdf, ("points",)), "sample": (laws.sample, ("size", "seed"))}
_GERM_TASKS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "gauss_rule": (germs.gauss_rule, ("nodes",)),
    "polynomials": (germs.polynomials, ("order", "points")),
    "cdf": (germs.cdf, ("points",)),
    "sample": (germs.sample, ("size", "seed")),
}
_EXPANSION_TASKS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "tensor_moments": (expansions.tensor_moments, ("nodes",)),
    "pce_projection": (expansions.pce_projection, ("nodes", "order")),
    "pce_regression": (expansions.pce_regression, ("points", "order")),
    "sobol": (expansions.sobol, ("nodes", "order")),
}


def _germ(law: Request) -> tuple[str, float, float] | None:
    """The law's germ, and the shift and scale from it."""
    match law["family"]:
        case "normal":
            return "HG", law["mean"], law["std"]
        case "uniform":
            return "LU", (law["upper"] + law["lower"]) / 2, (law["upper"] - law["lower"]) / 2
    return None


def _of_one_input(request: Request) -> ScriptCall | None:
    task = request["task"]
    if task in _LAW_TASKS and (found := library_laws(request, "pytuq", "pytuq.rv.mrv")):
        return task_call(_LAW_TASKS, request, found[0])
    if not (standard := _germ(request["input"])):
        return None
    germ, shift, scale = standard
    if task == "triple_products":
        # It has only the norms.
        triples = [sorted(triple) for triple in request["triples"]]
        if any(i != 0 or j != k for i, j, k in triples):
            return None
        return ScriptCall(germs.norms, germ=germ, degrees=[triple[2] for triple in triples])
    if task not in _GERM_TASKS:
        return None
    function, fields = _GERM_TASKS[task]
    return ScriptCall(function, germ=germ, shift=shift, scale=scale, **{key: request[key] for key in fields})


def _expansion(request: Request) -> ScriptCall | None:
    standards = [standard for law in request["inputs"] if (standard := _germ(law))]
    if len(standards) < len(request["inputs"]):
        return None
    function, fields = _EXPANSION_TASKS[request["task"]]
    arguments = {key: request[key] for key in fields}
    if request["task"] in ("pce_projection", "sobol"):
        # `uprop_proj` has one node count for all inputs. Indices only need enough nodes.
        if request["task"] == "pce_projection" and len(set(request["nodes"])) > 1:
            return None
        arguments["nodes"] = max(request["nodes"])
    names, shifts, scales = map(list, zip(*standards, strict=True))
    f = RequestedPolynomial(request)
    return ScriptCall(function, germs=names, shifts=shifts, scales=scales, f=f, **arguments)


def translate(request: Request) -> ScriptCall | None:
    if "input" in request:
        return _of_one_input(request)
    if request["task"] in _EXPANSION_TASKS:
        return _expansion(request)
    if request["task"] == "sampled_sobol" and all(law["family"] == "uniform" for law in request["inputs"]):
        return ScriptCall(
            sampled.sampled_sobol,
            domain=[[law["lower"], law["upper"]] for law in request["inputs"]],
            f=RequestedPolynomial(request),
            samples=request["samples"],
            seed=request["seed"],
        )
    return None


subject = ScriptedSubject(translate, ["pytuq.gsa.gsa", "numpy"])
