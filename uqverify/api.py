"""The public names but for the families of laws. `uqverify` offers both as its own."""

from uqverify.arithmetic.value import Value
from uqverify.casebook.benchmarks import benchmark
from uqverify.casebook.problems import casebook_problem
from uqverify.casebook.reproduction import reproduce
from uqverify.checks.quantities.convergence.check import check_convergence
from uqverify.checks.quantities.moments.check import check_moments
from uqverify.checks.quantities.output.check import check_output
from uqverify.checks.quantities.pce.check import check_pce
from uqverify.checks.quantities.probability.check import check_probability
from uqverify.checks.quantities.probability.quantile import check_quantile
from uqverify.checks.quantities.rule.check import check_rule
from uqverify.checks.quantities.sample.check import check_sample
from uqverify.checks.quantities.sobol.check import check_sobol
from uqverify.checks.study import compare
from uqverify.checks.verification import verify
from uqverify.cli.suites import record
from uqverify.conformance.audit import audit
from uqverify.drivers.program import Driver
from uqverify.errors import InputError
from uqverify.exact.plan import plan_nodes
from uqverify.exact.sparse_plan import plan_level
from uqverify.exact.taylor import taylor_error
from uqverify.exact.truth import exact_cdf, exact_mean, exact_moments, exact_pce, exact_quantiles, exact_sobol
from uqverify.files.problem_file import load_problem
from uqverify.model.problem import Problem
from uqverify.propagators import propagate
from uqverify.propagators.fits import fit_distribution
from uqverify.public import guard_constructors, publish
from uqverify.quadrature.gauss import gauss_rule
from uqverify.quadrature.rule import Rule
from uqverify.quadrature.sparse import sparse_rule
from uqverify.report import displays
from uqverify.report.exercises import mark
from uqverify.report.figures import (
    plot_aliasing,
    plot_audit,
    plot_coefficients,
    plot_comparison,
    plot_convergence,
    plot_exact_degrees,
    plot_observed_convergence,
    plot_residuals,
    plot_rule,
)
from uqverify.runs.failures import RunError
from uqverify.runs.store import Store

displays.install()

__all__ = [
    "Driver",
    "InputError",
    "Problem",
    "Rule",
    "RunError",
    "Store",
    "Value",
    "audit",
    "benchmark",
    "casebook_problem",
    "check_convergence",
    "check_moments",
    "check_output",
    "check_pce",
    "check_probability",
    "check_quantile",
    "check_rule",
    "check_sample",
    "check_sobol",
    "compare",
    "exact_cdf",
    "exact_mean",
    "exact_moments",
    "exact_pce",
    "exact_quantiles",
    "exact_sobol",
    "fit_distribution",
    "gauss_rule",
    "load_problem",
    "mark",
    "plan_level",
    "plan_nodes",
    "plot_aliasing",
    "plot_audit",
    "plot_coefficients",
    "plot_comparison",
    "plot_convergence",
    "plot_exact_degrees",
    "plot_observed_convergence",
    "plot_residuals",
    "plot_rule",
    "propagate",
    "record",
    "reproduce",
    "sparse_rule",
    "taylor_error",
    "verify",
]

publish(globals(), "uqverify")
guard_constructors(Driver, Problem, Store)
