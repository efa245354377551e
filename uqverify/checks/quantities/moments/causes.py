"""Why statistics do not pass.

Each hypothesis makes guesses: the statistics that a known mistake would give. A guess is named as the cause only
if it gives the numbers that were seen. A new cause is such a function, and a line in `HYPOTHESES`.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import tee
from typing import NamedTuple

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.alternatives import (
    UNKNOWN_DEGREE_NODES,
    capped_scheme,
    grid_words,
    has_at_least,
    mistaken_problems,
    nearby_grids,
    nodes_words,
    smaller_grids,
    with_laws,
)
from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.diagnosis import Explanation, choose, tried
from uqverify.checks.core.tolerances import CANCELS_ALL, EPS, is_cancellation
from uqverify.checks.core.verdict import FAULTS, Cause
from uqverify.checks.misreadings import textbook_log_masses
from uqverify.checks.quantities.moments.expected import Statistics, by_oracle, by_propagator, statistics_of
from uqverify.checks.quantities.pce.conventions import in_each_scaling
from uqverify.checks.quantities.pce.target import Target
from uqverify.errors import InputError
from uqverify.exact.moments import STATISTICS
from uqverify.exact.oracle import TRUTH, Scheme
from uqverify.exact.plan import plan_nodes, sufficient_grid
from uqverify.exact.polynomial import as_polynomial
from uqverify.model.problem import Problem
from uqverify.polynomials.floats import Degrees
from uqverify.polynomials.indices import Basis, total_degree
from uqverify.propagators.expansion import Expansion

_MOST_TERMS, _MOST_ORDER = 500, 14
_MOST_LOG_MASS = 300


@dataclass(frozen=True)
class StatisticsEvidence:
    """Someone's statistics, of which some are wrong.

    Attributes
    ----------
    scheme
        How they should have been computed.
    comparisons
        Each statistic that was given, by name.
    expected
        What all five should be.
    method
        The name of our own propagator, if they are its. Guesses then come from the oracle, and not from the
        code that is judged. That is slower, so only the nearest grids are tried.
    """

    problem: Problem
    scheme: Scheme
    comparisons: Mapping[str, Comparison]
    expected: Statistics
    method: str | None = None

    @property
    def owner(self) -> str:
        return f"{self.method}'s" if self.method else "Your"

    def predict(self, problem: Problem, scheme: Scheme) -> Statistics:
        return by_oracle(problem, scheme) if self.method else by_propagator(problem, scheme)

    @cached_property
    def wrong(self) -> list[str]:
        return [name for name, comparison in self.comparisons.items() if comparison.status in FAULTS]

    @cached_property
    def right(self) -> list[str]:
        return [name for name, comparison in self.comparisons.items() if comparison.status == "pass"]

    def is_given_by(self, name: str, value: float) -> bool:
        return self.comparisons[name].is_given_by(value)

    def predicted(self, problem: Problem, nodes: Sequence[int] | None = None) -> Statistics:
        """What the same method gives for another problem, or with other nodes."""
        scheme = replace(self.scheme, nodes=tuple(nodes)) if nodes else self.scheme
        return self.predict(problem, capped_scheme(problem, scheme))

    @cached_property
    def degree(self) -> float:
        """The response's total degree, which is infinite if it is no polynomial."""
        polynomial = as_polynomial(self.problem)
        return max(map(total_degree, polynomial.terms), default=0) if polynomial else math.inf

    @cached_property
    def expansion(self) -> tuple[Degrees, Floats] | None:
        """The true orthonormal expansion as far as is affordable, unless only the mean is wrong."""
        highest = _MOST_ORDER if self.degree == math.inf else int(self.degree)
        bases = [Basis.of(self.problem, order, "total") for order in range(1, highest + 1)]
        bases = [basis for basis in bases if basis.size <= _MOST_TERMS]
        if self.wrong == ["mean"] or not bases:
            return None
        degrees = bases[-1].degrees()
        return degrees, Target.of(self.problem, [degrees]).at(degrees)


class Guess(NamedTuple):
    """What a mistake would give. It leaves out the statistics on which it has no opinion.

    The message may hold {statistic}, as for "Your mean", and {need}, for the nodes that the statistic needs.
    """

    code: str
    message: str
    statistics: Statistics


