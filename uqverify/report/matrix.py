"""The library matrix: audits as one Markdown page, with only what a second route has confirmed."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from uqverify.arithmetic.value import Value
from uqverify.checks.core.verdict import FAULTS, worst
from uqverify.conformance.findings import Discrepancy
from uqverify.report.audit import SHORT_TASKS, figure_text
from uqverify.report.documents import Document
from uqverify.report.layout import printable, shorten

TITLE = "# The library matrix"

Confirm = Callable[[Document], bool]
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


def _plain(text: str) -> str:
    return re.sub(r"([\\`*_<>\[\]|&])", r"\\\1", printable(" ".join(text.split())))


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _cell(check: Document | None, confirm: Confirm) -> str:
    if not check or check["status"] in ("unsupported", "skipped"):
        return "-"
    # A baseline lifts the check's own status, and mends nothing.
    status, counts = worst(["pass", *(failure["status"] for failure in check["failures"])]), check["counts"]
    if status == "pass":
        return "pass"
    alike = [failure for failure in check["failures"] if failure["status"] == status]
    if not any(map(confirm, alike[:3])):
        return "?"
    share = f"{counts[status]}/{sum(counts.get(kind, 0) for kind in ('pass', *FAULTS))}"
    return {"degraded": "digits", "fail": f"**fail** {share}", "error": f"error {share}"}[status]


def _seen(example: Document) -> str:
    for figure in example["figures"][:1]:
        observed, right = figure["observed"], figure["expected"]
        if observed is not None:
            return figure_text(Discrepancy(figure["name"], observed, Value.from_json(right)))
    return shorten(example["reason"], 110)


def _library(audit: Document, confirm: Confirm) -> Iterator[str]:
    checks = {(c["family"], c["task"]): c for c in audit["checks"] if c["status"] != "unsupported"}
    tasks = list(dict.fromkeys(task for _, task in checks))
    families = [
        f for f in dict.fromkeys(c["family"] for c in audit["checks"]) if any(f == key[0] for key in checks)
    ]
    versions = ", ".join(f"{name} {version}" for name, version in audit["versions"].items())
    kind = "thorough" if audit["thorough"] else "default"
    yield f"## {audit['subject']}\n"
    yield f"{_plain(versions)}; the {kind} audit with the seed {audit['seed']}; {audit['cases']:,} cases.\n"
    yield from (_row(["", *(SHORT_TASKS.get(task, task) for task in tasks)]), "|---" * (len(tasks) + 1) + "|")
    yield from (
        _row([_plain(f), *(_cell(checks.get((f, task)), confirm) for task in tasks)]) for f in families
    )
    rows: list[list[Any]] = []
    for finding in (finding for finding in audit["findings"] if finding["status"] != "degraded"):
        examples = [e for e in finding["examples"] if e["status"] != "degraded" and confirm(e)]
        if examples:
            causes = ", ".join(cause["code"] for cause in finding["causes"]) or "error"
            # Failures that no cause unites may be different defects, so each has a row.
            for example in examples if causes == "unexplained" else examples[:1]:
                others = (e["family"] for e in examples if e["family"] != example["family"])
                also = ", ".join(dict.fromkeys(others)) * (causes != "unexplained")
                task = SHORT_TASKS.get(finding["task"], finding["task"])
                rows.append([task, example["case"], _seen(example), causes, also])
    if rows:
        yield from ("", _row(["Task", "Small case", "Result", "Cause", "Also in"]), "|---" * 5 + "|")
        yield from (_row([*map(_plain, row)]) for row in rows)
    yield ""


def matrix_text(audits: Sequence[tuple[Document, Confirm]]) -> str:
    columns = ", ".join(f"{short} (`{task}`)" for task, short in SHORT_TASKS.items())
    made = f"The columns are the [tasks](protocol.md#tasks): {columns} and `sobol`.\n\n"
    made += "`uqverify matrix` makes this page, from each library's name or its `uqverify audit --json`.\n"
    return "\n".join([TITLE, "", _PREFACE, made, *(line for pair in audits for line in _library(*pair))])
