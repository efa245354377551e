"""What is drawn, against NumPy's own rules and sums done by hand."""

import io
import math
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.polynomial import hermite_e, legendre
from scipy import stats

import uqverify as uq
from uqverify.report import figures

NORMAL, UNIFORM = uq.Normal(0, 1), uq.Uniform(-1, 1)
QUARTIC = uq.Problem("x^4", {"x": NORMAL})


def line(ax, label):
    (found,) = [line for line in ax.lines if line.get_label() == label]
    return found


def points(ax, label):
    return [tuple(xy) for line in ax.lines if line.get_label() == label for xy in line.get_xydata().tolist()]


def by_numpy(f, nodes):
    x, w = hermite_e.hermegauss(nodes)
    mean = np.average(f(x), weights=w)
    return {"mean": mean, "variance": np.average((f(x) - mean) ** 2, weights=w)}


@pytest.mark.parametrize(("name", "truth", "needed"), [("mean", 3, 3), ("variance", 96, 5)])
def test_errors_are_those_of_a_correct_rule(name, truth, needed):
    ax = figures.plot_convergence(QUARTIC)
    errors = line(ax, name).get_ydata()
    expected = [abs(by_numpy(lambda x: x**4, m)[name] / truth - 1) for m in range(1, needed)]
    assert errors[: needed - 1] == pytest.approx(expected)
    lanes = {text.get_text(): text.get_position()[1] for text in ax.get_yticklabels()}
    assert set(errors[needed - 1 :]) == {lanes[name]}
    assert points(ax, f"_bound {name}") == points(ax, f"_minimum {name}") == [(needed, lanes[name])]


def test_a_lucky_minimum_stands_apart_from_the_bound():
    ax = figures.plot_convergence(uq.Problem("x", {"x": NORMAL}), "kurtosis", order=7)
    ((bound, lane),) = points(ax, "_bound kurtosis")
    assert (bound, points(ax, "_minimum kurtosis")) == (5, [(3, lane)])
    assert [m for m, y in points(ax, "kurtosis") if y == lane] == [3, 5, 6]


def test_a_truncating_order_has_no_bound():
    ax = figures.plot_convergence(QUARTIC, "variance", order=2, nodes=8)
    assert points(ax, "_bound variance") == points(ax, "_minimum variance") == []
    assert line(ax, "variance").get_ydata()[-1] == pytest.approx(24 / 96)


def test_an_error_below_the_digits_is_not_called_exact():
    ax = figures.plot_convergence(uq.Problem("1 + 1e-30*x^4", {"x": NORMAL}), "mean")
    assert points(ax, "_minimum mean")[0][0] == 3


def test_no_polynomial_is_never_called_exact():
    ax = figures.plot_convergence(uq.Problem("exp(x)", {"x": NORMAL}), "mean", nodes=20)
    expected = [abs(by_numpy(np.exp, m)["mean"] / math.exp(0.5) - 1) for m in range(1, 6)]
    assert line(ax, "mean").get_ydata()[:5] == pytest.approx(expected)
    assert points(ax, "_minimum mean") == []
    assert "mean" not in [text.get_text() for text in ax.get_yticklabels()]


def test_series_differ_in_shape():
    ax = figures.plot_comparison(uq.compare(uq.Problem("exp(x)", {"x": UNIFORM}), runs=100))
    markers = [line.get_marker() for line in ax.lines if not line.get_label().startswith("_")]
    assert len(set(markers)) == len(markers) >= 10


def test_comparison_sets_error_against_runs():
    ax = figures.plot_comparison(uq.compare(QUARTIC, methods=["ffni"]), "variance")
    assert points(ax, "ffni")[:2] == [(2, pytest.approx(1)), (3, pytest.approx(1 - 18 / 96))]


def test_stems_are_the_weights():
    x, w = legendre.leggauss(5)
    drawn = points(figures.plot_rule(uq.gauss_rule(UNIFORM, 5)), "_weights")
    assert np.array(drawn) == pytest.approx(np.column_stack([x, w / 2]))


def test_nodes_off_the_scale_are_counted():
    ax = figures.plot_rule(uq.gauss_rule("Lognormal(mu=0, sigma=1)", 6))
    assert len(points(ax, "_weights")) + int(ax.texts[0].get_text().split()[0]) == 6


def heights(ax):
    (shaded,) = [patch for patch in ax.patches if patch.get_label() == "_exact"]
    return [round(value - 0.5) for value in shaded.get_data().values]


def test_a_tensor_grid_is_exact_on_a_rectangle():
    found = heights(figures.plot_exact_degrees(uq.gauss_rule([NORMAL, UNIFORM], [3, 2])))
    assert found == [3] * 6 + [-1] * (len(found) - 6)


def test_the_map_agrees_with_sums_of_monomials():
    rule = uq.sparse_rule([UNIFORM] * 2, 3)
    found = heights(figures.plot_exact_degrees((rule.nodes, rule.weights), UNIFORM))

    def exact(i, j):
        truth = (i % 2 == 0 == j % 2) / ((i + 1) * (j + 1))
        return abs(rule.weights @ (rule.nodes[:, 0] ** i * rule.nodes[:, 1] ** j) - truth) < 1e-13

    for i, height in enumerate(found):
        assert all(exact(a, b) for a in range(i + 1) for b in range(height + 1))
        assert not all(exact(a, height + 1) for a in range(i + 1))


