"""The rounding in someone else's results, whose grid is not known: that of a grid which would have served."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import gmpy2
import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.allowances import response, statistics
from uqverify.checks.core.precision import Measured, reals
from uqverify.checks.core.tolerances import EPS, Uncertain, kept_digits, rounding_bound
from uqverify.errors import InputError
from uqverify.model.problem import Problem
from uqverify.quadrature.slices import Slices
from uqverify.quadrature.tables import GaussGrid

_FEWEST_NODES, _MOST_NODES, _MOST_POINTS = 5, 40, 100_000
# A fit spreads the rounding of its data over all coefficients. That is believed up to this share.
_MOST_SPREAD = 5e-9


def _parts(
    problem: Problem, counts: Sequence[int]
) -> Iterator[tuple[Uncertain | None, list[tuple[Uncertain, Floats]], float]]:
    """Values on the tensor grid or, if it is large, on its slices through the mean; then on smaller ones."""
    for most in (_MOST_NODES, _FEWEST_NODES, 3, 2):
        sizes = [min(max(count, _FEWEST_NODES), most) for count in counts]
        slack = rounding_bound([max(m, _FEWEST_NODES) for m in sizes])
        with suppress(InputError), np.errstate(all="ignore"):
            if math.prod(sizes) <= _MOST_POINTS:
                grid = GaussGrid.of(problem.axes, sizes)
                centre, parts = None, [(response.on_grid(problem, grid), grid.flat_weights)]
            else:
                slices = Slices.of(problem.axes, sizes)
                values = response.at_points(problem, slices.points, slack)
                centre, parts = (
                    values.at(0),
                    [(values.at(r), w) for r, w in zip(slices.rows, slices.weights, strict=True)],
                )
            if all(np.isfinite(values.value + values.error).all() for values, _ in parts):
                yield centre, parts, slack


def statistic_allowances(problem: Problem, counts: Sequence[int]) -> dict[str, float]:
    for centre, parts, slack in _parts(problem, counts):
        with np.errstate(all="ignore"):
            return (
                statistics.weighted(*parts[0], slack)
                if centre is None
                else statistics.additive(centre, parts, slack)
            )
    return dict.fromkeys(("mean", "variance", "skewness", "kurtosis"), math.inf)


def coefficient_allowance(problem: Problem, counts: Sequence[int]) -> float:
    """For any orthonormal coefficient. By the Cauchy-Schwarz inequality, none moves more than the values do."""
    for _, parts, slack in _parts(problem, counts):
        return max(math.hypot(*(np.sqrt(w) * (f.error + slack * abs(f.value)))) for f, w in parts)
    return math.inf


def spread(digits: int) -> float:
    """The share of the whole expansion by which such a coefficient may be off. True zeros are not 0."""
    return min(5 * 10.0**-digits, _MOST_SPREAD)


def claimed(column: Floats, digits: int) -> Measured:
    """Finite floats that should hold that many digits, whatever they show. They may underflow."""
    (distinct, index), (arithmetic, last_place) = np.unique(column, return_inverse=True), kept_digits(digits)
    values, floor = (
        reals(map(gmpy2.mpfr, distinct.tolist())),
        np.finfo(float if arithmetic == 1 else np.float32).tiny,
    )
    return Measured(
        values, abs(values) * last_place + float(floor), index, min(digits, 17), gmpy2.mpfr(EPS * arithmetic)
    )
