import itertools
import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import uqverify as uq
from uqverify.propagators import response, streams

STATISTICS = ("mean", "variance", "skewness", "kurtosis")


def figures(estimate):
    return [float(getattr(estimate, name)) for name in STATISTICS]


@given(st.lists(st.integers(1, 4), min_size=1, max_size=4), st.integers(1, 400))
def test_each_point_is_run_once_and_meets_its_own_weight(counts, entries):
    # With a node for each value, the rule of a binomial law is the law itself.
    laws = {f"x{i}": uq.Binomial(count, f"1/{i + 3}") for i, count in enumerate(counts)}
    asked = []

    def model(x):
        asked.append(tuple(x.round()))
        return sum(7**i * value for i, value in enumerate(x))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(response, "_BLOCK_ENTRIES", entries)
        found = uq.propagate(uq.Problem(lambda *x: model(np.array(x)), laws), nodes=5, progress=False)
    assert asked == list(itertools.product(*(range(count + 1) for count in counts)))
    mean = sum(7**i * count / (i + 3) for i, count in enumerate(counts))
    variance = sum(49**i * count * (i + 2) / (i + 3) ** 2 for i, count in enumerate(counts))
    assert (found.mean, found.variance) == pytest.approx((mean, variance), rel=1e-13)


@pytest.mark.parametrize("size", [1, 7, 200])
@pytest.mark.parametrize(
    ("offset", "scale", "fading"), [(0, 1, 0), (1e12, 1, 0), (0, 1e140, 0), (0, 1e-140, 0), (5, 1, 4)]
)
def test_running_moments_agree_with_exact_sums(size, offset, scale, fading):
    random = np.random.default_rng(0)
    # Fading weights underflow to zero while the values grow, as in a heavy tail.
    values = offset + scale * np.sort(random.lognormal(size=200)) * np.exp(fading / 5 * np.arange(200))
    weights = random.random(200) * np.exp(-fading * np.arange(200.0))
    pairs = [(Fraction(v), Fraction(w)) for v, w in zip(values, weights, strict=True)]
    mass = sum(w for _, w in pairs)
    mean = sum(v * w for v, w in pairs) / mass
    m2, m3, m4 = (sum((v - mean) ** k * w for v, w in pairs) / mass for k in (2, 3, 4))
    moments = streams.RunningMoments()
    for start in range(0, 200, size):
        moments.add(values[start : start + size], weights[start : start + size])
    expected = [float(mean), float(m2), math.sqrt(m3**2 / m2**3), float(m4 / m2**2)]
    assert figures(moments.estimate()) == pytest.approx(expected, rel=4e-15, abs=0)


def test_overflow_is_undefined_and_leaves_the_mean():
    estimate = uq.propagate(uq.Problem("1e308*x", {"x": "Discrete([-1, 1], [0.25, 0.75])"}), nodes=2)
    assert (estimate.mean, estimate.undefined["variance"]) == (5e307, "the variance overflows float64")


def test_a_grid_past_the_limit_on_points_is_never_held():
    problem = uq.Problem("1e6 + a*b + c^2", dict.fromkeys("abcdef", "Gamma(shape=2, scale=1)"))
    uq.propagate(problem, nodes=1)
    tracemalloc.start()
    try:
        estimate = uq.propagate(problem, nodes=14, progress=False)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * estimate.runs == 8 * 14**6
    # A value near 1e6 is rounded by 1e-10, and the std is 11.
    assert figures(estimate) == pytest.approx(figures(uq.exact_moments(problem)), rel=1e-11)


@pytest.mark.parametrize(
    ("method", "size", "limit"),
    [("ffni", {"nodes": 10}, "STREAMED"), ("mc", {"samples": 10**30}, "STREAMED"), ("search", {}, "POINTS")],
)
def test_a_huge_size_is_refused_before_any_run(method, size, limit):
    problem = uq.Problem(lambda x: pytest.fail("ran"), {f"x{i}": "Normal(0, 1)" for i in range(30)})
    with pytest.raises(uq.InputError, match=f"UQVERIFY_MAX_{limit}"):
        uq.propagate(problem, method, **size)


CURVED = uq.Problem("100 + x^2 + x*y", {"x": "Normal(0, 1)", "y": "Normal(0, 1)"}, levels=[100, 101])
# A sample of two inputs is drawn in blocks of so many points.
BLOCK = 2**20


def test_a_streamed_sample_has_the_statistics_of_the_whole(monkeypatch):
    held = uq.propagate(CURVED, "mc", samples=BLOCK + 1)
    values = held.sample.values
    assert len(np.unique(values)) == held.runs == BLOCK + 1
    assert [held.mean, held.variance] == pytest.approx([values.mean(), values.var(ddof=1)], rel=1e-14)
    assert [p.probability for p in held.cdf] == [np.mean(values <= 100), np.mean(values <= 101)]
    monkeypatch.setenv("UQVERIFY_MAX_POINTS", str(BLOCK))
    streamed = uq.propagate(CURVED, "mc", samples=held.runs)
    assert (streamed.sample, figures(streamed), streamed.cdf) == (None, figures(held), held.cdf)


def test_streamed_coefficients_are_means_about_the_whole_mean():
    estimate = uq.propagate(CURVED, "pce-sampling", samples=BLOCK + 3000, order=1, levels=())
    (x, y), values = estimate.sample
    deviations = values - values.mean()
    expected = {(0, 0): values.mean(), (1, 0): np.mean(deviations * x), (0, 1): np.mean(deviations * y)}
    assert estimate.surrogate.coefficients() == pytest.approx(expected, rel=1e-12)
