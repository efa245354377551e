"""What a page is made of. Every string is text, and is escaped; only `Markup` is written as it stands."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from markupsafe import Markup

from uqverify.arithmetic.value import Value
from uqverify.checks.core.verdict import Cause, Check, Status
from uqverify.errors import InputError
from uqverify.report.layout import brief, counted

_MOST_ROWS, _MOST_FINDINGS = 2_000, 8
SEVERITY = ("fail", "error", "degraded", "pass", "unsupported", "skipped")


@dataclass(frozen=True)
class Badge:
    """A status as a sign and a word. `text` replaces the word."""

    status: str
    text: str = ""


@dataclass(frozen=True)
class Number:
    digits: str
    kind: str = ""

    @classmethod
    def of(cls, value: Value, digits: int = 17) -> "Number":
        shown = brief(value, digits, with_error=True).replace("+-", "±")
        return cls(shown * (value.decimal is not None), value.kind)


@dataclass(frozen=True)
class Code:
    text: str


Cell: TypeAlias = str | Badge | Number | Code | list["Cell"]


@dataclass(frozen=True)
class Text:
    text: Cell
    style: str = ""


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, Cell]]


@dataclass(frozen=True)
class Table:
    """On a phone a `stacked` table shows each row as a card, and any other scrolls sideways."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    stacked: bool = False
    most: int = _MOST_ROWS


@dataclass(frozen=True)
class Folded:
    """Hidden until it is opened. With `printed`, printing opens it."""

    summary: Cell
    blocks: Sequence["Block"]
    printed: bool = False


@dataclass(frozen=True)
class Slider:
    name: str
    label: str
    low: int
    high: int
    start: int


When: TypeAlias = dict[str, tuple[int, int]]
"""The range of each named slider in which something shows."""


def shows(when: When, sliders: Iterable[Slider]) -> bool:
    return all(when[s.name][0] <= s.start <= when[s.name][1] for s in sliders if s.name in when)


@dataclass(frozen=True)
class Figure:
    svg: Markup
    caption: Sequence[Cell]
    sliders: Sequence[Slider] = ()
    readouts: Sequence[tuple[When, "Block"]] = ()


Block: TypeAlias = Text | Facts | Table | Folded | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """The verdict, the `subject`, how to repeat the run, and then the `sections`.

    `status` is None if nothing is judged. `findings` stand under the verdict.
    """

    title: str
    status: Status | None
    summary: str
    findings: Sequence[Block]
    subject: Section
    sections: Sequence[Section] = field(default=())
    seed: str = "none to set: every run gives the same results"


def drawn(title: str, *figures: Callable[[], Figure]) -> Section:
    """A figure that cannot be had for this problem leaves its reason, and never costs the report."""
    blocks: list[Block] = []
    for figure in figures:
        try:
            blocks.append(figure())
        except InputError as error:
            blocks.append(Text(f"No figure: {error}", "aside"))
    return Section(title, blocks)


def tally(checks: Iterable[Check]) -> dict[str, int]:
    counts = Counter[str](check.status for check in checks)
    return {status: counts[status] for status in SEVERITY if counts[status]}


def tally_text(checks: Iterable[Check]) -> str:
    return ", ".join(f"{count:,} {status}" for status, count in tally(checks).items())


def findings(faults: Sequence[Cell], causes: Iterable[Cause], notes: Iterable[str] = ()) -> list[Block]:
    """The first faults, with the rest folded away; then their causes, and the notes."""
    blocks: list[Block] = []
    explained: list[Cell] = [[Code(cause.code), " ", cause.message] for cause in causes]
    for lines, noun in ((faults, "fault"), (explained, "cause")):
        blocks += map(Text, lines[:_MOST_FINDINGS])
        if rest := lines[_MOST_FINDINGS:]:
            blocks.append(Folded(counted(len(rest), f"more {noun}"), [Table([], [[line] for line in rest])]))
    return blocks + [Text(f"Note: {note}") for note in notes]


def faulty(checks: Iterable[Check]) -> list[Check]:
    """The worst first."""
    return sorted((c for c in checks if c.status in SEVERITY[:3]), key=lambda c: SEVERITY.index(c.status))


def fault_line(check: Check, detail: str | None = None) -> Cell:
    detail = detail or check.reason
    return [Badge(check.status), f" {check.name}" + f": {detail}" * bool(detail)]
