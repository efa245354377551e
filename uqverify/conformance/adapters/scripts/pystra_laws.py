import numpy as np


def cdf(dist, points):
    return {"cdf": [float(dist.cdf(x)) for x in points]}


def quantile(dist, probabilities):
    return {"ppf": [float(dist.ppf(p)) for p in probabilities]}


def from_normal(dist, points):
    return {"values": [float(dist.u_to_x(u)) for u in points]}


def sample(dist, size, seed):
    np.random.seed(seed)
    return {"values": dist.sample(size).tolist()}
