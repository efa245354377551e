"""How much a failing case matters."""

from uqverify.checks.protocol.task import NOT_FINITE
from uqverify.conformance.cases import Case
from uqverify.conformance.findings import Severity


def severity_of(case: Case) -> Severity:
    if case.status == "degraded":
        return "digits"
    if case.status == "error" or case.warnings or case.symptom.endswith(NOT_FINITE):
        return "announced"
    return "wrong"
