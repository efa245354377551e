"""What someone may have computed in place of what was asked: on a smaller grid, or for a misread problem.

A result that is right for one of these has its cause, whatever the quantity.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from uqverify.checks.miscorrelations import miscorrelations
from uqverify.checks.misreadings import misreadings
from uqverify.errors import InputError
from uqverify.exact.oracle import Scheme
from uqverify.model.problem import Problem
from uqverify.polynomials.smolyak import Smolyak

UNKNOWN_DEGREE_NODES = 12
"""The nodes on an axis that are taken to suffice for a response that is no polynomial."""

_MOST_GRIDS, _MOST_POINTS = 300, 200_000
_MOST_LEVEL, _MOST_INDICES, _MOST_SPARSE_NODES = 6, 1_000, 33
_MOST_AXES_REDUCED, _MOST_COUNTS_NAMED = 8, 12


class MistakenProblem(NamedTuple):
    """A problem as a mistake leaves it. `words` go on from "They are right for", and end with the advice."""

    code: str
    problem: Problem
    words: str


def mistaken_problems(
    problem: Problem, most_misreadings: int = 24, most_orders: int = 6
) -> Iterator[MistakenProblem]:
    """The problem with a lost or wrong correlation, with misread laws, and with its laws in other orders."""
    laws = tuple(problem.inputs.values())
    if problem.correlation:
        independent = with_laws(problem, correlated=False)
        yield MistakenProblem(
            "ignored-correlation", independent, "independent inputs: apply the correlation."
        )
        yield from map(MistakenProblem._make, miscorrelations(problem))
    for misreading in itertools.islice(misreadings(laws), most_misreadings):
        words = f"{misreading.instead_of(laws)}. {misreading.advice}"
        # Other laws may not admit the correlation.
        with suppress(InputError):
            yield MistakenProblem(misreading.code, with_laws(problem, misreading.laws), words)
    orders = [laws[::-1], *itertools.islice(itertools.permutations(laws), 1, most_orders)]
    for order in dict.fromkeys(orders):
        if order == laws:
            continue
        pairs = ", ".join(f"{name} ~ {law}" for name, law in zip(problem.names, order, strict=True))
        words = f"{pairs}: put the laws in the inputs' order."
        with suppress(InputError):
            yield MistakenProblem("permuted-inputs", with_laws(problem, order), words)


def with_laws(problem: Problem, laws: Sequence[Any] | None = None, correlated: bool = True) -> Problem:
    """The same response of other inputs."""
    inputs = dict(zip(problem.names, laws or problem.inputs.values(), strict=True))
    other = Problem("0", inputs, correlation=problem.correlation if correlated else None)
    return other.but(formula=problem.formula, response=problem.response)


def smaller_grids(problem: Problem, enough: Sequence[int]) -> Iterator[tuple[str, Scheme]]:
    """Grids in words and as schemes: equal counts up to `enough`, then unequal ones, then sparse grids."""
    laws = problem.axes
    grids = [problem.capped([count] * len(laws)) for count in range(1, max(enough) + 1)]
    if math.prod(enough) <= _MOST_GRIDS:
        grids += sorted(itertools.product(*(range(1, count + 1) for count in enough)), key=math.prod)
    for grid in dict.fromkeys(grids):
        if math.prod(grid) <= _MOST_POINTS:
            yield _tensor_grid(grid)

    kinds = []
    if len(laws) > 1:
        kinds += [("gauss", "linear"), ("gauss", "exponential")]
    if all(law.bounded and not law.discrete for law in laws):
        kinds.append(("clenshaw-curtis", "exponential"))
    for (family, growth), level in itertools.product(kinds, range(1, _MOST_LEVEL + 1)):
        smolyak = Smolyak.of(laws, level, family, growth)
        if smolyak.size <= _MOST_INDICES and all(
            smolyak.nodes(law, level) <= _MOST_SPARSE_NODES for law in laws
        ):
            yield _sparse_grid(smolyak)


def nearby_grids(scheme: Scheme) -> Iterator[tuple[str, Scheme]]:
    """The scheme's grid with a node fewer, on all axes or on one; or with a level fewer or more."""
    if scheme.sparse:
        for level in (scheme.sparse.level - 1, scheme.sparse.level + 1):
            if level >= 0:
                yield _sparse_grid(replace(scheme.sparse, level=level))
    counts = scheme.nodes or ()
    reducible = [axis for axis, count in enumerate(counts) if count > 1]
    for axes in dict.fromkeys([tuple(reducible), *((axis,) for axis in reducible[:_MOST_AXES_REDUCED])]):
        if axes:
            yield _tensor_grid([count - 1 if axis in axes else count for axis, count in enumerate(counts)])


def _tensor_grid(counts: Sequence[int]) -> tuple[str, Scheme]:
    return f"{grid_words(counts)} Gauss rule", Scheme(tuple(counts))


def _sparse_grid(smolyak: Smolyak) -> tuple[str, Scheme]:
    words = f"level-{smolyak.level} sparse {smolyak.family.title()} grid ({smolyak.growth} growth)"
    return words, Scheme(sparse=smolyak)


def capped_scheme(problem: Problem, scheme: Scheme) -> Scheme:
    """The scheme for other laws. One with K atoms has no more than K nodes, and K polynomials."""
    nodes, basis = scheme.nodes, scheme.basis
    if basis:
        sizes = problem.capped([order + 1 for order in basis.orders])
        basis = replace(basis, orders=tuple(size - 1 for size in sizes))
    return replace(scheme, nodes=nodes and problem.capped(nodes), basis=basis)


def grid_options(scheme: Scheme) -> dict[str, Any]:
    """The options that make a propagator use the scheme's grid."""
    if scheme.sparse:
        return {"level": scheme.sparse.level, "family": scheme.sparse.family, "growth": scheme.sparse.growth}
    return {"nodes": scheme.nodes}


def has_at_least(scheme: Scheme, counts: Sequence[int]) -> bool:
    """Whether the scheme is a tensor grid with at least those nodes on each axis."""
    if scheme.nodes is None:
        return False
    return all(nodes >= count for nodes, count in zip(scheme.nodes, counts, strict=True))


def grid_words(grid: Sequence[int]) -> str:
    """Such as "3-node" or "3 x 2-node"."""
    counts = grid[:1] if len(set(grid)) == 1 else grid
    return " x ".join(map(str, counts)) + "-node"


def nodes_words(grid: Sequence[int]) -> str:
    """Such as "3" or "3 x 2"."""
    if len(set(grid)) == 1:
        return str(grid[0])
    words = " x ".join(map(str, grid[:_MOST_COUNTS_NAMED]))
    return f"{words} ..." if len(grid) > _MOST_COUNTS_NAMED else words
