"""What a board holds: sentences, equations and tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from uqverify.arithmetic.value import Value
from uqverify.report.typeset.notation import DIGITS, Math, compose, decimal, least_sure, number


@dataclass(frozen=True)
class Prose:
    parts: tuple[str | Math, ...]


@dataclass(frozen=True)
class Equation:
    """A chain of equal things. `error` belongs to the last, and `note` follows it."""

    sides: tuple[Math, ...]
    error: str | None = None
    note: str = ""

    @property
    def kind(self) -> str:
        return least_sure(self.sides)

    @property
    def links(self) -> list[Math]:
        """The first side, then each of the others behind its sign. Rounded digits are never called equal."""
        links = [self.sides[0]]
        for before, side in pairwise(self.sides):
            rounded = {before.kind, side.kind} & {"certified", "estimated"}
            signs = ("~= {}", r"\approx {}") if rounded else ("= {}", "= {}")
            links.append(
                compose(*(("is {}", r"\text{{ is }} {}") if side.kind == "undefined" else signs), side)
            )
        if self.error:
            links[-1] = compose("{} +- {}", r"{} \pm {}", links[-1], decimal(self.error))
        return links


@dataclass(frozen=True)
class Row:
    """Short equations, as many to a line as fit."""

    equations: Sequence[Equation]


@dataclass(frozen=True)
class Table:
    """The first row is the header."""

    rows: Sequence[Sequence[str | Math]]


Line: TypeAlias = Prose | Equation | Row | Table


@dataclass(frozen=True)
class Step:
    title: str
    lines: Sequence[Line]


@dataclass(frozen=True)
class Derivation:
    """`given` restates the problem, for a reader who has nothing else."""

    title: str
    given: Sequence[Line]
    steps: Sequence[Step]


def say(*parts: str | Math) -> Prose:
    return Prose(parts)


def equal(*sides: Math) -> Equation:
    """Without sides that repeat, and without rounded ones on the way, which would blur an exact end."""
    kept = [sides[0], *(side for side in sides[1:-1] if side.kind == "exact"), *sides[1:][-1:]]
    return Equation(tuple({side.text: side for side in kept}.values()))


def result(*sides: Math, value: Value, digits: int = DIGITS, label: bool = False) -> Equation:
    """A chain that ends in a labelled number, with its digits where they say more than its closed form."""
    shown = number(value, digits)
    chain = equal(*(sides[:1] if value.kind == "undefined" else sides), shown).sides
    if shown.kind == "exact" and value.decimal and len(shown.text) > 5 and shown.text != value.decimal:
        rounded = number(value.rounded(), digits)
        chain += (rounded,) * (rounded.text != shown.text and value.decimal != "0")
    if value.kind == "undefined":
        return Equation(chain, note=value.reason or "")
    kind = value.kind if label or value.kind == "estimated" else ""
    note = ", ".join(filter(None, [kind, "if it exists" * bool(value.reason)]))
    return Equation(chain, value.error if shown.kind != "exact" else None, note)
