"""`check_sobol` and `check sobol`. For a + a*b + 2*c of standard normals, the variance's parts are 1, 1 and 4."""

import json

import numpy as np
import pytest
from scipy import stats

import uqverify as uq
from tools.alarms.sobol import ESTIMATORS, MODELS, estimate, pick_freeze, problem_of
from uqverify.files.sobol_file import read_indices

INPUTS = dict.fromkeys("abc", "Normal(0, 1)")
PROBLEM = uq.Problem("a + a*b + 2*c", INPUTS)
FIRST, TOTAL = [1 / 6, 0, 4 / 6], [2 / 6, 1 / 6, 4 / 6]
ISHIGAMI = MODELS["ishigami"]


def codes(verdict):
    return [cause.code for cause in verdict.causes]


@pytest.mark.parametrize(
    "first",
    [
        FIRST,
        np.array(FIRST),
        np.float32(FIRST),
        {"c": 4 / 6, "a": 1 / 6},
        ["0.1667", "0", "0.6667"],
        ["1/6", 0, "2/3"],
    ],
)
def test_right_indices_pass_in_any_form(first):
    assert uq.check_sobol(PROBLEM, first, TOTAL).status == "pass"


def test_indices_are_judged_to_their_digits():
    assert uq.check_sobol(PROBLEM, ["0.17", "0", "0.67"]).status == "degraded"
    assert uq.check_sobol(PROBLEM, ["0.1669", "0", "0.6667"]).status == "fail"
    assert uq.check_sobol(PROBLEM, [0.1669, 0, 0.6667], rtol=0.002).status == "pass"
    assert uq.check_sobol(PROBLEM, [0.1669, 0, 0.6667], rtol=0.001).status == "fail"
    assert codes(uq.check_sobol(PROBLEM, [np.nan, 0, 4 / 6])) == ["non-finite"]


@pytest.mark.parametrize(
    "given", [{"first": [0.213, -0.05, 0.61]}, {"first": [0.41, 0.13, 0.61]}, {"total": [0.113, 0.12, 0.61]}]
)
def test_what_no_function_has_is_impossible(given):
    assert codes(uq.check_sobol(PROBLEM, **given)) == ["impossible"]


def test_a_permutation_is_spelled_out():
    (cause,) = uq.check_sobol(PROBLEM, np.roll(FIRST, 1), np.roll(TOTAL, 1)).causes
    assert "a has those of c, b has those of a, c has those of b" in cause.message


def test_a_short_expansion_passes_if_declared_and_is_named_if_not():
    linear = [1 / 5, 0, 4 / 5]
    assert uq.check_sobol(PROBLEM, linear, linear, order=1).status == "pass"
    assert uq.check_sobol(PROBLEM, FIRST, TOTAL, order=1).status == "fail"
    assert "--order 1" in uq.check_sobol(PROBLEM, linear, linear).causes[0].message
    # On the nodes -1 and 1, a^3 is a.
    cubic = uq.Problem("a^3 + 2*b + c", INPUTS)
    assert uq.check_sobol(cubic, [1 / 6, 4 / 6, 1 / 6], nodes=2).status == "pass"
    assert "--nodes 2" in uq.check_sobol(cubic, [1 / 6, 4 / 6, 1 / 6]).causes[0].message


