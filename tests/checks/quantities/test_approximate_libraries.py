"""Sparse grids and fits by chaospy, OpenTURNS and Dakota themselves."""

import re
import shutil
import subprocess

import numpy as np
import pytest

import uqverify as uq

pytestmark = pytest.mark.libraries

FORMULA = "exp(x/2)*cos(y) + x^3*y^2"
BOUNDED = {"x": "Uniform(-1, 2)", "y": "Uniform(0, 1)"}
MIXED = {"x": "Normal(1, 0.5)", "y": "Beta(2, 3)"}


def model(x, y):
    return np.exp(x / 2) * np.cos(y) + x**3 * y**2


def chaospy_law(inputs):
    cp = pytest.importorskip("chaospy")
    if inputs == BOUNDED:
        return cp, cp.J(cp.Uniform(-1, 2), cp.Uniform(0, 1))
    return cp, cp.J(cp.Normal(1, 0.5), cp.Beta(2, 3))


def degrees_of(basis):
    """chaospy's order of terms depends on NumPy's sorting, so it is read from the polynomials."""
    return [
        np.max([powers for powers, c in polynomial.todict().items() if c], axis=0) for polynomial in basis
    ]


@pytest.mark.parametrize("inputs", [BOUNDED, MIXED])
@pytest.mark.parametrize("rule", ["gaussian", "clenshaw_curtis"])
def test_chaospy_sparse_grids_pass(inputs, rule):
    cp, law = chaospy_law(inputs)
    problem = uq.Problem(FORMULA, inputs)
    nodes, weights = cp.generate_quadrature(3, law, rule=rule, sparse=True)
    values, basis = model(*nodes), cp.generate_expansion(3, law, normed=True)
    mean = weights @ values
    fitted, coefficients = cp.fit_quadrature(basis, nodes, weights, values, retall=1)
    for method in ({"level": 3}, {"points": (nodes, weights)}):
        sums = uq.check_moments(problem, mean=mean, variance=weights @ (values - mean) ** 2, **method)
        assert sums.status == "pass"
        assert uq.check_moments(problem, std=float(cp.Std(fitted, law)), **method).status == "pass"
        assert uq.check_pce(problem, coefficients, degrees_of(basis), **method).status == "pass"


@pytest.mark.parametrize("inputs", [BOUNDED, MIXED])
def test_chaospy_regression_passes(inputs):
    cp, law = chaospy_law(inputs)
    problem, points = uq.Problem(FORMULA, inputs), law.sample(40, rule="halton")
    basis = cp.generate_expansion(3, law)
    fitted, coefficients = cp.fit_regression(basis, points, model(*points), retall=1)
    assert uq.check_pce(problem, coefficients, degrees_of(basis), points=points, order=3).status == "pass"
    assert uq.check_moments(problem, mean=float(cp.E(fitted, law)), points=points).status == "pass"


def test_openturns_passes():
    ot = pytest.importorskip("openturns")
    problem, laws = uq.Problem(FORMULA, MIXED), [ot.Normal(1, 0.5), ot.Beta(2, 3, 0, 1)]
    joint = ot.JointDistribution(laws)
    experiment = ot.SmolyakExperiment([ot.GaussProductExperiment(law) for law in laws], 4)
    nodes, weights = map(np.array, experiment.generateWithWeights())
    verdict = uq.check_moments(problem, mean=weights @ model(*nodes.T), level=4)
    assert verdict.status == "pass"
    assert "counted from 1" in verdict.facts["method"]

    basis = ot.OrthogonalProductPolynomialFactory([*map(ot.StandardDistributionPolynomialFactory, laws)])

    def coefficients(points, weights, strategy):
        values = model(*points.T)[:, None]
        algorithm = ot.FunctionalChaosAlgorithm(
            points, weights, values, joint, ot.FixedStrategy(basis, 10), strategy
        )
        algorithm.run()
        return np.ravel(algorithm.getResult().getCoefficients())

    nodes, weights = map(np.array, ot.GaussProductExperiment(joint, [3, 4]).generateWithWeights())
    projected = coefficients(nodes, weights, ot.IntegrationStrategy())
    assert uq.check_pce(problem, projected, points=(nodes, weights)).status == "pass"
    ot.RandomGenerator.SetSeed(1)
    points = np.array(joint.getSample(30))
    fitted = coefficients(points, np.full(30, 1 / 30), ot.LeastSquaresStrategy())
    assert uq.check_pce(problem, fitted, points=points).status == "pass"


