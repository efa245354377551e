"""What a correct code gives on the grid of each size, in each usual variant of its method."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import count, product
from typing import NamedTuple

import numpy as np

from uqverify.checks.approximations.evaluations import Evaluations, Figures, expansion_figures
from uqverify.checks.approximations.rules import CONVENTIONS, SparseConvention
from uqverify.checks.approximations.sparse import SparseDesign, smolyak_sum
from uqverify.checks.core.allowances import foreign, response
from uqverify.checks.core.tolerances import Uncertain, uncertain_nodes
from uqverify.checks.quantities.convergence.series import PROBABILITY, Series
from uqverify.errors import InputError, LimitError
from uqverify.model.problem import Problem
from uqverify.model.transform import with_polynomials
from uqverify.polynomials.floats import Degrees
from uqverify.polynomials.indices import Basis
from uqverify.quadrature.tables import GaussGrid
from uqverify.quadrature.tensor import grid_blocks

_MOST_POINTS, _MOST_NODES, _MOST_ENTRIES, _MOST_ORDER, _MOST_LEVEL = 300_000, 300, 3_000_000, 10, 30
# Points of a sparse grid that agree to this many decimals are one model run.
_DECIMALS = 10
_SUMS, _PROJECTION, _INTERPOLANT = "sums", "Smolyak's projection", "Smolyak's interpolant"
_PLAIN = "plain projection, with the level as its total order,"
TENSOR_SUMS = "sums on tensor Gauss grids"


class Variant(NamedTuple):
    """One right way to use a method. `figures` raises `InputError` for a size that it cannot compute."""

    words: str
    figures: Callable[[int], Figures]

    def predicted(self, statistic: str, size: int) -> Uncertain | None:
        with suppress(InputError):
            found = self.figures(size).get(statistic)
            if found is not None and math.isfinite(found.value + found.error):
                return Uncertain(float(found.value), float(found.error))
        return None


def variants(series: Series, is_sparse: bool, is_expansion: bool) -> Iterator[Variant]:
    """The commonest first: on the inputs' own axes, and then through a transformation to normals."""
    seen = set()
    for kind in ("own", "askey", "hermite"):
        with suppress(InputError):
            problem = series.problem if kind == "own" else with_polynomials(series.problem, kind)
            if problem.axes in seen:
                continue
            seen.add(problem.axes)
            found = _sparse(series, problem) if is_sparse else _tensor(series, problem, is_expansion)
            for words, figures in found:
                yield Variant(words if kind == "own" else f"{words}, in {kind} polynomials", figures)


def _sums(series: Series, found: Evaluations) -> Figures:
    if series.statistic != PROBABILITY:
        return found.statistics()
    gaps, weights = found.values.value - float(series.at), found.weights.value
    # A point on the level itself may fall to either side.
    doubt = np.sum(abs(weights[abs(gaps) <= found.values.error])) + found.slack * np.sum(abs(weights))
    return {PROBABILITY: Uncertain(np.sum(weights[gaps <= 0]), doubt)}


def _has_expansion_figures(series: Series) -> bool:
    """An expansion's mean is the rule's, and its probabilities come from samples of it."""
    return series.statistic not in ("mean", PROBABILITY)


def _has_shape(series: Series) -> bool:
    return series.statistic in ("skewness", "kurtosis")


@np.errstate(all="ignore")
def _on_tensor_grid(problem: Problem, nodes: int) -> Evaluations:
    counts = problem.capped([nodes] * len(problem.axes))
    if math.prod(counts) > _MOST_POINTS or max(counts) > _MOST_NODES:
        raise LimitError("the grid is too large to try.")
    grid, slack = GaussGrid.of(problem.axes, counts), foreign.assumed_rounding(counts)
    columns = list(next(grid_blocks(grid.nodes, math.prod(grid.counts))))
    weights = Uncertain(grid.flat_weights, np.zeros(len(grid.flat_weights)))
    axes = [uncertain_nodes(x, slack) for x in columns]
    return Evaluations(problem, axes, response.at_points(problem, columns, slack), weights, slack)


