import openturns as ot


def distribution_moments(dist):
    found = dist.getMean()[0], dist.getCovariance()[0, 0], dist.getSkewness()[0], dist.getKurtosis()[0]
    return dict(zip(["mean", "variance", "skewness", "kurtosis"], found))


def raw_moments(dist, order):
    return {"moments": [dist.getMoment(k)[0] for k in range(1, order + 1)]}


def polynomials(dist, order, points):
    family = ot.UniVariateDistributionPolynomialFactory(dist)
    z = ot.DistributionTransformation(dist, family.getMeasure())([[x] for x in points])
    return {
        "scaling": "orthonormal",
        "values": [[family.build(k)(x[0]) for x in z] for k in range(order + 1)],
    }
