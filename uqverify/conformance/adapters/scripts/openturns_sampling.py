import numpy as np
import openturns as ot


def sample(dist, size, seed):
    ot.RandomGenerator.SetSeed(seed)
    return {"values": list(dist.getSample(size).asPoint())}


def sampled_sobol(dist, f, samples, seed):
    ot.RandomGenerator.SetSeed(seed)
    x = ot.SobolIndicesExperiment(dist, samples).generate()
    found = ot.SaltelliSensitivityAlgorithm(x, f(np.array(x).T)[:, None], samples)
    return {"first": list(found.getFirstOrderIndices()), "total": list(found.getTotalOrderIndices())}
