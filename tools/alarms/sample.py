"""Correct samples for `check_sample`: random ones and hypercubes, heavy-tailed, discrete, correlated and rounded."""

from functools import cache

import numpy as np
from scipy import stats

import uqverify as uq
from uqverify.checks.core.verdict import Judged

# Our spelling of each law, and SciPy's, which draws it.
_LAWS = [
    ("Normal(10, 3)", stats.norm(10, 3)),
    ("Uniform(-1, 3)", stats.uniform(-1, 4)),
    ("Lognormal(mu=0, sigma=2)", stats.lognorm(2)),
    ("Exponential(rate=4)", stats.expon(scale=0.25)),
    ("Pareto(shape=0.8, scale=1)", stats.pareto(0.8)),
    ("StudentT(1)", stats.cauchy()),
    ("Triangular(0, 1, 4)", stats.triang(0.25, 0, 4)),
    ("Poisson(3)", stats.poisson(3)),
    ("Binomial(1, 0.05)", stats.binom(1, 0.05)),
]
_SIZES = (2, 3, 5, 8, 12, 20, 30, 100, 300, 1000)
_FORMATS = ("%.17g", "%.17g", "%.6g", "%.3g", "%.4f")


@cache
def _law(text: str) -> object:
    return uq.Problem("x", {"x": text}).inputs["x"]


def trial(rng: np.random.Generator) -> Judged:
    size, width = int(rng.choice(_SIZES)), int(rng.integers(1, 4))
    design, correlation = str(rng.choice(["mc", "lhs"])), None
    chosen = [_LAWS[k] for k in rng.integers(len(_LAWS), size=width)]
    normals = rng.standard_normal((size, width))
    if width > 1 and rng.random() < 0.3:
        r = float(rng.choice([-0.95, 0.3, 0.8, 0.999]))
        chosen[:2], correlation = [_LAWS[0]] * 2, {"x1.x2": r}
        normals[:, 1] = r * normals[:, 0] + np.sqrt(1 - r * r) * normals[:, 1]
    shares = stats.norm.cdf(normals)
    if design == "lhs":
        offsets = 0.5 if rng.random() < 0.5 else rng.random((size, width))
        shares = (normals.argsort(axis=0).argsort(axis=0) + offsets) / size
    points = np.column_stack([law.ppf(u) for (_, law), u in zip(chosen, shares.T, strict=True)])
    points = np.char.mod(str(rng.choice(_FORMATS)), points).astype(float)
    return uq.check_sample(points, [_law(text) for text, _ in chosen], correlation, design)
