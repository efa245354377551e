from dataclasses import replace
from functools import wraps

import numpy as np
import pytest
from hypothesis import given, settings

import uqverify as uq
from tests import reference
from tests.reference import chain, texts
from uqverify import propagators
from uqverify.checks.methods import METHOD_TESTS
from uqverify.propagators import collocation, ffni, projection, sampling, sparse
from uqverify.quadrature.tables import GaussGrid

ROSENBROCK = uq.Problem(chain(2), dict.fromkeys(["x1", "x2"], "Normal(0, 1)"))
ON_GRIDS = ["ffni", "collocation", "pce", "pce-rule"]
SCALED = uq.Problem("a^2*b + b^2", {"a": "Normal(2.9e7, 1.45e6)", "b": "Normal(55.29, 0.0793)"})


def statuses(result):
    return {check.status for check in result.checks}


def failing(result):
    return {check.method for check in result.checks if check.status == "fail"}


def test_rosenbrock_passes_on_both_sides():
    result = uq.verify(ROSENBROCK)
    assert statuses(result) == {"pass"}
    for method in [*ON_GRIDS, "udr", "sparse", "sparse-collocation", "pce-sparse"]:
        assert {c.is_truth for c in result.checks if c.method == method and c.truth} == {True, False}
    (short,) = (c for c in result.checks if c.name == "ffni 2x2 mean")
    # At x1, x2 = +-1 the model is 0, 4, 400 and 404.
    assert (short.expected.exact, short.truth.exact) == (202, 402)


@pytest.mark.libraries
@settings(max_examples=12)
@given(reference.cases(inputs=2))
def test_no_false_alarm(case):
    expr, laws = case
    assert uq.verify(uq.Problem(expr, texts(laws))).status == "pass"


@pytest.mark.libraries
@pytest.mark.parametrize(
    "problem",
    [
        SCALED,
        uq.Problem("x^4", {"x": "Normal(2.9e7, 1.45e6)"}),
        uq.Problem("(x - 55.29)^4", {"x": "Normal(55.29, 0.0793)"}),
        uq.Problem("x^3", {"x": "Uniform(1e-9, 2e-9)"}),
        uq.Problem("a*b + b^2", dict.fromkeys("ab", "Normal(1, 2)"), correlation={"a.b": 0.5}),
        uq.Problem("a^2*b^2", {"a": "Normal(55.29, 0.0793)", "b": "Binomial(1, 0.01)"}),
        uq.Problem("a^3*b", {"a": "Beta(0.5, 2, 1, 3)", "b": "Triangular(0, 1, 3)"}),
        uq.Problem("a^5*b", {"a": "Binomial(2, 0.3)", "b": "Poisson(2)"}),
        uq.Problem("a^2*b", {"a": "Weibull(mean=21000, std=4200)", "b": "Gumbel(mean=6e5, std=9e4)"}),
    ],
    ids=repr,
)
def test_hard_problems_pass_with_most_checks_made(problem):
    result = uq.verify(problem)
    assert statuses(result) <= {"pass", "skipped"}
    assert sum(check.status == "pass" for check in result.checks) > 0.85 * len(result.checks)


@pytest.mark.parametrize(
    ("response", "law", "skipped"),
    [
        ("x^4 - 4*c*x^3 + 6*c^2*x^2 - 4*c^3*x + c^4", "Normal(c, 0.0793)", "kurtosis"),
        ("0.1", "Normal(0, 1)", "skewness"),
        ("x^10", "Gamma(shape=100, scale=1e6)", "kurtosis"),
    ],
)
def test_what_float64_cannot_carry_is_skipped_and_never_failed(response, law, skipped):
    result = uq.verify(uq.Problem(response, {"x": law}, define={"c": 55.29}))
    assert statuses(result) == {"pass", "skipped"}
    assert any(c.statistic == skipped and c.status == "skipped" and c.reason for c in result.checks)


def plant(monkeypatch, module, change):
    class Faulty(GaussGrid):
        @classmethod
        def of(cls, laws, counts):
            return change(GaussGrid.of(laws, counts))

    monkeypatch.setattr(module, "GaussGrid", Faulty)


@pytest.mark.parametrize("problem", [ROSENBROCK, SCALED], ids=["plain", "scaled"])
@pytest.mark.parametrize(
    ("module", "methods"),
    [(ffni, {"ffni"}), (collocation, {"collocation"}), (projection, {"pce", "pce-rule"})],
)
def test_a_moved_node_fails(monkeypatch, problem, module, methods):
    def move(grid):
        first = grid.nodes[0].copy()
        first[-1] += 1e-3 * np.ptp(first)
        return replace(grid, nodes=(first, *grid.nodes[1:]))

    plant(monkeypatch, module, move)
    result = uq.verify(problem, methods=ON_GRIDS)
    assert (result.status, failing(result)) == ("fail", methods)


def test_a_node_moved_by_a_little_is_degraded(monkeypatch):
    plant(monkeypatch, ffni, lambda grid: replace(grid, nodes=tuple(x * (1 + 1e-8) for x in grid.nodes)))
    assert uq.verify(ROSENBROCK, methods=["ffni"]).status == "degraded"


