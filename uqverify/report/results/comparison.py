"""The result of `compare`: each method's errors against its model runs."""

import math
from functools import partial
from typing import Any

from uqverify.checks.study import Entry, Study
from uqverify.report import document as doc
from uqverify.report.layout import counted
from uqverify.report.results.estimate import (
    absolute_text,
    estimate_caveat,
    failed_runs,
    method_fields,
    model_section,
    reference_fields,
    relative_text,
)
from uqverify.report.results.fields import Fields
from uqverify.report.results.problem import problem_fields, titled
from uqverify.report.results.truth import moments_section

_COMPARED = ("mean", "std", "skewness", "kurtosis")
_TARGETS = {"1%": 1e-2, "0.01%": 1e-4, "0.0001%": 1e-6}


def comparison_document(study: Study) -> doc.Document:
    truth, ran = study.truth, [entry for entry in study.entries if entry.estimate]
    measured = [name for name in _COMPARED if any(name in entry.errors for entry in ran)]
    with_cdf = any(entry.cdf_error for entry in ran)
    drawn = [*measured, "cdf"] if with_cdf else measured
    findings: list[doc.Block] = []
    if measured:
        findings += [
            doc.Paragraph("The fewest model runs that came within 0.01% of the truth:"),
            doc.Facts([(name, _cheapest(study, name, _TARGETS["0.01%"])) for name in measured]),
            doc.Paragraph("One small error can be luck. In the figures, trust a line that stays down."),
        ]
    body: list[doc.Block] = [moments_section(truth.moments, closed_forms=False)] if truth.moments else []
    if truth.reason:
        body.append(doc.Section("", [doc.Paragraph(f"No truth: {truth.reason}", "prose")]))
    body += [
        doc.Section("Error against model runs", [doc.Figure(partial(_plot, study, name)) for name in drawn]),
        doc.Section("Every run", _errors(study, with_cdf)),
    ]
    sizes = (
        f"{counted(len({entry.method for entry in ran}), 'method')} at {counted(len(ran), 'size')} in all."
    )
    return doc.Document(
        titled("Comparison of methods", study.problem),
        [model_section(study.problem)],
        body,
        [doc.Detail.of(*findings)],
        summary=doc.aside(f"{sizes} Nothing is judged here: an error may be the method's due."),
        seed="0, for every method that draws samples",
    )


def _errors(study: Study, with_cdf: bool) -> list[doc.Block]:
    title = "Relative errors against model runs"
    header: list[doc.Text] = [doc.aside("method"), doc.aside("setting"), "runs", *_COMPARED]
    if with_cdf:
        title += "; for the CDF, the largest absolute error"
        header.append("CDF")
    targets = study.truth.targets
    if any(name not in targets or targets[name].kind == "undefined" for name in _COMPARED):
        title += ". Where there is no true value, =x is the estimate itself."
    rows: list[list[doc.Text]] = []
    notes: list[doc.Block] = []
    previous = None
    for entry in study.entries:
        if entry.estimate is None:
            notes.append(
                doc.Paragraph([f"{entry.method} {entry.setting}".strip(), f": {entry.reason}"], "note")
            )
            continue
        row: list[doc.Text] = [
            doc.aside(entry.method) if entry.method == previous else entry.method,
            entry.setting,
        ]
        row += [doc.Number(str(entry.estimate.runs)), *(_error(entry, name) for name in _COMPARED)]
        if with_cdf:
            row.append(doc.Number(absolute_text(entry.cdf_error, signed=False)))
        rows.append(row)
        notes += failed_runs(entry.estimate)
        previous = entry.method
    notes += estimate_caveat([*targets.values(), *study.truth.cdf])
    return [doc.Paragraph(title, "prose"), doc.Table(header, rows, tight=True), doc.Section("", notes)]


def _error(entry: Entry, name: str) -> doc.Number:
    value = getattr(entry.estimate, name)
    if name not in entry.errors and math.isfinite(value):
        return doc.Number(f"={value:.3g}")
    return doc.Number(relative_text(entry.errors.get(name)))


def _cheapest(study: Study, name: str, target: float) -> str:
    """The fewest runs that brought the relative error within the target, and who made them."""
    methods_by_runs: dict[int, list[str]] = {}
    for entry in study.entries:
        error = entry.errors.get(name)
        if entry.estimate and error and max(abs(error.relative), error.floor) <= target:
            methods_by_runs.setdefault(entry.estimate.runs, []).append(f"{entry.method} ({entry.setting})")
    if not methods_by_runs:
        return "none did"
    fewest = min(methods_by_runs)
    return f"{counted(fewest, 'run')}, by {', '.join(methods_by_runs[fewest])}"


def _plot(study: Study, name: str) -> doc.Plot:
    from uqverify.report.figures.comparison import HEIGHT, plot_comparison

    def draw(ax: Any) -> None:
        plot_comparison(study, name, ax=ax)

    if name == "cdf":
        caption = (
            "The largest absolute error over the problem's levels. Most methods find the CDF from a fitted "
            "law or a sample, so their lines level off where that error takes over."
        )
        return doc.Plot(
            draw, "Each method's error in the CDF against its model runs", [caption], height=HEIGHT
        )
    rows = [[words, _cheapest(study, name, target)] for words, target in _TARGETS.items()]
    table = doc.Table([f"{name} within", "fewest runs"], rows)
    about = f"Each method's error in the {name} against its model runs"
    return doc.Plot(draw, about, readouts=[({}, table)], height=HEIGHT)


def comparison_fields(study: Study) -> Fields:
    def fields(entry: Entry) -> Fields:
        if entry.estimate is None:
            return {"method": entry.method, "setting": entry.setting, "runs": None, "reason": entry.reason}
        worst = abs(entry.cdf_error.absolute) + entry.cdf_error.estimate_error if entry.cdf_error else None
        return method_fields(entry.estimate, study.truth) | {"setting": entry.setting, "cdf_error": worst}

    about = {"problem": problem_fields(study.problem)} | reference_fields(study.problem, study.truth)
    return about | {"results": [*map(fields, study.entries)]}
