import chaospy as cp
import numpy as np


def reply(basis, fit, coefficients, dist):
    # A monic term's degrees are the highest powers in it.
    degrees = [np.max([k for k, c in p.todict().items() if c], axis=0).tolist() for p in basis]
    moments = {"mean": float(cp.E(fit, dist)), "variance": float(cp.Var(fit, dist))}
    return {"scaling": "monic", "degrees": degrees, "coefficients": coefficients.tolist()} | moments


def pce_projection(dist, f, nodes, order):
    x, w = cp.generate_quadrature(np.squeeze(nodes) - 1, dist, rule="gaussian")
    basis = cp.generate_expansion(order, dist)
    fit, coefficients = cp.fit_quadrature(basis, x, w, f(x), retall=1)
    return reply(basis, fit, coefficients, dist)


def pce_regression(dist, f, points, order):
    x, basis = np.array(points).T, cp.generate_expansion(order, dist)
    fit, coefficients = cp.fit_regression(basis, x, f(x), retall=1)
    return reply(basis, fit, coefficients, dist)


def sobol(dist, f, nodes, order):
    x, w = cp.generate_quadrature(np.squeeze(nodes) - 1, dist, rule="gaussian")
    fit = cp.fit_quadrature(cp.generate_expansion(order, dist), x, w, f(x))
    return {"first": cp.Sens_m(fit, dist).tolist(), "total": cp.Sens_t(fit, dist).tolist()}
