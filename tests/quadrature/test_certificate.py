"""Whatever the guesses, a ball that is returned holds the true value."""

import itertools

import pytest
from flint import arb, ctx

import uqverify as uq
from uqverify.quadrature.certificate import certify


@pytest.mark.parametrize("offsets", list(itertools.product([-0.05, 1e-9, 0.05], repeat=2)))
def test_poor_guesses_in_any_order_give_wide_balls_that_hold_the_rule(offsets):
    # Newton's step from outside falls short of the root, so a disc of that radius alone would miss it.
    found = certify(uq.Normal(5, 2), [arb(1.73 + offsets[0]), arb(0.01), arb(-1.73 + offsets[1])], 100)
    with ctx.workprec(200):
        truths = [5 - arb(12).sqrt(), 5, 5 + arb(12).sqrt(), arb(1) / 6, arb(2) / 3, arb(1) / 6]
        assert all(map(arb.contains, found.nodes + found.weights, truths))


def test_a_disc_has_m_newton_steps_as_its_radius():
    # p = x^2 - 1, so at 1.25 the step is 0.5625 / 2.5.
    found = certify(uq.Normal(0, 1), [arb(-1), arb(1.25)], 100)
    assert [float(node.rad()) for node in found.nodes] == pytest.approx([0, 0.45])


@pytest.mark.parametrize("guesses", [["nan"], [1, 1], [-1, 0], [0.99, 1.01]])
def test_guesses_that_isolate_no_roots_prove_nothing(guesses):
    assert certify(uq.Normal(0, 1), [*map(arb, guesses)], 100) is None


@pytest.mark.parametrize(
    ("mean", "std", "zero"),
    [
        ("2", "2", True),
        ("1/3", "1/3", True),
        ("pi", "pi", True),
        ("1/3 + 1e-60", "1/3", False),
        ("1.001", "1", False),
    ],
)
def test_a_node_is_exactly_zero_only_if_that_is_proved(mean, std, zero):
    # The nodes are mean - std and mean + std.
    low, high = certify(uq.Normal(mean, std), [arb(-1.01), arb(1.01)], 100).nodes
    assert (low.contains(0), low.is_zero(), high > 0) == (True, zero, True)


def test_the_zero_of_a_lopsided_law_is_proved_too():
    assert certify(uq.Beta(1, 2, -1, 2), [arb(0.1)], 100).nodes[0].is_zero()


@pytest.mark.parametrize("order", range(4))
def test_a_rule_that_misses_any_moment_is_never_returned(order):
    class Inconsistent(uq.Normal):
        """One moment is off at the certificate's precision, which is below that of the recurrence."""

        def ball_moments(self, top):
            moments = super().ball_moments(top)
            return [moment + (k == order and ctx.prec == 100) for k, moment in enumerate(moments)]

    with pytest.raises(ArithmeticError, match=f"misses moment {order}"):
        certify(Inconsistent(0, 1), [arb(-1), arb(1)], 100)


def test_a_node_is_called_zero_only_where_that_is_proved():
    guesses = [arb(-1.01), arb(1.01)]
    assert certify(uq.Normal("pi", "pi"), guesses, 100).nodes[0].is_zero()
    assert not certify(uq.Normal("pi + 1/10^9", "pi"), guesses, 100).nodes[0].is_zero()
