"""`check_rule`: the verdict on someone's rule, and its cause."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from uqverify import limits
from uqverify.arithmetic.numerals import as_array
from uqverify.checks.core.comparison import grade
from uqverify.checks.core.precision import working
from uqverify.checks.core.tolerances import rounding_bound
from uqverify.checks.core.verdict import Cause, Check, Judged, Status
from uqverify.checks.quantities.rule.bounds import least_points
from uqverify.checks.quantities.rule.causes import diagnose, gauss_table_fault
from uqverify.checks.quantities.rule.causes.entry import lone_typo
from uqverify.checks.quantities.rule.causes.evidence import RuleEvidence
from uqverify.checks.quantities.rule.causes.plain import outside
from uqverify.checks.quantities.rule.causes.tail import dropped_nodes
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.exactness import (
    GRADUAL,
    Exactness,
    find_exactness,
    gauss_counts,
    gauss_degree,
)
from uqverify.checks.quantities.rule.identify import SCREENING_DEGREE, candidates
from uqverify.checks.quantities.rule.matching import as_partial_rule
from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.quadrature.gauss import numeric_laws

TABLE_FAULTS = ("single-entry", "missing-row", "missing-tail", "permuted-weights")
"""The causes that find a rule right for its law, but spoilt as a table."""

# Fewer rows than this may differ from the Gauss rule's in one number and be another rule, as the trapezoid rule is.
_ROWS_TO_BE_SURE = 4
_CLOSE = 0.01
_NO_CLAIM = (
    "No degree was claimed, so only the mass and the mean had to be right. "
    "Give --degree or --gauss to have the rest judged."
)
_NO_CLAIM_AND_NO_LAW = (
    "No degree was claimed, so only the mass and the mean had to be right, and for a measure that was fitted to the "
    "rule itself. Give --input, and --degree or --gauss, to have the rest judged."
)
_MAY_BE_ROUNDED = Cause(
    "unexplained",
    "The entries were taken at 4 digits at least. If they were rounded to 3 digits or decimals, that may be "
    "the whole fault, but so few cannot confirm this rule: print more.",
)


@dataclass(frozen=True)
class FailedPolynomial:
    """The first polynomial that fails, as the `degrees` of the monomial that leads it.

    It is tested as a product of orthonormal polynomials, which has the `mean` 0 or 1 and gets `value`.
    """

    degrees: tuple[int, ...]
    value: float
    mean: int


@dataclass(frozen=True, kw_only=True)
class RuleVerdict(Judged):
    """`degree` is None if every degree is exact, and -1 if not even the mass is. `doubt` qualifies it.

    `digits` estimates the correct digits up to that degree, and `precision` is how many the data shows.
    `least` is the fewest points that any rule of that degree can have. `inputs` were `identified`, or given.
    """

    inputs: tuple[Law, ...]
    identified: bool
    points: int
    dimension: int
    precision: int
    mass: float
    degree: int | None = -1
    digits: float = 0.0
    doubt: str | None = None
    failure: FailedPolynomial | None = None
    distinct: int = 0
    least: int = 1
    is_gauss: bool = False


@dataclass(frozen=True)
class _RowNames(Sequence[str]):
    """A grid has many rows, and a message names one."""

    rows: range

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, row: Any) -> Any:
        return f"row {self.rows[row] + 1}"


def check_rule(
    nodes: Any,
    weights: Any,
    inputs: Any = None,
    degree: int | None = None,
    gauss: bool = False,
    normalize: bool = False,
) -> RuleVerdict:
    """Judge a rule. `nodes` is (N,) or (N, d), of floats, text, fractions or mpmath numbers.

    `inputs` is one law for every column, or a list; without it the measure is identified, mass and all.
    With neither `degree` nor `gauss`, only the mass and the mean must be right.

    >>> verdict = check_rule([-0.5774, 0.5774], [1, 1], "Uniform(-1, 1)", degree=3)
    >>> verdict.status, verdict.causes[0].code
    ('fail', 'weight-scale')
    """
    x, w = as_array(nodes, "nodes"), as_array(weights, "weights")
    w = w.reshape(-1) if w.ndim == 2 and 1 in w.shape else w
    x = x[:, None] if x.ndim == 1 else x.T if x.ndim == 2 and len(x) != w.size == x.shape[1] else x
    if x.ndim != 2 or w.ndim != 1 or len(x) != len(w) or not x.size:
        raise InputError(
            f"nodes must have the shape (N,) or (N, d), and weights (N,), not {x.shape} and {w.shape}."
        )
    return judge_rule(RuleData.of(list(x.T), w), inputs, degree, gauss, normalize)


def judge_rule(
    data: RuleData,
    inputs: Any,
    degree: int | None,
    gauss: bool,
    normalize: bool,
    lines: Sequence[str] | None = None,
    hint: Sequence[Law] = (),
    columns: Sequence[str] = (),
) -> RuleVerdict:
    """`check_rule`, for a table whose precision is known.

    `lines` and `columns` say what to call each row and each column of nodes. `hint` has the laws of a larger rule
    in the same file.
    """
    if degree is not None and gauss:
        raise InputError(
            "give a degree or ask for Gauss, not both: a Gauss rule's degree follows from its size."
        )
    claim: float | None = None if degree is None else limits.whole(degree, "degree", 0)
    limits.require("points", len(data), "the number of points in the rule")
    laws = () if inputs is None else numeric_laws(inputs)
    if len(laws) not in (0, 1, len(data.axes)):
        raise InputError(
            f"the rule has {len(data.axes)} column(s) of nodes, but {len(laws)} inputs were given."
        )
    judge = partial(
        _judged,
        laws=laws * len(data.axes) if len(laws) == 1 else laws,
        claim=claim,
        gauss=gauss,
        normalize=normalize,
        lines=lines or _RowNames(range(len(data))),
        hint=hint,
        columns=columns,
    )
    verdict = _short_table(data, judge) if data.weights.rounded else judge(data)
    _refuse_a_guessed_failure(verdict)
    return verdict


def _refuse_a_guessed_failure(verdict: RuleVerdict) -> None:
    """A rule that fails for the measure that fits it best may be right for one that we do not know."""
    if not verdict.identified or verdict.status != "fail" or not verdict.inputs:
        return
    if any(cause.code in TABLE_FAULTS for cause in verdict.causes):
        return
    # In one dimension, the bound on the number of nodes holds for every measure with a density.
    if verdict.dimension == 1 and any(check.name == "size" for check in verdict.checks):
        return
    measure = " x ".join(map(repr, verdict.inputs[:3])) + (" x ..." if verdict.dimension > 3 else "")
    reach = (
        f"is exact only to degree {verdict.degree}" if verdict.degree != 0 else "has not even the right mean"
    )
    raise InputError(
        f"no known measure fits the rule as it is claimed to be. The nearest is {measure}, for which it {reach}; "
        "but it may be right for another, such as one on a triangle or a sphere. Name its law with --input."
    )


def _short_table(data: RuleData, judge: Callable[[RuleData], RuleVerdict]) -> RuleVerdict:
    """Short entries may be exact, as in Simpson's rules. So only a Gauss rule may pass as rounded to three digits."""
    *axes, weights = (column.rounded or column for column in data.columns)
    try:
        rounded = judge(RuleData(tuple(axes), weights))
    except InputError:
        return judge(data)
    if rounded.is_gauss and not rounded.doubt:
        return rounded
    exact = judge(data)
    if exact.status != "fail":
        return exact
    if rounded.status == "fail":
        return rounded
    checks = (c if c.status == "pass" else replace(c, causes=(_MAY_BE_ROUNDED,)) for c in exact.checks)
    return replace(exact, checks=tuple(checks))


