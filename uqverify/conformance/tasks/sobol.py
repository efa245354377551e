"""`sobol`: first-order and total indices, from an expansion that holds the response."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np
from hypothesis import strategies as st

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value
from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.tolerances import CANCELLATION, EPS
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples
from uqverify.checks.protocol.replies import numbers
from uqverify.checks.protocol.requests import Reply, Request, Spec, problem_of
from uqverify.checks.quantities.pce.conventions import SCALES, factors
from uqverify.checks.quantities.pce.target import Target
from uqverify.conformance.tasks.base import Number, Outcome, Task, graded
from uqverify.conformance.tasks.expansions import (
    CUBIC,
    QUADRATIC,
    TRIPLE,
    holds_response,
    random_responses,
    response_degree,
    response_fields,
    strained_pairs,
)
from uqverify.conformance.tasks.polynomials import cancellation
from uqverify.exact.sobol import KINDS
from uqverify.exact.truth import exact_sobol
from uqverify.polynomials.floats import Degrees
from uqverify.polynomials.indices import Basis, sparse


def _request(fields: Request) -> Request:
    order = response_degree(fields)
    return fields | {"nodes": [order + 1] * len(fields["inputs"]), "order": order}


def _indices(degrees: Degrees, coefficients: Floats) -> Floats:
    """A row of first-order indices, and one of total ones."""
    present = degrees > 0
    shares = coefficients**2 * present.any(axis=1)
    return np.asarray(
        np.array([shares @ (present & (present.sum(axis=1) == 1)[:, None]), shares @ present]) / shares.sum()
    )


class Sobol(Task):
    name = "sobol"

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        for pair in samples.pairs(family):
            yield _request(response_fields(pair, QUADRATIC))
            if family in ("normal", "uniform", "gamma", "beta") or thorough:
                yield _request(response_fields([*pair, pair[0]], TRIPLE))
                yield from (
                    _request(response_fields(pair, {(0, 0): c, (1, 0): 1, (0, 1): 2})) for c in (1e4, 1e6)
                )
        if family in ("normal", "uniform") or thorough:
            yield from (
                _request(response_fields(pair, CUBIC, True)) for pair in strained_pairs(family, thorough)
            )

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return random_responses(families, 2).map(_request).filter(holds_response)

    def can_judge(self, request: Request) -> bool:
        return holds_response(request) and min(request["nodes"]) > request["order"]

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        return list(zip(request["inputs"], request["nodes"], strict=True))

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        problem = problem_of(request)
        seen = np.array([numbers(reply, kind, [len(problem.axes)]) for kind in KINDS])
        degrees = Basis.of(problem, request["order"], "total").degrees()
        target = Target.of(problem, [degrees])
        if not target.std:
            return Outcome("skipped", reason="the response is constant, so it has no indices")
        right = np.array([target.values.get(sparse(row), 0.0) for row in degrees.tolist()])
        # The coefficients' errors together are no larger than one's bound times the root of their number.
        moved = (
            foreign.coefficient_allowance(problem, request["nodes"]) * math.sqrt(len(degrees)) / target.std
        )
        labelled, allowance = cache(lambda: exact_sobol(problem)), 4 * moved * (1 + moved)

        def exact(name: str, kind: str) -> Value:
            return labelled()[name].values[kind]

        figures = [
            Number(
                f"the {kind} index of {x}",
                a,
                b,
                allowance,
                1,
                partial(exact, x, kind),
            ).widened(digits)
            for kind, row, due in zip(KINDS, seen, _indices(degrees, right), strict=True)
            for x, a, b in zip(problem.names, row, due, strict=True)
        ]

        def causes() -> Iterator[Cause]:
            def gives(indices: Floats) -> bool:
                return bool(np.all(abs(indices - seen) <= figures[0].allowance + 1e-12))

            if gives(_indices(degrees, right)[:, ::-1]):
                yield Cause("permuted-inputs", "The indices are listed in the opposite order to the inputs.")
            for name, (_, scale) in SCALES.items():
                if gives(_indices(degrees, right * factors(problem.axes, scale, degrees))):
                    yield Cause(
                        "basis-scaling", f"They come from plain squares ({name}): weight each by its norm."
                    )
            for order in range(1, request["order"]):
                if gives(_indices(degrees, right * (degrees.sum(axis=1) <= order))):
                    yield Cause("truncation", f"They are those of the expansion cut at order {order}.")
            error, lost = max(n.error for n in figures), EPS * (target.norm / target.std) ** 2
            if lost / CANCELLATION**2 <= error <= CANCELLATION * lost:
                yield Cause(
                    "cancellation",
                    "The error is the size that E[f^2] - E[f]^2 gives: subtract the mean first.",
                )
            for power in range(1, 2 * request["order"] + 1):
                yield from cancellation(problem.axes, power, error)

        return graded(figures, "the indices", lambda: list(causes())[:1])
