"""The causes that probabilities and quantiles share: another method, or another problem."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.value import to_float
from uqverify.checks.alternatives import MistakenProblem, mistaken_problems
from uqverify.checks.core import tolerances
from uqverify.checks.core.diagnosis import Explanation
from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.probability.scores import (
    NOWHERE,
    Extent,
    between_ranks,
    negated,
    true_probability,
)
from uqverify.errors import InputError
from uqverify.exact.expression import express, spelled
from uqverify.exact.numeric.space import Space
from uqverify.exact.reliability.approximations import breitung_beta, linearised_mean_and_std, mean_and_std
from uqverify.exact.reliability.design_points import DesignPoints, design_points
from uqverify.model.formula import Node, fold, walk
from uqverify.model.nataf import implied_correlation
from uqverify.model.problem import Problem

_PILOT_SAMPLES = 2**14
_MOST_MODES, _MOST_SOLVED = 12, 10
_QUICK_DIGITS = 8
_WORK_FOR_A_CANDIDATE = 0.03
_FLAT = ("min", "max", "where", "sign")


@dataclass(frozen=True, kw_only=True)
class CDFClaim:
    """That P(response <= z) has one of the `scores`, for some z between the `levels`.

    `right` has the scores that it really has. `is_form` says that FORM's probability is meant.
    """

    name: str
    problem: Problem
    levels: tuple[Expr, Expr]
    scores: Extent
    right: Extent
    is_sampled: bool = False
    is_form: bool = False

    @property
    def is_informative(self) -> bool:
        """A probability that may be 0 or 1 fits any mistake that makes the event rare enough."""
        return math.isfinite(self.scores.width) and math.isfinite(self.scores.low)

    def is_given_by(self, scores: Extent, slack: float = 0.0) -> bool:
        """Whether a mistake with those scores gives the claim. A loose fit counts only far from the right value."""
        if not scores.widened(slack).meets(self.scores):
            return False
        gap = max(scores.low - self.scores.high, self.scores.low - scores.high, 0.0)
        miss = max(self.right.low - self.scores.high, self.scores.low - self.right.high)
        return gap <= tolerances.VAGUE * miss

    def is_about(self, score: Callable[[float], float]) -> bool:
        """Whether an approximate method gives it. `score` is the method's score at a level."""
        low, high = (score(to_float(level)) for level in self.levels)
        return self.is_given_by(Extent(low, high), tolerances.form_tolerance(low))

    def explained(self, code: str, message: str) -> Explanation:
        """Many mistakes may fit a sample, so none of them ends the search."""
        return Explanation((Cause(code, message),), decisive=not self.is_sampled)

    @cached_property
    def moments(self) -> tuple[float, float]:
        return mean_and_std(self.problem)


def are_rivals(first: Explanation, second: Explanation) -> bool:
    return first.causes[0].code != second.causes[0].code


def quick_scores(problem: Problem, levels: tuple[Expr, Expr]) -> tuple[Extent, float]:
    """The scores of the CDF from one level to the other, and their error. The oracle spends little on them."""
    low, high = (
        true_probability(problem, level, _QUICK_DIGITS, _WORK_FOR_A_CANDIDATE).scores for level in levels
    )
    return Extent(low.low, high.high), max(low.width, high.width)


def strict_scores(problem: Problem, level: Expr) -> Extent:
    """The scores of P(response < level), if an atom may set that apart from P(response <= level)."""
    assert problem.formula is not None
    has_plateau = any(node.op == "call" and node.value in _FLAT for node in walk(problem.formula))
    if not has_plateau and not any(law.discrete for law in problem.inputs.values()):
        return NOWHERE
    scores, error = quick_scores(negated(problem), (-level, -level))
    return scores.negated() if error <= tolerances.CANDIDATE_ERROR else NOWHERE


def form_scores(found: DesignPoints | None) -> Extent:
    if found is None:
        return NOWHERE
    nearest = found.points[0]
    return Extent.around(-found.beta(nearest), nearest.error)


def reliability_methods(claim: CDFClaim) -> Iterator[Explanation]:
    if claim.is_sampled or not claim.is_informative:
        return
    found = {
        to_float(level): design_points(claim.problem, level, thorough=False) for level in {*claim.levels}
    }

    def second_order(level: float) -> float:
        points = found[level]
        return -breitung_beta(points) if points else math.nan

    if not claim.is_form and claim.is_about(lambda level: form_scores(found[level]).middle):
        advice = "Declare it with --method form" if claim.name != "quantile" else "Judge it with --rtol"
        yield claim.explained(
            "other-method",
            f"Your {claim.name} is what a correct FORM gives: the error is the method's. {advice}.",
        )
    if claim.is_about(second_order):
        yield _approximation(claim, "SORM with Breitung's formula")


