"""The audit's task: first-order and total Sobol indices, from an expansion that holds the response."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from hypothesis import strategies as st

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value
from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.diagnosis import diagnose
from uqverify.checks.core.tolerances import EPS, GUESS_ROUNDING, is_cancellation
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples
from uqverify.checks.protocol.replies import numbers
from uqverify.checks.protocol.requests import Reply, Request, Spec, problem_of
from uqverify.checks.protocol.task import Outcome, Task, outcome_of
from uqverify.checks.quantities.pce.cases import (
    CUBIC,
    QUADRATIC,
    TRIPLE,
    Terms,
    holds_response,
    random_responses,
    response_degree,
    response_fields,
    strained_pairs,
)
from uqverify.checks.quantities.pce.conventions import in_each_scaling
from uqverify.checks.quantities.pce.target import Target
from uqverify.checks.quantities.polynomials import cancelling_powers
from uqverify.checks.quantities.sobol.causes import CANCELLED, OPPOSITE_ORDER, unweighted_squares
from uqverify.checks.quantities.sobol.expansions import cut_at, indices_of
from uqverify.exact.sobol import KINDS
from uqverify.exact.truth import exact_sobol
from uqverify.polynomials.floats import Degrees
from uqverify.polynomials.indices import Basis

_LARGE_OFFSETS = (10**4, 10**6)
_SEXTIC: Terms = {(6, 0): 0.01, (1, 1): 1, (0, 2): 1}


class SobolEvidence(NamedTuple):
    """A reply's indices beside the right ones, and the true expansion that those come from."""

    comparisons: list[Comparison]
    target: Target
    degrees: Degrees
    order: int

    @property
    def coefficients(self) -> Floats:
        return self.target.at(self.degrees)

    def are_given_by(self, indices: Floats) -> bool:
        pairs = zip(self.comparisons, indices.ravel(), strict=True)
        return all(abs(seen.observed - index) <= seen.allowance + GUESS_ROUNDING for seen, index in pairs)


def opposite_order(evidence: SobolEvidence) -> Iterator[Cause]:
    if evidence.are_given_by(indices_of(evidence.degrees, evidence.coefficients)[:, ::-1]):
        yield OPPOSITE_ORDER


def plain_squares(evidence: SobolEvidence) -> Iterator[Cause]:
    for name, scaled in in_each_scaling(
        evidence.target.problem.axes, evidence.degrees, evidence.coefficients
    ):
        if evidence.are_given_by(indices_of(evidence.degrees, scaled)):
            yield unweighted_squares(name)


def truncation(evidence: SobolEvidence) -> Iterator[Cause]:
    for order in range(1, evidence.order):
        if evidence.are_given_by(cut_at(order, evidence.degrees, evidence.coefficients)):
            yield Cause("truncation", f"They are those of the expansion cut at order {order}.")


def cancellation(evidence: SobolEvidence) -> Iterator[Cause]:
    error, target = max(comparison.error for comparison in evidence.comparisons), evidence.target
    if is_cancellation(error, EPS * (target.norm / target.std) ** 2):
        yield CANCELLED
    yield from cancelling_powers(target.problem.axes, range(1, 2 * evidence.order + 1), error)


HYPOTHESES = (opposite_order, plain_squares, truncation, cancellation)


def _request(fields: Request) -> Request:
    order = response_degree(fields)
    return fields | {"nodes": [order + 1] * len(fields["inputs"]), "order": order}


class Sobol(Task):
    name = "sobol"
    position = 10

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        for pair in samples.pairs(family):
            yield _request(response_fields(pair, QUADRATIC))
            if samples.depth(family) != "brief" or thorough:
                yield _request(response_fields([*pair, pair[0]], TRIPLE))
                for offset in _LARGE_OFFSETS:
                    yield _request(response_fields(pair, {(0, 0): offset, (1, 0): 1, (0, 1): 2}))
        if samples.depth(family) == "full" or thorough:
            for pair in strained_pairs(family, thorough):
                yield _request(response_fields(pair, CUBIC, standardised=True))

    def corners(self, family: str) -> Iterator[Request]:
        pair = samples.corners(family)[:2]
        if samples.depth(family) != "brief" and len(pair) == 2:
            yield _request(response_fields(pair, _SEXTIC, standardised=True))

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return random_responses(families, 2).map(_request).filter(holds_response)

    def can_judge(self, request: Request) -> bool:
        return holds_response(request) and min(request["nodes"]) > request["order"]

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        return list(zip(request["inputs"], request["nodes"], strict=True))

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        problem = problem_of(request)
        observed = [numbers(reply, kind, [len(problem.axes)]) for kind in KINDS]
        degrees = Basis.of(problem, request["order"], "total").degrees()
        target = Target.of(problem, [degrees])
        if not target.std:
            return Outcome("skipped", reason="the response is constant, so it has no indices")
        # The coefficients' errors together are no larger than one's bound times the root of their number.
        moved = (
            foreign.coefficient_allowance(problem, request["nodes"]) * math.sqrt(len(degrees)) / target.std
        )
        rounding, labelled = 4 * moved * (1 + moved), cache(lambda: exact_sobol(problem))

        def label(name: str, kind: str) -> Value:
            return labelled()[name].values[kind]

        comparisons = []
        for kind, seen, right in zip(KINDS, observed, indices_of(degrees, target.at(degrees)), strict=True):
            for axis, name in enumerate(problem.names):
                comparison = Comparison.of_double(
                    f"the {kind} index of {name}",
                    seen[axis],
                    right[axis],
                    rounding,
                    1,
                    partial(label, name, kind),
                )
                comparisons.append(comparison.to_digits(digits))
        evidence = SobolEvidence(comparisons, target, degrees, request["order"])
        return outcome_of(comparisons, "the indices", lambda: diagnose(evidence, HYPOTHESES))
