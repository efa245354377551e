"""Where a request lies: its laws' scales, offsets and shapes, its size, and how far it reaches into a tail."""

import math
from functools import lru_cache
from typing import NamedTuple

import gmpy2
import numpy as np
from scipy.special import ndtr

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import DIGITS
from uqverify.checks.core.precision import reals, working
from uqverify.checks.protocol.replies import numbers
from uqverify.checks.protocol.requests import Reply, Request, Spec, law_of
from uqverify.checks.quantities.rule.basis import products_at, recurrence
from uqverify.model.laws.base import Law

SHAPE_PARAMETERS = ("shape", "a", "b")


class Summary(NamedTuple):
    """A law's first three moments, as doubles."""

    mean: float
    std: float
    skewness: float

    @property
    def offset(self) -> float:
        """How many stds the mean is from zero."""
        return abs(self.mean) / self.std


def summary(law: Spec) -> Summary:
    return _summary(law_of(law))


@lru_cache(maxsize=1024)
def _summary(law: Law) -> Summary:
    with working(DIGITS):
        a, root_b = recurrence(law, 2)
        return Summary(float(a[0]), float(root_b[1]), float((a[1] - a[0]) / root_b[1]))


def size_of(request: Request) -> tuple[str, int] | None:
    """What the request's size is counted in, and that size: its most nodes on an axis, its order or its level."""
    if "nodes" in request:
        return "nodes", int(np.max(request["nodes"]))
    if "order" in request:
        return "order", request["order"]
    if "triples" in request:
        return "degree", int(np.max(request["triples"]))
    if request["task"] == "sparse_grid":
        return "level", request["level"]
    return None


def tail_probabilities(request: Request) -> tuple[str, list[float]] | None:
    """For a task that evaluates a distribution: the key of its arguments, and the smaller tail's mass at each."""
    if request["task"] == "quantile":
        return "probabilities", [min(p, 1 - p) for p in request["probabilities"]]
    if request["task"] == "from_normal":
        return "points", [float(ndtr(-abs(z))) for z in request["points"]]
    if request["task"] == "cdf":
        law = law_of(request["input"])
        return "points", [_smaller_tail(law, x) for x in request["points"]]
    return None


@lru_cache(maxsize=4096)
def _smaller_tail(law: Law, x: float) -> float:
    return min(float(law.cdf(x)), float(law.sf(x)))


def rule_in(reply: Reply) -> tuple[Floats, Floats]:
    """The nodes, with a row for each, and the weights of a reply that its task has accepted as a rule."""
    weights = numbers(reply, "weights", [None])
    return np.array(reply["nodes"], dtype=float).reshape(len(weights), -1), weights


def moment_errors(law: Spec, reply: Reply, degree: int) -> Floats:
    """The errors of a one-dimensional rule at the degrees 0 to `degree`, on products of orthonormal polynomials.

    These have the means 1, 0, 1, 0, ... for any law, so an error is already relative.
    """
    nodes, weights = rule_in(reply)
    with working(DIGITS), np.errstate(all="ignore"):
        wide_nodes, wide_weights = (reals(map(gmpy2.mpfr, x.tolist())) for x in (nodes[:, 0], weights))
        means = products_at(law_of(law), degree, wide_nodes) @ wide_weights
        errors: Floats = means.astype(float) - (np.arange(degree + 1) % 2 == 0)
    return errors


def decade(number: float) -> int:
    """The exponent of the power of ten that is nearest to a positive number."""
    return round(math.log10(number))
