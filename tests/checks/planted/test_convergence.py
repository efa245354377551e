"""Convergence tables from small NumPy codes: correct ones, and ones with a planted mistake."""

import math

import numpy as np
import pytest
from numpy.polynomial.hermite import hermgauss
from numpy.polynomial.hermite_e import hermegauss
from numpy.polynomial.legendre import leggauss

import uqverify as uq

SMOOTH = uq.Problem("exp(x)", {"x": "Normal(0, 0.5)"})
QUARTIC = uq.Problem("x^4", {"x": "Normal(0, 1)"})
KINK = uq.Problem("abs(x - 0.3)", {"x": "Uniform(-1, 1)"})
RUNGE = uq.Problem("1/(1 + 25*x^2)", {"x": "Uniform(-1, 1)"})
BOUNDED = uq.Problem("exp(x)", {"x": "Uniform(-1, 1)"})
PLANE = uq.Problem("x^2*y^2 + x", {"x": "Normal(0, 1)", "y": "Normal(0, 1)"})
SUM = uq.Problem("x + 1", {"x": "Normal(0, 2)"})
NODES, SAMPLES = range(2, 13), [100, 1_000, 10_000, 100_000]


def normal_rule(m):
    x, w = hermegauss(m)
    return x, w / w.sum()


def smooth_mean(m, rule=normal_rule, std=0.5):
    x, w = rule(m)
    return w @ np.exp(std * x)


def smooth_moment(m, order):
    x, w = normal_rule(m)
    return w @ (np.exp(x / 2) - smooth_mean(m)) ** order


def uniform_mean(m, f):
    x, w = leggauss(m)
    return w @ f(x) / 2


def midpoint_mean(m):
    return np.mean(np.exp(-1 + (2 * np.arange(m) + 1) / m))


def plane_mean(m):
    x, w = normal_rule(m)
    return w @ (np.outer(x**2, x**2) + x[:, None]) @ w


def smolyak_mean(level):
    """Of exp((x + y)/2), with Gauss rules of 1, 2, 3, ... nodes."""

    def diagonal(total):
        return sum(smooth_mean(i + 1) * smooth_mean(total - i + 1) for i in range(total + 1))

    return diagonal(level) - diagonal(level - 1)


def projected_variance(m, order):
    x, w = normal_rule(m)
    terms = [w @ (np.exp(x / 2) * np.polynomial.HermiteE.basis(k)(x)) for k in range(order + 1)]
    return sum(terms[k] ** 2 / math.factorial(k) for k in range(1, order + 1))


def table(code, sizes=NODES):
    return [(size, code(size)) for size in sizes]


def sampled(code, replicates=4, seed=0):
    rng = np.random.default_rng(seed)
    return [(n, code(rng.standard_normal(n))) for n in SAMPLES for _ in range(replicates)]


def codes(verdict):
    return [cause.code for cause in verdict.causes]


def physicists(m):
    x, w = hermgauss(m)
    return x, w / w.sum()


