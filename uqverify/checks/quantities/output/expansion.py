"""The figures of Dakota's polynomial chaos and stochastic collocation."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from uqverify.checks.approximations.declared import Terms
from uqverify.checks.approximations.evaluations import Figures, expansion_figures
from uqverify.checks.approximations.points import OwnPoints
from uqverify.checks.core.tolerances import EPS, GUESS_ROUNDING, TINY, Uncertain
from uqverify.checks.core.verdict import Check
from uqverify.checks.quantities.moments.check import check_moments
from uqverify.checks.quantities.moments.sampled.population import population_of
from uqverify.checks.quantities.output.figures import FigureChecks
from uqverify.checks.quantities.output.grids import RebuiltGrid, rebuilt_fit, rebuilt_grid
from uqverify.checks.quantities.output.levels import judge_sampled_levels
from uqverify.checks.quantities.output.study import LoggedStudy
from uqverify.checks.quantities.pce.check import PCEVerdict, check_pce
from uqverify.checks.quantities.sobol.check import check_sobol
from uqverify.checks.quantities.sobol.expected import true_indices
from uqverify.errors import InputError
from uqverify.exact.moments import STATISTICS
from uqverify.exact.polynomial import as_polynomial
from uqverify.model.problem import Problem
from uqverify.model.transform import with_polynomials
from uqverify.polynomials.indices import total_degree

_CENTRAL = {"third central moment": 3, "fourth central moment": 4}


def judge_expansion(study: LoggedStudy, found: FigureChecks) -> None:
    """Against what a correct run of that size gives. If it cannot be rebuilt, what agrees with the truth passes."""
    log, problem = study.log, study.problem
    try:
        grid, terms, checks = rebuilt(study)
    except InputError as refusal:
        _against_truth(study, found, str(refusal).removesuffix("."))
        return
    found.extend_setup(checks)
    method = f"a {grid.sum.design.words}" if grid else f"a least-squares fit at {log.equations} points"
    found.facts["size"] = method
    source = f"what {method} gives"
    doubt = study.grid_doubt
    if study.figures.coefficients:
        found.adopt("coefficients", partial(_coefficients, study, grid, found.rtol), doubt=doubt)
    expected = _judge_moments(study, found, grid, terms, source)
    if study.variance is not None:
        found.compare(
            "variance in the covariance matrix", study.variance, expected["variance"], 0.0, source, doubt
        )
    if log.method == "stoch_collocation" and not log.nodes:
        doubt = (
            "Dakota integrates the indices of a sparse interpolant by the same grid, which we do not rebuild"
        )
    _judge_indices(study, found, terms, source, doubt)
    is_exact = _is_exact(problem, expected)
    inexact = "the samples are of the expansion, which is not the response"
    judge_sampled_levels(study, found, "expansion", log.emulator_samples, None if is_exact else inexact)


def rebuilt(study: LoggedStudy) -> tuple[RebuiltGrid | None, Terms, list[Check]]:
    """The grid unless it is a regression, the expansion that a correct run finds, and a check of the points."""
    log, problem = study.log, study.problem
    if log.regression_terms is None and (log.nodes or log.level is not None):
        grid, checks = rebuilt_grid(log, problem, study.points)
        return grid, Terms(*grid.sum.expansion(interpolates=log.method == "stoch_collocation")), checks
    return None, rebuilt_fit(log, with_polynomials(problem, _polynomials(study)), study.points), []


def _polynomials(study: LoggedStudy) -> str:
    """As the deck says, or else as the names of the polynomials show."""
    pairs = zip(study.problem.axes, study.figures.families, strict=False)
    moved = [law for law, family in pairs if family == "He" and not law.is_normal]
    if study.log.says("method", "wiener") or (study.log.deck is None and any(law.classical for law in moved)):
        return "hermite"
    if study.log.says("method", "askey") or (study.log.deck is None and moved):
        return "askey"
    return "own"


def check_logged_coefficients(study: LoggedStudy, rtol: float | None, **declared: Any) -> PCEVerdict:
    """`check_pce` on the log's table, in the scaling and the polynomials that the log states."""
    figures = study.figures
    scaling = "orthonormal" if figures.is_normalized else "classical"
    values, degrees = list(figures.coefficients.values()), list(figures.coefficients)
    options: dict[str, Any] = {"scaling": scaling, "polynomials": _polynomials(study)} | declared
    return check_pce(study.problem, values, degrees, rtol=rtol, **options)


