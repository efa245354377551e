"""Raw moments of a polynomial, with each variable integrated out as soon as it can be.

A *bucket* holds the terms in one variable that no earlier bucket took, and the results of earlier
buckets that still hold that variable. It carries the powers 0..n of their sum, folded together by
the binomial theorem, and then replaces the variable's powers by its moments. The cost follows the
width of the interaction graph and not the number of variables.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import is_

from uqverify.arithmetic import cost
from uqverify.arithmetic.numbers import ONE, Number
from uqverify.exact.polynomial import Terms, degrees_of
from uqverify.exact.rings import Element, GeneralRing, RationalRing, Ring, Spend
from uqverify.model.laws.base import binomial_rows

Powers = list[Element]

# Up to this order the rings' own count of terms is the better guard.
_ROUTINE_ORDER = 16


@dataclass
class _Bucket:
    """Its last inputs and results are kept, since a search over grids changes few axes at a time."""

    own: Powers
    children: list["_Bucket"] = field(default_factory=list)
    inputs: list[Powers] | None = None
    folded: Powers = field(default_factory=list)
    table: Sequence[Number] | None = None
    result: Powers = field(default_factory=list)


class Eliminator:
    """E[f^0] .. E[f^order] for one polynomial f, under any tables of moments.

    >>> from flint import fmpq
    >>> normal = [fmpq(m) for m in (1, 0, 1, 0, 3)]
    >>> Eliminator({((0, 1), (1, 1)): ONE}, order=4, rational=True).moments({0: normal, 1: normal})
    [1, 0, 1, 0, 9]
    """

    def __init__(self, terms: Terms, order: int, rational: bool, spend: Spend | None = None) -> None:
        self.order = order
        neighbours = elimination_order(terms)
        self.axes = list(neighbours)
        """The axes that occur, in the order in which they are integrated out."""
        self.slots = _share_slots(neighbours)
        highest = order * max((n for index in terms for _, n in index), default=0)
        self.ring: Ring = (
            RationalRing(len(set(self.slots.values()))) if rational else GeneralRing(highest, spend)
        )

        cost.require_steps(4 * order * order * len(self.axes), order, f"moments of order {order:,}")

        rank = {axis: i for i, axis in enumerate(self.axes)}
        groups: list[Terms] = [{} for _ in range(len(rank) + 1)]
        for index, coefficient in terms.items():
            first = min((rank[axis] for axis, _ in index), default=-1)
            groups[first][tuple((self.slots[axis], n) for axis, n in index)] = coefficient
        self.buckets = [_Bucket(self._powers(group)) for group in groups]
        for axis, later in neighbours.items():
            self.buckets[min((rank[other] for other in later), default=-1)].children.append(
                self.buckets[rank[axis]]
            )

    def moments(self, tables: dict[int, Sequence[Number]]) -> list[Number]:
        """`tables[axis]` holds that variable's moments, up to `order` times its degree."""
        for axis, bucket in zip(self.axes, self.buckets, strict=False):
            self._fold(bucket)
            if bucket.table is not tables[axis]:
                bucket.result = [
                    self.ring.integrate(p, self.slots[axis], tables[axis]) for p in bucket.folded
                ]
                # Only once that has succeeded: a search goes on after a closed form grows too long.
                bucket.table = tables[axis]
        self._fold(self.buckets[-1])
        return [self.ring.constant(p) for p in self.buckets[-1].folded]

    def _fold(self, bucket: _Bucket) -> None:
        inputs = [child.result for child in bucket.children]
        if bucket.inputs is not None and all(map(is_, inputs, bucket.inputs)):
            return
        parts = [*inputs, bucket.own] if len(bucket.own[1]) or not inputs else inputs
        bucket.inputs, bucket.folded, bucket.table = inputs, reduce(self._binomial, parts), None

    def _powers(self, terms: Terms) -> Powers:
        if self.order > _ROUTINE_ORDER and terms:
            degrees = degrees_of(terms, 1 + max(self.slots.values(), default=0))
            size = min(
                math.comb(len(terms) - 1 + self.order, self.order),
                math.prod(self.order * n + 1 for n in degrees),
            )
            bits = self.order * (cost.length(terms.values()) + len(terms).bit_length())
            cost.require_memory(size * self.order // 8, bits, f"moments of order {self.order:,}")
        powers = [self.ring.element({(): ONE}), self.ring.element(terms)]
        while len(powers) <= self.order:
            powers.append(self.ring.dot([(1, powers[1], powers[-1])]))
        return powers

    def _binomial(self, left: Powers, right: Powers) -> Powers:
        return [
            self.ring.dot([(c, left[k], right[n - k]) for k, c in enumerate(row)])
            for n, row in enumerate(binomial_rows(self.order + 1))
        ]


def elimination_order(terms: Terms) -> dict[int, set[int]]:
    """Each axis with the neighbours that it has when it goes, taking the one with fewest first."""
    graph: dict[int, set[int]] = {}
    for axes in {frozenset(axis for axis, _ in index) for index in terms}:
        for axis in axes:
            graph.setdefault(axis, set()).update(axes - {axis})
    queue = sorted((len(others), axis) for axis, others in graph.items())
    gone = {}
    while queue:
        size, axis = heapq.heappop(queue)
        if axis in graph and size == len(graph[axis]):
            gone[axis] = graph.pop(axis)
            for other in gone[axis]:
                graph[other] |= gone[axis]
                graph[other] -= {axis, other}
                heapq.heappush(queue, (len(graph[other]), other))
    return gone


def _share_slots(neighbours: dict[int, set[int]]) -> dict[int, int]:
    """Axes that never meet in a bucket share one of the ring's variables, so a chain needs two."""
    slots: dict[int, int] = {}
    for axis in reversed(neighbours):
        taken = {slots[other] for other in neighbours[axis]}
        slots[axis] = next(slot for slot in range(len(taken) + 1) if slot not in taken)
    return slots
