"""The rounding in someone else's results, whose grid is not known: that of a grid which would have served."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import DIGITS
from uqverify.checks.core.allowances import response, statistics
from uqverify.checks.core.precision import Measured, reals
from uqverify.checks.core.tolerances import EPS, FEWEST_NODES, Uncertain, kept_digits, rounding_bound
from uqverify.errors import InputError
from uqverify.model.formula import walk
from uqverify.model.laws.base import Law
from uqverify.model.laws.discrete import Discrete
from uqverify.model.problem import Problem
from uqverify.quadrature.slices import Slices
from uqverify.quadrature.tables import GaussGrid

_MOST_NODES, _MOST_POINTS = 40, 100_000
NODE_ON_JUMP = (
    "a node of that grid is on a jump of the response, where rounding chooses the side, so a correct code may "
    "differ. Take a grid with no node there"
)


class _GridValues(NamedTuple):
    """A response's values with their weights: on a whole grid, or on each slice through the `centre`."""

    parts: list[tuple[Uncertain, Floats]]
    slack: float
    centre: Uncertain | None = None


def assumed_rounding(counts: Sequence[int]) -> float:
    """`rounding_bound` for a code that may have used more nodes than it needed."""
    return float(rounding_bound([max(count, FEWEST_NODES) for count in counts]))


def off_centre(problem: Problem, counts: Sequence[int]) -> list[int]:
    """About those counts for a grid that is not known, and even ones if the response may have a cusp.

    An odd rule has a node at a symmetric law's centre, where abs(x)^0.1 turns rounding into a large error.
    """
    nodes = walk(problem.formula) if problem.formula else []
    exponents = [node.args[1] for node in nodes if node.op == "pow"]
    has_whole_powers = all(power.op == "constant" and power.value.is_Integer for power in exponents)
    if has_whole_powers and not any(node.op == "call" for node in nodes):
        return list(counts)
    return [2 * math.ceil(max(count, FEWEST_NODES) / 2) for count in counts]


def _with_rule(law: Law, count: int) -> Law:
    """The law or, if its heavy tail allows no rule of that size, its quantiles at the nodes of a normal rule."""
    if law.possible_nodes(count) == count:
        return law
    scores, weights = np.polynomial.hermite_e.hermegauss(min(count, FEWEST_NODES))
    masses = [*map(Fraction, weights.tolist())]
    return Discrete(law.from_normal(scores).tolist(), [mass / sum(masses) for mass in masses])


def _values_on(problem: Problem, counts: Sequence[int]) -> _GridValues:
    """This grid only stands in for the code's own, so that one of its nodes is on a jump excuses nothing."""
    slack, laws = assumed_rounding(counts), [*map(_with_rule, problem.axes, counts)]
    if math.prod(counts) <= _MOST_POINTS:
        grid = GaussGrid.of(laws, counts)
        return _GridValues(
            [(response.on_grid(problem, grid, certain=problem.names), grid.flat_weights)], slack
        )
    centre, parts = response.on_slices(problem, Slices.of(laws, counts), slack, certain=problem.names)
    return _GridValues(parts, slack, centre)


def _finite_values(problem: Problem, counts: Sequence[int]) -> _GridValues | None:
    """On about that grid or, if the response overflows there, on the largest smaller one where it does not."""
    for most in (_MOST_NODES, FEWEST_NODES, 3, 2):
        with suppress(InputError):
            found = _values_on(problem, [min(max(count, FEWEST_NODES), most) for count in counts])
            if all(np.isfinite(values.value + values.error).all() for values, _ in found.parts):
                return found
    return None


@np.errstate(all="ignore")
def statistic_allowances(problem: Problem, counts: Sequence[int]) -> dict[str, float]:
    """The rounding in the mean, variance, skewness and kurtosis, for about `counts` nodes on each axis."""
    found = _finite_values(problem, counts)
    if found is None:
        return dict.fromkeys(("mean", "variance", "skewness", "kurtosis"), math.inf)
    if found.centre is None:
        return statistics.weighted(*found.parts[0], found.slack)
    return statistics.additive(found.centre, found.parts, found.slack)


@np.errstate(all="ignore")
def coefficient_allowance(problem: Problem, counts: Sequence[int]) -> float:
    """For any orthonormal coefficient. By the Cauchy-Schwarz inequality, none moves more than the values do."""
    found = _finite_values(problem, counts)
    if found is None:
        return math.inf
    return max(math.hypot(*(np.sqrt(w) * (f.error + found.slack * abs(f.value)))) for f, w in found.parts)


@np.errstate(all="ignore")
def has_node_on_jump(problem: Problem, counts: Sequence[int] | None) -> bool:
    """Whether rounding may put a node of that Gauss grid, if there is one, on the other side of a jump."""
    if not counts or not response.jumps(problem):
        return False
    grid = GaussGrid.of(problem.axes, counts)
    values, either_side = response.on_grid(problem, grid)
    one_side = response.on_grid(problem, grid, certain=problem.names).error
    return bool(np.any(either_side > 2 * one_side + assumed_rounding(counts) * np.max(abs(values))))


def claimed(column: Floats, digits: int) -> Measured:
    """Finite floats that should hold that many digits, whatever they show. They may underflow."""
    distinct, index = np.unique(column, return_inverse=True)
    coarser, last_place = kept_digits(digits)
    values = reals(map(gmpy2.mpfr, distinct.tolist()))
    underflow = float(np.finfo(float if coarser == 1 else np.float32).tiny)
    errors = abs(values) * last_place + underflow
    return Measured(values, errors, index, min(digits, DIGITS), gmpy2.mpfr(EPS * coarser))
