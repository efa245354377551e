import subprocess
import sys
from dataclasses import replace

import pytest
import sympy

from uqverify import propagators

ROSENBROCK = "examples/rosenbrock.toml"
THREE = [f"--input={name}=Normal(0,1)" for name in "abc"]


def inline(response, law):
    return "--response", response, "--input", f"x={law}"


def test_verify_fits_one_screen(cli):
    result = cli("verify", ROSENBROCK)
    lines = result.stdout.splitlines()
    assert result.exit_code == 0
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 80
    assert lines[-1].startswith("PASS")
    assert "1102406" in result.stdout


def test_verify_json(cli_json):
    document = cli_json("verify", ROSENBROCK, "--nodes", "2,2", "--method", "ffni")
    assert (document["status"], document["causes"]) == ("pass", [])
    mean = document["checks"][0]
    assert (mean["name"], mean["status"], mean["causes"]) == ("ffni 2x2 mean", "pass", [])
    assert (mean["expected"]["exact"], mean["observed"]["kind"]) == ("202", "estimated")


@pytest.mark.parametrize(("error", "plain", "strict"), [(1e-8, 0, 1), (1e-2, 1, 1)])
def test_exit_status_follows_the_verdict(cli, monkeypatch, error, plain, strict):
    right = propagators.METHODS["ffni"]

    def faulty(problem, nodes):
        estimate = right(problem, nodes)
        return replace(estimate, mean=estimate.mean * (1 + error))

    monkeypatch.setitem(propagators.METHODS, "ffni", faulty)
    command = "verify", ROSENBROCK, "--method", "ffni"
    assert (cli(*command).exit_code, cli(*command, "--strict").exit_code) == (plain, strict)


def test_exact_json(cli_json):
    document = cli_json("exact", ROSENBROCK, "--pce", "--sobol", "--digits", 14, "--moments", 2)
    kurtosis = {"value": "178.06447750772", "exact": "54100394865687/303824747209", "kind": "exact"}
    assert document["kurtosis"] == kurtosis
    assert document["raw_moments"]["2"]["exact"] == str(1102406 + 402**2)
    assert {
        "index": {"x1": 2, "x2": 1},
        "coefficient": {"value": "-200", "exact": "-200", "kind": "exact"},
    } in (document["pce"]["terms"])
    assert sympy.Rational(document["sobol"]["x2"]["first"]["exact"]) == sympy.Rational(60000, 1102406)


def test_undefined_numbers_have_a_reason_and_no_value(cli_json):
    skewness = cli_json("exact", *inline("2", "Normal(0, 1)"))["skewness"]
    assert skewness == {"value": None, "exact": None, "kind": "undefined", "reason": "the variance is zero"}


def test_plan_json(cli_json):
    document = cli_json("plan", ROSENBROCK, "--moment", 4)
    assert document["attar_vedula"] == document["minimum"] == {"nodes": {"x1": 9, "x2": 5}, "total": 45}
    truncated = cli_json("plan", *inline("x^4", "Normal(0, 1)"), "--moment", 2, "--order", 2)
    assert truncated["minimum"] is None
    assert "order" in truncated["reason"]


def test_plan_says_when_a_minimum_is_lucky(cli):
    assert "lucky: 4 nodes" in cli("plan", *inline("x", "Normal(0, 1)"), "--moment", 4, "--order", 7).stdout


def test_rule_json(cli_json):
    document = cli_json("rule", "Normal(1, 0.5)", "--nodes", 2, "--digits", 3)
    assert (document["nodes"], document["weights"]) == ([["0.500"], ["1.50"]], ["0.500", "0.500"])
    assert document["degree"] == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["verify", *inline("x*y", "Normal(0, 1)")], "unknown name 'y'"),
        (["exact", *inline("x", "Normal(0, -1)")], "std must be positive"),
        (["exact", *inline("x", "Lognormal(1, 2)")], "ambiguous"),
        (["rule", "Moments([0, -1])", "--nodes", 1], "no law has these moments"),
        (
            ["exact", "--response=a", *THREE, *(f"--correlation={p}=-0.6" for p in ("a.b", "a.c", "b.c"))],
            "not positive definite",
        ),
        (["verify", *inline("x", "Normal(mu, 1)")], "no value: mu"),
        (["plan", *inline("abs(x)", "Normal(0, 1)"), "--moment", 1], "not a polynomial"),
        (["plan", ROSENBROCK, "--moment", 0], "at least 1"),
        (["verify", "missing.toml"], "missing.toml"),
        (["verify"], "give a problem"),
        (["verify", "rosenbrok"], "Did you mean rosenbrock"),
        (["exact", "monomial", "--define", "p=2"], "unknown definition 'p'"),
        (["propagate", "rosenbrock", "--method", "mc", "--nodes", 3], "mc has no option nodes"),
        (["propagate", *inline("x", "Normal(0, 1)"), "--method", "form"], "needs levels"),
        (["propagate", *inline("x", "Moments([0, 1])"), "--method", "mc"], "no distribution"),
        (["rule", "Normal(0, 1)", "--sparse", 2, "--family", "clenshaw-curtis"], "not bounded"),
        (["rule", "Normal(0, 1)"], "either --nodes"),
        (["rule", *["Normal(0, 1)"] * 40, "--sparse", 30], "UQVERIFY_MAX_POINTS"),
        (["reproduce", "smith"], "unknown paper"),
        (["verify", ROSENBROCK, "--nodes", "1,2,3"], "3 entries for 2"),
        (["verify", ROSENBROCK, "--method", "fni"], "Did you mean ffni"),
        (["exact", ROSENBROCK, "--scaling", "unit"], "unknown scaling"),
        (["rule", "Normal(0, 1)", "--nodes", 10**6], "UQVERIFY_MAX_NODES"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, cli_json, arguments, cause):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert cause in cli_json(*arguments, status=2)["error"]


