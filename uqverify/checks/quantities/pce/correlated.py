"""Coefficients in correlated inputs, which depend on how the covariance is factorised.

Another square root of the covariance rotates the correlated axes. That moves the coefficients, and keeps the
variance at each order in those axes.
"""

import math
from collections import defaultdict

import numpy as np

from uqverify.checks.quantities.pce.causes import CoefficientEvidence
from uqverify.checks.quantities.pce.target import Match
from uqverify.errors import InputError
from uqverify.exact.polynomial import as_polynomial
from uqverify.polynomials.indices import Index, total_degree


def rotated_reading(evidence: CoefficientEvidence) -> Match | None:
    """A reading that is right for another factorisation, if the best is not right for ours."""
    if evidence.best.observed.is_on_our_axes:
        return None
    if evidence.best.passes or not evidence.problem.correlation or _is_lone_typo(evidence.best):
        return None
    return next((match for match in evidence.readings if _keeps_each_order(match)), None)


def _is_lone_typo(match: Match) -> bool:
    """Whether one entry is off in a way that no other factorisation could explain.

    A rotation moves several terms, unless the response is linear in the correlated inputs. A reflection may move one.
    """
    axes = list(match.target.problem.mixtures)
    is_curved = np.any((match.degrees[:, axes].sum(axis=1) > 1) & (match.expected != 0))
    if match.misses != 1 or not is_curved:
        return False
    reflections = (match.observed.values * (-1.0) ** match.degrees[:, axis] for axis in axes)
    return not any(match.with_values(values).passes for values in reflections)


def _keeps_each_order(match: Match) -> bool:
    correlated = set(match.target.problem.mixtures)

    def group(index: Index) -> tuple[Index, int]:
        """The term's factors in the other inputs, and its order in the correlated ones."""
        others = tuple((axis, degree) for axis, degree in index if axis not in correlated)
        return others, total_degree(index) - total_degree(others)

    whole: dict[tuple[Index, int], float] = defaultdict(float)
    for index, value in match.target.values.items():
        whole[group(index)] = math.hypot(whole[group(index)], value)
    groups: dict[tuple[Index, int], list[int]] = defaultdict(list)
    for row, index in enumerate(match.indices):
        groups[group(index)].append(row)
    for (others, order), rows in groups.items():
        seen, right, allowance = (
            math.hypot(*(column[rows] / match.factors[rows]))
            for column in (match.observed.values, match.expected, match.allowances)
        )
        if order == 0:
            is_kept = match.excess[rows[0]] <= 1
        else:
            # A list without its zeros holds a whole order, but perhaps on other terms than ours.
            is_kept = min(abs(seen - right), abs(seen - whole[others, order])) <= allowance
        if not is_kept:
            return False
    return True


def require_one_answer(evidence: CoefficientEvidence) -> None:
    """Refuse a grid that aliases, since it gives other numbers for each factorisation."""
    problem, nodes = evidence.problem, evidence.nodes
    if not (nodes and problem.correlation):
        return
    polynomial = as_polynomial(problem)
    degree = max(map(total_degree, polynomial.terms), default=0) if polynomial else math.inf
    order = int(evidence.best.degrees.sum(axis=1).max())
    if 2 * min(nodes[axis] for axis in problem.mixtures) - 1 < degree + order:
        raise InputError(
            "what this grid finds depends on how the covariance is factorised, and yours may differ rightly. "
            "Leave out the nodes, to compare with the true coefficients."
        )
