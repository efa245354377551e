"""Requests as JSON, and what they mean."""

import json
import math
import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

from uqverify.errors import unknown
from uqverify.model.laws.auditing import AuditCases
from uqverify.model.laws.base import Law
from uqverify.model.laws.registry import families, family_named
from uqverify.model.problem import Problem

Request = dict[str, Any]
Reply = Mapping[str, Any]
Spec = dict[str, Any]
"""A law as the protocol spells it: its "family", and its parameters by name."""

MIXED = "mixed"
"""Stands for the family of a request whose inputs have several."""


@cache
def audited_families() -> dict[str, AuditCases]:
    """The families that have audit cases, in the audit's order. `TruncatedNormal` is "truncated_normal" here."""
    return {
        re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", family.__name__).lower(): family.audit
        for family in families()
        if family.audit
    }


def audit_cases(family: str) -> AuditCases:
    """Those of one family. A name that the protocol lacks is refused."""
    if family not in audited_families():
        raise unknown("family", family, audited_families())
    return audited_families()[family]


def spec(family: str, *parameters: Any) -> Spec:
    """The law with these parameters, given in the protocol's order."""
    cases = audit_cases(family)
    law: Spec = {"family": family}
    for name, value in zip(cases.parameters, parameters, strict=True):
        if isinstance(value, list):
            law[name] = [*map(float, value)]
        else:
            law[name] = int(value) if name in cases.integers else float(value)
    return law


def parameters_of(law: Spec) -> dict[str, Any]:
    return {name: value for name, value in law.items() if name != "family"}


def law_of(law: Spec) -> Law:
    """Our law for the protocol's. Each parameter is the decimal that the request shows."""
    return _law(json.dumps(law))


@lru_cache(maxsize=1024)
def _law(law_as_json: str) -> Law:
    law = json.loads(law_as_json)
    audit_cases(law["family"])
    return family_named(law["family"])(**parameters_of(law))


def specs_of(request: Request) -> list[Spec]:
    """The request's laws. Those of a covariance matrix are its normal marginals."""
    if "covariance" in request:
        stds = [math.sqrt(max(row[i], 0)) for i, row in enumerate(request["covariance"])]
        return [spec("normal", mean, f"{std:.15g}") for mean, std in zip(request["means"], stds, strict=True)]
    return list(request["inputs"]) if "inputs" in request else [request["input"]]


def laws_of(request: Request) -> list[Law]:
    return [*map(law_of, specs_of(request))]


def family_of(request: Request) -> str:
    names = {law["family"] for law in specs_of(request)}
    return names.pop() if len(names) == 1 else MIXED


def polynomial(terms: Mapping[tuple[int, ...], float]) -> list[dict[str, Any]]:
    """The protocol's form of a polynomial, from its coefficients by their powers."""
    return [{"coefficient": float(c), "powers": list(powers)} for powers, c in terms.items()]


def _short(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def _standardised(name: str, shift: float, scale: float) -> str:
    if shift:
        name = f"({name} {'+' if shift < 0 else '-'} {_short(abs(shift))})"
    if scale != 1:
        name = f"({name}/{_short(scale)})"
    return name


def formula(request: Request) -> str:
    """The request's polynomial, in x1, x2, ... or in their standardised forms."""
    names = [f"x{i + 1}" for i in range(len(request["inputs"]))]
    for i, (shift, scale) in enumerate(zip(request.get("shift", ()), request.get("scale", ()), strict=True)):
        names[i] = _standardised(names[i], shift, scale)
    terms = []
    for term in request["polynomial"]:
        coefficient, powers = term["coefficient"], zip(names, term["powers"], strict=True)
        factors = [f"{name}^{k:d}" if k > 1 else name for name, k in powers if k]
        if abs(coefficient) != 1 or not factors:
            factors.insert(0, _short(abs(coefficient)))
        terms.append(("- " if coefficient < 0 else "+ ") + "*".join(factors))
    return " ".join(terms).removeprefix("+ ")


def problem_of(request: Request) -> Problem:
    """A request with one input and no polynomial is about that input itself."""
    response = formula(request) if "polynomial" in request else "x1"
    return Problem(response, {f"x{i + 1}": law for i, law in enumerate(laws_of(request))})


def _span(what: str, numbers: list[float]) -> str:
    if len(numbers) == 1:
        return f"at {_short(numbers[0])}"
    return f"{len(numbers)} {what} from {_short(min(numbers))} to {_short(max(numbers))}"


def describe(request: Request) -> str:
    """The request in words. Two requests of one task differ in these."""
    laws = [*map(repr, laws_of(request))]
    alike = len(laws) > 1 and len(set(laws)) == 1
    parts = [f"{len(laws)} x {laws[0]}" if alike else " x ".join(laws)]
    if "polynomial" in request:
        parts.append(formula(request))
    if len(laws) > 1 and "covariance" in request:
        above = [_short(x) for i, row in enumerate(request["covariance"]) for x in row[i + 1 :]]
        parts.append(f"covariance {' '.join(above)}")
    for key, unit in (("size", "draws"), ("samples", "base samples")):
        if key in request:
            parts.append(f"{request[key]} {unit}")
    if "correlation" in request:
        parts.append(f"correlation {request['correlation']!r}")
    if "triples" in request:
        first, last = request["triples"][0], request["triples"][-1]
        parts.append(f"{len(request['triples'])} triple(s) from {tuple(first)} to {tuple(last)}")
    if "probabilities" in request:
        parts.append(_span("probabilities", request["probabilities"]))
    if "points" in request and "order" not in request:
        parts.append(_span("points", request["points"]))
    if "rule" in request:
        parts.append(request["rule"])
    if "nodes" in request:
        counts = request["nodes"] if isinstance(request["nodes"], list) else [request["nodes"]]
        parts.append(" x ".join(map(str, counts)) + (" node" if counts == [1] else " nodes"))
    return ", ".join(parts + [f"{key} {request[key]}" for key in ("level", "order") if key in request])