VARIABLES = {
    "uniform": (
        "uniform_uncertain 2 lower_bounds -2 -1 upper_bounds 2 3",
        {"x1": "Uniform(-2, 2)", "x2": "Uniform(-1, 3)"},
    ),
    "normal": (
        "normal_uncertain 1 means 0.5 std_deviations 0.7 descriptors 'x1' exponential_uncertain 1 betas 0.4",
        {"x1": "Normal(0.5, 0.7)", "x2": "Exponential(mean=0.4)"},
    ),
}
HERBIE = "-(exp(-(x1-1)^2) + exp(-0.8*(x1+1)^2)) * (exp(-(x2-1)^2) + exp(-0.8*(x2+1)^2))"


def run_dakota(folder, method, variables):
    """The log, and the problem."""
    if not shutil.which("dakota"):
        pytest.skip("Dakota is not installed")
    declaration, inputs = VARIABLES[variables]
    labels = "'x1' 'x2'" if variables == "uniform" else "'x2'"
    (folder / "deck.in").write_text(
        f"environment tabular_data tabular_data_file 'runs.dat'\nmethod {method}\n"
        f"variables {declaration} descriptors {labels}\ninterface direct analysis_drivers 'smooth_herbie'\n"
        "responses response_functions 1 no_gradients no_hessians\n"
    )
    run = subprocess.run(["dakota", "-i", "deck.in"], cwd=folder, capture_output=True, text=True, check=True)
    return run.stdout, uq.Problem(HERBIE, inputs)


def exported(folder):
    rows = [line.split() for line in (folder / "terms.dat").read_text().splitlines()]
    return [row[0] for row in rows], [row[1:] for row in rows]


@pytest.mark.parametrize(
    ("variables", "options", "anisotropy"),
    [
        ("uniform", "", None),
        ("normal", "", None),
        ("normal", "non_nested", None),
        ("normal", "unrestricted", None),
        ("uniform", "unrestricted", None),
        ("uniform", "dimension_preference 2 1", [1, 2]),
    ],
)
def test_dakota_sparse_grids_pass(tmp_path, variables, options, anisotropy):
    method = f"polynomial_chaos sparse_grid_level 3 {options} export_expansion_file 'terms.dat'"
    log, problem = run_dakota(tmp_path, method, variables)
    declared = {"level": 3, "anisotropy": anisotropy}
    assert uq.check_pce(problem, *exported(tmp_path), **declared).status == "pass"
    mean, std = re.search(r"expansion: +(\S+) +(\S+)", log).groups()
    assert uq.check_moments(problem, mean=mean, std=std, **declared).status == "pass"

    log, problem = run_dakota(tmp_path, f"stoch_collocation sparse_grid_level 3 {options}", variables)
    mean, std, skewness, kurtosis = re.search(
        r"(?:integration|expansion): +(\S+) +(\S+) +(\S+) +(\S+)", log
    ).groups()
    verdict = uq.check_moments(problem, mean, std, None, skewness, kurtosis, excess=True, **declared)
    assert [check.status for check in verdict.checks] == ["pass"] * 4


def test_dakota_tabular_files_serve_as_points(tmp_path):
    method = "polynomial_chaos expansion_order 3 collocation_ratio 3 seed 5 export_expansion_file 'terms.dat'"
    _, problem = run_dakota(tmp_path, method, "normal")
    verdict = uq.check_pce(problem, *exported(tmp_path), points=tmp_path / "runs.dat", order=3)
    assert [(check.name, check.status) for check in verdict.checks] == [
        ("coefficients", "pass"),
        ("response values", "pass"),
    ]
    log, problem = run_dakota(tmp_path, "sampling samples 50 seed 5", "normal")
    mean, std, skewness, kurtosis = re.search(r"Kurtosis\n *\S+ +(\S+) +(\S+) +(\S+) +(\S+)", log).groups()
    points = tmp_path / "runs.dat"
    verdict = uq.check_moments(problem, mean, std, None, skewness, kurtosis, excess=True, points=points)
    assert [check.status for check in verdict.checks] == ["pass"] * 5
