import numpy as np
import pytest
from scipy import stats

import uqverify as uq


@pytest.mark.parametrize(
    "frozen",
    [
        *(stats.norm(1, 0.5), stats.uniform(2, 4), stats.beta(2, 5, -1, 2), stats.expon(1, 2), stats.chi2(3)),
        *(
            stats.gamma(a=2.5, scale=2),
            stats.lognorm(0.3, 1, 2),
            stats.weibull_min(1.5, 0, 2),
            stats.rayleigh(1, 2),
        ),
        *(
            stats.gumbel_r(1, 2),
            stats.triang(0.25, 1, 4),
            stats.loguniform(1, 9),
            stats.truncnorm(-1, np.inf, 1, 2),
        ),
        *(stats.poisson(2, loc=1), stats.binom(5, 0.3), stats.randint(1, 7)),
        stats.rv_discrete(values=([0, 1, 4], [1 / 3, 1 / 3, 1 / 3])),
    ],
)
def test_a_frozen_scipy_law_serves_as_an_input(frozen):
    problem, (mean, variance, skewness, excess) = uq.Problem("x", {"x": frozen}), frozen.stats(moments="mvsk")
    assert uq.check_moments(problem, mean, None, variance, skewness, excess + 3).status == "pass"
    assert uq.propagate(problem, "lhs").mean == pytest.approx(mean, rel=1e-3)
    assert problem.axes[0].scipy.mean() == pytest.approx(mean)


def test_a_scipy_law_that_we_lack_is_refused():
    with pytest.raises(uq.InputError, match="vonmises_line: there is no such family"):
        uq.gauss_rule(stats.vonmises_line(1), 3)


def test_a_class_that_only_takes_a_name_of_scipys_is_refused():
    class Ramp(stats.rv_continuous):
        def _pdf(self, x):
            return 2 * x

    for name in ("uniform", "Uniform"):
        with pytest.raises(uq.InputError, match="there is no such family"):
            uq.gauss_rule(Ramp(a=0, b=1, name=name)(), 3)


@pytest.mark.parametrize(("low", "high"), [(1, 1), (5, 2), (0.5, 3), (0, np.inf)])
def test_randint_needs_whole_bounds_in_order(low, high):
    with pytest.raises(uq.InputError, match="randint: low and high must be whole"):
        uq.gauss_rule(stats.randint(low, high), 1)


def test_randint_leaves_out_its_upper_bound():
    assert uq.gauss_rule(stats.randint(1.0, 7.0), 1).nodes.ravel().tolist() == [3.5]


@pytest.mark.parametrize(
    ("response", "law", "mean"),
    [
        # This law is always 5, so the pole and the root's edge are never met.
        ("1/(x - 2)", stats.binom(4, 1, loc=1), 1 / 3),
        ("sqrt(x - 2)", stats.binom(4, 1, loc=1), 3**0.5),
        ("1/x", stats.binom(2, 0.5, loc=0.5), 14 / 15),
        ("1/x", stats.binom(2, 0.5, loc=-1), np.nan),
    ],
)
def test_a_shifted_law_keeps_its_atoms(response, law, mean):
    found = uq.exact_moments(uq.Problem(response, {"x": law})).mean
    assert float(found) == pytest.approx(mean, rel=1e-14, nan_ok=True)
