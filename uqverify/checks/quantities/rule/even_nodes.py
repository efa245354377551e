"""Evenly spaced nodes are exact as written, however few their digits.

The trapezoid rule on 100, 101, ..., 110 shows three digits. Taken as rounded to those, it would have any degree.
"""

from dataclasses import replace

import numpy as np

from uqverify.checks.core.precision import FEWEST_DIGITS
from uqverify.checks.core.tolerances import EPS, EVEN_SPACING
from uqverify.checks.quantities.rule.data import RuleData

# Any three nodes of a symmetric rule are evenly spaced. One more is needed if one may be mistyped.
_FEWEST_NODES = 4
_DOUBLE_DIGITS = 15


def with_exact_even_nodes(data: RuleData) -> RuleData | None:
    """The rule with its nodes taken as doubles, if they are a short step apart, but perhaps for one. Else None."""
    nodes = data.axes[0]
    if len(data.axes) > 1 or len(nodes.values) < _FEWEST_NODES or nodes.digits >= _DOUBLE_DIGITS:
        return None
    x = nodes.values.astype(float)
    order = np.argsort(x)
    with np.errstate(all="ignore"):
        # A step of many digits, such as 0.3333, was itself rounded.
        step = float(f"{np.median(np.diff(x[order])):.{FEWEST_DIGITS - 1}g}")
        starts = x - step * np.argsort(order)
        is_even = np.abs(starts - np.median(starts)) <= EVEN_SPACING * np.abs(x).max()
    if is_even.sum() < max(len(x) - 1, _FEWEST_NODES):
        return None
    errors = np.where(is_even, abs(nodes.values) * EPS, nodes.errors)
    return data.with_column(0, replace(nodes, errors=errors, rounded=None))