@pytest.mark.parametrize("samples", [None, 1_024])
def test_indices_that_do_not_exist_never_pass(samples):
    infinite = uq.Problem("a/b", {"a": "Normal(0, 1)", "b": "Normal(3, 1)"})
    verdict = uq.check_sobol(infinite, [0.5, 0.1], samples=samples)
    assert (verdict.status, codes(verdict)) == ("fail", ["undefined-moment"])
    correlated = uq.Problem("a + a*b + 2*c", INPUTS, correlation={("a", "c"): 0.5})
    with pytest.raises(uq.InputError, match="ignores the correlation"):
        uq.check_sobol(correlated, FIRST, samples=samples)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "give the first-order"),
        ({"first": [0.1, 0.2]}, "2 entries for 3"),
        ({"total": {"d": 0.1}}, "'d'"),
        ({"first": FIRST, "samples": 100, "order": 2}, "sample or from an expansion"),
        ({"first": FIRST, "method": "jansen"}, "needs samples"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_sobol(PROBLEM, **arguments)


TABLES = {
    "spaces": "name first total\na 0.15 0.35\nb -0.01 0.25\nc 0.65 0.75\n",
    "pandas": ",S1,S1_conf,ST,ST_conf\nc,0.65,0.1,0.75,0.1\na,0.15,0.1,0.35,0.1\nb,-0.01,0.1,0.25,0.1\n",
    "R": '"Total" "Main"\n"a" 0.35 0.15\n"b" 0.25 -0.01\n"c" 0.75 0.65\n',
    "German": "\ufeffInput;First order;Total order\r\nA;0,15;0,35\r\nB;-0,01;0,25\r\nC;0,65;0,75\r\n\r\n",
    "intervals": "name S1 ST\na 0.15 \u00b1 0.02 0.35 (0.1)\nb -0.01 +- 0.02 0.25 (0.1)\nc 0.65+/-0.02 0.75 (0.1)\n",
    "savetxt": "# S1 ST\n0.15 0.35\n-0.01 0.25\n0.65 0.75\n",
    "names last": "Sobol indices of run 7\nMain Total\n0.15 0.35 a\n-0.01 0.25 b\n0.65 0.75 c\n",
    "numbered": ",S1,ST\n2,0.65,0.75\n0,0.15,0.35\n1,-0.01,0.25\n",
    "across": ",b,a,c\nS1,-0.01,0.15,0.65\nS1_conf,0.1,0.1,0.1\nST,0.25,0.35,0.75\n",
    "two tables": "ST ST_conf\na 0.35 0.1\nb 0.25 0.1\nc 0.75 0.1\nS1 S1_conf\na 0.15 0.1\nb -0.01 0.1\nc 0.65 0.1\n",
    "Markdown": "| input | S1 | ST |\n|---|---|---|\n| a | 0.15 | 0.35 |\n| b | -0.01 | 0.25 |\n| c | 0.65 | 0.75 |\n",
    "JSON": json.dumps({"names": ["b", "a", "c"], "S1": [-0.01, 0.15, 0.65], "ST": [0.25, 0.35, 0.75]}),
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_tables_as_people_save_them(text, tmp_path):
    (path := tmp_path / "indices").write_bytes(text.encode())
    found = read_indices(path, ("a", "b", "c"))
    assert [float(found["first"][name]) for name in "abc"] == [0.15, -0.01, 0.65]
    assert [float(found["total"][name]) for name in "abc"] == [0.35, 0.25, 0.75]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a 0.1 0.2\nb 0.1 0.2\nc 0.1 0.2\n", "no column of indices"),
        ("name S1\na 0.1\nb 0.1\nd 0.1\n", "line 4.*'d'"),
        ("name S1\na 0.1\nb 0.1\na 0.1\n", "twice"),
        ("name,S1\na,0.1\nb,(0.1)\nc,0.1\n", "line 3.*minus sign"),
        ("name S1\na 0.1 0.02\nb 0.1 0.02\nc 0.1 0.02\n", "3 cells"),
        ("name,S1\na,0.1\nb,oops\nc,0.1\n", "line 3"),
        ("name,S1,ST\na,0.1,0.2\nb,,0.2\nc,0.1,0.2\n", "line 3"),
        ("name,S1,ST\na,0.1,0.2\nb,0.1,0.2\nc,,\n", "index of c"),
        ("name,S1,ST\na,0.1,0.2\nb,0.1,0.2\n", "no .* index of c"),
    ],
)
def test_faulty_tables(text, words, tmp_path):
    (path := tmp_path / "indices").write_text(text)
    with pytest.raises(uq.InputError, match=words):
        read_indices(path, ("a", "b", "c"))


def test_a_sampled_verdict_states_its_power():
    problem, right = problem_of("offset"), [0.2, 0.8]
    verdict = uq.check_sobol(problem, right, right, samples=4_096, method="saltelli-2010")
    assert verdict.status == "pass"
    assert verdict.facts["false-alarm rate"] == 1e-6
    bias = verdict.facts["detectable bias of a total index"]
    assert bias < 0.15
    assert not uq.check_sobol(problem, right, [0.2, 0.8 + 1.1 * bias], samples=4_096, method="saltelli-2010")
    with pytest.raises(uq.InputError, match="no bound"):
        uq.check_sobol(problem, right, samples=10)


@pytest.mark.libraries
def test_a_spike_that_no_sample_holds_has_no_bound():
    problem = uq.Problem(
        "where(a < 0.5, 0, where(a < 0.50000001, 3000, 0)) + b", dict.fromkeys("ab", "Uniform(0, 1)")
    )
    with pytest.raises(uq.InputError, match="no bound"):
        uq.check_sobol(problem, [0, 1], samples=1_024)


