"""Any verdict: its checks, their causes and its notes. A new kind of quantity needs no description but this.

A verdict is a `Judged`. These attributes are shown where it has them:

- `title`, a few words that head its page;
- `problem`, the `Problem` that it is about;
- `facts`, a mapping from labels to text, numbers or labelled values;
- `observed`, `expected` and `allowance`, on each check that compares a float with a labelled value.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from uqverify.arithmetic.value import Value
from uqverify.checks.core.verdict import FAULTS, SEVERITY, Cause, Check, Judged
from uqverify.report.document import (
    Badge,
    Block,
    Code,
    Detail,
    Document,
    Either,
    Facts,
    Folded,
    Number,
    Paragraph,
    Section,
    Table,
    Text,
    aside,
    joined,
)
from uqverify.report.layout import counted
from uqverify.report.results.fields import Fields, finite, jsonable, number, present
from uqverify.report.results.problem import problem_fields, problem_section, titled

WORST_FIRST = SEVERITY[::-1]
_UNFOLDED = 8


def verdict_document(verdict: Judged) -> Document:
    """The problem and the facts, a table of the checks that compare numbers, and a line for each other check."""
    title, subject = getattr(verdict, "title", "Check"), []
    if (problem := getattr(verdict, "problem", None)) is not None:
        title, subject = titled(title, problem), [problem_section(problem)]
    facts = [(label, _fact(fact)) for label, fact in getattr(verdict, "facts", {}).items()]
    compared = [check for check in verdict.checks if _compares(check)]
    body = [Section("What was checked", [Facts(facts)] if facts else [])]
    if compared:
        body.append(Section("The checks", [checks_table(compared)]))
    summary = f"{counted(len(verdict.checks), 'check')}: {tally(verdict.checks)}."
    return Document(title, subject, body, findings(verdict), verdict.status, aside(summary))


def _fact(fact: object) -> Text:
    return Number.of(fact) if isinstance(fact, Value) else str(fact)


def _compares(check: Any) -> bool:
    return (
        isinstance(getattr(check, "expected", None), Value) and getattr(check, "observed", None) is not None
    )


def checks_table(checks: Iterable[Any]) -> Table:
    rows: list[list[Text]] = []
    for check in checks:
        allowance = getattr(check, "allowance", None)
        allowed = Number("-" if allowance is None else f"{allowance:.1e}")
        observed, expected = Number(f"{check.observed:.15g}"), Number.of(check.expected, 15)
        rows.append([check.name, observed, expected, allowed, Badge(check.status)])
    return Table(["", "yours", "right", "allowed", aside("status")], rows, stacked=True)


def findings(verdict: Judged) -> list[Block]:
    """A line for each check that a table does not say all of, then the causes and the notes."""
    checks: Sequence[Any] = verdict.checks
    lines: list[Block] = []
    for check in checks:
        if check.reason or not _compares(check):
            lines.append(check_line(check.status, check.name, check.reason))
        elif check.status in FAULTS:
            # A page opens with its faults, far above the table.
            lines.append(Detail.of(check_line(check.status, check.name, f"yours is {check.observed:.15g}")))
    causes = [Paragraph(cause_text(cause)) for cause in verdict.causes]
    return [*folded_after(lines, "check"), *folded_after(causes, "cause"), *note_lines(verdict.notes)]


def folded_after(blocks: Sequence[Block], noun: str) -> list[Block]:
    """A page folds away all but the first few. The terminal shows them all."""
    if rest := blocks[_UNFOLDED:]:
        return [*blocks[:_UNFOLDED], Folded(aside(counted(len(rest), f"more {noun}")), rest)]
    return list(blocks)


def check_line(status: str, *details: Text | None) -> Paragraph:
    return Paragraph([Badge(status), Either(": ", " "), *joined(filter(None, details), ": ")])


def cause_text(cause: Cause) -> Text:
    return [Either(f"[{cause.code}]", Code(cause.code)), " ", cause.message]


def note_lines(notes: Iterable[str]) -> list[Block]:
    return [Paragraph(f"Note: {note}") for note in notes]


def tally(checks: Iterable[Check]) -> str:
    counts = Counter[str](check.status for check in checks)
    return ", ".join(f"{counts[status]} {status}" for status in WORST_FIRST if counts[status])


def count_badges(counts: dict[str, int]) -> Text:
    return joined((Badge(s, f"{counts[s]:,} {s}") for s in WORST_FIRST if counts.get(s)), " ")


def causes_fields(causes: Iterable[Cause]) -> list[Fields]:
    return [asdict(cause) for cause in causes]


def _check_fields(check: Any) -> Fields:
    fields = {"name": check.name, "status": check.status, "causes": causes_fields(check.causes)}
    fields |= present(reason=check.reason or None)
    if _compares(check):
        fields |= {"observed": finite(check.observed), "expected": number(check.expected)}
        fields["allowance"] = finite(getattr(check, "allowance", None))
    return fields


def verdict_fields(verdict: Judged) -> Fields:
    fields: Fields = {}
    if (problem := getattr(verdict, "problem", None)) is not None:
        fields["problem"] = problem_fields(problem)
    if facts := getattr(verdict, "facts", None):
        fields["facts"] = jsonable(facts)
    return fields | {
        "status": verdict.status,
        "causes": causes_fields(verdict.causes),
        "checks": [*map(_check_fields, verdict.checks)],
        "notes": list(verdict.notes),
    }
