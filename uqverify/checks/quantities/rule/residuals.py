"""A rule's errors on every product of the t_k up to a total degree, each with its allowance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uqverify.checks.core.tolerances import NODE_ULPS, rounding_bound
from uqverify.checks.quantities.rule.basis import mean_and_std, products_at, true_means
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.model.laws.base import Law
from uqverify.polynomials.graded import graded_degrees
from uqverify.polynomials.sums import ProductSums

# Past these sizes a table is summed, or tabulated, in float64, unless it has more digits than that.
_WIDE_ROWS, _WIDE_ENTRIES = 2_000, 600_000
_WIDE_COST = 60
# Scattered points in several dimensions have as many distinct nodes as rows, which says nothing of their order.
_MOST_NODES = 100


@dataclass(frozen=True, eq=False)
class Residuals:
    """By polynomial: its degrees, the rule's value, the true mean, the allowance, and the sum of the terms' sizes."""

    degrees: NDArray[np.int16]
    values: NDArray[Any]
    means: NDArray[Any]
    allowances: NDArray[Any]
    sizes: NDArray[Any]

    @property
    def errors(self) -> NDArray[Any]:
        return np.asarray(self.values - self.means)


class ResidualSums:
    def __init__(self, data: RuleData, laws: Sequence[Law]) -> None:
        self.data, axes = data, len(data.axes)
        # On an interval nothing overflows, and the recurrence is stable.
        self.tame = all(law.bounded and not law.discrete for law in laws) and max(data.counts) > 30
        self.wide = data.digits > 17 or (axes == 1 and len(data) <= _WIDE_ROWS and not self.tame)
        self.sums = ProductSums([axis.index for axis in data.axes])
        counts = data.counts if axes == 1 else [min(count, _MOST_NODES) for count in data.counts]
        self.room = rounding_bound(counts, data.eps)

    def cost(self, degree: int) -> int:
        """In float64 operations, about."""
        return self.sums.entries(degree) * (_WIDE_COST if self.wide else 1)

    def residuals(self, laws: Sequence[Law], degree: int) -> Residuals:
        found = self._summed(laws, degree, self.wide)
        if self.wide or np.isfinite(found.allowances).all() or self.sums.entries(degree) > _WIDE_ENTRIES:
            return found
        # What overflows float64 would go unjudged, however wrong it is.
        return self._summed(laws, degree, True)

    def _summed(self, laws: Sequence[Law], degree: int, wide: bool) -> Residuals:
        kind, weights = object if wide else float, self.data.weights
        with np.errstate(all="ignore"):
            tables = [self._table(axis, law, degree, wide).astype(kind) for axis, law in enumerate(laws)]
            sizes = abs(weights.values)
            start = np.array([weights.values, sizes, sizes + weights.errors]).astype(kind)
            values, sizes, widest = self.sums(start.take(weights.index, axis=1), tables)
            allowances = widest - sizes + sizes * (self.room if wide else float(self.room))
        degrees = graded_degrees(len(laws), degree)
        means = np.all(
            [true_means(law, degree)[column] for law, column in zip(laws, degrees.T, strict=True)], axis=0
        )
        return Residuals(degrees, values, means.astype(int).astype(kind), allowances, sizes)

    def _table(self, axis: int, law: Law, degree: int, wide: bool) -> NDArray[Any]:
        """Values, sizes, and sizes at the worse end of each node's interval. A derivative could vanish at the node."""
        nodes = self.data.axes[axis]
        x, reach = (
            nodes.values,
            nodes.errors + np.maximum(abs(nodes.values), mean_and_std(law)[1]) * NODE_ULPS * self.data.eps,
        )
        if not wide and (self.tame or len(x) * degree > _WIDE_ENTRIES):
            x, reach = x.astype(float), reach.astype(float)
        at, above, below = np.split(
            products_at(law, degree, np.concatenate([x, x + reach, x - reach])), 3, axis=1
        )
        return np.array([at, abs(at), abs(at) + np.maximum(abs(above - at), abs(below - at))])
