"""A deterministic method's table, beside what a correct code gives at each of its sizes."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from uqverify.arithmetic.value import Value
from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.tolerances import (
    CLEAR_LIMIT,
    CONVERGED,
    CONVERSION,
    DEGRADED,
    LEVEL_SLOPE,
    STEADY_LIMIT,
    Uncertain,
)
from uqverify.checks.core.verdict import Cause, Check, NumberCheck, overall
from uqverify.checks.quantities.convergence import rates
from uqverify.checks.quantities.convergence.predictions import TENSOR_SUMS, Variant, variants
from uqverify.checks.quantities.convergence.series import PROBABILITY, Outcome, Row, Series, sure_digits
from uqverify.errors import InputError
from uqverify.exact.moments import STATISTICS
from uqverify.exact.plan import sufficient_grid
from uqverify.exact.polynomial import as_polynomial

# What a correct method may converge to in place of the truth.
_OF_THE_METHOD = ("truncation", "under-integration", "aliasing", "other-method")


class Prediction(NamedTuple):
    """What one variant of the method gives, at the sizes where that can be computed."""

    words: str
    values: dict[int, Uncertain]


def judge_grids(series: Series, is_sparse: bool, is_expansion: bool) -> Outcome:
    """Each row must be what one variant gives. Where the declaration leaves the rows open, only their limit counts."""
    prediction = _nearest(series, variants(series, is_sparse, is_expansion))
    checks = [_row_check(series, row, prediction.values.get(row.size)) for row in series.rows]
    # The rows also depend on a factorisation, on how a probability is estimated, or on a grid that is not named.
    is_open = bool(series.problem.correlation) or series.statistic == PROBABILITY or series.unit == "order"
    is_open |= is_sparse and series.unit == "runs"
    # An expansion may be truncated in any way, which changes all but its mean.
    is_truncated = is_expansion and series.statistic != "mean"
    is_open |= is_truncated
    if all(check.status == "skipped" for check in checks) or (is_open and overall(checks) == "fail"):
        return judge_limit(
            series, None if is_truncated or series.statistic == PROBABILITY else prediction, is_expansion
        )

    true = float(series.truth)
    own_rows = [Row(size, found.value, 0.0) for size, found in prediction.values.items()]
    facts: dict[str, object] = {"compared with": prediction.words}
    facts["observed rate"] = _rate(series, series.rows, prediction)
    facts["the method's own rate"] = _planned(series, prediction, is_sparse) or _rate(
        series, own_rows, prediction
    )
    notes, summary = [], Check(name="convergence", status=overall(checks))
    if summary.status == "pass":
        facts |= _plateau(series, prediction)
        notes = _remaining_error(series, prediction)
    else:
        faulty = [row for row, check in zip(series.rows, checks, strict=True) if check.status != "skipped"]
        faulty = [
            row for row in faulty if _compared(series, row, prediction.values[row.size]).status != "pass"
        ]
        summary = replace(summary, causes=_causes(series, prediction, faulty, summary))
        if summary.causes[0].code == "low-precision":
            facts["plateau"] = "single precision, or rounded data"
            noise = max(abs(row.result - prediction.values[row.size].value) for row in faulty)
            noisy = [row._replace(printing=row.printing + noise) for row in series.rows]
            facts["observed rate"] = _rate(series, noisy, prediction)
    own_errors = {size: abs(found.value - true) for size, found in prediction.values.items()}
    return Outcome([*checks, summary], facts, notes, own_errors)


def judge_limit(series: Series, prediction: Prediction | None = None, is_projection: bool = False) -> Outcome:
    """For rows that cannot be predicted. A `prediction` shows how near the truth a like method is by the last row."""
    last, nothing = series.rows[-1], Prediction("", {})
    facts: dict[str, object] = {
        "observed rate": _rate(series, series.rows, nothing),
        "the method's own rate": "not known: it depends on settings that the table does not give",
    }
    notes = ["Only the limit was judged, since the method's name does not fix each row."]
    reached = Comparison.of(series.name(last.size), last.result, series.truth, DEGRADED * series.scale)
    check = NumberCheck(name=reached.name, status="pass", observed=last.result, expected=series.truth)
    check = replace(check, allowance=reached.allowance + last.printing)
    if reached.error <= reached.allowance + last.printing and not reached.is_inconclusive:
        return Outcome([check], facts, notes, {})

    message = f"no three sizes show a limit, and the last result is still off by {series.error(last):+.2g}"
    if limit := _limit(series, nothing):
        causes = _causes_of_limit(series, limit)
        like = prediction.values.get(last.size) if prediction else None
        bias = abs(limit.value - float(series.truth))
        is_reachable = like is not None and CLEAR_LIMIT * abs(like.value - float(series.truth)) < bias
        # By Bessel's inequality, truncation can only lose variance.
        has_gained = series.statistic in ("variance", "std") and limit.value > float(series.truth)
        if causes or is_reachable or (has_gained and is_projection):
            check = replace(check, status="fail", causes=(series.wrong_limit(limit), *causes))
            return Outcome([check], facts, notes, {})
        message = (
            f"they settle at {sure_digits(limit)} in place of {float(series.truth):.12g}, which may be the "
            "method's own limit"
        )
    raise InputError(
        f"nothing could be checked: the method's name does not fix each row, and {message}. The observed rate "
        f"is: {facts['observed rate']}. Add larger sizes, or give your own criterion with --rtol."
    )


def _compared(series: Series, row: Row, right: Uncertain) -> Comparison:
    expected = Value.estimate(right.value, right.error)
    if series.truth.kind != "estimated" and abs(right.value - float(series.truth)) <= right.error:
        expected = series.truth
    scale = max(abs(right.value), series.scale)
    comparison = Comparison.of_double(
        series.name(row.size), row.result, right.value, right.error, scale, lambda: expected
    )
    return replace(comparison, allowance=right.error + row.printing)


def _row_check(series: Series, row: Row, right: Uncertain | None) -> NumberCheck:
    check = NumberCheck(
        name=series.name(row.size), status="skipped", observed=row.result, expected=series.truth
    )
    if right is None:
        return replace(check, reason="the grid is too large to compute, or gives no such number")
    found = _compared(series, row, right)
    if found.status == "skipped":
        return replace(check, reason="rounding alone may be as large as the value")
    return replace(check, status=found.status, expected=found.expected, allowance=found.allowance)


def _nearest(series: Series, candidates: Iterable[Variant]) -> Prediction:
    """The variant that gives the most rows, and the commonest of those."""
    best, most = Prediction("", {}), (-1, False)
    for variant in candidates:
        found = {row.size: variant.predicted(series.statistic, row.size) for row in series.rows}
        values = {size: value for size, value in found.items() if value is not None}
        statuses = [_row_check(series, row, found[row.size]).status for row in series.rows]
        score = statuses.count("pass") + statuses.count("degraded"), bool(values)
        is_whole = statuses.count("pass") == len(statuses)
        if score > most or is_whole:
            best, most = Prediction(variant.words, values), score
        if is_whole:
            break
    return best


def _floor(series: Series, row: Row, prediction: Prediction) -> float:
    """The error that rounding, printing and the truth's own error may leave."""
    right = prediction.values.get(row.size)
    rounding = right.error if right else CONVERGED * series.scale
    return float(rounding + row.printing + series.truth.uncertainty)