def _judged(
    data: RuleData,
    laws: tuple[Law, ...],
    claim: float | None,
    gauss: bool,
    normalize: bool,
    lines: Sequence[str],
    hint: Sequence[Law],
    columns: Sequence[str] = (),
) -> RuleVerdict:
    with working(data.digits):
        verdict = RuleVerdict(
            checks=(),
            inputs=laws,
            identified=not laws,
            points=len(data),
            dimension=len(data.axes),
            precision=min(column.digits for column in data.columns),
            mass=float(data.mass),
        )
        if bad := data.not_finite():
            message = f"{len(bad)} row(s) hold a NaN or an infinity, the first {lines[bad[0]]}. Look for an overflow."
            return replace(
                verdict, checks=(Check(name="finite", status="fail", causes=(Cause("non-finite", message),)),)
            )
        free_mass = normalize or not laws
        if free_mass and not abs(data.mass) > data.mass_error:
            raise InputError(
                "the weights sum to zero, so they cannot be normalised. Is that the right column?"
            )
        laws, nearby, notes = (laws, [], []) if laws else _identified(data, tuple(hint))
        counts = _tensor_counts(data, laws) if gauss else ()
        if gauss:
            claim = gauss_degree(laws, counts)
        exactness = find_exactness(data, laws, claim, gauss=gauss, free_mass=free_mass, nearby=nearby)
        evidence = RuleEvidence(data, laws, claim, gauss, free_mass, exactness, lines, columns)
        return _verdict(replace(verdict, inputs=laws), evidence, notes, counts, is_fitted=bool(nearby))


