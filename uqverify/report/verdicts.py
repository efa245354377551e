"""Terminal text for `verify`."""

from collections import Counter
from decimal import Decimal

from uqverify.arithmetic.value import Value
from uqverify.checks.core.tolerances import FALSE_ALARM
from uqverify.checks.methods import METHOD_TESTS
from uqverify.checks.methods.base import MethodCheck
from uqverify.checks.methods.tensor import TensorTest
from uqverify.checks.reference import JUDGED
from uqverify.checks.verification import Verification
from uqverify.report.answers import minimum_mark, moments_text, plan_notes
from uqverify.report.layout import count_text, counted, grid_text, heading, paragraphs, table, wrap

_LISTED_FAULTS = 6


def verification_text(result: Verification, everything: bool) -> str:
    on_grids = [c for c in result.checks if METHOD_TESTS[c.method] is TensorTest and result.grids]
    others = [c for c in result.checks if METHOD_TESTS[c.method] is not TensorTest or not result.grids]
    title = ["Verdicts, each with the error that a correct code must show"]
    tables = [block for block in (_by_grid(result, on_grids), _by_method(others)) if block]
    return paragraphs(
        heading(result.problem),
        *([_answers(result)] if result.plans else moments_text(result.moments, formulas=False)),
        *([_all_checks(result)] if everything else [title + tables[0], *tables[1:]]),
        _faults(result, everything),
        _summary(result),
    )


def _answers(result: Verification) -> list[str]:
    rows = [["", "true value", "", "Attar-Vedula", "minimum nodes"]]
    notes: dict[str, list[str]] = {}
    for name, plan in result.plans.items():
        value = result.moments.values[name]
        counts = count_text(plan.attar_vedula), count_text(plan.minimum) + minimum_mark(plan)
        rows.append([name, value.decimal or "-", value.kind, *counts])
        for note in plan_notes(plan):
            notes.setdefault(note, []).append(name)
    return table(rows) + [
        line for note, names in notes.items() for line in wrap(f"{', '.join(names)}: {note}", "  ")
    ]


def _by_grid(result: Verification, checks: list[MethodCheck]) -> list[str]:
    """Each statistic on its planned grids and on the first that is too small."""
    found = {(check.statistic, check.options["nodes"], check.method): check for check in checks}
    methods = list(dict.fromkeys(check.method for check in checks))
    rows = [["", "nodes", *methods]]
    for name, grids in result.grids.items() if checks else ():
        plan = result.plans[name]
        for i, grid in enumerate(grids[: 2 + (plan.minimum != plan.attar_vedula)]):
            rows.append(["" if i else name, grid_text(grid), *(_cell(found[name, grid, m]) for m in methods)])
    return table(rows) if checks else []


def _by_method(checks: list[MethodCheck]) -> list[str]:
    """Each method's first setting that could be judged."""
    shown: dict[str, MethodCheck] = {}
    for check in sorted(checks, key=lambda check: check.status == "skipped"):
        shown.setdefault(check.method, check)
    found = {(check.method, check.setting, check.statistic): check for check in checks}
    rows = [["", "setting", *JUDGED]]
    for method in dict.fromkeys(check.method for check in checks):
        setting = shown[method].setting
        cells = [_cell(found[key]) if (key := (method, setting, name)) in found else "" for name in JUDGED]
        rows.append([method, setting if len(setting) <= 14 else setting[:11] + "...", *cells])
    if not any(check.standard_error is not None and check.runs for check in checks):
        return table(rows) if checks else []
    return [
        *table(rows),
        f"se: standard errors from the truth. A false alarm has a chance under {FALSE_ALARM:g}.",
    ]


def _cell(check: MethodCheck) -> str:
    if check.status in ("skipped", "error") or check.expected is None or check.truth is None:
        return check.status
    if check.standard_error and check.observed is not None:
        return f"{check.status} {(check.observed - float(check.expected)) / check.standard_error:+.1f}se"
    return f"{check.status} {'0' if check.is_truth else _error(check.expected, check.truth)}".strip()


def _error(expected: Value, truth: Value) -> str:
    """Relative where the truth is not zero."""
    if expected.decimal is None or truth.decimal is None:
        return ""
    true = Decimal(truth.decimal)
    gap = Decimal(expected.decimal) - true
    if abs(gap) <= abs(true) * Decimal("1e-15") + Decimal(truth.error or 0):
        return "~0"
    if abs(true) <= Decimal(truth.error or 0):
        return f"{gap:+.2g}"
    percent = float(100 * gap / abs(true))
    return f"{percent:+.3g}%" if 1 <= abs(percent) < 999 else f"{percent:+.1g}%"


def _all_checks(result: Verification) -> list[str]:
    rows = [["check", "status", "expected", "off by", "allowed"]]
    for check in result.checks:
        figures = []
        if check.expected and check.observed is not None:
            expected = float(check.expected)
            figures = [f"{expected:.10g}", f"{abs(check.observed - expected):.1e}", f"{check.allowance:.1e}"]
        rows.append([check.name, check.status, *figures])
    return table(rows)


def _faults(result: Verification, everything: bool) -> list[str]:
    faults = [check for check in result.checks if check.status in ("fail", "error", "degraded")]
    faults.sort(key=lambda check: check.status == "degraded")
    shown = faults if everything else faults[:_LISTED_FAULTS]
    lines = []
    for check in shown:
        detail = check.reason
        if check.expected and check.observed is not None:
            detail = (
                f"gives {check.observed!r}, should give {check.expected.decimal} +- {check.allowance:.1e}."
            )
        causes = "".join(f" [{cause.code}] {cause.message}" for cause in check.causes)
        lines += wrap(f"{check.status}: {check.name}: {detail}{causes}", "  ")
    return lines + (
        [f"... and {len(faults) - len(shown)} more (see --all)"] if len(shown) < len(faults) else []
    )


def _summary(result: Verification) -> list[str]:
    counts = Counter(check.status for check in result.checks)
    reasons = Counter(check.reason for check in result.checks if check.status == "skipped")
    lines = [line for reason, n in reasons.most_common(3) for line in wrap(f"{n} skipped: {reason}", "  ")]
    tally = ", ".join(
        f"{counts[s]} {s}" for s in ("fail", "error", "degraded", "pass", "skipped") if counts[s]
    )
    methods = len({check.method for check in result.checks})
    total = f"{len(result.checks)} checks of {counted(methods, 'method')}"
    return [*lines, f"{result.status.upper()}: {total}: {tally}"]
