"""`uqverify compare`."""

from typing import Annotated

import typer

from uqverify.cli import models, options
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit
from uqverify.errors import InputError

EXAMPLE = "uqverify compare short-column --runs 1000"


@options.grouped
def command(
    *,
    context: typer.Context,
    source: options.ProblemOptions,
    levels: options.Levels = None,
    runs: Annotated[
        int, typer.Option(metavar="N", help="The most model runs for one size of one method.")
    ] = 10_000,
    methods: options.Methods = None,
    running: models.ModelOptions,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """The methods side by side: error against model runs."""
    from uqverify.checks.study import compare
    from uqverify.report.results.comparison import comparison_document, comparison_fields

    with models.prepared(source, levels, running) as (problem, how):
        kept = [*(running.copy or ()), *(running.link or ()), *(running.depends or ())]
        report = HtmlFile.of(context, html, source.file, kept=kept)
        if html and running.store and html.resolve() == running.store.resolve():
            raise InputError(f"--html {html} would replace the store of runs. Give the report another name.")
        study = compare(problem, runs, methods, **how)
    emit(lambda: comparison_document(study), lambda: comparison_fields(study), as_json, report)
