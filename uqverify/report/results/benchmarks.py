"""The casebook's problems: their list, and each one with its reference and published values."""

from collections.abc import Mapping, Sequence

from uqverify.arithmetic.value import Value
from uqverify.casebook.benchmarks import Benchmark, stored_references
from uqverify.casebook.tables import REPRODUCED
from uqverify.report import document as doc
from uqverify.report.results.fields import Fields, number, present
from uqverify.report.results.problem import problem_fields, problem_section

_LABELS = ("exact", "certified", "estimated", "undefined")


def list_document(cases: Sequence[Benchmark]) -> doc.Document:
    rows = []
    for case in cases:
        kinds = {value.kind for value in case.reference.values()}
        least_sure = max(kinds - {"undefined"} or kinds, key=_LABELS.index)
        rows.append([case.name, str(len(case.problem.names)), least_sure, ", ".join(case.tags)])
    table = doc.Table(["name", "inputs", "reference", "tests"], rows)
    hint = doc.Paragraph("`uqverify cases NAME` shows a problem, its source and its true answers.", "note")
    return doc.Document("The casebook", [table, hint])


def list_fields(cases: Sequence[Benchmark]) -> Fields:
    return {
        "problems": {case.name: problem_fields(case.problem) for case in cases},
        "tags": {case.name: list(case.tags) for case in cases},
    }


def _words(quantity: str) -> str:
    if quantity == "failure_probability":
        return "P(f <= 0)"
    return quantity.removeprefix("sobol.").replace(".", " ")


def case_document(case: Benchmark) -> doc.Document:
    about = doc.Facts([("Source", case.source), ("Tests", ", ".join(case.tags))])
    reference = doc.Values([(_words(quantity), value) for quantity, value in case.reference.items()])
    body: list[doc.Block] = [about, doc.Section("", [doc.Paragraph("Reference values"), reference])]
    if case.published:
        rows: list[list[doc.Text]] = [
            [
                _words(quantity),
                doc.Number(f"{found.value:g}"),
                doc.Number.of(case.reference[quantity], 10),
                found.standing,
            ]
            for quantity, found in case.published.items()
        ]
        by_reason: dict[str, list[str]] = {}
        for quantity, found in case.published.items():
            if found.standing != REPRODUCED and found.reason:
                by_reason.setdefault(found.reason, []).append(_words(quantity))
        reasons = [doc.Paragraph(f"{', '.join(names)}: {reason}") for reason, names in by_reason.items()]
        body.append(doc.Section("", [doc.Table(["", "published", "true", ""], rows, stacked=True), *reasons]))
    return doc.Document(f"The benchmark {case.name}", [problem_section(case.problem)], body)


def case_fields(case: Benchmark) -> Fields:
    published = {}
    for quantity, found in case.published.items():
        truth = case.reference[quantity]
        error = None if truth.kind == "undefined" else abs(float(found.value) - float(truth))
        published[quantity] = number(Value.observed(float(found.value), error))
    return {
        "name": case.name,
        "problem": problem_fields(case.problem),
        "source": case.source,
        "tags": list(case.tags),
        "published": _nested(published),
        "reference": _nested(stored_references()[case.name]),
        "standings": {
            quantity: present(standing=found.standing, reason=found.reason)
            for quantity, found in case.published.items()
        },
    }


def _nested(by_path: Mapping[str, Fields]) -> Fields:
    """With "sobol.x1.first" under the keys "sobol", "x1" and "first"."""
    nested: Fields = {}
    for path, fields in by_path.items():
        *outer, last = path.split(".")
        inner = nested
        for key in outer:
            inner = inner.setdefault(key, {})
        inner[last] = fields
    return nested
