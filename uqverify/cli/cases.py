"""`uqverify cases`."""

from pathlib import Path
from typing import Annotated

import typer

from uqverify.cli import options
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit, print_json, print_raw, print_text
from uqverify.errors import InputError

EXAMPLE = "uqverify cases --tag system\n  uqverify cases four-branch-7 --export c"


def command(
    context: typer.Context,
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Show this one, with its reference values.")
    ] = None,
    tags: Annotated[
        list[str] | None,
        typer.Option(
            "--tag", metavar="TAG", help="List only: smooth, kink, high-dimension, rare-event or system."
        ),
    ] = None,
    export: Annotated[
        str | None, typer.Option(metavar="L", help="Print its source: c, fortran, python or dakota.")
    ] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write that source here.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """The casebook: benchmark problems that any command takes by name, with their true answers."""
    from uqverify.casebook.benchmarks import benchmark, tagged
    from uqverify.report.results import benchmarks

    if name is None and (export or output):
        raise InputError("--export needs the name of a problem, as in: uqverify cases rp57 --export c")
    if name is not None and tags:
        raise InputError("give either a name or --tag.")
    if output and not export:
        raise InputError("--output needs --export, which says the language.")
    if export and html:
        raise InputError("--export writes source code, so it has no --html.")
    report = HtmlFile.of(context, html)
    if name is None:
        cases = [*map(benchmark, tagged(tags or ()))]
        emit(lambda: benchmarks.list_document(cases), lambda: benchmarks.list_fields(cases), as_json, report)
        return
    case = benchmark(name)
    if export is None:
        emit(lambda: benchmarks.case_document(case), lambda: benchmarks.case_fields(case), as_json, report)
        return
    source = case.source_code(export)
    if output:
        from uqverify.files.text import require_writable, write_text

        require_writable(output, force)
        write_text(output, source)
    if as_json:
        print_json(benchmarks.case_fields(case) | {"export": source})
    elif output:
        print_text(f"{output} is written.")
    else:
        print_raw(source)
