"""Multi-indices, and the sets of them that make a basis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from uqverify import limits
from uqverify.errors import InputError, unknown
from uqverify.model.problem import PerAxis, Problem

Index: TypeAlias = tuple[tuple[int, int], ...]
"""(axis, degree) pairs in axis order, without the zero degrees: 1,000 inputs cost nothing."""

BASES = ("tensor", "total")


def total_degree(index: Index) -> int:
    return sum(degree for _, degree in index)


def sparse(degrees: Sequence[int]) -> Index:
    return tuple((axis, int(degree)) for axis, degree in enumerate(degrees) if degree)


def graded(index: Index) -> tuple[int, Index]:
    """A sort key: by total degree, then with the earlier inputs' higher degrees first."""
    return total_degree(index), tuple((axis, -degree) for axis, degree in index)


@dataclass(frozen=True)
class Basis:
    """The products of degree at most `orders[i]` on each axis and, if `total` is set, at most that in all."""

    orders: tuple[int, ...]
    total: int | None = None

    @classmethod
    def of(cls, problem: Problem, order: PerAxis, shape: str = "tensor") -> "Basis":
        """The basis of that order. A law with K atoms has no polynomial past degree K - 1."""
        if shape not in BASES:
            raise unknown("basis", shape, BASES)
        orders = problem.per_axis(order, "order", 0, "degree")
        if shape == "total" and len(set(orders)) > 1:
            raise InputError("a total-order basis has one order for all inputs.")
        capped = tuple(law.cap(p + 1) - 1 for law, p in zip(problem.axes, orders, strict=True))
        return cls(capped, orders[0] if shape == "total" else None)

    @property
    def size(self) -> int:
        if self.total is None:
            return math.prod(order + 1 for order in self.orders)
        counts = [1] + [0] * self.total
        for order in self.orders:
            counts = [sum(counts[max(0, n - order) : n + 1]) for n in range(len(counts))]
        return sum(counts)

    def degrees(self) -> NDArray[np.int16]:
        """A row for each term, with the last axis varying fastest. The constant is first."""
        limits.require("points", self.size * (1 + len(self.orders) // 25), "the number of terms in the basis")
        table = np.zeros((1, 0), dtype=np.int16)
        for order in self.orders:
            remaining = np.full(len(table), order) if self.total is None else self.total - table.sum(axis=1)
            row, degree = np.nonzero(np.arange(order + 1) <= remaining[:, None])
            table = np.column_stack([table[row], degree.astype(np.int16)])
        return table

    def __contains__(self, index: Index) -> bool:
        within = all(degree <= self.orders[axis] for axis, degree in index)
        return within and (self.total is None or total_degree(index) <= self.total)
