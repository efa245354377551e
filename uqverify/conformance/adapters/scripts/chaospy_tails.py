import numpy as np


def cdf(dist, points):
    return {"cdf": dist.cdf(np.array(points)).tolist()}


def quantile(dist, probabilities):
    return {"ppf": dist.inv(np.array(probabilities)).tolist()}
