"""`uqverify check probability`."""

from typing import Annotated

import typer

from uqverify.cli import options
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit, exit_by

EXAMPLE = "uqverify check probability rp22 --at 0 --value 0.004207306"


@options.grouped
def command(
    context: typer.Context,
    source: options.ProblemOptions,
    at: Annotated[str, typer.Option(metavar="Z", help="The level in P(response <= Z).")],
    value: Annotated[str | None, typer.Option(metavar="P", help="Your probability.")] = None,
    beta: Annotated[
        str | None, typer.Option(metavar="B", help="Your reliability index: P = Phi(-B).")
    ] = None,
    samples: options.Samples = None,
    method: Annotated[
        str | None, typer.Option(metavar="form", help="Expect what a correct FORM gives.")
    ] = None,
    rtol: options.RelativeTolerance = None,
    strict: options.Strict = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """A probability or a reliability index."""
    from uqverify.checks.quantities.probability.check import check_probability
    from uqverify.report.results.verdict import verdict_document, verdict_fields

    report = HtmlFile.of(context, html, source.file)
    verdict = check_probability(source.problem(), at, value, beta, samples, method, rtol)
    emit(lambda: verdict_document(verdict), lambda: verdict_fields(verdict), as_json, report)
    exit_by(verdict.status, strict)
