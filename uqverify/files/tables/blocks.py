"""What every reader of tables returns, and the names that people give to nodes and weights."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from uqverify.arithmetic.numerals import to_float

NODE_NAME = re.compile(
    r"(x+|z|xi|t|u|nodes?|points?|pts|qdpts|absciss(a|ae|as)|roots?|zeros|grid)_?[\dijkn]*", re.I
)
WEIGHT_NAME = re.compile(
    r"(w+|wts?|wghts?|weights?|gewichte?|poids|pesos?|probs?|probabilit(y|ies))_?[\dijkn]*", re.I
)
COEFFICIENT_NAME = re.compile(r"c|coe(f+s?|fficients?)", re.I)


@dataclass(frozen=True)
class Block:
    """Columns of equal length. `label` is the tag or the name that the file gives it, and `degree` its claim."""

    columns: list[Any]
    lines: list[int]
    names: tuple[str, ...] = ()
    label: str | None = None
    degree: int | None = None
    marked: bool = False
    """Whether the file says that it stands alone, with more than a blank line or a title."""
    plus_minus: bool = False
    unit: str = "line"
    square: int | None = None
    """Where the columns of a square array start, if one stands beside others. Its points may run either way."""

    def __len__(self) -> int:
        return len(self.lines)


@dataclass(frozen=True)
class Sheet:
    """The tables of a file, and the numbers in it that are no data."""

    blocks: list[Block]
    skipped: list[int] = field(default_factory=list)
    """The lines that hold numbers and are no data, such as titles and counts."""
    skipped_names: list[str] = field(default_factory=list)
    """The same for a file of variables: those that only describe the table, such as `n` or `interval`."""


def is_whole(cell: Any) -> bool:
    return not isinstance(cell, str) and abs(to_float(cell)) < 1e15 and cell == int(cell)


def is_written_as_integer(cell: Any) -> bool:
    """True of 2, and false of 2.0."""
    if isinstance(cell, Decimal):
        return cell.is_finite() and cell.as_tuple().exponent == 0
    return isinstance(cell, int)
