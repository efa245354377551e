"""uqverify's own rules and float64 propagators. Distribution moments are the oracle's, so they are not offered."""

from typing import Any

import numpy as np
import sympy
from scipy.special import ndtr, ndtri

import uqverify
from uqverify.checks.protocol.requests import Request, law_of, laws_of, problem_of
from uqverify.model.nataf import normal_correlation
from uqverify.polynomials.floats import orthonormal
from uqverify.polynomials.indices import Basis
from uqverify.propagators import propagate
from uqverify.propagators.estimate import Estimate
from uqverify.propagators.regression import fit
from uqverify.propagators.sampling import draw
from uqverify.quadrature.gauss import gauss_rule
from uqverify.quadrature.rule import Rule
from uqverify.quadrature.sparse import sparse_rule

versions = {"uqverify": uqverify.__version__}

# The integral is the same for the other families, where its 100,000 quantiles make a request take seconds.
_QUICK_NATAF = {"normal", "uniform", "lognormal", "gumbel"}


def _rule(rule: Rule) -> dict[str, Any]:
    return {"nodes": rule.nodes, "weights": rule.weights}


def _expansion(found: Estimate) -> dict[str, Any]:
    terms = {"degrees": found.surrogate.degrees, "coefficients": found.surrogate.values}
    return {"scaling": "orthonormal", "mean": found.mean, "variance": found.variance} | terms


def _is_within_support(request: Request) -> bool:
    """The float64 map to a normal score is defined only there."""
    law = law_of(request["input"])
    return all(float(law.lower) <= x <= float(law.upper) for x in request["points"])


def answer(request: Request) -> dict[str, Any] | None:
    match request["task"]:
        case "gauss_rule":
            return _rule(gauss_rule(law_of(request["input"]), request["nodes"]))
        case "named_rule" if request["rule"] == "clenshaw_curtis" and request["nodes"] % 2:
            return _rule(
                sparse_rule(law_of(request["input"]), request["nodes"] // 2, request["rule"], "linear")
            )
        case "sparse_grid":
            return _rule(sparse_rule(laws_of(request), request["level"], request["rule"]))
        case "polynomials":
            values = orthonormal(law_of(request["input"]), request["order"], np.array(request["points"]))
            return {"scaling": "orthonormal", "values": values}
        case "triple_products":
            law, triples = law_of(request["input"]), request["triples"]
            rule = gauss_rule(law, law.cap(max(map(sum, triples)) // 2 + 1))
            p = orthonormal(law, max(map(max, triples)), np.ravel(rule.nodes))
            return {
                "scaling": "orthonormal",
                "values": [rule.weights @ p[triple].prod(axis=0) for triple in triples],
            }
        case "cdf" if _is_within_support(request):
            scores = law_of(request["input"]).to_normal(np.array(request["points"]))
            return {"cdf": ndtr(scores), "sf": ndtr(-scores)}
        case "quantile" if not law_of(request["input"]).discrete:
            law, scores = law_of(request["input"]), ndtri(np.array(request["probabilities"], dtype=float))
            return {"ppf": law.from_normal(scores), "isf": law.from_normal(-scores)}
        case "from_normal":
            return {"values": law_of(request["input"]).from_normal(np.array(request["points"]))}
        case "nataf" if {law["family"] for law in request["inputs"]} <= _QUICK_NATAF:
            first, second = laws_of(request)
            correlation = sympy.Rational(repr(request["correlation"]))
            return {"correlation": float(normal_correlation(first, second, correlation))}
        case "tensor_moments":
            found = propagate(problem_of(request), "ffni", nodes=request["nodes"])
            return {name: getattr(found, name) for name in ("mean", "variance", "skewness", "kurtosis")}
        case "pce_projection":
            options = {"nodes": request["nodes"], "order": request["order"], "basis": "total"}
            return _expansion(propagate(problem_of(request), "pce", **options))
        case "pce_regression":
            problem = problem_of(request)
            degrees = Basis.of(problem, request["order"], "total").degrees()
            return _expansion(fit(problem, degrees, list(np.array(request["points"]).T)))
        case "sample":
            columns = draw(problem_of(request), request["size"], request["seed"], stratified=False)
            return {"values": columns[0]}
        case "form":
            (found_at_level,) = propagate(problem_of(request), "form", levels=[request["level"]]).cdf
            return {"probability": found_at_level.probability}
    return None