Guesser = Callable[[StatisticsEvidence], Iterator[Guess]]


def other_conventions(evidence: StatisticsEvidence) -> Iterator[Guess]:
    right = evidence.expected
    excess = right | {"kurtosis": right["kurtosis"] - 3}
    yield Guess("excess-kurtosis", "{statistic} is the excess: add 3.", excess)
    message = "{statistic} is the variance: take its square root."
    yield Guess("variance-as-std", message, right | {"std": right["variance"]})
    yield Guess("variance-as-std", "{statistic} is the std: square it.", right | {"variance": right["std"]})
    if abs(right["skewness"]) > 0:
        message = "{statistic} has the wrong sign: look for an absolute value, or a reflected response."
        yield Guess("mirrored", message, right | {"skewness": -right["skewness"]})


def other_grids(evidence: StatisticsEvidence) -> Iterator[Guess]:
    """Every grid up to the one that was named, or up to one that suffices."""
    problem, named = evidence.problem, evidence.scheme
    order = max(STATISTICS[name] for name in evidence.wrong)
    if named.nodes or named.sparse:
        message = "{statistic} is the true value, and not what that grid gives: more nodes were used."
        with suppress(InputError):
            yield Guess("node-count", message, evidence.predict(problem, TRUTH))
    if evidence.method:
        grids = nearby_grids(named)
    else:
        grids = smaller_grids(problem, named.nodes or _enough_nodes(problem, order))
    for words, grid in grids:
        with suppress(InputError):
            found = evidence.predict(problem, replace(named, nodes=grid.nodes, sparse=grid.sparse))
            if _is_larger(grid, named):
                message = f"{{statistic}} is what a {words} gives, which has more nodes than the one named."
                yield Guess("node-count", message, found)
                continue
            yield Guess(
                "under-integration", f"{{statistic}} is what a correct {words} gives; {{need}}.", found
            )
            if order > 2 and grid.nodes and len(set(grid.nodes)) == 1:
                basis = Basis.of(problem, grid.nodes[0] - 1)
                message = (
                    f"{{statistic}} is that of the aliased expansion that a {words} finds: use more nodes."
                )
                yield Guess("aliasing", message, evidence.predict(problem, Scheme(grid.nodes, basis, True)))


def _is_larger(grid: Scheme, named: Scheme) -> bool:
    if grid.sparse and named.sparse:
        return grid.sparse.level > named.sparse.level
    return named.nodes is not None and has_at_least(grid, named.nodes)


def _enough_nodes(problem: Problem, order: int) -> Sequence[int]:
    if polynomial := as_polynomial(problem):
        return sufficient_grid(polynomial, order, None)
    return [UNKNOWN_DEGREE_NODES] * len(problem.axes)


def dimension_reduction(evidence: StatisticsEvidence) -> Iterator[Guess]:
    problem = evidence.problem
    if len(problem.axes) == 1 or evidence.scheme.reduced:
        return
    enough = _enough_nodes(problem, max(STATISTICS[name] for name in evidence.wrong))
    for count in range(2, max(enough) + 1):
        scheme = Scheme(problem.capped([count] * len(problem.axes)), reduced=True)
        message = f"{{statistic}} is what {count}-node UDR gives, which misses interactions: use a full grid."
        with suppress(InputError):
            yield Guess("under-integration", message, evidence.predict(problem, scheme))


def truncated_expansions(evidence: StatisticsEvidence) -> Iterator[Guess]:
    # Their statistics come from our own `Expansion`, which cannot be a witness for itself.
    if evidence.method or evidence.expansion is None:
        return
    degrees, values = evidence.expansion
    for order in range(1, int(min(evidence.degree - 1, degrees.sum(axis=1).max())) + 1):
        for shape, sizes in (("total", degrees.sum(axis=1)), ("tensor", degrees.max(axis=1))):
            kept = Expansion(evidence.problem, degrees[sizes <= order], values[sizes <= order])
            message = f"{{statistic}} is that of the exact {shape} order {order} expansion. No bug: raise the order."
            yield Guess("truncation", message, statistics_of(kept.statistics(0)))


