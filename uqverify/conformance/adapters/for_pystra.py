"""pystra. A law takes its mean and std, unless `input_type` is set: it then takes its own parameters in their place."""

from uqverify.checks.protocol.requests import specs_of
from uqverify.conformance.adapters.calls import (
    LibraryCall,
    Request,
    RequestedPolynomial,
    ScriptCall,
    ScriptedSubject,
    task_call,
)
from uqverify.conformance.adapters.scripts import pystra_laws as laws
from uqverify.conformance.adapters.scripts import pystra_models as models

# For each task of one law: its function, and the fields of a request that it takes as they are.
_TASKS = {
    "cdf": (laws.cdf, ("points",)),
    "quantile": (laws.quantile, ("probabilities",)),
    "from_normal": (laws.from_normal, ("points",)),
    "sample": (laws.sample, ("size", "seed")),
}


def _law(name: str, law: Request) -> LibraryCall | None:
    def call(kind: str, *parameters: float) -> LibraryCall:
        return LibraryCall(f"pystra.{kind}", name, *parameters, input_type=True)

    match law["family"]:
        case "normal":
            return LibraryCall("pystra.Normal", name, law["mean"], law["std"])
        case "uniform":
            return call("Uniform", law["lower"], law["upper"])
        case "exponential":
            return call("ShiftedExponential", 1 / law["scale"], 0.0)
        case "gamma":
            return call("Gamma", 1 / law["scale"], law["shape"])
        case "beta":
            return call("Beta", law["a"], law["b"], law["lower"], law["upper"])
        case "lognormal":
            return call("Lognormal", law["mu"], law["sigma"])
        case "weibull":
            return call("Weibull", law["scale"], law["shape"])
        case "gumbel":
            return call("Gumbel", law["loc"], law["scale"])
        case "rayleigh":
            return call("ShiftedRayleigh", law["scale"], law["loc"])
    return None


def translate(request: Request) -> ScriptCall | None:
    given = specs_of(request)
    dists = [dist for n, law in enumerate(given, 1) if (dist := _law(f"x{n}", law))]
    if len(dists) < len(given):
        return None
    if request["task"] == "nataf":
        return ScriptCall(models.nataf, dists=dists, correlation=request["correlation"])
    if request["task"] == "form":
        return ScriptCall(models.form, dists=dists, f=RequestedPolynomial(request), level=request["level"])
    return task_call(_TASKS, request, dists[0])


subject = ScriptedSubject(translate, ["pystra", "scipy", "numpy"])
