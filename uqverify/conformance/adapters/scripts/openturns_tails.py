def cdf(dist, points):
    return {"cdf": [*map(dist.computeCDF, points)], "sf": [*map(dist.computeComplementaryCDF, points)]}


def quantile(dist, probabilities):
    reply = {"ppf": [dist.computeQuantile(p)[0] for p in probabilities]}
    # For a discrete law its upper quantile is the value before the protocol's, which may be meant.
    if dist.isContinuous():
        reply["isf"] = [dist.computeQuantile(p, True)[0] for p in probabilities]
    return reply


def from_normal(dist, points):
    transformation = dist.getInverseIsoProbabilisticTransformation()
    return {"values": [transformation([u])[0] for u in points]}
