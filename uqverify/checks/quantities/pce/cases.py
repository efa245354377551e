"""The audit's `pce_projection` and `pce_regression`: each coefficient, and the mean and variance that follow."""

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
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.checks.core.allowances import foreign, response, statistics, surrogates
from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.diagnosis import choose
from uqverify.checks.core.tolerances import NOISE, Uncertain, kept_digits
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.replies import MalformedError, number, numbers
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of, polynomial, problem_of
from uqverify.checks.protocol.task import Outcome, Task, outcome_of
from uqverify.checks.quantities.moments.expected import natural_units
from uqverify.checks.quantities.pce.causes import CoefficientEvidence, coefficient_causes
from uqverify.checks.quantities.pce.conventions import SCALES, in_each_scaling
from uqverify.checks.quantities.pce.target import Match, Observed, Target
from uqverify.checks.quantities.polynomials import cancelling_powers, orthonormal_at, scattered, stated_scales
from uqverify.checks.quantities.rule.basis import mean_and_std
from uqverify.exact.oracle import Scheme
from uqverify.model.problem import Problem
from uqverify.polynomials.floats import Degrees, products
from uqverify.polynomials.indices import Basis

Terms = dict[tuple[int, ...], float]
QUADRATIC: Terms = {(1, 0): 1, (1, 1): 2, (0, 2): -3, (0, 0): 0.5}
TRIPLE: Terms = {(1, 0, 0): 1, (0, 1, 1): 2, (2, 0, 1): -1, (1, 1, 1): 3}
CUBIC: Terms = {(3, 0): 1, (0, 1): 1}


def response_fields(inputs: list[Spec], terms: Terms, standardised: bool = False) -> Request:
    """A request's response. If `standardised`, it is in (x - mean)/std, so that its own terms need not cancel."""
    shift, scale = [0.0] * len(inputs), [1.0] * len(inputs)
    if standardised:
        for axis, law in enumerate(inputs):
            shift[axis], scale[axis] = (float(f"{x:.12g}") for x in mean_and_std(law_of(law)))
    return {"inputs": inputs, "polynomial": polynomial(terms), "shift": shift, "scale": scale}


def strained_pairs(family: str, thorough: bool) -> list[list[Spec]]:
    laws = samples.extreme(family)
    if samples.depth(family) != "full" and not thorough:
        laws = laws[:2]
    return [[law, law] for law in laws if law_of(law).cap(5) == 5]


def random_responses(families: Sequence[str], degree: int) -> st.SearchStrategy[Request]:
    return strategies.responses(families, inputs=2, degree=degree).map(
        lambda r: r | {"shift": [0.0] * len(r["inputs"]), "scale": [1.0] * len(r["inputs"])}
    )


def response_degree(request: Request) -> int:
    return int(max(sum(term["powers"]) for term in request["polynomial"]))


def holds_response(request: Request) -> bool:
    """Whether the inputs have every polynomial up to the order, and the response is a sum of those."""
    order = request["order"]
    has_polynomials = all(law_of(law).cap(order + 1) > order for law in request["inputs"])
    return has_polynomials and response_degree(request) <= order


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


def _labelled_variance(match: Match) -> Value:
    """The sum of the squares of the oracle's orthonormal coefficients, but for the mean."""
    terms = replace(match, scale=SCALES["orthonormal"][1]).labelled[1:]
    if all(term.kind == "exact" for term in terms):
        return Value.of(sum(term.number**2 for term in terms))
    with ctx.workprec(128):
        return Value.of(sum((term.ball() * term.ball() for term in terms), arb(0)))


def _statistics(reply: Reply, match: Match, noise: float, digits: int) -> dict[str, Comparison]:
    """The mean and the variance, as far as the reply has them."""
    right = match.target.at(match.degrees)
    expected = {"mean": float(right[0]), "variance": float(right[1:] @ right[1:])}
    labels = {"mean": partial(match.label, 0), "variance": partial(_labelled_variance, match)}
    rounding, units = (
        statistics.parseval(Uncertain(right, np.full(len(right), noise))),
        natural_units(expected),
    )
    found = {}
    for name, target in expected.items():
        if name in reply:
            observed, scale = number(reply[name], f'"{name}"'), max(abs(target), units[name])
            comparison = Comparison.of_double(
                f"the {name}", observed, target, rounding[name], scale, labels[name]
            )
            found[name] = comparison.to_digits(digits)
    return found


def _plain_squares(match: Match, variance: Comparison | None) -> Iterator[Cause]:
    if variance is None or variance.status == "pass":
        return
    target = match.target
    for name, scaled in in_each_scaling(target.problem.axes, match.degrees, target.at(match.degrees)):
        if math.isclose(np.sum(scaled[1:] ** 2), variance.observed, rel_tol=NOISE):
            message = f"The variance is the sum of plain squares ({name}): weight each by its norm."
            yield Cause("basis-scaling", message)


