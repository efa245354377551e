"""A rule as a file, in the layouts that people use, and the command that checks it."""

import json
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.verdicts.formats import value_of
from uqverify.checks.quantities.rule.check import Claim
from uqverify.checks.quantities.rule.file_check import FileVerdict, check_rule_file
from uqverify.files.rules import Choices
from uqverify.quadrature.gauss import numeric_laws

Rows = Sequence[Sequence[str]]
"""The printed coordinates of each point, and then its weight."""
Layout = Callable[[Rows], list[str]]
"""Gives the text of one file, or of one for the nodes and one for the weights."""


def _lines(rows: Rows, separator: str = " ") -> str:
    return "".join(separator.join(row) + "\n" for row in rows)


def _names(rows: Rows) -> list[str]:
    return ["x"] if len(rows[0]) == 2 else [f"x{i}" for i in range(1, len(rows[0]))]


def _weights_first(rows: Rows) -> Rows:
    return [[row[-1], *row[:-1]] for row in rows]


def _numbered(rows: Rows, start: int = 1) -> Rows:
    return [[str(k), *row] for k, row in enumerate(rows, start)]


def _with_a_blank_line(rows: Rows) -> list[str]:
    return ["A quadrature rule\n\n" + _lines(rows[: len(rows) // 2]) + "\n" + _lines(rows[len(rows) // 2 :])]


def _as_json(rows: Rows) -> list[str]:
    nodes = [[str(value_of(x)) for x in row[:-1]] for row in rows]
    document = {"weights": [str(value_of(row[-1])) for row in rows], "nodes": nodes}
    return [json.dumps(document)]


LAYOUTS: dict[str, Layout] = {
    "plain": lambda rows: [_lines(rows)],
    "weights first": lambda rows: [_lines(_weights_first(rows))],
    "descending": lambda rows: [_lines(rows[::-1], "\t")],
    "csv": lambda rows: [_lines([[*_names(rows), "weight"], *rows], ",")],
    "numbered": lambda rows: [_lines(_numbered(rows), "  ")],
    "numbered from 0, weights first": lambda rows: [_lines(_numbered(_weights_first(rows), 0), ", ")],
    "dakota": lambda rows: [_lines([["% id", "weight", *_names(rows)], *_numbered(_weights_first(rows))])],
    "title and blank line": _with_a_blank_line,
    "points as columns": lambda rows: [_lines(list(zip(*rows, strict=True)))],
    "two files": lambda rows: [_lines([row[:-1] for row in rows]), _lines([row[-1:] for row in rows])],
    "json": _as_json,
}


def choose_layout(rng: random.Random) -> str:
    """A plain table of nodes and weights is the commonest, and has the fewest hints."""
    return rng.choice(["plain", "plain", "plain", "weights first", *LAYOUTS])


@dataclass(frozen=True)
class Command:
    """`uqverify check rule`, for files with these texts."""

    texts: list[str]
    laws: tuple[str, ...]
    degree: int | None
    gauss: bool
    normalize: bool

    def run(self) -> FileVerdict:
        claim = Claim(
            numeric_laws(list(self.laws)) if self.laws else (), self.degree, self.gauss, self.normalize
        )
        with TemporaryDirectory() as folder:
            paths = [Path(folder) / name for name in ("rule.txt", "weights.txt")]
            for path, text in zip(paths, self.texts, strict=False):
                path.write_text(text, encoding="utf-8")
            return check_rule_file(paths[0], paths[1] if len(self.texts) > 1 else None, claim, Choices())

    def __str__(self) -> str:
        flags = [f'--input "{law}"' for law in self.laws]
        if self.degree is not None:
            flags.append(f"--degree {self.degree}")
        flags += [flag for flag, on in (("--gauss", self.gauss), ("--normalize", self.normalize)) if on]
        return "\n".join([*self.texts, "check rule " + " ".join(flags)])