def plain_squares(evidence: StatisticsEvidence) -> Iterator[Guess]:
    """Parseval's sum without the norms, in each scaling."""
    # An estimated expansion takes seconds, and only those of our methods that build one could do this.
    if evidence.method and (evidence.scheme.basis is None or evidence.degree == math.inf):
        return
    if evidence.expansion is None:
        return
    degrees, values = evidence.expansion
    for name, scaled in in_each_scaling(evidence.problem.axes, degrees, values):
        variance = float(np.sum(scaled[1:] ** 2))
        message = f"{{statistic}} comes from the plain squares of the coefficients ({name}): weight each by its norm."
        yield Guess(
            "basis-scaling", message, {"mean": values[0], "variance": variance, "std": math.sqrt(variance)}
        )


def textbook_weights(evidence: StatisticsEvidence) -> Iterator[Guess]:
    """Weights that sum to the mass of the weight function, and not to 1."""
    for log_mass in textbook_log_masses(tuple(evidence.problem.inputs.values())):
        if 0 < abs(log_mass) < _MOST_LOG_MASS:
            mass = math.exp(log_mass)
            message = f"{{statistic}} is what weights that sum to {mass:.10g} give: divide them by their sum."
            for statistics in _unnormalised(evidence.expected, mass):
                yield Guess("weight-scale", message, statistics)


def _unnormalised(right: Statistics, mass: float) -> Iterator[Statistics]:
    """With weights of that sum: the variance from raw moments, about the wrong mean, and about the right one."""
    mean, scaled = right["mean"] * mass, right["variance"] * mass
    from_raw = scaled + mean * (right["mean"] - mean)
    for variance in (from_raw, from_raw + (mass - 1) * mean * mean, scaled):
        yield {"mean": mean, "variance": variance, "std": math.sqrt(variance) if variance >= 0 else math.nan}


def other_problems(evidence: StatisticsEvidence) -> Iterator[Guess]:
    normals = sum(law.is_normal for law in evidence.problem.inputs.values())
    # Each needs its own true moments, which may take a second.
    for code, problem, words in mistaken_problems(evidence.problem, most_misreadings=16, most_orders=1):
        with suppress(InputError):
            found, message = evidence.predicted(problem), f"{{statistic}} is that for {words}"
            yield Guess(code, message, found)
            if code == "physicists-hermite":
                for statistics in _unnormalised(found, math.pi ** (normals / 2)):
                    yield Guess(code, message, statistics)


def misread_grid(evidence: StatisticsEvidence) -> Iterator[Guess]:
    """The named grid in the opposite order, with one node more, or with twice the nodes."""
    problem, nodes = evidence.problem, evidence.scheme.nodes
    if nodes is None:
        return
    opposite = "The {} are taken in the opposite order to the inputs."
    yield Guess("permuted-inputs", opposite.format("node counts"), evidence.predicted(problem, nodes[::-1]))
    with suppress(InputError):
        backwards = with_laws(problem, list(problem.inputs.values())[::-1])
        yield Guess("permuted-inputs", opposite.format("powers"), evidence.predicted(backwards, nodes[::-1]))
    for grid in ([count + 1 for count in nodes], [2 * count for count in nodes]):
        message = f"They are what a {grid_words(grid)} rule gives, not the one asked for."
        yield Guess("node-count", message, evidence.predicted(problem, grid))


HYPOTHESES: tuple[Guesser, ...] = (
    other_conventions,
    other_grids,
    dimension_reduction,
    truncated_expansions,
    plain_squares,
    textbook_weights,
    other_problems,
    misread_grid,
)


def causes_by_statistic(
    evidence: StatisticsEvidence, hypotheses: Sequence[Guesser] = HYPOTHESES, whole: bool = False
) -> dict[str, tuple[Cause, ...]]:
    """The causes of each wrong statistic, where any is found.

    A guess must contradict no statistic that is right. The first that gives all the wrong ones is decisive.
    Failing that, each has the first guess that gives it, unless only a `whole` explanation will do.
    """
    finite = [name for name in evidence.wrong if math.isfinite(evidence.comparisons[name].observed)]

    def explanations(guesses: Iterator[Guess], name: str) -> Iterator[Explanation]:
        for guess in guesses:
            checked = [right for right in evidence.right if right in guess.statistics]
            if not all(evidence.is_given_by(right, guess.statistics[right]) for right in checked):
                continue
            is_whole = all(_explains(evidence, guess, wrong) for wrong in finite)
            if is_whole or (not whole and _explains(evidence, guess, name)):
                yield Explanation(_causes(evidence, guess, name), decisive=is_whole)

    # Each guess is worked out once, for all the statistics.
    copies = zip(finite, tee(tried(evidence, hypotheses), len(finite)), strict=True)
    found = {name: choose(explanations(guesses, name)) for name, guesses in copies}
    return {name: found.get(name) or _signs(evidence, name) for name in evidence.wrong}