def _last_of_each_size(rows: Iterable[Row]) -> list[Row]:
    return list({row.size: row for row in rows}.values())


def _steps(series: Series, rows: Iterable[Row]) -> list[int]:
    """The sizes, counted from 1."""
    return [row.size + 1 if series.unit in ("level", "order") else row.size for row in rows]


def _plateau_rows(series: Series, rows: list[Row], prediction: Prediction) -> list[Row]:
    """The last rows, as far as they cannot be told from the truth."""
    start = len(rows)
    while start and abs(series.error(rows[start - 1])) <= _floor(series, rows[start - 1], prediction):
        start -= 1
    return rows[start:]


def _rate(series: Series, rows: list[Row], prediction: Prediction) -> str:
    rows = _last_of_each_size(rows)
    plateau = _plateau_rows(series, rows, prediction)
    if plateau and as_polynomial(series.problem) and series.statistic != PROBABILITY:
        return f"exact from {series.size_words(plateau[0].size)} on"
    above = [row for row in rows if _floor(series, row, prediction) < abs(series.error(row)) < math.inf]
    errors = [abs(series.error(row)) for row in above]
    if series.unit == "runs" and len(above) >= rates.FEWEST_SIZES:
        return f"the error goes as runs^{rates.slope(_steps(series, above), errors):.1f}"
    return rates.grid_rate(_steps(series, above), errors, series.unit.removesuffix("s"))


def _planned(series: Series, prediction: Prediction, is_sparse: bool) -> str | None:
    """The bound for a polynomial on tensor grids, which holds beyond the table's last row too."""
    polynomial = as_polynomial(series.problem)
    if not polynomial or is_sparse or series.statistic == PROBABILITY:
        return None
    if prediction.words != TENSOR_SUMS:
        return None
    nodes = max(sufficient_grid(polynomial, STATISTICS[series.statistic], None))
    return f"exact from {series.size_words(nodes)} on, by the response's degree"


def _plateau(series: Series, prediction: Prediction) -> dict[str, object]:
    plateau = _plateau_rows(series, _last_of_each_size(series.rows), prediction)
    if len(plateau) < 2:
        return {}
    last = plateau[-1]
    right = prediction.values.get(last.size)
    sources = {
        "the rounding of float64": min(right.error if right else 0.0, CONVERSION * series.scale),
        "single precision" if _are_singles(series) else "your printed digits": last.printing,
        "the error of the estimated truth": series.truth.uncertainty,
    }
    source = max(sources, key=lambda name: sources[name])
    return {"plateau": f"from {series.size_words(plateau[0].size)} on, at {source}, which is no fault"}


