"""The printed tables, as data, and what recomputing one of their cells gives."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any

from uqverify.arithmetic.value import Value
from uqverify.casebook.problems import DATA

REPRODUCED, SAMPLING, ERRATUM, NOT_REPRODUCIBLE = (
    "reproduced",
    "within sampling error",
    "erratum",
    "not reproducible",
)


@dataclass(frozen=True)
class PrintedTable:
    """`printed` is by row and column; a list of values has the one column "". `compute` names its code."""

    name: str
    title: str
    compute: str
    printed: dict[tuple[str, str], str]
    given: dict[str, Any]
    standings: dict[str, list[str]]

    def recorded(self, cell: str) -> tuple[str, str | None]:
        """A cell's standing and the reason for it. The last pattern that matches decides."""
        matches = [entry for pattern, entry in self.standings.items() if fnmatchcase(cell, pattern)]
        standing, *reason = matches[-1] if matches else [REPRODUCED]
        return standing, reason[0] if reason else None

    def number(self, row: str, column: str) -> float:
        return float(Decimal(self.printed[row, column]))


@dataclass(frozen=True)
class Computed:
    """A number, with its standard error if the paper sampled it; or whether a claim `holds`, and what was found."""

    value: Value | None = None
    standard_error: float | None = None
    holds: bool | None = None
    found: str | None = None

    @classmethod
    def count(cls, number: int) -> "Computed":
        return cls(Value.of(number))

    @classmethod
    def estimate(cls, number: float) -> "Computed":
        return cls(Value.observed(number))


def papers() -> list[str]:
    return sorted(path.stem for path in DATA.glob("papers/*.toml"))


def read_paper(paper: str) -> tuple[str, list[PrintedTable]]:
    document = tomllib.loads((DATA / "papers" / f"{paper}.toml").read_text(encoding="utf-8"))
    tables = [
        PrintedTable(
            t["name"], t["title"], t["compute"], dict(_cells(t)), t.get("given", {}), t.get("standing", {})
        )
        for t in document["table"]
    ]
    return document["title"], tables


def _cells(table: dict[str, Any]) -> Iterator[tuple[tuple[str, str], str]]:
    for row, printed in table["printed"].items():
        pairs = zip(table["columns"], printed, strict=True) if "columns" in table else [("", printed)]
        yield from (((row, column), text) for column, text in pairs if text)
