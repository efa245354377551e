import numpy as np
import openturns as ot


def gauss_rule(dist, nodes):
    x, w = ot.GaussProductExperiment(dist, [nodes]).generateWithWeights()
    return {"nodes": [row[0] for row in x], "weights": list(w)}


def named_rule(lower, upper, nodes, method):
    # Its manual puts the nodes on [0, 1], but they are on [-1, 1].
    algorithm = ot.FejerAlgorithm([nodes], getattr(ot.FejerAlgorithm, method))
    x, w = np.array(algorithm.getNodes()), np.array(algorithm.getWeights())
    return {"nodes": (lower + (upper - lower) * (x[:, 0] + 1) / 2).tolist(), "weights": w.tolist()}


def sparse_grid(laws, level):
    rules = [ot.GaussProductExperiment(law) for law in laws]
    x, w = ot.SmolyakExperiment(rules, level + 1).generateWithWeights()
    return {"nodes": np.array(x).tolist(), "weights": list(w)}


def tensor_moments(dist, f, nodes):
    x, w = map(np.array, ot.GaussProductExperiment(dist, nodes).generateWithWeights())
    mean = w @ f(x.T)
    m2, m3, m4 = (w @ (f(x.T) - mean) ** k for k in (2, 3, 4))
    return {"mean": mean, "variance": m2, "skewness": m3 / m2**1.5, "kurtosis": m4 / m2**2}
