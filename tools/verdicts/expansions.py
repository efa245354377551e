"""Files of polynomial chaos coefficients for `check pce`."""

import itertools
import math
import random
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from tools.verdicts import formats
from tools.verdicts.cases import PRINTINGS, Case, has_cause, saved
from tools.verdicts.problems import SCALINGS, Powers, Reference, random_reference
from uqverify.checks.core.verdict import Judged
from uqverify.checks.quantities.pce.check import PCEVerdict, check_pce
from uqverify.files.coefficient_file import read_coefficients

_TRUNCATIONS: dict[str, Callable[[Powers, int], bool]] = {
    "total": lambda k, order: sum(k) <= order,
    "tensor": lambda k, order: max(k) <= order,
    "anisotropic": lambda k, order: sum((1 + axis / 2) * n for axis, n in enumerate(k)) <= order,
    "hyperbolic": lambda k, order: sum(n**0.75 for n in k) <= order**0.75 + 1e-9,
}
_FEWEST_TERMS, _MOST_TERMS = 2, 20


@dataclass(frozen=True, eq=False)
class Expansion:
    """`coefficients(scaling)` has one for each of the `degrees`."""

    reference: Reference
    truncation: str
    degrees: list[Powers]
    coefficients: Callable[[str], list[float]]


@lru_cache(maxsize=4)
def expansion(number: int) -> Expansion:
    rng = random.Random(f"expansion problem {number}")
    while True:
        inputs = rng.choice([1, 2, 2, 3])
        order = rng.randint(1, {1: 8, 2: 5, 3: 3}[inputs])
        truncation = rng.choice(["total", *_TRUNCATIONS]) if inputs > 1 else "total"
        box = itertools.product(range(order + 1), repeat=inputs)
        degrees = [k for k in box if _TRUNCATIONS[truncation](k, order)]
        if not _FEWEST_TERMS <= len(degrees) <= _MOST_TERMS:
            continue
        degrees.sort(key=lambda k: (sum(k), [-n for n in k]))
        reference = random_reference(rng, inputs, max(1, order + rng.randint(-1, 1)))
        if rng.random() < 0.15:
            reference = replace(reference, nodes=(order + 1,) * inputs)
        if any(reference.coefficient(k, "monic") for k in degrees[1:]):
            break
    return Expansion(
        reference,
        truncation,
        degrees,
        cache(lambda scaling: [reference.coefficient(k, scaling) for k in degrees]),
    )


@dataclass(frozen=True)
class Table:
    """A file of coefficients.

    Attributes
    ----------
    rows
        Each has its number in the clean file, its degrees and its printed coefficient.
    indices
        Where the degrees are: `before` or `after` the coefficient, in a `second file`, or `nowhere`.
    base
        The index of degree zero.
    """

    expansion: Expansion
    scaling: str
    rows: tuple[tuple[int, Powers, str], ...]
    indices: str
    base: int
    numbered: bool
    headed: bool
    separator: str

    def _text(self, header: list[str], cells: Callable[[list[str], str], list[str]]) -> str:
        lines = [["term", *header]] if self.headed else []
        for number, degrees, value in self.rows:
            lines.append([str(number), *cells([str(k + self.base) for k in degrees], value)])
        return "".join(self.separator.join(line if self.numbered else line[1:]) + "\n" for line in lines)

    @property
    def texts(self) -> list[str]:
        names = self.expansion.reference.names
        if self.indices == "before":
            return [self._text([*names, "coefficient"], lambda degrees, value: [*degrees, value])]
        if self.indices == "after":
            return [self._text(["coefficient", *names], lambda degrees, value: [value, *degrees])]
        values = self._text(["coefficient"], lambda degrees, value: [value])
        if self.indices == "nowhere":
            return [values]
        return [values, self._text(names, lambda degrees, value: degrees)]

    def judge(self) -> PCEVerdict:
        reference, texts = self.expansion.reference, self.texts
        with saved(texts[0]) as first, saved(texts[1]) if texts[1:] else nullcontext() as second:
            found = read_coefficients(first, second, reference.problem)
        return check_pce(reference.problem, found.coefficients, found.indices, nodes=reference.nodes)

    def right(self, degrees: Powers, scaling: str | None = None) -> float:
        return self.expansion.coefficients(scaling or self.scaling)[self.expansion.degrees.index(degrees)]

    @property
    def short(self) -> bool:
        exact = all(float(formats.value_of(text)) == self.right(k) for _, k, text in self.rows)
        return not exact and formats.digits_shown(text for _, _, text in self.rows) < 4

    def case(self) -> Case:
        reference = self.expansion.reference
        nodes = f", --nodes {reference.nodes[0]}" if reference.nodes else ""
        shown = f"{self.scaling}, {self.expansion.truncation}{nodes}\n" + "and\n".join(self.texts)
        return Case(str(reference), shown.rstrip(), self.judge, self.short)


