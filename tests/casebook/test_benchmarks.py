"""The benchmarks: their references against independent values, and their exports compiled and run."""

import math
import shutil
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest
from scipy import integrate, stats

import uqverify as uq
from uqverify.casebook.benchmarks import TAGS, compute_reference, tagged
from uqverify.casebook.problems import names
from uqverify.casebook.published import compare_published
from uqverify.files.model_source import c_source, fortran_source, python_source

EVERY_FUNCTION = uq.Problem(
    "where(a > 0 and (b < 0.3 or a >= 1), sqrt(a), -a^2) - (b - a)*sign(b)/(2 + b^2)^-2 + 2^-a - -b/-(3 + a*a)"
    " + erf(a) + normal_cdf(a - b) + min(a, b, 0.1)*max(a, -b) + atan(a)^3 + asin(tanh(b)) - abs(k)/k^2 - 1/k",
    {"a": "Normal(0, 1)", "b": "Normal(0, 1)"},
    define={"k": "4 + a - (b - 1)"},
)


def every_function(a, b):
    k = 4 + a - (b - 1)
    first = math.sqrt(a) if a > 0 and (b < 0.3 or a >= 1) else -(a**2)
    first += -(b - a) * np.sign(b) * (2 + b**2) ** 2 + 2**-a - b / (3 + a * a)
    second = math.erf(a) + stats.norm.cdf(a - b) + min(a, b, 0.1) * max(a, -b) + math.atan(a) ** 3
    return first + second + math.asin(math.tanh(b)) - abs(k) / k**2 - 1 / k


def points(problem, count=6):
    normals = np.random.default_rng(1).standard_normal((len(problem.names), count))
    return np.array([law.from_normal(u) for law, u in zip(problem.inputs.values(), normals, strict=True)])


def run_c(problems, folder):
    lines = ["#include <stdio.h>", *(c_source(p, name) for name, p in problems.items()), "int main(void) {"]
    for name, problem in problems.items():
        for x in points(problem).T.tolist():
            lines.append(f'printf("%.17g\\n", {name}((double[]){{{str(x)[1:-1]}}}));')
    (folder / "main.c").write_text("\n".join([*lines, "}"]))
    subprocess.run(["cc", "-std=c99", "-Wall", "-Werror", "main.c", "-lm", "-o", "c"], cwd=folder, check=True)
    return subprocess.run(["./c"], cwd=folder, check=True, capture_output=True).stdout.split()


def run_fortran(problems, folder):
    lines = [*(fortran_source(p, name) for name, p in problems.items()), "program main"]
    lines += [f"use {name}_module" for name in problems]
    for name, problem in problems.items():
        for x in points(problem).T.tolist():
            entries = ", &\n".join(f"{value:.17e}".replace("e", "d") for value in x)
            lines.append(f"print '(es26.17e3)', {name}([{entries}])")
    (folder / "main.f90").write_text("\n".join([*lines, "end program"]))
    subprocess.run(["gfortran", "-std=f2008", "main.f90", "-o", "f"], cwd=folder, check=True)
    return subprocess.run(["./f"], cwd=folder, check=True, capture_output=True).stdout.split()


def run_python(problems, folder):
    lines = [python_source(problem, name) for name, problem in problems.items()]
    lines += [f"print(*{name}({points(problem).tolist()}))" for name, problem in problems.items()]
    (folder / "main.py").write_text("\n".join(lines))
    return subprocess.run(
        [sys.executable, "main.py"], cwd=folder, check=True, capture_output=True
    ).stdout.split()


@pytest.fixture(
    params=[("cc", run_c), ("gfortran", run_fortran), (sys.executable, run_python)], ids=["c", "f", "py"]
)
def run(request, tmp_path):
    program, runner = request.param
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    return lambda problems: [*map(float, runner(problems, tmp_path))]


def test_every_function_is_exported(run):
    true = [every_function(*x) for x in points(EVERY_FUNCTION).T]
    assert run({"model": EVERY_FUNCTION}) == pytest.approx(true, rel=1e-13)
    assert EVERY_FUNCTION.function(*points(EVERY_FUNCTION)) == pytest.approx(true, rel=1e-13)


@pytest.mark.libraries
def test_every_benchmark_is_exported(run):
    problems = {name.replace("-", "_"): uq.casebook_problem(name) for name in names()}
    true = np.concatenate([problem.function(*points(problem)) for problem in problems.values()])
    # The elliptic problems' function is a solver, which is right to about 1e-11.
    assert run(problems) == pytest.approx(true, rel=1e-11, abs=1e-10)


