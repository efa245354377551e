import numpy as np


def sigma_points(scheme, means, covariance):
    nodes = scheme.sigma_points(np.array(means), np.array(covariance))
    return {"nodes": nodes.tolist(), "weights": scheme.Wm.tolist(), "covariance_weights": scheme.Wc.tolist()}
