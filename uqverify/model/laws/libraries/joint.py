"""A library's law of several variables: their own laws, and the normal copula that ties them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.errors import InputError, about
from uqverify.model.laws.base import Law
from uqverify.model.laws.libraries.descriptions import LawDescription, NamedLaw, number, numbers

Pairs = dict[tuple[int, int], Expr]
"""The coefficients that are not zero, by the places i < j of two variables."""


@dataclass(frozen=True)
class JointLaw:
    """The law of one variable or more.

    Attributes
    ----------
    title
        The library's name for it, which starts a refusal.
    copula
        The correlations of the normal variables behind the marginals. Unless the marginals are normal, these are
        not the marginals' own.
    names
        The names that the user gave the variables, if any.
    library_names
        What the library calls variables without a name.
    """

    title: str
    marginals: Sequence[LawDescription]
    copula: Pairs = field(default_factory=dict)
    names: Sequence[str] = ()
    library_names: Sequence[str] = ()

    def laws(self) -> list[Law]:
        laws = []
        for place, marginal in enumerate(self.marginals, 1):
            with about(self.title if len(self.marginals) == 1 else f"{self.title}, input {place}"):
                laws.append(marginal.law())
        return laws


def correlations(covariance: Any) -> Pairs:
    """Those of a covariance matrix. Libraries read its lower triangle, so the upper may differ by rounding."""
    matrix = np.asarray(covariance)
    variances = numbers(np.diag(matrix))
    if not all(variance.is_finite and variance > 0 for variance in variances):
        raise InputError("each variance must be positive and finite.")
    stds = np.sqrt(np.diag(matrix))
    if not np.allclose((matrix - matrix.T) / np.outer(stds, stds), 0, rtol=0, atol=1e-12):
        raise InputError("the covariance matrix is not symmetric.")
    rows, columns = (places.tolist() for places in np.nonzero(np.tril(matrix, -1)))
    return {
        (i, j): number(matrix[j, i]) / sympy.sqrt(variances[i] * variances[j])
        for j, i in zip(rows, columns, strict=True)
    }


def multivariate_normal(title: str, mean: Any, covariance: Any) -> JointLaw:
    copula = correlations(covariance)
    pairs = zip(numbers(mean), numbers(np.diag(covariance)), strict=True)
    return JointLaw(title, [NamedLaw("norm", loc, sympy.sqrt(variance)) for loc, variance in pairs], copula)


def side_by_side(blocks: Sequence[tuple[int, Pairs]]) -> Pairs:
    """The copula of independent blocks of variables, from each block's size and copula."""
    copula: Pairs = {}
    start = 0
    for size, pairs in blocks:
        copula |= {(start + i, start + j): value for (i, j), value in pairs.items()}
        start += size
    return copula
