"""A rule's errors on the polynomials of low degree, from which a fault in one of its numbers can be solved for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.tolerances import CONVERSION, HUGE, STANDS_OUT
from uqverify.checks.quantities.rule.basis import products_at
from uqverify.checks.quantities.rule.causes.evidence import RuleEvidence
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.residuals import Residuals, ResidualSums
from uqverify.model.laws.base import Law

MOST_PRODUCTS = 2 * 10**7
"""No fault is sought if the rows times the polynomials are more than this."""


@dataclass(frozen=True)
class LowDegrees:
    """`data` is the rule with its weights divided by `mass`. The first polynomial is the constant."""

    data: RuleData
    laws: Sequence[Law]
    mass: float
    residuals: Residuals
    errors: Floats
    allowances: Floats

    @property
    def nodes(self) -> list[Floats]:
        return [axis.floats for axis in self.data.axes]

    def values(self, nodes: Sequence[Floats]) -> Floats:
        """Each polynomial (rows) at each of those points (columns)."""
        degrees = self.residuals.degrees
        tables = [products_at(law, int(degrees.max()), x) for law, x in zip(self.laws, nodes, strict=True)]
        return np.asarray(np.prod([table[k] for table, k in zip(tables, degrees.T, strict=True)], axis=0))

    def misfit(self, explained: Floats) -> Floats:
        """For each column of `explained` errors, the worst of what is left, in allowances."""
        left = np.abs(self.errors[:, None] - explained) / self.allowances[:, None]
        return np.asarray(np.nan_to_num(left.max(axis=0), nan=np.inf))

    def is_plainly_wrong(self, polynomial: int) -> bool:
        return bool(abs(self.errors[polynomial]) > STANDS_OUT * self.allowances[polynomial])

    @property
    def first_wrong_degree(self) -> int:
        """The lowest degree with an error that is plainly wrong. There must be one."""
        return int(
            self.residuals.degrees[np.abs(self.errors) > STANDS_OUT * self.allowances].sum(axis=1).min()
        )

    def mean_polynomial(self, axis: int) -> int:
        """The number of the polynomial of degree 1 in that input."""
        degrees: Any = self.residuals.degrees
        return int(np.flatnonzero((degrees.sum(axis=1) == 1) & (degrees[:, axis] == 1))[0])


def low_degrees(evidence: RuleEvidence, degree: int) -> Iterator[LowDegrees]:
    """Up to that degree, at each usual mass. The sum of the weights will not serve, since one may be wrong."""
    laws = evidence.laws
    for mass in evidence.usual_masses:
        weights = evidence.data.weights.mapped(0, 1 / mass, 0 if mass == 1 else CONVERSION / 2)
        data = evidence.data.with_column(len(laws), weights)
        residuals = ResidualSums(data, laws).residuals(laws, degree)
        if len(residuals.degrees) * len(data) <= MOST_PRODUCTS:
            errors, allowances = residuals.errors.astype(float), residuals.allowances.astype(float) + 1 / HUGE
            yield LowDegrees(data, laws, mass, residuals, errors, allowances)


def telling_degree(evidence: RuleEvidence) -> int:
    """The degree up to which errors are used. Polynomials in many inputs are many even at degree 2."""
    return 3 if len(evidence.laws) < 4 else 2
