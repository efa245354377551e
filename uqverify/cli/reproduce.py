"""`uqverify reproduce`."""

from typing import Annotated

import typer

from uqverify.cli import options
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit, exit_by

EXAMPLE = "uqverify reproduce lee-chen-2007"


def command(
    context: typer.Context,
    paper: Annotated[
        str | None,
        typer.Argument(
            metavar="[PAPER]", help="attar-vedula, eldred, isukapalli, lee-chen-2007 or lee-chen-2009."
        ),
    ] = None,
    errata: Annotated[
        bool, typer.Option("--errata", help="List only the errata, and cells that depart.")
    ] = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """The published tables, recomputed cell by cell."""
    from uqverify.casebook.reproduction import reproduce
    from uqverify.report.results.reproduction import reproduction_document, reproduction_fields

    report = HtmlFile.of(context, html)
    result = reproduce(paper)
    emit(
        lambda: reproduction_document(result, not errata),
        lambda: reproduction_fields(result),
        as_json,
        report,
    )
    exit_by(result.status)
