"""The tables of results at the end of a Dakota log."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from uqverify.errors import InputError

NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|inf)"
_POLYNOMIAL = re.compile(r"([A-Za-z]+)(\d{1,4})")
_MOMENT_NAMES = {
    **{"Mean": "mean", "Std Dev": "std", "Skewness": "skewness", "Kurtosis": "kurtosis"},
    **{"Variance": "variance", "3rdCentral": "third central moment", "4thCentral": "fourth central moment"},
}
_LEVEL_HEADINGS = ("Response Level", "Probability Level", "Reliability Index", "General Rel Index")


class LevelRow(NamedTuple):
    """A row of a table of level mappings. Dakota leaves blank what it did not compute."""

    response: str
    probability: str | None
    reliability: str | None
    general_reliability: str | None


@dataclass
class ResponseFigures:
    """All that the log says of one response.

    Attributes
    ----------
    moments
        By the row's kind (`expansion`, `integration`, `sample` or `mean-value`), then by statistic.
    intervals
        The ends of the 95% confidence intervals, by Dakota's heading.
    families
        The polynomials of each axis of the expansion: He, P, Num and so on.
    main, total, importance
        By the variables' labels. An interaction has several.
    """

    moments: dict[str, dict[str, str]] = field(default_factory=dict)
    intervals: dict[str, str] = field(default_factory=dict)
    coefficients: dict[tuple[int, ...], str] = field(default_factory=dict)
    families: tuple[str, ...] = ()
    is_normalized: bool = False
    main: dict[tuple[str, ...], str] = field(default_factory=dict)
    total: dict[str, str] = field(default_factory=dict)
    importance: dict[tuple[str, ...], str] = field(default_factory=dict)
    levels: list[LevelRow] = field(default_factory=list)
    is_complementary: bool = False


@dataclass
class DakotaTables:
    """`covariance` is the responses' matrix, row by row. `unread` has the headings of the other tables."""

    responses: dict[str, ResponseFigures] = field(default_factory=dict)
    covariance: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)

    def of(self, response: str) -> ResponseFigures:
        return self.responses.setdefault(response, ResponseFigures())


def is_number(word: str) -> bool:
    return re.fullmatch(NUMBER, word) is not None


def _damaged(line: str) -> InputError:
    return InputError(f"the row {line.strip()[:80]!r} is not as Dakota writes it. Give the log unchanged.")


def _numbers(words: list[str], line: str) -> list[str]:
    if not words or not all(map(is_number, words)):
        raise _damaged(line)
    return words


def _coefficients(tables: DakotaTables, heading: re.Match[str], lines: list[str]) -> None:
    figures = tables.of(heading[2])
    figures.is_normalized = heading[1].startswith("N")
    for line in lines[1:]:
        value, *names = line.split()
        terms = [term for name in names if (term := _POLYNOMIAL.fullmatch(name))]
        degrees = tuple(int(term[2]) for term in terms)
        is_whole = len(terms) == len(names) == len(lines[0].split()) - 1
        if not is_number(value) or not is_whole or degrees in figures.coefficients:
            raise _damaged(line)
        figures.coefficients[degrees] = value
        figures.families = tuple(term[1] for term in terms)


def _moments(tables: DakotaTables, heading: re.Match[str], lines: list[str]) -> None:
    names = [_MOMENT_NAMES[name] for name in re.findall("|".join(_MOMENT_NAMES), "".join(lines[:1]))]
    response = ""
    for line in lines[1:]:
        label, *values = line.split()
        kind = "sample" if heading[0].startswith("Sample") else "expansion"
        if label.endswith(":"):
            kind = "expansion" if label == "expansion:" else "integration"
        else:
            response = label
        if len(values) > len(names):
            raise _damaged(line)
        if values:
            tables.of(response).moments[kind] = dict(zip(names, _numbers(values, line), strict=False))


def _intervals(tables: DakotaTables, heading: re.Match[str], lines: list[str]) -> None:
    # With few digits, the headings run together.
    names = re.findall(r"(?:Lower|Upper)CI_(?:Mean|StdDev|Variance)", "".join(lines[:1]))
    for line in lines[1:]:
        response, *values = line.split()
        tables.of(response).intervals = dict(zip(names, _numbers(values, line), strict=False))


