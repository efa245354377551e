"""`uqverify check NAME`, for another package's quantity."""

from typing import Annotated

import typer

from uqverify.cli import options
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit, exit_by


@options.grouped
def command(
    context: typer.Context,
    source: options.ProblemOptions,
    value: Annotated[str, typer.Option(metavar="X", help="Your number.")],
    rtol: options.RelativeTolerance = None,
    strict: options.Strict = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """A quantity that another package adds, to the digits that you give."""
    from uqverify.checks.quantities import plugged_in
    from uqverify.checks.scalar import check_scalar
    from uqverify.report.results.verdict import verdict_document, verdict_fields

    report = HtmlFile.of(context, html, source.file)
    verdict = check_scalar(plugged_in(str(context.info_name)), source.problem(), value, rtol)
    emit(lambda: verdict_document(verdict), lambda: verdict_fields(verdict), as_json, report)
    exit_by(verdict.status, strict)
