"""Allowances for coefficients, for the statistics of expansions, and for interpolants.

Coefficients are orthonormal. Basis values count as at least 1, so that true zeros have an allowance too.
"""

import math
from collections.abc import Sequence

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.allowances import statistics
from uqverify.checks.core.tolerances import TINY, Uncertain, rounding_bound, uncertain_nodes
from uqverify.polynomials.indices import Basis
from uqverify.quadrature.sparse import SparseGrid
from uqverify.quadrature.tables import GaussGrid
from uqverify.quadrature.tensor import contract, flat_positions


def _transformed(
    matrices: Sequence[Floats], sizes: Sequence[Floats], values: Uncertain, slack: float
) -> Uncertain:
    """`contract`, where `sizes` bounds the matrices' entries."""
    return Uncertain(
        contract(matrices, values.value), contract(sizes, values.error + slack * abs(values.value)) + TINY
    )


def _places(basis: Basis) -> np.typing.NDArray[np.intp]:
    return flat_positions([order + 1 for order in basis.orders], basis.degrees())


def tensor_coefficients(values: Uncertain, grid: GaussGrid, basis: Basis) -> Uncertain:
    """For a projection on a tensor grid."""
    slack, matrices, sizes = rounding_bound(grid.counts), [], []
    for table, weights in zip(grid.bases(basis.orders), grid.weights, strict=True):
        matrices.append(table * weights)
        sizes.append(np.maximum(abs(table), 1) * (weights + TINY / slack))
    return _transformed(matrices, sizes, values, slack).at(_places(basis))


def sparse_coefficients(values: Uncertain, grid: SparseGrid, basis: Basis, slack: float) -> Uncertain:
    """For a projection by a sparse grid's rule."""
    tables, weighted = grid.bases(basis.orders), grid.weights * values.value
    weighted_errors = (abs(grid.weights) + TINY) * (values.error + slack * abs(values.value))
    coefficients, errors = [], []
    for degrees in basis.degrees():
        axes = zip(tables, degrees, grid.labels.T, strict=True)
        factors = np.array([table[degree, labels] for table, degree, labels in axes])
        coefficients.append(factors.prod(axis=0) @ weighted)
        errors.append(np.maximum(abs(factors), 1).prod(axis=0) @ weighted_errors)
    return Uncertain(np.array(coefficients), np.array(errors))


def fitted_coefficients(values: Uncertain, matrix: Floats, slack: float) -> Uncertain:
    """Least squares is backward stable in norm: its answer is right for slightly different columns and values."""
    lengths = np.linalg.norm(matrix, axis=0)
    inverse = np.linalg.pinv(matrix / lengths) / lengths[:, None]
    found = inverse @ values.value
    misfit = np.linalg.norm(values.error) + slack * (lengths @ abs(found))
    return Uncertain(found, np.linalg.norm(inverse, axis=1) * misfit + TINY)


def expansion_statistics(terms: Uncertain, basis: Basis, grid: GaussGrid) -> dict[str, float]:
    """For the statistics that `grid` gives an expansion."""
    slack, columns = (
        rounding_bound([*grid.counts, max(basis.orders)]),
        [rows.T for rows in grid.bases(basis.orders)],
    )
    dense = np.zeros((2, math.prod(order + 1 for order in basis.orders)))
    dense[:, _places(basis)] = terms
    values = _transformed(
        columns, [np.maximum(abs(matrix), 1) for matrix in columns], Uncertain(*dense), slack
    )
    return statistics.weighted(values, grid.flat_weights, slack)


def interpolant(values: Uncertain, axes: Sequence[Floats], point: Sequence[float], slack: float) -> float:
    """For the tensor Lagrange interpolant at one point, with each node anywhere in its interval."""
    plain, widest = [], []
    for nodes, x in zip(axes, point, strict=True):
        errors, others = uncertain_nodes(nodes, slack).error, ~np.eye(len(nodes), dtype=bool)
        gaps, distances = abs(nodes[:, None] - nodes), abs(x - nodes)
        narrowest = np.maximum(gaps - errors[:, None] - errors, 0)
        plain.append(np.prod(distances / gaps, axis=1, where=others)[None])
        widest.append(np.prod((distances + errors) / narrowest, axis=1, where=others)[None])
    sizes = abs(values.value)
    allowance = float((contract(widest, (1 + slack) * sizes + values.error) - contract(plain, sizes))[0])
    return allowance if allowance >= 0 else math.inf
