import chaospy as cp
import numpy as np


def quadrature(dist, order, rule):
    x, w = cp.generate_quadrature(order, dist, rule=rule)
    return {"nodes": x[0].tolist(), "weights": w.tolist()}


def sparse_grid(dist, level, rule):
    x, w = cp.generate_quadrature(level, dist, rule=rule, sparse=True, growth=rule != "gaussian")
    return {"nodes": x.T.tolist(), "weights": w.tolist()}


def tensor_moments(dist, f, nodes):
    x, w = cp.generate_quadrature(np.squeeze(nodes) - 1, dist, rule="gaussian")
    mean = w @ f(x)
    m2, m3, m4 = (w @ (f(x) - mean) ** k for k in (2, 3, 4))
    return {"mean": mean, "variance": m2, "skewness": m3 / m2**1.5, "kurtosis": m4 / m2**2}