def _tensor_counts(data: RuleData, laws: Sequence[Law]) -> tuple[int, ...]:
    """The nodes on each axis of the tensor grid that the table is, or is but for lost rows."""
    counts = gauss_counts(data)
    if not counts and (partial_rule := as_partial_rule(data, laws, None)):
        counts = partial_rule.counts
    if not counts:
        raise InputError(
            "in several dimensions a Gauss rule is a full tensor grid, and this is none. Give a degree."
        )
    for law, count in zip(laws, counts, strict=True):
        limits.require("nodes", count, "the number of nodes on an axis")
        if law.cap(count) < count:
            raise InputError(
                f"{law} takes only {law.atoms} value(s), so it has no Gauss rule with {count} nodes."
            )
    return counts


def _identified(data: RuleData, hint: tuple[Law, ...]) -> tuple[tuple[Law, ...], list[list[Law]], list[str]]:
    found = [candidates(data.marginal(axis), whole=len(data.axes) == 1) for axis in range(len(data.axes))]
    if len(hint) == len(found):
        own = min(ranked[0].degree if ranked else -1 for ranked in found)
        if (
            own < SCREENING_DEGREE
            and find_exactness(data, hint, free_mass=True, highest=SCREENING_DEGREE).degree >= own - 2
        ) or own < 3:
            return hint, [], []
    for axis in (axis for axis, ranked in enumerate(found) if not ranked):
        which = f" in node column {axis + 1}" * (len(found) > 1)
        raise InputError(
            f"no family of laws fits the rule{which} well enough to identify it. Name one with --input."
        )
    laws = [ranked[0].law for ranked in found]
    nearby = [
        [*laws[:i], other, *laws[i + 1 :]] for i, ranked in enumerate(found) for other in ranked[0].nearby
    ]
    best = found[0][0]
    rival = next(
        (c for c in found[0] if c.law.classical != best.law.classical and c.degree >= best.degree), None
    )
    notes = (
        [f"{rival.law} fits it as well: so few nodes do not fix the law."]
        if rival and len(found) == 1
        else []
    )
    return tuple(laws), nearby, notes * (best.degree < SCREENING_DEGREE)


def _verdict(
    verdict: RuleVerdict, evidence: RuleEvidence, notes: list[str], counts: tuple[int, ...], is_fitted: bool
) -> RuleVerdict:
    """`counts` are those of the Gauss rule that was claimed. A law that `is_fitted` has uncertain parameters."""
    data, laws, claim, exactness = evidence.data, evidence.laws, evidence.claim, evidence.exactness
    checks = [] if evidence.free_mass else [_mass_check(data, exactness)]
    claimed = _exactness_check(evidence)
    if (too_few := _size_check(evidence, counts)) is not None:
        checks.append(too_few)
        if claimed.status != "fail":
            # Few digits can hide the errors, but the claim is false all the same.
            claimed = replace(claimed, status="fail", reason="it has too few points")
    checks.append(claimed)
    if any(check.status != "pass" for check in checks):
        causes = diagnose(evidence)
        checks = [check if check.status == "pass" else replace(check, causes=causes) for check in checks]
    else:
        fault = None if is_fitted else _entries_check(evidence)
        if fault is not None and (claim is None or fault.status == "degraded"):
            checks.append(fault)
        elif fault is not None:
            notes.append(f"It has the degree that was claimed, but looks spoilt. {fault.causes[0].message}")
        notes += _remarks(evidence, is_explained=fault is not None)
        if claim is None and fault is None:
            notes.append(_NO_CLAIM_AND_NO_LAW if verdict.identified else _NO_CLAIM)
    if claim is not None and claimed.status == "pass" and exactness.degree < claim:
        notes.append(
            f"Nothing contradicts degree {claim}, but the data confirms only {exactness.degree:.0f}."
        )
    finite, distinct = exactness.degree < math.inf, data.distinct
    return replace(
        verdict,
        checks=tuple(checks),
        notes=tuple(notes),
        degree=int(exactness.degree) if finite else None,
        digits=exactness.digits,
        doubt=exactness.doubt,
        failure=exactness.failure and FailedPolynomial(*exactness.failure[:3]),
        distinct=distinct,
        least=least_points(laws, int(exactness.degree) if finite else 10**5),
        is_gauss=exactness.entries is not None and exactness.entries.status != "fail",
    )


