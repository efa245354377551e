"""The page for `verify`."""

from collections import Counter
from functools import partial
from itertools import groupby

from uqverify.checks.core.tolerances import FALSE_ALARM
from uqverify.checks.methods.base import MethodCheck
from uqverify.checks.verification import Verification
from uqverify.report.html import blocks, explorers
from uqverify.report.html.aliasing import aliasing_figure
from uqverify.report.html.blocks import (
    Badge,
    Block,
    Cell,
    Folded,
    Number,
    Page,
    Section,
    Table,
    Text,
)
from uqverify.report.html.problem import problem_section, titled, truth_section
from uqverify.report.layout import counted, shorten

_LAWS_DRAWN = 3
_MEANINGS = {
    "pass": "Every result that was checked is what a correct code must give: the truth with enough nodes, "
    "and the predicted error with too few.",
    "degraded": "No result is wrong, but some have lost more digits than rounding explains.",
    "fail": "Some results are not what a correct implementation gives. Too few nodes do not explain that.",
}


def verification_page(result: Verification) -> Page:
    problem, checks = result.problem, result.checks
    methods = counted(len({check.method for check in checks}), "method")
    faults = [blocks.fault_line(c, _gap(c)) for c in blocks.faulty(checks) if isinstance(c, MethodCheck)]
    by_law = {problem.axes[axis]: axis for axis in reversed(explorers.leading_axes(problem))}
    shown = [axis for axis in explorers.leading_axes(problem) if by_law[problem.axes[axis]] == axis]
    return Page(
        titled("Verification", problem),
        result.status,
        f"{counted(len(checks), 'check')} of {methods}: {blocks.tally_text(checks)}.",
        [Text(_MEANINGS[result.status]), *blocks.findings(faults, result.causes)],
        problem_section(problem),
        [
            truth_section(result.moments, result.plans),
            Section("The checks", _checks(checks)),
            blocks.drawn("Error against nodes", lambda: explorers.errors_figure(problem, result.moments)),
            blocks.drawn("Which degrees are exact", lambda: explorers.degrees_figure(problem)),
            blocks.drawn(
                "Nodes and weights",
                *(partial(explorers.rule_figure, problem, k) for k in shown[:_LAWS_DRAWN]),
            ),
            blocks.drawn(
                "Aliasing and truncation", lambda: aliasing_figure(problem, result.moments.values["variance"])
            ),
        ],
        seed="0, for every method that draws samples",
    )


def _gap(check: MethodCheck) -> str | None:
    if check.expected is None or check.observed is None:
        return None
    right = f"{check.expected.decimal} ({check.expected.kind})"
    return f"gives {check.observed!r}, and should give {right} within {check.allowance:.1e}."


def _checks(checks: tuple[MethodCheck, ...]) -> list[Block]:
    rows: list[list[Cell]] = []
    for method, group in groupby(checks, lambda check: check.method):
        own = list(group)
        badges: list[Cell] = [[Badge(s, f"{n:,} {s}"), " "] for s, n in blocks.tally(own).items()]
        settings = ", ".join(dict.fromkeys(_clipped(check.setting) for check in own))
        rows.append([method, badges, shorten(settings, 120)])
    reasons = Counter(check.reason for check in checks if check.status == "skipped")
    notes = [f"{count:,} skipped: {reason}" for reason, count in reasons.most_common(6)]
    if any(check.standard_error and check.runs for check in checks):
        notes.append(f"A check of a sample has a chance under {FALSE_ALARM:g} of raising a false alarm.")
    header = ["check", "status", "a correct code gives", "is that the truth?", "off by", "allowed"]
    ordered = sorted(checks, key=lambda check: blocks.SEVERITY.index(check.status))
    return [
        Table(["method", "checks", "tried with"], rows),
        *(Text(note, "aside") for note in notes),
        Folded(f"All {counted(len(checks), 'check')}", [Table(header, [*map(_row, ordered)])]),
    ]


def _clipped(setting: str) -> str:
    return setting if len(setting) <= 16 else f"{setting[:8]}…{setting[-6:]}"


def _row(check: MethodCheck) -> list[Cell]:
    row: list[Cell] = [check.name.replace(check.setting, _clipped(check.setting), 1), Badge(check.status)]
    if check.expected is None or check.observed is None:
        return [*row, shorten(check.reason or "", 200), "", "", ""]
    truth = "yes" if check.is_truth or check.standard_error else "" if check.is_truth is None else "no"
    off = abs(check.observed - float(check.expected))
    return [
        *row,
        Number.of(check.expected, 10),
        truth,
        Number(f"{off:.1e}"),
        Number(f"{check.allowance:.1e}"),
    ]
