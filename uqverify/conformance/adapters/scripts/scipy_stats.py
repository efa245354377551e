def distribution_moments(dist):
    mean, variance, skewness, excess = map(float, dist.stats(moments="mvsk"))
    return {"mean": mean, "variance": variance, "skewness": skewness, "kurtosis": excess + 3}


def raw_moments(dist, order):
    return {"moments": [float(dist.moment(k)) for k in range(1, order + 1)]}
