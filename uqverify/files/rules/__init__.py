"""Someone's rule files: the ways to read one, ranked by its headers, the flags and the look of its columns.

Nothing here knows a law or a verdict, so a faulty table is read as the right one would be.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from uqverify.errors import InputError, about
from uqverify.files.rules import form
from uqverify.files.rules.layouts import ONE_COLUMN, Layout, layouts, layouts_beside
from uqverify.files.rules.reading import Choices, Reading, RuleTable
from uqverify.files.rules.roles import Columns
from uqverify.files.tables import read_sheet
from uqverify.files.tables.blocks import WEIGHT_NAME, Block
from uqverify.files.tables.columns import (
    chosen_columns,
    columns_text,
    floats,
    is_counter,
    joined,
    not_data,
    numeric_columns,
    transposed,
)

__all__ = ["Choices", "Reading", "RuleFile", "RuleTable", "read_rule_file"]

# Of a file's rules, this many of the largest are looked at.
_MOST_BLOCKS = 8


@dataclass(frozen=True)
class RuleFile:
    """`readings` are those that the form leaves open, the likeliest first.

    `not_data` names the lines and the variables that hold numbers and were passed over.
    """

    readings: list[Reading]
    weights_path: Path | None
    not_data: list[str]

    def description(self, reading: Reading) -> list[str]:
        """What a reading takes for what, a sentence each."""
        weights = self.weights_path or reading.columns_text([reading.weight])
        sentences = [f"Nodes are in {reading.columns_text(reading.nodes)}, and weights in {weights}."]
        used = (*reading.nodes, reading.weight)
        if unused := [i for i in range(len(reading.blocks[0].columns)) if i not in used]:
            sentences.append(f"Not used: {reading.columns_text(unused)}.")
        if reading.half:
            sentences.append("It is half of a symmetric rule: each node but 0 is taken with both signs.")
        if len(reading.blocks) > 1:
            sentences.append(f"It holds {len(reading.blocks)} rules.")
        return sentences + self.not_data


def read_rule_file(
    path: Path, weights_path: Path | None, choices: Choices, inputs: int = 0, centred: bool | None = None
) -> RuleFile:
    """The readings of a file of rules.

    Parameters
    ----------
    weights_path
        A second file, if the weights are apart from the nodes.
    inputs
        How many laws the user gave. One law serves any number of columns.
    centred
        Whether the user expects nodes on both sides of zero, as from half of a symmetric rule. None if unknown.
    """
    sheet = read_sheet(path, choices.decimal, choices.sheet)
    weights = _read_weights(weights_path, choices) if weights_path else None
    with about(str(path)):
        possible = layouts(sheet, choices) if weights is None else layouts_beside(sheet, weights, choices)
        readings = [
            reading
            for layout in possible
            for reading in _readings(layout, choices, inputs, centred, weights_apart=weights is not None)
        ]
        if not readings:
            raise InputError(_why_unreadable(possible[0].blocks[0], inputs, choices))
        if not choices.weight_column:
            _refuse_a_long_row(possible[0], inputs)
    readings.sort(key=lambda reading: reading.penalty)
    most = readings[0].penalty + form.OPEN
    left_open = [reading for reading in readings if reading.penalty <= most]
    return RuleFile(left_open, weights_path, not_data(sheet))


def _readings(
    layout: Layout, choices: Choices, inputs: int, centred: bool | None, weights_apart: bool
) -> Iterator[Reading]:
    largest = [Columns(block) for block in sorted(layout.blocks, key=len, reverse=True)[:_MOST_BLOCKS]]
    for roles in largest[0].roles(choices, inputs, weights_apart):
        first_columns = [floats(block.columns[roles.nodes[0]]) for block in layout.blocks]
        weights = [floats(block.columns[roles.weight]) for block in layout.blocks]
        of_split = form.split_penalty(first_columns, weights, len(roles.nodes))
        whole = Reading(
            layout.blocks,
            roles.nodes,
            roles.weight,
            penalty=layout.penalty + roles.penalty + of_split,
            refusal=layout.refusal or roles.refusal,
        )
        one_sided = len(roles.nodes) == 1 and all(map(form.is_one_sided, first_columns))
        marked = any(block.plus_minus for block in layout.blocks) and choices.half is None
        if choices.half or (marked and one_sided):
            if one_sided:
                yield _with_looks(replace(whole, half=True, stated_half=True), largest)
            continue
        yield _with_looks(whole, largest)
        may_be_half = one_sided and form.may_be_half(largest[0].values[roles.nodes[0]])
        if may_be_half and choices.half is None and centred is not False:
            looks = fmean(
                form.half_penalty(rule.values[roles.nodes[0]], rule.values[roles.weight], bool(centred))
                for rule in largest
            )
            yield _with_looks(replace(whole, half=True, penalty=whole.penalty + looks), largest)


def _with_looks(reading: Reading, rules: list[Columns]) -> Reading:
    looks = fmean(
        form.rule_penalty([rule.values[i] for i in reading.nodes], rule.values[reading.weight], reading.half)
        for rule in rules
    )
    return replace(reading, penalty=reading.penalty + looks)


def _read_weights(path: Path, choices: Choices) -> Any:
    sheet = read_sheet(path, choices.decimal)
    with about(str(path)):
        block = joined(sheet.blocks)
        if len(block) == 1:
            block = transposed(block)
        if choices.weight_column:
            return block.columns[chosen_columns(block, choices.weight_column, "--weight-column")[0]]
        places = numeric_columns(block)
        if named := [i for i in places if block.is_named(i, WEIGHT_NAME)]:
            places = named
        elif len(places) > 1:
            places = [i for i in places if not is_counter(floats(block.columns[i]), block.name(i), i == 0)]
        if len(places) != 1:
            raise InputError(
                f"has numbers in {columns_text(block, places)}. Say which are the weights with --weight-column."
            )
        return block.columns[places[0]]


def _refuse_a_long_row(layout: Layout, inputs: int) -> None:
    """A lone row is seldom one point in many dimensions. Names, the laws or a weight of 1 must say so."""
    block, *others = layout.blocks
    if others or len(block) > 1 or block.names:
        return
    row = [block.columns[i][0] for i in numeric_columns(block)]
    if len(row) not in (2, inputs + 1) and 1 not in row:
        raise InputError(
            f"has its {len(row)} numbers in one row. Give each point a row, or the weights a second file."
        )


def _why_unreadable(block: Block, inputs: int, choices: Choices) -> str:
    numeric = numeric_columns(block)
    if len(numeric) == 1:
        return ONE_COLUMN
    if choices.half:
        return "is not half of a symmetric rule, which has one column of nodes, all on one side of 0."
    wanted = f"{inputs} columns of nodes and one of weights" if inputs > 1 else "nodes and weights"
    return (
        f"has numbers in {columns_text(block, numeric)}, which cannot be read as {wanted}. "
        "Give the weights in a second file, or use --node-columns and --weight-column."
    )