def _are_singles(series: Series) -> bool:
    """Whether every result is a float32, in full or in its shortest form, and some have all of its digits."""
    with np.errstate(all="ignore"):
        singles = [np.float32(row.result) for row in series.rows]
    pairs = zip(series.rows, singles, strict=True)
    if not all(row.result in (float(single), float(str(single))) for row, single in pairs):
        return False
    return any(float(f"{row.result:.7g}") != row.result for row in series.rows)


def _remaining_error(series: Series, prediction: Prediction) -> list[str]:
    last = series.rows[-1]
    if last.size not in prediction.values:
        return []
    if not abs(series.error(last)) > max(_floor(series, last, prediction), DEGRADED * series.scale):
        return []
    return [
        f"The last result is still off by {series.error(last):+.2g}. That is the method's own error: "
        "a correct code is no faster."
    ]


def _limit(series: Series, prediction: Prediction) -> Uncertain | None:
    """Where the results go, if not to the truth. Taking off the method's own error shows that at smaller sizes."""
    rows, true = _last_of_each_size(series.rows), float(series.truth)
    found = [rates.lasting_error(_steps(series, rows), [series.error(row) for row in rows])]
    if all(row.size in prediction.values for row in rows[-rates.FEWEST_SIZES :]):
        rows = rows[-rates.FEWEST_SIZES :]
        gaps = [row.result - prediction.values[row.size].value for row in rows]
        found.append(rates.lasting_error(_steps(series, rows), gaps))
    lasting = [error for error in found if error and abs(error.value) > _floor(series, rows[-1], prediction)]
    if not lasting:
        return None
    best = min(lasting, key=lambda error: error.error)
    return Uncertain(true + best.value, best.error + rows[-1].printing)


def _causes_of_limit(series: Series, limit: Uncertain) -> tuple[Cause, ...]:
    return tuple(
        cause for cause in series.known_causes(sure_digits(limit)) if cause.code not in _OF_THE_METHOD
    )


def _causes(series: Series, prediction: Prediction, faulty: list[Row], summary: Check) -> tuple[Cause, ...]:
    """What kind of failure the table shows, and then the known mistakes that give its numbers."""
    last = faulty[-1]
    if not math.isfinite(last.result):
        message = f"Your {series.name(last.size)} is {last.result}. Look for an overflow, or for 0/0."
        return (Cause("non-finite", message),)
    limit = _limit(series, prediction) if last.size == series.rows[-1].size else None
    gap = max(abs(row.result - prediction.values[row.size].value) for row in faulty) / (series.scale or 1)
    # Rounding scatters, while a constant with too few digits gives the same error each time.
    is_steady = limit is not None and limit.error < STEADY_LIMIT * series.scale
    if summary.status == "degraded" and (_are_singles(series) or not is_steady):
        message = (
            f"Your results follow the method down to a plateau at a relative error of {gap:.0e}. That is the size "
            "of rounding in single precision, or of rounded nodes and weights."
        )
        return (Cause("low-precision", message),)

    known: tuple[Cause, ...] = ()
    if series.unit in ("nodes", "level") and series.statistic != PROBABILITY:
        written = sure_digits(Uncertain(last.result, last.printing))
        known = series.known_causes(written, **{series.unit: last.size})
    if limit:
        known = tuple(cause for cause in known if cause.code not in _OF_THE_METHOD)
        return series.wrong_limit(limit), *(known or _causes_of_limit(series, limit))
    if _is_slow(series, prediction, faulty):
        own = abs(prediction.values[last.size].value - float(series.truth))
        message = (
            f"Your {series.statistic} approaches the true value, but more slowly than the method does: at "
            f"{series.size_words(last.size)} it is off by {abs(series.error(last)):.1e}, and a correct code by "
            f"{own:.1e}. Check the rule, and what the sizes count."
        )
        return Cause("slow-convergence", message), *known
    message = f"Your {series.name(last.size)} is not what the method gives, in any usual variant."
    if len(_last_of_each_size(series.rows)) < rates.FEWEST_SIZES:
        message += (
            " There are too few rows to tell a wrong limit from slow convergence: give three sizes or more."
        )
    return known or (Cause("unexplained", message),)


def _is_slow(series: Series, prediction: Prediction, faulty: list[Row]) -> bool:
    """Whether several rows are worse than the method's, while the errors still fall at the end."""
    rows, true = _last_of_each_size(series.rows), float(series.truth)
    worse = [row for row in faulty if abs(series.error(row)) > abs(prediction.values[row.size].value - true)]
    if len(rows) < rates.FEWEST_SIZES or len(worse) < 2 or faulty[-1] not in worse:
        return False
    if _plateau_rows(series, rows, prediction):
        return True
    rows = rows[-max(rates.FEWEST_SIZES, len(rows) // 2) :]
    errors = [abs(series.error(row)) for row in rows]
    return all(0 < e < math.inf for e in errors) and rates.slope(_steps(series, rows), errors) < -LEVEL_SLOPE