PLANTED = {
    "nodes without sqrt(2)": (
        SMOOTH, "mean", "gauss", table(lambda m: smooth_mean(m, physicists)), ["wrong-limit", "physicists-hermite"]
    ),
    "weights that sum to 2": (
        BOUNDED, "mean", "gauss", table(lambda m: 2 * uniform_mean(m, np.exp)), ["wrong-limit", "weight-scale"]
    ),
    "variance for std": (
        SMOOTH, "mean", "ffni", table(lambda m: smooth_mean(m, std=0.25)), ["wrong-limit", "variance-as-std"]
    ),
    "excess kurtosis": (
        SMOOTH, "kurtosis", "gauss", table(lambda m: smooth_moment(m, 4) / smooth_moment(m, 2) ** 2 - 3),
        ["wrong-limit", "excess-kurtosis"],
    ),
    "a bias beside a kink": (
        KINK, "mean", "gauss", table(lambda m: uniform_mean(m, lambda x: abs(x - 0.3)) + 1e-3), ["wrong-limit"]
    ),
    "midpoints for Gauss nodes": (BOUNDED, "mean", "gauss", table(midpoint_mean), ["slow-convergence"]),
    "a node too few": (
        SMOOTH, "mean", "gauss", table(lambda m: smooth_mean(m - 1), range(2, 6)),
        ["slow-convergence", "under-integration"],
    ),
    "an overflow": (SMOOTH, "mean", "gauss", [*table(smooth_mean), (13, math.nan)], ["non-finite"]),
    "a sample's variance about zero": (
        SUM, "variance", "mc", sampled(lambda z: np.mean((2 * z + 1) ** 2)), ["wrong-limit", "uncentred"]
    ),
    "each point used 300 times": (
        SUM, "mean", "mc", sampled(lambda z: 1 + 2 * np.mean(z[: 1 + len(z) // 300])), ["slow-convergence"]
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_mistake_fails_with_its_cause(name):
    problem, statistic, method, rows, causes = PLANTED[name]
    verdict = uq.check_convergence(problem, rows, statistic, method)
    assert (verdict.status, codes(verdict)) == ("fail", causes)


def test_the_wrong_limit_is_given():
    verdict = uq.check_convergence(SMOOTH, table(lambda m: smooth_mean(m, physicists)), "mean", "gauss")
    assert f"converges to {math.exp(1 / 16):.12g}" in verdict.causes[0].message


def test_a_probability_of_the_other_side():
    verdict = uq.check_convergence(SUM, sampled(lambda z: np.mean(2 * z + 1 > 0)), "probability", "mc", at=0)
    assert codes(verdict) == ["wrong-limit", "complement"]


@pytest.mark.parametrize(
    ("problem", "rows", "rate"),
    [
        (QUARTIC, [(1, 0), (2, 1), (3, 3), (4, 3)], "exact from 3 nodes on"),
        (SMOOTH, table(smooth_mean), "spectral"),
        (RUNGE, table(lambda m: uniform_mean(m, lambda x: 1 / (1 + 25 * x**2)), range(2, 21, 2)), "spectral"),
        (KINK, table(lambda m: uniform_mean(m, lambda x: abs(x - 0.3)), [2, 4, 8, 16, 32]), "algebraic"),
        (SMOOTH, table(smooth_mean, [2, 3]), "too few rows"),
    ],
)
def test_a_correct_table_passes_with_its_rate(problem, rows, rate):
    verdict = uq.check_convergence(problem, rows, "mean", "gauss")
    assert verdict.status == "pass"
    assert verdict.facts["observed rate"].startswith(rate)
    assert verdict.facts["the method's own rate"].startswith(rate)


@pytest.mark.parametrize(
    ("write", "source"),
    [
        (float, "float64"),
        ("{:.6f}".format, "printed digits"),
        ("{:.2f}".format, "printed digits"),
        (np.float32, "single"),
    ],
)
def test_a_plateau_is_no_fault(write, source):
    verdict = uq.check_convergence(SMOOTH, table(lambda m: write(smooth_mean(m))), "mean", "gauss")
    assert verdict.status == "pass"
    assert source in verdict.facts["plateau"]


def test_nodes_in_single_precision_only_lose_digits():
    def rounded(m):
        return [column.astype(np.float32).astype(float) for column in normal_rule(m)]

    verdict = uq.check_convergence(SMOOTH, table(lambda m: smooth_mean(m, rounded)), "mean", "gauss")
    assert (verdict.status, codes(verdict)) == ("degraded", ["low-precision"])
    assert verdict.facts["observed rate"].startswith("spectral")


def test_two_rows_cannot_tell_wrong_from_slow():
    verdict = uq.check_convergence(BOUNDED, table(midpoint_mean, [3, 5]), "mean", "gauss")
    assert verdict.status == "fail"
    assert "too few rows" in verdict.causes[0].message


def test_an_expansion_of_a_fixed_order_has_its_own_limit():
    rows = table(lambda m: projected_variance(m, 2), range(3, 9))
    assert "order 2" in uq.check_convergence(SMOOTH, rows, "variance", "pce").require().facts["compared with"]
    assert not uq.check_convergence(SMOOTH, rows, "variance", "gauss")


@pytest.mark.parametrize("first", [0, 1])
def test_sparse_levels_count_from_either(first):
    problem = uq.Problem("exp(x + y)", {"x": "Normal(0, 0.5)", "y": "Normal(0, 0.5)"})
    columns = {"level": [level + first for level in range(4)], "mean": [*map(smolyak_mean, range(4))]}
    assert uq.check_convergence(problem, columns, "mean", "sparse").require().facts["compared with"][
        -1
    ] == str(first)


@pytest.mark.parametrize(("method", "statistic"), [("pce-sparse", "variance"), ("sparse", "std")])
def test_a_sparse_grids_runs_give_its_level(method, statistic):
    found = [uq.propagate(PLANE, method, level=level) for level in (1, 2, 3)]
    columns = {"runs": [x.runs for x in found], "result": [getattr(x, statistic) for x in found]}
    assert (
        "Gauss rules of 1, 2, 3"
        in uq.check_convergence(PLANE, columns, statistic, method).require().facts["compared with"]
    )


def test_a_record_counts_the_digits_of_the_largest_size():
    (entry,) = uq.record([uq.check_convergence(QUARTIC, [(1, 0), (3, 3)], "mean", "gauss")]).entries
    assert (entry.kind, entry.correct_digits, entry.kinds_checked) == (
        "convergence",
        15,
        {"convergence", "moments"},
    )


def test_correct_samples_pass_near_their_rate():
    for seed in range(5):
        verdict = uq.check_convergence(SUM, sampled(lambda z: np.mean(2 * z + 1), 8, seed), "mean", "mc")
        assert verdict.status == "pass"
        assert float(verdict.facts["observed rate"][2:7]) == pytest.approx(-0.5, abs=0.2)


def test_sizes_that_may_be_runs_are_not_guessed():
    rows = [(m * m, plane_mean(m)) for m in (1, 2, 3)]
    with pytest.raises(uq.InputError, match="nodes or runs"):
        uq.check_convergence(PLANE, rows, "mean", "gauss")
    assert uq.check_convergence(PLANE, rows, "mean", "gauss", unit="runs").require().sizes == (1, 2, 3)


def test_a_method_without_a_prediction_is_judged_by_its_limit():
    def check(code):
        return uq.check_convergence(SMOOTH, table(code), "mean", "pce-regression", unit="order")

    assert check(smooth_mean).status == "pass"
    assert codes(check(lambda m: smooth_mean(m, std=0.25))) == ["wrong-limit", "variance-as-std"]
    with pytest.raises(uq.InputError, match="nothing could be checked"):
        check(lambda m: smooth_mean(m) + 1 / m)


def test_the_users_own_criterion():
    rows = table(midpoint_mean)
    assert uq.check_convergence(BOUNDED, rows, "mean", "gauss", rtol=1e-2).status == "pass"
    assert codes(uq.check_convergence(BOUNDED, rows, "mean", "gauss", rtol=1e-4)) == ["slow-convergence"]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("nodes,seconds,mean\n3,0.2,3\n1,0.1,0\n2,0.1,1\n", []),
        ("\ufeffN;Ergebnis\r\n1;0,0000\r\n2;1,0000\r\n3;3,0000\r\n", []),
        ("1 0.0\n2 1.0\n3 3.0\n", []),
        ("a,b,c\n0,7,1\n1,7,2\n3,7,3\n", ["--size-column", "c", "--result-column", "1"]),
    ],
)
def test_files_as_people_save_them(cli_json, tmp_path, text, flags):
    (tmp_path / "table.csv").write_bytes(text.encode())
    problem = ["--response", "x^4", "--input", "x=Normal(0, 1)", tmp_path / "table.csv"]
    found = cli_json("check", "convergence", *problem, "--statistic", "mean", "--method", "gauss", *flags)
    assert found["facts"]["observed rate"] == "exact from 3 nodes on"


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"nodes": [1, 2], "error": [3, 2]}, "--result-column"),
        ({"nodes": [1, 2], "variance": [3, 2]}, "--result-column"),
        ({"nodes": [1, 2.5], "mean": [0, 1]}, "row 2"),
        ({"nodes": [0, 2], "mean": [0, 1]}, "at least 1"),
        ({"level": [1, 2], "mean": [0, 1]}, "not level"),
        ({"nodes": [1], "mean": [0, 1]}, "equally long"),
    ],
)
def test_a_bad_table_is_refused(columns, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_convergence(QUARTIC, columns, "mean", "gauss")


@pytest.mark.libraries
def test_the_plot_shows_the_errors():
    from matplotlib.figure import Figure

    verdict = uq.check_convergence(QUARTIC, [(1, 0), (2, 1), (3, 3)], "mean", "gauss")
    yours = uq.plot_observed_convergence(verdict, ax=Figure().subplots()).lines[-1]
    assert list(yours.get_ydata()[:2]) == [3, 2]
