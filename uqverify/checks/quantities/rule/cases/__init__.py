"""The audit's tasks that ask for a rule."""

from uqverify.checks.quantities.rule.cases.gauss import GaussRule
from uqverify.checks.quantities.rule.cases.named import NamedRule
from uqverify.checks.quantities.rule.cases.sigma_points import SigmaPoints
from uqverify.checks.quantities.rule.cases.sparse import SparseGridTask

TASKS = (GaussRule(), NamedRule(), SparseGridTask(), SigmaPoints())
