"""Closed forms while they are short, balls after that, and the label that each earns."""

import pytest
import sympy
from flint import arb, ctx, fmpq

import uqverify as uq
from uqverify.arithmetic.formal import Atoms, Formal
from uqverify.exact.evaluation import Calculation, cannot_divide_by, exactly, label

NUMERIC, SYMBOLIC = (uq.Problem("x", {"x": law}) for law in ("Normal(0, 1)", "Normal(mu, sigma)"))
mu, sigma = sympy.symbols("mu sigma")
lift = Atoms(100)


def power_and_third(lift):
    return {"power": lift((1 + sympy.pi) ** 5), "third": lift(sympy.Rational(1, 3))}


def test_a_short_closed_form_is_kept():
    assert isinstance(Calculation(NUMERIC, 30, power_and_third, dict).exact()["power"], Formal)


def test_a_long_one_gives_way_to_a_ball_with_the_digits_asked_for():
    calculation = Calculation(NUMERIC, 300, power_and_third, dict)
    assert calculation.exact(max_terms=3) is None
    found = calculation.certified()
    assert found["third"] == fmpq(1, 3)
    assert found["power"].rad() < 1e-300
    with ctx.workprec(2000):
        assert found["power"].overlaps((1 + arb.pi()) ** 5)


def test_symbols_cannot_give_way_to_balls(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_TERMS", "100")
    with pytest.raises(uq.InputError, match="formulas grow too long"):
        exactly(SYMBOLIC, power_and_third)


@pytest.mark.parametrize(
    ("number", "radicand", "kind", "decimal"),
    [
        (fmpq(3), None, "exact", "3"),
        (fmpq(3), fmpq(1), "exact", "3"),
        (fmpq(3), fmpq(2), "exact", "4.2426"),
        (fmpq(3), lift(sympy.pi), "exact", "5.3174"),
        (arb.pi(), None, "certified", "3.1416"),
        (arb.pi(), fmpq(4), "certified", "6.2832"),
        (fmpq(3), arb(2), "certified", "4.2426"),
    ],
)
def test_a_number_times_a_root_is_exact_only_if_both_are(number, radicand, kind, decimal):
    value = label(NUMERIC, 5, number, radicand)
    assert (value.kind, value.decimal) == (kind, decimal)


def test_the_root_of_a_ball_about_zero_is_bounded():
    value = label(NUMERIC, 5, fmpq(3), arb(0, 1e-40))
    assert value.decimal == "0"
    assert 3e-20 <= float(value.error) < 4e-20


def test_a_root_of_symbols_uses_what_the_laws_say_of_their_signs():
    assert label(SYMBOLIC, 5, fmpq(1), lift(sigma**2)).exact == sigma
    assert label(SYMBOLIC, 5, fmpq(1), lift((mu + 1) ** 2 * sigma**2)).exact == sigma * abs(mu + 1)
    assert label(SYMBOLIC, 5, fmpq(1), lift(4 * mu**2 + 4)).exact == 2 * sympy.sqrt(mu**2 + 1)


@pytest.mark.parametrize(
    ("variance", "problem", "reason"),
    [
        (fmpq(1, 9), NUMERIC, None),
        (fmpq(0), NUMERIC, "the variance is zero"),
        (fmpq(-1), NUMERIC, "the variance is negative"),
        (arb(0, 1), NUMERIC, "the variance cannot be told from zero"),
        (lift(sigma**2), SYMBOLIC, None),
    ],
)
def test_a_ratio_to_the_variance_needs_it_positive(variance, problem, reason):
    value = cannot_divide_by(variance, problem)
    assert (value and value.reason.split(",")[0]) == reason
