"""Probabilities, and statistics given that the inputs keep clear of a pole or a domain edge."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats, evaluate_floats
from uqverify.arithmetic.value import Value
from uqverify.exact.existence.decision import Existence
from uqverify.exact.expression import Edge, Response, spelled
from uqverify.exact.moments import STATISTICS, Conditional, keys_of
from uqverify.exact.numeric.cubature import moments, sampled
from uqverify.exact.numeric.lines import Lines, nearest_boundary
from uqverify.exact.numeric.rules import Approximation, compared
from uqverify.exact.numeric.space import Space
from uqverify.exact.numeric.statistics import labelled, weighted_moments
from uqverify.model.constants import exact_number

FAR_OUT = 1e-3
"""Conditional figures are given only if they leave out less than this."""

# A part as small as this changes no digit, so the finer tensor rules can ignore it.
_UNSEEN = 1e-60
# A count can miss a part of the region that holds this many points of a sample, on average.
_MISSED_POINTS = 3


def labelled_probability(figure: Approximation) -> Value:
    value = min(max(figure.value, 0.0), 1.0)
    return Value.estimate(value, figure.error + 1e-11 * min(value, 1 - value) + 1e-14 * value + 1e-298)


def cdf(space: Space, expr: Expr, levels: Sequence[float]) -> list[Value]:
    """P(f <= level). Past a domain edge, each function keeps the value that it has at the edge."""

    def counted(normals: Floats, _: int) -> dict[float | None, float]:
        axes = space.to_axes(normals)
        values = space.on_axes(expr, axes, clamp=True)
        if any(law.discrete for law in space.laws):
            # An atom at a level must not be lost to rounding.
            moved = [abs(space.on_axes(expr, axes, jitter=seed) - values) for seed in (1, 2, 3)]
            values = values - 4 * np.nan_to_num(np.max(moved, axis=0), posinf=0)
        shares = {level: float(np.mean(values <= level + 4 * math.ulp(level))) for level in levels}
        return shares | {None: float(np.mean(np.isnan(values)))}

    with np.errstate(all="ignore"):
        counts = sampled(counted, len(space), space.effort)
    missed = _MISSED_POINTS / space.effort.sample_size(len(space))
    found = {level: Approximation(counts[level].value, counts[level].error + missed) for level in levels}
    if len(space) <= space.effort.line_axes and not any(law.discrete for law in space.laws):
        for level, by_count in found.items():
            by_lines = _by_lines(space, expr, level)
            # Lines can miss a part of the region, so they are believed only if the count bears them out.
            if by_lines.error < by_count.error and abs(by_lines.value - by_count.value) <= by_count.error:
                found[level] = by_lines
    # Where the response is nan, it may be on either side of a level.
    unknown = counts[None].value + counts[None].error
    return [
        labelled_probability(Approximation(found[level].value, found[level].error + unknown))
        for level in levels
    ]


def _by_lines(space: Space, expr: Expr, level: float) -> Approximation:
    def margin(normals: Floats) -> Floats:
        return space.at(expr, normals, clamp=True) - level

    with np.errstate(all="ignore"):
        variants = Lines.by_each_rule(margin, *nearest_boundary(margin, len(space)), space.effort.lines)
        value, error = compared([{level: lines.probability()} for lines in variants])[level]
    of_quantiles = max(law.accuracy for law in space.laws) * 100 * min(value, 1 - value)
    return Approximation(value, error + of_quantiles)


def conditional_statistics(response: Response, existence: Existence) -> Conditional | None:
    """Where only a remote pole or domain edge leaves them undefined, the statistics given that it is avoided."""
    poles = [d.pole for d in existence.divergences if d.pole is not None]
    # Keeping clear of poles and edges does nothing for a heavy tail.
    orders = min([5, *(d.order for d in existence.divergences if d.pole is None)]) - 1
    if existence.zero is not None or not orders or not (existence.crossed or poles):
        return None
    return conditional(Space(response), response.expr, existence.crossed, poles, orders)


def conditional(
    space: Space, expr: Expr, edges: Sequence[Edge], poles: Sequence[Expr], orders: int
) -> Conditional | None:
    """The first `orders` statistics where every edge is kept, if that is nearly everywhere.

    No moment exists right up to a pole, so its divisor must keep a share of its value at the medians: a
    millionth if the pole is so remote that this changes nothing, and at most a tenth.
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
    if not (variants := _line_sets(space, kept)):
        return None
    left_out = compared([{0: lines.probability(inside=False)} for lines in variants])[0]
    if left_out.value > FAR_OUT:
        return None
    if left_out.value < _UNSEEN:
        figures = moments(space, expr, 4)
    else:
        rules = (lines.rule(variant) for variant, lines in enumerate(variants))
        figures = compared(
            [weighted_moments(space.at(expr, u, True, i), w, 4) for i, (u, w) in enumerate(rules)]
        )
    values = labelled(figures, range(1, orders + 1), math.inf)
    named = {name: values[name] for n in range(1, orders + 1) for name in STATISTICS if name in keys_of(n)}
    conditions = [edge.condition for edge in kept[len(edges) :]]
    if edges:
        conditions.insert(0, "the response is real")
    return Conditional(" and ".join(conditions), labelled_probability(left_out), named)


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
