"""A rule for correlated normals, as one for independent standard normals.

With the covariance L L^T, the variables z = L^-1 (x - mean) are independent. The map is linear, so it keeps the total
degree of every polynomial. A rule's degree is therefore that of its image, whichever square root built it.
"""

from collections.abc import Sequence
from typing import Any

import gmpy2
import numpy as np
import sympy

from uqverify.checks.copula import cholesky
from uqverify.checks.core.precision import Measured, Reals, reals
from uqverify.checks.core.tolerances import NODE_ULPS
from uqverify.checks.quantities.rule.basis import mean_and_std
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.model.laws.base import Law
from uqverify.model.laws.diagnosis import to_mpfr
from uqverify.model.laws.normal import Normal


def standard_normals(count: int) -> tuple[Law, ...]:
    return (Normal(0, 1),) * count


def standardised(data: RuleData, laws: Sequence[Law]) -> tuple[Reals, Reals]:
    """(x - mean)/std with a row for each input, and its errors, which include the rounding of adding the mean."""
    values, errors = [], []
    for axis, law in zip(data.axes, laws, strict=True):
        mean, std = mean_and_std(law)
        values.append((axis.rows - mean) / std)
        errors.append((axis.row_errors + abs(axis.rows) * NODE_ULPS * data.eps) / std)
    return np.array(values), np.array(errors)


def whitened(data: RuleData, laws: Sequence[Law], covariance: Any) -> RuleData | None:
    """The rule in z, where the standardised inputs have that covariance. None unless it is positive definite."""
    factor = cholesky(covariance)
    if factor is None:
        return None
    size = len(laws)
    lower = np.array(
        [[to_mpfr(sympy.Rational(x.evalf(data.digits + 20))) for x in row] for row in factor.tolist()]
    )
    inverse = _solved(lower, np.eye(size, dtype=int).astype(object))
    values, errors = standardised(data, laws)
    z = _solved(lower, values)
    # A computed root is that of a matrix which is off by some eps in each entry. L^-1 magnifies that twice.
    row_sums = abs(inverse).sum(axis=1)
    of_root = np.outer(row_sums, row_sums @ abs(z)) * NODE_ULPS * data.eps
    z_errors = abs(inverse) @ errors + of_root
    digits = min(axis.digits for axis in data.axes)
    axes = (_column(x, error, digits, data.eps) for x, error in zip(z, z_errors, strict=True))
    return RuleData(tuple(axes), data.weights)


def _solved(lower: Reals, right: Reals) -> Reals:
    """By forward substitution."""
    rows: list[Reals] = []
    for i, row in enumerate(right):
        known = sum(lower[i, j] * rows[j] for j in range(i) if lower[i, j])
        rows.append((row - known) / lower[i, i])
    return np.array(rows)


def _column(values: Reals, errors: Reals, digits: int, eps: Any) -> Measured:
    distinct, index = np.unique(values, return_inverse=True)
    largest = reals([gmpy2.mpfr(0)] * len(distinct))
    np.maximum.at(largest, index, errors)
    return Measured(distinct, largest, index, digits, eps)


def second_moments(data: RuleData, laws: Sequence[Law]) -> Reals:
    """The rule's sums of products of the standardised inputs, with its weights as they are."""
    values = standardised(data, laws)[0]
    return np.asarray((values * data.weights.rows) @ values.T)


def to_sympy(number: Any, digits: int) -> Any:
    """Rounded to that many significant digits, and then held at more."""
    return sympy.Float(format(gmpy2.mpfr(number), f".{digits}g"), digits + 30)
