"""A table of sizes and results, and which of its columns hold them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from uqverify.arithmetic.numerals import Numeral, to_numeral
from uqverify.errors import InputError, about
from uqverify.files.sample_table import SampleTable

UNITS = {
    "nodes": r"(n|num)?(nodes|(nodes|points)per(axis|dim|dimension|input))",
    "level": r"(sparse|sparsegrid)?level|l",
    "order": r"(pce)?order|degree",
    "samples": r"(n|num)?samples|samplesize",
    "runs": r"(n|num|total|model)?(runs|evals|evaluations|calls)|total(points|nodes)",
}
"""What a size may count, with the headers that say so."""

_ANY_SIZE = r"n|m|size|(n|num)?(points|pts)"
_STATISTICS = {
    "mean": r"mean|avg|average|mu|expectation",
    "variance": r"variance|var",
    "std": r"std|sd|stdev|stddev|sigma|standarddeviation",
    "skewness": r"skewness|skew",
    "kurtosis": r"kurtosis|kurt",
    "probability": r"probability|prob|pf|p|cdf",
}
_ANY_RESULT = r"result|value|estimate"
_REPLICATE = r"(rep|replicate|seed|run|trial)\d+"
_NO_RESULT = r".*(err|diff|time|seconds|exact|true|reference).*|seed|rep|replicate"
_LARGEST_SIZE = 10**15


class SizesAndResults(NamedTuple):
    """A size for each result. `unit` is what the header says that they count, if it does."""

    sizes: list[int]
    results: list[Numeral]
    unit: str | None
    reading: list[str]


def sizes_and_results(
    table: SampleTable,
    statistic: str,
    units: Sequence[str],
    size_column: str | None,
    result_column: str | None,
) -> SizesAndResults:
    """The rows in order of size. `units` are those that the method can have, its most natural one first."""
    if len(table.columns) < 2 or not len(table.lines):
        raise InputError(
            "the table needs a column of sizes and a column of results, with a row for each run."
        )
    size_place = _size_place(table, units) if size_column is None else _named(table, size_column)
    if result_column is None:
        result_places = _result_places(table, statistic, size_place)
    else:
        result_places = [_named(table, name.strip()) for name in result_column.split(",")]
    if size_place in result_places:
        raise InputError(f"{_title(table, size_place)} cannot hold both the sizes and the results.")

    rows = []
    for row, line in enumerate(table.lines):
        with about(f"{table.unit} {line}"):
            size = _size(to_numeral(table.columns[size_place][row]))
            rows += [(size, to_numeral(table.columns[place][row])) for place in result_places]
    rows.sort(key=lambda row: row[0])
    unit = next((unit for unit, pattern in UNITS.items() if size_place in _matching(table, pattern)), None)
    results = ", ".join(_title(table, place) for place in result_places)
    reading = [*table.reading, f"Sizes are from {_title(table, size_place)}, and results from {results}."]
    return SizesAndResults([size for size, _ in rows], [result for _, result in rows], unit, reading)


def _size(numeral: Numeral) -> int:
    if not 0 <= float(numeral) <= _LARGEST_SIZE or numeral != int(numeral):
        raise InputError(
            f"the size {numeral} is no whole number from 0 to 1e15. If the sizes are in another column, name it "
            "with --size-column."
        )
    return int(numeral)


def _title(table: SampleTable, place: int) -> str:
    return f"column {table.names[place] or place + 1}"


def _listing(table: SampleTable) -> str:
    return ", ".join(name or str(place + 1) for place, name in enumerate(table.names))


def _matching(table: SampleTable, pattern: str) -> list[int]:
    plain = [re.sub(r"[\W_]", "", name.lower()) for name in table.names]
    return [place for place, name in enumerate(plain) if re.fullmatch(pattern, name)]


def _named(table: SampleTable, name: str) -> int:
    """By its header, or by its number from 1."""
    if name and table.names.count(name) == 1:
        return table.names.index(name)
    if name.isdecimal() and 1 <= int(name) <= len(table.columns):
        return int(name) - 1
    raise InputError(f"there is no single column {name!r}. The columns are {_listing(table)}.")


def _size_place(table: SampleTable, units: Sequence[str]) -> int:
    for pattern in [*(UNITS[unit] for unit in units), _ANY_SIZE]:
        if len(places := _matching(table, pattern)) == 1:
            return places[0]
    if len(table.columns) == 2:
        return 0
    raise InputError(f"which of the columns {_listing(table)} has the sizes? Name it with --size-column.")


def _result_places(table: SampleTable, statistic: str, size_place: int) -> list[int]:
    """One column, or several that are numbered as replicates."""
    own = _STATISTICS[statistic]
    for pattern in (own, _ANY_RESULT):
        if len(places := _matching(table, pattern)) == 1:
            return places
    for pattern in (rf"({own}|{_ANY_RESULT})\d+", _REPLICATE):
        if places := _matching(table, pattern):
            return places
    others = [place for place in range(len(table.columns)) if place != size_place]
    if len(others) == 1 and others[0] not in _matching(table, "|".join([_NO_RESULT, *_STATISTICS.values()])):
        return others
    raise InputError(
        f"which of the columns {_listing(table)} has the {statistic} itself? Name it with --result-column."
    )
