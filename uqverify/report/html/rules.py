"""The page for `check rule`."""

from pathlib import PurePath
from typing import Any

from matplotlib.axes import Axes

from uqverify import limits
from uqverify.checks.core.verdict import all_causes, overall
from uqverify.checks.quantities.rule.check import RuleVerdict
from uqverify.checks.quantities.rule.file_check import FileVerdict, JudgedRule
from uqverify.errors import InputError
from uqverify.quadrature.gauss import gauss_rule
from uqverify.report.figures import degrees, style
from uqverify.report.figures.given import GivenRule
from uqverify.report.figures.residuals import draw_residuals
from uqverify.report.figures.rules import draw_rule
from uqverify.report.html import blocks
from uqverify.report.html.blocks import Badge, Block, Cell, Facts, Figure, Page, Section, Table, Text
from uqverify.report.html.drawing import show_when, svg
from uqverify.report.html.explorers import MOST_NODES, nodes_slider
from uqverify.report.layout import counted, shorten


def rules_page(name: str, file: FileVerdict, normalize: bool) -> Page:
    """Of several rules, the worst is drawn, and of those the largest."""
    verdicts, labels = [rule.verdict for rule in file.rules], [rule.table.label for rule in file.rules]
    checks, several = file.checks, len(verdicts) > 1
    titles = [f"rule {k} ({label})" if label else f"rule {k}" for k, label in enumerate(labels, 1)]
    shown = min(
        range(len(verdicts)), key=lambda k: (blocks.SEVERITY.index(verdicts[k].status), -verdicts[k].points)
    )
    faults: list[Cell] = [
        [blocks.fault_line(check), f", in {title}" * several]
        for title, verdict in zip(titles, verdicts, strict=True)
        for check in blocks.faulty(verdict.checks)
    ]
    notes = file.shared_notes + [
        f"{title}: {note}" if several else note
        for title, verdict in zip(titles, verdicts, strict=True)
        for note in verdict.notes
        if note not in file.shared_notes
    ]
    subject: list[Block] = [Text(f"{name}: {' '.join(file.reading)}")]
    if several:
        rows: list[list[Cell]] = [
            [title, Badge(v.status), f"{v.points:,}", _degree(v), f"{v.digits:.0f}", _measure(v)]
            for title, v in zip(titles, verdicts, strict=True)
        ]
        subject.append(Table(["", "status", "points", "degree", "digits (estimated)", "measure"], rows))
        subject.append(Text(f"What follows is for {titles[shown]}. --rule chooses another."))
    verdict = verdicts[shown]
    subject.append(_facts(verdict))
    asked = ", ".join(dict.fromkeys(check.name for check in verdict.checks))
    return Page(
        f"Check of {'the rules' if several else 'the rule'} in {PurePath(name).name}",
        overall(checks),
        (f"{counted(len(verdicts), 'rule')}, " if several else "")
        + f"{counted(len(checks), 'check')} ({asked}): {blocks.tally_text(checks)}."
        + f" Degree of exactness: {_degree(verdict)}." * (not several and verdict.distinct > 0),
        blocks.findings(faults, all_causes(checks), notes),
        Section("The rules" if several else "The rule", subject),
        _figures(file.rules[shown], normalize),
    )


def _degree(verdict: RuleVerdict) -> str:
    degree = (
        "every degree" if verdict.degree is None else "none" if verdict.degree < 0 else str(verdict.degree)
    )
    return degree + ", as the Gauss rule" * verdict.is_gauss + f" ({verdict.doubt})" * bool(verdict.doubt)


def _measure(verdict: RuleVerdict) -> str:
    laws = [*map(repr, verdict.inputs)]
    if len(laws) > 1 == len(set(laws)):
        laws = [f"{laws[0]} on each of {len(laws)} axes"]
    return shorten(" \N{MULTIPLICATION SIGN} ".join(laws), 300) + " (identified)" * (
        verdict.identified and bool(laws)
    )


