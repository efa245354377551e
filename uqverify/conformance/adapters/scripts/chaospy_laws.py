import chaospy as cp
import numpy as np


def distribution_moments(dist):
    x = cp.variable()
    found = cp.E(x, dist), cp.Var(x, dist), cp.Skew(x, dist), cp.Kurt(x, dist) + 3
    return dict(zip(["mean", "variance", "skewness", "kurtosis"], map(float, found)))


def raw_moments(dist, order):
    return {"moments": [float(dist.mom(k)) for k in range(1, order + 1)]}


def polynomials(dist, order, points):
    return {"scaling": "monic", "values": cp.generate_expansion(order, dist)(np.array(points)).tolist()}
