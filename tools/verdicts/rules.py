"""Quadrature rules as files: Gauss rules of 2 to 20 nodes, Clenshaw-Curtis rules, tensor grids and sparse grids."""

import math
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from tools.verdicts import formats
from tools.verdicts.cases import Case
from tools.verdicts.formats import value_of
from tools.verdicts.rule_faults import FAULTS, Fault, Table
from tools.verdicts.rule_files import LAYOUTS, Command, choose_layout
from tools.verdicts.rule_sources import (
    FAMILIES,
    LEGENDRE,
    STANDARD,
    Family,
    clenshaw_curtis,
    computed_gauss,
    gauss,
    smolyak_rows,
    tensor_rows,
)
from uqverify.checks.core.verdict import Judged

_NUMBER = re.compile(r"\d+\.?\d*(?:e[-+]?\d+)?")


@dataclass(frozen=True)
class Rule:
    """`rows` has each point's coordinates and then its weight, for a mass of 1."""

    name: str
    families: Sequence[Family]
    rows: list[list[Any]]
    degree: int
    is_gauss: bool


@dataclass(frozen=True)
class Planted:
    """A command for a right table, and the same for the table with a fault of that `kind`."""

    name: str
    kind: str
    clean: Command
    faulty: Command
    fault: Fault

    def is_named(self, verdict: Judged) -> bool:
        causes = [cause for cause in verdict.causes if cause.code == self.fault.code]
        number = self.fault.number
        return any(number is None or _gives(cause.message, number) for cause in causes)


def _gives(message: str, number: Decimal) -> bool:
    """Whether a number in the message is that one, to three digits or to those that it was printed with."""
    reach = max(abs(number) / 1000, Decimal(1).scaleb(int(number.as_tuple().exponent)))
    return any(abs(Decimal(found) - abs(number)) <= reach for found in _NUMBER.findall(message))


def _rule(rng: random.Random, computed: bool) -> Rule:
    """With `computed`, a Gauss rule has the rounding errors of a float64 code."""
    kind = rng.choices(["Gauss", "Clenshaw-Curtis", "tensor", "sparse"], [12, 2, 4, 1])[0]
    if kind == "Clenshaw-Curtis":
        size = rng.randint(3, 20)
        return Rule(
            f"{kind}, {size}", [LEGENDRE], tensor_rows([clenshaw_curtis(size)]), (size - 1) | 1, False
        )
    dimension = {"Gauss": 1, "tensor": rng.choice([2, 2, 3]), "sparse": 2}[kind]
    families = [rng.choice(rng.choice([STANDARD, FAMILIES])) for _ in range(dimension)]
    if rng.random() < 0.6:
        families = [families[0]] * dimension
    name = f"{kind}, {' x '.join(family.law for family in families)}"
    if kind == "sparse":
        level = rng.randint(2, 4)
        return Rule(f"{name}, level {level}", families, smolyak_rows(families, level), 2 * level + 1, False)
    sizes = [rng.randint(2, {1: 20, 2: 6, 3: 3}[dimension]) for _ in families]
    if rng.random() < 0.6:
        sizes = [sizes[0]] * dimension
    lines = [gauss(family, size) for family, size in zip(families, sizes, strict=True)]
    if computed:
        codes, found = zip(*map(computed_gauss, families, sizes, [rng] * dimension), strict=True)
        name, lines = f"{name}, by {' and '.join(codes)}", list(found)
    return Rule(f"{name}, {sizes}", families, tensor_rows(lines), 2 * min(sizes) - 1, True)


def _printed(rule: Rule, normalize: bool, printers: Sequence[formats.Format]) -> Table:
    """With `normalize`, the weights have the sum that printed tables give them."""
    mass = math.prod(family.mass for family in rule.families) if normalize else 1
    *nodes, weights = zip(*rule.rows, strict=True)
    columns = [printers[0].column([*map(float, column)]) for column in nodes]
    columns.append(printers[1].column([float(mass * weight) for weight in weights]))
    return [list(row) for row in zip(*columns, strict=True)]


def _command(rule: Rule, rows: Table, layout: str, normalize: bool, rng: random.Random) -> Command:
    laws = tuple(family.law for family in rule.families)
    as_gauss = rule.is_gauss and rng.random() < 0.5
    degree = None if as_gauss else rule.degree
    return Command(
        LAYOUTS[layout](rows), laws[:1] if len(set(laws)) == 1 else laws, degree, as_gauss, normalize
    )


