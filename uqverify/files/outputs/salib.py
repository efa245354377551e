"""SALib's sensitivity indices: its printed tables, those tables as CSV or JSON, or its dict."""

import csv
import json
import re
from dataclasses import dataclass, field
from typing import Any

from uqverify.errors import InputError

_COLUMN = re.compile(r"(S1|ST|S2|delta\w*?|mu|mu_star|sigma)(_conf)?")
_SPELLINGS = {(name + end).lower(): name + end for name in ("S1", "ST", "S2") for end in ("", "_conf")}
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf)", re.I)
_PRINTED_ARRAY = re.compile(r"""['"](\w+)['"]:\s*(?:array\()?\[([^\]]*)\]""")


@dataclass
class SALibResult:
    """`columns` has each column's entries by the row's label, which is a number from 0 if the file has none."""

    columns: dict[str, dict[str, str]] = field(default_factory=dict)

    def add(self, column: str, label: str, value: str) -> None:
        entries = self.columns.setdefault(column, {})
        if label in entries:
            raise InputError(
                f"has {column} of {label} twice, as for several outputs or runs. Give each in a file of its own."
            )
        entries[label] = value


def read_salib(text: str) -> SALibResult | None:
    """None if the text has no column S1 or ST."""
    result = _from_dicts(text) or _from_tables(text)
    return result if result.columns.keys() & {"S1", "ST"} else None


def _from_dicts(text: str) -> SALibResult | None:
    """JSON of the result or of its data frames, or the dict as Python prints it."""
    try:
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError):
        data = {name: re.findall(r"[^\s,'\"]+", body) for name, body in _PRINTED_ARRAY.findall(text)}
    result = SALibResult()
    for part in data if isinstance(data, list) else [data]:
        if isinstance(part, dict):
            _add_dict(result, part)
    return result if result.columns else None


def _add_dict(result: SALibResult, data: dict[str, Any]) -> None:
    problem = data.get("problem")
    names = problem.get("names") if isinstance(problem, dict) else data.get("names")
    for column, entries in data.items():
        if not _COLUMN.fullmatch(column):
            continue
        if isinstance(entries, list):
            labels: Any = range(len(entries))
            if isinstance(names, list) and len(names) == len(entries):
                labels = names
            entries = dict(zip(labels, entries, strict=True))
        if not isinstance(entries, dict):
            raise InputError(f"its {column} is not a list with an entry for each input.")
        for label, value in entries.items():
            result.add(column, str(label), "nan" if value is None else str(value))


def _cells(line: str) -> list[str]:
    """A pair of names, as in (x1, x2), stays one cell."""
    line = re.sub(r"np\.str_\(([^()]*)\)", r"\1", line)
    line = re.sub(r"[(\[]([^()\[\]]*)[)\]]", lambda pair: re.sub(r"[\s,;'\"]+", "+", pair[1]), line.strip())
    for separator in ";\t,":
        if separator in line:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
            return [cell.replace(",", ".") for cell in cells]
    return line.split()


def _from_tables(text: str) -> SALibResult:
    result = SALibResult()
    header: list[str] = []
    names: list[str] = []
    rows = 0
    for number, line in enumerate(text.splitlines(), 1):
        # A printed list of data frames has brackets around it, and a comma where the next frame begins.
        line = re.sub(r"^\s*\[(?=\s)|(?<=[\dN])\]\s*$", "", line)
        for piece in re.split(r"(?<=[\dN]),\s+(?=S[12T]\s)", line):
            cells = _cells(piece)
            if not any(cells):
                continue
            headings = [_SPELLINGS.get(cell.lower(), cell) for cell in cells]
            if any(map(_COLUMN.fullmatch, headings)) and not any(map(_NUMBER.fullmatch, cells)):
                header, rows = headings, 0
                names = [name for name in header if _COLUMN.fullmatch(name)]
            elif header and _is_row(piece, cells, len(names), number):
                _add_row(result, header, cells, rows, number)
                rows += 1
    return result


def _is_row(text: str, cells: list[str], columns: int, line: int) -> bool:
    """Other text may stand between the tables, but a row that pandas left out must not go unnoticed."""
    if "..." in cells:
        raise InputError(f"pandas left entries out at line {line}. Save the tables with to_csv.")
    if len(cells) < columns:
        return False
    if cells == text.split():
        return all(map(_NUMBER.fullmatch, cells[-columns:]))
    return any(map(_NUMBER.fullmatch, cells))


def _add_row(result: SALibResult, header: list[str], cells: list[str], row: int, line: int) -> None:
    """Cells meet their headings from the right, since printed labels have no heading and may hold spaces."""
    headings = ["" for _ in cells[len(header) :]] + header[-len(cells) :]
    pairs = [(name, cell) for name, cell in zip(headings, cells, strict=True) if cell]
    others = [cell for name, cell in pairs if not _COLUMN.fullmatch(name)]
    # A row's number is its label only if it has no other.
    words = others[1:] if len(others) > 1 and others[0].isdigit() else others
    label = " ".join(words) or str(row)
    for name, cell in pairs:
        if not _COLUMN.fullmatch(name):
            continue
        if not _NUMBER.fullmatch(cell):
            raise InputError(f"line {line} has {cell[:40]!r} under {name}, where a number should be.")
        result.add(name, label, cell)