def _covariance(tables: DakotaTables, heading: re.Match[str], lines: list[str]) -> None:
    tables.covariance = re.findall(NUMBER, " ".join(lines))


def _sobol(tables: DakotaTables, heading: re.Match[str], lines: list[str]) -> None:
    figures, has_total = tables.of(heading[1]), False
    for line in lines:
        words = line.split()
        if words[0] in ("Main", "Interaction"):
            has_total = "Total" in words
            continue
        values = _numbers(words[: 2 if has_total else 1], line)
        labels = tuple(words[len(values) :])
        if not labels or labels in figures.main:
            raise _damaged(line)
        figures.main[labels] = values[0]
        if has_total:
            figures.total[labels[0]] = values[1]


def _mean_value(tables: DakotaTables, heading: re.Match[str], lines: list[str]) -> None:
    figures = tables.of(heading[1])
    for line in lines:
        name, equals, value = (part.strip() for part in line.partition("="))
        if not equals:
            continue
        _numbers([value], line)
        if name.startswith("Importance"):
            figures.importance[tuple(name.replace("for variable ", "for ").split()[3:])] = value
        else:
            figures.moments.setdefault("mean-value", {})["mean" if "Mean" in name else "std"] = value


def _levels(tables: DakotaTables, heading: re.Match[str], lines: list[str]) -> None:
    """A row with blanks is read by where its numbers end, which is at a multiple of the first one's width."""
    figures = tables.of(heading[2])
    figures.is_complementary = heading[1] == "CCDF"
    for line in lines[1:]:
        words = _numbers(line.split(), line)
        cells: list[str | None] = [*words]
        if len(words) != len(_LEVEL_HEADINGS):
            ends = [word.end() for word in re.finditer(r"\S+", line.expandtabs())]
            width = max(ends[0], len(words[0].lstrip("-")) + 3)
            columns = [round((end - ends[0]) / width) for end in ends]
            is_squeezed = "  " not in line.expandtabs().strip()
            if is_squeezed or len(set(columns)) < max(2, len(columns)) or columns[-1] >= len(_LEVEL_HEADINGS):
                raise _damaged(line)
            by_column = dict(zip(columns, words, strict=True))
            cells = [by_column.get(column) for column in range(len(_LEVEL_HEADINGS))]
        figures.levels.append(LevelRow(words[0], *cells[1:]))


_READERS: dict[str, Callable[[DakotaTables, re.Match[str], list[str]], None]] = {
    r"(Normalized c|C)oefficients of Polynomial Chaos Expansion for (\S+):": _coefficients,
    r"(?:Sample m|M)oment(?:-based)? statistics for each response function:": _moments,
    r"95% confidence intervals for each response function:": _intervals,
    r"Covariance matrix for response functions:": _covariance,
    r"(\S+) Sobol'? indices:": _sobol,
    r"MV Statistics for (\S+):": _mean_value,
    r".*Distribution Function \((C?CDF)\) for (\S+):": _levels,
}
# Lines within a table that end in a colon or are no rows, and so would otherwise start another.
_WITHIN = re.compile(r"PDF for \S+:|\S+:")
_OUTSIDE = re.compile(r"(<<<<<|>>>>>|Warning|Note|Error).*|Statistics (based|derived) .*")


def read_tables(text: str) -> DakotaTables:
    """Every table under a heading that ends in a colon is read, or is named in `unread`."""
    sections: list[tuple[str, list[str]]] = [("", [])]
    for line in text.splitlines():
        bare = line.strip()
        if not bare.strip("- ") or _WITHIN.fullmatch(bare):
            continue
        if _OUTSIDE.fullmatch(bare) and not bare.endswith(":"):
            sections.append(("", []))
        elif bare.endswith(":"):
            sections.append((bare, []))
        else:
            sections[-1][1].append(line)
    tables = DakotaTables()
    for title, lines in sections:
        for pattern, read in _READERS.items():
            if heading := re.fullmatch(pattern, title):
                read(tables, heading, lines)
                break
        else:
            if title and any(is_number(word) for line in lines for word in line.split()):
                tables.unread.append(title.removesuffix(":"))
    return tables
