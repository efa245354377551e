"""Sentences and chains of equations, made from formulas and labelled numbers."""

from collections.abc import Iterable

from uqverify.arithmetic.value import Value
from uqverify.report.document import Equation, Paragraph
from uqverify.report.typeset.notation import DIGITS, Math, number, words


def say(*parts: str | Math) -> Paragraph:
    return Paragraph(list(parts), "prose")


def equal(*sides: Math) -> Equation:
    """A chain without sides that repeat, and without rounded ones on the way, which would blur an exact end."""
    kept = [sides[0], *(side for side in sides[1:-1] if side.kind == "exact"), *sides[1:][-1:]]
    return Equation(tuple({side.text: side for side in kept}.values()))


def result(*sides: Math, value: Value, digits: int = DIGITS, label: bool = False) -> Equation:
    """A chain that ends in a labelled number, with its digits where they say more than its closed form."""
    shown = number(value, digits)
    if value.kind == "undefined":
        return Equation(equal(*sides[:1], shown).sides, note=value.reason or "")
    chain = equal(*sides, shown).sides
    if shown.kind == "exact" and value.decimal and len(shown.text) > 5 and shown.text != value.decimal:
        rounded = number(value.rounded(), digits)
        if rounded.text != shown.text and value.decimal != "0":
            chain += (rounded,)
    notes = []
    if label or value.kind == "estimated":
        notes.append(str(value.kind))
    if value.reason:
        notes.append("if it exists")
    return Equation(chain, value.error if shown.kind != "exact" else None, ", ".join(notes))


def labelled_results(values: Iterable[tuple[str | Math, Value]]) -> list[Equation]:
    """An equation for each named value. A reason that several share is given once."""
    equations, reasons = [], set()
    for name, value in values:
        repeated = value.kind == "undefined" and value.reason in reasons
        reasons.add(value.reason)
        left = words(name) if isinstance(name, str) else name
        equations.append(result(left, value=Value.undefined("likewise") if repeated else value, label=True))
    return equations
