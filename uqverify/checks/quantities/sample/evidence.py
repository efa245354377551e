"""A sample beside what is claimed for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from uqverify.arithmetic.floats import Floats
from uqverify.checks.copula import Copula
from uqverify.checks.core.tolerances import FALSE_ALARM
from uqverify.checks.quantities.sample import marginals, ranks
from uqverify.checks.quantities.sample.correlation import for_pairing
from uqverify.checks.quantities.sample.data import SampleColumn
from uqverify.checks.quantities.sample.scores import Scores, column_scores
from uqverify.model.laws.base import Law

RATE = FALSE_ALARM / 4
"""The share of each kind of test that chance can fail: marginals, dependence, the order of the rows, and repeats."""


@dataclass(frozen=True, eq=False)
class SampleEvidence:
    """Columns of finite values, and their laws. `lines` has the number of each row, in the `unit` of its source."""

    columns: Sequence[SampleColumn]
    copula: Copula
    is_hypercube: bool
    lines: Sequence[int]
    unit: str
    _scores: dict[tuple[int, Law], Scores] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.lines)

    @property
    def laws(self) -> tuple[Law, ...]:
        return self.copula.laws

    @property
    def marginal_rate(self) -> float:
        return RATE / len(self.columns)

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(len(self.columns)), 2))

    @property
    def pair_rate(self) -> float:
        """For each of the three tests of a pair of columns."""
        return RATE / (3 * len(self.pairs))

    @cached_property
    def correlations(self) -> Floats:
        """Those that the normal scores should have."""
        return np.array(self.copula.scores.tolist(), dtype=float)

    @cached_property
    def parts(self) -> list[NDArray[np.bool_]]:
        return [ranks.parts(column.values) for column in self.columns]

    @cached_property
    def is_low_discrepancy(self) -> bool:
        return ranks.is_low_discrepancy(self.parts)

    @cached_property
    def pairing_scores(self) -> list[Scores]:
        return [for_pairing(self.scores(axis)) for axis in range(len(self.columns))]

    def where(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"

    def scores(self, axis: int, law: Law | None = None) -> Scores:
        """Those of a column under its own law, or under another."""
        law = law or self.laws[axis]
        if (axis, law) not in self._scores:
            self._scores[axis, law] = column_scores(self.columns[axis], law)
        return self._scores[axis, law]

    def marginal_fault(self, axis: int, law: Law | None = None, std: float = 1.0) -> str | None:
        """`std` is that which the normal scores are supposed to have."""
        scores = marginals.with_origin_excused(self.scores(axis, law))
        return marginals.marginal_fault(scores if std == 1 else scores.scaled(1 / std), self.marginal_rate)

    def is_stratified(self, axis: int, law: Law | None = None) -> bool:
        return marginals.strata_status(self.scores(axis, law)) != "fail"

    def rows_outside(self, axis: int, law: Law | None = None) -> NDArray[np.intp]:
        return marginals.rows_outside(self.columns[axis], law or self.laws[axis], self.scores(axis, law))
