"""Worked steps as a result: their document, their text after an answer, and their JSON."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from uqverify.report import document as doc
from uqverify.report.layout import aligned
from uqverify.report.render.latex import inline_latex, latex_text
from uqverify.report.render.terminal import terminal_text
from uqverify.report.results.fields import Fields


@dataclass(frozen=True)
class Derivation:
    """`given` restates the problem, for a reader who has nothing else."""

    title: str
    given: Sequence[doc.Block]
    steps: Sequence[doc.Section]

    @property
    def document(self) -> doc.Document:
        return doc.Document(self.title, [doc.Detail.of(*self.given)], [doc.Numbered(self.steps)])


def steps_text(derivation: Derivation) -> str:
    """The steps for the terminal, with a key to the signs that they use."""
    text = terminal_text(derivation.document)
    title = "Steps"
    if "~= " in text:
        title += " (= is exact; digits after ~= are certified, unless marked estimated)"
    if "..." in text:
        text += "\n\nDots stand for what is too long to show."
    return f"{title}\n\n{text}"


def steps_fields(derivation: Derivation, with_latex: bool) -> Fields:
    steps = [{"title": step.title, "lines": list(_lines(step.blocks))} for step in derivation.steps]
    if with_latex:
        return {"steps": steps, "latex": latex_text(derivation.document)}
    return {"steps": steps}


def _lines(blocks: Iterable[doc.Block]) -> Iterator[Fields]:
    for block in blocks:
        match block:
            case doc.EquationRow(equations):
                yield from _lines(equations)
            case doc.Equation():
                sides = [side.text for side in block.sides]
                yield {"text": block.text, "latex": inline_latex(block), "sides": sides, "kind": block.kind}
            case doc.Paragraph(text):
                yield {"text": doc.plain(text), "latex": inline_latex(block)}
            case doc.Table():
                rows = [[doc.plain(cell) for cell in row] for row in [block.header, *block.rows]]
                yield {"text": "\n".join(aligned(rows)), "latex": inline_latex(block), "rows": rows}