def _size_check(evidence: RuleEvidence, counts: tuple[int, ...]) -> Check | None:
    """The failure of a claim that no rule with so few points can meet."""
    claim, points = evidence.claim, len(evidence.data)
    if math.prod(counts) > points:
        grid = " x ".join(map(str, counts))
        reason = f"a grid of {grid} nodes has {math.prod(counts):,} points, and this has {points:,}"
    elif claim is not None and (needed := least_points(evidence.laws, int(min(claim, 10**5)))) > points:
        reason = f"no rule of degree {claim} has under {limits.count(needed)} points, and this has {points:,}"
    else:
        return None
    return Check(name="size", status="fail", reason=reason)


def _entries_check(evidence: RuleEvidence) -> Check | None:
    """The fault in a table that meets its claim, and yet is plainly a spoilt table of a Gauss rule."""
    entries = evidence.gauss_entries
    if entries is not None and entries.status == "pass":
        cause = lone_typo(evidence)
        causes = (cause,) if cause else ()
    else:
        is_large = len(evidence.data) >= _ROWS_TO_BE_SURE
        causes = (
            gauss_table_fault(evidence)
            if is_large and evidence.exactness.degree < 2 * len(evidence.data) - 1
            else ()
        )
    if not causes:
        return None
    if entries is not None and entries.status != "fail":
        reason = "one number is wrong in its last digits"
        return Check(name="entries", status="degraded", reason=reason, causes=causes)
    return Check(name="entries", status="fail", reason="it is a Gauss rule but for one fault", causes=causes)


def _remarks(evidence: RuleEvidence, is_explained: bool) -> list[str]:
    """What else is worth knowing of a rule that meets its claim."""
    data, laws, exactness, notes = evidence.data, evidence.laws, evidence.exactness, []
    if rows := outside(data, laws):
        notes.append(f"{len(rows)} node(s) lie outside the support, the first in {evidence.lines[rows[0]]}.")
    if is_explained:
        return notes
    if exactness.entries and exactness.entries.status == "fail":
        # A shared node or two, as 0 is, makes no rule close to another.
        if np.mean(exactness.entries.errors <= _CLOSE * exactness.entries.sizes) >= 0.75:
            notes.append("It is close to the Gauss rule, but is not that rule. Ask for Gauss to see why.")
    elif exactness.doubt == GRADUAL and len(data) < 100 and not laws[0].bounded:
        notes += [finding.causes[0].message for finding in dropped_nodes(evidence)]
    return notes


def _mass_check(data: RuleData, exactness: Exactness) -> Check:
    allowance = data.mass_error + data.weights.total(abs(data.weights.values)) * rounding_bound(
        data.counts, data.eps
    )
    status = "pass" if exactness.degree_within_rounding >= 0 else grade(abs(data.mass - 1), allowance, 1)
    return Check(
        name="mass",
        status=status,
        reason=None if status == "pass" else f"the weights sum to {data.mass:.17g}",
    )


def _exactness_check(evidence: RuleEvidence) -> Check:
    claim, exactness, entries = evidence.claim, evidence.exactness, evidence.exactness.entries
    name = "Gauss rule" if evidence.gauss else "mass and mean" if claim is None else f"degree {claim}"
    status: Status = exactness.status(claim)
    if evidence.gauss and entries is not None and entries.status == "fail":
        status = "fail"
    if status == "pass":
        return Check(name=name, status=status)
    reason = f"it holds {exactness.digits:.0f} digits, and shows {evidence.data.digits}"
    if status == "fail":
        reason = (
            "not even the mass is right"
            if exactness.degree < 0
            else f"it is exact only to degree {exactness.degree:.0f}"
        )
    if entries is not None and entries.off.any() and exactness.degree >= 0:
        column, row = entries.worst
        share = entries.errors[column, row] / entries.sizes[column, row]
        what = "weight" if column == len(evidence.laws) else "node"
        reason += (
            f"; {entries.off.sum()} of {entries.off.size} entries differ from the Gauss rule's, most of all "
        )
        reason += f"the {what} in {evidence.lines[row]}, by {share:.1e} of its size"
    return Check(name=name, status=status, reason=reason)
