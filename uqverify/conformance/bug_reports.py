"""A finding as a bug report in Markdown.

A subject's text stands in code spans and fences, where a tracker makes no markup, link or mention of it.
"""

import json
import re
from decimal import Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from uqverify.conformance.findings import Example, Finding

_MEANINGS = {
    "wrong": "wrong with no warning, at ordinary parameters and sizes",
    "edge": "wrong with no warning, at extreme parameters or sizes, in a far tail, or in very small entries",
    "announced": "a warning, an error or a value that is not finite shows the problem",
    "digits": "right, but to fewer digits than float64 allows",
}
_ORIGINS = {
    "exact": "exact arithmetic",
    "certified": "interval arithmetic, which proves the digits",
    "estimated": "a numerical estimate, which is not proved",
}
_OTHER_CASES = 5


def bug_report_text(finding: "Finding") -> str:
    first, *others = finding.examples
    versions = [f"- {_code(f'{name} {version}')}" for name, version in finding.versions.items()]
    parts = [
        f"# {_code(finding.subject)}, {_text(finding.task)}: {_code(first.failure.case)}: {_text(finding.symptom)}",
        f"For {_code(first.failure.case)}: {_code(first.failure.reason)}",
        f"Severity: {finding.severity} ({_MEANINGS[finding.severity]}). Cases that show it: {finding.cases:,}.",
        "## Versions",
        "\n".join(versions) or "The subject did not report its versions.",
        "## To reproduce",
        _fenced(finding.reproducer),
        "## Observed and expected",
        *_comparison(first),
        "## Cause",
        *_causes(finding),
        "## Boundary",
        _text(finding.boundary or "It was not measured."),
        "## Warnings",
        _fenced("\n".join(finding.warnings)) if finding.warnings else "None was recorded.",
    ]
    if finding.documented:
        parts += ["## What the documentation says", _code(finding.documented)]
    if others:
        lines = [f"- {_code(e.failure.case)}: {_code(e.failure.reason)}" for e in others[:_OTHER_CASES]]
        parts += ["## Other cases", "\n".join(lines)]
    return "\n\n".join(parts) + "\n"


def _comparison(example: "Example") -> list[str]:
    failure = example.failure
    if not example.figures:
        expected = "a finite result of the form that was asked for"
        if failure.status != "error":
            expected = "what the request defines, to within float64's rounding"
        parts = [f"- Observed: {_code(failure.reason)}\n- Expected: {expected}."]
    else:
        rows = ["| Quantity | Observed | Expected | Expected value from |", "|---|---|---|---|"]
        for figure in example.figures:
            right = figure.expected
            digits = f"{Decimal(right.decimal):.17g}" if right.decimal else right.kind
            origin = _ORIGINS.get(right.kind, "the law's definition")
            rows.append(f"| {_text(figure.name)} | {float(figure.observed)!r} | {digits} | {origin} |")
        parts = [
            "\n".join(rows),
            "The observed values are those of the reply, or follow from it, as a rule's moments do from its nodes "
            "and weights. uqverify calculated the expected values from the request alone.",
        ]
    if failure.traceback:
        parts.append(_fenced(failure.traceback))
    request = json.dumps(failure.request)
    return [*parts, "The request, in the protocol of `uqverify audit`:", _fenced(request)]


def _causes(finding: "Finding") -> list[str]:
    confirmed = [cause for cause in finding.causes if cause.code != "unexplained"]
    if not confirmed:
        return ["No cause was confirmed."]
    lines = [f"- {_code(cause.code)}: {_text(cause.message)}" for cause in confirmed]
    return ["\n".join(lines), "This was inferred from the replies, and not from the source code."]


def _visible(text: str) -> str:
    return "".join(c if c.isprintable() or c in "\n\t" else c.encode("unicode_escape").decode() for c in text)


def _text(text: str) -> str:
    return re.sub(r"([\\`*_<>\[\]|&@#$~])", r"\\\1", _visible(" ".join(text.split())))


def _longest_ticks(text: str) -> str:
    ticks: str = max(re.findall("`+", text), key=len, default="")
    return ticks


def _code(text: str) -> str:
    text = _visible(" ".join(text.split())) or " "
    if "`" in text:
        text = f" {text} "
    ticks = "`" + _longest_ticks(text)
    return f"{ticks}{text}{ticks}"


def _fenced(text: str) -> str:
    fence = "```" + _longest_ticks(text)
    return f"{fence}\n{_visible(text)}\n{fence}"
