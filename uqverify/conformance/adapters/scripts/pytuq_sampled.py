import numpy as np
from pytuq.gsa.gsa import SamSobol


def sampled_sobol(domain, f, samples, seed):
    np.random.seed(seed)
    method = SamSobol(np.array(domain))
    indices = method.compute(f(method.sample(samples).T))
    return {"first": indices["main"].tolist(), "total": indices["total"].tolist()}
