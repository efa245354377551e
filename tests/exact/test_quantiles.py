"""Quantiles, against mpmath's inverse distribution functions."""

import mpmath
import pytest
from flint import arb, ctx

import uqverify as uq
from uqverify.exact.quantiles import QuantileSearch

mp = mpmath.mp.clone()
mp.dps = 80
NORMAL = "Normal(0, 1)"


def normal_quantile(p):
    return mp.sqrt(2) * mp.erfinv(2 * p - 1)


def assert_proved(value, true, digits=15):
    assert value.kind in ("exact", "certified")
    with ctx.workprec(300):
        assert value.ball().contains(arb(mp.nstr(true, 70)))
        assert value.ball().rad() < 10.0**-digits * (abs(float(true)) or 1)


@pytest.mark.parametrize("p", ["1e-20", "0.05", "0.5", "0.9", "0.999999999999999999999999"])
@pytest.mark.parametrize(
    ("response", "inputs", "true"),
    [
        ("1e8 + 3*x - 4*y", {"x": NORMAL, "y": NORMAL}, lambda p: 10**8 + 5 * normal_quantile(p)),
        ("x^2", {"x": NORMAL}, lambda p: 2 * mp.erfinv(p) ** 2),
        ("-log(x)", {"x": "Uniform(0, 1)"}, lambda p: -mp.log(1 - p)),
        ("x^3", {"x": "Uniform(-1, 1)"}, lambda p: (2 * p - 1) ** 3),
    ],
)
def test_a_quantile_is_proved_in_both_tails(response, inputs, true, p):
    (value,) = uq.exact_quantiles(uq.Problem(response, inputs), [p])
    assert_proved(value, true(mp.mpf(p)))


def test_an_atom_of_the_response_is_found():
    below, above = uq.exact_quantiles(uq.Problem("max(x, 0.1)", {"x": NORMAL}), [0.3, 0.9])
    assert_proved(below, mp.mpf("0.1"))
    assert_proved(above, normal_quantile(mp.mpf("0.9")))


def test_a_discrete_response_has_the_least_value_that_reaches_the_probability():
    # The sum is Binomial(3, 1/2), whose CDF is 1/8, 1/2, 7/8, 1.
    problem = uq.Problem("x + y", {"x": "Binomial(2, 0.5)", "y": "Binomial(1, 0.5)"})
    found = uq.exact_quantiles(problem, [0.125, 0.126, 0.5, 0.875, 0.9])
    assert [value.exact for value in found] == [0, 1, 1, 2, 3]


def test_wide_probabilities_give_a_wide_ball_that_still_holds_the_quantile():
    def cdf(level, _digits):
        # Off centre, so that the midpoints mislead.
        return 1 / (1 + (-level).exp()) + arb("9e-7 +/- 1e-6")

    with ctx.workprec(128):
        ball = QuantileSearch(cdf, arb("0.25"), arb(1), 17).enclosure(arb(-1))
        assert ball.contains(-arb(3).log())
        assert 1e-6 < ball.rad() < 1e-2


def test_nothing_is_claimed_where_the_distribution_function_is_flat_at_the_probability():
    def cdf(level, _digits):
        return arb(0.5) if 0 <= level < 1 else arb(int(level > 0))

    ball = QuantileSearch(cdf, arb(0.5), arb(1), 10).enclosure(arb(0.5))
    assert ball is None or ball.contains(0)


def test_the_command_gives_quantiles_without_moments(cli, cli_json):
    problem = ["--response", "x", "--input", f"x={NORMAL}", "--no-moments"]
    found = cli_json("exact", *problem, "--quantiles", "0.975", "--digits", 10)
    assert found["quantiles"] == [{"probability": 0.975, "value": found["quantiles"][0]["value"]}]
    assert found["quantiles"][0]["value"]["value"] == "1.959963985"
    assert "mean" not in found
    assert "quantile at 1 - 1e-30" in cli("exact", *problem, "--quantiles", "1-1e-30").output


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--quantiles", "95"], "Write 0.95 for 95%"),
        (["--quantiles", "0"], "strictly between"),
        (["--quantiles", "p"], "strictly between"),
        (["--quantiles", ","], "needs probabilities"),
        (["--no-moments"], "nothing to find"),
        (["--no-moments", "--sobol", "--moments", "5"], "cannot go with"),
        (["--effort", "0"], "effort must be a positive number"),
    ],
)
def test_a_faulty_request_is_refused(cli, flags, message):
    result = cli("exact", "rosenbrock", *flags)
    assert (result.exit_code, message in result.output) == (2, True)
