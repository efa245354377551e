"""`check_output` on what Dakota and SALib really printed."""

import shutil
import subprocess
from pathlib import Path

import pytest

import uqverify as uq

OUTPUTS = Path(__file__).parents[2] / "fixtures/outputs"
ROSENBROCK = "100*(x2 - x1^2)^2 + (1 - x1)^2"
LOGNORMALS = dict.fromkeys(("x1", "x2"), "Lognormal(mean=1, std=0.5)")
UNIFORMS = dict.fromkeys(("x1", "x2"), "Uniform(-2, 2)")
PROBLEMS = {
    "grid": uq.Problem(ROSENBROCK, {"x1": "Uniform(0, 2)", "x2": "Normal(1, 0.5)"}),
    "sparse": uq.Problem(ROSENBROCK, UNIFORMS),
    "fit": uq.Problem(ROSENBROCK, UNIFORMS),
    "lhs": uq.Problem("x1^2 - x2/2", {"x1": "Normal(1, 0.5)", "x2": "Normal(1.5, 0.25)"}),
    "mv": uq.Problem("x1/x2", LOGNORMALS),
    "form": uq.Problem("x1/x2", LOGNORMALS),
}
ISHIGAMI = uq.Problem(
    "sin(x1) + 7*sin(x2)^2 + 0.1*x3^4*sin(x1)", dict.fromkeys(("x1", "x2", "x3"), "Uniform(-pi, pi)")
)


def log(name):
    return (OUTPUTS / f"dakota-{name}.txt").read_text()


def without_deck(text):
    return text.partition("End Dakota input")[2]


def judged(tmp_path, problem, text, encoding="utf-8", **options):
    path = tmp_path / "study.log"
    path.write_bytes(text.encode(encoding))
    return uq.check_output(problem, path, **options)


def names(verdict, status):
    return [check.name for check in verdict.checks if check.status == status]


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_correct_run_passes_with_or_without_its_deck(tmp_path, name):
    verdict = judged(tmp_path, PROBLEMS[name], log(name))
    bare = judged(tmp_path, PROBLEMS[name], without_deck(log(name)).replace("\n", "\r\n"), "utf-16")
    assert verdict.status == bare.status == "pass"
    assert {"law of x1 in the deck", "law of x2 in the deck", *names(bare, "pass")} <= set(
        names(verdict, "pass")
    )
    assert names(verdict, "skipped") == names(bare, "skipped")


def test_each_figure_of_an_expansion_is_judged_or_listed(tmp_path):
    verdict = judged(tmp_path, PROBLEMS["grid"], log("grid"))
    assert {"9 coefficients", "kurtosis (integration)", "total index of x1", "interaction of x2, x1"} <= set(
        names(verdict, "pass")
    )
    (unread,) = names(verdict, "skipped")
    assert unread.startswith("Local sensitivities")
    assert any("right for that grid, but the truth is" in note for note in verdict.notes)


def test_the_mean_value_method_is_judged_by_the_taylor_series(tmp_path):
    checks = {check.name: check for check in judged(tmp_path, PROBLEMS["mv"], log("mv")).checks}
    assert float(checks["approximate std"].expected) == pytest.approx(0.5 * 2**0.5, rel=1e-11)
    assert float(checks["reliability index below 0.4"].expected) == pytest.approx(0.6 * 2**0.5, rel=1e-9)


def test_responses_are_found_by_their_evaluations_or_selected(tmp_path):
    verdict = judged(tmp_path, PROBLEMS["lhs"], log("lhs"))
    assert verdict.facts["responses"] == "c1"
    assert {"figures of f", "figures of c2"} <= set(names(verdict, "skipped"))
    assert verdict.facts["false-alarm rate"] < 1e-4
    both = judged(tmp_path, PROBLEMS["lhs"], log("lhs"), select={"c1": None, "c2": "x2^2 - x1/2"})
    assert both.status == "pass"
    assert "c2: mean" in names(both, "pass")
    with pytest.raises(uq.InputError, match="--select"):
        judged(tmp_path, uq.Problem("x1 + x2", PROBLEMS["lhs"].inputs), log("lhs"))


def test_variables_of_other_names_are_paired_by_the_user(tmp_path):
    problem = uq.Problem("a/b", {"b": LOGNORMALS["x1"], "a": LOGNORMALS["x1"]})
    assert judged(tmp_path, problem, log("mv"), labels={"x1": "a", "x2": "b"}).status == "pass"
    with pytest.raises(uq.InputError, match="--label"):
        judged(tmp_path, problem, log("mv").replace("x1", "load"))


@pytest.mark.parametrize(
    ("end", "words"),
    [
        ("Begin Evaluation    4", "cut off: it ends in evaluation 3"),
        ("Global sens", "cut off: it ends among its results"),
    ],
)
def test_a_log_that_is_cut_off_is_named_as_such(tmp_path, end, words):
    with pytest.raises(uq.InputError, match=words):
        judged(tmp_path, PROBLEMS["grid"], log("grid").partition(end)[0])


def test_two_runs_in_one_file_and_other_text_are_refused(tmp_path):
    with pytest.raises(uq.InputError, match="more than one run"):
        judged(tmp_path, PROBLEMS["grid"], 2 * log("grid"))
    with pytest.raises(uq.InputError, match="neither a log of Dakota"):
        judged(tmp_path, PROBLEMS["grid"], "mean 402\n")