def test_bars_reach_twice_the_nodes_less_one():
    ax = figures.plot_exact_degrees([uq.gauss_rule(NORMAL, m) for m in (1, 2, 5)], problem=QUARTIC)
    assert [bar.get_x() + bar.get_width() for bar in ax.patches] == [1.5, 3.5, 9.5]
    assert line(ax, "f³: skewness").get_xdata()[0] == 12


def test_a_rounded_table_is_exact_to_its_own_digits():
    x, w = legendre.leggauss(4)
    ax = figures.plot_residuals(([f"{v:.4f}" for v in x], [f"{v / 2:.4f}" for v in w]), UNIFORM)
    assert points(ax, "not exact")[0] == (8, pytest.approx(1, abs=0.01))


def test_aliased_coefficients_stand_beside_the_true_ones():
    ax = figures.plot_aliasing(QUARTIC, 3)
    # x^4 = 3 + 6 He2 + He4, and three nodes find 3 + 3 He2 - 3/4 He4.
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([3, 6 * 2**0.5, 24**0.5])
    assert points(ax, "_right") == [(3, 0)]
    assert np.array(points(ax, "_wrong")) == pytest.approx(np.array([[3 * 2**0.5, 1], [-0.75 * 24**0.5, 2]]))
    assert points(figures.plot_aliasing(QUARTIC, 5), "_wrong") == []


def test_truncated_terms_have_no_marker():
    ax = figures.plot_aliasing(QUARTIC, 5, order=2)
    assert [row for _, row in points(ax, "_right")] == [0, 1]
    assert "truncated" in ax.texts[0].get_text()


def test_your_wrong_coefficients_are_marked():
    ax = figures.plot_coefficients(uq.check_pce(QUARTIC, [3, 0, 3, 0, -0.75], scaling="classical"))
    assert points(ax, "_wrong") == [(3, 2), (-0.75, 4)]


def test_the_audit_matrix_has_a_shape_for_each_status(audit_saying):
    ax = figures.plot_audit(audit_saying("hello"))
    tasks, families = (
        [text.get_text() for text in side] for side in (ax.get_yticklabels(), ax.get_xticklabels())
    )
    drawn = {
        (tasks[y], families[x]): line.get_label()
        for line in ax.lines
        for x, y in line.get_xydata().astype(int)
    }
    assert drawn == {
        ("gauss_rule", "normal"): "pass",
        ("gauss_rule", "beta"): "error",
        ("sobol", "normal"): "known fault",
        ("sobol", "beta"): "unsupported",
    }
    assert len({line.get_marker() for line in ax.lines}) == 4


def test_the_axes_given_are_drawn_on_and_returned():
    ax = pyplot.subplots()[1]
    assert figures.plot_rule(uq.gauss_rule(NORMAL, 2), ax=ax) is ax
    assert len(pyplot.get_fignums()) == 1


def test_names_stay_text_under_tex():
    with pyplot.rc_context({"text.usetex": True}):
        ax = figures.plot_aliasing(uq.Problem("_a_b^2", {"_a_b": NORMAL}), 2)
    named = [text for text in ax.get_yticklabels() if "_a_b" in text.get_text()]
    assert named
    assert not any(text.get_usetex() or text.get_parse_math() for text in named)


@pytest.mark.parametrize(
    "law", ["Poisson(3)", "Moments([0, 1, 0, 3, 0])", "Beta(0.2, 0.2)", "Normal(1e9, 1e-3)"]
)
def test_any_law_can_be_drawn(law):
    rule = uq.gauss_rule(law, 3)
    ax = figures.plot_rule(rule)
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert [x for x, _ in points(ax, "_weights")] == list(rule.nodes)


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda: figures.plot_convergence(uq.Problem("x", {"x": "Normal(mu, 1)"})), "no value: mu"),
        (lambda: figures.plot_convergence(uq.Problem("1/x", {"x": NORMAL})), "pole"),
        (lambda: figures.plot_convergence(QUARTIC, "kurtosys"), "Did you mean kurtosis"),
        (lambda: figures.plot_aliasing(QUARTIC, 0), "nodes must be"),
        (lambda: figures.plot_aliasing(uq.Problem("1e-320*x^2", {"x": NORMAL}), 2), "range of float64"),
        (lambda: figures.plot_rule([1, 2, 3]), "give a Rule"),
        (lambda: figures.plot_rule(([0, math.nan], [0.5, 0.5]), NORMAL), "NaN"),
        (lambda: figures.plot_rule(uq.gauss_rule(NORMAL, 2), columns=[1]), "columns must be"),
        (lambda: figures.plot_comparison(uq.compare(QUARTIC, methods=["ffni"]), "cdf"), "no method"),
    ],
)
def test_refusals_name_the_cause_and_open_no_figure(draw, words):
    with pytest.raises(uq.InputError, match=words):
        draw()
    assert pyplot.get_fignums() == []


@pytest.mark.libraries
def test_matplotlib_is_loaded_only_to_draw():
    code = "import sys, uqverify.api, uqverify.cli, uqverify.report.figures; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_every_atom_of_a_shifted_law_has_its_bar():
    ax = figures.plot_rule(uq.gauss_rule(stats.poisson(2, loc=0.1), 2))
    bars = ax.collections[0].get_segments()[:6]
    assert [tuple(top) for _, top in bars] == [
        pytest.approx((k + 0.1, math.exp(-2) * 2**k / math.factorial(k))) for k in range(6)
    ]
