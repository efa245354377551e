"""`check_moments`: the verdict on someone's statistics, and its cause."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from uqverify.arithmetic.numerals import Numeral, to_numeral
from uqverify.arithmetic.value import Value
from uqverify.checks.assessment import Truth
from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.comparison import grade
from uqverify.checks.core.precision import half_unit, may_be_rounded, measure
from uqverify.checks.core.tolerances import EPS, Uncertain
from uqverify.checks.core.verdict import Cause, Check, Judged
from uqverify.checks.grids import UNKNOWN_DEGREE_NODES
from uqverify.checks.quantities.moments.causes import Suspect, diagnose, is_refactored, nodes_needed
from uqverify.checks.quantities.moments.impossible import contradictions
from uqverify.checks.reference import PolynomialReference, Reference
from uqverify.errors import InputError, about
from uqverify.exact.existence.decision import decide_existence
from uqverify.exact.expression import express
from uqverify.exact.moments import STATISTICS
from uqverify.exact.oracle import Grid, Scheme
from uqverify.exact.plan import sufficient_grid
from uqverify.exact.polynomial import as_polynomial
from uqverify.model.problem import PerAxis, Problem


@dataclass(frozen=True, kw_only=True)
class StatisticCheck(Check):
    observed: float
    expected: Value
    allowance: float | None = None


@dataclass(frozen=True, kw_only=True)
class MomentsVerdict(Judged):
    problem: Problem
    checks: tuple[StatisticCheck, ...]


def check_moments(
    problem: Problem,
    mean: Any = None,
    std: Any = None,
    variance: Any = None,
    skewness: Any = None,
    kurtosis: Any = None,
    nodes: PerAxis | None = None,
) -> MomentsVerdict:
    """Judge statistics to the digits that they show. With `nodes`, they should be what that Gauss grid gives.

    >>> check_moments(Problem("x^3", {"x": "Normal(0, 1)"}), variance=9).causes[0].message
    'Your variance is what a correct 3-node Gauss rule gives; you need 4.'
    """
    problem.require_numbers("a check")
    if problem.formula:
        problem = problem.but(function=None)
    numbers = dict(zip(STATISTICS, (mean, variance, std, skewness, kurtosis), strict=True))
    given = {}
    for name, number in numbers.items():
        if number is not None:
            with about(name):
                given[name] = to_numeral(number)
    if not given:
        raise InputError("give at least one of the mean, std, variance, skewness and kurtosis.")
    grid = None if nodes is None else problem.capped(problem.per_axis(nodes, "nodes", 1, "nodes"))
    polynomial = as_polynomial(problem)
    reference = PolynomialReference(polynomial) if polynomial else Reference(problem)
    expected = reference.predicted(Scheme(grid)) if grid else Truth(reference.truth).targets
    figures = {name: float(value) for name, value in expected.items()}
    rounding = _rounding(problem, grid, max(STATISTICS[name] for name in given), figures["variance"])

    spread = figures["std"] if figures["std"] > 0 else 0.0
    units = {"mean": spread, "variance": 0.0, "std": 0.0, "skewness": 1.0, "kurtosis": 1.0}
    columns = measure([[numeral] for numeral in given.values()], padded=True)
    checks, as_printed = {}, {}
    for (name, numeral), column in zip(given.items(), columns, strict=True):
        observed = float(column.values[0])
        shown = float(column.errors[0]) if math.isfinite(observed) else 0.0
        if not numeral:
            shown = min(half_unit(numeral), 0.5 * 10.0**-column.digits * units[name])
        check = StatisticCheck(name=name, status="skipped", observed=observed, expected=expected[name])
        if check.expected.kind == "undefined":
            checks[name] = _undefined(check, problem)
        else:
            allowance = rounding[name] + shown + float(expected[name].error or 0)
            checks[name] = _graded(check, allowance, rounding[name], units[name])
        if may_be_rounded([numeral]):
            shown = max(shown, half_unit(numeral))
        as_printed[name] = Uncertain(check.observed, shown)

    judged = {name: check for name, check in checks.items() if check.allowance is not None}
    suspect = Suspect(
        problem,
        grid,
        observed={name: check.observed for name, check in judged.items()},
        expected=figures,
        room={name: check.allowance or 0.0 for name, check in judged.items()},
        wrong=tuple(name for name, check in judged.items() if check.status != "pass"),
    )
    for name, causes in diagnose(suspect).items():
        check, numeral = checks[name], given[name]
        is_rounded = _is_rounded_truth(check, numeral, rounding[name]) and may_be_rounded([numeral])
        if not causes or is_refactored(suspect, name):
            checks[name] = _unexplained(check, numeral, is_rounded, units[name], reference, grid)
        elif is_rounded and _has_printed_decimals(numbers[name], numeral):
            doubt = f" A known slip ({causes[0].code}) gives the same digits."
            checks[name] = _lost_digits(check, units[name], doubt)
        else:
            checks[name] = replace(check, causes=causes)
    checks = _with_contradictions(checks, as_printed, is_constant=figures["variance"] == 0)
    if all(check.status == "skipped" for check in checks.values()):
        raise InputError(f"nothing could be checked: {next(iter(checks.values())).reason}")
    return MomentsVerdict(
        problem=problem, checks=tuple(checks.values()), notes=_notes(reference, checks, grid)
    )


def _rounding(problem: Problem, grid: Grid | None, order: int, variance: float) -> dict[str, float]:
    """Each statistic's allowance for float64, on the grid that was named or on one that would have served."""
    if grid is None and (polynomial := as_polynomial(problem)):
        grid = sufficient_grid(polynomial, order, None)
    rounding = foreign.statistic_allowances(problem, grid or [UNKNOWN_DEGREE_NODES] * len(problem.axes))
    return rounding | {"std": math.sqrt(abs(variance) + rounding["variance"]) - math.sqrt(abs(variance))}


