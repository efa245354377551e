import math
from itertools import pairwise

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import scipy.special
from hypothesis import given
from hypothesis import strategies as st

import uqverify as uq
from tests import densities, reference
from tests.reference import Known, close, mp, real
from uqverify.quadrature.certificate import certify
from uqverify.quadrature.gauss import gauss_enclosures


def rule_moment(rule, order):
    return sum(real(w) * real(x) ** order for x, w in zip(rule.nodes, rule.weights, strict=True))


@given(reference.laws, st.integers(1, 7))
def test_exact_to_degree_2m_minus_1_and_wrong_at_2m(law, size):
    rule = uq.gauss_rule(law.text, size, digits=60)
    assert rule.degree == 2 * size - 1
    for order in range(2 * size):
        assert close(rule_moment(rule, order), law.moment(order), 1e-50)
    assert not close(rule_moment(rule, 2 * size), law.moment(2 * size), 1e-35)


@pytest.mark.parametrize("law", densities.LAWS)
def test_every_family_matches_the_moments_of_its_density(law):
    rule = uq.gauss_rule(law, 4, digits=35)
    assert all(weight > 0 for weight in rule.weights)
    for order in range(8):
        assert close(rule_moment(rule, order), densities.moment(law, order), 1e-30)


@given(reference.laws, st.integers(1, 6))
def test_enclosures_hold_the_truth_overlap_and_are_tight(law, size):
    loose, tight = (gauss_enclosures(uq.Problem("x", {"x": law.text}).axes[0], size, b) for b in (40, 100))
    nodes, weights = reference.gauss(law, size)
    with flint.ctx.workprec(500):
        balls = zip(loose.nodes + loose.weights, tight.nodes + tight.weights, nodes + weights, strict=True)
        for wide, narrow, true in balls:
            assert narrow.overlaps(flint.arb(mp.nstr(true, 110), "1e-85"))
            assert wide.overlaps(narrow)
            assert narrow.is_zero() or narrow.rel_accuracy_bits() >= 100


def test_the_certificate_trusts_no_guess():
    normal, arb = uq.Normal(0, 1), flint.arb
    assert certify(normal, [arb(1.7), arb(1.8), arb(0)], 200) is None
    rough = certify(normal, [arb(-1.73), arb(0.001), arb(1.74)], 200)
    with flint.ctx.workprec(200):
        assert rough.nodes[2].contains(arb(3).sqrt())
        assert rough.weights[1].contains(arb(2) / 3)


def test_a_lognormal_reaches_100_nodes_at_100_digits():
    law = Known("lognormal", (1, "1/5"))
    rule = uq.gauss_rule(law.text, 100, digits=100)
    for order in (0, 1, 2, 50, 100, 198, 199):
        assert close(rule_moment(rule, order), law.moment(order), 1e-97)
    assert not close(rule_moment(rule, 200), law.moment(200), 1e-30)


@pytest.mark.libraries
def test_a_gamma_reaches_400_nodes():
    law = Known("gamma", ("5/2", 2))
    rule = uq.gauss_rule(law.text, 400, digits=30)
    assert all(a < b for a, b in pairwise(rule.nodes))
    for order in (0, 1, 400, 799):
        assert close(rule_moment(rule, order), law.moment(order), 1e-26)


def test_float64_rules_agree_with_scipy():
    x, w = scipy.special.roots_jacobi(20, 1.0, 0.5)
    rule = uq.gauss_rule("Beta(1.5, 2, -1, 1)", 20)
    assert rule.nodes == pytest.approx(x, abs=1e-14)
    assert rule.weights == pytest.approx(w / w.sum(), rel=1e-12)


def test_a_node_at_zero_is_zero():
    points, weights = uq.gauss_rule("Normal(0, 1)", 3, digits=5).decimals()
    assert (points, weights) == ([["-1.7321"], ["0"], ["1.7321"]], ["0.16667", "0.66667", "0.16667"])


def test_a_law_with_k_atoms_is_its_own_rule_and_has_no_larger_one():
    rule = uq.gauss_rule("Binomial(3, 0.5)", 4)
    assert (rule.nodes.tolist(), (8 * rule.weights).tolist(), rule.degree) == (
        [0, 1, 2, 3],
        [1, 3, 3, 1],
        None,
    )
    with pytest.raises(uq.InputError, match="only 4 value"):
        uq.gauss_rule("Binomial(3, 0.5)", 5)


def test_a_tensor_rule_varies_its_last_input_fastest():
    rule = uq.gauss_rule(["Normal(1, 2)", "Uniform(-1, 1)"], [2, 3])
    edge = math.sqrt(0.6)
    assert rule.nodes == pytest.approx(np.array([[x, y] for x in (-1, 3) for y in (-edge, 0, edge)]))
    assert rule.weights * 36 == pytest.approx([5, 8, 5] * 2)
    assert rule.degree == 3


def test_no_global_precision_is_changed():
    def state():
        return mpmath.mp.prec, flint.ctx.prec, gmpy2.get_context().precision

    before = state()
    uq.gauss_rule("Weibull(shape=1.7, scale=3)", 6, digits=80)
    assert state() == before