@pytest.mark.libraries
@pytest.mark.parametrize("name", ["short-column", "steel-column"])
def test_dakota_samples_the_exported_laws_and_runs_the_driver(cli, tmp_path, name):
    driver, problem = tmp_path / "driver.py", uq.casebook_problem(name)
    assert cli("cases", name, "--export", "dakota", "--output", driver).exit_code == 0
    study = subprocess.run([sys.executable, driver], check=True, capture_output=True, text=True).stdout
    study = study.replace("output_precision 16", "output_precision 16 tabular_data").replace(
        "100 seed", "8 seed"
    )
    (tmp_path / "study.in").write_text(study)
    subprocess.run(["dakota", "-i", "study.in"], cwd=tmp_path, check=True, capture_output=True)
    table = np.genfromtxt(tmp_path / "dakota_tabular.dat", names=True)
    assert table["f"] == pytest.approx(problem.function(*(table[x] for x in problem.names)), rel=1e-9)
    for x, law in problem.inputs.items():
        # A Latin hypercube has one point in each of its strata.
        assert sorted(np.floor(8 * law.scipy.cdf(table[x]))) == list(range(8))


def test_a_law_that_dakota_lacks_is_refused_by_name(cli):
    result = cli("cases", "flooding", "--export", "dakota")
    assert (result.exit_code, "input x1: Dakota has no variable for Truncated" in result.output) == (2, True)


def test_the_function_takes_numbers_arrays_and_names():
    function = uq.Problem("a - 2*b", {"a": "Normal(0, 1)", "b": "Normal(mu, 1)"}).function
    assert function(1, 2) == function(b=2, a=1) == -3
    assert function([[1], [2]], [0, 1]).tolist() == [[1, -1], [2, 0]]
    with pytest.raises(uq.InputError, match="for each of a, b"):
        function([1, 2])


def test_there_are_75_benchmarks_and_each_tag_has_some(cli_json):
    listed = cli_json("cases")
    assert len(listed["problems"]) >= 75
    assert {tag for tags in listed["tags"].values() for tag in tags} == set(TAGS)
    assert tagged(["system", "rare event"]) == ["rp25", "rp110"]


def test_a_reference_agrees_with_an_independent_integral():
    # 3 - x1 x2 <= 0, by symmetry twice the part with x1 > 0.
    true = 2 * integrate.quad(lambda x: stats.norm.pdf(x) * stats.norm.sf(3 / x), 0, 40, epsabs=1e-16)[0]
    assert float(uq.benchmark("RP75").reference["failure_probability"]) == pytest.approx(true, rel=1e-12)


def assert_stored(name):
    stored = uq.benchmark(name).reference
    for quantity, value in compute_reference(name).items():
        assert value.kind == stored[quantity].kind
        if value.kind != "undefined":
            assert value.ball().overlaps(stored[quantity].ball()), quantity


@pytest.mark.parametrize("name", ["rp57", "four-branch-7", "sobol-g", "genz-gaussian"])
def test_the_stored_references_are_the_oracle_s(name):
    assert_stored(name)


@pytest.mark.libraries
@pytest.mark.parametrize("name", ["rp8", "rp14", "rp60", "otl-circuit", "wing-weight"])
def test_the_slower_references_are_too(name):
    assert_stored(name)


def test_the_json_has_both_values_and_says_how_they_differ(cli_json):
    found = cli_json("cases", "rp77")
    assert float(found["published"]["failure_probability"]["value"]) == 2.87e-7
    assert found["reference"]["failure_probability"]["kind"] == "certified"
    assert "6.7%" in found["standings"]["failure_probability"]["reason"]
    flooding = cli_json("cases", "flooding")
    assert flooding["reference"]["variance"]["kind"] == "undefined"
    assert flooding["standings"]["sobol.x1.first"]["standing"] == "erratum"


@pytest.mark.parametrize(
    ("published", "samples", "is_computed", "standing"),
    [
        ("0.0101", None, False, "reproduced"),
        ("0.01005", None, False, "within sampling error"),
        ("0.01005", None, True, "erratum"),
        ("0.0100000010", None, False, "erratum"),
        ("0.01020", None, False, "erratum"),
        ("0.01020", 10**6, False, "within sampling error"),
        ("0.01020", 10**7, False, "erratum"),
    ],
)
def test_a_sampling_error_is_told_from_a_mistake(published, samples, is_computed, standing):
    truth = uq.Value("certified", "0.010000000000000000")
    found = compare_published("failure_probability", Decimal(published), truth, samples, is_computed)
    assert found.standing == standing


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["rp56"], "Did you mean"),
        (["--tag", "rough"], "unknown tag"),
        (["rp8", "--export", "cobol"], "unknown language"),
        (["--export", "c"], "needs the name"),
    ],
)
def test_a_faulty_request_is_refused(cli, words, message):
    result = cli("cases", *words)
    assert (result.exit_code, message in result.output) == (2, True)