def _is_rounded_truth(check: StatisticCheck, numeral: Numeral, rounding: float) -> bool:
    """Whether the right value, rounded to the numeral's last place, gives the numeral."""
    expected = float(check.expected)
    allowance = half_unit(numeral) + rounding + EPS * abs(expected) + float(check.expected.error or 0)
    return math.isfinite(check.observed) and abs(check.observed - expected) <= allowance


def _has_printed_decimals(number: Any, numeral: Numeral) -> bool:
    """A float, or text such as 15 or 3.0, is more likely the exact result of a slip than a rounded value."""
    if not isinstance(number, str | Decimal) or not isinstance(numeral, Decimal):
        return False
    return numeral != numeral.to_integral_value() or int(numeral.as_tuple().exponent) < -1


def _undefined(check: StatisticCheck, problem: Problem) -> StatisticCheck:
    """A number is wrong only if the moment is proved not to exist, and not if we merely have no value for it."""
    reason = check.expected.reason
    if math.isfinite(check.observed) and not as_polynomial(problem):
        existence = decide_existence(express(problem), STATISTICS["kurtosis"])
        if reason == existence.obstacle(STATISTICS[check.name]):
            message = f"There is no such {check.name}: {reason}. Report probabilities instead."
            return replace(check, status="fail", causes=(Cause("undefined-moment", message),))
    return replace(check, reason=f"it is undefined: {reason}")


def _graded(check: StatisticCheck, allowance: float, rounding: float, unit: float) -> StatisticCheck:
    expected = float(check.expected)
    scale = max(abs(expected), unit)
    if not math.isfinite(allowance + scale) or 0 < scale <= rounding:
        return replace(
            check, reason="float64 cannot carry it: its powers overflow, or rounding may be as large as it is"
        )
    return replace(check, status=grade(abs(check.observed - expected), allowance, scale), allowance=allowance)


def _unexplained(
    check: StatisticCheck,
    numeral: Numeral,
    is_rounded: bool,
    unit: float,
    reference: Reference,
    grid: Grid | None,
) -> StatisticCheck:
    order = STATISTICS[check.name]
    if grid and reference.problem.correlation:
        degree = reference.degree if isinstance(reference, PolynomialReference) else math.inf
        if 2 * min(grid[axis] for axis in reference.problem.mixtures) - 1 < order * degree:
            reason = (
                "on so few nodes it depends on how the covariance is factorised, and yours may differ rightly"
            )
            return replace(check, status="skipped", reason=reason)
    if check.status == "degraded" or is_rounded:
        return _lost_digits(check, unit)
    message = f"No smaller grid, shorter expansion or misread parameter gives your {check.name}."
    if _is_rounded_truth(check, numeral, 0):
        message += " One digit is taken as exact: if it was rounded, give more."
    return replace(check, causes=(Cause("unexplained", message),))


def _lost_digits(check: StatisticCheck, unit: float, doubt: str = "") -> StatisticCheck:
    expected = float(check.expected)
    digits = math.log10(max(abs(expected), unit) or 1) - math.log10(abs(check.observed - expected))
    message = (
        f"Your {check.name} is right to only about {max(0.0, digits):.0f} digits. "
        f"Give more, or look for rounded data.{doubt}"
    )
    return replace(check, status="degraded", causes=(Cause("low-precision", message),))


def _with_contradictions(
    checks: dict[str, StatisticCheck], as_printed: dict[str, Uncertain], is_constant: bool
) -> dict[str, StatisticCheck]:
    """Fail what no law can have, even where it is within its allowance or could not be compared."""
    candidates = dict(as_printed)
    for name in checks.keys() & {"skewness", "kurtosis"}:
        # Where rounding swamps the deviations from the mean, a sound code gives skewness^2 = kurtosis = 1.
        is_swamped = name == "skewness" and checks[name].allowance is None
        # Programs give a constant any shape, and an excess kurtosis may be as low as -2.
        if is_swamped or is_constant or _has_cause(checks[name], "excess-kurtosis"):
            del candidates[name]
    checks = dict(checks)
    for names, cause in contradictions(candidates):
        if len(names) > 1:
            if any(_has_cause(checks[name], "variance-as-std") for name in names):
                continue
            names = tuple(name for name in names if checks[name].status != "pass")
        for name in names:
            checks[name] = _impossible(checks[name], cause)
    return checks


def _has_cause(check: StatisticCheck, code: str) -> bool:
    return any(cause.code == code for cause in check.causes)


def _impossible(check: StatisticCheck, cause: Cause) -> StatisticCheck:
    """A cause that was confirmed stays first, since it is the repair."""
    confirmed = [c for c in check.causes if c.code not in ("unexplained", "low-precision", "cancellation")]
    signs = [c for c in check.causes if c.code == "cancellation"]
    return replace(check, status="fail", reason=None, causes=(*confirmed, cause, *signs))


def _notes(reference: Reference, checks: dict[str, StatisticCheck], grid: Grid | None) -> tuple[str, ...]:
    truth, notes = reference.truth, []
    if truth.conditional and not grid:
        notes.append(
            f"Strictly there are no moments. These are the figures given that {truth.conditional.condition}."
        )
    for name, check in checks.items():
        true = float(truth.values[name])
        if grid and check.status == "pass" and abs(check.observed - true) > (check.allowance or 0):
            advice = nodes_needed(reference.problem, name)
            notes.append(f"The {name} is right for that grid, but the truth is {true:.10g}: {advice}.")
    return tuple(notes)
