"""Named values as a table with notes, for the media that have tables and no equations."""

from collections.abc import Iterable

from uqverify.arithmetic.decimals import formula_text
from uqverify.arithmetic.value import Value
from uqverify.report import document as doc

_SHORT_FORM = 48


def closed_form(value: Value) -> doc.Text:
    """The value's formula, if it is short and says more than its digits, or if there are no digits."""
    if value.exact is None:
        return ""
    form = formula_text(value.exact)
    if value.decimal is not None and (len(form) > _SHORT_FORM or form == value.decimal):
        return ""
    return doc.Formula(form)


def doubts(values: Iterable[tuple[doc.Text, Value]]) -> list[doc.Block]:
    """A note for each reason why some of the values are undefined, or may not exist."""
    names_by_note: dict[str, list[str]] = {}
    for name, value in values:
        if value.reason:
            if not value.decimal:
                note = f"Undefined: {value.reason}"
            elif value.reason.startswith("it could not be decided"):
                note = "It could not be decided whether it exists."
            else:
                note = f"Strictly it does not exist: {value.reason}."
            names_by_note.setdefault(note, []).append(doc.plain(name))
    return [doc.Paragraph(f"{', '.join(names)}: {note}", "note") for note, names in names_by_note.items()]


def tabulated(values: doc.Values) -> list[doc.Block]:
    rows: list[list[doc.Text]] = [
        [name, doc.Number.of(value), closed_form(value)] for name, value in values.rows
    ]
    if any(form for _, _, form in rows):
        return [doc.Table(["", "value", "closed form"], rows, stacked=True), *doubts(values.rows)]
    return [doc.Table(["", "value"], [row[:2] for row in rows]), *doubts(values.rows)]
