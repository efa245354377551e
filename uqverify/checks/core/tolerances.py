"""How far a correct result may be from the exact one. Every constant that decides a verdict is here.

An allowance is a bound on rounding, carried from the nodes through the formula as it was typed to the
statistic. Two constants are empirical: sound libraries' m-node rules stay within about 10 m^2 eps, and
an error beyond its allowance counts as lost digits (`degraded`), not a wrong answer, up to 1e-5.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.verdict import Status

EPS = float(np.finfo(float).eps)
TINY = float(np.finfo(float).smallest_subnormal)
DEGRADED = 1e-5
FALSE_ALARM = 1e-6
"""The most that the chance may be of failing a correct Monte Carlo code, in one check."""
NODE_ULPS = 4
"""Besides that room in each sum, a node of a rule that is not Gauss's may be off by this many eps."""
BLIND = 0.1
"""A test polynomial has the mean 0 or 1. If its allowance is larger than this, passing it says nothing."""
JUMP = 1_000
"""Errors that rise by this factor from one degree to the next have left their plateau at once."""
CANCELLATION = 100
"""Raw moments in float64 lose up to this many eps of their own size, and at least its inverse square."""
STANDS_OUT = 5
"""An entry is named as the wrong one only if it is off by this many times its allowance."""
LONE_FACTOR = 50
"""Among entries that are right to the digits shown, one that is off by this many times its own rounding is a typo.
In the rules of NumPy, SciPy and LAPACK with up to 64 nodes, a lone error reaches 21 times."""
TINY_WEIGHT = 1e-8
"""A lost weight under this may have been dropped on purpose."""
GROSS = 1e-3
"""An audit tells errors past this share from slighter ones. It changes no verdict."""
NOISE = 1e-9
"""Below this share an audit seeks no cause but lost digits, since some repair would fit by chance."""
STANDARD_ERRORS = 3
"""How far a published figure that was sampled may be from its true value."""


class Uncertain(NamedTuple):
    """Float64 values, and how far from them another correct code's may be."""

    value: Any
    error: Any

    def at(self, rows: Any) -> "Uncertain":
        return Uncertain(self.value[rows], self.error[rows])


def rounding_bound(counts: Sequence[int], eps: Any = EPS) -> Any:
    """The relative error allowed in a node, a weight or a sum. Each axis adds a rounded product."""
    return (10 * max(counts) ** 2 + len(counts)) * eps


def weight_rounding_bound(counts: Sequence[int], offset: Any, eps: Any) -> Any:
    """More for the weights of a law whose mean is `offset` stds from zero: a sound code may not centre it."""
    return min(max(counts) * offset, 5_000) * eps


def lone_error_bound(counts: Sequence[int], is_weight: bool, eps: Any) -> Any:
    """How far a sound code's entry may be off alone, as a share of its column's largest entry.

    In the same rules, a node is off alone by up to 0.16 m eps, and a weight by up to 0.46 m^2 eps.
    """
    m = max(counts)
    return ((m * m if is_weight else m) + len(counts)) * eps


def printed(digits: int) -> tuple[float, float]:
    """For a code that keeps that many digits: how much coarser than float64 it may work, and its last place."""
    return (1.0 if digits > 8 else float(np.finfo(np.float32).eps) / EPS), 5 * 10.0**-digits


def grade(error: float, allowance: float, scale: float) -> Status:
    """`scale` is the size against which lost digits are counted. A nan fails."""
    return "pass" if error <= allowance else "degraded" if error <= DEGRADED * scale else "fail"


def stands_out(ratios: Any) -> bool:
    """Whether the largest of these errors, each over its allowance, is no mere first sign of a fault in all."""
    *others, worst = np.sort(np.ravel(ratios))
    return bool(worst > STANDS_OUT or (len(others) > 6 and worst > STANDS_OUT**2 * others[-1]))


def uncertain_nodes(nodes: Floats, slack: float) -> Uncertain:
    # A node near zero is no more accurate than its neighbours, whose distance stands in for the std.
    distinct = np.unique(nodes)
    spacing = np.min(np.diff(distinct)) if len(distinct) > 1 else 0.0
    return Uncertain(nodes, slack * np.maximum(np.abs(nodes), spacing) + TINY)
