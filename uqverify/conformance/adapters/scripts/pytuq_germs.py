import numpy as np
from pytuq.rv.pcrv import PC1d


def gauss_rule(germ, shift, scale, nodes):
    x, w = PC1d(germ).quad(nodes)
    return {"nodes": (shift + scale * x).tolist(), "weights": w.tolist()}


def polynomials(germ, shift, scale, order, points):
    values = PC1d(germ)((np.array(points) - shift) / scale, order)
    return {"scaling": "classical", "values": np.array(values).tolist()}


def norms(germ, degrees):
    return {"scaling": "classical", "values": [PC1d(germ).normsq(k) for k in degrees]}


def cdf(germ, shift, scale, points):
    return {"cdf": PC1d(germ).germCdf((np.array(points) - shift) / scale).tolist()}


def sample(germ, shift, scale, size, seed):
    np.random.seed(seed)
    return {"values": (shift + scale * PC1d(germ).germSample(size)).tolist()}
