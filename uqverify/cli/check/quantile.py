"""`uqverify check quantile`."""

from typing import Annotated

import typer

from uqverify.cli import options
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit, exit_by

EXAMPLE = "uqverify check quantile r-s --at 0.95 --value 4.326174"


@options.grouped
def command(
    context: typer.Context,
    source: options.ProblemOptions,
    at: Annotated[str, typer.Option(metavar="P", help="The probability: 0.95 for 95%.")],
    value: Annotated[str, typer.Option(metavar="Z", help="Your quantile.")],
    samples: options.Samples = None,
    rtol: options.RelativeTolerance = None,
    strict: options.Strict = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """A quantile of the response."""
    from uqverify.checks.quantities.probability.quantile import check_quantile
    from uqverify.report.results.verdict import verdict_document, verdict_fields

    report = HtmlFile.of(context, html, source.file)
    verdict = check_quantile(source.problem(), at, value, samples, rtol)
    emit(lambda: verdict_document(verdict), lambda: verdict_fields(verdict), as_json, report)
    exit_by(verdict.status, strict)
