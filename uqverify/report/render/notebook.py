"""The brief form of a document as one formula, since mathematics is all the LaTeX that a notebook reads."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from uqverify.report import document as doc
from uqverify.report.layout import counted
from uqverify.report.render.latex import array, math_mode, simpler, typeset_parts
from uqverify.report.typeset.notation import DOTS
from uqverify.report.typeset.words import in_math

_WIDTH, _MOST_ROWS, _MOST_COLUMNS = 76, 24, 8


def notebook_latex(document: doc.Document) -> str:
    """The verdict and the findings, then the rest. Long tables and lists of values are cut short."""
    rows = list(_rows([*document.findings, *document.subject, *document.body]))
    if document.status:
        summary = doc.plain(document.summary, full=True)
        rows[:0] = [rf"\textbf{{{document.status.upper()}}}", *_rows([doc.Paragraph(summary)])]
    if len(rows) == 1:
        return rf"$\displaystyle {rows[0]}$"
    body = ""
    for row, below in pairwise(rows):
        # An array keeps no room between tall rows.
        gap = 12 if r"\frac" in row + below else 4
        body += f"{row} \\\\[{gap}pt]\n"
    return f"$\\begin{{array}}{{l}}\n{body}{rows[-1]}\n\\end{{array}}$"


def _rows(blocks: Iterable[doc.Block]) -> Iterator[str]:
    for block in doc.blocks_of(blocks, full=False):
        match block:
            case doc.Paragraph(text) if all(
                isinstance(part, str) for part in typeset_parts(text, full=False)
            ):
                yield from map(in_math, textwrap.wrap(doc.plain(text), _WIDTH))
            case doc.Paragraph(text):
                yield from _broken(math_mode(text, full=False))
            case doc.Table() | doc.Values() if len(block.rows) > _MOST_ROWS:
                rest = doc.Rest(counted(len(block.rows) - _MOST_ROWS, "more row"), [])
                yield from _rows([replace(block, rows=block.rows[:_MOST_ROWS]), rest])  # type: ignore[arg-type]
            case doc.Table(header, rows):
                yield array(doc.Table(_narrowed(header), [*map(_narrowed, rows)]), full=False)
            case doc.Equation():
                yield from _equation(block)
            case doc.EquationRow(inner) | doc.Section(_, inner):
                yield from _rows(inner)
            case doc.Numbered(sections):
                for k, section in enumerate(sections, 1):
                    yield from _rows([doc.Paragraph([f"{k}. ", section.title]), section])
            case doc.Rest(summary):
                yield in_math(f"and {doc.plain(summary)}")
            case _:
                yield from _rows(simpler(block))


def _narrowed(row: Sequence[doc.Text]) -> Sequence[doc.Text]:
    return row if len(row) <= _MOST_COLUMNS else [*row[: _MOST_COLUMNS - 2], DOTS, row[-1]]


def _equation(equation: doc.Equation) -> list[str]:
    rows = _broken(equation.latex)
    if len(equation.note) >= 30:
        rows += [r"\qquad " + in_math(line) for line in textwrap.wrap(f"({equation.note})", _WIDTH)]
    elif equation.note:
        rows[-1] += r" \quad " + in_math(f"({equation.note})")
    return rows


def _broken(latex: str) -> list[str]:
    """A long formula as several rows, cut before a sign that stands outside all brackets."""
    rows, depth, start, lead = [], 0, 0, r"\displaystyle "
    for token in re.finditer(r"\\left\b|\\right\b|\\.|[{}]| (?=[-+=] )", latex):
        depth += (token[0] in ("{", r"\left")) - (token[0] in ("}", r"\right"))
        visible = len(re.sub(r"\\(left|right|[,!])|[{}^_ ]", "", latex[start : token.start()]))
        if token[0] == " " and depth == 0 and visible > _WIDTH:
            rows.append(lead + latex[start : token.start()])
            start, lead = token.end(), r"\displaystyle \qquad {} "
    return [*rows, lead + latex[start:]]
