"""Find places in the support where an expression is negative or changes sign. Floats seek, and balls prove."""

import math
from collections.abc import Iterator
from itertools import islice, product

import numpy as np
import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr, ball_sign, enclose
from uqverify.arithmetic.floats import Floats, evaluate_floats
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import resolve
from uqverify.arithmetic.program import enclose_at
from uqverify.arithmetic.value import to_float
from uqverify.model.laws.base import Law

Box = dict[Expr, arb]

BITS = 400
"""The working precision that callers set."""
NEAR = arb(2) ** -150

_BASES = 3
_SCATTERED = 3_000
_ATTEMPTS = 8
_CORNER_INPUTS = 3
_FAR, _CLOSE = 2**40, arb(2) ** -120


class Witnesses:
    """Lines of points along each input through a few ordinary points, and a scatter of others."""

    def __init__(self, laws: dict[Expr, Law]) -> None:
        self.laws = laws
        random = np.random.default_rng(0)
        spreads = np.concatenate([np.full(_BASES, 0.3), random.choice([1.0, 2.0, 4.0], _SCATTERED)])
        normals = np.clip(random.normal(size=(len(laws), len(spreads))) * spreads, -7, 7)
        self._scatter = {x: law.from_normal(u) for (x, law), u in zip(laws.items(), normals, strict=True)}
        self._lines = {x: search_line(law) for x, law in laws.items()}

    def ordinary(self) -> list[Box]:
        """Small boxes near the medians, at no special place."""
        return [self._box(self._point(self._scatter, i)) for i in range(_BASES)]

    def negative(self, expr: Expr, exponent: Expr = sympy.S.Half) -> bool:
        """Whether, with positive probability, `expr` is proved negative and `exponent` not whole."""
        boxes = (
            self._box(self._point(table, i))
            for table in self._tables(expr)
            for values in [self._values(expr, table)]
            for i in np.flatnonzero(values < 0)[:: max(1, int(np.sum(values < 0)) // _ATTEMPTS)]
        )
        return any(_is_negative_on(box, expr, exponent, self.laws) for box in boxes)

    def zero_on_atoms(self, expr: Expr) -> bool:
        """Whether some values of the discrete inputs make `expr` zero whatever the others are."""
        discrete = [x for x in expr.free_symbols if self.laws[x].discrete]
        if not discrete:
            return False
        for table in self._tables(expr):
            sizes = np.abs(self._values(expr, table))
            for i in np.argsort(sizes)[:3]:
                if sympy.expand(expr.xreplace({x: self._atom(x, table[x][i]) for x in discrete})) == 0:
                    return True
        return False

    def zero_on_a_branch(self, expr: Expr) -> bool:
        """Whether `expr` is proved to be 0 throughout a box, as max(x, 0) is."""
        for table in self._tables(expr):
            zeros = np.flatnonzero(self._values(expr, table) == 0)
            for i in zeros[len(zeros) // 2 :][:2]:
                box = self._box(self._point(table, i))
                atoms = {x: self._atom(x, table[x][i]) for x in table if self.laws[x].discrete}
                if self.inside(box) and is_identically_zero(_branch_on(expr, box).xreplace(atoms), self.laws):
                    return True
        return False

    def crossings(self, expr: Expr) -> Iterator[Box]:
        """Tiny boxes inside the support, in each of which `expr` is proved to change sign."""
        for start, end in islice(self._segments(expr), _ATTEMPTS):
            a, b = self._box(start, exact=True), self._box(end, exact=True)
            side = ball_sign(enclose_at(expr, a))
            if not side or ball_sign(enclose_at(expr, b)) != -side:
                continue
            for _ in range(220):
                # Not the midpoint, which is too often the root itself.
                middle = {
                    x: a[x] if a[x] is b[x] or self.laws[x].discrete else _between(a[x], b[x]) for x in a
                }
                if not (found := ball_sign(enclose_at(expr, middle))):
                    break
                a, b = (middle, b) if found == side else (a, middle)
            box = {x: self._widened(x, a[x].union(b[x])) for x in a}
            if self.inside(box):
                yield box

    def inside(self, box: Box) -> bool:
        return _is_inside(box, self.laws)

    def _tables(self, expr: Expr) -> Iterator[dict[Expr, Floats]]:
        for base in range(_BASES):
            for x in (x for x in self.laws if x in expr.free_symbols):
                size = len(self._lines[x])
                yield {y: np.full(size, column[base]) for y, column in self._scatter.items()} | {
                    x: self._lines[x]
                }
        yield self._scatter

    def _segments(self, expr: Expr) -> Iterator[tuple[dict[Expr, float], dict[Expr, float]]]:
        """Pairs of points with opposite signs and the same discrete values."""
        for table in self._tables(expr):
            moved = {x: c if self.laws[x].discrete else np.roll(c, 1) for x, c in table.items()}
            changes = np.flatnonzero(
                np.sign(self._values(expr, table)) * np.sign(self._values(expr, moved)) < 0
            )
            central = sorted(
                (i for i in changes if i), key=lambda i: abs(i - len(next(iter(table.values()))) / 2)
            )
            yield from ((self._point(table, i), self._point(moved, i)) for i in central[:2])

    @staticmethod
    def _values(expr: Expr, table: dict[Expr, Floats]) -> Floats:
        return np.broadcast_to(evaluate_floats(expr, table), next(iter(table.values())).shape)

    @staticmethod
    def _point(table: dict[Expr, Floats], i: int | np.intp) -> dict[Expr, float]:
        return {x: float(column[i]) for x, column in table.items()}

    def _atom(self, x: Expr, value: float) -> Expr:
        law = self.laws[x]
        if masses := law.masses():
            return min(masses, key=lambda atom: abs(to_float(atom) - value))
        return law.lower + round(value - to_float(law.lower))

    def _box(self, point: dict[Expr, float], exact: bool = False) -> Box:
        box = {x: enclose(self._atom(x, v)) if self.laws[x].discrete else arb(v) for x, v in point.items()}
        return box if exact else {x: self._widened(x, ball) for x, ball in box.items()}

    def _widened(self, x: Expr, ball: arb) -> arb:
        return ball if self.laws[x].discrete else ball + arb(0, (ball.abs_upper() or 1) * NEAR)


def _is_inside(box: Box, laws: dict[Expr, Law]) -> bool:
    return all(
        law.discrete
        or (
            (law.lower.is_infinite or box[x] > enclose(law.lower))
            and (law.upper.is_infinite or box[x] < enclose(law.upper))
            and law.is_positive_on(box[x])
        )
        for x, law in laws.items()
        if x in box
    )


def _is_negative_on(box: Box, expr: Expr, exponent: Expr, laws: dict[Expr, Law]) -> bool:
    return (
        enclose_at(expr, box) < 0
        and _is_inside(box, laws)
        and not enclose_at(exponent, box).contains_integer()
    )


def is_negative_past_rounding(expr: Expr, exponent: Expr, laws: dict[Expr, Law]) -> bool:
    """As `Witnesses.negative`, for a negative value that floats take for 0, as that of tanh(x) - 1 at 40.

    Floats cannot seek it, so balls try the middle and the ends of each support.
    """
    inputs = [x for x in laws if expr.has(x) or exponent.has(x)]
    places = [_three_places(laws[x], share) for x, share in zip(inputs, _shares(len(inputs)), strict=True)]
    points = product(*places) if len(inputs) <= _CORNER_INPUTS else zip(*places, strict=True)
    return any(
        _is_negative_on(dict(zip(inputs, point, strict=True)), expr, exponent, laws) for point in points
    )


def is_identically_zero(expr: Expr, laws: dict[Expr, Law]) -> bool | None:
    """For a formula without kinks, such as x (x + 1) - x^2 - x. None if it seems to be 0, and that is not proved."""
    if not expr.free_symbols:
        side = sign(expr)
        return None if side is None else side == 0
    inputs = [x for x in laws if expr.has(x)]
    shares = zip(inputs, _shares(len(inputs)), strict=True)
    ball = enclose_at(expr, {x: _between_ends(laws[x], share) for x, share in shares})
    if not (ball.is_finite() and ball.contains(0)):
        return False
    return True if sympy.expand(expr) == 0 else None


def _shares(count: int) -> list[float]:
    """Numbers near 1/2 with no simple relation among them."""
    return [0.3 + 0.4 * (math.log(k + 2) ** 1.5 % 1) for k in range(count)]


def _between_ends(law: Law, share: float) -> arb:
    """A point at no special place. For a discrete law it is no atom."""
    if law.bounded and law.lower != law.upper:
        return enclose(law.lower) + enclose(law.upper - law.lower) * share
    if law.lower.is_finite:
        return enclose(law.lower) + enclose(law.scale) * share
    return enclose(law.upper if law.upper.is_finite else law.shift) - enclose(law.scale) * share


def _three_places(law: Law, share: float) -> list[arb]:
    """Atoms, or small balls: at the lower end or far down, in the middle, and at the upper end or far up."""
    if masses := law.masses():
        atoms = sorted(masses, key=to_float)
        return [enclose(atoms[i]) for i in (0, len(atoms) // 2, -1)]
    if law.discrete:
        last = law.lower + _FAR if law.upper.is_infinite else law.upper
        return [enclose(atom) for atom in (law.lower, law.lower + 1, last)]
    middle = _between_ends(law, share)
    low, high = (
        middle + side * _FAR * enclose(law.scale)
        if end.is_infinite
        else enclose(end) + (middle - enclose(end)) * _CLOSE
        for side, end in ((-1, law.lower), (1, law.upper))
    )
    return [point + arb(0, 1) * enclose(law.scale) * NEAR for point in (low, middle, high)]


def _branch_on(expr: Expr, box: Box) -> Expr:
    return resolve(expr, lambda margin: ball_sign(enclose_at(margin, box)))


def _between(a: arb, b: arb) -> arb:
    return (a + (b - a) * 0.4871).mid()


def search_line(law: Law) -> Floats:
    """Ascending values of one input: its body finely, then out to any distance and up to any end."""
    if masses := law.masses():
        return np.array(sorted(map(to_float, masses)))
    body = law.from_normal(np.linspace(-7.03, 7.01, 200))
    low, high, steps = to_float(law.lower), to_float(law.upper), 1.37 ** np.arange(1.0, 400)
    middle, width = body[100], body[115] - body[85] + law.discrete
    far = [
        middle + side * width * steps if np.isinf(end) else end + (middle - end) / steps
        for side, end in ((-1, low), (1, high))
    ]
    values = np.concatenate([body, *far])
    if law.discrete:
        values = low + np.concatenate([np.round(values - low), np.arange(1000.0)])
        return np.unique(values[(values >= low) & (values <= high)])
    return np.unique(values[(values > low) & (values < high)])
