"""Someone's PCE coefficients, with their multi-indices beside them, in a second file, or nowhere."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from uqverify.errors import InputError, about
from uqverify.files.tables import read_sheet
from uqverify.files.tables.blocks import Block, is_whole
from uqverify.files.tables.columns import (
    chosen,
    floats,
    is_counter,
    is_text,
    joined,
    not_data,
    numeric_columns,
    spelled,
    turned,
)
from uqverify.model.problem import Problem

_COEFFICIENT_NAME = re.compile(r"c|ck|a|alpha|value|values|coe(f+|fs|ffs|fficients?)|koeffizient", re.I)
_ROW_NAME = re.compile(r"#|no\.?|nr\.?|row|id|idx|term|unnamed.*", re.I)
_DERIVED_NAME = re.compile(
    r"(.*[ _.])?(norms?|norm2|abs|magnitude|squared?|variance|share|fraction|percent|contribution|cumulative"
    r"|sobol|error|stderr|rank)([ _.].*)?",
    re.I,
)
# Dakota prints a term as its polynomials: He2 P0.
_TAG = re.compile(r"(?:He|P|L|Pab|La|T|Num)([0-9]{1,4})")


@dataclass(frozen=True)
class CoefficientFile:
    coefficients: Any
    indices: Any
    reading: list[str]


def read_coefficients(
    path: Path,
    index_path: Path | None,
    problem: Problem,
    column: str | None = None,
    index_columns: str | None = None,
    decimal: str | None = None,
    sheet_name: str | None = None,
) -> CoefficientFile:
    """Each numeric column is used, or is plainly a counter, a tag or a derived value, or is refused.

    `column` and `index_columns` are the user's own choice, which leaves the other columns out.
    """
    sheet = read_sheet(path, decimal, sheet_name)
    with about(str(path)):
        block = joined(sheet.blocks)
        block = replace(block, columns=[*map(_untagged, block.columns)])
        if len(block) == 1 and not column and not _is_one_term(block, problem, index_path is not None):
            block = turned(block)
        places = chosen(block, index_columns, "--index-columns") if index_columns and not index_path else []
        if column:
            place, *others = chosen(block, column, "--coefficient-column")
            if others:
                raise InputError(
                    f"--coefficient-column takes one column, not {spelled(block, [place, *others])}."
                )
        else:
            place = _coefficients(block, places, problem)
        if not places and not index_path:
            places = _index_columns(block, problem, [place])
        told, indices = [f"Coefficients are in {spelled(block, [place])}."], _table(block, places, problem)
    if index_path:
        blocks = read_sheet(index_path, integers=True).blocks
        with about(str(index_path)):
            second = joined(blocks)
            second = turned(second) if len(second) != len(block) == len(second.columns) else second
            if len(second) != len(block):
                raise InputError(f"has {len(second)} rows, but there are {len(block)} coefficients.")
            if index_columns:
                found = chosen(second, index_columns, "--index-columns")
            else:
                found = _index_columns(second, problem, [], needed=True)
            indices = _table(second, found, problem)
            if not index_columns:
                _require_no_other_data(second, found, indices, block.columns[place], "--index-columns")
        told.append(f"Indices are in {spelled(second, found)} of {index_path}.")
    elif places:
        told.append(f"Indices are in {spelled(block, places)}.")
    if not column:
        used = [place, *places]
        if index_columns and not index_path:
            used += [i for i, cells in enumerate(block.columns) if _could_be_degrees(cells)]
        with about(str(path)):
            _require_no_other_data(block, used, indices, block.columns[place], "--coefficient-column")
    if left := [i for i in range(len(block.columns)) if i not in (place, *places)]:
        told.append(f"Not used: {spelled(block, left)}.")
    told += not_data(sheet)
    return CoefficientFile(block.columns[place], indices, told)


def _is_headed(block: Block, place: int, name: re.Pattern[str]) -> bool:
    return bool(block.names) and name.fullmatch(block.names[place]) is not None


def _is_one_term(block: Block, problem: Problem, has_index_file: bool) -> bool:
    """Whether a single row is one term, as its header shows, and not a list of coefficients."""
    if not block.names:
        return False
    named = [name for name in block.names if len(name) > 1 and _COEFFICIENT_NAME.fullmatch(name)]
    if len(named) == 1 and all(block.names):
        return True
    if has_index_file or len(block.columns) != len(problem.names) + 1:
        return False
    last = block.columns[-1]
    return set(problem.names) <= set(block.names) or (not is_text(last) and not floats(last).any())


def _numbers_rows(block: Block, place: int) -> bool:
    """Whether a column may be a counter, also one that has lost a row or two."""
    if is_counter(block, place):
        return True
    column, is_named = block.columns[place], _is_headed(block, place, _ROW_NAME)
    if not (place == 0 or is_named) or is_text(column) or not all(map(is_whole, column)):
        return False
    values = floats(column)
    return bool(np.all(np.diff(values) > 0) and (is_named or 0 <= values[0] <= values[-1] <= len(values) + 2))


def _is_derived(block: Block, place: int, indices: Any, coefficients: Any) -> bool:
    """Whether a column says so in its header, or is the total degree, or the size or square of the coefficient."""
    if _is_headed(block, place, _DERIVED_NAME):
        return True
    values, sizes = floats(block.columns[place]), abs(floats(coefficients))
    if indices is not None and np.array_equal(values, [floats(row).sum() for row in indices]):
        return True
    with np.errstate(over="ignore"):
        # A column that repeats the coefficients nearly, but not quite, may be another code's.
        return np.array_equal(values, sizes) or np.allclose(values, sizes * sizes, rtol=1e-3, atol=0)


def _require_no_other_data(block: Block, used: list[int], indices: Any, coefficients: Any, flag: str) -> None:
    for place in numeric_columns(block):
        if place in used or _numbers_rows(block, place) or _is_derived(block, place, indices, coefficients):
            continue
        column = block.columns[place]
        is_tag = len(column) > 1 and all(map(is_whole, column)) and len(set(floats(column))) == 1
        if not is_tag:
            raise InputError(
                f"{spelled(block, [place])} holds numbers that would not be checked. "
                f"Remove it, or choose the columns with {flag}."
            )


def _untagged(column: Any) -> Any:
    tags = [_TAG.fullmatch(cell) for cell in column] if is_text(column) else [None]
    return [int(tag[1]) for tag in tags if tag] if all(tags) else column


def _could_be_degrees(column: Any) -> bool:
    return not is_text(column) and all(is_whole(cell) and 0 <= cell <= 1000 for cell in column)


def _coefficients(block: Block, indices: list[int], problem: Problem) -> int:
    numeric = [i for i in numeric_columns(block) if i not in indices]
    named = [i for i in numeric if _is_headed(block, i, _COEFFICIENT_NAME)]
    real = [i for i in numeric if not _could_be_degrees(block.columns[i])]
    # A short name such as a or c may as well be an input's.
    spelt_out = [i for i in named if len(block.names[i]) > 1]
    named = spelt_out or named
    underived = [i for i in real if not _is_headed(block, i, _DERIVED_NAME)]
    options = [i for i in named if i in real] or spelt_out[-1:] or underived or real or named[-1:] or numeric
    if len(options) > 1 and not real:
        options = _whole_coefficients(block, numeric, len(problem.names)) or options
    if len(options) != 1:
        raise InputError(
            f"is ambiguous: the coefficients may be in {spelled(block, options)}. Say which with --coefficient-column."
        )
    return options[0]


def _whole_coefficients(block: Block, numeric: list[int], axes: int) -> list[int]:
    """Where all are whole numbers: the end columns that leave distinct indices, and if possible a constant term."""

    def rest(place: int) -> Any:
        return np.array([floats(block.columns[i]) for i in numeric if i != place][-axes:]).T

    options = [i for i in (numeric[0], numeric[-1]) if len(np.unique(rest(i), axis=0)) == len(block)]
    return [i for i in options if not rest(i).any(axis=1).all()] or options


def _index_columns(block: Block, problem: Problem, taken: list[int], needed: bool = False) -> list[int]:
    axes = len(problem.names)
    whole = [i for i, column in enumerate(block.columns) if i not in taken and _could_be_degrees(column)]
    headed = [i for i in numeric_columns(block) if block.names and block.names[i] in problem.names]
    for i in headed:
        if i not in (*taken, *whole):
            at = next(n for n, cell in enumerate(block.columns[i]) if not _could_be_degrees([cell]))
            raise InputError(
                f"{block.unit} {block.lines[at]} has {str(block.columns[i][at])[:40]!r} under {block.names[i]}, "
                "where a degree should be."
            )
    named = [i for i in whole if i in headed]
    if len(named) == axes:
        return named
    whole = [i for i in whole if i in named or not _is_headed(block, i, _DERIVED_NAME)]
    if len(whole) > 1 and whole[0] not in named and _is_headed(block, whole[0], _ROW_NAME):
        whole = whole[1:]
    if whole and whole == named:
        return whole
    if len(whole) in (1, axes + 1) and len(whole) != axes and _numbers_rows(block, whole[0]):
        whole = whole[1:]
    elif len(whole) == 1 and is_counter(block, whole[0]) and block.columns[whole[0]][0] == 1 and not needed:
        # These number the rows, which leaves open whether the first is the constant.
        whole = []
    if len(whole) != axes and (whole or needed):
        raise InputError(
            f"has {len(whole)} column(s) of whole numbers, but there are {axes} input(s). Use --index-columns."
        )
    return whole


def _table(block: Block, places: list[int], problem: Problem) -> Any:
    """In the inputs' order. Columns that are headed by the inputs' names may come in any order, or be left out."""
    if not places:
        return None
    headed = {block.names[i]: block.columns[i] for i in places} if block.names else {}
    if headed.keys() <= set(problem.names) and len(headed) == len(places):
        columns = [headed.get(name, [0] * len(block)) for name in problem.names]
    else:
        columns = [block.columns[i] for i in places]
    return [list(row) for row in zip(*columns, strict=True)]
