import numpy as np
from scipy import integrate


def newton_cotes(nodes, lower, upper):
    w, _ = integrate.newton_cotes(nodes - 1, 1)
    return {"nodes": np.linspace(lower, upper, nodes).tolist(), "weights": (w / (nodes - 1)).tolist()}
