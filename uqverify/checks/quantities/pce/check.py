"""`check_pce`: the verdict on someone's coefficients, and its cause."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uqverify import limits
from uqverify.arithmetic.numerals import as_array, to_numeral
from uqverify.arithmetic.value import Value
from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.precision import measure, short_errors
from uqverify.checks.core.verdict import Cause, Check, Judged, Status, overall
from uqverify.checks.grids import nodes_words
from uqverify.checks.quantities.pce.causes import Suspect, diagnose, enough_nodes, term_name
from uqverify.checks.quantities.pce.completeness import completeness
from uqverify.checks.quantities.pce.conventions import SCALES
from uqverify.checks.quantities.pce.readings import best_readings, require_float64
from uqverify.checks.quantities.pce.target import Match, Observed, Target
from uqverify.errors import InputError, unknown
from uqverify.exact.polynomial import as_polynomial
from uqverify.model.problem import PerAxis, Problem
from uqverify.model.transform import POLYNOMIALS, with_polynomials
from uqverify.polynomials.floats import Degrees
from uqverify.polynomials.indices import Index, total_degree
from uqverify.polynomials.scaling import checked_scaling


@dataclass(frozen=True)
class TermCheck:
    index: dict[str, int]
    observed: float
    expected: Value
    allowance: float
    status: Status


@dataclass(frozen=True, kw_only=True)
class PCEVerdict(Judged):
    """`scaling` is one of the three, and `convention` says more. `order` is how the terms were listed."""

    problem: Problem
    precision: int
    scaling: str | None = None
    convention: str | None = None
    order: str | None = None
    polynomials: str = "own"
    terms: tuple[TermCheck, ...] = ()


def check_pce(
    problem: Problem,
    coefficients: Any,
    indices: Any = None,
    scaling: str | None = None,
    nodes: PerAxis | None = None,
    polynomials: str | None = None,
) -> PCEVerdict:
    """Judge coefficients: a list, with a row of `indices` for each if their order is known, or a dict by index.

    What is not given is identified. With `nodes`, they should be what that tensor Gauss grid finds.

    >>> verdict = check_pce(Problem("x^4", {"x": "Normal(0, 1)"}), [3, 0, 3, 0, -0.75])
    >>> verdict.status, verdict.causes[0].code
    ('fail', 'aliasing')
    """
    problem.require_numbers("a check")
    problem = problem.but(function=None) if problem.formula else problem
    if polynomials not in (None, *POLYNOMIALS):
        raise unknown("polynomials", polynomials, POLYNOMIALS)
    if isinstance(coefficients, Mapping):
        coefficients, indices = list(coefficients.values()), list(coefficients)
    column = as_array(coefficients, "coefficients")
    if not column.size or column.size != max(column.shape):
        raise InputError(
            f"the coefficients must be one list of numbers, not an array of the shape {column.shape}."
        )
    (measured,) = measure([column.reshape(-1)])
    verdict = PCEVerdict(checks=(), problem=problem, precision=measured.digits)
    values = measured.floats
    if not np.isfinite(values).all():
        bad = int(np.argmin(np.isfinite(values)))
        cause = Cause(
            "non-finite", f"Coefficient {bad + 1} is {values[bad]}. Look for an overflow, or a norm of zero."
        )
        return replace(verdict, checks=(Check(name="coefficients", status="fail", causes=(cause,)),))
    written = None if indices is None else _degrees(problem, indices, len(values))
    grid = None if nodes is None else problem.per_axis(nodes, "nodes", 1, "nodes")
    scales = {
        name: scale for name, (kind, scale) in SCALES.items() if kind == checked_scaling(scaling or kind)
    }

    digits = min(measured.digits, 17)
    errors = measured.row_errors.astype(float)
    padded = measure([column.reshape(-1)], padded=True)[0].row_errors.astype(float)
    observed = Observed(values, errors, digits, 0.0, foreign.spread(digits), np.minimum(errors, padded))

    def read(listed: Observed) -> tuple[str, list[Match]]:
        others = () if polynomials else _other_polynomials(problem)
        return best_readings(problem, polynomials or "own", others, listed, written, scales, grid)

    kind, found = read(observed)
    rounded = None
    if not found[0].passes and (short := short_errors(column.reshape(-1))) is not None:
        rounded_kind, coarse = read(replace(observed, errors=short, padded_errors=None))
        if coarse[0].passes:
            kind, rounded = rounded_kind, coarse[0]
            found = [replace(m, observed=replace(m.observed, errors=errors)) for m in coarse]
    notes = []
    if written is not None and not np.array_equal(found[0].degrees, written):
        notes.append("No index is 0, so they are taken to count from 1.")
    suspect = Suspect(found, written is not None, grid)
    return _verdict(replace(verdict, polynomials=kind), suspect, notes, rounded)


def _other_polynomials(problem: Problem) -> Iterator[str]:
    by_axes = {with_polynomials(problem, kind).axes: kind for kind in reversed(POLYNOMIALS)}
    yield from (kind for kind in reversed(by_axes.values()) if kind != "own")


def _degrees(problem: Problem, indices: Any, terms: int) -> Degrees:
    table, axes = as_array(indices, "indices"), len(problem.axes)
    if table.ndim == 1:
        table = table[:, None]
    elif table.shape == (axes, terms) != (terms, axes):
        table = table.T
    if table.shape != (terms, axes):
        raise InputError(
            f"{terms} coefficients for {axes} input(s) need indices of the shape {terms, axes}, not {table.shape}."
        )
    entries = [to_numeral(item) for item in table.ravel().tolist()]
    most = limits.limit("degree")
    for entry in entries:
        if not 0 <= float(entry) <= most or entry % 1:
            raise InputError(f"an index must be a whole number from 0 to {most:,}, not {entry}.")
    degrees = np.array([*map(int, entries)], dtype=np.int16).reshape(terms, axes)
    distinct, counts = np.unique(degrees, axis=0, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"the index of {term_name(problem, distinct[np.argmax(counts)])} is listed more than once."
        )
    return degrees


def _require_one_answer(suspect: Suspect) -> None:
    """A grid that aliases gives other numbers for each factorisation of the covariance."""
    problem = suspect.problem
    if not (suspect.nodes and problem.correlation):
        return
    polynomial = as_polynomial(problem)
    degree = max(map(total_degree, polynomial.terms), default=0) if polynomial else math.inf
    order = int(suspect.best.degrees.sum(axis=1).max())
    if 2 * min(suspect.nodes[axis] for axis in problem.mixtures) - 1 < degree + order:
        raise InputError(
            "what this grid finds depends on how the covariance is factorised, and yours may differ rightly. "
            "Leave out the nodes, to compare with the true coefficients."
        )


def _verdict(verdict: PCEVerdict, suspect: Suspect, notes: list[str], rounded: Match | None) -> PCEVerdict:
    """`rounded` is the reading that passes if entries of under four digits are taken to be rounded."""
    match, problem = suspect.best, suspect.problem
    statuses = match.statuses
    require_float64(match)
    rotated = None
    if not match.passes and problem.correlation and not _is_lone_slip(match):
        rotated = _refactored(suspect)
    if rotated:
        match, statuses = rotated, ["pass"] * len(statuses)
        notes.append(
            "They are for another factorisation of the covariance, so only the variance at each order was checked."
        )
    elif rounded:
        statuses = ["pass" if status == "pass" else "degraded" for status in statuses]
    status = overall(Check(name="", status=status) for status in statuses)
    check = Check(name="coefficients", status=status)
    if status != "pass":
        reason = f"{len(statuses) - statuses.count('pass')} of {len(statuses)} differ"
        if rounded:
            message = "They are right to the digits shown, which are too few to be sure of. Give at least 4."
            check = replace(check, reason=reason, causes=(Cause("low-precision", message),))
        else:
            _require_one_answer(suspect)
            check = replace(check, reason=reason, causes=diagnose(suspect))
    elif (
        suspect.nodes
        and match.passes
        and not replace(match, target=Target.of(problem, [match.degrees])).passes
    ):
        needed = enough_nodes(problem, [match])
        advice = f"You need {nodes_words(needed)} nodes." if needed else "More nodes bring them nearer."
        notes.append(
            f"They are right for that grid, which aliases them: they are not the true ones. {advice}"
        )
    rivals = {SCALES[m.scaling][0] for m in suspect.readings if m.passes} - {SCALES[match.scaling][0]}
    if rivals:
        notes.append(f"For these terms, {' and '.join(sorted(rivals))} scaling gives the same numbers.")

    checks = [check]
    if rotated:
        checks += completeness(rotated, suspect, is_rotated=True)
    elif rounded or match.passes:
        checks += completeness(rounded or match, suspect)
    elif all(cause.code in ("single-entry", "low-precision") for cause in check.causes):
        # The reading is not in doubt, and a lost digit must not hide a lost row.
        checks += [found for found in completeness(match, suspect) if found.status == "fail"]

    rows = zip(match.indices, match.observed.values, match.labelled, match.allowances, statuses, strict=True)
    terms = tuple(
        TermCheck({problem.names[i]: k for i, k in index}, float(seen), expected, float(allowance), status)
        for index, seen, expected, allowance, status in rows
    )
    kind = SCALES[match.scaling][0]
    return replace(
        verdict,
        checks=tuple(checks),
        notes=tuple(notes),
        scaling=kind,
        convention=match.scaling,
        order=match.order,
        terms=terms,
    )


def _is_lone_slip(match: Match) -> bool:
    """Whether one entry is off in a way that no other factorisation of the covariance could explain.

    A rotation moves several terms, unless the response is linear in the correlated inputs. A reflection may move one.
    """
    axes = list(match.target.problem.mixtures)
    is_curved = np.any((match.degrees[:, axes].sum(axis=1) > 1) & (match.expected != 0))
    if np.sum(match.excess > 1) != 1 or not is_curved:
        return False
    for axis in axes:
        reflected = match.observed.values * (-1.0) ** match.degrees[:, axis]
        if replace(match, observed=replace(match.observed, values=reflected)).passes:
            return False
    return True


def _refactored(suspect: Suspect) -> Match | None:
    """Another square root of the covariance rotates the correlated axes, which keeps the variance at each order."""
    mixed = set(suspect.problem.mixtures)

    def group(index: Index) -> tuple[Index, int]:
        return tuple(p for p in index if p[0] not in mixed), sum(k for axis, k in index if axis in mixed)

    whole: dict[tuple[Index, int], float] = defaultdict(float)
    for index, c in suspect.best.target.values.items():
        whole[group(index)] = math.hypot(whole[group(index)], c)
    for match in suspect.readings:
        groups: dict[tuple[Index, int], list[int]] = defaultdict(list)
        for row, index in enumerate(match.indices):
            groups[group(index)].append(row)
        seen, right, room = (
            {key: math.hypot(*(x[rows] / match.factors[rows])) for key, rows in groups.items()}
            for x in (match.observed.values, match.expected, match.allowances)
        )
        # A list without its zeros holds a whole order, but perhaps on other terms than ours.
        if all(
            min(abs(seen[key] - right[key]), abs(seen[key] - whole[key])) <= room[key]
            if key[1]
            else match.excess[rows[0]] <= 1
            for key, rows in groups.items()
        ):
            return match
    return None