@pytest.mark.parametrize("name", ["grid", "sparse", "fit"])
def test_check_pce_takes_a_whole_log(cli_json, name):
    inputs = [f"--input={x}={law}" for x, law in PROBLEMS[name].inputs.items()]
    found = cli_json("check", "pce", "--response", ROSENBROCK, *inputs, OUTPUTS / f"dakota-{name}.txt")
    assert found["status"] == "pass"
    assert len(found["terms"]) == {"grid": 9, "sparse": 5, "fit": 3}[name]


@pytest.mark.libraries
@pytest.mark.parametrize("path", sorted(OUTPUTS.glob("salib-*")), ids=lambda path: path.name)
def test_salib_gives_the_same_indices_in_every_form(path):
    verdict = uq.check_output(ISHIGAMI, path, samples=1024)
    assert verdict.status == "pass"
    observed = [check.observed for check in verdict.checks if hasattr(check, "observed")]
    assert observed == pytest.approx([0.315581, 0.438295, 0.00145, 0.557501, 0.4426, 0.245127], abs=1e-6)
    assert ("second-order indices (S2)" in names(verdict, "skipped")) == (path.name != "salib-df.json")


def test_salib_rows_are_matched_by_label_wherever_the_labels_stand(tmp_path):
    problem = uq.Problem("a + 2*b", dict.fromkeys("ab", "Normal(0, 1)"))
    verdict = judged(tmp_path, problem, "s1;name;st\n0,79;b;0,81\n0,21;a;0,19\n", rtol=0.1)
    assert verdict.status == "pass"
    assert [check.observed for check in verdict.checks] == [0.21, 0.79, 0.19, 0.81]
    printed = "Running 1024 samples\n   S1  S1_conf\nb  0.79  0.01\na  0.21  0.01\nDone in 3.2 s\n"
    assert judged(tmp_path, problem, printed, rtol=0.1).status == "pass"


def test_salib_needs_its_size():
    with pytest.raises(uq.InputError, match="--samples N"):
        uq.check_output(ISHIGAMI, OUTPUTS / "salib-print.txt")


def run_dakota(folder, method, driver="rosenbrock", precision=10):
    if not shutil.which("dakota"):
        pytest.skip("Dakota is not installed")
    (folder / "study.in").write_text(
        f"environment output_precision {precision}\nmethod {method}\n"
        "variables uniform_uncertain 2 lower_bounds 2*-2 upper_bounds 2*2 descriptors 'x1' 'x2'\n"
        f"interface direct analysis_drivers '{driver}'\nresponses response_functions 1 no_gradients no_hessians\n"
    )
    with (folder / "study.log").open("w") as file:
        subprocess.run(
            ["dakota", "-i", "study.in"], cwd=folder, stdout=file, stderr=file, timeout=120, check=False
        )
    return uq.check_output(PROBLEMS["sparse"], folder / "study.log")


@pytest.mark.libraries
@pytest.mark.parametrize(
    ("method", "precision"),
    [
        (
            "polynomial_chaos sparse_grid_level 3 dimension_preference 2 1 variance_based_decomp output debug",
            16,
        ),
        ("polynomial_chaos sparse_grid_level 2 non_nested output verbose", 4),
        ("polynomial_chaos expansion_order 4 collocation_ratio 2 seed 1 output silent", 10),
        ("stoch_collocation quadrature_order 3 final_moments central variance_based_decomp output quiet", 10),
        ("sampling sample_type random samples 50 seed 1", 4),
        ("sampling samples 300 seed 1 variance_based_decomp", 10),
    ],
)
def test_real_runs_pass_and_fail_with_another_driver(tmp_path, method, precision):
    assert run_dakota(tmp_path, method, precision=precision).status == "pass"
    assert run_dakota(tmp_path, method, "text_book", precision).status == "fail"


@pytest.mark.libraries
def test_a_failed_run_and_one_that_cannot_be_rebuilt_are_refused(tmp_path):
    with pytest.raises(uq.InputError, match=r"a run that failed.*nonesuch"):
        run_dakota(tmp_path, "sampling samples 5", "nonesuch")
    with pytest.raises(uq.InputError, match=r"no result could be judged.*sparse regression"):
        run_dakota(tmp_path, "polynomial_chaos expansion_order 4 collocation_points 10 seed 5")


def test_only_a_file_with_salibs_intervals_is_held_to_its_estimator(tmp_path):
    verdict = uq.check_output(ISHIGAMI, OUTPUTS / "salib-print.txt", samples=1024)
    assert (verdict.status, verdict.facts["estimator"]) == ("pass", "saltelli-2010")
    plain = "name,S1,ST\nx1,0.31,0.56\nx2,0.44,0.44\nx3,0.01,0.24\n"
    assert "estimator" not in judged(tmp_path, ISHIGAMI, plain, samples=1024).facts


def test_a_wrong_model_is_not_blamed_on_lost_digits(tmp_path):
    other = uq.Problem(ROSENBROCK.replace("100", "100.1"), PROBLEMS["grid"].inputs)
    assert {cause.code for cause in judged(tmp_path, other, log("grid")).causes} == {"wrong-response"}
