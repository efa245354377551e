"""Terminal text and JSON for `audit`."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from uqverify.conformance.findings import Audit, AuditCheck, Discrepancy, Example, Finding
from uqverify.conformance.grouping import UNEXPLAINED
from uqverify.report.documents import Document, number
from uqverify.report.layout import brief, counted, paragraphs, shorten, table, wrap

SHORT_TASKS = {
    "gauss_rule": "gauss",
    "tensor_moments": "tensor",
    "named_rule": "named",
    "distribution_moments": "stats",
    "raw_moments": "raw",
    "polynomials": "poly",
    "sparse_grid": "sparse",
    "pce_projection": "proj",
    "pce_regression": "regr",
}
_MARKS = {"pass": "pass", "degraded": "degr", "fail": "FAIL", "error": "error", "skipped": "skip"}
_EXAMPLES = 12


def subject_text(audit: Audit) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in audit.versions.items())
    return audit.subject + f" ({versions})" * bool(versions)


def _grid(checks: Sequence[AuditCheck]) -> list[str]:
    offered = [check for check in checks if check.status != "unsupported"]
    marks = {
        (c.family, c.task): "known" if c.status == "pass" and c.failures else _MARKS[c.status]
        for c in offered
    }
    tasks = list(dict.fromkeys(check.task for check in offered))
    families = [
        f for f in dict.fromkeys(check.family for check in checks) if any(c.family == f for c in offered)
    ]
    rows = [[family, *(marks.get((family, task), "-") for task in tasks)] for family in families]
    return table(
        [["", *(SHORT_TASKS.get(task, task) for task in tasks)], *rows], gap=1 if len(tasks) > 7 else 2
    )


def figure_text(figure: Discrepancy) -> str:
    """With as many digits as it takes to show the difference."""
    right = float(figure.expected)
    share = abs(figure.observed - right) / (abs(right) or 1)
    digits = min(17, max(6, 3 - int(math.log10(share)))) if 0 < share < 1 else 6 if share else 17
    expected = f"{brief(figure.expected, digits)} ({figure.expected.kind})"
    return f"{figure.name} is {figure.observed:.{digits}g}, not {expected}"


def example_text(example: Example, figures: int = 3) -> str:
    return "; ".join(map(figure_text, example.figures[:figures])) or example.failure.reason


def title(finding: Finding) -> str:
    return f"{finding.task}: {finding.symptom}"


def knock_on_text(finding: Finding) -> str:
    counts = ", ".join(f"{count} of {task}" for task, count in finding.knock_on.items())
    return f"Cases that use these rules go wrong too: {counts}." * bool(counts)


def _finding(place: int, finding: Finding, everything: bool) -> Iterator[str]:
    first, *others = finding.examples
    size = counted(finding.cases, "case")
    yield from wrap(
        f"{place}. {finding.status}{' (known)' * finding.known}, {title(finding)} ({size})", "   "
    )
    if finding.known and not everything:
        return
    listed = (
        others if everything else others[: _EXAMPLES // (1 if finding.causes[:1] == (UNEXPLAINED,) else 3)]
    )
    lines = [f"{first.failure.case}: {example_text(first).rstrip('.')}."]
    lines += [f"[{cause.code}] {cause.message}" for cause in finding.causes]
    lines += [f"Also {other.failure.case}: {example_text(other, 1).rstrip('.')}." for other in listed]
    lines += [f"Also for {', '.join(dict.fromkeys(e.failure.family for e in others[len(listed) :]))}."] * (
        len(listed) < len(others)
    )
    for line in filter(None, [*lines, knock_on_text(finding)]):
        yield from wrap(f"   {line}", "     ")
    if everything or finding.status != "degraded":
        yield from ["   To reproduce:", "", *finding.reproducer.split("\n")]


def _failures(check: AuditCheck) -> list[str]:
    return [line for f in check.failures for line in wrap(f"  {f.status}: {f.case}: {f.reason}", "    ")]


def summary(audit: Audit) -> str:
    counts = Counter("known" if finding.known else finding.status for finding in audit.findings)
    found = ", ".join(f"{count} {status}" for status, count in counts.items())
    return f"{audit.cases:,} cases; " + (f"findings: {found}" if found else "no findings")


def audit_text(audit: Audit, everything: bool = False) -> str:
    how = f", seed {audit.seed}" * (audit.seed is not None) + ", thorough" * audit.thorough
    return paragraphs(
        wrap(f"Audit of {shorten(subject_text(audit), 200)}{how}", "  "),
        _grid(audit.checks),
        *([*_finding(place, finding, everything)] for place, finding in enumerate(audit.findings, 1)),
        *([check.name, *_failures(check)] for check in audit.checks if everything and check.failures),
        [line for note in audit.notes for line in wrap(f"Note: {note}", "  ")],
        wrap(f"{audit.status.upper()}: {summary(audit)}"),
    )


def _example_fields(example: Example) -> Document:
    figures = [
        {
            "name": figure.name,
            "observed": float(figure.observed) if math.isfinite(figure.observed) else None,
            "expected": number(figure.expected),
        }
        for figure in example.figures
    ]
    return asdict(example.failure) | {"figures": figures}


def audit_fields(audit: Audit) -> Document:
    findings = [
        {
            name: getattr(finding, name)
            for name in ("task", "status", "symptom", "cases", "known", "knock_on", "reproducer")
        }
        | {"causes": [*map(asdict, finding.causes)], "examples": [*map(_example_fields, finding.examples)]}
        for finding in audit.findings
    ]
    return {
        "status": audit.status,
        "causes": [*map(asdict, audit.causes)],
        **{
            name: getattr(audit, name)
            for name in ("subject", "versions", "seed", "thorough", "cases", "notes")
        },
        "findings": findings,
        "checks": [{k: v for k, v in asdict(check).items() if k != "passed"} for check in audit.checks],
    }