def declaration(study: LoggedStudy, grid: RebuiltGrid | None) -> dict[str, Any]:
    """The keywords that declare the run's method to `check_pce`."""
    if grid is None:
        return {"points": study.points}
    design = grid.sum.design
    if grid.is_tensor_gauss:
        return {"nodes": study.log.nodes}
    if study.log.nodes:
        found = grid.sum.evaluations
        if found.problem.mixtures:
            raise InputError("a nested tensor grid on transformed inputs cannot be declared.")
        return {"points": OwnPoints(found.axes, found.weights)}
    convention = design.convention
    return {
        "level": design.level,
        "family": convention.family,
        "growth": convention.growth,
        "anisotropy": design.costs,
    }


def _coefficients(study: LoggedStudy, grid: RebuiltGrid | None, rtol: float | None) -> PCEVerdict:
    verdict = check_logged_coefficients(study, rtol, **declaration(study, grid))
    first, *others = verdict.checks
    named = replace(first, name=f"{len(study.figures.coefficients):,} coefficients")
    return replace(verdict, checks=(named, *others))


def _rule_figures(grid: RebuiltGrid) -> Figures:
    """The grid's weighted sums, with the excess kurtosis and the central moments, as Dakota prints them."""
    found = grid.sum.evaluations
    figures = found.statistics()
    figures["kurtosis"] = Uncertain(figures["kurtosis"].value - 3, figures["kurtosis"].error + 3 * EPS)
    deviations = found.values.value - figures["mean"].value
    reach = abs(deviations) + found.values.error + figures["mean"].error
    weights = found.weights.value
    for name, power in _CENTRAL.items():
        error = np.sum(abs(weights) * ((1 + found.slack) * reach**power - abs(deviations) ** power))
        figures[name] = Uncertain(np.sum(weights * deviations**power), error)
    return figures


def _judge_moments(
    study: LoggedStudy, found: FigureChecks, grid: RebuiltGrid | None, terms: Terms, source: str
) -> Figures:
    """Judge each row of moments, and return what is expected of the expansion's."""
    problem, log = study.problem, study.log
    rows = {"expansion": expansion_figures(problem, terms.degrees, terms.coefficients, GUESS_ROUNDING, False)}
    if grid:
        rows["integration"] = _rule_figures(grid)
        # Dakota's moments of an interpolant are the grid's weighted sums.
        if log.method == "stoch_collocation":
            rows["expansion"] = rows["integration"]
    for row, texts in study.figures.moments.items():
        expected = rows.get(row, {})
        if grid and grid.is_tensor_gauss and grid.polynomials == "own":
            usual: dict[str, Any] = {name: text for name, text in texts.items() if name in STATISTICS}
            judge = partial(check_moments, problem, nodes=log.nodes, excess=True, rtol=found.rtol, **usual)
            found.adopt(f"moments ({row})", judge, f"{{}} ({row})", study.grid_doubt)
            texts = {name: text for name, text in texts.items() if name not in usual}
        for name, text in texts.items():
            if name in expected:
                unit = _unit(name, expected)
                found.compare(f"{name} ({row})", text, expected[name], unit, source, study.grid_doubt)
            else:
                found.skip(f"{name} ({row})", "we do not rebuild it for this method")
    if not (grid and grid.is_tensor_gauss and grid.polynomials == "own"):
        _note_moment_errors(problem, found, rows["expansion"])
    return rows["expansion"]


def _unit(name: str, expected: Figures) -> float:
    powers = {"mean": 1, "skewness": 0, "kurtosis": 0} | _CENTRAL
    if name not in powers:
        return 0.0
    return float(abs(expected["variance"].value) ** (powers[name] / 2))


def _truth(problem: Problem, name: str) -> Uncertain:
    """It is nan where there is none."""
    with suppress(InputError):
        value = population_of(problem).reference.truth.values[name]
        return Uncertain(float(value), value.uncertainty)
    return Uncertain(np.nan, np.nan)


def _is_exact(problem: Problem, expected: Figures) -> bool:
    """Whether the expansion has the true mean and variance, as one has that holds the whole response."""
    pairs = [(expected[name], _truth(problem, name)) for name in ("mean", "variance")]
    return all(abs(ours.value - true.value) <= ours.error + true.error for ours, true in pairs)


