"""The mean square of the response, E[f^2]."""

from uqverify import exact_moments
from uqverify.checks.core.allowances.foreign import statistic_allowances
from uqverify.checks.core.verdict import Cause
from uqverify.checks.scalar import ScalarQuantity


class MeanSquare(ScalarQuantity):
    def expected(self, problem, digits):
        return exact_moments(problem, digits=digits).raw_values[2]

    def rounding(self, problem):
        """It is the variance plus the square of the mean, so it has the rounding of both."""
        rounding = statistic_allowances(problem, [9] * len(problem.axes))
        mean = abs(float(exact_moments(problem).values["mean"]))
        return rounding["variance"] + (2 * mean + rounding["mean"]) * rounding["mean"]

    def mistakes(self, problem):
        variance = float(exact_moments(problem).values["variance"])
        yield Cause("centred", "That is the variance: add the square of the mean."), variance
