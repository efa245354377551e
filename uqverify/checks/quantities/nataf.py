"""`nataf`: the correlation of the two normals whose images have the correlation that is asked for.

Normal and lognormal inputs have a closed form. For others, with x = sum of a_k h_k(u) and y = sum of b_k h_k(v) in
orthonormal Hermite polynomials, Mehler's formula gives the inputs' correlation as the sum of a_k b_k r^k. The
coefficients come from proved quantiles on a Gauss rule, and a smaller rule estimates their error.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, partial

import numpy as np
import sympy
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value
from uqverify.checks.core.allowances.distributions import at_digits
from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.diagnosis import choose
from uqverify.checks.core.tolerances import (
    CUT_LAW_MATCH,
    DISTRIBUTION_ROUNDING,
    EPS,
    GROSS,
    NATAF_ROOT,
    NATAF_SAFETY,
    NATAF_STOPPED_EARLY,
    kept_digits,
)
from uqverify.checks.core.verdict import Cause, Discrepancy
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.replies import MalformedError, number
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of, laws_of
from uqverify.checks.protocol.task import Outcome, Task, error_words, outcome_of
from uqverify.checks.quantities.distribution import truth
from uqverify.checks.quantities.polynomials import orthonormal_at
from uqverify.checks.quantities.rule.basis import mean_and_std
from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.model.laws.normal import Normal
from uqverify.model.nataf import gaussian_covariance
from uqverify.quadrature.tables import GaussGrid

_NODES, _FEWER_NODES = 56, 40
# What a code may have used in place of the integral.
_COARSE_NODES, _CUTS, _NODES_WITHIN_CUT = range(2, 21), (3, 4, 5, 6, 7, 8), 200
_STRONG = 0.95


@cache
def _normal_rule(nodes: int) -> tuple[Floats, Floats]:
    grid = GaussGrid.of([Normal(0, 1)], [nodes])
    return grid.nodes[0], grid.flat_weights


@cache
def _hermite_table(nodes: int) -> Floats:
    return orthonormal_at(Normal(0, 1), nodes - 1, _normal_rule(nodes)[0].tolist())


def _standardised(law: Law, x: Floats) -> Floats:
    mean, std = map(float, mean_and_std(law))
    return (x - mean) / std


@lru_cache(maxsize=256)
def _coefficients(law: Law, nodes: int) -> Floats:
    """Those of the standardised input, as a function of a standard normal."""
    scores, weights = _normal_rule(nodes)
    x = np.array([truth.quantile(law, truth.normal_tail(u), u > 0) for u in scores.tolist()])
    return _hermite_table(nodes) @ (weights * _standardised(law, x))


def _implied(a: Law, b: Law, nodes: int = _NODES) -> Polynomial:
    """The inputs' correlation, as a polynomial in that of the normals."""
    return Polynomial(_coefficients(a, nodes) * _coefficients(b, nodes))


def _expected(a: Law, b: Law, correlation: float) -> tuple[Value, float] | None:
    """The normals' correlation, and the slope of the inputs' there. None if the inputs cannot have that one."""
    implied, low, high = _implied(a, b), -1.0, 1.0
    if not implied(low) < correlation < implied(high):
        return None
    while high - low > EPS:
        root = (low + high) / 2
        low, high = (root, high) if implied(root) < correlation else (low, root)
    slope = float(implied.deriv()(low))
    if not slope > 0:
        return None
    if a.gaussian and b.gaussian:
        covariance = gaussian_covariance(a.gaussian, b.gaussian, sympy.Rational(repr(correlation)))
        return Value.of(covariance / (a.gaussian.std * b.gaussian.std)), slope
    change = abs(_implied(a, b, _FEWER_NODES)(low) - correlation)
    return Value.estimate(low, (NATAF_SAFETY * change + _rounding(a, b)) / slope), slope


def _rounding(a: Law, b: Law) -> float:
    """That of the inputs' correlation. Subtracting a mean loses as many digits as it has stds."""
    offsets = (float(abs(mean) / std) for mean, std in map(mean_and_std, (a, b)))
    return DISTRIBUTION_ROUNDING * (1 + sum(offsets))


def _on_hermite_rule(a: Law, b: Law, normal: float, nodes: int) -> float:
    """The inputs' correlation as a tensor Gauss-Hermite rule gives it, with the true means and stds."""
    u, weights = _normal_rule(nodes)
    v = normal * u[:, None] + math.sqrt(1 - normal**2) * u
    x, y = _standardised(a, a.from_normal(u)), _standardised(b, b.from_normal(v))
    return float((weights * x) @ y @ weights)


