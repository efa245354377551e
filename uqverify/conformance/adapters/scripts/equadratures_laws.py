import numpy as np


def distribution_moments(dist):
    return {"mean": float(dist.mean), "variance": float(dist.variance)}


def cdf(dist, points):
    return {"cdf": dist.get_cdf(np.array(points)).tolist()}


def quantile(dist, probabilities):
    return {"ppf": dist.get_icdf(np.array(probabilities)).tolist()}


def sample(dist, size, seed):
    np.random.seed(seed)
    return {"values": dist.get_samples(size).ravel().tolist()}
