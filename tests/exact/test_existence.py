import pytest
from scipy.special import ndtr

import uqverify as uq

N, U, G = "Normal(0, 1)", "Uniform(0, 1)", "Gamma(shape=3, scale=1)"


def raw(response, x, y=None):
    return uq.exact_moments(uq.Problem(response, {"x": x, "y": y or x})).raw_values[1:]


@pytest.mark.parametrize(
    ("response", "law", "existing", "cause"),
    [
        ("1/x", N, 0, "pole where x = 0"),
        ("y/x", N, 0, "pole where x = 0"),
        ("1/x", "Normal(1e6, 1)", 0, "pole"),
        ("1/(x^2 - 2*x + 1)", N, 0, "pole where x - 1 = 0"),
        ("(x^2 - 1)/(x - 1)^2", N, 0, "pole"),
        ("1/(x - y)", G, 0, "pole"),
        ("1/(x*y - 30) + log(x)", G, 0, "pole"),
        ("tan(x)", N, 0, r"cos(x) = 0"),
        ("exp(1/x)", N, 0, "pole"),
        ("abs(x)^(-1/3)", N, 2, "pole"),
        ("1/x", G, 2, "pole at x = 0"),
        ("1/x + sin(x)", G, 2, "pole at x = 0"),
        ("1/x", U, 0, "pole at x = 0"),
        ("x^(-1/4)", U, 3, "pole at x = 0"),
        ("1/sin(x)", "Beta(2, 2)", 1, "pole at x = 0"),
        ("1/(1 - x)", "Beta(1, 3.5)", 3, "pole at x = 1"),
        ("1/x", "Triangular(0, 1, 2)", 1, "pole at x = 0"),
        ("1/x + sqrt(x)", "Density(t*(3 - t)^2, 0, 3)", 1, "pole at x = 0"),
        ("exp(x)", "Exponential(scale=1)", 0, "as x grows"),
        ("exp(x/3)", G, 2, "as x grows"),
        ("exp(x/100)", "Lognormal(mean=1, std=0.1)", 0, "as x grows"),
        ("exp(x^2/4)", N, 1, "faster than the density"),
        ("sqrt(x)^2", N, 0, "real only where x is not negative"),
        ("log(x)", "Normal(1e4, 1)", 0, "real only"),
        ("asin(x + y)", U, 0, "at most 1"),
        ("1/x", "Poisson(30)", 0, "zero with positive probability"),
        ("1/(x - 1290)", "Poisson(1000)", 0, "zero with positive probability"),
        ("y/(x^2 - 2250000)", "Poisson(5)", 0, "zero with positive probability"),
        ("x/x", "Binomial(3, 0.5)", 0, "zero with positive probability"),
    ],
)
def test_each_moment_is_undefined_from_where_it_diverges(response, law, existing, cause):
    values = raw(response, law)
    assert [value.kind != "undefined" for value in values] == [n < existing for n in range(4)]
    assert cause in values[3].reason


@pytest.mark.parametrize(
    ("response", "law", "moments"),
    [
        ("(x^2 - 1)/(x - 1)", N, [1, 2, 4, 10]),
        ("x^2/(x - 1) - 1/(x - 1)", N, [1, 2, 4, 10]),
        ("(x^2 - y^2)/(x + y)", N, [0, 2, 0, 12]),
        ("1/x", "Gamma(shape=5, scale=1)", ["1/4", "1/12", "1/24", "1/24"]),
        ("(x^2 - 2)/(x - sqrt(2)) - sqrt(2)", N, [0, 1, 0, 3]),
        ("(-1)^x", "Binomial(3, 0.25)", ["1/8", 1, "1/8", 1]),
        ("(-1)^x", "Poisson(1)", ["exp(-2)", 1, "exp(-2)", 1]),
        ("1/x", "Discrete([-1, 1], [0.5, 0.5])", [0, 1, 0, 1]),
    ],
)
def test_a_pole_that_cancels_or_has_no_weight_leaves_exact_moments(response, law, moments):
    assert [str(value.exact) for value in raw(response, law)] == [*map(str, moments)]


@pytest.mark.parametrize(
    ("response", "law"),
    [("1/(x^2 - x + 1)", N), ("log(abs(x))", N), ("sqrt(x^2 + y^2)", N), ("tan(x)", U), ("sqrt(1 - x^2)", U)],
)
@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_moments_that_are_proved_to_exist_carry_no_doubt(response, law):
    assert {(value.kind, value.reason) for value in raw(response, law)} == {("estimated", None)}


@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_where_existence_is_open_it_says_so():
    removable, divergent = raw("sin(x)/x", N)[0], raw("1/(x^2 + y^2)", N)[0]
    assert (removable.kind, divergent.kind) == ("estimated", "undefined")
    assert "could not be decided" in removable.reason
    assert "could not be decided" in divergent.reason


@pytest.mark.parametrize("name", ["steel-column", "steel-column-normal"])
def test_the_steel_column_has_no_mean_and_its_pole_is_too_near_to_ignore(name):
    found = uq.exact_moments(uq.casebook_problem(name))
    assert (found.values["mean"].kind, found.conditional) == ("undefined", None)


@pytest.mark.libraries
@pytest.mark.parametrize(
    ("name", "left_out", "figures"),
    [
        ("clutch-1", 7.47279867e-8, (0.1219153596, 0.01183560817, -0.3157704417, 3.283646017)),
        ("clutch-2", 0, (0.1219298814, 0.01168504541, -0.05297618731, 2.882714778)),
        ("cantilever-stress", ndtr(-20), (0.4436273435, 0.1544732101, 0.1432552429, 3.065476388)),
        ("cantilever-displacement", ndtr(-20), (0.7633122557, 0.1803637852, 0.1503651543, 3.068785683)),
    ],
)
def test_a_remote_edge_or_pole_gives_conditional_figures(name, left_out, figures):
    found = uq.exact_moments(uq.casebook_problem(name))
    assert {value.kind for value in found.values.values()} == {"undefined"}
    assert float(found.conditional.left_out) == pytest.approx(left_out, rel=1e-3, abs=0)
    values = [float(found.conditional.values[key]) for key in ("mean", "std", "skewness", "kurtosis")]
    assert values == pytest.approx(figures, rel=1e-8)
