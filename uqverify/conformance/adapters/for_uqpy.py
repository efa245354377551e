"""UQpy. Its laws are SciPy's. Its chaos is orthonormal, fitted by least squares, and for normal and uniform inputs."""

from uqverify.checks.protocol.requests import specs_of
from uqverify.conformance.adapters.calls import Request, ScriptCall, ScriptedSubject, task_call
from uqverify.conformance.adapters.scripts import uqpy_expansions as expansions
from uqverify.conformance.adapters.scripts import uqpy_laws as laws
from uqverify.conformance.adapters.scripts import uqpy_models as models
from uqverify.conformance.adapters.spellings import library_laws

_MOST_POINTS = 5000
# For each task: its function, and the fields of a request that it takes as they are.
_TASKS = {
    "distribution_moments": (laws.distribution_moments, ()),
    "cdf": (laws.cdf, ("points",)),
    "quantile": (laws.quantile, ("probabilities",)),
    "sample": (laws.sample, ("size", "seed")),
    "from_normal": (laws.from_normal, ("points",)),
    "nataf": (laws.nataf, ("correlation",)),
    "polynomials": (expansions.polynomials, ("order", "points")),
    "triple_products": (expansions.triple_products, ("triples",)),
    "pce_regression": (expansions.pce_regression, ("points", "order")),
    "sobol": (expansions.sobol, ("order",)),
    "sampled_sobol": (models.sampled_sobol, ("samples", "seed")),
    "form": (models.form, ("level",)),
}


def _is_offered(request: Request) -> bool:
    families = {law["family"] for law in specs_of(request)}
    has_chaos = families <= {"normal", "uniform"}
    is_continuous = not families & {"poisson", "binomial"}
    match request["task"]:
        case "polynomials" | "triple_products" | "pce_regression":
            return has_chaos
        case "sobol":
            is_in_basis = all(sum(term["powers"]) <= request["order"] for term in request["polynomial"])
            points = (request["order"] + 1) ** len(request["inputs"])
            return has_chaos and is_in_basis and points <= _MOST_POINTS
        case "from_normal" | "form":
            return is_continuous
        case "nataf":
            # For other laws, each step of its iteration takes two million quantiles.
            return families == {"normal"}
    return True


def translate(request: Request) -> ScriptCall | None:
    if request["task"] not in _TASKS or not _is_offered(request):
        return None
    if not (inputs := library_laws(request, "uqpy", "UQpy.distributions")):
        return None
    return task_call(_TASKS, request, inputs if "inputs" in request else inputs[0])


subject = ScriptedSubject(translate, ["UQpy", "numpy", "scipy"])
