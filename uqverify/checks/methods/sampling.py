"""Sampling methods, against the scatter that the response's own moments allow.

A Latin hypercube is held to Monte Carlo's bound. Its variance is at most N/(N - 1) times as large
(Owen, 1997), but the false-alarm rate is proved only for independent samples.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from uqverify.arithmetic.value import Value
from uqverify.checks.core.allowances import response, statistics
from uqverify.checks.core.allowances.sampling import Scatter, scatter
from uqverify.checks.core.tolerances import rounding_bound
from uqverify.checks.methods.base import MethodCheck, MethodTest, Sizes, carried
from uqverify.checks.reference import Reference
from uqverify.errors import InputError
from uqverify.exact.oracle import TRUTH

_SAMPLES, _ENTRIES = 100_000, 1_000_000


class SamplingTest(MethodTest):
    may_refuse = True

    @classmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator[MethodTest]:
        samples = max(1_000, min(_SAMPLES, _ENTRIES // len(reference.problem.axes) // 1_000 * 1_000))
        options = {"order": 1} if method == "pce-sampling" else {}
        trial = cls(reference, method, "seed 0", TRUTH, samples=samples, seed=0, **options)
        trial.results = ["mean"] if options else ["mean", "variance"]
        yield trial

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
        values = carried(response.at_points(self.problem, self.estimate.sample.axes, slack))
        return statistics.weighted(values, np.full(size, 1 / size), slack)

    def allowance(self, statistic: str) -> float:
        truth, reach = self.expected(statistic)[0], self._scatter(statistic).allowance
        if 0 < max(abs(float(truth)), self.spread if statistic == "mean" else 0) <= reach:
            raise InputError("the tails are too heavy for a sample of this size to be judged")
        return reach + float(truth.error or 0) + self._rounding[statistic]

    def statistic(self, check: MethodCheck) -> MethodCheck:
        return replace(super().statistic(check), standard_error=self._scatter(check.statistic).standard_error)