def _affordable_terms(basis: Basis, found: Evaluations) -> Degrees:
    if basis.size * len(found) > _MOST_ENTRIES:
        raise LimitError("the expansion is too large to try.")
    return basis.degrees()


def _tensor(series: Series, problem: Problem, is_expansion: bool) -> Iterator[Variant]:
    on_grid = cache(partial(_on_tensor_grid, problem))

    def sums(extra: int, size: int) -> Figures:
        return _sums(series, on_grid(size + extra))

    def projected(kind: str, order: Callable[[int], int], extra: int, size: int) -> Figures:
        found = on_grid(size + extra)
        degrees = _affordable_terms(Basis.of(problem, order(size), kind), found)
        return expansion_figures(problem, degrees, found.projection(degrees), found.slack, _has_shape(series))

    if series.unit == "order":
        for extra in (1, 2):
            grid = f"Gauss grids of order + {extra} nodes"
            yield Variant(f"sums on {grid}", partial(sums, extra))
            if _has_expansion_figures(series):
                for kind in ("total", "tensor"):
                    yield Variant(
                        f"projection on a {kind} basis, on {grid}", partial(projected, kind, int, extra)
                    )
        return
    yield Variant(TENSOR_SUMS, partial(sums, 0))
    if not (is_expansion and _has_expansion_figures(series)):
        return
    orders: dict[str, Callable[[int], int]] = {"nodes - 1": lambda nodes: nodes - 1}
    orders["nodes - 2"] = lambda nodes: max(nodes - 2, 0)
    for fixed in range(1, _MOST_ORDER + 1):
        orders[str(fixed)] = partial(lambda order, nodes: order, fixed)
        orders[f"nodes - 1, up to {fixed}"] = partial(lambda order, nodes: min(order, nodes - 1), fixed)
    kinds = ("total", "tensor") if len(problem.axes) > 1 else ("total",)
    for (words, order), kind in product(orders.items(), kinds):
        yield Variant(f"projection on a {kind} basis of order {words}", partial(projected, kind, order, 0))


def _sparse(series: Series, problem: Problem) -> Iterator[Variant]:
    def design(convention: SparseConvention, level: int) -> SparseDesign:
        found = SparseDesign(convention, level, (Fraction(1),) * len(problem.axes), most_points=_MOST_POINTS)
        if not (0 <= level <= _MOST_LEVEL and found.is_affordable):
            raise LimitError("there is no such grid to try.")
        return found

    @cache
    def runs(convention: SparseConvention, level: int) -> int:
        axes = smolyak_sum(problem, design(convention, level)).evaluations.axes
        return len(np.unique(np.column_stack([x.value for x in axes]).round(_DECIMALS) + 0.0, axis=0))

    def figures(convention: SparseConvention, first: int, way: str, size: int) -> Figures:
        level = size - first
        if series.unit == "runs":
            level = next(level for level in count() if runs(convention, level) >= size)
            if runs(convention, level) != size:
                raise InputError("no level has that many points.")
        grid = smolyak_sum(problem, design(convention, level))
        if way == _SUMS:
            return _sums(series, grid.evaluations)
        if way == _PLAIN:
            degrees = _affordable_terms(Basis.of(problem, level, "total"), grid.evaluations)
            terms = grid.evaluations.projection(degrees)
        else:
            degrees, terms = grid.expansion(interpolates=way == _INTERPOLANT)
        return expansion_figures(problem, degrees, terms, grid.evaluations.slack, _has_shape(series))

    ways = [_SUMS]
    if _has_expansion_figures(series):
        ways += [_PROJECTION, _PLAIN, _INTERPOLANT]
    firsts = (0, 1) if series.unit == "level" and series.rows[0].size > 0 else (0,)
    for way, first, convention in product(ways, firsts, CONVENTIONS):
        words = f"{way} on sparse grids of {convention.words}"
        if series.unit == "level":
            words += f", with levels from {first}"
        yield Variant(words, partial(figures, convention, first, way))