class _ExpansionTask(Task):
    @abstractmethod
    def target(self, request: Request, problem: Problem, degrees: Degrees) -> tuple[Target, float]:
        """The right orthonormal coefficients, and the rounding in any of them."""

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        problem, scales = problem_of(request), stated_scales(reply)
        degrees, values = _listed(reply, problem, request["order"])
        target, noise = self.target(request, problem, degrees)
        coarser, last_place = kept_digits(digits)
        observed = Observed(values, abs(np.nan_to_num(values)) * last_place, DIGITS, noise * coarser, 0)
        matches = [Match(observed, target, degrees, scale) for scale in scales]
        matches.sort(key=lambda match: (match.failures, match.misses))
        best = matches[0]
        stated = _statistics(reply, best, noise, digits)
        comparisons = [*stated.values(), *best.comparisons()]
        # A variance can be far more wrong than the coefficients that it comes from.
        statistic_fails = any(comparison.status == "fail" for comparison in stated.values())
        blames_statistics = best.passes or (statistic_fails and not best.failures)

        def causes() -> Sequence[Cause]:
            if not np.isfinite(values).all():
                return ()
            if blames_statistics:
                found = choose(_plain_squares(best, stated.get("variance")))
            else:
                grid = Scheme(tuple(request.get("nodes", ())) or None)
                found = coefficient_causes(CoefficientEvidence(matches, True, grid))
            if found and found[0].code not in ("unexplained", "low-precision", "single-entry"):
                return found
            error = max(comparison.relative_error for comparison in comparisons if comparison.is_decidable)
            powers = range(1, 2 * int(degrees.sum(axis=1).max()) + 1)
            return choose(cancelling_powers(problem.axes, powers, error)) or found

        return outcome_of(comparisons, "the statistics" if blames_statistics else "the coefficients", causes)


def _projection(fields: Request, nodes: Sequence[int]) -> Request:
    counts = [law_of(law).cap(count) for law, count in zip(fields["inputs"], nodes, strict=True)]
    return fields | {"nodes": counts, "order": min(counts) - 1}


class Projection(_ExpansionTask):
    name = "pce_projection"
    position = 8

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        for pair in samples.pairs(family):
            if family == MIXED:
                yield _projection(response_fields(pair, CUBIC), (4, 4))
            else:
                yield _projection(response_fields(pair[:1], {(3,): 1}), [4])
            yield _projection(response_fields(pair, QUADRATIC), (3, 4))
            # Too few nodes: the coefficients must be aliased just as theory says.
            yield _projection(response_fields(pair, {(4, 0): 1, (1, 3): 1}), (3, 3))
            if family == MIXED or samples.depth(family) == "full" or thorough:
                yield _projection(response_fields([*pair, pair[0]], TRIPLE), (4, 5, 4))
        for pair in strained_pairs(family, thorough):
            yield _projection(response_fields(pair[:1], {(1,): 1}), [2])
            yield _projection(response_fields(pair, CUBIC, standardised=True), (5, 5))

    def corners(self, family: str) -> Iterator[Request]:
        cubic: Terms = {(3,): 1, (1,): 1}
        for law in samples.corners(family)[:2]:
            yield _projection(response_fields([law], cubic, standardised=True), [9])
        if samples.depth(family) == "full":
            for law in samples.corners(family)[:1]:
                yield _projection(response_fields([law], cubic, standardised=True), [samples.HIGH_ORDER])
            # The response reaches the high terms, so that a wrong norm of one shows.
            law, degree = samples.extreme(family)[0], samples.HIGH_ORDER - 8
            yield _projection(response_fields([law], {(degree,): 1}), [degree + 1])

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        def on_grids(fields: Request) -> st.SearchStrategy[Request]:
            counts = [st.integers(2, 5)] * len(fields["inputs"])
            return st.tuples(*counts).map(lambda nodes: _projection(fields, nodes))

        return random_responses(families, 3).flatmap(on_grids)

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        return list(zip(request["inputs"], request["nodes"], strict=True))

    def target(self, request: Request, problem: Problem, degrees: Degrees) -> tuple[Target, float]:
        nodes = tuple(request["nodes"])
        return Target.of(problem, [degrees], Scheme(nodes)), foreign.coefficient_allowance(problem, nodes)


def _regression(fields: Request, order: int | None = None) -> Request:
    order = order or response_degree(fields)
    grid = itertools.product(*(scattered(law, order + 2) for law in fields["inputs"]))
    return fields | {"order": order, "points": [*map(list, grid)]}


class Regression(_ExpansionTask):
    """The basis holds the response, so least squares must return its true coefficients."""

    name = "pce_regression"
    position = 9

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        pairs = samples.pairs(family)
        for pair in pairs:
            yield _regression(response_fields(pair, QUADRATIC))
        for pair in pairs:
            yield _regression(response_fields(pair, {(1, 0): 2, (0, 1): -1}), 3)
        if samples.depth(family) == "full" or thorough:
            for pair in pairs:
                yield _regression(response_fields([*pair, pair[0]], TRIPLE))
            for pair in strained_pairs(family, thorough):
                yield _regression(response_fields(pair, CUBIC, standardised=True))

    def corners(self, family: str) -> Iterator[Request]:
        if samples.depth(family) != "brief":
            for law in samples.corners(family):
                yield _regression(response_fields([law], {(3,): 1, (1,): 1}, standardised=True), 8)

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
        return [(law, request["order"] + 1) for law in request["inputs"]]

    def target(self, request: Request, problem: Problem, degrees: Degrees) -> tuple[Target, float]:
        axes, order = list(np.array(request["points"]).T), int(degrees.max())
        tables = [orthonormal_at(law, order, x.tolist()) for law, x in zip(problem.axes, axes, strict=True)]
        slack = foreign.assumed_rounding([order + 1])
        values = response.at_points(problem, axes, slack)
        fitted = surrogates.fitted_coefficients(values, products(tables, degrees).T, slack)
        return Target.of(problem, [degrees]), float(fitted.error.max())


TASKS = (Projection(), Regression())
