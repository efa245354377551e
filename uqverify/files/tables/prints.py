"""Arrays as NumPy, OpenTURNS and MATLAB print them: wrapped to the screen, side by side, or cut short."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from uqverify.arithmetic.numerals import read_numeral
from uqverify.errors import InputError
from uqverify.files.tables.arrays import side_by_side
from uqverify.files.tables.blocks import Sheet

# An ellipsis: on a line of its own, amid a row, after three entries; or R's note that it stopped.
_GAP = re.compile(
    r"^[ \t]*(?:\.{2,3}[ \t,]+){0,20}(?:\.\.\.|[\u2026\u22ee])[ \t,]*$"
    r"|^[^#%!\n]*?\.\d*(?:e[-+]\d+)?[ ,]+\.\.\.[ ,]+-?\d+\."
    r"|\[ *(?:[-+.\de]+[ ,]+){3}\.\.\.,?\n"
    r"|^ ?\[ reached .{0,40}max\.print",
    re.M,
)
_NAME = r"([A-Za-z_][\w ]{0,30})[:=]\s*+"
# Comments, perhaps a name, and then the opening of an array.
_START = re.compile(rf"(?:[#%].*\n|\s)*+(?:{_NAME})?(?:[\[(]|(?:np\.)?array\(|class=|0 : \[)")
# An OpenTURNS sample that its weights follow. Alone, it is an ordinary table.
_SAMPLE = re.compile(r"\A\s*+(?:\[ [^\]\n]*\]\n)?((?: *\d+ : \[[^\]\n]*\]\n?)++)(?=\s*\[)")
# What stands around the numbers: comments, sizes, and the names of types and classes.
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
    """A list or a tuple at the top level of the text, and the name before it, if any."""

    name: str
    value: Any


def require_whole(text: str) -> None:
    """Refuse a print that leaves out the middle or the end of its array."""
    if any(sign in text for sign in ("...", "\u2026", "\u22ee", "max.print")) and (gap := _GAP.search(text)):
        line = text.count("\n", 0, gap.start()) + 1
        raise InputError(f"is cut short in line {line}, as long arrays are when printed. Save it in full.")


def printed_sheet(text: str) -> Sheet | None:
    """None unless the text is one or two arrays and nothing else. Brackets, not lines, then tell the rows."""
    text = _without_braces(text)
    may_have_decimal_commas = "." not in text and re.search(r"\d,\d", text)
    if not _START.match(text) or "[" not in text or may_have_decimal_commas:
        return None
    items = _unpacked(_items(_bare_arrays(text)))
    if len(items) not in (1, 2):
        return None
    arrays = [_array(item.value) for item in items]
    if any(array is None for array in arrays):
        return None
    names = [item.name for item in items]
    if len(arrays) == 1:
        return Sheet([side_by_side({names[0]: arrays[0]})])
    # Of two arrays, one must be a vector with an entry for each point of the other.
    lengths = [len(array) for array in arrays if array.ndim == 1]
    if not lengths or not all(lengths[0] in array.shape for array in arrays):
        return None
    if all(names):
        if names[0] == names[1]:
            return None
        return Sheet([side_by_side(dict(zip(names, arrays, strict=True)))])
    # Two plain lines may as well be two rows of a table.
    if lengths[0] > 1 and _TWO_ROWS.fullmatch(text):
        return None
    return Sheet([replace(side_by_side({"first": arrays[0], "second": arrays[1]}), names=())])


def _without_braces(text: str) -> str:
    """Python's dictionary becomes named arrays, and Mathematica's lists get square brackets."""
    if not text.lstrip().startswith("{"):
        return text
    if "'" in text:
        return re.sub("[{}']", "", text)
    return text.replace("{", "[").replace("}", "]")


def _bare_arrays(text: str) -> str:
    """Only the names, the numbers and the brackets, with each row of a matrix in brackets of its own."""
    text = _SAMPLE.sub(lambda found: "[" + re.sub(r"(?m)^ *\d+ :", "", found[1]) + "]", text)
    text = _DECORATION.sub(" ", text).strip()
    return _INNERMOST.sub(_with_rows_bracketed, text)


def _unpacked(items: list[_Item]) -> list[_Item]:
    """The parts of a lone tuple, or of a list that is no matrix, such as the `(x, w)` that a function returns."""
    if len(items) != 1:
        return items
    whole = items[0].value
    if isinstance(whole, list) and _array(whole) is not None:
        return items
    if [isinstance(part, list) for part in whole] == [True, True, False]:
        raise InputError("has a number after its two arrays, as SciPy's mu=True adds. Leave it out.")
    return [_Item("", part) for part in whole]


def _with_rows_bracketed(found: re.Match[str]) -> str:
    """MATLAB ends a row with a semicolon or a line, where Python only wraps a vector."""
    rows = [row for row in re.split(r"[;\n]", found[1]) if row.strip()]
    following = found.string[found.end() : found.end() + 20].lstrip(", \n")
    is_inner = following.startswith(("]", ")"))
    if len(rows) < 2 or (";" not in found[1] and (is_inner or _is_wrapped(rows))):
        return found[0].replace(";", " ")
    return "[" + "".join(f"[{row}]" for row in rows) + "]"


def _is_wrapped(lines: list[str]) -> bool:
    """Whether the lines are one vector.

    Python ends such lines with commas. NumPy's print fills them, and gives every float a point.
    """
    counts = [len(line.replace(",", " ").split()) for line in lines]
    if counts[0] == 1 or lines[0].rstrip().endswith(","):
        return True
    # On a full line, one more entry of the same width would not fit.
    are_full = all(len(line) <= _NUMPY_WIDTH < len(line) * (1 + 1 / counts[0]) + 4 for line in lines[:-1])
    are_alike = len({"." in word for word in lines[0].split()}) == 1
    return are_full and are_alike and counts[-1] <= counts[0]


def _items(text: str) -> list[_Item]:
    """Parse up to two arrays, with square brackets as lists and round ones as tuples. Any other text gives none."""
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
            elif isinstance(value, list | tuple) and len(items) < 2:
                items.append(_Item(name, value))
                name = ""
            else:
                return []
        elif stack and (number := read_numeral(token)) is not None:
            stack[-1].append(number)
        else:
            return []
    return [] if stack else items


def _in_parentheses(items: list[Any]) -> Any:
    return items[0] if len(items) == 1 else tuple(items)


def _array(item: Any) -> Any:
    """A vector or a matrix, or else None. A matrix of one column is a vector."""
    if not isinstance(item, list | tuple) or not item:
        return None
    rows = [row for row in item if isinstance(row, list | tuple)]
    if not rows:
        return np.array(item, dtype=object)
    width = len(rows[0])
    if len(rows) < len(item) or width == 0 or any(len(row) != width for row in rows):
        return None
    if any(isinstance(cell, list | tuple) for row in rows for cell in row):
        return None
    matrix = np.array(rows, dtype=object)
    return matrix[:, 0] if width == 1 and len(rows) > 1 else matrix
