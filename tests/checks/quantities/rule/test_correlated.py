"""Rules and sigma points for correlated normals."""

import itertools

import numpy as np
import pytest
from numpy.polynomial.hermite_e import hermegauss

import uqverify as uq

LAWS = ["Normal(100, 2)", "Normal(-1, 3)"]
CORRELATION = {"x1.x2": 0.8}
MEAN = np.array([100, -1])
COVARIANCE = np.array([[4, 4.8], [4.8, 9]])
LOWER = np.linalg.cholesky(COVARIANCE)
VALUES, VECTORS = np.linalg.eigh(COVARIANCE)
ROOTS = {
    "Cholesky": LOWER,
    "principal": VECTORS * np.sqrt(VALUES),
    "symmetric": VECTORS * np.sqrt(VALUES) @ VECTORS.T,
}


def unscented(root=LOWER, spread=3.0, reach=None):
    """`spread` is n + lambda."""
    steps = (reach or np.sqrt(spread)) * root.T
    return MEAN + np.vstack([[0, 0], steps, -steps]), np.array([1 - 2 / spread, *[0.5 / spread] * 4])


def tensor(root, counts):
    nodes, weights = zip(*map(hermegauss, counts), strict=True)
    products = np.outer(*weights).ravel()
    return MEAN + np.array(list(itertools.product(*nodes))) @ root.T, products / products.sum()


def check(rule, **claim):
    return uq.check_rule(*rule, LAWS, correlation=CORRELATION, **claim)


@pytest.mark.parametrize("root", ROOTS)
def test_any_square_root_serves(root):
    for spread in (3, 2, 0.5, 3e-6):
        verdict = check(unscented(ROOTS[root], spread), degree=3)
        assert (verdict.status, verdict.degree) == ("pass", 3)
    for counts, degree in [((3, 3), 5), ((4, 2), 3)]:
        verdict = check(tensor(ROOTS[root], counts), gauss=True)
        assert (verdict.status, verdict.degree) == ("pass", degree)
    assert verdict.correlation == CORRELATION


def test_a_sparse_grid_keeps_its_degree():
    grid = uq.sparse_rule(["Normal(0, 1)"] * 2, 3)
    verdict = check((MEAN + grid.nodes @ ROOTS["symmetric"], grid.weights), degree=grid.degree)
    assert (verdict.status, verdict.degree) == ("pass", grid.degree)


def test_printed_digits_are_allowed_for_and_no_more():
    nodes, weights = (np.char.mod("%.8g", x) for x in unscented())
    assert check((nodes, weights), degree=3).status == "pass"
    assert not check((nodes, weights), degree=4)
    assert not uq.check_rule(nodes, weights, LAWS, correlation={"x1.x2": 0.801})


FAULTS = {
    "transposed-cholesky": unscented(LOWER.T),
    "covariance-as-root": unscented(COVARIANCE),
    "ignored-correlation": unscented(np.diag([2.0, 3.0])),
    "point-scaling": unscented(reach=3),
    "covariance-weights": (unscented()[0], unscented()[1] + [2, 0, 0, 0, 0]),
    "other-correlation": unscented(np.linalg.cholesky([[4, -4.8], [-4.8, 9]])),
    "variance-as-std": unscented(np.diag([2, 3]) @ LOWER),
    "physicists-hermite": tensor(LOWER / np.sqrt(2), (3, 3)),
    "weight-scale": (tensor(LOWER, (3, 3))[0], tensor(LOWER, (3, 3))[1] * 2 * np.pi),
}


@pytest.mark.parametrize("code", FAULTS)
def test_a_mistake_fails_with_no_claim_and_is_named(code):
    verdict = check(FAULTS[code])
    assert (verdict.status, [cause.code for cause in verdict.causes]) == ("fail", [code])


def test_huge_weights_do_not_hide_a_wrong_covariance():
    verdict = check(unscented(LOWER.T, spread=3e-6))
    assert (verdict.status, verdict.causes[0].code) == ("fail", "transposed-cholesky")


def test_a_file_is_judged_by_the_names_of_its_columns(tmp_path, cli_json):
    path = tmp_path / "points.csv"
    np.savetxt(path, np.column_stack(unscented()), delimiter=",", header="p,q,weight", comments="")
    flags = ["--input", f"q={LAWS[1]}", "--input", f"p={LAWS[0]}", "--correlation", "p.q=0.8"]
    found = cli_json("check", "rule", path, *flags)
    assert (found["status"], found["degree"], found["correlation"]) == ("pass", 3, CORRELATION)


def test_a_rule_that_was_not_declared_correlated_gets_a_hint():
    flag = "--correlation x1.x2=0.8."
    assert flag in uq.check_rule(*unscented(), LAWS, degree=3).causes[0].message
    assert flag in uq.check_rule(*unscented(), LAWS).notes[0]
    with pytest.raises(uq.InputError, match=flag):
        uq.check_rule(*tensor(ROOTS["symmetric"], (3, 3)), LAWS, gauss=True)


@pytest.mark.parametrize(
    ("laws", "correlation", "words"),
    [
        ("Uniform(0, 1)", CORRELATION, "only if all inputs are Normal"),
        (None, CORRELATION, "needs the laws"),
        (LAWS, {"x1.x3": 0.5}, "x3"),
        (LAWS, {"x1.x2": 1}, "positive definite"),
    ],
)
def test_what_cannot_be_judged_is_refused(laws, correlation, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_rule(*unscented(), laws, correlation=correlation)
