"""What an audit shows as right is the oracle's own value, in the scaling that the subject states."""

import math

import pytest
import sympy

from uqverify.checks.quantities import audit_tasks

NORMAL = {"family": "normal", "mean": 1.0, "std": 2.0}
SQUARE = {"inputs": [NORMAL], "polynomial": [{"coefficient": 1.0, "powers": [2]}], "nodes": [3], "order": 2}


def shown(task, request, reply):
    return {
        f.name: f.expected for f in audit_tasks()[task].judge(request | {"task": task}, reply, 17).figures()
    }


@pytest.mark.parametrize(
    ("scaling", "values", "last"),
    [("classical", [1, 2], 3), ("monic", [1, 4], 12), ("orthonormal", [1, 2], 3 / sympy.sqrt(2))],
)
def test_a_polynomial_at_a_point(scaling, values, last):
    # At x = 5, z = 2 and He_2(z) = 3.
    reply = {"scaling": scaling, "values": [[x] for x in [*values, 99]]}
    assert shown("polynomials", {"input": NORMAL, "order": 2, "points": [5.0]}, reply)["p2(5)"].exact == last


def test_a_coefficient_and_the_statistics_of_an_expansion():
    # x^2 = 5 + 4 He_1(z) + 4 He_2(z).
    reply = {"scaling": "orthonormal", "degrees": [[0], [1], [2]], "coefficients": [5, 4, 4]}
    found = shown("pce_projection", SQUARE, reply | {"mean": 1, "variance": 32})
    assert {value.exact for value in found.values()} == {5, 48, 4 * sympy.sqrt(2)}


def test_a_node():
    reply = {"nodes": [1 - 2 * math.sqrt(3), 1, 4], "weights": [1 / 6, 2 / 3, 1 / 6]}
    node = shown("gauss_rule", {"input": NORMAL, "nodes": 3}, reply)["node 3"]
    assert (node.kind, node.decimal) == ("certified", str((1 + 2 * sympy.sqrt(3)).evalf(17)))
