"""The library matrix: audits as one Markdown page, with only what a second route has confirmed."""

from collections.abc import Callable, Sequence

from uqverify.arithmetic.value import Value
from uqverify.checks.core.verdict import FAULTS, worst
from uqverify.report import document as doc
from uqverify.report.layout import shorten
from uqverify.report.render.markdown import markdown_text
from uqverify.report.results.audit import SHORT_TASKS, marks_table, miss_text
from uqverify.report.results.fields import Fields

TITLE = "The library matrix"

Confirm = Callable[[Fields], bool]
"""Is given a failure, with its request and its status."""

_PREFACE = """\
What `uqverify audit` finds in each library, by task and family. The [conventions](conventions.md) in which libraries
differ are translated first, and never count. The battery strains a code on purpose, with extreme shapes, scales and
offsets, so a failing cell does not mean that ordinary inputs fail: the findings give their smallest cases.

Each listed case, and one from each marked cell, recurred in a new process. Its right value was confirmed by a
second route that shares no code with the oracle: numerical integration of the density, in 240-bit arithmetic.

| Mark | Meaning |
|---|---|
| pass | Every case is right to within rounding. |
| digits | Some case is right, but to fewer digits than float64 allows. At least five are left. |
| **fail** k/n | k of n cases are further off than that, or not finite. |
| error k/n | k of n cases raise an error or do not end, and none is wrong. |
| ? | A fault that the second route did not confirm. |
| - | Not offered by the library, or not by its adapter. |
"""


def matrix_text(audits: Sequence[tuple[Fields, Confirm]]) -> str:
    """Each audit is given as its JSON, with the means to confirm its failures."""
    columns = ", ".join(f"{short} (`{task}`)" for task, short in SHORT_TASKS.items())
    preface = (
        f"{_PREFACE}\nThe columns are the [tasks](protocol.md#tasks): {columns} and `sobol`.\n\n"
        "`uqverify matrix` makes this page, from each library's name or its `uqverify audit --json`."
    )
    return markdown_text(doc.Document(TITLE, body=[_library(*pair) for pair in audits]), preface)


def _library(audit: Fields, confirm: Confirm) -> doc.Section:
    versions = ", ".join(f"{name} {version}" for name, version in audit["versions"].items())
    kind = "thorough" if audit["thorough"] else "default"
    about = f"{versions}; the {kind} audit with the seed {audit['seed']}; {audit['cases']:,} cases."
    grid = marks_table([(check["family"], check["task"], _mark(check, confirm)) for check in audit["checks"]])
    blocks: list[doc.Block] = [doc.Paragraph(about), grid]
    if rows := [row for finding in audit["findings"] for row in _finding_rows(finding, confirm)]:
        blocks.append(doc.Table(["Task", "Small case", "Result", "Cause", "Also in"], rows))
    return doc.Section(audit["subject"], blocks)


def _mark(check: Fields, confirm: Confirm) -> doc.Text | None:
    if check["status"] == "unsupported":
        return None
    if check["status"] == "skipped":
        return "-"
    # A baseline lifts the check's own status, and mends nothing.
    status, counts = worst(["pass", *(failure["status"] for failure in check["failures"])]), check["counts"]
    if status == "pass":
        return "pass"
    alike = [failure for failure in check["failures"] if failure["status"] == status]
    if not any(map(confirm, alike[:3])):
        return "?"
    if status == "degraded":
        return "digits"
    return [doc.Badge(status), f" {counts[status]}/{sum(counts.get(kind, 0) for kind in ('pass', *FAULTS))}"]


def _finding_rows(finding: Fields, confirm: Confirm) -> list[list[str]]:
    if finding["status"] == "degraded":
        return []
    examples = [
        example for example in finding["examples"] if example["status"] != "degraded" and confirm(example)
    ]
    task: str = SHORT_TASKS.get(finding["task"]) or finding["task"]
    causes = ", ".join(cause["code"] for cause in finding["causes"]) or "error"
    if causes == "unexplained" or not examples:
        # Failures that no cause unites may be different defects, so each has a row.
        return [[task, example["case"], _outcome(example), causes, ""] for example in examples]
    first = examples[0]
    also = dict.fromkeys(example["family"] for example in examples if example["family"] != first["family"])
    return [[task, first["case"], _outcome(first), causes, ", ".join(also)]]


def _outcome(example: Fields) -> str:
    if not example["figures"] or example["figures"][0]["observed"] is None:
        return shorten(example["reason"], 110)
    figure = example["figures"][0]
    return miss_text(figure["name"], figure["observed"], Value.from_json(figure["expected"]))
