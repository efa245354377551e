import numpy as np


def cdf(dist, points):
    return {"cdf": dist.cdf(np.array(points)).tolist()}


def sample(dist, size, seed):
    np.random.seed(seed)
    return {"values": dist.sample(size).tolist()}
