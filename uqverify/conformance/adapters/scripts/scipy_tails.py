def cdf(dist, points):
    return {"cdf": dist.cdf(points).tolist(), "sf": dist.sf(points).tolist()}


def quantile(dist, probabilities):
    return {"ppf": dist.ppf(probabilities).tolist(), "isf": dist.isf(probabilities).tolist()}
