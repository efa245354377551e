"""Why columns do not have their laws or their correlation. A mistake is confirmed if the sample passes for it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import to_float
from uqverify.checks.core.diagnosis import unexplained
from uqverify.checks.core.verdict import Cause
from uqverify.checks.misreadings import Misreading, misreadings
from uqverify.checks.quantities.sample.correlation import correlation_fault, for_pairing
from uqverify.checks.quantities.sample.evidence import SampleEvidence
from uqverify.checks.quantities.sample.scores import ball_score
from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.model.laws.diagnosis import STANDARD_FORM
from uqverify.model.laws.normal import Normal
from uqverify.model.laws.uniform import Uniform

_LEFT_STANDARD = "The values were left in standard form: map them to the input's own law."
# A sample's median has a normal score with the std sqrt(pi/2N). This many of 1/sqrt(N) are out of chance's reach.
_MEDIAN_REACH = 10


def fits(evidence: SampleEvidence, axis: int, law: Law) -> bool:
    """Whether a column passes every check of its own as a sample of that law."""
    column = evidence.columns[axis]
    with suppress(InputError):
        # Two values of the distribution function rule out most laws, before every row is scored.
        middle = int(np.argpartition(column.values, len(column) // 2)[len(column) // 2])
        value, reach = column.values[middle], _MEDIAN_REACH / math.sqrt(len(column))
        radius = column.printing[middle] + column.rounding(to_float(law.lower))[middle]
        if ball_score(law, value - radius) > reach or ball_score(law, value + radius) < -reach:
            return False
        if evidence.rows_outside(axis, law).size or evidence.marginal_fault(axis, law):
            return False
        return not evidence.is_hypercube or evidence.is_stratified(axis, law)
    return False


def permuted_columns(evidence: SampleEvidence, wrong: Sequence[int]) -> tuple[Cause, ...]:
    """The columns that fail pass with each other's laws."""
    from scipy.optimize import linear_sum_assignment

    if len(wrong) < 2:
        return ()
    misfits = np.array([[not fits(evidence, a, evidence.laws[b]) for b in wrong] for a in wrong])
    rows, places = linear_sum_assignment(misfits)
    if misfits[rows, places].any():
        return ()
    names = [evidence.columns[axis].name for axis in wrong]
    moves = "; ".join(f"{names[a]} has the law of {names[b]}" for a, b in zip(rows, places, strict=True))
    return (Cause("permuted-inputs", f"The columns are in another order than the inputs: {moves}."),)


def misread_law(evidence: SampleEvidence, axis: int) -> tuple[Cause, ...]:
    """The misreading of its law for which a column passes. If mistakes of several kinds fit, none is chosen."""
    law, name = evidence.laws[axis], evidence.columns[axis].name
    found: dict[Law, Cause] = {}
    for mistake in _misreadings(law):
        wrong = mistake.laws[0]
        if wrong != law and wrong not in found and fits(evidence, axis, wrong):
            message = f"{name} passes as a sample of {mistake.instead_of([law])}. {mistake.advice}"
            found[wrong] = Cause(mistake.code, message)
    causes = list(found.values())
    if len(causes) < 2:
        return tuple(causes)
    message = "Several mistakes fit. " + " Or: ".join(cause.message for cause in causes)
    if len({cause.code for cause in causes}) > 1:
        return unexplained(message)
    return (Cause(causes[0].code, message),)


def _misreadings(law: Law) -> Iterator[Misreading]:
    for mistake in misreadings([law]):
        # The physicists' weight belongs to tables of rules, and no sampler has it.
        if mistake.code != "physicists-hermite":
            yield mistake._replace(advice=mistake.advice.replace(STANDARD_FORM, _LEFT_STANDARD))
    for standard in (Uniform(0, 1), Normal(0, 1), Uniform(-1, 1)):
        yield Misreading("other-parameters", (standard,), _LEFT_STANDARD)


def wrong_covariance(evidence: SampleEvidence) -> tuple[Cause, ...]:
    """The mistake in correlating the inputs for which all marginals and all correlations pass."""
    found: dict[str, Cause] = {}
    for mistake in evidence.copula.mistakes():
        covariance = np.array(mistake.matrix.evalf().tolist(), dtype=float)
        if mistake.code not in found and _has_covariance(evidence, covariance):
            found[mistake.code] = Cause(mistake.code, mistake.advice)
    if len(found) > 1:
        return unexplained("Several mistakes fit. " + " Or: ".join(cause.message for cause in found.values()))
    return tuple(found.values())


def _has_covariance(evidence: SampleEvidence, covariance: Floats) -> bool:
    stds = np.sqrt(np.diag(covariance))
    for axis, std in enumerate(stds):
        if evidence.rows_outside(axis).size or evidence.marginal_fault(axis, std=std):
            return False
    scores = [for_pairing(evidence.scores(axis).scaled(1 / std)) for axis, std in enumerate(stds)]
    for i, j in evidence.pairs:
        correlation = covariance[i, j] / (stds[i] * stds[j])
        if abs(correlation) >= 1 or correlation_fault(scores[i], scores[j], correlation, evidence.pair_rate):
            return False
    return True
