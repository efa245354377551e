"""A rule as CSV, JSON, or source code to paste."""

import json
import re
import textwrap
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from uqverify.arithmetic.value import DIGITS
from uqverify.errors import InputError, unknown
from uqverify.quadrature.rule import Rule

SCHEMA = 1

_SUFFIXES = {".csv": "csv", ".json": "json", ".c": "c", ".h": "c", ".f90": "fortran", ".py": "python"}
# Digits, and the decimal exponents of normal numbers, in double and quadruple precision.
_DOUBLE, _QUAD = (17, 307), (36, 4931)


def format_for(path: Path) -> str:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"the ending of {path} names no format. Use one of {', '.join(_SUFFIXES)}, or pass --format."
        )
    return _SUFFIXES[path.suffix.lower()]


def writer(name: str) -> Callable[[Rule], str]:
    if name.lower() not in FORMATS:
        raise unknown("format", name, FORMATS)
    return FORMATS[name.lower()]


def describe(rule: Rule) -> list[str]:
    """What the rule is and what is proved of it, a sentence a line."""
    size = f"{len(rule):,} {'node' if len(rule.inputs) == 1 else 'point'}{'s' * (len(rule) > 1)}"
    reach = "at every degree" if rule.degree is None else f"to degree {rule.degree}"
    return [
        f"{rule.name} rule for {' x '.join(map(repr, rule.inputs))}: {size}, exact {reach}.",
        f"Nodes and weights are certified to {rule.digits or DIGITS} digits. The weights sum to 1.",
        *(
            [f"Entries that cancel are shown as 0, and are proved below {zeros}."]
            if (zeros := rule.zeros)
            else []
        ),
    ]


def columns(rule: Rule) -> list[str]:
    return (
        ["node", "weight"]
        if len(rule.inputs) == 1
        else [*(f"x{i + 1}" for i in range(len(rule.inputs))), "weight"]
    )


def rule_fields(rule: Rule) -> dict[str, Any]:
    nodes, weights = rule.decimals()
    return {
        "schema": SCHEMA,
        "inputs": [repr(law) for law in rule.inputs],
        "kind": rule.kind,
        "digits": rule.digits or DIGITS,
        "degree": rule.degree,
        "nodes": nodes,
        "weights": weights,
    }


def _json(rule: Rule) -> str:
    return json.dumps(rule_fields(rule), indent=2) + "\n"


def _csv(rule: Rule) -> str:
    rows = [columns(rule), *([*point, weight] for point, weight in zip(*rule.decimals(), strict=True))]
    return "".join(",".join(row) + "\n" for row in rows)


def _comment(rule: Rule, mark: str, *notes: str) -> Iterator[str]:
    """Line comments only: a law's text has no line break or backslash, so it cannot leave one."""
    for sentence in [*describe(rule), *filter(None, notes)]:
        yield from (f"{mark} {line}" for line in textwrap.wrap(sentence, 96))


def _literals(rule: Rule, kind: tuple[int, int]) -> tuple[list[list[str]], list[str], str]:
    """Real literals for a type of that range, and a note on what the type does to them."""
    points, weights = rule.decimals()
    lost = set()

    def literal(text: str) -> str:
        exponent = Decimal(text).adjusted()
        if exponent > kind[1]:
            raise InputError(
                f"a node, {Decimal(text):.3e}, overflows this language's type. Write CSV or JSON instead."
            )
        if exponent < -kind[1]:
            lost.add(text)
            return "0.0"
        return text if re.search("[.e]", text) else f"{text}.0"

    points, weights = [[*map(literal, point)] for point in points], [*map(literal, weights)]
    notes = [f"Entries under 1e-{kind[1]} underflow this type and are written as 0."] if lost else []
    if (rule.digits or DIGITS) > kind[0]:
        notes.append("The compiler rounds each entry to the type's precision.")
    return points, weights, " ".join(notes)


def _is_wide(rule: Rule) -> bool:
    return (rule.digits or DIGITS) > DIGITS


def _c(rule: Rule) -> str:
    name, suffix = ("long double", "L") if _is_wide(rule) else ("double", "")
    points, weights, note = _literals(rule, (18, _QUAD[1]) if suffix else _DOUBLE)
    size, width = len(rule), len(rule.inputs)
    rows = [", ".join(x + suffix for x in point) for point in points]
    lines = [
        *_comment(rule, "//", note),
        f"static const {name} rule_nodes[{size}]{f'[{width}]' * (width > 1)} = {{",
        *(f"    {row}," if width == 1 else f"    {{{row}}}," for row in rows),
        "};",
        f"static const {name} rule_weights[{size}] = {{",
        *(f"    {weight}{suffix}," for weight in weights),
        "};",
    ]
    return "\n".join(lines) + "\n"


def _fortran(rule: Rule) -> str:
    """One DATA statement an entry, since the standard caps lines and their continuations."""
    kind = "real128" if _is_wide(rule) else "real64"
    points, weights, note = _literals(rule, _QUAD if _is_wide(rule) else _DOUBLE)
    size, width = len(rule), len(rule.inputs)

    def data(target: str, number: str) -> str:
        pieces = textwrap.wrap(number, 80, break_on_hyphens=False)
        return f"  data {target} / " + "&\n    &".join(pieces) + "_wp /"

    lines = [
        *_comment(rule, "!", note),
        "module quadrature_rule",
        f"  use, intrinsic :: iso_fortran_env, only: wp => {kind}",
        "  implicit none",
        "  private",
        f"  real(wp), public, protected :: rule_nodes({f'{width}, ' * (width > 1)}{size})",
        f"  real(wp), public, protected :: rule_weights({size})",
        *(
            data(f"rule_nodes({f'{i}, ' * (width > 1)}{n})", x)
            for n, point in enumerate(points, 1)
            for i, x in enumerate(point, 1)
        ),
        *(data(f"rule_weights({n})", weight) for n, weight in enumerate(weights, 1)),
        "end module quadrature_rule",
    ]
    return "\n".join(lines) + "\n"


def _python(rule: Rule) -> str:
    """Floats, or Decimals where a float would drop digits."""
    if _is_wide(rule):
        (points, weights), note, spell = rule.decimals(), "", 'Decimal("{}")'.format
    else:
        (points, weights, note), spell = _literals(rule, _DOUBLE), "{}".format
    rows = [", ".join(map(spell, point)) for point in points]
    lines = [
        *_comment(rule, "#", note),
        *(["from decimal import Decimal", ""] if _is_wide(rule) else []),
        "nodes = [",
        *(f"    {row}," if len(rule.inputs) == 1 else f"    [{row}]," for row in rows),
        "]",
        "weights = [",
        *(f"    {spell(weight)}," for weight in weights),
        "]",
    ]
    return "\n".join(lines) + "\n"


FORMATS: dict[str, Callable[[Rule], str]] = {
    "csv": _csv,
    "json": _json,
    "c": _c,
    "fortran": _fortran,
    "python": _python,
}