@pytest.mark.libraries
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_each_estimator_passes_and_fails_if_swapped(estimator):
    first, total = estimate(
        estimator, *pick_freeze(ISHIGAMI, 1_024, np.random.default_rng(0), "quasi-random")
    )
    assert uq.check_sobol(problem_of("ishigami"), first, total, 1_024, method=estimator).status == "pass"
    assert codes(uq.check_sobol(problem_of("ishigami"), total, first, 1_024)) == ["first-total-swapped"]


@pytest.mark.libraries
def test_a_likely_mistake_that_a_noisy_estimator_excuses_is_noted():
    first, total = estimate(
        "saltelli-2010", *pick_freeze(ISHIGAMI, 1_024, np.random.default_rng(0), "quasi-random")
    )
    assert "estimator-factor" in uq.check_sobol(problem_of("ishigami"), first, total / 2, 1_024).notes[0]
    assert not uq.check_sobol(problem_of("ishigami"), first, total / 2, 1_024, method="saltelli-2010")


@pytest.mark.libraries
def test_scipy_passes():
    result = stats.sobol_indices(
        func=lambda x: ISHIGAMI.function(*x), n=1_024, dists=[ISHIGAMI.scipy_law] * 3, rng=0
    )
    assert (
        uq.check_sobol(problem_of("ishigami"), result.first_order, result.total_order, 1_024).status == "pass"
    )


@pytest.mark.libraries
def test_salib_passes():
    sample, analyze = (pytest.importorskip(f"SALib.{part}.sobol") for part in ("sample", "analyze"))
    inputs = {"num_vars": 3, "names": ["x1", "x2", "x3"], "bounds": [[-np.pi, np.pi]] * 3}
    result = analyze.analyze(inputs, ISHIGAMI.function(*sample.sample(inputs, 1_024, seed=0).T), seed=0)
    assert uq.check_sobol(problem_of("ishigami"), result["S1"], result["ST"], 1_024).status == "pass"


@pytest.mark.libraries
@pytest.mark.parametrize("algorithm", ["Saltelli", "Jansen", "Martinez", "MauntzKucherenko"])
@pytest.mark.parametrize(("name", "low", "high"), [("ishigami", -np.pi, np.pi), ("offset", 0, 1)])
def test_openturns_passes(algorithm, name, low, high):
    ot, model = pytest.importorskip("openturns"), MODELS[name]
    ot.RandomGenerator.SetSeed(0)
    design = ot.SobolIndicesExperiment(
        ot.JointDistribution([ot.Uniform(low, high)] * model.inputs), 1_024
    ).generate()
    values = ot.Sample(model.function(*np.array(design).T)[:, None])
    result = getattr(ot, f"{algorithm}SensitivityAlgorithm")(design, values, 1_024)
    verdict = uq.check_sobol(
        problem_of(name), result.getFirstOrderIndices(), result.getTotalOrderIndices(), 1_024
    )
    assert verdict.status == "pass"


@pytest.mark.libraries
def test_dakota_passes():
    """Its `variance_based_decomp` gave these from 1,024 Latin hypercube points."""
    first, total = [3.263559e-01, 4.334445e-01, 6.256496e-03], [5.800576e-01, 4.185618e-01, 2.294764e-01]
    assert (
        uq.check_sobol(problem_of("ishigami"), first, total, 1_024, method="saltelli-2010").status == "pass"
    )


def test_a_small_index_that_is_plainly_wrong_fails():
    a = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])
    formula = "*".join(f"(abs(4*x{i} - 2) + {a_i})/(1 + {a_i})" for i, a_i in enumerate(a, 1))
    problem = uq.Problem(formula, {f"x{i}": "Uniform(0, 1)" for i in range(1, 9)})
    assert uq.check_sobol(problem, total={"x5": "1.04949e-4"}).status == "pass"
    assert uq.check_sobol(problem, total={"x5": "1.0e-4"}).status != "fail"
    assert uq.check_sobol(problem, total={"x5": "1.03000e-4"}).status == "fail"


def test_a_sample_size_may_have_an_exponent(cli, cli_json):
    words = ["check", "sobol", "ishigami", "--first", "0.31,0.44,0", "--rtol", "0.1", "--samples"]
    assert cli_json(*words, "2.5e3")["status"] == "pass"
    assert cli(*words, "2.55e1").exit_code == 2