def table(found: Expansion, rng: random.Random) -> Table:
    """A correct file. Its layout always shows which column has the coefficients."""
    while True:
        scaling = rng.choice(SCALINGS)
        texts = formats.choose(rng).column(found.coefficients(scaling))
        if formats.digits_shown(texts):
            break
    places = ["before", "after", "second file"]
    if found.truncation == "total":
        places.append("nowhere")
    indices, terms = rng.choice(places), list(zip(found.degrees, texts, strict=True))
    if indices != "nowhere" and rng.random() < 0.25:
        terms = [term for term, value in zip(terms, found.coefficients(scaling), strict=True) if value]
    if indices != "nowhere" and rng.random() < 0.2:
        rng.shuffle(terms)
    rows = tuple((n, degrees, text) for n, (degrees, text) in enumerate(terms, 1))
    # One row may be a list, and among whole numbers any column may be the coefficients.
    fractional = sum(1 for _, text in terms if float(formats.value_of(text)) % 1)
    headed = len(rows) < 3 or fractional < 2 or rng.random() < 0.5
    base = 1 if len(rows) > 2 and rng.random() < 0.2 else 0
    return Table(
        found, scaling, rows, indices, base, rng.random() < 0.25, headed, rng.choice([" ", ", ", "\t"])
    )


@lru_cache(maxsize=4)
def _in_float64(exact: Expansion) -> Expansion:
    return replace(exact, coefficients=exact.reference.float_coefficients(exact.degrees).__getitem__)


