"""The ordinary faults of quadrature tables, planted in their printed entries."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from tools.verdicts.formats import value_of

Table = list[list[str]]

# In a rule of 20 nodes, sound float64 codes may get any later digit wrong.
_SURE_DIGITS = 12


@dataclass(frozen=True)
class Fault:
    """A spoilt table, the `code` that names its fault, and a `number` that the message must give, if any."""

    rows: Table
    code: str
    number: Decimal | None = None


Planter = Callable[[Table, random.Random], Fault | None]
"""None if the table has no place for that fault."""


def _mistyped(text: str, rng: random.Random) -> str:
    """With one digit changed, or two exchanged."""
    end = next((i for i, c in enumerate(text) if i and c in "eEdD+-"), len(text))
    places = [i for i in range(end) if text[i].isdigit()]
    first = next((k for k, i in enumerate(places) if text[i] != "0"), 0)
    place = rng.choice(places[: first + _SURE_DIGITS])
    pair = text[place : place + 2]
    if place + 1 in places[: first + _SURE_DIGITS] and pair[0] != pair[1] and rng.random() < 0.3:
        return text[:place] + pair[::-1] + text[place + 2 :]
    return text[:place] + rng.choice([d for d in "0123456789" if d != text[place]]) + text[place + 1 :]


def _with_entry(rows: Table, row: int, column: int, text: str) -> Table:
    return [[text if (i, j) == (row, column) else x for j, x in enumerate(r)] for i, r in enumerate(rows)]


def _typo(rows: Table, column: int, rng: random.Random) -> Fault | None:
    row = rng.randrange(len(rows))
    right = rows[row][column]
    if not value_of(right):
        return None
    return Fault(_with_entry(rows, row, column, _mistyped(right, rng)), "single-entry", value_of(right))


def node_typo(rows: Table, rng: random.Random) -> Fault | None:
    return _typo(rows, rng.randrange(len(rows[0]) - 1), rng)


def weight_typo(rows: Table, rng: random.Random) -> Fault | None:
    return _typo(rows, len(rows[0]) - 1, rng)


def lost_sign(rows: Table, rng: random.Random) -> Fault | None:
    negative = [(i, j) for i, row in enumerate(rows) for j, x in enumerate(row[:-1]) if value_of(x) < 0]
    if not negative:
        return None
    row, column = rng.choice(negative)
    right = rows[row][column]
    return Fault(_with_entry(rows, row, column, right[1:]), "single-entry", value_of(right))


def recurring_typo(rows: Table, rng: random.Random) -> Fault | None:
    """One number is wrong wherever its column has it, with one sign or with both."""
    column = rng.randrange(len(rows[0]))
    right = rng.choice(rows)[column]
    wrong = _mistyped(right, rng)
    changes = {right: wrong}
    if rng.random() < 0.5:
        changes = {sign + right.lstrip("+-"): sign + wrong.lstrip("+-") for sign in ("", "+", "-")}
    spoilt = [[changes.get(x, x) if j == column else x for j, x in enumerate(row)] for row in rows]
    count = sum(a != b for a, b in zip(rows, spoilt, strict=True))
    # With every entry of a column changed alike, it is a wrong scale as much as a typo.
    others = {abs(value_of(row[column])) for row in rows if row[column] not in changes} - {0}
    return (
        Fault(spoilt, "single-entry", value_of(right)) if count > 1 and others and value_of(right) else None
    )


def lost_row(rows: Table, rng: random.Random) -> Fault | None:
    row = rng.randrange(len(rows))
    return Fault(rows[:row] + rows[row + 1 :], "missing-row", value_of(rows[row][-1]))


def _with_weights(rows: Table, weights: list[str]) -> Fault | None:
    right = [row[-1] for row in rows]
    if [*map(value_of, weights)] == [*map(value_of, right)]:
        return None
    spoilt = [[*row[:-1], weight] for row, weight in zip(rows, weights, strict=True)]
    moved = sum(a != b for a, b in zip(weights, right, strict=True))
    backwards = weights == right[::-1] and moved > 2 and len(rows[0]) == 2
    return Fault(spoilt, "mirrored" if backwards else "permuted-weights")


def exchanged_weights(rows: Table, rng: random.Random) -> Fault | None:
    weights = [row[-1] for row in rows]
    i, j = rng.randrange(len(rows)), rng.randrange(len(rows))
    weights[i], weights[j] = weights[j], weights[i]
    return _with_weights(rows, weights)


def unsorted_weights(rows: Table, rng: random.Random) -> Fault | None:
    """As when the nodes are sorted and the weights are not, or the weights are sorted on their own."""
    weights = sorted((row[-1] for row in rows), key=value_of, reverse=rng.random() < 0.5)
    if rng.random() < 0.5:
        rng.shuffle(weights)
    return _with_weights(rows, weights)


def column_scale(rows: Table, rng: random.Random) -> Fault | None:
    """Nodes in other units: the same digits, with the point moved."""
    column, power = rng.randrange(len(rows[0]) - 1), rng.choice([-3, -2, -1, 1, 2, 3])
    if not any(value_of(row[column]) for row in rows):
        return None
    scaled = [f"{value_of(row[column]).scaleb(power):f}" for row in rows]
    spoilt = [[*row[:column], x, *row[column + 1 :]] for row, x in zip(rows, scaled, strict=True)]
    return Fault(spoilt, "other-parameters")


FAULTS: dict[str, Planter] = {
    "typo in a node": node_typo,
    "typo in a weight": weight_typo,
    "lost minus sign": lost_sign,
    "recurring typo": recurring_typo,
    "lost row": lost_row,
    "two weights exchanged": exchanged_weights,
    "weights out of order": unsorted_weights,
    "column in the wrong scale": column_scale,
}
