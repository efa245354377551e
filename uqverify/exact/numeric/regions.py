"""Statistics given that the inputs keep clear of a pole or a domain edge."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats, evaluate_floats
from uqverify.arithmetic.piecewise import Minimum
from uqverify.exact.existence.decision import Existence
from uqverify.exact.expression import Edge, Response, spelled
from uqverify.exact.moments import STATISTICS, Conditional, keys_of
from uqverify.exact.numeric.cubature import moments
from uqverify.exact.numeric.lines import Lines, nearest_boundary
from uqverify.exact.numeric.probability import Tails, labelled_probability
from uqverify.exact.numeric.rules import Approximation, compared
from uqverify.exact.numeric.space import Space
from uqverify.exact.numeric.statistics import labelled, weighted_moments
from uqverify.model.constants import exact_number

FAR_OUT = 1e-3
"""Conditional figures are given only if they leave out less than this."""

# A part as small as this changes no digit, so the finer tensor rules can ignore it.
_UNSEEN = 1e-60
# What is left out is rare, so a large count would add nothing.
_LEFT_OUT_POINTS = 2**13
_NEVER_MET = 1e-8


class Restriction(NamedTuple):
    """The `margin` is positive where the `condition` holds. `line_sets` cross that region."""

    condition: str
    margin: Expr
    left_out: Approximation
    line_sets: list[Lines]


def conditional_statistics(response: Response, existence: Existence) -> Conditional | None:
    """Where only a remote pole or domain edge leaves them undefined, the statistics given that it is avoided."""
    poles, orders = _avoidable(existence)
    return conditional(Space(response), response.expr, existence.crossed, poles, orders) if orders else None


def real_part(response: Response, existence: Existence) -> Restriction | None:
    """Where the response is real, if it has a variance there and the rest is too rare for any sample to meet."""
    poles, orders = _avoidable(existence)
    if orders < 2 or not existence.crossed:
        return None
    found = _restriction(Space(response), existence.crossed, poles)
    return found if found and sum(found.left_out) < _NEVER_MET else None


def _avoidable(existence: Existence) -> tuple[list[Expr], int]:
    """The poles, and how many statistics there are if they and the edges are avoided; 0 if that gains none."""
    poles = [d.pole for d in existence.divergences if d.pole is not None]
    if existence.zero is not None or not (existence.crossed or poles):
        return poles, 0
    # Keeping clear of poles and edges does nothing for a heavy tail.
    return poles, min([5, *(d.order for d in existence.divergences if d.pole is None)]) - 1


def conditional(
    space: Space, expr: Expr, edges: Sequence[Edge], poles: Sequence[Expr], orders: int
) -> Conditional | None:
    """The first `orders` statistics where every edge is kept, if that is nearly everywhere."""
    if not (kept := _restriction(space, edges, poles)):
        return None
    if kept.left_out.value < _UNSEEN:
        figures = moments(space, expr, 4)
    else:
        rules = (lines.rule(variant) for variant, lines in enumerate(kept.line_sets))
        figures = compared(
            [weighted_moments(space.at(expr, u, True, i), w, 4) for i, (u, w) in enumerate(rules)]
        )
    values = labelled(figures, range(1, orders + 1), math.inf)
    named = {name: values[name] for n in range(1, orders + 1) for name in STATISTICS if name in keys_of(n)}
    return Conditional(kept.condition, labelled_probability(kept.left_out), named)


def _restriction(space: Space, edges: Sequence[Edge], poles: Sequence[Expr]) -> Restriction | None:
    """No moment exists right up to a pole, so its divisor must keep a share of its value at the medians.

    That is a millionth if the pole is so remote that this changes nothing, and at most a tenth.
    """
    if len(space) > space.effort.line_axes or any(law.discrete for law in space.laws):
        return None
    centre = np.zeros((len(space), 1))
    kept = list(edges)
    for pole in poles:
        value = float(space.at(pole, centre)[0])
        if not 0 < abs(value) < math.inf:
            return None
        side = 1 if value > 0 else -1
        variants = _line_sets(space, [Edge(side * pole, "")])
        beyond = variants[0].probability(inside=False) if variants else 1.0
        share = 10.0 ** min(-1, max(-6, math.ceil(3 + math.log10(beyond + 1e-300) / 4)))
        least = float(f"{share * abs(value):.2g}")
        kept.append(Edge(side * pole - exact_number(least), f"{spelled(side * pole)} is above {least:g}"))
    if not (variants := _line_sets(space, kept)) or variants[0].probability(inside=False) > FAR_OUT:
        return None
    margin = Minimum(*(edge.margin / exact_number(float(space.at(edge.margin, centre)[0])) for edge in kept))
    left_out = _left_out(space, margin)
    if left_out.value > FAR_OUT:
        return None
    conditions = [edge.condition for edge in kept[len(edges) :]]
    if edges:
        conditions.insert(0, "the response is real")
    return Restriction(" and ".join(conditions), margin, left_out, variants)


def _left_out(space: Space, margin: Expr) -> Approximation:
    """Each edge is a failure mode of its own, and lines that point at one can pass the others by."""
    laws = {x: law for x, law in space.response.laws.items() if x in margin.free_symbols}
    effort = replace(
        space.effort, sample_entries=min(space.effort.sample_entries, _LEFT_OUT_POINTS * len(laws))
    )
    return Tails(Space(replace(space.response, laws=laws), effort), margin).probability(0.0, upper=False)


def _line_sets(space: Space, edges: Sequence[Edge]) -> list[Lines]:
    """Lines through the region where no margin is negative; none unless it holds the medians."""
    centre = np.zeros((len(space), 1))
    units = [float(space.at(edge.margin, centre)[0]) for edge in edges]
    if not all(unit > 0 for unit in units):
        return []

    def margin(normals: Floats) -> Floats:
        inputs = space.inputs(space.to_axes(normals))
        shares = (
            evaluate_floats(e.margin, inputs, clamp=True) / unit for e, unit in zip(edges, units, strict=True)
        )
        return np.asarray(-np.min([np.broadcast_to(share, normals.shape[1:]) for share in shares], axis=0))

    with np.errstate(all="ignore"):
        boundaries = [nearest_boundary(partial(space.at, edge.margin), len(space)) for edge in edges]
        return list(
            Lines.by_each_rule(margin, *min(boundaries, key=lambda boundary: boundary[1]), space.effort.lines)
        )
