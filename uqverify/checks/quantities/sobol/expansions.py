"""The indices of a correct expansion that is cut short, or is projected on a Gauss grid."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from uqverify import limits
from uqverify.arithmetic.floats import Floats
from uqverify.checks.alternatives import grid_words, nodes_words
from uqverify.checks.core.tolerances import GUESS_ROUNDING
from uqverify.checks.quantities.pce.target import Target
from uqverify.errors import InputError
from uqverify.exact.oracle import TRUTH, Grid, Scheme
from uqverify.model.problem import Problem
from uqverify.polynomials.floats import Degrees
from uqverify.polynomials.indices import Basis

_MOST_NODES, _MOST_POINTS, _MOST_TERMS = 16, 5_000, 500


def indices_of(degrees: Degrees, coefficients: Floats) -> Floats:
    """A row of first-order indices and one of total ones, from orthonormal coefficients (Sudret, 2008)."""
    present = degrees > 0
    alone = present & (present.sum(axis=1) == 1)[:, None]
    shares = coefficients**2 * present.any(axis=1)
    return np.asarray(np.array([shares @ alone, shares @ present]) / shares.sum())


class Expansion(NamedTuple):
    """Without `nodes` its coefficients are the true ones. Without an `order` it has all terms that the grid holds."""

    nodes: Grid | None
    order: int | None

    def __str__(self) -> str:
        words = "expansion" if self.order is None else f"expansion of total order {self.order}"
        return f"{words} on the {grid_words(self.nodes)} Gauss grid" if self.nodes else words

    @property
    def flags(self) -> str:
        flags = []
        if self.nodes:
            flags.append(f"--nodes {nodes_words(self.nodes).replace(' x ', ',')}")
        if self.order is not None:
            flags.append(f"--order {self.order}")
        return " ".join(flags)

    def basis(self, problem: Problem) -> Basis:
        if self.order is not None:
            return Basis.of(problem, self.order, "total")
        return Basis(tuple(count - 1 for count in self.nodes or ()))

    def indices(self, problem: Problem) -> tuple[Floats, float]:
        """The indices, and a bound on their error if the coefficients are estimates."""
        basis = self.basis(problem)
        limits.require("terms", basis.size, "the number of the expansion's terms")
        degrees = basis.degrees()
        target = Target.of(problem, [degrees], Scheme(self.nodes) if self.nodes else TRUTH)
        coefficients = target.at(degrees)
        std = math.hypot(*coefficients[degrees.any(axis=1)])
        if std <= GUESS_ROUNDING * target.norm:
            raise InputError(f"the {self} is a constant, so it has no indices. Take more terms or nodes.")
        moved = math.hypot(*target.errors.values()) / std
        return indices_of(degrees, coefficients / std), 4 * moved * (1 + moved)


def usual_expansions(problem: Problem) -> Iterator[tuple[Expansion, Floats]]:
    """Small expansions with their indices: the true one cut at each order, then those on grids of equal counts."""
    orders = [p for p in range(1, _MOST_NODES) if Basis.of(problem, p, "total").size <= _MOST_TERMS]
    if orders:
        with suppress(InputError):
            degrees = Basis.of(problem, orders[-1], "total").degrees()
            coefficients = Target.of(problem, [degrees]).at(degrees)
            for order in orders:
                yield Expansion(None, order), cut_at(order, degrees, coefficients)
    for count in range(2, _MOST_NODES + 1):
        grid = problem.capped([count] * len(problem.axes))
        if math.prod(grid) > _MOST_POINTS:
            return
        degrees = Expansion(grid, None).basis(problem).degrees()
        coefficients = Target.by_propagator(problem, [degrees], Scheme(grid)).at(degrees)
        yield Expansion(grid, None), indices_of(degrees, coefficients)
        for order in range(1, count):
            yield Expansion(grid, order), cut_at(order, degrees, coefficients)


def cut_at(order: int, degrees: Degrees, coefficients: Floats) -> Floats:
    return indices_of(degrees, np.where(degrees.sum(axis=1) <= order, coefficients, 0))
