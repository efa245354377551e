"""The verdict of `check convergence`."""

from dataclasses import replace

from uqverify.checks.quantities.convergence.check import ConvergenceVerdict
from uqverify.report import document as doc
from uqverify.report.figures.observed import plot_observed_convergence
from uqverify.report.results.verdict import verdict_document


def convergence_document(verdict: ConvergenceVerdict) -> doc.Document:
    def plot() -> doc.Plot:
        caption = f"The error of your {verdict.statistic} at each size, beside the method's own where that is known."
        return doc.Plot(lambda ax: plot_observed_convergence(verdict, ax=ax), caption)

    document = verdict_document(verdict)
    figure = doc.Detail.of(doc.Section("The errors", [doc.Figure(plot)]))
    return replace(document, body=[*document.body, figure])
