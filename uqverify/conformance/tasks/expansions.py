"""`pce_projection` and `pce_regression`: each coefficient, and the mean and variance that follow from them."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from flint import arb, ctx
from hypothesis import strategies as st

from uqverify import limits
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value
from uqverify.checks.core.allowances import foreign, response, statistics, surrogates
from uqverify.checks.core.tolerances import Uncertain, kept_digits, rounding_bound
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.replies import MalformedError, number, numbers
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of, polynomial, problem_of
from uqverify.checks.quantities.pce.causes import Suspect, diagnose, term_name
from uqverify.checks.quantities.pce.conventions import SCALES, factors
from uqverify.checks.quantities.pce.target import Match, Observed, Target
from uqverify.checks.quantities.rule.basis import mean_and_std
from uqverify.conformance.tasks.base import Number, Outcome, Task, graded
from uqverify.conformance.tasks.polynomials import cancellation, orthonormal_at, scattered, stated_scales
from uqverify.model.problem import Problem
from uqverify.polynomials.floats import Degrees, products
from uqverify.polynomials.indices import Basis, sparse

Terms = dict[tuple[int, ...], float]
QUADRATIC: Terms = {(1, 0): 1, (1, 1): 2, (0, 2): -3, (0, 0): 0.5}
TRIPLE: Terms = {(1, 0, 0): 1, (0, 1, 1): 2, (2, 0, 1): -1, (1, 1, 1): 3}
CUBIC: Terms = {(3, 0): 1, (0, 1): 1}


def response_fields(inputs: list[Spec], terms: Terms, standardised: bool = False) -> Request:
    """The polynomial is in (x - shift)/scale, so that its own terms need not cancel."""
    centres = [[float(f"{x:.12g}") for x in mean_and_std(law_of(given))] for given in inputs]
    shift, scale = zip(*(centres if standardised else [(0.0, 1.0)] * len(inputs)), strict=True)
    return {"inputs": inputs, "polynomial": polynomial(terms), "shift": list(shift), "scale": list(scale)}


def strained_pairs(family: str, thorough: bool) -> list[list[Spec]]:
    laws = (
        samples.straining(family)
        if family in ("normal", "uniform") or thorough
        else samples.straining(family)[:2]
    )
    return [[given] * 2 for given in laws if law_of(given).cap(5) == 5]


def random_responses(families: Sequence[str], degree: int) -> st.SearchStrategy[Request]:
    return strategies.responses(families, inputs=2, degree=degree).map(
        lambda r: r | {"shift": [0.0] * len(r["inputs"]), "scale": [1.0] * len(r["inputs"])}
    )


def response_degree(request: Request) -> int:
    return int(max(sum(term["powers"]) for term in request["polynomial"]))


def holds_response(request: Request) -> bool:
    """Whether the inputs have every polynomial up to the order, and the response is a sum of those."""
    order = request["order"]
    return response_degree(request) <= order and all(
        law_of(g).cap(order + 1) > order for g in request["inputs"]
    )


def _listed(reply: Reply, problem: Problem, order: int) -> tuple[Degrees, Floats]:
    """The terms by degree. Those of the basis that the reply leaves out are zero."""
    values = numbers(reply, "coefficients", [None])
    degrees = numbers(reply, "degrees", [len(values), len(problem.axes)])
    caps = [law.cap(limits.limit("degree") // 50) for law in problem.axes]
    if not np.all((degrees >= 0) & (degrees < caps) & (degrees == np.round(degrees))):
        raise MalformedError('"degrees" holds a number that is no degree of these inputs\' polynomials')
    given = dict(zip(map(tuple, degrees.astype(int).tolist()), values.tolist(), strict=True))
    if len(given) < len(values):
        raise MalformedError('"degrees" lists a term twice')
    terms = dict.fromkeys(map(tuple, Basis.of(problem, order, "total").degrees().tolist()), 0.0) | given
    return np.array(list(terms), dtype=np.int16), np.array(list(terms.values()))


def _coefficient(match: Match, row: int) -> Value:
    return match.labelled[row]


def _variance(match: Match) -> Value:
    """The sum of the squares of the oracle's orthonormal coefficients, but for the mean."""
    terms = replace(match, scale=SCALES["orthonormal"][1]).labelled[1:]
    if all(term.kind == "exact" for term in terms):
        return Value.of(sum(term.number**2 for term in terms))
    with ctx.workprec(128):
        return Value.of(sum((term.ball() * term.ball() for term in terms), arb(0)))


