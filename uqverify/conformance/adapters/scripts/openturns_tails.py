def cdf(dist, points):
    return {"cdf": [*map(dist.computeCDF, points)], "sf": [*map(dist.computeComplementaryCDF, points)]}


def quantile(dist, probabilities):
    return {
        "ppf": [dist.computeQuantile(p)[0] for p in probabilities],
        "isf": [dist.computeQuantile(p, True)[0] for p in probabilities],
    }


def from_normal(dist, points):
    transformation = dist.getInverseIsoProbabilisticTransformation()
    return {"values": [transformation([u])[0] for u in points]}
