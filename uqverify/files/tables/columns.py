"""Columns of a block: by the user's choice, and by what they plainly are."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from uqverify.arithmetic.numerals import to_float
from uqverify.errors import InputError, unknown
from uqverify.files.tables.blocks import Block, Sheet, is_whole

COUNTER_NAME = re.compile(r"#|i|j|k|no\.?|nr\.?|row|id|idx|eval_id|term|unnamed.*", re.I)


def is_text(column: Any) -> bool:
    return isinstance(column[0], str)


def numeric_columns(block: Block) -> list[int]:
    return [i for i, column in enumerate(block.columns) if not is_text(column)]


def floats(column: Any) -> np.typing.NDArray[np.float64]:
    return column.astype(float) if isinstance(column, np.ndarray) else np.array([*map(to_float, column)])


def is_counter(block: Block, place: int) -> bool:
    """Whether a column only numbers the rows."""
    column, named = block.columns[place], bool(block.names) and COUNTER_NAME.fullmatch(block.names[place])
    if is_text(column) or not all(map(is_whole, column[:3])) or np.any(np.diff(floats(column[:3])) != 1):
        return False
    values = floats(column)
    return bool(np.all(np.diff(values) == 1) and (named or (values[0] in (0, 1) and place == 0)))


def chosen(block: Block, text: str, flag: str) -> list[int]:
    """From a flag's list of names, or of numbers that count from 1."""
    places = []
    for item in (item.strip() for item in text.split(",")):
        named = [i for i, name in enumerate(block.names) if name.lower() == item.lower()]
        if not named and not (item.isdecimal() and len(item) < 20 and 1 <= int(item) <= len(block.columns)):
            choices = [
                *(str(i + 1) for i in range(len(block.columns))),
                *dict.fromkeys(filter(None, block.names)),
            ]
            raise InputError(f"{flag}: {unknown('column', item, choices)}")
        places += named or [int(item) - 1]
    for place in (place for place in places if is_text(block.columns[place])):
        raise InputError(f"{flag}: column {place + 1} holds text, such as {block.columns[place][0][:30]!r}.")
    return places


def spelled(block: Block, places: Iterable[int]) -> str:
    listed = [
        f"{i + 1}" + f" ({block.names[i][:20]})" * bool(block.names and block.names[i])
        if block.names
        else str(i + 1)
        for i in places
    ]
    return f"column{'s' * (len(listed) > 1)} {', '.join(listed[:12])}{', ...' * (len(listed) > 12)}"


def joined(blocks: Sequence[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    if len({len(block.columns) for block in blocks}) > 1:
        raise InputError("holds several tables of different widths, where one is needed.")
    columns = [[cell for block in blocks for cell in block.columns[i]] for i in range(len(blocks[0].columns))]
    lines = [line for block in blocks for line in block.lines]
    return replace(
        blocks[0], columns=columns, lines=lines, plus_minus=any(block.plus_minus for block in blocks)
    )


def turned(block: Block) -> Block:
    """With its rows as columns. A first column of text gives their names."""
    names = tuple(block.columns[0]) if is_text(block.columns[0]) else ()
    kept = [column for column in block.columns if not is_text(column)]
    columns = [[column[i] for column in kept] for i in range(len(block))]
    return Block(columns, list(range(1, len(kept) + 1)), names, block.label, marked=True, unit="column")


def line_numbers(lines: Sequence[int]) -> str:
    runs = np.split(np.array(sorted(lines)), np.flatnonzero(np.diff(sorted(lines)) > 1) + 1)
    listed = [f"{run[0]}" + f"-{run[-1]}" * (len(run) > 1) for run in runs]
    return f"line{'s' * (len(lines) > 1)} {', '.join(listed[:20])}{', ...' * (len(listed) > 20)}"


def not_data(sheet: Sheet) -> list[str]:
    """The sentence, if one is needed, that lists the lines and variables whose numbers were passed over."""
    passed_over = [line_numbers(sheet.skipped)] if sheet.skipped else []
    passed_over += sheet.skipped_names
    return [f"Not data: {', '.join(passed_over)}."] if passed_over else []
