"""Right values, as common programs print them: never a traceback, and no failure that rounding explains."""

import math
import random
import re

import numpy as np
import pytest

import uqverify as uq
from tools.verdicts import formats
from uqverify.checks.core.precision import measure

FORMATS = [*formats.NAMED, *(form for digits in range(1, 26) for form in formats.with_digits(digits))]
SIZES = ["1", "1e-3", "1e-6", "1e-30", "1e3", "1e12", "1e30", "0.37", "1.2345678e-3", "98765.4321"]
SOME, MANY = 40, pytest.param(1500, marks=pytest.mark.libraries)


def has_two_digits(texts):
    """One digit with under two decimals, as in 3 or 0.5, is taken as exact."""
    parts = [formats.value_of(text).as_tuple() for text in texts]
    return any(len(x.digits) > 1 or x.exponent < -1 for x in parts)


@pytest.mark.parametrize("count", [1000, pytest.param(50_000, marks=pytest.mark.libraries)])
def test_a_printed_entry_is_within_its_error_of_the_value(count):
    rng = random.Random(1)
    for _ in range(count):
        power = rng.choice([0, 0, rng.randint(-12, 12), rng.randint(-300, 290)])
        figures = [
            rng.choice([0, 1, 1, 0.5, rng.uniform(-9, 9), rng.uniform(-9, 9)])
            for _ in range(rng.randint(1, 4))
        ]
        values = [float(f"{x}e{power + rng.choice([0, 0, rng.randint(-7, 7)])}") for x in figures]
        texts = rng.choice(FORMATS).column(values)
        # Fortran's 0.10-269, of under three digits and with no letter, is refused: it may be a difference.
        if any(re.search(r"(?<!\d{3})(?<=[.\d])[-+]\d{3}$", text) for text in texts):
            continue
        for padded in (False, True):
            (column,) = measure([texts], padded)
            if formats.digits_shown(texts) >= 4:
                errors = abs(column.floats - values) - 2.0**-52 * np.abs(values)
                assert np.all(errors <= column.row_errors.astype(float)), (texts, values, padded)


@pytest.mark.parametrize("count", [SOME, MANY])
def test_right_statistics_never_fail(count):
    rng = random.Random(2)
    for _ in range(count):
        size, form = rng.choice(SIZES), rng.choice(FORMATS)
        mean = rng.choice(["0", size])
        right = {
            "mean": float(mean),
            "std": float(size),
            "variance": float(size) ** 2,
            "skewness": 0,
            "kurtosis": 3,
        }
        texts = {name: form.column([right[name]])[0] for name in rng.sample(sorted(right), rng.randint(1, 3))}
        verdict = uq.check_moments(uq.Problem("x", {"x": f"Normal({mean}, {size})"}), **texts)
        for check in verdict.checks:
            assert check.status != "fail" or not has_two_digits([texts[check.name]]), (size, texts)


@pytest.mark.parametrize("count", [SOME, MANY])
def test_right_coefficients_never_fail(count):
    rng = random.Random(3)
    for _ in range(count):
        # x^3 + x^2 = 1 + 3 He_1 + He_2 + He_3, and He_n has the norm sqrt(n!).
        size, norms = rng.choice(SIZES), rng.choice([[1, 1, 1, 1], [1, 1, math.sqrt(2), math.sqrt(6)]])
        texts = rng.choice(FORMATS).column([*(float(size) * np.array([1, 3, 1, 1]) * norms), 0])
        verdict = uq.check_pce(uq.Problem(f"{size}*(x^3 + x^2)", {"x": "Normal(0, 1)"}), texts)
        is_whole = all(float(formats.value_of(text)) % 1 == 0 for text in texts)
        if formats.digits_shown(texts) >= 4:
            assert verdict.status == "pass", (size, texts)
        elif has_two_digits(texts) and not is_whole:
            assert verdict.status != "fail", (size, texts)


@pytest.mark.parametrize("count", [SOME, MANY])
def test_right_rules_of_four_digits_never_fail(count):
    rng = random.Random(4)
    for _ in range(count):
        size, form = rng.choice(SIZES), rng.choice(FORMATS)
        x, w = np.polynomial.hermite_e.hermegauss(rng.randint(1, 7))
        nodes, weights = form.column(x * float(size)), form.column(w / w.sum())
        status = uq.check_rule(nodes, weights, f"Normal(0, {size})", gauss=True).status
        is_short = formats.digits_shown(nodes) < 4 or (len(x) > 2 and formats.digits_shown(weights) < 4)
        assert status != "fail" or is_short, (size, nodes, weights)


@pytest.mark.parametrize(
    ("std", "variance", "status"),
    [
        ("0.001", "1.000000e-06", "pass"),
        ("0.001", "0.1000000D-05", "pass"),
        ("0.001", "1.001000e-06", "fail"),
        ("0.0011", "0.000001", "degraded"),
        ("0.0001", "0.000000", "degraded"),
        ("0.001", "0.000000", "fail"),
        ("1", "1e9999999", "fail"),
        ("1", "0e9999999", "fail"),
        ("1", "1e-9999999", "fail"),
    ],
)
def test_a_small_variance(std, variance, status):
    assert uq.check_moments(uq.Problem("x", {"x": f"Normal(0, {std})"}), variance=variance).status == status


def test_a_rounded_truth_that_a_slip_also_gives_is_not_failed():
    # The variance is 1.2 + 2 (0.1)^2 = 1.22, of which two nodes find 1.2.
    problem = uq.Problem("sqrt(1.2)*x + x^2/10", {"x": "Normal(0, 1)"})
    text, binary = (uq.check_moments(problem, variance=number) for number in ("1.2", 1.2))
    assert (text.status, "under-integration" in text.causes[0].message) == ("degraded", True)
    assert (binary.status, binary.causes[0].code) == ("fail", "under-integration")