def correct(seed: int) -> Case:
    rng, found = random.Random(f"correct expansion {seed}"), expansion(seed // PRINTINGS)
    return table(_in_float64(found) if rng.random() < 0.3 else found, rng).case()


Planted = tuple[Table, Callable[[Judged], bool]] | None
"""The faulty file and the test of its verdict, or None if the file has no place for that fault."""


def _size(clean: Table, degrees: Powers) -> float:
    """The share of a term in the whole expansion."""
    return abs(clean.right(degrees, "orthonormal")) / math.hypot(*clean.expansion.coefficients("orthonormal"))


def _names_value(clean: Table, degrees: Powers, code: str) -> Callable[[Judged], bool]:
    """The cause must name the term, and give its right value to three digits."""
    names = clean.expansion.reference.names
    term = " ".join(f"{x}:{k}" for x, k in zip(names, degrees, strict=True) if k)

    def is_right(word: str) -> bool:
        try:
            return math.isclose(float(word.rstrip(".,:;)")), clean.right(degrees), rel_tol=1e-3)
        except ValueError:
            return False

    def is_named(verdict: Judged) -> bool:
        messages = [cause.message for cause in verdict.causes if cause.code == code and term in cause.message]
        return any(is_right(word) for message in messages for word in message.split())

    return is_named


def _without(clean: Table, degrees: Powers) -> Planted:
    rows = tuple(row for row in clean.rows if row[1] != degrees)
    if _size(clean, degrees) < 1e-3 or not any(formats.value_of(text) for _, _, text in rows):
        return None
    if not any(formats.value_of(text) for _, k, text in clean.rows if k == degrees):
        return None
    return replace(clean, rows=rows), _names_value(clean, degrees, "missing-row")


def missing_mean(clean: Table, rng: random.Random) -> Planted:
    return _without(clean, clean.expansion.degrees[0])


def lost_row(clean: Table, rng: random.Random) -> Planted:
    """One below another that is listed. What is left without a highest term may be an honest truncation."""
    listed = [degrees for _, degrees, _ in clean.rows]
    inner = [k for k in listed if any(k) and any(k != top and all(map(int.__le__, k, top)) for top in listed)]
    return _without(clean, rng.choice(inner)) if inner else None


def typo(clean: Table, rng: random.Random) -> Planted:
    """Any digit of any entry, if it triples the entry's error and is more than the rounding of arithmetic."""
    place = rng.randrange(len(clean.rows))
    number, degrees, text = clean.rows[place]
    wrong, right = formats.mistyped(text, rng), clean.right(degrees)
    if not right or len(clean.rows) < 2:
        return None
    error = abs(float(formats.value_of(wrong)) / right - 1)
    rounding = abs(float(formats.value_of(text)) / right - 1)
    rows = (*clean.rows[:place], (number, degrees, wrong), *clean.rows[place + 1 :])
    if error * _size(clean, degrees) < 1e-9 or error < 3 * rounding:
        return None
    if error < 2**-22 and all(formats.may_be_single(text) for _, _, text in rows):
        return None
    return replace(clean, rows=rows), _names_value(clean, degrees, "single-entry")


def _swapped_rows(clean: Table, rng: random.Random) -> Planted:
    if len(clean.rows) < 3:
        return None
    rows = list(clean.rows)
    i, j = rng.sample(range(len(rows)), 2)
    first, second = (float(formats.value_of(rows[n][2])) for n in (i, j))
    if math.isclose(first, second, rel_tol=0.01) or max(_size(clean, rows[n][1]) for n in (i, j)) < 1e-3:
        return None
    # Without indices, two terms of one order that change places are another way to list them.
    if clean.indices == "nowhere" and len(rows[0][1]) > 1:
        return None
    rows[i], rows[j] = (*rows[i][:2], rows[j][2]), (*rows[j][:2], rows[i][2])
    return replace(clean, rows=tuple(rows)), has_cause("term-order")


_FAULTS = {"missing mean": missing_mean, "lost row": lost_row, "typo": typo, "swapped entries": _swapped_rows}


def is_right_after_all(spoilt: Table, clean: Table) -> bool:
    """Whether the fault leaves a file that is right in another scaling, or a shorter list that is right."""
    degrees = [k for _, k, _ in spoilt.rows]
    if spoilt.indices == "nowhere":
        degrees = clean.expansion.degrees[: len(degrees)]
    elif len(spoilt.rows) < len(clean.rows):
        return False
    values = [float(formats.value_of(text)) for _, _, text in spoilt.rows]
    for scaling in SCALINGS:
        right = [clean.right(k, scaling) for k in degrees]
        if len(spoilt.rows) == len(clean.rows) and right == [clean.right(k) for k in degrees]:
            continue
        if all(math.isclose(*pair, rel_tol=1e-3) for pair in zip(values, right, strict=True)):
            return True
    return False


def faulty(seed: int) -> Case:
    rng, found = random.Random(f"faulty expansion {seed}"), expansion(seed // PRINTINGS)
    while True:
        kind, clean = rng.choice(list(_FAULTS)), table(found, rng)
        planted = None if clean.short else _FAULTS[kind](clean, rng)
        if planted and not is_right_after_all(planted[0], clean):
            return replace(planted[0].case(), fault=kind, is_named=planted[1])
