"""Sampling methods, against the scatter that the response's own moments allow.

A Latin hypercube is held to Monte Carlo's bound. Its variance is at most N/(N - 1) times as large
(Owen, 1997), but the false-alarm rate is proved only for independent samples.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from uqverify.arithmetic.value import Value
from uqverify.checks.core.allowances import response, statistics
from uqverify.checks.core.allowances.sampling import Scatter, scatter
from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.tolerances import rounding_bound
from uqverify.checks.methods.base import Details, MethodTest, Sizes, require_finite
from uqverify.checks.quantities.moments.causes.mistakes import other_conventions, other_problems
from uqverify.checks.reference import Reference
from uqverify.errors import InputError
from uqverify.exact.oracle import TRUTH

_FEWEST_SAMPLES, _MOST_SAMPLES, _MOST_ENTRIES = 1_000, 100_000, 1_000_000


class SamplingTest(MethodTest):
    may_refuse = True
    hypotheses = (other_conventions, other_problems)

    @classmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator[MethodTest]:
        affordable = _MOST_ENTRIES // len(reference.problem.axes) // _FEWEST_SAMPLES * _FEWEST_SAMPLES
        options = {"samples": max(_FEWEST_SAMPLES, min(_MOST_SAMPLES, affordable)), "seed": 0}
        results = ["mean", "variance"]
        if method == "pce-sampling":
            options["order"], results = 1, ["mean"]
        test = cls(reference, method, "seed 0", TRUTH, **options)
        test.results = results
        yield test

    def expected(self, statistic: str) -> tuple[Value, bool | None]:
        return self.reference.truth.values[statistic], None

    def _scatter(self, statistic: str) -> Scatter:
        central = self.reference.central_moments
        found = scatter(central, self.options["samples"]) if len(central) > 2 else {}
        if statistic not in found:
            raise InputError("the moments that would bound a sample's scatter are not known to exist")
        return found[statistic]

    @cached_property
    def _rounding(self) -> dict[str, float]:
        assert self.estimate.sample is not None
        slack, size = rounding_bound([2] * len(self.problem.axes)), self.options["samples"]
        values = require_finite(response.at_points(self.problem, self.estimate.sample.axes, slack))
        return statistics.weighted(values, np.full(size, 1 / size), slack)

    def allowance(self, statistic: str) -> float:
        truth, reach = self.expected(statistic)[0], self._scatter(statistic).allowance
        if 0 < max(abs(float(truth)), self.units[statistic]) <= reach:
            raise InputError("the tails are too heavy for a sample of this size to be judged")
        return reach + self._rounding[statistic]

    def compare(self, result: str) -> tuple[Comparison, Details]:
        comparison, details = super().compare(result)
        return comparison, details | {"standard_error": self._scatter(result).standard_error}
