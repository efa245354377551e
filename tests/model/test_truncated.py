"""Truncations of every kind of law, against integrals of densities that are written out in tests/densities.py."""

import numpy as np
import pytest
import sympy
from flint import arb, ctx

import uqverify as uq
from tests import densities
from tests.densities import mp
from tests.reference import close
from uqverify.model.laws import to_law

QUICK = ("Gumbel(loc=1, scale=2)", "Lognormal(mean=5, std=0.5)", "Pareto(shape=12, scale=2)")
FAMILIES = list({law.partition("(")[0]: law for law in reversed(densities.CONTINUOUS)}.values())
EVERY_LAW = [pytest.param(law, marks=() if law in QUICK else pytest.mark.libraries) for law in FAMILIES]


def raw(law, order):
    return uq.exact_moments(uq.Problem("x", {"x": law}), order=order, digits=20).raw_values


@pytest.mark.parametrize("text", EVERY_LAW)
def test_moments_between_two_quantiles_agree_with_integration(text):
    density, ends = densities.CONTINUOUS[text]
    lower, upper = (round(x * 64) / 64 for x in to_law(text).from_normal(np.array([-0.9, 1.1])))
    points = [lower, *(end for end in ends if lower < end < upper), upper]
    with mp.workdps(20):
        integrals = [
            mp.quad(lambda x, k=k: x**k * density(x), points, method="gauss-legendre") for k in range(4)
        ]
    for value, integral in zip(raw(uq.Truncated(text, lower, upper), 3)[:4], integrals, strict=True):
        assert value.kind in ("exact", "certified")
        assert close(value.decimal, integral / integrals[0], 1e-15)


@pytest.mark.libraries
@pytest.mark.parametrize("text", [law for law in FAMILIES if not law.startswith("Logistic")])
def test_the_two_sides_of_a_cut_make_up_the_law(text):
    cut = round(to_law(text).from_normal(np.array([0.3]))[0] * 64) / 64
    below, above = uq.Truncated(text, upper=cut), uq.Truncated(text, lower=cut)
    with ctx.workprec(100):
        share = mp.mpf(to_law(text).cdf_ball(arb(cut)).str(25, radius=False))
    parts = [mp.mpf(raw(side, 2)[2].decimal) for side in (below, above)]
    assert close(raw(text, 2)[2].decimal, share * parts[0] + (1 - share) * parts[1], 1e-17)


def test_closed_forms_stay_exact():
    assert raw("Truncated(Exponential(scale=2), lower=1000)", 1)[1].exact == 1002
    assert raw("Truncated(Pareto(shape=1, scale=1), upper=2)", 1)[1].exact == 2 * sympy.log(2)
    assert raw("Truncated(Truncated(Uniform(0, 9), lower=1), upper=4)", 2)[2].exact == 7
    assert raw("Truncated(Logistic(loc=0, scale=1), -1, 1)", 3)[3].exact == 0


FAR_TAILS = {
    "Truncated(Gumbel(loc=0, scale=1), lower=2000)": lambda x: mp.exp(2000 - x),
    "Truncated(Gamma(shape=2, scale=1), lower=900)": lambda x: (1 + x) / 901 * mp.exp(900 - x),
    "Truncated(Normal(0, 1), lower=50)": lambda x: mp.ncdf(-x) / mp.ncdf(-50),
}


@pytest.mark.parametrize("text", FAR_TAILS)
def test_a_tail_whose_probability_underflows_is_sampled_and_enclosed(text):
    law, scores = to_law(text), np.array([-2.0, 0.5, 9.0])
    points = law.from_normal(scores)
    for score, x in zip(scores, points, strict=True):
        above = FAR_TAILS[text](mp.mpf(x))
        assert float(above / mp.ncdf(-score)) == pytest.approx(1, rel=1e-9)
        with ctx.workprec(64):
            assert float(law.sf_ball(arb(x))) == pytest.approx(float(above), rel=1e-14, abs=0)
    assert law.to_normal(points) == pytest.approx(scores, abs=1e-7)


def test_quantiles_beside_a_bound_at_zero_keep_their_digits():
    # The half-Cauchy law has the quantile tan(pi p/2).
    law, scores = to_law("Truncated(StudentT(1), lower=0)"), np.array([-30.0, -9.0, -4.5, -1.0])
    expected = [float(mp.tan(mp.pi * mp.ncdf(u) / 2)) for u in scores]
    assert law.from_normal(scores) == pytest.approx(expected, rel=1e-10, abs=0)
    assert law.to_normal(np.array(expected)) == pytest.approx(scores, rel=1e-10)
    with ctx.workprec(64):
        assert float(law.ppf_ball(arb(2) ** -600) * arb(2) ** 601) == pytest.approx(np.pi, rel=1e-15)


def test_a_nested_law_takes_the_constants_of_a_problem_file(tmp_path):
    path = tmp_path / "nested.toml"
    law = "Truncated(Mixture([Uniform(0, top), Uniform(top, 2*top)], [1, 3]), lower=sqrt(1))"
    path.write_text(f'response = "x"\n[define]\ntop = 2\n[inputs]\nx = "{law}"\n')
    # The density is 1/8 on [1, 2] and 3/8 on [2, 4].
    assert uq.exact_moments(uq.load_problem(path)).mean == sympy.Rational(39, 14)


def test_a_nested_law_made_in_python_takes_them_too():
    law = uq.Truncated(uq.Uniform(0, "top"), lower="top/2")
    assert uq.exact_moments(uq.Problem("x", {"x": law}, define={"top": 4})).mean == 3


def test_bounds_that_were_ignored_are_named():
    problem = uq.Problem("x", {"x": "Truncated(Exponential(scale=2.25), lower=1)"})
    assert "bounds were ignored" in uq.check_moments(problem, mean=2.25, std=2.25).causes[0].message
