"""Requests as JSON, and what they mean."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from uqverify.errors import unknown
from uqverify.model.laws import FAMILIES as LAWS
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem

Request = dict[str, Any]
Reply = Mapping[str, Any]
Spec = dict[str, Any]
"""A law as the protocol spells it."""

FAMILIES = {
    "normal": ("mean", "std"),
    "uniform": ("lower", "upper"),
    "exponential": ("scale",),
    "gamma": ("shape", "scale"),
    "beta": ("a", "b", "lower", "upper"),
    "lognormal": ("mu", "sigma"),
    "weibull": ("shape", "scale"),
    "gumbel": ("loc", "scale"),
    "rayleigh": ("scale", "loc"),
    "triangular": ("lower", "mode", "upper"),
    "loguniform": ("lower", "upper"),
    "truncated_normal": ("mu", "sigma", "lower", "upper"),
    "poisson": ("rate",),
    "binomial": ("n", "p"),
    "discrete": ("values", "probabilities"),
}
MIXED = "mixed"
"""Stands for the family of a request whose inputs have several."""

_CLASSES = {family.__name__.lower(): family for family in LAWS}


def spec(family: str, *parameters: Any) -> Spec:
    def number(key: str, value: Any) -> Any:
        return [*map(float, value)] if isinstance(value, list) else value if key == "n" else float(value)

    return {"family": family} | {k: number(k, v) for k, v in zip(FAMILIES[family], parameters, strict=True)}


def law_of(given: Spec) -> Law:
    """Each parameter is the decimal that the request shows."""
    return _law(json.dumps(given))


@lru_cache(maxsize=1024)
def _law(text: str) -> Law:
    parameters = json.loads(text)
    if (family := parameters.pop("family")) not in FAMILIES:
        raise unknown("family", family, FAMILIES)
    return _CLASSES[family.replace("_", "")](**parameters)


def specs_of(request: Request) -> list[Spec]:
    return list(request["inputs"]) if "inputs" in request else [request["input"]]


def laws_of(request: Request) -> list[Law]:
    return [*map(law_of, specs_of(request))]


def family_of(request: Request) -> str:
    families = {given["family"] for given in specs_of(request)}
    return families.pop() if len(families) == 1 else MIXED


def polynomial(terms: Mapping[tuple[int, ...], float]) -> list[dict[str, Any]]:
    return [{"coefficient": float(c), "powers": list(powers)} for powers, c in terms.items()]


def _short(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def formula(request: Request) -> str:
    """The request's polynomial, in x1, x2, ... or in their standardised forms."""
    names = [f"x{i + 1}" for i in range(len(request["inputs"]))]
    for i, (shift, scale) in enumerate(zip(request.get("shift", ()), request.get("scale", ()), strict=True)):
        names[i] = f"({names[i]} {'-+'[shift < 0]} {_short(abs(shift))})" if shift else names[i]
        names[i] = f"({names[i]}/{_short(scale)})" if scale != 1 else names[i]
    terms = []
    for term in request["polynomial"]:
        factors = [x + f"^{k:d}" * (k > 1) for x, k in zip(names, term["powers"], strict=True) if k]
        size = abs(term["coefficient"])
        terms.append(
            "+- "[term["coefficient"] < 0]
            + " "
            + "*".join([_short(size)] * (size != 1 or not factors) + factors)
        )
    return " ".join(terms).removeprefix("+ ")


def problem_of(request: Request) -> Problem:
    """A request with one input and no polynomial is about that input itself."""
    response = formula(request) if "polynomial" in request else "x1"
    return Problem(response, {f"x{i + 1}": law for i, law in enumerate(laws_of(request))})


def describe(request: Request) -> str:
    """The request in words. Two requests of one task differ in these."""
    laws = [*map(repr, laws_of(request))]
    parts = [f"{len(laws)} x {laws[0]}" if len(laws) > 1 and len(set(laws)) == 1 else " x ".join(laws)]
    parts += [formula(request)] if "polynomial" in request else []
    parts += [request["rule"]] if "rule" in request else []
    if "nodes" in request:
        counts = request["nodes"] if isinstance(request["nodes"], list) else [request["nodes"]]
        parts.append(f"{' x '.join(map(str, counts))} node{'s' * (counts != [1])}")
    return ", ".join(parts + [f"{key} {request[key]}" for key in ("level", "order") if key in request])
