"""The tasks `sample`, `sampled_sobol`, `form` and `sigma_points`, on right replies and on planted mistakes."""

import json

import numpy as np
import pytest
from scipy.special import ndtr

import uqverify as uq
from uqverify.checks.quantities import audit_tasks
from uqverify.conformance.cases import judged
from uqverify.conformance.crosscheck import answers as crosscheck
from uqverify.conformance.subjects.connection import Answer


def outcome(request, reply, digits=15):
    return judged(request, Answer(json.loads(json.dumps(reply, default=np.ndarray.tolist))), digits, False)


def verdict(request, reply, digits=15):
    """The status, and the codes of the causes."""
    found = outcome(request, reply, digits)
    return [found.status, *(cause.code for cause in (found.causes() if found.causes else ()))]


def fixed(task, family):
    return [{"task": task} | fields for fields in audit_tasks()[task].fixed(family, False)]


def normal(mean, std):
    return {"family": "normal", "mean": mean, "std": std}


def response(inputs, terms):
    polynomial = [{"coefficient": c, "powers": list(powers)} for powers, c in terms.items()]
    return {"inputs": inputs, "polynomial": polynomial, "shift": [0.0] * 2, "scale": [1.0] * 2}


DRAWS = np.random.default_rng(3).standard_normal(4000)


@pytest.mark.parametrize(
    ("law", "values", "digits", "expected"),
    [
        (normal(1e-3, 1e-9), 1e-3 + 1e-9 * DRAWS, 15, ["pass"]),
        (normal(10.0, 3.0), 10 + 9 * DRAWS, 15, ["fail", "variance-as-std"]),
        (normal(0.0, 1.0), np.tile(DRAWS[:1000], 4), 15, ["fail", "reseeded"]),
        (normal(0.0, 1.0), np.append(DRAWS[1:], np.inf), 15, ["fail", "non-finite"]),
        (normal(0.0, 1e-9), np.round(1e-9 * DRAWS, 6), 15, ["fail", "low-precision"]),
        (normal(1e6, 0.01), np.round(1e6 + 0.01 * DRAWS), 6, ["skipped"]),
        (normal(0.0, 1.0), DRAWS[1:], 15, ["error"]),
    ],
)
def test_a_sample_is_held_to_its_law(law, values, digits, expected):
    request = {"task": "sample", "input": law, "size": 4000, "seed": 1}
    assert verdict(request, {"values": values}, digits) == expected


def pick_freeze(request, seed, centred=True):
    """Saltelli's estimators of 2002 for normal or uniform inputs."""
    random, size = np.random.default_rng(seed), request["samples"]

    def draw(law):
        if law["family"] == "normal":
            return random.normal(law["mean"], law["std"], size)
        return random.uniform(law["lower"], law["upper"], size)

    def f(x):
        t = (x - request["shift"]) / request["scale"]
        return sum(
            term["coefficient"] * np.prod(t ** term["powers"], axis=1) for term in request["polynomial"]
        )

    a, b = (np.transpose([*map(draw, request["inputs"])]) for _ in range(2))
    values = np.array([f(a), f(b), *(f(np.where(row, b, a)) for row in np.eye(a.shape[1], dtype=bool))])
    at_a, at_b, *mixed = values - values[0].mean() if centred else values
    first = [np.mean(at_b * (c - at_a)) / at_a.var() for c in mixed]
    total = [1 - (np.mean(at_a * c) - at_a.mean() ** 2) / at_a.var() for c in mixed]
    return {"first": first, "total": total}


def test_a_centred_estimator_passes_in_any_units():
    requests = fixed("sampled_sobol", "normal")
    assert {outcome(r, pick_freeze(r, seed)).status for r in requests for seed in range(5)} == {"pass"}


def test_either_kind_of_sampled_index_may_be_left_out_but_not_both():
    request = fixed("sampled_sobol", "normal")[0]
    replies = {"total": [0.21, 0.79]}, {"total": [0.8, 0.2]}, {}
    assert [outcome(request, reply).status for reply in replies] == ["pass", "fail", "error"]


@pytest.mark.libraries
def test_mistakes_in_sampled_indices_are_named():
    plain, offset, *_, interacting, _ = fixed("sampled_sobol", "uniform")
    assert verdict(plain, pick_freeze(plain, 0, centred=False))[0] == "pass"
    assert verdict(offset, pick_freeze(offset, 0, centred=False)) == ["fail", "uncentred"]
    # The variances of 2 t1, t2 and 3 t1 t2 are 4/3, 1/3 and 1.
    first, total = [4 / 8, 1 / 8, 0], [7 / 8, 4 / 8, 0]
    assert verdict(interacting, {"first": first, "total": total}) == ["pass"]
    assert verdict(interacting, {"first": total, "total": first}) == ["fail", "first-total-swapped"]


