"""Proved bounds on a function: over a real box, and with one variable on a Bernstein ellipse.

Both cover the region with boxes, and halve the box whose enclosure is worst. Floats choose where to cut.
"""

import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any

import sympy
from flint import acb, arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.program import BallProgram, Interval
from uqverify.exact.budget import Budget
from uqverify.exact.smooth.degrees import degree_in

Box = tuple[tuple[float, float], ...]
"""The ends of each side. A real variable's range is mapped to [0, 1]."""

Spans = Mapping[Expr, Interval]

_RANGE_SPLITS = 12
_ELLIPSE_SPLITS = 16
"""For each side of the box, in improving a bound that is already finite."""
_MOST_EVALUATIONS = 2_500
_RANGE_SLACK = 0.05
_SIZE_SLACK = 3
_COLLAPSE_SLACK = 10
_OVERHEAD = 12


class Bounds:
    """The bounds found for one question. Terms that differ only in the names of their variables share them."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._functions: dict[object, BoundedFunction] = {}

    def of(self, expr: Expr, spans: Spans) -> "tuple[BoundedFunction, list[Expr]]":
        """The function, with the variables of `expr` in the order of its arguments."""
        used = expr.free_symbols
        symbols = [symbol for symbol in spans if symbol in used]
        # They have no assumptions, since a positive input does not stay so on an ellipse.
        plain = [sympy.Symbol(f"t{n}") for n in range(len(symbols))]
        renamed = expr.xreplace(dict(zip(symbols, plain, strict=True)))
        key = renamed, tuple((spans[x].low.man_exp(), spans[x].high.man_exp()) for x in symbols)
        self.budget.spend(100)
        if key not in self._functions:
            program = BallProgram(renamed, plain)
            self._functions[key] = BoundedFunction(program, [spans[x] for x in symbols], self.budget)
        return self._functions[key], symbols

    def range(self, expr: Expr, spans: Spans) -> Interval | None:
        """None unless `expr` is proved to be defined and bounded on the box."""
        return self.of(expr, spans)[0].range

    def along(
        self, expr: Expr, symbol: Expr, spans: Spans, size: arb
    ) -> "tuple[BoundedFunction, int] | None":
        """A function that takes all the values that `expr` does for any one value of `symbol`, and that axis.

        Each part of `expr` that is free of `symbol` becomes a variable, which fills the part's range. That
        leaves fewer sides to halve. But it forgets what the parts share, and so is not used where it makes
        the function much larger than `size`.
        """
        stand_ins: dict[Expr, Expr] = {}

        def collapsed(part: Expr) -> Expr:
            if part == symbol or not part.free_symbols:
                return part
            if symbol not in part.free_symbols:
                return stand_ins.setdefault(part, sympy.Symbol(f"#part{len(stand_ins)}", real=True))
            if part.is_Add or part.is_Mul:
                free = part.func(*(arg for arg in part.args if symbol not in arg.free_symbols))
                return part.func(
                    collapsed(free), *(collapsed(a) for a in part.args if symbol in a.free_symbols)
                )
            return part.func(*map(collapsed, part.args))

        short = collapsed(expr)
        if 0 < len(stand_ins) < len(expr.free_symbols):
            ranges = {new: found for part, new in stand_ins.items() if (found := self.range(part, spans))}
            if len(ranges) == len(stand_ins):
                function, symbols = self.of(short, {symbol: spans[symbol], **ranges})
                if symbol in symbols and function.range and function.real_size <= _COLLAPSE_SLACK * size:
                    return function, symbols.index(symbol)
        function, symbols = self.of(expr, spans)
        return (function, symbols.index(symbol)) if symbol in symbols and function.range else None


class BoundedFunction:
    """`range` encloses the values on the real box. It is None unless they are proved defined and bounded."""

    def __init__(self, program: BallProgram, spans: Sequence[Interval], budget: Budget) -> None:
        self.program, self.spans, self.budget = program, spans, budget
        self._curved = [n for n, x in enumerate(program.variables) if math.isinf(degree_in(program.expr, x))]
        self._sizes: dict[tuple[int, float], arb | None] = {}
        self.range = self._range()

    @property
    def centre(self) -> arb:
        """An exact number in the middle of the range."""
        assert self.range
        return ((self.range.low + self.range.high) / 2).mid()

    @property
    def real_size(self) -> arb:
        """A bound on |f - centre| on the real box."""
        assert self.range
        return (self.range.high - self.centre).max(self.centre - self.range.low).upper()

    def size_on_ellipse(self, axis: int, rho: float) -> arb | None:
        """A bound on |f - centre| while one variable fills the Bernstein ellipse of its span, and the others
        are real. None unless f is proved holomorphic there.

        The ellipse has its foci at the span's ends, and its semi-axes sum to `rho` half-spans. Only its upper
        half is covered: f is real on the span, so Schwarz's reflection continues it to the lower half.
        """
        if (axis, rho) not in self._sizes:
            self._sizes[axis, rho] = self._size_on_ellipse(axis, rho)
        return self._sizes[axis, rho]

    def _intervals(self, box: Box) -> list[Interval]:
        return [
            Interval.of(_between(span, low), _between(span, high))
            for span, (low, high) in zip(self.spans, box, strict=True)
        ]

    def _range(self) -> Interval | None:
        def enclosure(box: Box) -> arb:
            self.budget.spend(5 * self.program.cost + _OVERHEAD + 4 * len(box))
            return self.program.range(*self._intervals(box)).ball()

        whole = self.program.range(*self.spans)
        is_defined = whole.is_bounded and not whole.possibly_undefined
        symbols = [part for part in sympy.preorder_traversal(self.program.expr) if part.is_Symbol]
        if is_defined and len(symbols) == len(set(symbols)):
            # Intervals overestimate only where a variable is repeated.
            return whole
        box: Box = ((0.0, 1.0),) * len(self.spans)
        search = _Subdivision(enclosure, self._curved, 16 + 8 * len(box), _RANGE_SPLITS * len(box))
        start = enclosure(_middle(box))
        if not start.is_finite():
            return None

        def farthest(side: int) -> arb | None:
            return search.supremum(box, lambda ball: (side * (ball - start.mid())).upper(), 1 + _RANGE_SLACK)

        if (above := farthest(1)) is None or (below := farthest(-1)) is None:
            return None
        found = Interval.of(start.mid() - below, start.mid() + above)
        return Interval.of(found.low.max(whole.low), found.high.min(whole.high)) if is_defined else found

    def _size_on_ellipse(self, axis: int, rho: float) -> arb | None:
        """The box's side `axis` and its last side are the real and imaginary parts, in units of the semi-axes."""
        span, centre = self.spans[axis], self.centre
        middle, half = (span.low + span.high) / 2, (span.high - span.low) / 2
        major, minor = half * (rho + 1 / arb(rho)) / 2, half * (rho - 1 / arb(rho)) / 2
        sides: list[dict[tuple[float, float], acb]] = [{} for _ in self.spans]

        def enclosure(box: Box) -> acb:
            self.budget.spend(3 * self.program.cost + _OVERHEAD + len(box))
            arguments = []
            for n, ends in enumerate(box[:-1]):
                if n == axis:
                    real, imaginary = (arb(low).union(high) for low, high in (ends, box[-1]))
                    arguments.append(acb(middle + major * real, minor * imaginary))
                    continue
                if ends not in sides[n]:
                    sides[n][ends] = acb(
                        _between(self.spans[n], ends[0]).union(_between(self.spans[n], ends[1]))
                    )
                arguments.append(sides[n][ends])
            return self.program.complex(*arguments, analytic=True)

        def clipped(box: Box) -> Box | None:
            (left, right), (bottom, top) = box[axis], box[-1]
            top = min(top, _circle_height(max(left, -right, 0.0)))
            reach = _circle_height(bottom)
            left, right = max(left, -reach), min(right, reach)
            if top < bottom or right < left:
                return None
            return (*box[:axis], (left, right), *box[axis + 1 : -1], (bottom, top))

        box: Box = tuple((-1.0 if n == axis else 0.0, 1.0) for n in range(len(self.spans) + 1))
        # The nearest singularity may be (rho - 1)^2 half-spans away, and each side may have to shrink to that.
        depth = math.ceil((len(self._curved) + 1) * (6 + 2 * max(0.0, -math.log2(rho - 1))))
        curved = sorted({*self._curved, axis, len(self.spans)})
        search = _Subdivision(enclosure, curved, depth, _ELLIPSE_SPLITS * (len(self.spans) + 1), clipped)
        return search.supremum(box, lambda ball: (ball - centre).abs_upper(), _SIZE_SLACK, self.real_size)


