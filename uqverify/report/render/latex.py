"""The full form of a document as LaTeX, without figures."""

import re
from collections.abc import Iterable, Iterator

from uqverify.report import document as doc
from uqverify.report.typeset.equations import labelled_results
from uqverify.report.typeset.models import typed_math
from uqverify.report.typeset.notation import TERMS, Math, combination, compose, decimal, number, words
from uqverify.report.typeset.words import GREEK, in_math, in_prose

# Inline mathematics breaks across lines and pages by itself, which displayed mathematics does not.
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{amsmath,amssymb}
\raggedright
\setlength{\parskip}{7pt}
\setlength{\lineskip}{6pt}
\setlength{\lineskiplimit}{2pt}
\newcommand{\board}[1]{{\leftskip=4em\hspace*{-2em}#1\par}}
\newcommand{\row}[1]{{\leftskip=2em #1\par}}"""
_DIGITS = re.compile(r" ?-?[0-9.]+(e[-+]?[0-9]+)?")
_ACCENTED = (
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿČčŠšŽž°\u2013\u2014\u2018\u2019\u201c\u201d"
)


def latex_text(document: doc.Document) -> str:
    """A whole document, which needs only the packages that every LaTeX has."""
    verdict = [
        doc.Paragraph((document.status or "").upper()),
        doc.Paragraph(document.summary),
        *document.findings,
    ]
    paragraphs = [rf"\section*{{{in_prose(document.title)}}}"]
    paragraphs += filter(None, _paragraphs([*verdict, *document.subject, *document.body]))
    if any(r"\approx" in paragraph for paragraph in paragraphs):
        paragraphs.append(
            r"\medskip Digits after \(\approx\) are certified, unless they are marked estimated."
        )
    body = "\n\n".join(paragraphs)
    return "\n".join([_PREAMBLE, *_characters(body), r"\begin{document}", body, r"\end{document}"])


def _paragraphs(blocks: Iterable[doc.Block]) -> Iterator[str]:
    for block in doc.blocks_of(blocks, full=True):
        match block:
            case doc.Paragraph():
                yield inline_latex(block)
            case doc.Equation() | doc.Table():
                yield rf"\board{{{inline_latex(block)}}}"
            case doc.EquationRow():
                yield rf"\row{{{inline_latex(block)}}}"
            case doc.Section(title, inner):
                content = list(_paragraphs(inner))
                if title and content:
                    yield rf"\subsection*{{{inline_latex(doc.Paragraph(title))}}}"
                yield from content
            case _:
                yield from _paragraphs(simpler(block))


def simpler(block: doc.Block) -> list[doc.Block]:
    """A block that LaTeX has no form for, as paragraphs, equations and sections."""
    match block:
        case doc.Listing(text):
            return [*map(doc.Paragraph, text.split("\n"))]
        case doc.Facts(rows):
            return [
                doc.Paragraph([label, ": ", text] if label and not block.run_on else text)
                for label, text in rows
            ]
        case doc.Values(rows) if block.series:
            terms = [(c, words(name) if isinstance(name, str) else name) for name, c in rows]
            if all(number(c).kind == "exact" for c, _ in terms[:TERMS]):
                return [doc.Equation((combination(terms[:TERMS], len(terms) > TERMS),), note="exact")]
            return [*labelled_results((compose("c[{}]", "c[{}]", function), c) for c, function in terms)]
        case doc.Values(rows):
            return [*labelled_results(rows)]
        case doc.Numbered(sections):
            return [doc.Section([f"{k}. ", s.title], s.blocks) for k, s in enumerate(sections, 1)]
        case doc.Folded(summary, inner):
            return [doc.Paragraph(summary), *inner]
    return []


def inline_latex(block: doc.Paragraph | doc.Equation | doc.EquationRow | doc.Table) -> str:
    """The block as it would stand in a paragraph."""
    if isinstance(block, doc.Paragraph):
        parts = typeset_parts(block.text, full=True)
        return "".join(in_prose(part) if isinstance(part, str) else rf"\({part.latex}\)" for part in parts)
    if isinstance(block, doc.Table):
        return rf"\({array(block, full=True)}\)"
    if isinstance(block, doc.EquationRow):
        short = all(sum(len(side.text) for side in equation.sides) < 60 for equation in block.equations)
        pattern = r"\mbox{{{}}}" if short else "{}"
        return "\\qquad\n".join(pattern.format(inline_latex(equation)) for equation in block.equations)
    note = rf"\quad ({in_prose(block.note)})" if block.note else ""
    return rf"\(\displaystyle {block.latex}\){note}"


def typeset_parts(text: doc.Text, full: bool) -> Iterator[str | Math]:
    """Text as words, which are yet to be escaped, and mathematics."""
    for part in doc.parts_of(text, full):
        if isinstance(part, Math):
            yield part
        elif isinstance(part, doc.Formula):
            yield typed_math(part)
        elif isinstance(part, doc.Number) and _DIGITS.fullmatch(part.digits) and "±" not in part.with_error:
            yield decimal(part.digits.strip())
            if part.kind:
                yield f" ({part.kind})"
        else:
            yield doc.plain(part, full=True)


def math_mode(text: doc.Text, full: bool) -> str:
    return "".join(
        in_math(part) if isinstance(part, str) else part.latex for part in typeset_parts(text, full)
    )


def array(table: doc.Table, full: bool) -> str:
    cells = [[math_mode(cell, full) for cell in row] for row in [table.header, *table.rows]]
    body = "".join(f"{' & '.join(row)} \\\\[3pt]\n" for row in cells[1:] if any(row))
    if table.header:
        body = f"{' & '.join(cells[0])} \\\\[2pt] \\hline\n{body}"
    return f"\\begin{{array}}{{{'l' * max(map(len, cells))}}}\n{body}\\end{{array}}"


def _characters(body: str) -> list[str]:
    """A stand-in for each character that pdfLaTeX has no glyph for, and would stop at."""
    lines = []
    for c in sorted({c for c in body if not c.isascii() and c not in _ACCENTED}):
        stand_in = rf"\ensuremath{{\{GREEK[c]}}}" if c in GREEK else f"[U+{ord(c):04X}]"
        lines.append(rf"\DeclareUnicodeCharacter{{{ord(c):04X}}}{{{stand_in}}}")
    return [r"\ifdefined\DeclareUnicodeCharacter", *lines, r"\fi"] if lines else []
