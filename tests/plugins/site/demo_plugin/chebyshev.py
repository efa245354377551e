"""An adapter for SciPy's Gauss rules of Chebyshev's second kind."""

import scipy
from scipy.special import roots_chebyu

versions = {"scipy": scipy.__version__}


def gauss_rule(input, nodes):
    if input["family"] != "semicircle":
        return None
    x, w, mass = roots_chebyu(nodes, mu=True)
    return input["centre"] + input["radius"] * x, w / mass
