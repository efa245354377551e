"""`uqverify check moments`."""

from typing import Annotated

import typer

from uqverify.cli import options
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit, exit_by

EXAMPLE = "uqverify check moments rosenbrock --mean 402 --variance 1102406"


@options.grouped
def command(
    context: typer.Context,
    source: options.ProblemOptions,
    mean: options.Number = None,
    std: options.Number = None,
    variance: options.Number = None,
    skewness: options.Number = None,
    kurtosis: Annotated[
        str | None, typer.Option(metavar="X", help="Not the excess: 3 for a normal law.")
    ] = None,
    nodes: options.Nodes = None,
    strict: options.Strict = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """Statistics, to the digits that you give."""
    from uqverify.checks.quantities.moments.check import check_moments
    from uqverify.report.results.moments_check import moments_check_document
    from uqverify.report.results.verdict import verdict_fields

    report = HtmlFile.of(context, html, source.file)
    problem = source.problem()
    grid = options.counts(nodes, "--nodes")
    verdict = check_moments(problem, mean, std, variance, skewness, kurtosis, grid)
    emit(lambda: moments_check_document(verdict, grid), lambda: verdict_fields(verdict), as_json, report)
    exit_by(verdict.status, strict)
