"""A small UQ code on NumPy alone, for two inputs that are uniform on [-1, 1]."""

from itertools import product

import numpy as np
from numpy.polynomial import legendre

import uqverify as uq

INPUTS = {"x": "Uniform(-1, 1)", "y": "Uniform(-1, 1)"}
PROBLEM = uq.Problem("x^8 + 2*x^4*y^4 + x^3*y + y^7 + x*y^2 + y", INPUTS)
POINTS = np.random.default_rng(1).uniform(-1, 1, (30, 2))


def model(points):
    x, y = points.T
    return x**8 + 2 * x**4 * y**4 + x**3 * y + y**7 + x * y**2 + y


def total_order(order):
    return [(i, total - i) for total in range(order + 1) for i in range(total, -1, -1)]


def design(points, terms):
    """Orthonormal Legendre polynomials, a row for each point."""
    x, y = (legendre.legvander(t, 20) * np.sqrt(2 * np.arange(21) + 1) for t in points.T)
    return np.column_stack([x[:, i] * y[:, j] for i, j in terms])


def tensor(counts):
    (x, u), (y, v) = map(legendre.leggauss, counts)
    return np.array(list(product(x, y))), np.outer(u, v).ravel() / 4


def parts(level, size=lambda level: level + 1):
    """Smolyak's tensor grids in two inputs, with their signs."""
    for sign, total in ((1, level), (-1, level - 1)):
        for i in range(total + 1):
            yield sign, (size(i), size(total - i))


def sparse_rule(*arguments):
    rules = [(tensor(counts), sign) for sign, counts in parts(*arguments)]
    return np.concatenate([x for (x, _), _ in rules]), np.concatenate([sign * w for (_, w), sign in rules])


def sums(points, weights, f=model):
    mean = weights @ f(points)
    return {"mean": mean, "variance": weights @ (f(points) - mean) ** 2}


def projection(points, weights, terms, f=model):
    return dict(zip(terms, (weights * f(points)) @ design(points, terms), strict=True))


def sparse_projection(*arguments, f=model):
    found = {}
    for sign, counts in parts(*arguments):
        for term, value in projection(*tensor(counts), list(product(*map(range, counts))), f).items():
            found[term] = found.get(term, 0) + sign * value
    return found


def parseval(coefficients):
    return sum(value**2 for term, value in coefficients.items() if any(term))


def fit(points, terms, f=model):
    return dict(zip(terms, np.linalg.lstsq(design(points, terms), f(points), rcond=None)[0], strict=True))
