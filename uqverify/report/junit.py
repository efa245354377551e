"""An audit as JUnit XML: a test case for each task and family."""

import re
from xml.etree import ElementTree

from uqverify.conformance.findings import Audit, AuditCheck, is_failed
from uqverify.report.layout import printable
from uqverify.report.results.audit import remarks, standing

_LISTED = 20


def xml_text(text: str) -> str:
    """XML 1.0 cannot hold control characters or these two, even escaped."""
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))


def _element(audit: Audit, check: AuditCheck, strict: bool) -> str | None:
    if check.status in ("unsupported", "skipped"):
        return "skipped"
    if not is_failed(audit, check, strict):
        return None
    return "error" if check.status == "error" else "failure"


def check_details(audit: Audit, check: AuditCheck) -> str:
    """The check's causes, its first failing cases, and its findings, with how to reproduce them."""
    lines = [f"[{cause.code}] {cause.message}" for cause in check.causes]
    for failure in check.failures[:_LISTED]:
        known = " (known)" if failure.known else ""
        lines.append(f"{failure.status}{known}: {failure.case}: {failure.reason}")
    if len(check.failures) > _LISTED:
        lines.append(f"and {len(check.failures) - _LISTED} more")
    for finding in audit.findings:
        shown = [example.failure for example in finding.examples]
        if not any((one.request["task"], one.family) == (check.task, check.family) for one in shown):
            continue
        lines.append(f"\nFinding: {finding.symptom}\nSeverity: {finding.severity}")
        if finding.known:
            lines[-1] += f" ({standing(finding)})"
        lines += [f"{label}: {text}" for label, text in remarks(finding)]
        if shown[0].traceback:
            lines.append(shown[0].traceback)
        lines.append(f"To reproduce {shown[0].case}:\n{finding.reproducer}")
    return "\n".join(lines)


def junit_text(audit: Audit, strict: bool = False) -> str:
    checks = list(audit.checks)
    kinds = [_element(audit, check, strict) for check in checks]
    if not audit.complete:
        # The checks that were reached may all have passed.
        checks.append(
            AuditCheck(
                name="audit",
                task="audit",
                family="complete",
                status="error",
                reason=audit.notes[0],
                counts={},
            )
        )
        kinds.append("error")
    counts = {
        name: str(kinds.count(kind))
        for name, kind in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped"))
    }
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", counts, name=xml_text(f"uqverify audit {audit.subject}"), tests=str(len(kinds))
    )
    for check, kind in zip(checks, kinds, strict=True):
        case = ElementTree.SubElement(
            suite, "testcase", classname=f"uqverify.{check.task}", name=check.family
        )
        if kind or check.failures:
            message = {"message": xml_text(check.reason or check.status)} if kind else {}
            ElementTree.SubElement(case, kind or "system-out", message).text = xml_text(
                check_details(audit, check)
            )
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode", xml_declaration=True) + "\n"
