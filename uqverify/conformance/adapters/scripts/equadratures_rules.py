import equadratures as eq
import numpy as np


def rule(dist):
    x, w = eq.Poly(dist, eq.Basis("univariate"), method="numerical-integration").get_points_and_weights()
    return {"nodes": x.ravel().tolist(), "weights": w.tolist()}


def sparse_grid(dist, level):
    basis = eq.Basis("sparse-grid", level=level, growth_rule="linear")
    x, w = eq.Poly(dist, basis, method="numerical-integration").get_points_and_weights()
    return {"nodes": x.tolist(), "weights": w.tolist()}


def polynomials(dist, points):
    poly = eq.Poly(dist, eq.Basis("univariate"), method="numerical-integration")
    return {"scaling": "orthonormal", "values": poly.get_poly(np.reshape(points, (-1, 1))).tolist()}