def _facts(verdict: RuleVerdict) -> Facts:
    rows = {
        "Measure": _measure(verdict),
        "Sum of weights": f"{verdict.mass:.{min(verdict.precision + 1, 15)}g}",
    }
    if verdict.distinct:
        rows["Degree"] = _degree(verdict)
        rows["Points"] = (
            f"{verdict.points:,}"
            + f" ({verdict.distinct:,} distinct)" * (verdict.distinct < verdict.points)
            + f" in {counted(verdict.dimension, 'dimension')}"
            + f". No rule of that degree has under {limits.count(verdict.least)}." * (verdict.degree != -1)
        )
        rows["Digits"] = f"about {verdict.digits:.0f} are right (estimated), of {verdict.precision} shown"
    return Facts([(name, text) for name, text in rows.items() if text])


def _figures(rule: JudgedRule, normalize: bool) -> list[Section]:
    verdict = rule.verdict
    try:
        given = GivenRule.judged(rule.data, verdict, normalize)
    except InputError as error:
        return [Section("Figures", [Text(f"No figure: {error}", "aside")])]
    columns = given.columns(None)
    projected: list[Cell] = [f"Only the first two of {verdict.dimension} inputs are drawn."] * (
        verdict.dimension > 2
    )

    def residuals() -> Figure:
        caption: list[Cell] = [
            "The test polynomials are products of orthonormal ones, with true means of 0 or 1. On those that "
            "the rule integrates exactly, only rounding is left. Past its degree the error jumps, though "
            "symmetry may still get an odd degree right."
        ]
        if verdict.status == "degraded":
            caption.append(
                "In the shaded part, errors above the dashed line are digits that the rule has lost."
            )
        picture = svg(lambda ax: draw_residuals(ax, given, columns), "The rule's error at each degree")
        return Figure(picture, caption + projected)

    def mapped() -> Figure:
        caption: list[Cell] = [
            "A place is shaded if the rule is exact for every polynomial of at most those two degrees, as far as "
            "its digits can tell. A tensor grid gives a rectangle, and a sparse grid a staircase."
        ]
        picture = svg(
            lambda ax: degrees.draw_map(ax, [given], columns), "The degrees that the rule gets exactly"
        )
        return Figure(picture, caption + projected)

    return [
        blocks.drawn("Which degrees are exact", residuals, *[mapped] * (verdict.dimension > 1)),
        blocks.drawn("Nodes and weights", lambda: _beside_gauss(given, projected)),
    ]


def _beside_gauss(given: GivenRule, caption: list[Cell]) -> Figure:
    size, law, gauss = len(given.data), given.laws[0], []
    for m in range(1, law.cap(size + 2) + 1) if len(given.laws) == 1 and size <= 2 * MOST_NODES else ():
        try:
            gauss.append(gauss_rule(law, m))
        except InputError:
            break
    sliders = [nodes_slider(len(gauss), size)] if gauss else []
    ring: dict[str, Any] = {
        "marker": "s",
        "markersize": 10,
        "fillstyle": "none",
        "color": style.INK,
        "linestyle": "none",
    }

    def draw(ax: Axes) -> None:
        draw_rule(ax, given, given.columns(None), [style.key("Gauss rule", **ring)] * bool(gauss))
        if gauss:
            tallest = max(rule.weights.max() for rule in gauss[max(size - 2, 0) :] or gauss[-1:])
            ax.set_ylim(top=max(ax.get_ylim()[1], 1.1 * tallest))
        for m, rule in enumerate(gauss, 1):
            show_when(ax.plot(rule.nodes, rule.weights, scalex=False, scaley=False, **ring), nodes=(m, m))

    said = "Your weights" + ", rescaled to sum to 1," * given.free_mass + " at your nodes."
    said += " The squares are the true Gauss rule, with as many nodes as the slider says." * bool(gauss)
    return Figure(svg(draw, "The rule's nodes and weights", sliders), [said, *caption], sliders)