def _explains(evidence: StatisticsEvidence, guess: Guess, name: str) -> bool:
    """Whether the guess gives the statistic, perhaps with a second mistake that makes a kurtosis the excess."""
    value = guess.statistics.get(name, math.nan)
    if evidence.is_given_by(name, value):
        return True
    if name != "kurtosis" or guess.code in ("excess-kurtosis", "variance-as-std"):
        return False
    if not evidence.is_given_by(name, value - 3) or evidence.is_given_by(name, evidence.expected[name] - 3):
        return False
    # Two mistakes at once need more evidence than a kurtosis that is a round number.
    seen = evidence.comparisons[name]
    return evidence.wrong != [name] or abs(seen.observed - round(seen.observed)) > seen.allowance


def _causes(evidence: StatisticsEvidence, guess: Guess, name: str) -> tuple[Cause, ...]:
    message = guess.message.replace("{statistic}", f"{evidence.owner} {name}")
    if "{need}" in message:
        message = message.replace("{need}", nodes_needed(evidence.problem, name))
    if evidence.is_given_by(name, guess.statistics[name]):
        return (Cause(guess.code, message),)
    return Cause(guess.code, message), Cause("excess-kurtosis", "It is also the excess: add 3.")


def nodes_needed(problem: Problem, name: str) -> str:
    """Advice on the grid that makes a statistic exact."""
    with suppress(InputError):
        if as_polynomial(problem):
            plan = plan_nodes(problem, STATISTICS[name])
            if count := (plan.attar_vedula if plan.lucky else plan.minimum):
                return f"you need {nodes_words(count.grid)}"
    return "use more nodes"


def _signs(evidence: StatisticsEvidence, name: str) -> tuple[Cause, ...]:
    """Causes that the error's size alone points to.

    Raw moments about zero lose eps (2 mean/std)^n of a standardised moment of order n.
    """
    value, right, order = evidence.comparisons[name].observed, evidence.expected, STATISTICS[name]
    with np.errstate(all="ignore"):
        ratio = abs(np.float64(right["mean"])) / right["std"]
        lost = float(EPS * (2 * ratio) ** order) if order > 1 else 0.0
        error = abs(value - right[name]) / (np.float64(right[name]) if order == 2 else 1)
    offset = abs(right["mean"]) / (right["std"] or 1)
    advice = f"The mean is {float(f'{offset:.2g}'):,.10g} stds from zero: subtract it before taking powers."
    if not math.isfinite(value):
        message = (
            f"{evidence.owner} {name} is {value}. Look for an overflow, or the root of a negative variance."
        )
        if math.isnan(value) and lost > CANCELS_ALL:
            return Cause("non-finite", message), Cause("cancellation", advice)
        return (Cause("non-finite", message),)
    if "mean" not in evidence.wrong and is_cancellation(error, lost):
        message = (
            f"The error in {evidence.owner.lower()} {name} is the size that raw moments give in float64."
        )
        return (Cause("cancellation", f"{message} {advice}"),)
    return ()


def is_other_factorisation(evidence: StatisticsEvidence, name: str) -> bool:
    """Whether the grid gives the statistic when the covariance is factorised from another of the inputs."""
    problem, nodes = evidence.problem, evidence.scheme.nodes
    if nodes is None:
        return False
    for first in problem.mixtures:
        order = sorted(range(len(problem.names)), key=lambda axis: axis != first)
        inputs = {problem.names[axis]: problem.inputs[problem.names[axis]] for axis in order}
        with suppress(InputError):
            other = with_laws(problem.but(inputs=inputs, names=tuple(inputs)))
            if evidence.is_given_by(name, evidence.predicted(other, [nodes[axis] for axis in order])[name]):
                return True
    return False
