from itertools import product

import numpy as np
from UQpy.distributions import JointIndependent, Normal
from UQpy.sensitivity import PceSensitivity
from UQpy.surrogates import (
    Hermite,
    LeastSquareRegression,
    Legendre,
    PolynomialChaosExpansion,
    TotalDegreeBasis,
)


def polynomials(dist, order, points):
    basis = TotalDegreeBasis(dist, order)
    return {"scaling": "orthonormal", "values": basis.evaluate_basis(np.array(points)).T.tolist()}


def triple_products(dist, triples):
    function = (
        Hermite.hermite_triple_product if isinstance(dist, Normal) else Legendre.legendre_triple_product
    )
    return {"scaling": "orthonormal", "values": [float(function(*triple)) for triple in triples]}


def fit(dist, f, x, order):
    joint = JointIndependent(dist) if len(dist) > 1 else dist[0]
    pce = PolynomialChaosExpansion(TotalDegreeBasis(joint, order), LeastSquareRegression())
    pce.fit(x, f(x.T).reshape(-1, 1))
    return pce


def pce_regression(dist, f, points, order):
    pce = fit(dist, f, np.array(points), order)
    mean, variance = pce.get_moments()
    terms = {"degrees": pce.multi_index_set.tolist(), "coefficients": pce.coefficients.ravel().tolist()}
    return {"scaling": "orthonormal", "mean": mean, "variance": variance} | terms


def sobol(dist, f, order):
    # The response lies in the basis, so least squares on this grid of quantiles give its expansion.
    levels = np.sin(np.pi / 2 * (np.arange(order + 1) + 0.5) / (order + 1)) ** 2
    grid = np.array(list(product(*(law.icdf(levels) for law in dist))))
    indices = PceSensitivity(fit(dist, f, grid, order))
    first, total = indices.calculate_first_order_indices(), indices.calculate_total_order_indices()
    return {"first": first.ravel().tolist(), "total": total.ravel().tolist()}
