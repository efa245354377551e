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
from uqverify.checks.quantities.sobol.given import Given
from uqverify.checks.quantities.sobol.scatter import Scatter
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
    return np.array([[value.uncertainty for value in row] for row in labelled])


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

    def misfit(self, given: Given) -> float:
        """Minus the log likelihood under the pair of estimators that suits best, or inf if none allows the indices.

        It only ranks explanations, so a normal law will do. Without a sample it is 0 or inf.
        """
        deviations = given.values - self.values
        slack = self.slack + given.last_place + GUESS_ROUNDING + EPS * abs(given.values)
        if not np.isfinite(deviations + slack)[given.present].all():
            return math.inf
        if self.scatter is None:
            return 0.0 if np.all((abs(deviations) <= slack)[given.present]) else math.inf
        spread = self.scatter.indices.standard_error + slack
        misfits = ((deviations / spread) ** 2 / 2 + np.log(spread))[:, given.present].sum(axis=1)
        return float(misfits[self.scatter.allows(deviations, slack, given.present)].min(initial=math.inf))
