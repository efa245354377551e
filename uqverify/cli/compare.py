"""`uqverify compare`."""

from typing import Annotated

import typer

from uqverify.cli import models, options, workers
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit
from uqverify.errors import InputError

EXAMPLE = "uqverify compare short-column --runs 1000"


def command(
    context: typer.Context,
    file: options.File = None,
    response: options.Response = None,
    inputs: options.Inputs = None,
    defines: options.Defines = None,
    correlations: options.Correlations = None,
    levels: options.Levels = None,
    runs: Annotated[
        int, typer.Option(metavar="N", help="The most model runs for one size of one method.")
    ] = 10_000,
    methods: options.Methods = None,
    model: models.Model = None,
    vectorized: models.Vectorized = False,
    driver: models.Driver = None,
    aprepro: models.Aprepro = False,
    parameters_format: models.ParametersFormat = None,
    labeled: models.Labeled = False,
    metadata: models.Metadata = None,
    batch: models.Batch = False,
    descriptors: models.Descriptors = None,
    output: models.Output = None,
    timeout: models.Timeout = None,
    copy: models.Copy = None,
    link: models.Link = None,
    work_dir: models.WorkDir = None,
    parameters_file: models.ParametersFile = None,
    results_file: models.ResultsFile = None,
    store: models.Store = None,
    depends: models.Depends = None,
    model_id: models.ModelId = None,
    jobs: workers.Jobs = None,
    scheduler: workers.Scheduler = None,
    progress: models.Progress = True,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """The methods side by side: error against model runs."""
    from uqverify.checks.study import compare
    from uqverify.report.results.comparison import comparison_document, comparison_fields

    with models.prepared(locals()) as (problem, how):
        report = HtmlFile.of(context, html, file, kept=[*(copy or ()), *(link or ()), *(depends or ())])
        if html and store and html.resolve() == store.resolve():
            raise InputError(f"--html {html} would replace the store of runs. Give the report another name.")
        study = compare(problem, runs, methods, **how)
    emit(lambda: comparison_document(study), lambda: comparison_fields(study), as_json, report)
