"""`mirrored` and `permuted-inputs`: the rule is right once it is turned over, or its columns are."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, permutations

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

_SINGLE_TURNS = 30


def _confirmed(evidence: RuleEvidence, data: RuleData, cause: Cause) -> Iterator[Explanation]:
    if evidence.repaired(data):
        yield Explanation((cause,), 0)
    elif evidence.may_rescale and evidence.repaired(data, free_mass=True):
        yield Explanation((cause, Cause("weight-scale", rescaled(data))), 1.25)


def mirrored(evidence: RuleEvidence) -> Iterator[Explanation]:
    data, turns = evidence.data, []
    for axis, law in enumerate(evidence.laws):
        with ctx.workprec(2 * working_bits(data.digits)):
            points = [*from_balls([*map(enclose, law.mirror_points())]), mean_and_std(law)[0], 0]
        turns.append([(axis, centre) for centre in dict.fromkeys(points)])
    together = [[options[0] for options in turns]] * (len(turns) > 1)
    for turn in [*islice(([one] for options in turns for one in options), _SINGLE_TURNS), *together]:
        changed = data
        for axis, centre in turn:
            changed = changed.with_column(axis, data.axes[axis].mapped(2 * centre, -1))
        which = (
            "" if len(turns) == 1 else " of every input" if len(turn) > 1 else f" of input {turn[0][0] + 1}"
        )
        about = f" about {float(turn[0][1]):.10g}" * (len(turn) == 1)
        message = f"The nodes{which} are mirrored{about}: reflect them."
        advice = dict.fromkeys(evidence.laws[axis].mirror_advice for axis, _ in turn)
        message = " ".join([message, *filter(None, advice)])
        for finding in _confirmed(evidence, changed, Cause("mirrored", message)):
            yield finding
            return
    # Of two weights, the opposite order is one exchange, which is `permuted-weights`.
    if len(turns) == 1 and len(data) > 2:
        order = np.argsort(data.axes[0].rows, kind="stable")
        index = np.empty_like(order)
        index[order] = data.weights.index[order[::-1]]
        cause = Cause("mirrored", "The weights run in the opposite order to the nodes: reverse one of them.")
        yield from _confirmed(evidence, replace(data, weights=replace(data.weights, index=index)), cause)


def permuted(evidence: RuleEvidence) -> Iterator[Explanation]:
    data, laws = evidence.data, evidence.laws
    if len(set(laws)) < 2 or not data.has_mass:
        return
    from scipy.optimize import linear_sum_assignment

    marginals = [data.marginal(axis) for axis in range(len(laws))]
    fit = {
        law: [find_exactness(m, [law], free_mass=True, highest=6).degree for m in marginals]
        for law in set(laws)
    }
    scores = np.minimum([fit[law] for law in laws], 6) + np.eye(len(laws)) / 100
    best = tuple(linear_sum_assignment(scores, maximize=True)[1].tolist())
    for order in dict.fromkeys([best, *(permutations(range(len(laws))) if len(laws) < 4 else ())]):
        if any(laws[i] != laws[j] for i, j in enumerate(order)):
            listed = ", ".join(str(j + 1) for j in order)
            cause = Cause(
                "permuted-inputs", f"The columns are not in the inputs' order: take them as {listed}."
            )
            for finding in _confirmed(
                evidence, replace(data, axes=tuple(data.axes[j] for j in order)), cause
            ):
                yield finding
                return
