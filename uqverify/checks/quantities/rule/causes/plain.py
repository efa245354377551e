"""`low-precision` and `outside-support`. These are signs and not repairs, so any repair comes before them."""

from collections.abc import Iterator

import numpy as np

from uqverify.arithmetic.value import to_float
from uqverify.checks.core.precision import Reals
from uqverify.checks.core.tolerances import DEGRADED, rounding_bound
from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.rule.causes.evidence import Finding, RuleEvidence, reach
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.entries import Entries
from uqverify.model.laws.base import Law


def low_precision(evidence: RuleEvidence) -> Iterator[Finding]:
    exactness, data, entries = evidence.exactness, evidence.data, evidence.exactness.entries
    if (
        len(data) > 1
        and exactness.status(evidence.claim) == "degraded"
        and (entries is None or entries.status == "fail" or _is_noise(entries))
    ):
        message = (
            f"The entries show {data.digits} digits and hold about {exactness.digits:.0f}. Compute them in higher "
            "precision, or check that they were not copied from a shorter table."
        )
        yield Finding((Cause("low-precision", message),), 5)
    elif (
        entries is not None
        and entries.off[-1].sum() > 1
        and np.all(entries.errors[:-1] <= entries.allowances[:-1] + entries.sizes[:-1] * DEGRADED)
    ):
        absolute = entries.errors[-1].max()
        if absolute <= entries.allowances[-1].max() + rounding_bound(exactness.counts, data.eps):
            message = (
                f"The weights are right only to {absolute:.0e} absolutely, so the tiny ones are wrong, and the rule is "
                f"sound only {reach(exactness)}. Take them from the polynomials at the nodes, or from LAPACK's stev."
            )
            yield Finding((Cause("low-precision", message),), 5)


def _is_noise(entries: Entries) -> bool:
    """Many entries are off, or the few are barely so; and not by one shift and stretch of the nodes."""
    if entries.off.sum() < 3 and not _is_slight(entries):
        return False
    if entries.off[-1].any() or _is_slight(entries):
        return True
    errors = entries.observed - entries.expected
    return any(map(_is_scattered, entries.expected[:-1], errors, entries.allowances))


def _is_scattered(x: Reals, errors: Reals, allowances: Reals) -> bool:
    """Whether the errors of one column of nodes lie well off their least-squares line."""
    weights = allowances**-2
    x = x - (weights * x).sum() / weights.sum()
    slope = (weights * x * errors).sum() / ((weights * x * x).sum() or 1)
    rest = errors - (weights * errors).sum() / weights.sum() - slope * x
    return bool(np.any(abs(rest) > 5 * allowances))


def _is_slight(entries: Entries) -> bool:
    return bool((entries.errors / entries.allowances).max() <= 30)


def outside(data: RuleData, laws: tuple[Law, ...]) -> list[int]:
    """The rows with a node outside its law's support."""
    beyond = np.zeros(len(data), dtype=bool)
    for axis, law in zip(data.axes, laws, strict=True):
        x = axis.values.astype(float)
        reach = axis.errors.astype(float) + 1e-14 * np.abs(x).max()
        with np.errstate(invalid="ignore"):
            beyond |= ((x + reach < to_float(law.lower)) | (x - reach > to_float(law.upper)))[axis.index]
    return [int(row) for row in np.flatnonzero(beyond)]


def outside_support(evidence: RuleEvidence) -> Iterator[Finding]:
    if rows := outside(evidence.data, evidence.laws):
        message = (
            f"{len(rows)} of {len(evidence.data)} nodes are where the law has no probability, the first in "
            f"{evidence.lines[rows[0]]}. Check the range that the rule was mapped to."
        )
        yield Finding((Cause("outside-support", message),), 6)
