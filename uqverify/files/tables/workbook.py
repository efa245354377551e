"""Rows from an Excel workbook. Formulas give the values that were saved with them, and are never run."""

import io
import warnings
from typing import Any

from uqverify import limits
from uqverify.arithmetic.numerals import read_numeral
from uqverify.errors import InputError, unknown
from uqverify.files.tables.cells import Row, row_reader, uses_decimal_comma

Worksheet = list[tuple[Any, ...]]


def workbook_rows(data: bytes, sheet: str | None, decimal: str | None) -> list[Row]:
    """The rows of the sheet that is named, or else of the only one with numbers."""
    values = _worksheets(data, formulas=False)
    formulas = _worksheets(data, formulas=True)
    if sheet is None:
        names = [name for name, rows in formulas.items() if _holds_numbers(rows)]
        if len(names) > 1:
            raise InputError(f"has numbers on the sheets {', '.join(names)}. Choose one with --sheet.")
        if not names:
            return []
        sheet = names[0]
    elif sheet not in values:
        raise unknown("sheet", sheet, values)
    rows = values[sheet]
    _require_saved_values(rows, formulas[sheet])
    numbers_as_text = [cell for row in rows for cell in row if isinstance(cell, str) and _is_numeric(cell)]
    read = row_reader(uses_decimal_comma(numbers_as_text, decimal))
    return [read(line, _cells(row)) for line, row in enumerate(rows, 1)]


def _worksheets(data: bytes, formulas: bool) -> dict[str, Worksheet]:
    """Each sheet by its name, with its `formulas` or with their saved values."""
    import openpyxl

    most_cells, most_rows = limits.limit("cells"), limits.limit("points")
    sheets: dict[str, Worksheet] = {}
    cells = 0
    try:
        with warnings.catch_warnings():
            # It warns of styles and extensions, which are no concern here.
            warnings.simplefilter("ignore")
            book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                rows = sheets[sheet.title] = []
                # Empty rows and cells take no space in the file, so its size does not bound them.
                for row in sheet.iter_rows(values_only=True):
                    rows.append(row)
                    cells += len(row)
                    if cells > most_cells:
                        raise limits.past("cells", "the number of its cells")
                    if len(rows) > most_rows:
                        raise limits.past("points", "the number of its rows")
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is not a workbook that can be read: {error}") from None
    return sheets


def _require_saved_values(values: Worksheet, formulas: Worksheet) -> None:
    """A program that writes formulas may save no values with them, and those cells would seem empty."""
    for line, (saved, written) in enumerate(zip(values, formulas, strict=False), 1):
        if any(value is None and cell is not None for value, cell in zip(saved, written, strict=False)):
            raise InputError(
                f"row {line} has a formula with no saved value. Open the workbook, and save it again."
            )


def _holds_numbers(rows: Worksheet) -> bool:
    return sum(_is_numeric(cell) for row in rows for cell in row) > 1


def _is_numeric(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.startswith("=") or read_numeral(cell.replace(",", ".")) is not None
    return isinstance(cell, int | float)


def _cells(row: tuple[Any, ...]) -> list[Any]:
    """Numbers and text, without the empty cells at the end."""
    cells = [_number_or_text(cell) for cell in row]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _number_or_text(cell: Any) -> Any:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return read_numeral(repr(cell))
    return "" if cell is None else str(cell).strip()
