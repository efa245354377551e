from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy.special import ndtr

import uqverify as uq
from tests import densities
from tests.reference import close
from uqverify.model.laws import to_law
from uqverify.model.laws.registry import built_in_families


def raw(law, order):
    return uq.exact_moments(uq.Problem("x", {"x": law}), order=order, digits=35).raw_values


@pytest.mark.libraries
@pytest.mark.parametrize("law", densities.LAWS)
def test_moments_agree_with_integration_of_the_density(law):
    for order, value in enumerate(raw(law, 7)):
        assert close(value.decimal, densities.moment(law, order), 1e-30), order


def test_every_family_has_a_density_to_be_tested_against():
    assert {type(to_law(law)) for law in densities.LAWS} == set(built_in_families()) - {uq.Moments}


@pytest.mark.parametrize("law", densities.LAWS)
def test_a_law_reads_back_from_its_text(law):
    assert to_law(repr(to_law(law))) == to_law(law)


def test_a_list_of_moments_is_taken_as_given():
    assert [value.exact for value in raw("Moments([1, 2, 6, 24])", 4)] == [1, 1, 2, 6, 24]


def test_moments_of_two_atoms_fix_all_later_ones():
    # Half at 0 and half at 2.
    assert [value.exact for value in raw("Moments([1, 2, 4, 8])", 7)[1:]] == [2**k for k in range(7)]


def test_statistics_past_a_list_of_moments_are_undefined():
    values = uq.exact_moments(uq.Problem("x", {"x": "Moments([1, 3])"})).values
    assert values["variance"].exact == 2
    assert values["skewness"].kind == "undefined"
    assert "gives only 2" in values["skewness"].reason


@pytest.mark.parametrize(
    "fifth", [0.2, "0.2", "1/5", "2e-1", Fraction(1, 5), np.float64(0.2), np.float32(0.2)]
)
def test_a_decimal_is_the_number_that_was_typed(fifth):
    assert uq.Normal(0, fifth).parameters["std"] == sympy.Rational(1, 5)


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        ("Normal(0, -1)", "std must be positive"),
        ("Normal(0, 0)", "std must be positive"),
        ("Normal(0, inf)", "finite"),
        ("Normal(nan, 1)", "finite"),
        ("Normal(0, sqrt(-1))", "not a finite real"),
        ("Normal(0, 1/0)", "division by zero"),
        ("Normal(0)", "wrong set of parameters"),
        ("Normal(0, variance=1)", "unknown parameter 'variance'"),
        ("Norml(0, 1)", "Did you mean Normal"),
        ("Uniform(2, 1)", "reversed"),
        ("Lognormal(101.6, 0.08)", r"(?s)ambiguous.*mean=.*mu="),
        ("Gamma(2, 3)", "ambiguous"),
        ("Exponential(2)", "ambiguous"),
        ("Weibull(2, 3)", "ambiguous"),
        ("Gumbel(0, 1)", "ambiguous"),
        ("Rayleigh(1)", "ambiguous"),
        ("TruncatedNormal(0, 1, -1, 1)", "ambiguous"),
        ("Gamma(shape=2, scale=1, rate=1)", "wrong set"),
        ("Triangular(0, 2, 1)", "mode must lie"),
        ("Loguniform(0, 1)", "lower must be positive"),
        ("Binomial(2.5, 0.5)", "whole number"),
        ("Binomial(3, 1.5)", "between 0 and 1"),
        ("Discrete([0, 1], [0.5, 0.4])", "sum to 9/10"),
        ("Discrete([0, 1], [1.5, -0.5])", "negative"),
        ("Discrete([0, 1], [1])", "2 values but 1"),
        ("Density(x, -1, 1)", "negative at"),
        ("Density(1/sqrt(x), 0, 1)", "bounded"),
        ("Density(a*x, 0, 1)", "one variable"),
        ("Density(0, 0, 1)", "zero everywhere"),
        ("Moments([1, 0.5])", "variance would be negative"),
        ("Moments([0, 1, 0, 0.5])", "no law has these moments"),
        ("Moments([1, 1, 2])", "no law has these moments"),
    ],
)
def test_bad_laws_are_refused_with_their_cause(law, cause):
    with pytest.raises(uq.InputError, match=cause):
        to_law(law)


@pytest.mark.libraries
@pytest.mark.parametrize("text", densities.LAWS)
def test_quantiles_invert_the_integral_of_the_density(text):
    law, u = to_law(text), np.array([-2.5, -0.3, 1.7])
    for x, probability in zip(law.from_normal(u), ndtr(u), strict=True):
        if law.discrete:
            below = [densities.expect(text, lambda v, x=x, d=d: v <= x + d) for d in (-1e-9, 1e-9)]
            assert below[0] < probability <= below[1]
        else:
            assert float(densities.cdf(text, x)) == pytest.approx(probability, rel=1e-9)
    assert law.discrete or law.to_normal(law.from_normal(u)) == pytest.approx(u)


@pytest.mark.parametrize("side", [0, 1], ids=["lower", "upper"])
@pytest.mark.parametrize("text", densities.CONTINUOUS)
def test_ends_edges_and_tails_are_those_of_the_density(text, side):
    """Whether a moment exists is decided from these, so a family that leaves them out is told wrong things."""
    law, (density, ends), mp = to_law(text), densities.CONTINUOUS[text], densities.mp
    end, inward, stated = mp.mpf(ends[-side]), 1 - 2 * side, (law.lower, law.upper)[side]
    if not stated.is_infinite:
        near, nearer = (density(end + inward * mp.mpf(10) ** -k) for k in (15, 16))
        edge, order = float(law.edges[side]), float(1 + mp.log10(near / nearer))
        assert float(stated) == pytest.approx(float(end), abs=1e-14)
        assert order > 100 if edge == np.inf else order == pytest.approx(edge)
        return
    if law.tails[side].index.is_finite:
        near, far = (density(-inward * mp.mpf(10) ** k) for k in (15, 16))
        assert float(mp.log10(near / far)) == pytest.approx(float(law.tails[side].index) + 1)
    # Some of the written densities stop where they are negligible.
    assert mp.isinf(end) or 0 < density(end) < 1e-60
    shape, rate = map(float, law.tails[side][:2])
    far = mp.mpf(100 if shape == np.inf else 1e12)
    fall = -mp.log(density(-inward * far))
    if 0 < shape < np.inf:
        assert float(fall / far**shape) == pytest.approx(rate)
    else:
        assert fall > far**8 if shape else fall < far**0.5


def test_quantiles_stay_accurate_far_into_a_tail():
    # Beta(2, 6) has the CDF 21 x^2 near 0.
    u = np.array([-12.0, -36.0])
    assert 21 * uq.Beta(2, 6).from_normal(u) ** 2 == pytest.approx(ndtr(u), rel=1e-9, abs=0)


def test_a_density_with_ill_conditioned_moments():
    law = "Density((x + 1.99)^-2, 0.01, 10)"
    assert uq.gauss_rule(law, 24).nodes[[0, -1]] == pytest.approx([0.0314469650, 9.9747573455], abs=1e-10)
    mean = uq.exact_moments(uq.Problem("x", {"x": law})).values["mean"]
    assert (mean.kind, float(mean)) == ("certified", pytest.approx(2.3089389798, abs=1e-10))


def test_a_polynomial_density_has_exact_moments():
    assert raw("Density(x, 0, 2)", 4)[1].exact == sympy.Rational(4, 3)
