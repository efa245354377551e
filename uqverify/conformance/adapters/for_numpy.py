"""`numpy.polynomial` and `numpy.random`. Rules are for the standard variable, and sum to the weight function's mass."""

import math
from typing import Any

from uqverify.checks.protocol.requests import parameters_of
from uqverify.conformance.adapters.calls import LibraryCall, Request, ScriptCall, ScriptedSubject
from uqverify.conformance.adapters.scripts import numpy_polynomial, numpy_random


def _series(request: Request) -> tuple[str, float, float, float] | None:
    """How NumPy's functions for the law begin, the shift and scale from the standard variable, and the mass."""
    law = request.get("input", {})
    match law.get("family"):
        # The two Hermite modules are separate code, so even sizes go to one and odd sizes to the other.
        case "normal" if request["task"] == "gauss_rule" and request["nodes"] % 2 == 0:
            return "hermite.herm", law["mean"], law["std"] * 2**0.5, math.pi**0.5
        case "normal":
            return "hermite_e.herme", law["mean"], law["std"], (2 * math.pi) ** 0.5
        case "uniform":
            return "legendre.leg", (law["lower"] + law["upper"]) / 2, (law["upper"] - law["lower"]) / 2, 2.0
        case "exponential":
            return "laguerre.lag", 0.0, law["scale"], 1.0
    return None


def _sampler(law: Request) -> tuple[str, dict[str, Any], float, float] | None:
    """The generator's method, its parameters, and the shift and scale that it has no parameter for."""
    match law["family"]:
        case "normal":
            return "normal", {"loc": law["mean"], "scale": law["std"]}, 0, 1
        case "uniform":
            return "uniform", {"low": law["lower"], "high": law["upper"]}, 0, 1
        case "exponential" | "gamma" | "gumbel" | "binomial":
            return law["family"], parameters_of(law), 0, 1
        case "beta":
            return "beta", {"a": law["a"], "b": law["b"]}, law["lower"], law["upper"] - law["lower"]
        case "lognormal":
            return "lognormal", {"mean": law["mu"], "sigma": law["sigma"]}, 0, 1
        case "weibull":
            return "weibull", {"a": law["shape"]}, 0, law["scale"]
        case "rayleigh":
            return "rayleigh", {"scale": law["scale"]}, law["loc"], 1
        case "triangular":
            return "triangular", {"left": law["lower"], "mode": law["mode"], "right": law["upper"]}, 0, 1
        case "poisson":
            return "poisson", {"lam": law["rate"]}, 0, 1
        case "discrete":
            return "choice", {"a": law["values"], "p": law["probabilities"]}, 0, 1
    return None


def translate(request: Request) -> ScriptCall | None:
    if request["task"] == "sample" and (sampler := _sampler(request["input"])):
        arguments = dict(zip(("method", "parameters", "shift", "scale"), sampler, strict=True))
        return ScriptCall(numpy_random.sample, **arguments, size=request["size"], seed=request["seed"])
    if not (series := _series(request)):
        return None
    stem, shift, scale, mass = series
    if request["task"] == "gauss_rule":
        standard = LibraryCall(f"numpy.polynomial.{stem}gauss", request["nodes"])
        return ScriptCall(numpy_polynomial.gauss_rule, standard=standard, shift=shift, scale=scale, mass=mass)
    if request["task"] == "polynomials":
        points = [(x - shift) / scale for x in request["points"]]
        table = LibraryCall(f"numpy.polynomial.{stem}vander", points, request["order"])
        return ScriptCall(numpy_polynomial.polynomials, table=table)
    return None


def documented(request: Request) -> str | None:
    if request["task"] == "gauss_rule" and request["nodes"] > 100:
        return "The docstrings of NumPy's Gauss rules say that they were tested only up to degree 100."
    return None


subject = ScriptedSubject(translate, ["numpy"], documented)