def test_a_dropped_norm_fails(monkeypatch):
    class Unnormalised(GaussGrid):
        def bases(self, orders):
            norms = np.sqrt([1, 1, 2, 6, 24])[:, None]
            return [rows * norms[: len(rows)] for rows in super().bases(orders)]

    plant(monkeypatch, projection, lambda grid: Unnormalised(**vars(grid)))
    assert failing(uq.verify(ROSENBROCK, methods=ON_GRIDS)) == {"pce", "pce-rule"}


@pytest.mark.parametrize("change", [-1, 1])
def test_the_wrong_number_of_nodes_fails_even_if_it_is_more(monkeypatch, change):
    plant(monkeypatch, ffni, lambda grid: GaussGrid.of(grid.laws, [max(1, m + change) for m in grid.counts]))
    result = uq.verify(ROSENBROCK, methods=ON_GRIDS)
    assert failing(result) == {"ffni"}
    assert ("under-integration" in {cause.code for cause in result.causes}) == (change < 0)


def test_a_wrong_interpolant_fails_although_its_moments_are_right(monkeypatch):
    right = collocation.lagrange
    monkeypatch.setattr(collocation, "lagrange", lambda nodes, x: np.round(right(nodes, x)))
    result = uq.verify(ROSENBROCK, methods=["collocation"])
    assert {check.statistic for check in result.checks if check.status == "fail"} == {"interpolant"}


def test_a_crash_is_an_error_and_fails_the_run(monkeypatch):
    monkeypatch.setitem(propagators.METHODS, "ffni", lambda problem, nodes: 1 / 0)
    result = uq.verify(ROSENBROCK, nodes=3, methods=["ffni"])
    assert (result.status, statuses(result)) == ("fail", {"error"})
    assert "ZeroDivisionError" in result.checks[0].reason


def test_a_nan_fails_with_its_cause(monkeypatch):
    broken = lambda problem, nodes: replace(ffni.ffni(problem, nodes), mean=np.nan)  # noqa: E731
    monkeypatch.setitem(propagators.METHODS, "ffni", broken)
    assert [cause.code for cause in uq.verify(ROSENBROCK, nodes=3, methods=["ffni"]).causes] == ["non-finite"]


@pytest.mark.parametrize("method", METHOD_TESTS)
def test_every_method_is_caught_when_its_mean_is_off(monkeypatch, method):
    right = propagators.METHODS[method]

    @wraps(right)
    def biased(problem, **options):
        estimate = right(problem, **options)
        return replace(estimate, mean=estimate.mean * (1.1 if "samples" in options else 1.0001))

    monkeypatch.setitem(propagators.METHODS, method, biased)
    result = uq.verify(ROSENBROCK, methods=[method])
    assert {check.statistic for check in result.checks if check.status == "fail"} == {"mean"}


def test_a_sparse_grid_with_a_point_dropped_fails(monkeypatch):
    right = sparse.sparse_grid

    def short(laws, smolyak):
        grid = right(laws, smolyak)
        return replace(grid, labels=grid.labels[1:], classes=grid.classes[1:])

    monkeypatch.setattr(sparse, "sparse_grid", short)
    assert failing(uq.verify(ROSENBROCK, methods=["sparse"], level=3)) == {"sparse"}


def test_a_sampler_of_the_wrong_spread_fails(monkeypatch):
    right = sampling.draw
    monkeypatch.setattr(sampling, "draw", lambda *args, **named: [1.03 * x for x in right(*args, **named)])
    assert failing(uq.verify(uq.Problem("x", {"x": "Normal(0, 1)"}), methods=["mc", "lhs"])) == {"mc", "lhs"}


def test_the_standard_errors_are_the_textbook_ones():
    mean, variance = uq.verify(uq.Problem("x", {"x": "Normal(0, 2)"}), methods=["mc"]).checks
    size = mean.options["samples"]
    assert mean.standard_error == pytest.approx(2 / size**0.5)
    assert variance.standard_error == pytest.approx(4 * (2 / (size - 1)) ** 0.5)
    # The normal law's own bound at that false-alarm rate is 4.89, and Markov's must not be below it.
    assert 4.89 < mean.allowance / mean.standard_error < 7


@pytest.mark.libraries
@pytest.mark.parametrize("name", ["ishigami", "lognormal-ratio", "short-column", "cantilever"])
def test_a_response_that_is_no_polynomial_is_judged_against_enclosures(monkeypatch, name):
    problem = uq.casebook_problem(name)
    result = uq.verify(problem, methods=[*ON_GRIDS, "udr", "sparse"])
    assert statuses(result) <= {"pass", "skipped"}
    assert {check.expected.kind for check in result.checks if check.status == "pass"} == {"certified"}
    # Not a factor on every node, which a ratio of the inputs would not feel.
    plant(monkeypatch, ffni, lambda grid: replace(grid, nodes=tuple(x + np.ptp(x) / 100 for x in grid.nodes)))
    assert uq.verify(problem, 2, "ffni").status == "fail"
