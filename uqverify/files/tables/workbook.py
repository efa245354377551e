"""Rows from an Excel workbook. Formulas give the values that were saved with them, and are never run."""

import io
import warnings
from typing import Any

from uqverify import limits
from uqverify.arithmetic.numerals import read_numeral
from uqverify.errors import InputError, unknown
from uqverify.files.tables.cells import Row, row_reader, uses_decimal_comma


def workbook_rows(data: bytes, sheet: str | None, decimal: str | None) -> list[Row]:
    sheets, formulas = _sheets(data, values=True), _sheets(data, values=False)
    if sheet is not None and sheet not in sheets:
        raise unknown("sheet", sheet, sheets)
    names = (
        [sheet]
        if sheet
        else [
            name for name, rows in formulas.items() if sum(map(_is_numeric, (c for r in rows for c in r))) > 1
        ]
    )
    if len(names) > 1:
        raise InputError(f"has numbers on the sheets {', '.join(names)}. Choose one with --sheet.")
    rows, written = (book[names[0]] if names else [] for book in (sheets, formulas))
    for line, (cells, sources) in enumerate(zip(rows, written, strict=False), 1):
        if any(cell is None and source is not None for cell, source in zip(cells, sources, strict=False)):
            raise InputError(
                f"row {line} has a formula with no saved value. Open the workbook, and save it again."
            )
    comma = uses_decimal_comma(
        [cell for cells in rows for cell in cells if isinstance(cell, str) and _is_numeric(cell)], decimal
    )
    read = row_reader(comma)
    return [read(line, _trimmed([*map(_cell, cells)])) for line, cells in enumerate(rows, 1)]


def _sheets(data: bytes, values: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl

    room, most_rows = limits.limit("cells"), limits.limit("points")
    try:
        with warnings.catch_warnings():
            # It warns of styles and extensions, which are no concern here.
            warnings.simplefilter("ignore")
            book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            found: dict[str, list[tuple[Any, ...]]] = {}
            for page in book.worksheets:
                page.reset_dimensions()
                rows = found[page.title] = []
                # Empty rows and cells take no room in the file, so its size does not bound them.
                for row in page.iter_rows(values_only=True):
                    rows.append(row)
                    if (room := room - len(row)) < 0:
                        raise limits.past("cells", "the number of its cells")
                    if len(rows) > most_rows:
                        raise limits.past("points", "the number of its rows")
            return found
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is not a workbook that can be read: {error}") from None


def _is_numeric(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.startswith("=") or read_numeral(cell.replace(",", ".")) is not None
    return isinstance(cell, int | float)


def _cell(cell: Any) -> Any:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return read_numeral(repr(cell))
    return "" if cell is None else str(cell).strip()


def _trimmed(cells: list[Any]) -> list[Any]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell != ""), default=0)]
