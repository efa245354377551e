"""`uqverify check rule`, `check pce`, `check moments`, and `check NAME` for another package's quantity."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from uqverify.cli import options
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit, exit_by
from uqverify.errors import InputError


class _Checks(TyperGroup):
    """Other packages' quantities are looked for only if the name is none of ours, so that --help is quick."""

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if (command := super().get_command(ctx, cmd_name)) is not None:
            return command
        from uqverify.checks.quantities import is_plugged_in

        if not is_plugged_in(cmd_name):
            return None
        plugin = typer.Typer(add_completion=False, rich_markup_mode=None)
        plugin.command(cmd_name)(_scalar)
        return typer.main.get_command(plugin)


app = typer.Typer(
    cls=_Checks,
    help="Judge someone's rule, coefficients or statistics, and name the cause.",
    epilog="\b\nExample:\n  uqverify check moments rosenbrock --mean 402 --variance 1102406",
    no_args_is_help=True,
)

Decimal = Annotated[
    str | None, typer.Option("--decimal", metavar="D", help="The decimal mark: point or comma.")
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")]
Nodes = Annotated[
    str | None,
    typer.Option("--nodes", metavar="M", help="Expect what this tensor Gauss grid gives: 3 or 5,3."),
]
Number = Annotated[str | None, typer.Option(metavar="X")]


@app.command(
    epilog='\b\nExample:\n  uqverify rule "Uniform(-1, 1)" --nodes 5 --output table.csv\n'
    '  uqverify check rule table.csv --input "Uniform(-1, 1)" --gauss'
)
def rule(
    context: typer.Context,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Nodes and weights: text, .xlsx, .json, .npy, .npz, .mat or - for stdin."
        ),
    ],
    weights: Annotated[
        Path | None, typer.Argument(metavar="[WEIGHTS_FILE]", help="The weights, if apart.")
    ] = None,
    inputs: Annotated[
        list[str] | None, typer.Option("--input", metavar="LAW", help="One for all columns, or one for each.")
    ] = None,
    degree: Annotated[int | None, typer.Option(metavar="D", help="The degree that it should have.")] = None,
    gauss: Annotated[bool, typer.Option("--gauss", help="It should be the Gauss rule of its size.")] = False,
    normalize: Annotated[bool, typer.Option("--normalize", help="Let the weights have any sum.")] = False,
    node_columns: Annotated[
        str | None, typer.Option(metavar="C,...", help="By name, or by number from 1.")
    ] = None,
    weight_column: Annotated[str | None, typer.Option(metavar="C", help="Likewise.")] = None,
    half: Annotated[
        bool | None, typer.Option("--half/--no-half", help="It is half of a symmetric rule.")
    ] = None,
    transpose: Annotated[
        bool | None, typer.Option("--transpose/--no-transpose", help="Its points are columns.")
    ] = None,
    split: Annotated[bool | None, typer.Option("--split/--no-split", help="It holds several rules.")] = None,
    only: Annotated[
        int | None, typer.Option("--rule", metavar="K", help="Judge only the K-th of several.")
    ] = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    strict: options.Strict = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """A quadrature rule: its degree, its digits and its measure."""
    from uqverify.checks.quantities.rule.check import Claim
    from uqverify.checks.quantities.rule.file_check import check_rule_file
    from uqverify.files.rules import Choices
    from uqverify.quadrature.gauss import numeric_laws
    from uqverify.report.results.rule_check import rule_file_document, rule_file_fields

    report = HtmlFile.of(context, html, file, weights)
    laws = numeric_laws(options.unnamed(inputs)) if inputs else ()
    choices = Choices(node_columns, weight_column, half, transpose, split, decimal, sheet)
    verdict = check_rule_file(file, weights, Claim(laws, degree, gauss, normalize), choices, only)
    emit(
        lambda: rule_file_document(str(file), verdict, normalize),
        lambda: rule_file_fields(verdict),
        as_json,
        report,
    )
    exit_by(verdict.status, strict)


@app.command(
    epilog="\b\nExample:\n  uqverify exact rosenbrock --pce --json > expansion.json\n"
    "  uqverify check pce rosenbrock expansion.json"
)
def pce(
    context: typer.Context,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="[PROBLEM] FILE [INDEX_FILE]", help="PROBLEM is left out if --response gives it."
        ),
    ],
    response: options.Response = None,
    inputs: options.Inputs = None,
    defines: options.Defines = None,
    correlations: options.Correlations = None,
    scaling: Annotated[
        str | None, typer.Option(metavar="S", help="classical, monic or orthonormal; else it is identified.")
    ] = None,
    nodes: Nodes = None,
    polynomials: Annotated[
        str | None, typer.Option(metavar="K", help="own, askey or hermite; likewise.")
    ] = None,
    coefficient_column: Annotated[
        str | None, typer.Option(metavar="C", help="By name, or by number from 1.")
    ] = None,
    index_columns: Annotated[
        str | None, typer.Option(metavar="C,...", help="Likewise, in the inputs' order.")
    ] = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    everything: Annotated[bool, typer.Option("--all", help="List every term.")] = False,
    strict: options.Strict = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """Polynomial chaos coefficients: their scaling, their order and each one's error."""
    from uqverify.checks.quantities.pce.check import check_pce
    from uqverify.files.coefficient_file import read_coefficients
    from uqverify.report.results.pce_check import pce_check_document, pce_check_fields

    report = HtmlFile.of(context, html, *files)
    source, tables = (None, files) if response is not None else (files[0], files[1:])
    if len(tables) not in (1, 2):
        raise InputError("give a problem, a file of coefficients, and at most one file of indices.")
    problem = options.ProblemOptions(source, response, inputs, defines, correlations).problem()
    second = tables[1] if len(tables) == 2 else None
    found = read_coefficients(tables[0], second, problem, coefficient_column, index_columns, decimal, sheet)
    grid = options.counts(nodes, "--nodes")
    verdict = check_pce(problem, found.coefficients, found.indices, scaling, grid, polynomials)
    reading = f"{tables[0]}: {' '.join(found.reading)}"
    emit(
        lambda: pce_check_document(verdict, reading, grid, everything),
        lambda: pce_check_fields(verdict, found.reading),
        as_json,
        report,
    )
    exit_by(verdict.status, strict)


@app.command(epilog="\b\nExample:\n  uqverify check moments rosenbrock --mean 402 --variance 1102406")
@options.grouped
def moments(
    context: typer.Context,
    source: options.ProblemOptions,
    mean: Number = None,
    std: Number = None,
    variance: Number = None,
    skewness: Number = None,
    kurtosis: Annotated[
        str | None, typer.Option(metavar="X", help="Not the excess: 3 for a normal law.")
    ] = None,
    nodes: Nodes = None,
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


@options.grouped
def _scalar(
    context: typer.Context,
    source: options.ProblemOptions,
    value: Annotated[str, typer.Option(metavar="X", help="Your number.")],
    strict: options.Strict = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """A quantity that another package adds, to the digits that you give."""
    from uqverify.checks.quantities import plugged_in
    from uqverify.checks.scalar import check_scalar
    from uqverify.report.results.verdict import verdict_document, verdict_fields

    report = HtmlFile.of(context, html, source.file)
    verdict = check_scalar(plugged_in(str(context.info_name)), source.problem(), value)
    emit(lambda: verdict_document(verdict), lambda: verdict_fields(verdict), as_json, report)
    exit_by(verdict.status, strict)
