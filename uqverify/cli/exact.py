"""`uqverify exact`."""

from typing import Annotated

import typer

from uqverify.cli import options
from uqverify.cli.output import emit
from uqverify.errors import InputError

EXAMPLE = 'uqverify exact --response "x^3" --input "x=Normal(mu, sigma)" --pce'


@options.grouped
def command(
    source: options.ProblemOptions,
    symbols: Annotated[
        list[str] | None, typer.Option("--symbol", metavar="NAME", help="A symbol in the response.")
    ] = None,
    moments: Annotated[
        int | None, typer.Option(metavar="N", help="Add raw and central moments up to order N.")
    ] = None,
    pce: Annotated[bool, typer.Option("--pce", help="Add the polynomial chaos coefficients.")] = False,
    sobol: Annotated[bool, typer.Option("--sobol", help="Add the Sobol indices.")] = False,
    scaling: options.Scaling = None,
    order: Annotated[
        int | None, typer.Option(metavar="P", help="The coefficients up to this total order.")
    ] = None,
    cdf: Annotated[bool, typer.Option("--cdf", help="Add the CDF at the problem's levels.")] = False,
    levels: options.Levels = None,
    quantities: Annotated[
        list[str] | None, typer.Option("--quantity", metavar="NAME", help="Add another package's quantity.")
    ] = None,
    digits: options.Digits = 17,
    steps: options.Steps = False,
    latex: options.Latex = False,
    as_json: options.Json = False,
) -> None:
    """The truth alone: moments, PCE coefficients, Sobol indices."""
    from uqverify.checks.quantities import plugged_in
    from uqverify.exact.truth import exact_cdf, exact_moments, exact_pce, exact_sobol
    from uqverify.report.results.truth import Answers, truth_document, truth_fields
    from uqverify.report.steps.exact import exact_steps

    problem = options.at_levels(source.problem(symbols), levels)
    if cdf and not problem.levels:
        raise InputError("--cdf needs levels: in the problem, or as --levels 0,1,2.")
    expansion, working = None, None
    if pce or scaling or order is not None:
        expansion = exact_pce(problem, scaling or "classical", digits, order)
    statistics = exact_moments(problem, 4 if moments is None else moments, digits)
    indices = exact_sobol(problem, digits) if sobol else None
    probabilities = exact_cdf(problem) if cdf or levels else []
    added = {
        quantity.name: quantity.expected(problem, digits) for quantity in map(plugged_in, quantities or ())
    }
    if steps or latex:
        working = exact_steps(problem, statistics, expansion, order, indices, probabilities)
    answers = Answers(problem, statistics, moments, expansion, indices, probabilities, added)
    emit(lambda: truth_document(answers), lambda: truth_fields(answers), as_json, steps=working, latex=latex)
