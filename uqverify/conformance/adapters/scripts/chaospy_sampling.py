import chaospy as cp
import numpy as np


def sample(dist, size, seed):
    return {"values": dist.sample(size, seed=seed).tolist()}


def sampled_sobol(dist, f, samples, seed):
    np.random.seed(seed)
    polynomial = f(cp.variable(len(dist)))
    return {
        "first": cp.Sens_m_sample(polynomial, dist, samples).tolist(),
        "total": cp.Sens_t_sample(polynomial, dist, samples).tolist(),
    }
