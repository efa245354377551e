"""Arrays as NumPy, OpenTURNS and MATLAB print them: wrapped to the screen, side by side, or cut short."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from uqverify.arithmetic.numerals import read_numeral
from uqverify.errors import InputError
from uqverify.files.tables.arrays import side_by_side
from uqverify.files.tables.blocks import Sheet

_GAP = re.compile(
    r"^[ \t]*(?:\.{2,3}[ \t,]+){0,20}(?:\.\.\.|[\u2026\u22ee])[ \t,]*$"
    r"|^[^#%!\n]*?\.\d*(?:e[-+]\d+)?[ ,]+\.\.\.[ ,]+-?\d+\."
    r"|\[ *(?:[-+.\de]+[ ,]+){3}\.\.\.,?\n"
    r"|^ ?\[ reached .{0,40}max\.print",
    re.M,
)
_NAME = r"([A-Za-z_][\w ]{0,30})[:=]\s*+"
_START = re.compile(rf"(?:[#%].*\n|\s)*+(?:{_NAME})?(?:[\[(]|(?:np\.)?array\(|class=|0 : \[)")
# An OpenTURNS sample that its weights follow. Alone, it is an ordinary table.
_SAMPLE = re.compile(r"\A\s*+(?:\[ [^\]\n]*\]\n)?((?: *\d+ : \[[^\]\n]*\]\n?)++)(?=\s*\[)")
_DECORATION = re.compile(
    r"(?m)^[#%].*|(?<=\])(?:#\d+|;)|(?:np\.\w{1,12}|array)(?=\()|dtype=\w+|shape=\([\d, ]*\)"
    r"|class=(?:Sample|Point) .{0,2000}? (?:data|values)="
)
_INNERMOST = re.compile(r"\[([^\[\]]*)\]")
_TOKEN = re.compile(rf"{_NAME}(?=[\[(])|[\[\]()]|[^\[\](),\s]+")
_TWO_ROWS = re.compile(r"(?:\s*+\[[^\[\]\n]*\],?[ \t]*(?:\n|\Z)){2}\s*")
_DEEPEST = 5
_NUMPY_WIDTH = 75


class _Item(NamedTuple):
    name: str
    value: Any


def require_whole(text: str) -> None:
    """Refuse a print that leaves out the middle or the end of its array."""
    if any(sign in text for sign in ("...", "\u2026", "\u22ee", "max.print")) and (gap := _GAP.search(text)):
        line = text.count("\n", 0, gap.start()) + 1
        raise InputError(f"is cut short in line {line}, as long arrays are when printed. Save it in full.")


def printed_sheet(text: str) -> Sheet | None:
    """None unless the text is one or two arrays and nothing else. Brackets, not lines, then tell the rows."""
    if text.lstrip().startswith("{"):
        # A dictionary of Python's, or a list of Mathematica's.
        text = re.sub("[{}']", "", text) if "'" in text else text.replace("{", "[").replace("}", "]")
    # Without a decimal point, a comma between digits may be the decimal mark.
    if not _START.match(text) or "[" not in text or ("." not in text and re.search(r"\d,\d", text)):
        return None
    bare = _SAMPLE.sub(lambda found: "[" + re.sub(r"(?m)^ *\d+ :", "", found[1]) + "]", text)
    bare = _DECORATION.sub(" ", bare).strip()
    items = _items(_INNERMOST.sub(_rows, bare))
    if len(items) == 1 and (isinstance(items[0].value, tuple) or _array(items[0].value) is None):
        items = [_Item("", value) for value in items[0].value]
        if [isinstance(item.value, list) for item in items] == [True, True, False]:
            raise InputError("has a number after its two arrays, as SciPy's mu=True adds. Leave it out.")
    arrays = [_array(item.value) for item in items[:3]]
    if len(arrays) not in (1, 2) or any(array is None for array in arrays):
        return None
    if len(arrays) == 1:
        return Sheet([side_by_side({items[0].name: arrays[0]})])
    lengths = [len(array) for array in arrays if array.ndim == 1]
    if not lengths or not all(lengths[0] in array.shape for array in arrays):
        return None
    names = [item.name for item in items]
    if all(names):
        return Sheet([side_by_side(dict(zip(names, arrays, strict=True)))]) if len({*names}) == 2 else None
    # Two plain lines may as well be two rows of a table.
    if lengths[0] > 1 and _TWO_ROWS.fullmatch(text):
        return None
    return Sheet([replace(side_by_side({"first": arrays[0], "second": arrays[1]}), names=())])


def _rows(found: re.Match[str]) -> str:
    """MATLAB ends a row with a semicolon or a line, where Python only wraps a vector."""
    rows = [row for row in re.split(r"[;\n]", found[1]) if row.strip()]
    nested = found.string[found.end() : found.end() + 20].lstrip(", \n")[:1] in ("]", ")")
    if len(rows) < 2 or (";" not in found[1] and (nested or _is_wrapped(rows))):
        return found[0].replace(";", " ")
    return "[" + "".join(f"[{row}]" for row in rows) + "]"


def _is_wrapped(lines: list[str]) -> bool:
    """Python ends such lines with commas. NumPy's print fills them, and gives every float a point."""
    counts = [len(line.replace(",", " ").split()) for line in lines]
    if counts[0] == 1 or lines[0].rstrip().endswith(","):
        return True
    words = lines[0].split()
    full = all(len(line) <= _NUMPY_WIDTH < len(line) * (1 + 1 / counts[0]) + 4 for line in lines[:-1])
    return full and len({"." in word for word in words}) == 1 and counts[-1] <= counts[0]


def _items(text: str) -> list[_Item]:
    """Square brackets as lists, and round ones as tuples. Empty if the text holds anything else."""
    items: list[_Item] = []
    stack: list[list[Any]] = []
    name = ""
    for found in _TOKEN.finditer(text):
        token = found[0]
        if found[1] and not stack:
            name = found[1].strip()
        elif token in ("[", "(") and len(stack) < _DEEPEST:
            stack.append([])
        elif stack and token in ("]", ")"):
            inside = stack.pop()
            value = inside if token == "]" else _in_parentheses(inside)
            if stack:
                stack[-1].append(value)
            elif isinstance(value, list | tuple):
                items, name = [*items, _Item(name, value)], ""
            if not stack and (len(items) > 2 or not isinstance(value, list | tuple)):
                return []
        elif stack and (number := read_numeral(token)) is not None:
            stack[-1].append(number)
        else:
            return []
    return [] if stack else items


def _in_parentheses(items: list[Any]) -> Any:
    return items[0] if len(items) == 1 else tuple(items)


def _array(item: Any) -> Any:
    """A vector or a matrix, or else None."""
    if not isinstance(item, list | tuple) or not item:
        return None
    rows = [row for row in item if isinstance(row, list | tuple)]
    if rows and (len(rows) < len(item) or {*map(len, rows)} != {len(rows[0]) or None}):
        return None
    if any(isinstance(cell, list | tuple) for row in rows for cell in row):
        return None
    array = np.array(item, dtype=object)
    return array[:, 0] if rows and len(rows[0]) == 1 < len(rows) else array
