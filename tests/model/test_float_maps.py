"""The float maps between a law and the normal score, against its balls, for every family."""

import numpy as np
import pytest
from flint import arb, ctx

from uqverify.model.laws import to_law
from uqverify.model.laws.registry import built_in_families

SCORES = (-37, -20, -8, -5, -0.7, 0.3, 5, 8, 20, 37)
# SciPy's discrete quantiles end here.
DISCRETE_SCORES = (-7.5, -5, -0.7, 0.3, 5, 7.5)
OTHERS = [
    "Gamma(shape=0.01, scale=1)",
    "Gamma(shape=1e6, scale=1, loc=-5)",
    "Gamma(shape=2, scale=1, loc=3)",
    "Weibull(mean=10, cov=0.2, loc=4)",
    "Lognormal(mean=10, std=3, loc=-4)",
    "Exponential(mean=10, std=3)",
    "Uniform(-1, 0)",
    "Triangular(-4, -1, 0)",
    "Beta(2, 3, -1, 0)",
    "Loguniform(1, 1.001)",
    "TruncatedNormal(mu=1e6, sigma=1, lower=0, upper=1000)",
    "TruncatedNormal(mu=0, sigma=1, lower=0)",
    "TruncatedNormal(mu=3, sigma=1, upper=0)",
    "TruncatedNormal(mu=0, sigma=1e9, lower=1, upper=2)",
    "TruncatedNormal(mu=0, sigma=2, lower=50)",
    "Poisson(1e6)",
]
UNAUDITED = [
    "Empirical([1, 2, 2, 7])",
    "Frechet(shape=3, scale=2, loc=1)",
    "GEV(xi=-0.2, loc=1, scale=2)",
    "GEV(xi=0.2, loc=1, scale=2)",
    "Histogram([0, 1, 3], [0.25, 0.75])",
    "Laplace(loc=1, scale=2)",
    "Logistic(loc=1, scale=2)",
    "Mixture([Normal(0, 1), Normal(3, 2)], [0.25, 0.75])",
    "Pareto(shape=3, scale=2)",
    "StudentT(5)",
    "Truncated(Gumbel(loc=1, scale=2), lower=1)",
]


def audited_laws(kinds):
    for family in built_in_families():
        if family.audit:
            for parameters in (case for kind in kinds for case in getattr(family.audit, kind)):
                yield family(**dict(zip(family.audit.parameters, parameters, strict=True)))


def tail_of(score):
    return (abs(arb(score)) / arb(2).sqrt()).erfc() / 2


def quantile(law, score):
    return float(law.ppf_ball(tail_of(score).mid()) if score < 0 else law.isf_ball(tail_of(score).mid()))


def score_of(law, x):
    below, above = law.cdf_ball(arb(x)), law.sf_ball(arb(x))
    tail, side = (below, -1) if below < above else (above, 1)
    return side * float(arb(2).sqrt() * (2 * tail.mid()).erfcinv()) if tail > 0 else side * np.inf


def disagreements(law):
    """A map may be off by 1e-9 in the score, and by the rounding of x and of the parameters that place the law."""
    slack = 1e-9 + 10 * law.accuracy
    for u in DISCRETE_SCORES if law.discrete else SCORES:
        x, found = quantile(law, u), float(law.from_normal(np.array([float(u)]))[0])
        if not np.isfinite(x):
            continue
        # Near an end the distance from it must be right. Elsewhere the law's own size sets the rounding.
        end = float(law.lower if u < 0 else law.upper)
        size = abs(float(law.shift)) + abs(float(law.scale))
        grain = 8 * np.spacing(abs(x) + min(size, abs(end) + abs(x - end))) + 1e-300
        with np.errstate(all="ignore"):
            back = float(law.to_normal(np.array([x]))[0])
        if law.discrete:
            if abs(found - x) > grain:
                yield "from_normal", u, found, x
            continue
        if not score_of(law, found - grain) - slack <= u <= score_of(law, found + grain) + slack:
            yield "from_normal", u, found, x
        if not score_of(law, x - grain) - slack <= back <= score_of(law, x + grain) + slack:
            yield "to_normal", u, back, x


@pytest.mark.parametrize("law", [*audited_laws(["ordinary"])], ids=repr)
def test_ordinary_laws(law):
    with ctx.workprec(64):
        assert not list(disagreements(law))


def test_no_family_is_left_out():
    """A table maps Density, and it stops short of the last floats before an end. Moments has no maps."""
    listed = {text.partition("(")[0] for text in UNAUDITED} | {"Density", "Moments"}
    assert {family.__name__ for family in built_in_families() if not family.audit} <= listed


@pytest.mark.libraries
@pytest.mark.parametrize(
    "law", [*audited_laws(["extreme", "overflowing"]), *map(to_law, OTHERS + UNAUDITED)], ids=repr
)
def test_extreme_laws(law):
    with ctx.workprec(64):
        assert not list(disagreements(law))