def normal_approximations(claim: CDFClaim) -> Iterator[Explanation]:
    if not claim.is_informative:
        return
    if not claim.is_sampled and _is_normal_law(claim, *linearised_mean_and_std(claim.problem)):
        yield _approximation(claim, "the mean-value method, which linearises the response at the means,")
    if not claim.is_form and _is_normal_law(claim, *claim.moments):
        yield _approximation(claim, "a normal law with the response's true mean and std")


def _is_normal_law(claim: CDFClaim, mean: float, std: float) -> bool:
    return 0 < std < math.inf and claim.is_about(lambda level: (level - mean) / std)


def _approximation(claim: CDFClaim, method: str) -> Explanation:
    advice = "If that is meant, the error is the method's: judge it with --rtol."
    return claim.explained("other-method", f"Your {claim.name} is what {method} gives. {advice}")


def other_problems(claim: CDFClaim) -> Iterator[Explanation]:
    """One mode of a system, a mistreated correlation, or misread laws."""
    if not claim.is_informative:
        return
    problem = claim.problem
    mistakes: Iterator[MistakenProblem]
    mistakes = itertools.chain(_single_modes(problem), _unmapped(problem), mistaken_problems(problem))
    if not claim.is_form:
        mistakes = itertools.islice((m for m in mistakes if _may_fit(claim, m)), _MOST_SOLVED)
    for code, other, words in mistakes:
        with suppress(InputError):
            if _fits(claim, other):
                yield claim.explained(code, f"Your {claim.name} is right for {words}")


def _fits(claim: CDFClaim, problem: Problem) -> bool:
    if claim.is_form:
        return claim.is_given_by(form_scores(design_points(problem, claim.levels[0], thorough=False)))
    scores, error = quick_scores(problem, claim.levels)
    return error <= max(claim.scores.width, tolerances.CANDIDATE_ERROR) and claim.is_given_by(scores)


def _may_fit(claim: CDFClaim, mistake: MistakenProblem) -> bool:
    """A small sample rules out most mistakes at a small share of the oracle's cost."""
    try:
        space = Space(express(mistake.problem))
        normals = np.random.default_rng(0).standard_normal((len(space), _PILOT_SAMPLES))
        values = space.at(space.response.expr, normals, clamp=True)
    except InputError:
        return False
    low, high = map(to_float, claim.levels)
    fewest = int(np.count_nonzero(values < low - tolerances.GUESS_ROUNDING * abs(low)))
    most = int(np.count_nonzero(values <= high + tolerances.GUESS_ROUNDING * abs(high)))
    return between_ranks(fewest, most + 1, _PILOT_SAMPLES, tolerances.FALSE_ALARM).meets(claim.scores)


def _single_modes(problem: Problem) -> Iterator[MistakenProblem]:
    """The response with one argument in place of a minimum or a maximum, the outermost first."""
    assert problem.formula is not None
    extrema = [node for node in walk(problem.formula) if node.op == "call" and node.value in ("min", "max")]
    modes = [(node, mode) for node in reversed(extrema) for mode in node.args if mode.op != "constant"]
    for extremum, mode in modes[:_MOST_MODES]:
        other = problem.but(formula=_replaced(problem.formula, extremum, mode))
        words = f"{spelled(express(other).expr)} alone, which is one mode of the system. Include the others."
        yield MistakenProblem("one-mode", other, words)


def _replaced(formula: Node, old: Node, new: Node) -> Node:
    return fold(formula, lambda node, args: new if node is old else Node(node.op, tuple(args), node.value))


def _unmapped(problem: Problem) -> Iterator[MistakenProblem]:
    if not problem.is_warped:
        return
    laws = problem.inputs
    implied = {
        (a, b): sympy.Rational(implied_correlation(laws[a], laws[b], to_float(value)))
        for (a, b), value in problem.correlation.items()
    }
    words = (
        "normal variables that have the inputs' correlation, which leaves the inputs with another. "
        "Map it to the normals' correlation first (Nataf)."
    )
    with suppress(InputError):
        yield MistakenProblem("unmapped-correlation", with_correlation(problem, implied), words)


def with_correlation(problem: Problem, correlation: dict[tuple[str, str], Expr]) -> Problem:
    other = Problem("0", problem.inputs, correlation=correlation)
    return other.but(formula=problem.formula, response=problem.response)


SHARED_HYPOTHESES = (reliability_methods, other_problems, normal_approximations)
