"""SALib's Sobol indices. A law is a name and a list that SALib calls its bounds, whatever the parameters are."""

from uqverify.conformance.adapters.calls import Request, RequestedPolynomial, ScriptCall, ScriptedSubject
from uqverify.conformance.adapters.scripts import salib_sobol


def _law(law: Request) -> tuple[str, list[float]] | None:
    match law["family"]:
        case "uniform":
            return "unif", [law["lower"], law["upper"]]
        case "normal":
            return "norm", [law["mean"], law["std"]]
        case "lognormal":
            return "lognorm", [law["mu"], law["sigma"]]
        case "loguniform":
            return "logunif", [law["lower"], law["upper"]]
        case "weibull":
            return "weibull", [law["shape"], law["scale"]]
        case "truncated_normal":
            return "truncnorm", [law["lower"], law["upper"], law["mu"], law["sigma"]]
        case "triangular":
            peak = (law["mode"] - law["lower"]) / (law["upper"] - law["lower"])
            return "triang", [law["lower"], law["upper"], peak]
    return None


def translate(request: Request) -> ScriptCall | None:
    if request["task"] != "sampled_sobol":
        return None
    laws = [law for law in map(_law, request["inputs"]) if law]
    if len(laws) < len(request["inputs"]):
        return None
    return ScriptCall(
        salib_sobol.sampled_sobol,
        dists=[name for name, _ in laws],
        bounds=[bounds for _, bounds in laws],
        f=RequestedPolynomial(request),
        samples=request["samples"],
        seed=request["seed"],
    )


subject = ScriptedSubject(translate, ["SALib", "numpy"])
