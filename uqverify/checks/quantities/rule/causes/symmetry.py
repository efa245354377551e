"""`mirrored` and `permuted-inputs`: the rule is right once it is turned over, or its columns are."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
from flint import ctx

from uqverify.arithmetic.balls import enclose
from uqverify.checks.core.diagnosis import Explanation
from uqverify.checks.core.precision import working_bits
from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.rule.basis import mean_and_std
from uqverify.checks.quantities.rule.causes.evidence import RuleEvidence
from uqverify.checks.quantities.rule.causes.scale import rescaled
from uqverify.checks.quantities.rule.data import RuleData, from_balls
from uqverify.checks.quantities.rule.exactness import find_exactness
from uqverify.model.laws.base import Law

Reflection = dict[int, Any]
"""For some axes, the point about which each is reflected."""

WEIGHTS_BACKWARDS = Cause(
    "mirrored", "The weights run in the opposite order to the nodes: reverse one of them."
)

_MOST_SINGLE_REFLECTIONS = 30
_MOST_AXES_FOR_EVERY_ORDER = 3
_MARGINAL_DEGREE = 6


def _confirmed(evidence: RuleEvidence, data: RuleData, cause: Cause) -> Explanation | None:
    """The explanation if that data is right, as it is or once its weights are divided by their sum."""
    if evidence.repaired(data):
        return Explanation((cause,), 0)
    if evidence.may_rescale and evidence.repaired(data, free_mass=True):
        return Explanation((cause, Cause("weight-scale", rescaled(data))), 1.25)
    return None


def mirrored(evidence: RuleEvidence) -> Iterator[Explanation]:
    """The nodes of one input or of all are reflected, or the weights run backwards."""
    data = evidence.data
    for reflection in _reflections(evidence):
        changed = data
        for axis, centre in reflection.items():
            changed = changed.with_column(axis, data.axes[axis].mapped(2 * centre, -1))
        if found := _confirmed(evidence, changed, _reflection_cause(evidence, reflection)):
            yield found
            return
    if len(data.axes) == 1:
        order = np.argsort(data.axes[0].rows, kind="stable")
        index = np.empty_like(order)
        index[order] = data.weights.index[order[::-1]]
        if found := _confirmed(
            evidence, replace(data, weights=replace(data.weights, index=index)), WEIGHTS_BACKWARDS
        ):
            yield found


def _reflections(evidence: RuleEvidence) -> list[Reflection]:
    """Each axis about each of its law's own points, its mean and 0; then every axis about the first of those."""
    centres = []
    for law in evidence.laws:
        with ctx.workprec(2 * working_bits(evidence.data.digits)):
            points = [*from_balls([*map(enclose, law.mirror_points())]), mean_and_std(law)[0], 0]
        centres.append(list(dict.fromkeys(points)))
    found = [{axis: centre} for axis, points in enumerate(centres) for centre in points]
    found = found[:_MOST_SINGLE_REFLECTIONS]
    if len(centres) > 1:
        found.append({axis: points[0] for axis, points in enumerate(centres)})
    return found


def _reflection_cause(evidence: RuleEvidence, reflection: Reflection) -> Cause:
    if len(reflection) > 1:
        message = "The nodes of every input are mirrored: reflect them."
    else:
        [(axis, centre)] = reflection.items()
        which = f" of input {axis + 1}" if len(evidence.laws) > 1 else ""
        message = f"The nodes{which} are mirrored about {float(centre):.10g}: reflect them."
    advice = dict.fromkeys(evidence.laws[axis].mirror_advice for axis in reflection)
    return Cause("mirrored", " ".join([message, *filter(None, advice)]))


def permuted(evidence: RuleEvidence) -> Iterator[Explanation]:
    """The columns are in another order than the laws. The order that best fits the marginals is tried first."""
    data, laws = evidence.data, evidence.laws
    if len(set(laws)) < 2 or not data.has_mass:
        return
    orders = [_order_of_marginals(data, laws)]
    if len(laws) <= _MOST_AXES_FOR_EVERY_ORDER:
        orders += permutations(range(len(laws)))
    for order in dict.fromkeys(orders):
        if all(laws[place] == laws[column] for place, column in enumerate(order)):
            continue
        listed = ", ".join(str(column + 1) for column in order)
        cause = Cause("permuted-inputs", f"The columns are not in the inputs' order: take them as {listed}.")
        if found := _confirmed(evidence, replace(data, axes=tuple(data.axes[j] for j in order)), cause):
            yield found
            return


def _order_of_marginals(data: RuleData, laws: tuple[Law, ...]) -> tuple[int, ...]:
    """The column for each law that gives the highest degrees in all. Of orders that tie, the one that moves least."""
    from scipy.optimize import linear_sum_assignment

    marginals = [data.marginal(axis) for axis in range(len(laws))]
    degrees = {
        law: [find_exactness(m, [law], free_mass=True, highest=_MARGINAL_DEGREE).degree for m in marginals]
        for law in set(laws)
    }
    scores = np.minimum([degrees[law] for law in laws], _MARGINAL_DEGREE) + np.eye(len(laws)) / 100
    return tuple(linear_sum_assignment(scores, maximize=True)[1].tolist())
