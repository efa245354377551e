"""The audit's task: sigma points, which must have the mean and the covariance of correlated normals."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import combinations_with_replacement

import numpy as np
import sympy
from hypothesis import strategies as st

from uqverify.arithmetic.value import DIGITS, Value
from uqverify.checks.copula import Copula, cholesky
from uqverify.checks.core.precision import working
from uqverify.checks.core.tolerances import GROSS
from uqverify.checks.core.verdict import SEVERITY, Cause, Discrepancy
from uqverify.checks.protocol import strategies
from uqverify.checks.protocol.replies import numbers
from uqverify.checks.protocol.requests import Reply, Request, Spec
from uqverify.checks.protocol.task import Outcome, Task, size_words
from uqverify.checks.quantities.rule.cases.reply import RepliedRule
from uqverify.checks.quantities.rule.causes.covariance import (
    COVARIANCE_DEGREE,
    CovarianceEvidence,
    covariance_causes,
)
from uqverify.checks.quantities.rule.exactness import find_exactness
from uqverify.checks.quantities.rule.whitening import standard_normals, whitened
from uqverify.model.laws.normal import Normal

_MOST_INPUTS = 12
# The means, the stds, and the correlation of neighbours. That of inputs k apart is its k-th power.
_FIXED = (
    ([1, -2], [0.5, 3], 0.8),
    ([0, 0], [1, 1], 0.8),
    ([1], [0.5], 0),
    ([1, -2], [0.5, 3], 0),
    ([1, -2, 0.5], [0.5, 3, 2], -0.6),
    ([1, -2, 0.5, 4, 0, -1], [0.5, 3, 2, 1, 0.25, 4], 0.5),
    ([1, -2], [0.5, 3], 0.999999),
    ([1e6, -1e6], [1, 2], 0.8),
    ([0, 0], [1e-9, 2e-9], 0.8),
    ([0, 0], [1e9, 2e9], 0.8),
    ([0, 0], [1e-6, 1e6], 0.8),
    ([0.01, -1e9, 3], [1e-6, 1e5, 0.5], 0.9),
)


def _request(means: Sequence[float], stds: Sequence[float], correlation: float) -> Request:
    rho, sizes = Decimal(repr(correlation)), [Decimal(repr(std)) for std in stds]
    covariance = [
        [float(a * b * (rho ** abs(i - j) if i != j else 1)) for j, b in enumerate(sizes)]
        for i, a in enumerate(sizes)
    ]
    return {"means": [*map(float, means)], "covariance": covariance}


def _drawn(laws: list[Spec], correlation: float) -> Request:
    return _request([law["mean"] for law in laws], [law["std"] for law in laws], correlation)


def _exact(numbers: Sequence[Sequence[float]]) -> sympy.Matrix:
    """The decimals that the request shows."""
    return sympy.Matrix([[sympy.Rational(repr(x)) for x in row] for row in numbers])


def _copula(request: Request) -> Copula:
    covariance, means = _exact(request["covariance"]), _exact([request["means"]])
    stds = [sympy.sqrt(variance) for variance in covariance.diagonal()]
    inverse = sympy.diag(*(1 / std for std in stds))
    correlation = (inverse * covariance * inverse).evalf(2 * DIGITS)
    return Copula(tuple(map(Normal, means, stds)), correlation, correlation)


def _worst_moment(request: Request, rule: RepliedRule, degree: int) -> Discrepancy:
    """Among the mass, the means and the covariances up to that degree: the one that is furthest off, in stds."""
    covariance, means = _exact(request["covariance"]), _exact([request["means"]])
    stds = np.sqrt(np.diag(request["covariance"]))
    exact = np.vectorize(Fraction, otypes=[object])
    weights, deviations = exact(rule.weights), exact(rule.nodes) - [Fraction(str(mean)) for mean in means]
    # Each has its name, its error, its right value and its unit.
    moments = [("the sum of the weights", weights.sum() - 1, sympy.S.One, 1.0)]
    for i, std in enumerate(stds):
        moments.append((f"the mean of x{i + 1}", weights @ deviations[:, i], means[i], std))
    if degree == COVARIANCE_DEGREE:
        for i, j in combinations_with_replacement(range(len(stds)), 2):
            name = f"the covariance of x{i + 1} and x{j + 1}" if i != j else f"the variance of x{i + 1}"
            error = weights @ (deviations[:, i] * deviations[:, j]) - Fraction(str(covariance[i, j]))
            moments.append((name, error, covariance[i, j], stds[i] * stds[j]))
    name, error, right, _ = max(moments, key=lambda moment: abs(moment[1]) / Fraction(moment[3]))
    return Discrepancy(name, float(sympy.Float(right + sympy.Rational(error))), Value.of(right))


def _judged(request: Request, copula: Copula, rule: RepliedRule, degree: int) -> Outcome:
    if outcome := rule.not_finite():
        return outcome
    with working(DIGITS):
        image = whitened(rule.data(), copula.laws, copula.scores)
        assert image is not None
        found = find_exactness(image, standard_normals(len(copula.laws)), degree, highest=degree)
        error = float(found.failure.error) if found.failure else GROSS
    status = found.status(degree)
    if status == "pass":
        return Outcome(status)

    def causes() -> tuple[Cause, ...]:
        lines = [f"place {n + 1}" for n in range(len(rule))]
        with working(DIGITS):
            return covariance_causes(CovarianceEvidence(rule.data(), copula, degree, False, lines))

    moment = _worst_moment(request, rule, degree)
    symptom = f"the sigma points {size_words(error, status)}"
    if status == "degraded":
        reason = f"they hold about {found.digits:.0f} digits"
        return Outcome(status, symptom, reason, lambda: [moment], error=10.0**-found.digits)
    reason = f"{moment.name} is {moment.observed:.10g}, not {float(moment.expected):.10g}"
    return Outcome(status, symptom, reason, lambda: [moment], causes, error)


class SigmaPoints(Task):
    name = "sigma_points"
    position = 19

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if family == "normal":
            yield from (_request(*case) for case in _FIXED)

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        if "normal" not in families:
            return st.nothing()
        laws = st.lists(strategies.specs(["normal"]), min_size=1, max_size=4)
        return st.builds(_drawn, laws, st.sampled_from([0.5, -0.5, 0.1, 0.9, -0.99]))

    def can_judge(self, request: Request) -> bool:
        if len(request["means"]) > _MOST_INPUTS or not _exact(request["covariance"]).is_symmetric():
            return False
        return cholesky(_copula(request).scores) is not None

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        copula = _copula(request)
        rule = RepliedRule(reply, copula.laws, digits, flat=len(copula.laws) == 1)
        if "covariance_weights" not in reply:
            return _judged(request, copula, rule, COVARIANCE_DEGREE)
        # These need not sum to 1. A point at the mean makes up for that, and adds nothing to the covariance.
        weights = numbers(reply, "covariance_weights", [len(rule)])
        completed = {
            "nodes": [*rule.nodes.tolist(), request["means"]],
            "weights": [*weights.tolist(), 1 - float(weights.sum())],
        }
        for_covariance = RepliedRule(completed, copula.laws, digits, flat=False)
        outcomes = (
            _judged(request, copula, for_covariance, COVARIANCE_DEGREE),
            _judged(request, copula, rule, 1),
        )
        return max(outcomes, key=lambda outcome: SEVERITY.index(outcome.status))
