"""The full form of a document as GitHub's Markdown, without figures."""

import re
from collections.abc import Iterable, Iterator, Sequence

from uqverify.report.document import (
    Badge,
    Block,
    Document,
    Equation,
    Facts,
    Folded,
    Listing,
    Numbered,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
    Values,
    blocks_of,
    parts_of,
    plain,
)
from uqverify.report.layout import printable
from uqverify.report.render.tabular import tabulated


def markdown_text(document: Document, preface: str = "") -> str:
    """The title and the verdict, then the rest. `preface` is Markdown of our own, which follows the title."""
    blocks = [Paragraph(document.summary), *document.findings, *document.subject, *document.body]
    if document.status:
        blocks.insert(0, Paragraph(Badge(document.status, document.status.upper())))
    return "\n\n".join(filter(None, [f"# {_text(document.title)}", preface, *_paragraphs(blocks)])) + "\n"


def _paragraphs(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks_of(blocks, full=True):
        match block:
            case Paragraph(text):
                # At the start of a line, these would begin a heading, a list or a fence.
                yield re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+#~]))", r"\1\\", _text(text))
            case Listing(text):
                fence = "```" + max(re.findall("`+", text), key=len, default="")
                yield f"{fence}\n{printable(text)}\n{fence}"
            case Facts(rows):
                yield _table(["", ""], rows)
            case Table(header, rows):
                yield _table(header, rows)
            case Values():
                yield from _paragraphs(tabulated(block))
            case Equation():
                yield from _paragraphs([Paragraph(block.text)])
            case Row(equations):
                yield from _paragraphs(equations)
            case Section(title, inner):
                content = list(_paragraphs(inner))
                if title and any(content):
                    yield f"## {_text(title)}"
                yield from content
            case Numbered(sections):
                yield from _paragraphs(
                    Section([f"{k}. ", s.title], s.blocks) for k, s in enumerate(sections, 1)
                )
            case Folded(summary, inner):
                yield from _paragraphs([Paragraph(summary), *inner])


def _table(header: Sequence[Text], rows: Sequence[Sequence[Text]]) -> str:
    first, *others = (f"| {' | '.join(map(_text, row))} |" for row in [header, *rows])
    return "\n".join([first, "|---" * len(header) + "|", *others])


def _text(text: Text) -> str:
    """On one line, with every character escaped that could start markup. A failure is bold."""
    line = ""
    for part in parts_of(text, full=True):
        words = printable(re.sub(r"\s+", " ", plain(part, full=True)))
        words = re.sub(r"([\\`*_<>\[\]|&])", r"\\\1", words)
        line += f"**{words}**" if isinstance(part, Badge) and part.status == "fail" else words
    return line.strip()
