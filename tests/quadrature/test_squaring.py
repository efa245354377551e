import itertools
import math

import numpy as np
import pytest
from numpy.polynomial import hermite_e, laguerre, legendre

import uqverify as uq
from uqverify.quadrature.squaring import shape_by_squaring


def on_numpy_rule(gauss, vander):
    """Orthonormal polynomials to degree 3 on seven nodes, and the weights."""
    nodes, weights = gauss(7)
    rows, weights = vander(nodes, 3).T, weights / weights.sum()
    return rows / np.sqrt(rows**2 @ weights)[:, None], weights


AXES = {
    uq.Normal(5, 2): on_numpy_rule(hermite_e.hermegauss, hermite_e.hermevander),
    uq.Uniform(0, 1): on_numpy_rule(legendre.leggauss, legendre.legvander),
    uq.Exponential(scale=1): on_numpy_rule(
        laguerre.laggauss, lambda x, n: laguerre.lagvander(x, n) * [1, -1, 1, -1]
    ),
    uq.Discrete([0, 1], [0.8, 0.2]): (np.array([[1, 1], [-0.5, 2]]), np.array([0.8, 0.2])),
}


def test_the_square_gives_what_a_full_grid_gives():
    tables, weights = zip(*AXES.values(), strict=True)
    degrees = [k for k in itertools.product(*(range(len(t)) for t in tables)) if 0 < sum(k) <= 3]
    values = np.random.default_rng(0).normal(size=len(degrees))
    values /= np.linalg.norm(values)
    g = sum(
        c * math.prod(np.ix_(*(table[n] for table, n in zip(tables, k, strict=True))))
        for c, k in zip(values, degrees, strict=True)
    )
    expected = [np.sum(math.prod(np.ix_(*weights)) * g**n) for n in (3, 4)]
    assert shape_by_squaring(list(AXES), np.array(degrees, np.int16), values) == pytest.approx(
        expected, rel=1e-12
    )


def test_a_chi_square_in_more_axes_than_one_integer_holds():
    n = 100
    found = shape_by_squaring([uq.Normal(0, 1)] * n, 2 * np.eye(n, dtype=np.int16), np.full(n, n**-0.5))
    assert found == pytest.approx((math.sqrt(8 / n), 3 + 12 / n), rel=1e-13)
