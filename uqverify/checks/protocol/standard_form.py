"""Shifted and scaled copies of a problem, and the one standard form that they share.

A design point or the scatter of an estimator costs far more than a reply does. Neither changes with the units of
the inputs or of the response, so it is computed once, for the standard form.
"""

import json
from collections.abc import Sequence
from functools import lru_cache

import sympy
from hypothesis import strategies as st

from uqverify.checks.protocol import strategies
from uqverify.checks.protocol.requests import Request, Spec, law_of, polynomial, problem_of, spec
from uqverify.errors import InputError
from uqverify.model.problem import Problem

# The laws for which x is the law's shift plus its scale times the standard variable.
_STANDARD = {"normal": (0, 1), "uniform": (-1, 1)}
_MOST_INPUTS, _HIGHEST_DEGREE = 6, 4
_FACTORS = [float(f"1e{k}") for k in (0, -3, 3, -6, 6, -9, 9)]


def is_small_response(request: Request) -> bool:
    """Whether it is of the size that the audit asks for, and can be written in standard variables."""
    degree = max(sum(term["powers"]) for term in request["polynomial"])
    return len(request["inputs"]) <= _MOST_INPUTS and degree <= _HIGHEST_DEGREE and all(request["scale"])


def in_standard_variables(inputs: Sequence[Spec], terms: dict[tuple[int, ...], float]) -> Request:
    """The fields of a request whose polynomial is in the standard variables of its normal or uniform inputs."""
    laws = [*map(law_of, inputs)]
    return {
        "inputs": list(inputs),
        "polynomial": polynomial(terms),
        "shift": [float(law.shift) for law in laws],
        "scale": [float(law.scale) for law in laws],
    }


def drawn_units(family: str) -> st.SearchStrategy[tuple[list[Spec], float]]:
    """Two laws of the family, and a factor for the response."""
    return st.tuples(st.lists(strategies.specs([family]), min_size=2, max_size=2), st.sampled_from(_FACTORS))


def standard_problem(request: Request, level: float | None = None) -> Problem:
    """The response less `level`, or else less its constant term, with 1 as the size of its largest coefficient.

    Normal and uniform inputs become standard ones. Coefficients are rounded to doubles.
    """
    response, inputs = sympy.S.Zero, []
    variables = sympy.symbols(f"t:{len(request['inputs'])}")
    factors = []
    for t, law, shift, scale in zip(
        variables, request["inputs"], request["shift"], request["scale"], strict=True
    ):
        x, standard = t, law
        if law["family"] in _STANDARD:
            x = law_of(law).shift + law_of(law).scale * t
            standard = spec(law["family"], *_STANDARD[law["family"]])
        inputs.append(standard)
        factors.append((x - _decimal(shift)) / _decimal(scale))
    for term in request["polynomial"]:
        powers = (factor**k for factor, k in zip(factors, term["powers"], strict=True))
        response += _decimal(term["coefficient"]) * sympy.Mul(*powers)

    terms = sympy.Poly(response - _decimal(level or 0), *variables).as_dict()
    varying = {powers: c for powers, c in terms.items() if any(powers)}
    if not varying:
        raise InputError("the response is constant")
    size = max(map(abs, varying.values()))
    kept = varying if level is None else terms
    scaled = {powers: float(kept[powers] / size) for powers in sorted(kept)}
    return _problem(json.dumps({"inputs": inputs, "polynomial": polynomial(scaled)}))


def _decimal(number: float) -> sympy.Rational:
    return sympy.Rational(repr(number))


@lru_cache(maxsize=64)
def _problem(request_as_json: str) -> Problem:
    """One object for all copies, so that what is cached by problem is found again."""
    return problem_of(json.loads(request_as_json))
