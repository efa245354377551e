import numpy as np


def sample(method, parameters, shift, scale, size, seed):
    draw = getattr(np.random.default_rng(seed), method)
    return {"values": (shift + scale * draw(**parameters, size=size)).tolist()}
