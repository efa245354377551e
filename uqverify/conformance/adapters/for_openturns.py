"""OpenTURNS. Sparse levels count from 1, bases are orthonormal, and a gamma law takes a rate."""

from typing import Any

import numpy as np

from uqverify.checks.protocol.requests import specs_of
from uqverify.conformance.adapters.calls import LibraryCall, Request, ScriptCall, ScriptedSubject, task_call
from uqverify.conformance.adapters.scripts import openturns_expansions as expansions
from uqverify.conformance.adapters.scripts import openturns_form as reliability
from uqverify.conformance.adapters.scripts import openturns_laws as laws
from uqverify.conformance.adapters.scripts import openturns_log as log
from uqverify.conformance.adapters.scripts import openturns_rules as rules
from uqverify.conformance.adapters.scripts import openturns_sampling as sampling
from uqverify.conformance.adapters.scripts import openturns_tails as tails
from uqverify.conformance.adapters.spellings import library_laws
from uqverify.conformance.diagnosis.changes import response_spread
from uqverify.conformance.diagnosis.measures import summary

_RULE_NAMES = {"fejer_1": "FEJERTYPE1", "fejer_2": "FEJERTYPE2", "clenshaw_curtis": "CLENSHAWCURTIS"}
# For each task: its function, and the fields of a request that it takes as they are.
_TASKS = {
    "gauss_rule": (rules.gauss_rule, ("nodes",)),
    "distribution_moments": (laws.distribution_moments, ()),
    "raw_moments": (laws.raw_moments, ("order",)),
    "polynomials": (laws.polynomials, ("order", "points")),
    "cdf": (tails.cdf, ("points",)),
    "quantile": (tails.quantile, ("probabilities",)),
    "from_normal": (tails.from_normal, ("points",)),
    "tensor_moments": (rules.tensor_moments, ("nodes",)),
    "pce_projection": (expansions.pce_projection, ("nodes", "order")),
    "pce_regression": (expansions.pce_regression, ("points", "order")),
    "sobol": (expansions.sobol, ("nodes", "order")),
    "sample": (sampling.sample, ("size", "seed")),
    "sampled_sobol": (sampling.sampled_sobol, ("samples", "seed")),
    "form": (reliability.form, ("level",)),
}


def _is_past_krawtchouk(request: Request) -> bool:
    """Krawtchouk's polynomials are documented up to degree n - 1, which is enough for n nodes."""
    inputs = specs_of(request)
    degree: Any = 0 if request["task"] == "raw_moments" else request.get("level", request.get("order", 0))
    sizes = np.broadcast_to(np.maximum(request.get("nodes", 0), degree + 1), len(inputs))
    return any(
        law["family"] == "binomial" and size > law["n"] for law, size in zip(inputs, sizes, strict=True)
    )


def translate(request: Request) -> ScriptCall | None:
    task, rule = request["task"], request.get("rule", "gauss")
    if task == "named_rule" and rule in _RULE_NAMES:
        ends = {"lower": request["input"]["lower"], "upper": request["input"]["upper"]}
        return ScriptCall(rules.named_rule, nodes=request["nodes"], method=_RULE_NAMES[rule], **ends)
    inputs = library_laws(request, "openturns", "openturns")
    if not inputs or rule != "gauss" or _is_past_krawtchouk(request):
        return None
    if task == "sparse_grid":
        return ScriptCall(rules.sparse_grid, laws=inputs, level=request["level"])
    dist = LibraryCall("openturns.JointDistribution", inputs) if "inputs" in request else inputs[0]
    return task_call(_TASKS, request, dist)


def documented(request: Request) -> str | None:
    # Cobyla stops once the margin is within an absolute tolerance, which matters only for a small response.
    if request["task"] == "form" and response_spread(request) < 1e-2:
        return (
            "Cobyla is left to its default tolerances. That of the constraint is absolute, "
            "1e-5 (OptimizationAlgorithm-DefaultMaximumConstraintError), and setMaximumConstraintError sets it."
        )
    if request["task"] != "sparse_grid":
        return None
    # Neighbouring nodes of a grid are a share of a std apart, so points merge well before the std is the tolerance.
    if any(std < 1e-7 * (1 + abs(mean)) for mean, std, _ in map(summary, request["inputs"])):
        return (
            "SmolyakExperiment merges points within a tolerance, 1e-8 by default. Its docstring names the keys "
            "SmolyakExperiment-MergeAbsoluteEpsilon and -MergeRelativeEpsilon, which set it."
        )
    return None


subject = ScriptedSubject(translate, ["openturns"], documented, ScriptCall(log.with_warnings))
