"""Why a rule does not pass. A new cause is a function that confirms it, and a line in `REPAIRS`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.rule.causes import (
    entry,
    entry_fit,
    order,
    parameters,
    plain,
    rows,
    scale,
    symmetry,
    tail,
)
from uqverify.checks.quantities.rule.causes.evidence import Finding, RuleEvidence
from uqverify.errors import InputError

Repair = Callable[[RuleEvidence], Iterator[Finding]]

GAUSS_TABLE_REPAIRS: tuple[Repair, ...] = (
    entry.single_entry,
    order.permuted_gauss_weights,
    rows.lost_gauss_rows,
)
"""Those that compare the table with a certified rule, entry by entry."""

REPAIRS: tuple[Repair, ...] = (
    *GAUSS_TABLE_REPAIRS,
    scale.weight_scale,
    parameters.misread_parameters,
    symmetry.mirrored,
    symmetry.permuted,
    entry_fit.fitted_entry,
    order.permuted_weights,
    rows.lost_row,
    tail.dropped_nodes,
    parameters.fitted_law,
    scale.node_scale,
    parameters.other_family,
    tail.cut_law,
    plain.low_precision,
    plain.outside_support,
)

# With few digits, repairs of different kinds can fit by chance, and the simpler is not believed.
_SURE_DIGITS = 7
# From this freedom on, a finding is a sign and no repair; past the next, it is a mere suggestion.
_SIGNS, _TOO_FREE = 5, 9


def _findings(evidence: RuleEvidence, repairs: Sequence[Repair]) -> Iterator[Finding]:
    for repair in repairs:
        # The verdict stands even if a repair needs more moments, or more work, than there is.
        with suppress(InputError):
            yield from repair(evidence)


def gauss_table_fault(evidence: RuleEvidence) -> tuple[Cause, ...]:
    """The causes, if the table is a Gauss rule but for a typo, a lost row or the order of its weights."""
    return next(
        (finding.causes for finding in _findings(evidence, GAUSS_TABLE_REPAIRS) if finding.decisive), ()
    )


def diagnose(evidence: RuleEvidence) -> tuple[Cause, ...]:
    """The simplest repair that is confirmed. If the data cannot choose between two, neither is named."""
    findings = []
    for finding in _findings(evidence, REPAIRS):
        if finding.decisive and len(evidence.data) > 2:
            return finding.causes
        findings.append(finding)
    # Two rows may look like a table fault by chance, where a repair that chooses nothing explains them.
    if all(finding.freedom > 0 for finding in findings):
        findings = [finding for finding in findings if finding.decisive][:1] or findings
    if not findings:
        return _unexplained(
            "No rescaling, reflection or reordering repairs it, nor another law, one changed entry or one more row."
        )

    best, *others = sorted(findings, key=lambda finding: finding.freedom)
    repair = best.causes[0].message
    if best.freedom > _TOO_FREE or (len(evidence.data) == 1 and best.causes[0].code == "single-entry"):
        return _unexplained(f"The data is too little to be sure of a cause. One repair: {repair}")
    for other in others:
        if _is_rival(other, best, evidence):
            return _unexplained(f"Two repairs fit equally. {repair} Or: {other.causes[0].message}")
    return best.causes


def _is_rival(other: Finding, best: Finding, evidence: RuleEvidence) -> bool:
    codes = other.causes[0].code, best.causes[0].code
    if other.freedom >= _SIGNS or codes[0] == codes[1]:
        return False
    if other.freedom == best.freedom:
        return True
    entries = evidence.exactness.entries
    if not entries or "single-entry" not in codes:
        return False
    return bool((entries.allowances / entries.sizes)[:-1].min() > 10.0**-_SURE_DIGITS)


def _unexplained(message: str) -> tuple[Cause, ...]:
    return (Cause("unexplained", message),)