def test_a_title_cannot_drive_the_terminal(cli, tmp_path):
    path = tmp_path / "title.toml"
    path.write_text('title = "[red]a\\u001b[2J"\nresponse = "x"\n[inputs]\nx = "Normal(0, 1)"')
    assert cli("exact", path).stdout.startswith("[red]a\\x1b[2J\n")


def test_help_does_not_load_the_heavy_libraries():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "uqverify", "--help"], capture_output=True, text=True
    )
    assert "Example" in result.stdout
    assert not {"sympy", "numpy"} & {line.split("|")[-1].strip() for line in result.stderr.splitlines()}


def test_propagate_json_has_the_runs_the_error_and_the_cdf(cli_json):
    document = cli_json("propagate", "rosenbrock", "--method", "udr", "--nodes", 5, "--levels", "500")
    assert (document["method"], document["runs"], document["options"]) == ("udr", 9, {"nodes": 5})
    # UDR misses the variance of -200 x1^2 x2, which is 120000.
    assert (document["variance"]["kind"], document["variance"]["error"]) == ("estimated", "1.2e+05")
    assert document["truth"]["variance"]["exact"] == "1102406"
    assert [entry["level"] for entry in document["cdf"]] == [500]


@pytest.mark.parametrize("method", [*propagators.METHODS, "pearson", "johnson", "gram-charlier", "edgeworth"])
def test_every_method_runs_with_no_option(cli, method):
    result = cli("propagate", *inline("exp(x/4)", "Normal(0, 1)"), "--levels", "1", "--method", method)
    assert result.exit_code == 0
    assert float(result.stdout.splitlines()[-1].split()[1]) == pytest.approx(0.5, abs=0.02)
    assert max(map(len, result.stdout.splitlines())) <= 80


def test_a_definition_on_the_command_line_replaces_the_file_s(cli_json):
    assert cli_json("exact", "monomial", "--define", "q=6")["mean"]["exact"] == "15"


def test_conditional_figures_are_apart_from_the_undefined_ones(cli_json):
    document = cli_json("exact", "cantilever-stress")
    assert (document["mean"]["kind"], document["mean"]["value"]) == ("undefined", None)
    assert float(document["conditional"]["mean"]["value"]) == pytest.approx(0.4436273435)
    assert document["conditional"]["left_out"]["kind"] == "estimated"


def test_sparse_rule_json(cli_json):
    document = cli_json(
        "rule", *["Uniform(-1, 1)"] * 2, "--sparse", 1, "--family", "clenshaw-curtis", "--digits", 3
    )
    assert document["weights"] == ["0.167", "0.167", "0.333", "0.167", "0.167"]


@pytest.mark.libraries
def test_compare_lists_errors_against_runs(cli_json):
    results = cli_json("compare", "rosenbrock", "--runs", 100, "--method", "ffni", "--method", "mc")[
        "results"
    ]
    assert [(entry["method"], entry["runs"]) for entry in results] == [
        *(("ffni", m * m) for m in (2, 3, 5, 7, 9)),
        ("mc", 100),
    ]
    assert results[0]["relative_errors"]["mean"] == pytest.approx(202 / 402 - 1)
    assert abs(results[4]["relative_errors"]["kurtosis"]) < 1e-12


def test_compare_goes_on_where_a_method_cannot(cli):
    result = cli("compare", *inline("sqrt(x)", "Normal(3, 1)"), "--method", "ffni", "--method", "udr")
    assert "ffni 7 nodes: the response is nan" in result.stdout
    assert "udr" in result.stdout
