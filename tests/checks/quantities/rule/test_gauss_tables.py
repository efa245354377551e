from fractions import Fraction

import mpmath
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import special

import uqverify as uq
from tests.checks.quantities.rule.rules import codes, floats, to_digits
from tests.reference import Known, clenshaw_curtis, gauss, mp

UNIFORM = Known("uniform", (-1, 1))

scales, shifts = st.sampled_from([1e-6, 0.0793, 1, 3, 1e5]), st.sampled_from([0, -2, 700, 10**5])
families = st.one_of(
    st.builds("Normal({0}*{1}, {1})".format, shifts, scales),
    st.builds("Uniform({0}*{1}, ({0} + 2)*{1})".format, shifts, scales),
    st.builds("Beta(0.4, 3, {0}*{1}, ({0} + 2)*{1})".format, shifts, scales),
    st.builds("Gumbel(loc={0}*{1}, scale={1})".format, shifts, scales),
    st.builds("Triangular({0}*{1}, ({0} + 1)*{1}, ({0} + 4)*{1})".format, shifts, scales),
    *(
        st.builds(text.format, scales)
        for text in (
            *("Gamma(shape=0.7, scale={})", "Exponential(rate={})", "Lognormal(mean={0}, std={0}/3)"),
            *("Weibull(shape=1.5, scale={})", "Rayleigh(scale={})", "Loguniform({0}, 50*{0})"),
            "TruncatedNormal(mu=0, sigma={0}, lower=-{0})",
        )
    ),
    st.sampled_from(["Poisson(2.5)", "Binomial(40, 0.3)"]),
)
precisions = st.sampled_from([*range(4, 18), "float32"])


@settings(max_examples=80)
@given(families, st.integers(1, 20), precisions, st.randoms(use_true_random=False), st.booleans())
def test_no_false_alarm(law, size, digits, random, claimed):
    rule, order = uq.gauss_rule(law, size, digits=25), random.sample(range(size), size)
    x, w = to_digits(rule.nodes, digits)[order], to_digits(rule.weights, digits)[order]
    verdict = uq.check_rule(x, w, law, gauss=claimed)
    assert (verdict.status, verdict.causes) == ("pass", ())
    assert verdict.degree == 2 * size - 1 or (
        verdict.degree < 2 * size - 1 and "too few digits" in verdict.doubt
    )


@pytest.mark.libraries
@settings(max_examples=80)
@given(families, st.integers(2, 12), precisions, st.sampled_from(["node", "weight", "scale"]), st.data())
def test_no_miss(law, size, digits, fault, data):
    rule, row = uq.gauss_rule(law, size, digits=25), data.draw(st.integers(0, size - 1))
    x, w = ([mp.mpf(v) for v in part] for part in (rule.nodes, rule.weights))
    rounding = max(10.0 ** (1 - (7 if digits == "float32" else digits)), 1e-12)
    size_of_fault = min(0.3, rounding * data.draw(st.sampled_from([100, 10**4])))
    assume(digits != "float32" or w[row] > 1e-30)
    if fault == "node":
        x[row] += size_of_fault * max(abs(x[row]), x[-1] - x[0])
    else:
        w = [v * (1 + size_of_fault * (fault == "scale" or i == row)) for i, v in enumerate(w)]
    verdict = uq.check_rule(to_digits(x, digits), to_digits(w, digits), law, degree=2 * size - 1)
    assert verdict.status in (["fail"] if size_of_fault > 2e-5 else ["fail", "degraded"])
    right = ["weight-scale" if fault == "scale" else "single-entry"]
    assert codes(verdict) in ([right] if size > 2 and rounding < 1e-9 else [right, ["unexplained"]])