def _note_moment_errors(problem: Problem, found: FigureChecks, expected: Figures) -> None:
    for name in ("mean", "std"):
        ours, true = expected[name], _truth(problem, name)
        if abs(ours.value - true.value) > ours.error + true.error:
            found.note(
                f"A correct run of this size gives the {name} {ours.value:.10g}, and the truth is "
                f"{true.value:.10g}. That error is the method's."
            )


def _share(terms: Terms, chosen: Any) -> Uncertain:
    """The part of an expansion's variance that is in the chosen terms."""
    varies = terms.degrees.any(axis=1)
    value, error = terms.coefficients
    squares, errors = value**2, (2 * abs(value) + error) * error + len(value) * EPS * value**2
    variance, doubt = np.sum(squares[varies]), np.sum(errors[varies])
    share = np.sum(squares[chosen]) / max(variance, TINY)
    if variance <= doubt:
        return Uncertain(np.nan, np.nan)
    return Uncertain(share, (np.sum(errors[chosen]) + share * doubt) / (variance - doubt) + EPS)


def _judge_indices(
    study: LoggedStudy, found: FigureChecks, terms: Terms, source: str, doubt: str | None
) -> None:
    involved, labels = terms.degrees > 0, list(study.names)
    totals = {}
    for group, text in study.figures.main.items():
        title = f"main index of {group[0]}" if len(group) == 1 else f"interaction of {', '.join(group)}"
        if set(group) <= set(labels):
            only = (involved == np.isin(labels, group)).all(axis=1)
            found.compare(title, text, _share(terms, only), 1.0, source, doubt)
        else:
            found.skip(title, "it is of a variable that is no input")
    for axis, label in enumerate(labels):
        if label in study.figures.total:
            totals[study.names[label]] = share = _share(terms, involved[:, axis])
            found.compare(f"total index of {label}", study.figures.total[label], share, 1.0, source, doubt)
    if totals:
        _note_index_errors(study.problem, found, totals)


def _note_index_errors(problem: Problem, found: FigureChecks, totals: Mapping[str, Uncertain]) -> None:
    if problem.correlation:
        found.note(
            "The indices are those of Dakota's independent variables, and not of the correlated inputs."
        )
        return
    with suppress(InputError):
        true = dict(zip(problem.names, true_indices(problem)[1], strict=True))
        name = max(totals, key=lambda name: abs(totals[name].value - float(true[name])))
        if abs(totals[name].value - float(true[name])) > totals[name].error + true[name].uncertainty:
            found.note(
                f"A correct run of this size gives {name} the total index {totals[name].value:.6g}, and the "
                f"truth is {float(true[name]):.6g}. That error is the method's."
            )


def _must_be_exact(study: LoggedStudy) -> bool:
    """Whether it is a least-squares fit whose terms hold the whole response, at whatever points."""
    log, problem = study.log, study.problem
    if log.regression_terms is None or log.order is None or log.remarks or _polynomials(study) != "own":
        return False
    if log.deck is None or problem.is_warped or (log.equations or 0) < log.regression_terms:
        return False
    polynomial = as_polynomial(problem)
    return polynomial is not None and max(map(total_degree, polynomial.terms), default=0) <= min(log.order)


def _against_truth(study: LoggedStudy, found: FigureChecks, reason: str) -> None:
    figures, problem, rtol = study.figures, study.problem, found.rtol
    doubt = None if _must_be_exact(study) else f"it is not the truth, and {reason}"
    found.note(f"The expansion's figures are compared with the truth, since {reason}.")
    if figures.coefficients:
        found.adopt("coefficients", partial(check_logged_coefficients, study, rtol), doubt=doubt)
    rows = dict(figures.moments)
    if study.variance is not None:
        rows["covariance matrix"] = {"variance": study.variance}
    for row, texts in rows.items():
        usual: dict[str, Any] = {name: text for name, text in texts.items() if name in STATISTICS}
        judge = partial(check_moments, problem, excess=True, rtol=rtol, **usual)
        found.adopt(f"moments ({row})", judge, f"{{}} ({row})", doubt)
        for name in texts.keys() - usual.keys():
            found.skip(f"{name} ({row})", reason)
    if figures.total:
        found.adopt("Sobol indices", lambda: check_sobol(problem, *study.indices(), rtol=rtol), doubt=doubt)
    for group in figures.main:
        if len(group) > 1:
            found.skip(f"interaction of {', '.join(group)}", reason)
    judge_sampled_levels(
        study, found, "expansion", study.log.emulator_samples, "the samples are of the expansion"
    )
