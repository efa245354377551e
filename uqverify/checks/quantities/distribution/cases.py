"""The audit's tasks on a law's distribution."""

from uqverify.checks.quantities.distribution.cdf import Cdf
from uqverify.checks.quantities.distribution.from_normal import FromNormal
from uqverify.checks.quantities.distribution.quantile import Quantile

TASKS = (Cdf(), Quantile(), FromNormal())
