"""The pages for `check pce` and `check moments`."""

from collections.abc import Sequence

from uqverify.checks.assessment import Truth
from uqverify.checks.quantities.moments.check import MomentsVerdict
from uqverify.checks.quantities.pce.check import PCEVerdict
from uqverify.exact.oracle import Grid
from uqverify.model.problem import PerAxis, Problem
from uqverify.model.transform import with_polynomials
from uqverify.report.figures.coefficients import MOST_TERMS, plot_coefficients, term_label
from uqverify.report.html import blocks, explorers
from uqverify.report.html.aliasing import aliasing_figure
from uqverify.report.html.blocks import (
    Badge,
    Block,
    Cell,
    Facts,
    Figure,
    Folded,
    Number,
    Page,
    Section,
    Table,
    Text,
)
from uqverify.report.html.drawing import svg
from uqverify.report.html.problem import problem_section, titled, truth_section
from uqverify.report.layout import counted

_UNFOLDED = 30


def _grid(problem: Problem, nodes: PerAxis | None) -> Grid:
    return () if nodes is None else problem.capped(problem.per_axis(nodes, "nodes", 1, "nodes"))


def _expecting(nodes: Grid) -> str:
    if not nodes:
        return "the true ones"
    counts = " \N{MULTIPLICATION SIGN} ".join(map(str, nodes[:12])) + " …" * (len(nodes) > 12)
    return f"those of a correct Gauss grid of {counts} nodes"


def pce_page(name: str, reading: Sequence[str], verdict: PCEVerdict, nodes: PerAxis | None) -> Page:
    """`name` and `reading` say which file was read, and how. `nodes` is the grid that was expected, if any."""
    terms, problem = verdict.terms, verdict.problem
    grid = _grid(problem, nodes)
    agreeing = sum(term.status == "pass" for term in terms)
    summary = f"{agreeing:,} of {counted(len(terms), 'coefficient')} agree with {_expecting(grid)}."
    found = {
        "Read from": f"{name}: {' '.join(reading)}",
        "Scaling": verdict.convention,
        "Term order": verdict.order,
    }
    if verdict.polynomials != "own":
        found["Polynomials"] = f"{verdict.polynomials}, through a transformation to normals"
    rows: list[list[Cell]] = [
        [
            term_label(term.index, whole=True),
            Badge(term.status),
            Number(f"{term.observed:.12g}"),
            Number.of(term.expected, 12),
            Number(f"{term.allowance:.1e}"),
        ]
        for term in sorted(terms, key=lambda term: blocks.SEVERITY.index(term.status))
    ]
    header = ["term", "status", "yours", "right", "allowed"]
    listed: list[Block] = [Table(header, rows[:_UNFOLDED], stacked=True)] if rows else []
    if rest := rows[_UNFOLDED:]:
        listed.append(Folded(counted(len(rest), "more term"), [Table(header, rest)]))

    def beside() -> Figure:
        caption: list[Cell] = [
            f"The bars are {_expecting(grid)}, in your scaling. ψ is an input's orthogonal polynomial, and its "
            "subscript is the degree. A triangle points to a value off the scale."
        ]
        caption += [f"Of {len(terms):,} terms, those that differ and the largest are drawn."] * (
            len(terms) > MOST_TERMS
        )
        return Figure(
            svg(lambda ax: plot_coefficients(verdict, ax=ax), "Your coefficients beside the right ones"),
            caption,
        )

    moved = with_polynomials(problem, verdict.polynomials)
    return Page(
        titled("Check of coefficients", problem),
        verdict.status,
        summary if terms else "The coefficients could not be compared.",
        blocks.findings(
            [*map(blocks.fault_line, blocks.faulty(verdict.checks))], verdict.causes, verdict.notes
        ),
        problem_section(problem, Facts([(key, value) for key, value in found.items() if value])),
        [
            blocks.drawn("Yours beside the right ones", beside),
            Section("The terms, those that differ first", listed),
            blocks.drawn(
                "Aliasing and truncation", lambda: aliasing_figure(moved, start=max(grid, default=None))
            ),
        ],
    )


def moments_page(verdict: MomentsVerdict, nodes: PerAxis | None) -> Page:
    checks, problem = verdict.checks, verdict.problem
    grid = _grid(problem, nodes)
    rows: list[list[Cell]] = [
        [
            check.name,
            Badge(check.status),
            Number(f"{check.observed:.15g}"),
            Number.of(check.expected, 15),
            "" if check.allowance is None else Number(f"{check.allowance:.1e}"),
        ]
        for check in checks
    ]
    skipped = [Text(f"The {c.name} is skipped: {c.reason}.", "aside") for c in checks if c.reason]
    faults = [blocks.fault_line(c, f"yours is {c.observed:.15g}") for c in checks if blocks.faulty([c])]
    moments, names = Truth.of(problem.at_levels([])).moments, [check.name for check in checks]
    start = max(grid, default=3)
    return Page(
        titled("Check of statistics", problem),
        verdict.status,
        f"{counted(len(checks), 'statistic')}, compared with {_expecting(grid)}: {blocks.tally_text(checks)}.",
        blocks.findings(faults, verdict.causes, verdict.notes),
        problem_section(problem),
        [
            Section(
                "Your statistics", [Table(["", "status", "yours", "right", "allowed"], rows, True), *skipped]
            ),
            *([truth_section(moments)] if moments else []),
            blocks.drawn(
                "Error against nodes", lambda: explorers.errors_figure(problem, moments, names, start)
            ),
            blocks.drawn("Which degrees are exact", lambda: explorers.degrees_figure(problem)),
        ],
    )
