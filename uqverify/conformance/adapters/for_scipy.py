"""`scipy.special` for rules and polynomials, `scipy.integrate` for Newton-Cotes, and `scipy.stats` for the rest.

Rules are for the standard variable, and sum to the weight function's mass. Kurtosis is the excess.
"""

import numpy as np
from scipy import special

from uqverify.conformance.adapters.calls import (
    LibraryCall,
    Request,
    RequestedPolynomial,
    ScriptCall,
    ScriptedSubject,
)
from uqverify.conformance.adapters.scripts import (
    scipy_integrate,
    scipy_sampling,
    scipy_special,
    scipy_stats,
    scipy_tails,
)
from uqverify.conformance.adapters.spellings import library_laws


def _classical(law: Request) -> tuple[str, list[float], float, float] | None:
    """SciPy's name for the law's polynomials, their exponents, and the shift and scale from the standard variable."""
    lower, upper = law.get("lower", 0), law.get("upper", 0)
    match law["family"]:
        case "normal":
            return "hermitenorm", [], law["mean"], law["std"]
        case "uniform":
            return "legendre", [], (upper + lower) / 2, (upper - lower) / 2
        case "exponential":
            return "laguerre", [], 0.0, law["scale"]
        case "gamma":
            return "genlaguerre", [law["shape"] - 1], 0.0, law["scale"]
        case "beta":
            return "jacobi", [law["b"] - 1, law["a"] - 1], (upper + lower) / 2, (upper - lower) / 2
    return None


def _gauss_rule(law: Request, nodes: int) -> ScriptCall | None:
    if not (classical := _classical(law)):
        return None
    name, exponents, shift, scale = classical
    if name == "genlaguerre" and not np.isfinite(special.gamma(law["shape"])):
        # Its weights sum to gamma(shape), so float64 cannot hold them: a limit of the convention.
        return None
    if name == "jacobi" and (law["lower"], law["upper"]) == (0, 1):
        name, exponents, shift, scale = "sh_jacobi", [law["a"] + law["b"] - 1, law["a"]], 0.0, 1.0
    standard = LibraryCall(f"scipy.special.roots_{name}", nodes, *exponents, mu=True)
    return ScriptCall(scipy_special.gauss_rule, standard=standard, shift=shift, scale=scale)


def _polynomials(law: Request, order: int, points: list[float]) -> ScriptCall | None:
    if not (classical := _classical(law)):
        return None
    name, exponents, shift, scale = classical
    standard = [(x - shift) / scale for x in points]
    values = [LibraryCall(f"scipy.special.eval_{name}", k, *exponents, standard) for k in range(order + 1)]
    return ScriptCall(scipy_special.polynomials, values=values)


def translate(request: Request) -> ScriptCall | None:
    law = request.get("input", {})
    match request["task"]:
        case "gauss_rule":
            return _gauss_rule(law, request["nodes"])
        case "polynomials":
            return _polynomials(law, request["order"], request["points"])
        case "named_rule" if request["rule"] == "newton_cotes":
            ends = {"lower": law["lower"], "upper": law["upper"]}
            return ScriptCall(scipy_integrate.newton_cotes, nodes=request["nodes"], **ends)
        case "distribution_moments" if laws := library_laws(request, "scipy", "scipy.stats"):
            return ScriptCall(scipy_stats.distribution_moments, dist=laws[0])
        case "cdf" if laws := library_laws(request, "scipy", "scipy.stats"):
            return ScriptCall(scipy_tails.cdf, dist=laws[0], points=request["points"])
        case "quantile" if laws := library_laws(request, "scipy", "scipy.stats"):
            return ScriptCall(scipy_tails.quantile, dist=laws[0], probabilities=request["probabilities"])
        case "sample" if laws := library_laws(request, "scipy", "scipy.stats"):
            return ScriptCall(scipy_sampling.sample, dist=laws[0], size=request["size"], seed=request["seed"])
        case "sampled_sobol" if laws := library_laws(request, "scipy", "scipy.stats"):
            fields = {
                "f": RequestedPolynomial(request),
                "samples": request["samples"],
                "seed": request["seed"],
            }
            return ScriptCall(scipy_sampling.sampled_sobol, dists=laws, **fields)
        case "raw_moments" if laws := library_laws(request, "scipy", "scipy.stats"):
            return ScriptCall(scipy_stats.raw_moments, dist=laws[0], order=request["order"])
    return None


subject = ScriptedSubject(translate, ["scipy.stats", "numpy"])
