"""Lines of text to rows of cells, whatever separates them and however decimals are marked."""

import csv
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from uqverify import limits
from uqverify.arithmetic.numerals import MINUS, read_numeral
from uqverify.errors import InputError, unknown
from uqverify.files.tables.latex import is_latex, latex_lines
from uqverify.files.tables.typeset import with_plain_numbers

# A spreadsheet's #N/A or ##### is no comment, nor is a row of numbers that is tagged c.
_COMMENT = re.compile(
    r"\s*(?:(?!#{3,}[,;\t][-+#\d])[#%!](?!N/A|[A-Z/0]+[!?])|//|/\*|\*(?!\*)|[cC]{2,}\b"
    r"|[cC](?:\s*$|\s(?!\s*[-+]?(?:\d+|\d*[.,]\d\S*)\s+[-+.\d])))"
)
_PLAIN = re.compile(r"[-+.0-9eEdD ,;\t]*")
_DIGIT, _LETTER = re.compile(r"\d"), re.compile(r"[^\W\d_eEdD]")
_STARTS_NUMBER = re.compile(r"(?<!\w)\d")
_RUN_ON = re.compile(r"(?<=\d)(?=-\d*\.\d)")
# The same, led by the sign, which is much faster to look for.
_HAS_RUN_ON = re.compile(r"-(?<=\d-)\d*\.\d")
# Dakota gives each of a term's polynomials five places, which Pab10 fills.
_RUN_ON_TAG = re.compile(r"(?<=\d)(?=(?:Pab|Num)\d\d)")
_PLUS_MINUS = re.compile(r"\u00b1|\+/?-\s*[\d.]")
_TRAILING = re.compile(r"\s(?:[#!](?!N/A|[A-Z/0]+[!?])|//|%\s).*")
# R and OpenTURNS number the rows and columns that they print.
_COUNTERS = re.compile(r"^\s*(?:\[\d+,?\](?=\s+[-+.\dN\u2212])|\d+\s*:\s*(?=\[)|\[\[\d+\]\]\s*$)|\[,\d+\]")
# OpenTURNS follows a long vector with its size.
_BRACKETS = re.compile(r"\]#\d+|np\.float\d+|array|Decimal|mpf|[\[\]{}()]|\$(?![a-zA-Z])")
_ACCOUNTING = re.compile(r"\(\d*\.\d+(?:[eE][-+]?\d+)?\)")
_INVISIBLE = str.maketrans("\u00a0\u2007", "  ", "\u200b\u200e\ufeff")
_THIN_SPACES = str.maketrans("\u202f\u2009", "  ")
_COMMA_DECIMAL = re.compile(r"[-+\u00b1]?\d*,\d+(?:[eEdD][-+]?\d+)?%?")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:([,.' ])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


@dataclass(frozen=True)
class Row:
    """A cell is a number, or else its text. A comment's cells are all text."""

    line: int
    cells: tuple[Any, ...]
    comment: bool = False
    plus_minus: bool = False

    @cached_property
    def shape(self) -> tuple[bool, ...]:
        """Which cells are numbers."""
        return tuple([type(cell) is not str for cell in self.cells])


def text_rows(text: str, decimal: str | None) -> list[Row]:
    limits.require("points", text.count("\n"), "the number of its lines")
    numbers, lines = _plain_lines(text)
    bodies = [
        line if _PLAIN.fullmatch(line) else _body(n, line) for n, line in zip(numbers, lines, strict=True)
    ]
    numeric = _places_of_data(bodies)
    data = [bodies[i] for i in numeric]
    separator = "," if not decimal and _has_comma_header(bodies, data) else _separator(data, decimal)
    # A grid repeats few entries, so each is held and read once.
    held: dict[str, str] = {}
    tokens = [[held.setdefault(token, token) for token in _split(body, separator)] for body in bodies]
    read = row_reader(uses_decimal_comma({token for i in numeric for token in tokens[i]}, decimal))
    rows = []
    for number, line, cells in zip(numbers, lines, tokens, strict=True):
        if not cells and (mark := _COMMENT.match(line)):
            rows.append(Row(number, tuple(re.findall(r"[^\s,;\"']+", line[mark.end() :])), comment=True))
        else:
            rows.append(read(number, cells))
    return rows


def _plain_lines(text: str) -> tuple[Sequence[int], list[str]]:
    """The lines without their typesetting, and the number that each has in the file."""
    if "Pab" in text or "Num" in text:
        text = _RUN_ON_TAG.sub(" ", text)
    text = text.translate(MINUS).translate(_INVISIBLE)
    numbers: Sequence[int] = range(1, text.count("\n") + 2)
    if is_latex(text):
        numbers, rows = zip(*latex_lines(text), strict=True)
        text = "\n".join(rows)
    return numbers, with_plain_numbers(text, numbers).translate(_THIN_SPACES).split("\n")


def _places_of_data(bodies: list[str]) -> list[int]:
    """The lines that show the separator and the decimal mark."""
    numeric = [i for i, body in enumerate(bodies) if _is_mostly_digits(body)]
    if len(numeric) > 2:
        return numeric
    # A column of remarks can outweigh short numbers in every row.
    with_digits = [i for i, body in enumerate(bodies) if _STARTS_NUMBER.search(body)]
    return numeric if 3 * len(numeric) >= len(with_digits) else with_digits


def _body(number: int, line: str) -> str:
    """The line without its comment, its brackets and its row number."""
    body = "" if _COMMENT.match(line) else _BRACKETS.sub(" ", _COUNTERS.sub(" ", _TRAILING.sub("", line)))
    if body and not _LETTER.search(line) and (found := _ACCOUNTING.search(line)):
        raise InputError(f"line {number} has {found[0]}. If that is negative, write it with a minus sign.")
    return body


def _is_mostly_digits(body: str) -> bool:
    if _PLAIN.fullmatch(body):
        return _DIGIT.search(body) is not None
    return len(_DIGIT.findall(body)) > len(_LETTER.findall(body))


def row_reader(comma: bool) -> Callable[[int, Sequence[Any]], Row]:
    """A function from a line's number and cells to its row."""
    paired: set[str] = set()

    @cache
    def read(text: str) -> Any:
        if _PLUS_MINUS.match(text):
            paired.add(text)
        return _cell(text, comma)

    def row(line: int, cells: Sequence[Any]) -> Row:
        found = tuple([read(cell) if type(cell) is str else cell for cell in cells])
        return Row(line, found, False, bool(paired) and not paired.isdisjoint(cells))

    return row


def _has_comma_header(bodies: list[str], numeric: list[str]) -> bool:
    """Whether names stand above the columns, with as many commas. Then 0,1 is two numbers."""
    if not numeric or any(re.search(r"[\s;|&]", line.strip()) for line in numeric):
        return False
    above = bodies[: bodies.index(numeric[0])]
    return any(
        len(b.split()) == 1 and re.search(r"\w,\w", b) and b.count(",") == numeric[0].count(",")
        for b in above
    )


def _separator(lines: list[str], decimal: str | None) -> str | None:
    """None stands for blanks."""
    for mark in (";", "\t", "|", "&"):
        if sum(mark in line.strip().rstrip(";&") for line in lines) > len(lines) / 2:
            return mark
    if any(";" in line.rstrip(";") for line in lines) and all(len(line.split()) == 1 for line in lines):
        return ";"
    if sum("," in line for line in lines) <= len(lines) / 4 or (
        decimal == "comma" and not any('"' in line for line in lines)
    ):
        return None
    if decimal or any('"' in line or "." in line or "/" in line for line in lines):
        return ","
    words = [word for line in lines for word in line.split()]
    if not all(_COMMA_DECIMAL.fullmatch(word) for word in words if "," in word):
        return ","
    # One comma a line is a decimal one if anything but two small integers would follow from it.
    if any(len(line.split()) > 1 or re.search(r",\d{2}|[eE]", line) or "," not in line for line in lines):
        return None
    raise InputError(
        f"{lines[0].strip()!r} may be one number or two. Pass --decimal comma or --decimal point."
    )


def _split(body: str, separator: str | None) -> list[str]:
    if separator and separator in body:
        cells = [cell.strip() for cell in body.split(separator)]
        if _PLAIN.fullmatch(body) and all(cells) and len(" ".join(cells).split()) == len(cells):
            return cells
    elif _PLAIN.fullmatch(body) and not ("," in body or ";" in body or _HAS_RUN_ON.search(body)):
        return body.split()
    if separator is None or separator not in body:
        return [
            word
            for token in re.findall(r"\"[^\"]*\"|\S+", re.sub(r"\u00b1\s+", "\u00b1", body))
            for word in _words(token)
        ]
    try:
        cells = [
            cell.strip().strip("'\"").strip()
            for cell in next(csv.reader([body], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error:
        cells = [cell.strip() for cell in body.split(separator)]
    # Tabs align as often as they separate, and blanks may separate within a cell.
    parts = [part for cell in cells if cell or separator not in "\t|" for part in _numbers_in(cell)]
    return parts[: max((i + 1 for i, part in enumerate(parts) if part), default=0)]


def _words(token: str) -> list[str]:
    """Fixed-width output runs a minus sign into the number before it."""
    token = token.strip("'\";")
    parts = _RUN_ON.split(token.removesuffix(","))
    return [part for part in (parts if all(read_numeral(p) is not None for p in parts) else [token]) if part]


def _numbers_in(cell: str) -> list[str]:
    words = cell.split()
    return (
        words
        if len(words) > 1 and not _GROUPED.fullmatch(cell) and all(read_numeral(w) is not None for w in words)
        else [cell]
    )


def uses_decimal_comma(tokens: Collection[str], decimal: str | None) -> bool:
    if decimal not in (None, "point", "comma"):
        raise unknown("decimal mark", decimal, ("point", "comma"))
    if decimal:
        return decimal == "comma"
    marks = {
        last[1]
        for token in tokens
        if (last := re.search(r"([.,])\d+(?:[eEdD][-+]?\d+)?%?$", token)) and not _is_group(token)
    }
    if len(marks) > 1:
        raise InputError(
            "some numbers have a decimal point and some a decimal comma. Make them alike, or pass --decimal."
        )
    return marks == {","} or (
        not marks and any(_COMMA_DECIMAL.fullmatch(token) for token in tokens) and "." not in "".join(tokens)
    )


def _is_group(token: str) -> bool:
    """Whether its only mark could be one of thousands, as in 1,250."""
    return re.fullmatch(r"[-+]?[1-9]\d{0,2}(?:[.,]\d{3})+", token) is not None


def _cell(text: str, comma: bool) -> Any:
    if not comma and (number := read_numeral(text)) is not None:
        return number
    plain = re.sub(r"^(?:\u00b1|\+/?-)\s*|^=(?=\S)", "", text.strip()).translate(MINUS).replace(" %", "%")
    if (
        (grouped := _GROUPED.fullmatch(plain))
        and grouped[1] != ("," if comma else ".")
        and not re.match(r"[-+]?0", plain)
    ):
        plain = plain.replace(grouped[1], "")
    elif comma and "." in plain:
        return text
    number = read_numeral(plain.replace(",", ".") if comma else plain)
    return text.strip() if number is None else number