def _between(span: Interval, share: float) -> arb:
    return span.low + (span.high - span.low) * share


def _circle_height(x: float) -> float:
    """A float that is no less than sqrt(1 - x^2)."""
    height = (1 - arb(x) * x).nonnegative_part().sqrt().upper()
    return math.nextafter(float(height), math.inf)


def _middle(box: Box) -> Box:
    return tuple(((low + high) / 2,) * 2 for low, high in box)


class _Subdivision:
    """A search for a cover of boxes on which `enclosure` is finite and not much too wide.

    Only the sides in `curved` can make an enclosure finite. A box is given up after `depth` halvings, and a
    finite bound is improved by `splits` halvings at most. `clipped` cuts a box down to the region, or drops it.
    """

    def __init__(
        self,
        enclosure: Callable[[Box], arb | acb],
        curved: Sequence[int],
        depth: int,
        splits: int,
        clipped: Callable[[Box], Box | None] = lambda box: box,
    ) -> None:
        self.enclosure, self.curved, self.depth, self.splits = enclosure, curved, depth, splits
        self.clipped = clipped

    def supremum(
        self, box: Box, upper: Callable[[Any], arb], slack: float, attained: arb | None = None
    ) -> arb | None:
        """A bound on `upper` over the region. One within `slack` times a value that is attained is good enough."""
        attained = arb(0) if attained is None else attained
        order = count()
        open_boxes = [(box, 0)]
        bounded: list[tuple[arb, int, Box, int]] = []
        evaluations = splits = 0
        while True:
            while open_boxes:
                box, depth = open_boxes.pop()
                ball = self.enclosure(box)
                evaluations += 1
                if ball.is_finite():
                    heapq.heappush(bounded, (-upper(ball), next(order), box, depth))
                    continue
                evaluations += len(self.curved)
                if depth >= self.depth or evaluations > _MOST_EVALUATIONS or not self.curved:
                    return None
                open_boxes += [(half, depth + 1) for half in self._halves(box, self.curved)]
            negated, _, box, depth = bounded[0]
            sample = self.enclosure(_middle(box))
            if sample.is_finite():
                attained = attained.max(upper(sample))
            if splits >= self.splits or -negated <= slack * attained:
                # Negation may round, and the heap may misorder what it rounds.
                return max((-entry[0]).upper() for entry in bounded)
            heapq.heappop(bounded)
            splits += 1
            open_boxes += [(half, depth + 1) for half in self._halves(box, range(len(box)))]

    def _halves(self, box: Box, sides: Sequence[int]) -> list[Box]:
        """Cut across the side that, alone, widens the enclosure most."""
        middle = _middle(box)

        def widening(side: int) -> tuple[arb, float]:
            ball = self.enclosure((*middle[:side], box[side], *middle[side + 1 :]))
            return ball.rad() if ball.is_finite() else arb.pos_inf(), box[side][1] - box[side][0]

        side = max(sides, key=widening) if len(sides) > 1 else sides[0]
        low, high = box[side]
        halves = [
            (*box[:side], ends, *box[side + 1 :])
            for ends in ((low, middle[side][0]), (middle[side][0], high))
        ]
        return [half for half in map(self.clipped, halves) if half]
