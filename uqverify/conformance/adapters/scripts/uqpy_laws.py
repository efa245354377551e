import numpy as np
from UQpy.transformations import Nataf


def distribution_moments(dist):
    mean, variance, skewness, excess = map(float, dist.moments())
    return {"mean": mean, "variance": variance, "skewness": skewness, "kurtosis": excess + 3}


def cdf(dist, points):
    return {"cdf": dist.cdf(points).tolist()}


def quantile(dist, probabilities):
    return {"ppf": dist.icdf(probabilities).tolist()}


def sample(dist, size, seed):
    return {"values": dist.rvs(size, random_state=seed).ravel().tolist()}


def from_normal(dist, points):
    return {"values": Nataf([dist], samples_z=np.reshape(points, (-1, 1))).samples_x.ravel().tolist()}


def nataf(dist, correlation):
    matrix = np.array([[1, correlation], [correlation, 1]])
    return {"correlation": float(Nataf(dist, corr_x=matrix).corr_z[0, 1])}