class _Expansion(Task):
    @abstractmethod
    def target(self, request: Request, problem: Problem, degrees: Degrees) -> tuple[Target, float]:
        """The right orthonormal coefficients, and the rounding in any of them."""

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        problem, scales = problem_of(request), stated_scales(reply)
        degrees, values = _listed(reply, problem, request["order"])
        (target, noise), (arithmetic, last_place) = (
            self.target(request, problem, degrees),
            kept_digits(digits),
        )
        observed = Observed(values, abs(np.nan_to_num(values)) * last_place, 17, noise * arithmetic, 0)
        matches = sorted(
            (Match(observed, target, degrees, scale) for scale in scales), key=lambda m: m.badness
        )
        best, right = matches[0], np.array([target.values.get(sparse(row), 0.0) for row in degrees.tolist()])
        spread = float(np.linalg.norm(right[1:])) or abs(right[0])
        terms = [
            Number(
                f"the coefficient of {term_name(problem, row)}",
                seen,
                due,
                allowed,
                max(abs(due), spread * abs(f)),
                partial(_coefficient, best, place),
            )
            for place, (row, seen, due, allowed, f) in enumerate(
                zip(degrees, values, best.expected, best.allowances, best.factors, strict=True)
            )
        ]
        rounding, variance = (
            statistics.parseval(Uncertain(right, np.full(len(right), noise))),
            float(right[1:] @ right[1:]),
        )
        figures = [
            Number(
                f"the {name}", number(reply[name], f'"{name}"'), due, rounding[name], scale, exact
            ).widened(digits)
            for name, due, scale, exact in (
                ("mean", right[0], max(abs(right[0]), spread), partial(_coefficient, best, 0)),
                ("variance", variance, variance, partial(_variance, best)),
            )
            if name in reply
        ]

        def causes() -> Sequence[Cause]:
            share = max(n.error / n.scale for n in figures + terms if n.is_carried)
            if not np.isfinite(values).all():
                return ()
            found: Sequence[Cause] = ()
            if best.passes or worse:
                found = [*plain_squares(problem, degrees, right, figures)][:1]
            else:
                found = diagnose(Suspect(matches, True, tuple(request.get("nodes", ())) or None))
            if not found or found[0].code in ("unexplained", "low-precision", "single-entry"):
                top = int(degrees.sum(axis=1).max())
                signs = (cancellation(problem.axes, power, share) for power in range(1, 2 * top + 1))
                return next(filter(None, signs), found)
            return found

        # A variance can be far more wrong than the coefficients that it comes from.
        worse = any(n.status == "fail" for n in figures) and "fail" not in best.statuses
        return graded(
            figures + terms, "the statistics" if worse or best.passes else "the coefficients", causes
        )


def plain_squares(
    problem: Problem, degrees: Degrees, right: Floats, figures: Sequence[Number]
) -> Iterator[Cause]:
    for figure in (figure for figure in figures if figure.name == "the variance"):
        for name, (_, scale) in SCALES.items():
            squares = float(np.sum((right * factors(problem.axes, scale, degrees))[1:] ** 2))
            if figure.status != "pass" and math.isclose(squares, figure.observed, rel_tol=1e-9):
                yield Cause(
                    "basis-scaling",
                    f"The variance is the sum of plain squares ({name}): weight each by its norm.",
                )


def _projection(fields: Request, nodes: Sequence[int]) -> Request:
    counts = [law_of(given).cap(count) for given, count in zip(fields["inputs"], nodes, strict=True)]
    return fields | {"nodes": counts, "order": min(counts) - 1}


class Projection(_Expansion):
    name = "pce_projection"

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        for pair in samples.pairs(family):
            yield (
                _projection(response_fields(pair[:1], {(3,): 1}), [4])
                if family != MIXED
                else _projection(response_fields(pair, CUBIC), (4, 4))
            )
            yield _projection(response_fields(pair, QUADRATIC), (3, 4))
            # Too few nodes: the coefficients must be aliased just as theory says.
            yield _projection(response_fields(pair, {(4, 0): 1, (1, 3): 1}), (3, 3))
            if family in ("normal", "uniform", MIXED) or thorough:
                yield _projection(response_fields([*pair, pair[0]], TRIPLE), (4, 5, 4))
        for pair in strained_pairs(family, thorough):
            yield _projection(response_fields(pair[:1], {(1,): 1}), [2])
            yield _projection(response_fields(pair, CUBIC, standardised=True), (5, 5))

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return random_responses(families, 3).flatmap(
            lambda r: st.tuples(*[st.integers(2, 5)] * len(r["inputs"])).map(
                lambda nodes: _projection(r, nodes)
            )
        )

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        return list(zip(request["inputs"], request["nodes"], strict=True))

    def target(self, request: Request, problem: Problem, degrees: Degrees) -> tuple[Target, float]:
        nodes = tuple(request["nodes"])
        return Target.of(problem, [degrees], nodes), foreign.coefficient_allowance(problem, nodes)


def _regression(fields: Request, order: int | None = None) -> Request:
    order = order or response_degree(fields)
    grid = itertools.product(*(scattered(given, order + 2) for given in fields["inputs"]))
    return fields | {"order": order, "points": [*map(list, grid)]}


class Regression(_Expansion):
    """The basis holds the response, so least squares must return its true coefficients."""

    name = "pce_regression"

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        yield from (_regression(response_fields(pair, QUADRATIC)) for pair in samples.pairs(family))
        yield from (
            _regression(response_fields(pair, {(1, 0): 2, (0, 1): -1}), 3) for pair in samples.pairs(family)
        )
        if family in ("normal", "uniform") or thorough:
            yield from (
                _regression(response_fields([*pair, pair[0]], TRIPLE)) for pair in samples.pairs(family)
            )
            yield from (
                _regression(response_fields(p, CUBIC, standardised=True))
                for p in strained_pairs(family, thorough)
            )

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return random_responses(families, 2).map(_regression).filter(holds_response)

    def can_judge(self, request: Request) -> bool:
        """The points must determine the terms, as a grid with more values than the order on each axis does."""
        points = {*map(tuple, request["points"])}
        if not holds_response(request) or {*map(len, points)} != {len(request["inputs"])}:
            return False
        counts = [len(set(column)) for column in zip(*points, strict=True)]
        return min(counts) > request["order"] and len(points) == math.prod(counts)

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        return [(given, request["order"] + 1) for given in request["inputs"]]

    def target(self, request: Request, problem: Problem, degrees: Degrees) -> tuple[Target, float]:
        axes, order = list(np.array(request["points"]).T), int(degrees.max())
        matrix = products(
            [orthonormal_at(law, order, x.tolist()) for law, x in zip(problem.axes, axes, strict=True)],
            degrees,
        )
        slack = rounding_bound([max(order + 1, 5)])
        fitted = surrogates.fitted_coefficients(response.at_points(problem, axes, slack), matrix.T, slack)
        return Target.of(problem, [degrees]), float(fitted.error.max())