@pytest.mark.parametrize("size", [1, 2, 7, 30, 100])
@pytest.mark.parametrize(
    ("roots", "law"),
    [
        (special.roots_legendre, "Uniform(-1, 1)"),
        (special.roots_hermitenorm, "Normal(0, 1)"),
        (special.roots_hermite, "Normal(0, 1/sqrt(2))"),
        (special.roots_laguerre, "Exponential(scale=1)"),
        (special.roots_chebyt, "Beta(0.5, 0.5, -1, 1)"),
        (lambda m: special.roots_genlaguerre(m, 1.5), "Gamma(shape=2.5, scale=1)"),
        (lambda m: special.roots_jacobi(m, 4, 1), "Beta(2, 5, -1, 1)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_scipy_s_rules_pass(roots, law, size):
    assert uq.check_rule(*roots(size), law, gauss=True, normalize=True).status == "pass"


def test_an_extreme_parameter_may_lose_digits_but_never_fails():
    verdict = uq.check_rule(
        *special.roots_jacobi(100, -0.95, 2), "Beta(3, 0.05, -1, 1)", gauss=True, normalize=True
    )
    assert verdict.status != "fail"


def test_the_trapezoid_rule_is_not_gauss_although_its_entries_are_short():
    verdict = uq.check_rule(["-1", "1"], ["0.5", "0.5"], "Uniform(-1, 1)", gauss=True)
    assert (verdict.status, verdict.degree, verdict.failure.degrees) == ("fail", 1, (2,))


def test_a_shifted_law_does_not_hide_a_low_degree():
    x, w = floats(gauss(Known("normal", ("55.29", "0.0793")), 3))
    verdict = uq.check_rule(x, w, "Normal(55.29, 0.0793)", degree=9)
    assert (verdict.degree, [c.name for c in verdict.checks if c.status == "fail"]) == (
        5,
        ["size", "degree 9"],
    )


def test_errors_that_keep_growing_end_the_degree_however_small():
    rule = uq.sparse_rule("Uniform(-1, 1)", 7, "clenshaw-curtis")
    assert uq.check_rule(rule.nodes, rule.weights, "Uniform(-1, 1)").degree == 129
    assert uq.check_rule(rule.nodes, rule.weights, "Uniform(-1, 1)", degree=131).status == "fail"


def test_too_few_digits_are_admitted():
    x, w = (to_digits(part, 4) for part in clenshaw_curtis(UNIFORM, 17))
    assert "overstated" in uq.check_rule(x, w, "Uniform(-1, 1)").doubt
    x, w = (to_digits(part, 4) for part in gauss(Known("normal", (1000, 1)), 5))
    verdict = uq.check_rule(x, w, "Normal(1000, 1)", gauss=True)
    assert (verdict.status, verdict.degree < 9, "too few digits" in verdict.doubt) == ("pass", True, True)


def test_long_tables_are_judged_at_their_own_precision():
    x, w = ([mp.nstr(v, 50) for v in part] for part in gauss(UNIFORM, 6))
    assert uq.check_rule(x, w, "Uniform(-1, 1)").digits > 48
    with mpmath.workdps(50):
        x, w = ([*map(mpmath.mpf, part)] for part in (x, w))
        assert uq.check_rule(x, w, "Uniform(-1, 1)", gauss=True).status == "pass"
        w[1] += mpmath.mpf("1e-35")
    assert codes(uq.check_rule(x, w, "Uniform(-1, 1)", gauss=True)) == ["single-entry"]


def test_fractions_are_exact():
    weights = [Fraction(1, 6), Fraction(2, 3), Fraction(1, 6)]
    assert uq.check_rule([-1, 0, 1], weights, "Uniform(-1, 1)", degree=3).digits > 30


def test_weights_that_underflow_a_double():
    rule = uq.gauss_rule("Gamma(shape=2, scale=1)", 200)
    assert (rule.weights[-1], rule.weights.sum(), rule.weights @ rule.nodes) == pytest.approx((0, 1, 2))
    assert uq.check_rule(rule.nodes, rule.weights, "Gamma(shape=2, scale=1)").degree == 399


def test_as_many_nodes_as_atoms():
    verdict = uq.check_rule([0, 3], [0.25, 0.75], "Discrete([0, 3], [0.25, 0.75])", degree=50)
    assert (verdict.status, verdict.degree) == ("pass", None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2], [1]), "shape"),
        (([[1, 2], [3]], [1, 1]), "equally long"),
        ((["a"], [1]), "expected a real number"),
        (([[1, 2]], [1], ["Normal(0, 1)"] * 3), "3 inputs"),
        (([1], [1], "Normal(0, 1)", -1), "at least 0"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(uq.InputError, match=cause):
        uq.check_rule(*arguments)
