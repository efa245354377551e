"""The checks of each column by itself: its support, its marginal law and its strata."""

from dataclasses import replace

import numpy as np

from uqverify.checks.core.diagnosis import unexplained
from uqverify.checks.core.verdict import Cause, Check
from uqverify.checks.quantities.sample import causes
from uqverify.checks.quantities.sample.evidence import SampleEvidence
from uqverify.checks.quantities.sample.marginals import strata_overshoots, strata_status


def outcome(name: str, fault: str | None, *found: Cause) -> Check:
    if fault is None:
        return Check(name=name, status="pass")
    return Check(name=name, status="fail", reason=fault, causes=found)


def column_checks(evidence: SampleEvidence) -> list[list[Check]]:
    """For each column its checks, with their causes. The first two are those of the support and of the law."""
    checks = [_checks(evidence, axis) for axis in range(len(evidence.columns))]
    wrong = [axis for axis, own in enumerate(checks) if not all(own)]
    shared = causes.permuted_columns(evidence, wrong)
    if not shared and not all(marginal for _, marginal, *_ in checks):
        shared = causes.wrong_covariance(evidence)
    for axis in wrong:
        found = shared or causes.misread_law(evidence, axis) or _plain_cause(evidence, axis, checks[axis])
        checks[axis] = [check if check else replace(check, causes=found) for check in checks[axis]]
    return checks


def _checks(evidence: SampleEvidence, axis: int) -> list[Check]:
    column, outside = evidence.columns[axis], evidence.rows_outside(axis)
    beyond = None
    if outside.size:
        beyond = (
            f"{evidence.laws[axis]} cannot give {outside.size:,} of the values, "
            f"the first {column.values[outside[0]]:.15g} in {evidence.where(outside[0])}"
        )
    checks = [
        outcome(f"support of {column.name}", beyond),
        outcome(f"law of {column.name}", evidence.marginal_fault(axis)),
    ]
    if evidence.is_hypercube:
        checks.append(_strata_check(evidence, axis))
    return checks


def _strata_check(evidence: SampleEvidence, axis: int) -> Check:
    column, scores = evidence.columns[axis], evidence.scores(axis)
    name, status = f"strata of {column.name}", strata_status(scores, column.is_single)
    if status == "pass":
        return outcome(name, None)
    overshoots = strata_overshoots(scores, column.is_single)
    reason = (
        f"once sorted, {len(overshoots):,} of {evidence.size:,} values are not in the stratum of their rank, "
        f"and miss it by a probability of up to {overshoots.max():.1e}"
    )
    if status == "fail":
        return outcome(name, reason)
    cause = Cause(
        "low-precision", "Values miss their strata so narrowly that the quantiles may just lack digits."
    )
    return Check(name=name, status=status, reason=reason, causes=(cause,))


def _plain_cause(evidence: SampleEvidence, axis: int, checks: list[Check]) -> tuple[Cause, ...]:
    support, marginal, *_ = checks
    if not support:
        return (Cause("outside-support", "Values lie where the law has no probability."),)
    if not marginal:
        name = evidence.columns[axis].name
        return unexplained(f"{name} fits no usual misreading of {evidence.laws[axis]}.")
    message = "The values pass as a random sample, but a Latin hypercube has one in each of N equally likely strata."
    message += " Quantiles that are taken from a random table lose the strata."
    if np.count_nonzero(evidence.correlations[axis]) > 1:
        message += " Mixing the columns by a Cholesky factor loses them too: reorder each column instead."
    return (Cause("not-stratified", message),)