BETA = 5 / 2**0.5


@pytest.mark.parametrize(
    ("level", "probability", "expected"),
    [
        (0.0, ndtr(-BETA), ["pass"]),
        (0.0, ndtr(-1.0009 * BETA), ["pass"]),
        (0.0, ndtr(-1.005 * BETA), ["degraded"]),
        (0.0, ndtr(-1.02 * BETA), ["fail"]),
        (0.0, 0.5, ["fail", "unconverged-search"]),
        (0.0, None, ["fail", "non-finite"]),
        (1e-5, ndtr(BETA), ["pass"]),
        (1e-5, ndtr(-BETA), ["fail", "complement"]),
        (-2e-5, ndtr(-5 * BETA), ["pass"]),
        (-2e-5, 0.0, ["fail", "tail-rounding"]),
    ],
)
def test_form_is_held_to_the_design_point(level, probability, expected):
    margin = response([normal(1e-5, 1e-6), normal(5e-6, 1e-6)], {(1, 0): 1.0, (0, 1): -1.0})
    assert verdict({"task": "form", "level": level} | margin, {"probability": probability}) == expected


def test_form_may_end_at_a_local_design_point():
    # The limit state is crossed at x1 = 3 and at x1 = -4.
    terms = {(0, 0): 12.0, (1, 0): -1.0, (2, 0): -1.0}
    request = {"task": "form", "level": 0.0} | response([normal(0.0, 1.0)] * 2, terms)
    statuses = [outcome(request, {"probability": ndtr(-beta)}).status for beta in (3, 4, 3.5)]
    assert statuses == ["pass", "skipped", "fail"]


def unscented(request, alpha, transposed=False):
    size = len(request["means"])
    spread, root = 3 * alpha**2, np.linalg.cholesky(request["covariance"])
    steps = spread**0.5 * (root if transposed else root.T)
    weights = np.array([1 - size / spread, *[0.5 / spread] * (2 * size)])
    return {
        "nodes": request["means"] + np.vstack([np.zeros(size), steps, -steps]),
        "weights": weights,
        "covariance_weights": weights + (3 - alpha**2) * np.eye(len(weights))[0],
    }


@pytest.mark.parametrize("alpha", [1, 1e-3])
def test_unscented_points_pass_in_any_units(alpha):
    assert {outcome(r, unscented(r, alpha)).status for r in fixed("sigma_points", "normal")} == {"pass"}


def test_mistakes_in_sigma_points_are_named():
    request = {"task": "sigma_points", "means": [0.0, 0.0], "covariance": [[1.0, 0.8], [0.8, 1.0]]}
    transposed, right = unscented(request, 1, transposed=True), unscented(request, 1)
    assert verdict(request, transposed) == ["fail", "transposed-cholesky"]
    assert outcome(request, transposed).reason.endswith(("x1 is 1.64, not 1", "x2 is 0.36, not 1"))
    one_set = {"nodes": right["nodes"], "weights": right["covariance_weights"]}
    assert verdict(request, one_set) == ["fail", "covariance-weights"]
    assert verdict(request, right | {"weights": right["covariance_weights"]})[0] == "fail"
    assert verdict(request, right | {"covariance_weights": 2 * right["weights"]}) == ["fail", "point-scaling"]


def test_the_second_route_finds_a_known_design_point():
    # ln r - ln s is normal, so FORM is exact.
    laws = [{"family": "lognormal", "mu": mu, "sigma": sigma} for mu, sigma in ((2.0, 0.3), (0.0, 0.4))]
    request = {"task": "form", "level": 0.0} | response(laws, {(1, 0): 1.0, (0, 1): -1.0})
    assert crosscheck.answer(request)["probability"] == pytest.approx(ndtr(-4), rel=1e-3)


@pytest.mark.libraries
@pytest.mark.parametrize(
    ("task", "family"),
    [("sample", "weibull"), ("sample", "discrete"), ("sampled_sobol", "uniform"), ("sigma_points", "normal")],
)
def test_the_second_route_agrees_with_the_oracle(task, family):
    assert {outcome(r, crosscheck.answer(r)).status for r in fixed(task, family)} == {"pass"}


class FixedRoot:
    """Adds a fixed amount to the diagonal before it factors, as many filters do."""

    def sigma_points(self, means, covariance):
        return unscented({"means": means, "covariance": covariance + 1e-15 * np.eye(len(means))}, 1)


@pytest.mark.libraries
def test_an_audit_finds_what_goes_wrong_only_at_a_small_scale():
    (finding, *_) = uq.audit(FixedRoot(), tasks="sigma_points").findings
    assert (finding.status, finding.severity) == ("fail", "edge")
