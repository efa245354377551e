"""The audit's tasks that ask for Sobol indices."""

from uqverify.checks.quantities.sobol.cases.expanded import Sobol
from uqverify.checks.quantities.sobol.cases.sampled import SampledSobol

TASKS = (Sobol(), SampledSobol())