def _within_square(a: Law, b: Law, normal: float, cut: float) -> float:
    """The inputs' correlation, if the integral over the normals ends at `cut` on each side."""
    u, weights = (cut * part for part in _legendre_rule())
    x, y = (weights * _standardised(law, law.from_normal(u)) for law in (a, b))
    exponent = (u[:, None] ** 2 - 2 * normal * u[:, None] * u + u**2) / (2 * (1 - normal**2))
    return float(x @ np.exp(-exponent) @ y) / (2 * math.pi * math.sqrt(1 - normal**2))


@cache
def _legendre_rule() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(_NODES_WITHIN_CUT)


def _causes(a: Law, b: Law, correlation: float, comparison: Comparison) -> Iterator[Cause]:
    """An integral is to blame if, at the reply, it gives the correlation that was asked for."""
    seen = comparison.observed
    if comparison.is_given_by(correlation):
        yield Cause(
            "unmapped-correlation", "It is the inputs' own correlation. Solve for that of the normals."
        )
    if not abs(seen) < 1:
        return
    miss = abs(_implied(a, b)(seen) - correlation)
    for cut in _CUTS:
        if abs(_within_square(a, b, seen, cut) - correlation) < CUT_LAW_MATCH * miss:
            message = (
                f"It is right for an integral that ends at {cut} stds of each normal. These laws need more."
            )
            yield Cause("missing-tail", message)
    for nodes in _COARSE_NODES:
        if abs(_on_hermite_rule(a, b, seen, nodes) - correlation) < GROSS * miss:
            message = (
                f"It is right for a Gauss-Hermite rule of {nodes} x {nodes} nodes, and these laws need more."
            )
            yield Cause("under-integration", message)


def _is_smooth(law: Law) -> bool:
    """At a kink or a jump of the quantile function, Gauss rules converge too slowly to give the truth."""
    return not (law.discrete or law.kinks or law.is_heavy_tailed)


def _has_requests(family: str) -> bool:
    return family == MIXED or _is_smooth(law_of(samples.ordinary(family)[0]))


def _request(pair: list[Spec], share: float) -> Request:
    """With about that share of the strongest correlation of its sign that the two laws can have."""
    u, weights = _normal_rule(_FEWER_NODES)
    a, b = map(law_of, pair)
    x, y = _standardised(a, a.from_normal(u)), _standardised(b, b.from_normal(math.copysign(1, share) * u))
    strongest = round(float(weights @ (x * y)), 3)
    return {"inputs": pair, "correlation": float(f"{abs(share) * strongest:.2g}")}


class Nataf(Task):
    name = "nataf"
    position = 14
    examples = 5

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if not _has_requests(family):
            return
        for pair in samples.pairs(family):
            for share in (0.5, -0.6, _STRONG, -_STRONG):
                yield _request(pair, share)
        strained = samples.corners(family) + (samples.extreme(family) if thorough else [])
        for law in strained:
            for share in (_STRONG, -0.6):
                yield _request([law, law], share)

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        laws = st.one_of(
            [strategies.specs([family], mild=True) for family in families if _has_requests(family)]
        )
        shares = st.sampled_from([0.3, -0.3, 0.8, -0.8])
        return st.builds(_request, st.lists(laws, min_size=2, max_size=2), shares)

    def can_judge(self, request: Request) -> bool:
        laws = laws_of(request)
        return len(laws) == 2 and all(map(_is_smooth, laws)) and abs(request["correlation"]) < 1

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        if "correlation" not in reply:
            raise MalformedError('the reply has no "correlation"')
        observed, correlation = number(reply["correlation"], '"correlation"'), request["correlation"]
        a, b = laws_of(request)
        try:
            found = _expected(a, b, correlation)
        except InputError as refusal:
            return Outcome("skipped", reason=str(refusal).rstrip("."))
        if found is None:
            return Outcome("skipped", reason="the inputs cannot have that correlation")
        expected, slope = found
        rounding = at_digits(_rounding(a, b), digits) / slope
        stopping = max(NATAF_ROOT / min(slope, 1), kept_digits(digits)[1])
        comparison = Comparison.of(
            "the normals' correlation", observed, expected, rounding + stopping, unit=1
        )
        if comparison.status == "fail" and comparison.error <= NATAF_STOPPED_EARLY:
            reason = error_words(comparison.name, observed, comparison.target, comparison.error, "degraded")
            figure = Discrepancy(comparison.name, observed, expected)
            return Outcome(
                "degraded", "the correlations lose digits", reason, lambda: [figure], error=comparison.error
            )
        causes = partial(_causes, a, b, correlation, comparison)
        return outcome_of([comparison], "the correlations", lambda: choose(causes()))


TASKS = (Nataf(),)
