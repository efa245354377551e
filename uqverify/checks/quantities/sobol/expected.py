"""What the indices should be, and how far from that a correct code's may lie."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value
from uqverify.checks.alternatives import UNKNOWN_DEGREE_NODES
from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.tolerances import EPS, GUESS_ROUNDING
from uqverify.checks.quantities.sobol.estimators import Scatter
from uqverify.checks.quantities.sobol.given import Given
from uqverify.exact.sobol import KINDS, SobolIndex
from uqverify.exact.truth import exact_moments, exact_sobol
from uqverify.model.problem import Problem

Labelled = list[list[Value]]
"""By kind and input."""


def by_kind(indices: Mapping[str, SobolIndex]) -> Labelled:
    return [[index.values[kind] for index in indices.values()] for kind in KINDS]


@lru_cache(maxsize=16)
def true_indices(problem: Problem) -> Labelled:
    return by_kind(exact_sobol(problem))


@lru_cache(maxsize=16)
def true_moments(problem: Problem) -> Mapping[str, Value]:
    return exact_moments(problem).values


def doubles(labelled: Labelled) -> Floats:
    return np.array([[float(value) for value in row] for row in labelled])


def errors_of(labelled: Labelled) -> Floats:
    return np.array([[float(value.error or 0) for value in row] for row in labelled])


def rounding_of(problem: Problem) -> float:
    """The float64 error of an index that comes from an expansion, with the terms of a grid that would serve."""
    counts = [UNKNOWN_DEGREE_NODES] * len(problem.axes)
    std = float(true_moments(problem)["std"])
    moved = foreign.coefficient_allowance(problem, counts) * math.sqrt(sum(counts)) / std
    return 4 * moved * (1 + moved)


@dataclass(frozen=True, eq=False)
class Expected:
    """The right indices. `slack` is what is allowed for arithmetic and for their own error, beside any `scatter`."""

    values: Floats
    slack: Floats
    scatter: Scatter | None = None

    def reaches(self, given: Given) -> Floats:
        """Each pair of estimators' limits, on the side of the truth where the given index is."""
        if self.scatter is None:
            return np.zeros((1, *self.values.shape))
        return np.where(given.values < self.values, self.scatter.below, self.scatter.above)

    def misfit(self, given: Given) -> float:
        """Minus the log likelihood under the pair of estimators that suits best, or inf if none allows the indices.

        It only ranks explanations, so a normal law will do. Without a sample it is 0 or inf.
        """
        error = abs(given.values - self.values)
        fixed = self.slack + given.last_place + GUESS_ROUNDING + EPS * abs(given.values)
        is_allowed = (error <= self.reaches(given) + fixed)[:, given.present].all(axis=1)
        if not is_allowed.any():
            return math.inf
        if self.scatter is None:
            return 0.0
        spread = self.scatter.standard_error + fixed
        terms = (error / spread) ** 2 / 2 + np.log(spread)
        return float(terms[:, given.present].sum(axis=1)[is_allowed].min())
