"""Correct samples pass, slightly wrong ones fail, and files are read as programs save them."""

import numpy as np
import pytest
from scipy import stats
from scipy.stats import qmc

import uqverify as uq

STANDARD, UNIT = "Normal(0, 1)", "Uniform(0, 1)"
LAWS = {
    "StudentT(1)": stats.cauchy(),
    "Pareto(shape=0.5, scale=2)": stats.pareto(0.5, scale=2),
    "Gamma(shape=0.005, scale=1)": stats.gamma(0.005),
    "Triangular(0, 1, 4)": stats.triang(0.25, 0, 4),
    "Poisson(2)": stats.poisson(2),
}


@pytest.fixture
def rng():
    return np.random.default_rng(3)


@pytest.mark.parametrize("form", ["%.17g", "%.3g"])
@pytest.mark.parametrize("design", ["mc", "lhs"])
def test_correct_samples_pass_however_they_are_printed(rng, design, form):
    shares = qmc.LatinHypercube(len(LAWS), seed=rng).random(300) if design == "lhs" else rng.random((300, 5))
    points = np.column_stack([law.ppf(u) for law, u in zip(LAWS.values(), shares.T, strict=True)])
    uq.check_sample(np.char.mod(form, points), list(LAWS), design=design).require()


@pytest.mark.parametrize("scramble", [True, False])
@pytest.mark.parametrize("engine", [qmc.Sobol, qmc.Halton, qmc.LatinHypercube])
def test_even_designs_pass(engine, scramble):
    uq.check_sample(engine(3, scramble=scramble, seed=1).random(1024), UNIT).require()


def test_slight_faults_show_in_ten_thousand_points(rng):
    x = rng.standard_normal(10_000)
    assert uq.check_sample(x, STANDARD)
    for wrong in (x + 0.1, x * 1.1, x * 0.9, x[abs(x) < 2.5], np.append(x, 8)):
        assert not uq.check_sample(wrong, STANDARD)
    assert not uq.check_sample(rng.poisson(3.2, 10_000), "Poisson(3)")
    assert not uq.check_sample(np.c_[x, 0.1 * x + 0.995 * rng.standard_normal(10_000)], STANDARD)


def test_the_stated_bias_is_the_one_that_shows():
    x = stats.norm.ppf(qmc.LatinHypercube(1, scramble=False, seed=1).random(2000))
    shown = uq.check_sample(x, STANDARD).detectable
    for factor, passes in ((0.9, True), (1.1, False)):
        assert bool(uq.check_sample(x + factor * shown["shift"], STANDARD)) == passes
        assert bool(uq.check_sample(x * (1 + factor * shown["spread"]), STANDARD)) == passes


def test_dependence_without_correlation_fails(rng):
    x, y = rng.standard_normal((2, 2000))
    mirrored = np.sign(y) * abs(x)
    assert not uq.check_sample(np.c_[x, mirrored], STANDARD)
    assert not uq.check_sample(np.c_[x, 0.6 * x + 0.8 * mirrored], STANDARD, {"x1.x2": 0.6})


def test_a_correlation_is_that_of_the_inputs_themselves(rng):
    # Lognormals with sigma 1 have the correlation (e^r - 1)/(e - 1) if their logarithms have r.
    r = np.log(1 + 0.5 * (np.e - 1))
    points = np.exp(rng.multivariate_normal([0, 0], [[1, r], [r, 1]], 5000))
    assert uq.check_sample(points, "Lognormal(mu=0, sigma=1)", {"x1.x2": 0.5})
    assert not uq.check_sample(points, "Lognormal(mu=0, sigma=1)", {"x1.x2": r})


def test_one_value_in_the_wrong_stratum_fails():
    shares = (np.random.default_rng(1).permutation(1000) + 0.5) / 1000
    law = "Gamma(shape=2, scale=1)"
    assert uq.check_sample(stats.gamma(2).ppf(shares), law, design="lhs")
    for step, status in ((0.000501, "degraded"), (0.0002, "fail")):
        shares[0] += step
        assert uq.check_sample(stats.gamma(2).ppf(shares), law, design="lhs").status == status


