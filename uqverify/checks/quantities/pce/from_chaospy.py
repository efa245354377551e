"""A chaospy polynomial, which is in powers of the inputs, as orthonormal coefficients.

The conversion is exact. But powers of an input whose mean dwarfs its std cancel, so the polynomial carries more
rounding than a list of coefficients does.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from uqverify.arithmetic.value import to_float
from uqverify.checks.core.allowances.foreign import assumed_rounding
from uqverify.checks.core.tolerances import DEGRADED
from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.pce.library_result import LibraryResult
from uqverify.checks.quantities.pce.target import Target
from uqverify.errors import InputError
from uqverify.model.from_numpoly import monomials
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem
from uqverify.polynomials.floats import Degrees
from uqverify.quadrature.tables import GaussGrid


def from_chaospy(problem: Problem, polynomial: Any) -> LibraryResult:
    inputs = len(problem.names)
    for value in monomials(polynomial, inputs).values():
        if not math.isfinite(value):
            return LibraryResult(np.array([value], dtype=float), np.zeros((1, inputs), dtype=np.int16))
    if problem.is_warped:
        raise InputError(
            "a chaospy polynomial is in the inputs themselves, and correlated inputs that are not normal have their "
            "expansion in normal variables. State the problem in the variables that you expanded in."
        )
    converted = Target.of(Problem(polynomial, problem.inputs, correlation=problem.correlation), [])
    degrees = _basis(converted)
    condition = max(_condition(problem, row) for row in degrees.tolist())
    rounding = assumed_rounding((degrees.max(axis=0) + 1).tolist()) * condition * converted.norm
    # However well rounding explains it, a polynomial that is further off than lost digits is a wrong one.
    allowed = min(rounding, DEGRADED * converted.unit)
    variables = ", ".join(f"q{axis} = {name}" for axis, name in enumerate(problem.names[:3]))
    note = (
        f"The chaospy polynomial ({variables}{', ...' if inputs > 3 else ''}) was converted exactly to orthonormal "
        f"coefficients. Each is allowed {allowed:.1e} for the rounding of its powers."
    )
    cause = Cause(
        "cancellation",
        f"In powers of these inputs the terms cancel, so rounding alone may move a coefficient by {rounding:.1e}, "
        "which covers every error here. Expand in standardised variables.",
    )
    return LibraryResult(
        converted.at(degrees), degrees, rounding=rounding, allowed=allowed, cause=cause, notes=(note,)
    )


def _basis(converted: Target) -> Degrees:
    """The terms that any basis with this polynomial in it has: its own, all below them, and each linear one."""
    axes = converted.problem.axes
    waiting = [tuple(dict(index).get(axis, 0) for axis in range(len(axes))) for index in converted.values]
    if any(map(any, waiting)):
        linear = np.eye(len(axes), dtype=int).tolist()
        waiting += [tuple(row) for row, law in zip(linear, axes, strict=True) if law.possible_nodes(2) == 2]
    terms = {(0,) * len(axes)}
    while waiting:
        term = waiting.pop()
        if term not in terms:
            terms.add(term)
            waiting += [(*term[:axis], k - 1, *term[axis + 1 :]) for axis, k in enumerate(term) if k]
    return np.array(sorted(terms, key=lambda term: (sum(term), term)), dtype=np.int16)


def _condition(problem: Problem, degrees: list[int]) -> float:
    """The norm of a term's polynomial if none of its powers cancelled, where the polynomial's own norm is 1."""
    laws, condition = list(problem.inputs.values()), 1.0
    for axis, degree in enumerate(degrees):
        if axis in problem.mixtures:
            # This axis is what is left of a difference of the correlated inputs.
            shrinkage = to_float(laws[axis].scale / problem.axes[axis].scale)
            condition *= shrinkage**degree * max(_axis_condition(laws[i], degree) for i in problem.mixtures)
        else:
            condition *= _axis_condition(laws[axis], degree)
    return condition


@lru_cache(maxsize=256)
def _axis_condition(law: Law, degree: int) -> float:
    """The norm of the product of |x| + |r| over the polynomial's roots r, over that of the product of x - r."""
    degree = law.possible_nodes(degree + 1) - 1
    if degree < 1:
        return 1.0
    roots, rule = GaussGrid.of([law], [degree]).nodes[0], GaussGrid.of([law], [degree + 1])
    x, root_weights = rule.nodes[0][:, None], np.sqrt(rule.flat_weights)
    with np.errstate(all="ignore"):
        uncancelled = root_weights * np.prod((abs(x) + abs(roots)) / np.ptp(x), axis=1)
        polynomial = root_weights * np.prod((x - roots) / np.ptp(x), axis=1)
        return float(np.nan_to_num(np.linalg.norm(uncancelled) / np.linalg.norm(polynomial), nan=np.inf))
