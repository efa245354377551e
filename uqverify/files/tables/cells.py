"""Cells of text to numbers, with either decimal mark."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from uqverify.arithmetic.numerals import MINUS, read_numeral
from uqverify.errors import InputError, unknown

WITH_DECIMAL_COMMA = re.compile(r"[-+\u00b1]?\d*,\d+(?:[eEdD][-+]?\d+)?%?")
WITH_THOUSANDS = re.compile(r"[-+]?\d{1,3}(?:([,.' ])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_PLUS_MINUS = re.compile(r"\u00b1|\+/?-\s*[\d.]")
_LAST_MARK = re.compile(r"([.,])\d+(?:[eEdD][-+]?\d+)?%?$")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:[.,]\d{3})+")


@dataclass(frozen=True)
class Row:
    """A cell is a number, or else its text. A comment's cells are all text.

    `is_sentence` marks a line that was split at its blanks, whose words need not head columns.
    """

    line: int
    cells: tuple[Any, ...]
    comment: bool = False
    plus_minus: bool = False
    is_sentence: bool = field(default=False, compare=False)

    @cached_property
    def shape(self) -> tuple[bool, ...]:
        """Which cells are numbers."""
        return tuple([type(cell) is not str for cell in self.cells])


def row_reader(comma: bool) -> Callable[[int, Sequence[Any]], Row]:
    """A function from a line's number and cells to its row. A grid repeats few entries, so each is read once."""
    with_plus_minus: set[str] = set()

    @cache
    def read(text: str) -> Any:
        if _PLUS_MINUS.match(text):
            with_plus_minus.add(text)
        return _number_or_text(text, comma)

    def row(line: int, cells: Sequence[Any]) -> Row:
        found = tuple([read(cell) if type(cell) is str else cell for cell in cells])
        return Row(line, found, False, bool(with_plus_minus) and not with_plus_minus.isdisjoint(cells))

    return row


def uses_decimal_comma(cells: Collection[str], decimal: str | None) -> bool:
    """What the user says, or else what the cells show. A mark as in 1,250 shows nothing."""
    if decimal not in (None, "point", "comma"):
        raise unknown("decimal mark", decimal, ("point", "comma"))
    if decimal:
        return decimal == "comma"
    marks = {
        last[1]
        for cell in cells
        if (last := _LAST_MARK.search(cell)) and not _MAYBE_THOUSANDS.fullmatch(cell)
    }
    if len(marks) > 1:
        raise InputError(
            "some numbers have a decimal point and some a decimal comma. Make them alike, or pass --decimal."
        )
    if marks:
        return marks == {","}
    return any(map(WITH_DECIMAL_COMMA.fullmatch, cells)) and not any("." in cell for cell in cells)


def _number_or_text(text: str, comma: bool) -> Any:
    if not comma and (number := read_numeral(text)) is not None:
        return number
    plain = re.sub(r"^(?:\u00b1|\+/?-)\s*|^=(?=\S)", "", text.strip()).translate(MINUS).replace(" %", "%")
    thousands = WITH_THOUSANDS.fullmatch(plain)
    decimal_mark = "," if comma else "."
    if thousands and thousands[1] != decimal_mark and not re.match(r"[-+]?0", plain):
        plain = plain.replace(thousands[1], "")
    elif comma and "." in plain:
        return text
    number = read_numeral(plain.replace(decimal_mark, "."))
    return text.strip() if number is None else number