@pytest.mark.parametrize(
    ("law", "value"), [("Histogram([0, 1, 2, 3], [1, 0, 1])", 1.51), ("Poisson(1)", 0.5), (UNIT, 1.01)]
)
def test_a_value_that_the_law_cannot_take_fails(law, value):
    verdict = uq.check_sample([0, 1, value], law)
    assert "in row 3" in verdict.checks[0].reason


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{a} {b}"),
        ("0,1\n", "{a},{b}"),
        (",a,b\n", "{k},{a},{b}"),
        ('"","V1","V2"\n', '"{k}",{a},{b}'),
        ('"X0";"X1"\n', "{a};{b}"),
        ("%eval_id interface a b response_fn_1\n", "{k} NO_ID {a} {b} 7.5"),
    ],
)
def test_files_as_programs_save_them(rng, tmp_path, cli_json, header, row):
    points = enumerate(zip(rng.random(40), rng.poisson(3, 40), strict=True), 1)
    path = tmp_path / "sample.txt"
    path.write_text(header + "\n".join(row.format(k=k, a=a, b=b) for k, (a, b) in points))
    found = cli_json("check", "sample", path, "--input", UNIT, "--input", "Poisson(3)")
    assert (found["status"], found["points"], found["false_alarm_rate"]) == ("pass", 40, 1e-6)


def test_counts_are_not_taken_for_the_sizes_of_tables(tmp_path, cli_json):
    path = tmp_path / "counts.txt"
    path.write_text("2\n3\n1\n3\n4\n2\n5\n")
    assert cli_json("check", "sample", path, "--input", "Poisson(3)")["points"] == 7


def test_named_inputs_choose_their_columns(rng):
    points = {"y": rng.normal(size=200), "b": rng.random(200), "a": rng.normal(5, 1, 200)}
    verdict = uq.check_sample(points, {"a": "Normal(5, 1)", "b": UNIT}).require()
    assert verdict.reading == ("Left out as no input: y.",)


@pytest.mark.parametrize(
    ("points", "inputs", "claim", "words"),
    [
        ([0.25], UNIT, {}, "at least 2 points"),
        (np.ones((9, 3)), [UNIT] * 2, {}, "3 column"),
        (np.ones((2, 9)), UNIT, {}, "either way"),
        ({"a": [1, 2], "b": [3, 4]}, {"a": UNIT, "c": UNIT}, {}, "column named c"),
        ([0.25, 0.5], UNIT, {"design": "sobol"}, "design"),
        ([1e6] * 50, "Normal(1e6, 0.01)", {}, "too few digits"),
        (np.ones((9, 2)), "Poisson(1)", {"correlation": {"x1.x2": 0.5}}, "discrete"),
    ],
)
def test_what_cannot_be_judged_is_refused(points, inputs, claim, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_sample(points, inputs, **claim)


@pytest.mark.libraries
def test_samples_of_openturns_and_chaospy_pass():
    ot, chaospy = pytest.importorskip("openturns"), pytest.importorskip("chaospy")
    laws = ["Gamma(shape=2, scale=2)", "Beta(0.5, 0.5, 0, 1)"]
    ot.RandomGenerator.SetSeed(1)
    joint = ot.JointDistribution([ot.Gamma(2, 0.5), ot.Beta(0.5, 0.5, 0, 1)])
    uq.check_sample(joint.getSample(2000), laws).require()
    uq.check_sample(ot.LHSExperiment(joint, 2000).generate(), laws, design="lhs").require()
    joint = chaospy.J(chaospy.Gamma(2, 2), chaospy.Beta(0.5, 0.5))
    for rule in ("random", "sobol", "halton"):
        uq.check_sample(joint.sample(1000, rule=rule, seed=1), laws).require()
    uq.check_sample(joint.sample(1000, rule="latin_hypercube", seed=1), laws, design="lhs").require()