def _halved(rule: Rule, rng: random.Random) -> Rule:
    """Now and then, only the nodes from 0 up of a symmetric rule."""
    if (
        len(rule.families) == 1
        and rule.families[0].is_symmetric
        and len(rule.rows) > 3
        and rng.random() < 0.2
    ):
        rows = [[x if x > 1e-9 else 0, w] for x, w in rule.rows[len(rule.rows) // 2 :]]
        return replace(rule, name=f"half of {rule.name}", rows=rows)
    return rule


def judged(command: Command) -> Judged:
    """Its notes say how the file was read. A fault is rightly named only if that is as for the right table."""
    verdict = command.run()
    reading = [re.sub(r"\S+weights.txt", "the second file", sentence) for sentence in verdict.reading]
    return Judged(checks=tuple(verdict.checks), notes=tuple(reading))


def correct(seed: int) -> Case:
    rng = random.Random(f"correct rule {seed}")
    rule = _halved(_rule(rng, computed=rng.random() < 0.5), rng)
    printers = [formats.choose(rng)] * 2
    if rng.random() < 0.3:
        printers[1] = formats.choose(rng)
    normalize = rng.random() < 0.4
    rows = _printed(rule, normalize, printers)
    command = _command(rule, rows, choose_layout(rng), normalize, rng)
    if rng.random() < 0.15:
        command = replace(command, degree=None, gauss=False)
    if len(rule.families) == 1 and rule.families[0] in STANDARD and len(rows) > 2 and rng.random() < 0.1:
        command = replace(command, laws=())
    return Case(rule.name, str(command), lambda: judged(command), _is_short(rule, rows, normalize))


def _is_short(rule: Rule, rows: Table, normalize: bool) -> bool:
    """Whether some column was rounded to under four digits."""
    for place, column in enumerate(zip(*rows, strict=True)):
        if formats.digits_shown(column) < 4:
            longer = _printed(rule, normalize, [formats.c_format("%.12g")] * 2)
            if any(value_of(x) != value_of(row[place]) for x, row in zip(column, longer, strict=True)):
                return True
    return False


def planted(seed: int, kind: str | None = None) -> Planted:
    """A fault of that kind, or of any, in a table that is right to 6 digits or more."""
    rng = random.Random(f"faulty rule {seed}")
    kind = kind or rng.choice(list(FAULTS))
    while True:
        rule = _halved(_rule(rng, computed=False), rng)
        digits = rng.choice([6, 8, 10, 12, 15, 16, 17])
        printer = rng.choice([*formats.with_digits(digits), *formats.NAMED[:1], formats.c_format("%.18e")])
        normalize = rng.random() < 0.4
        rows = _printed(rule, normalize, [printer] * 2)
        fault = FAULTS[kind](rows, rng)
        if fault is not None and fault.code == "mirrored" and rule.name.startswith("half"):
            fault = replace(fault, code="permuted-weights")
        if fault is not None and _is_a_fault(rule, rows, fault):
            break
    layout = choose_layout(rng)
    clean = _command(rule, rows, layout, normalize, rng)
    return Planted(rule.name, kind, clean, replace(clean, texts=LAYOUTS[layout](fault.rows)), fault)


def _is_lost_in_the_sums(rule: Rule, rows: Table, fault: Fault) -> bool:
    """Whether a typo moves the sums by under a hundred times the table's rounding.

    Only a Gauss rule has known entries. Another is judged by its sums, and with such a typo still has its degree.
    """
    row, column = next((i, j) for i, r in enumerate(rows) for j, x in enumerate(r) if x != fault.rows[i][j])
    change = abs(value_of(fault.rows[row][column]) - value_of(rows[row][column]))
    if column < len(rule.families):
        change *= abs(Decimal(float(rule.rows[row][-1])))
    digits = min(formats.digits_shown(x for r in rows for x in r), 13)
    return change < Decimal(100).scaleb(1 - digits)


def _is_a_fault(rule: Rule, rows: Table, fault: Fault) -> bool:
    if not rule.is_gauss and fault.code == "single-entry" and _is_lost_in_the_sums(rule, rows, fault):
        return False
    # What is left of a symmetric rule of two or three nodes may be a true half table.
    nodes = [value_of(row[0]) for row in fault.rows]
    one_sided = all(x >= 0 for x in nodes) or all(x <= 0 for x in nodes)
    return not (len(fault.rows) < len(rows) <= 3 and rule.families[0].is_symmetric and one_sided)


def faulty(seed: int) -> Case:
    case = planted(seed)

    def is_named(verdict: Judged) -> bool:
        return case.is_named(verdict) and verdict.notes == judged(case.clean).notes

    return Case(case.name, str(case.faulty), lambda: judged(case.faulty), fault=case.kind, is_named=is_named)
