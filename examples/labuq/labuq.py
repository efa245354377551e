"""LabUQ: a small in-house code for models with independent normal inputs.

It has two bugs, on purpose. `mend.patch` removes them.
"""

import itertools
import math

import numpy as np
from numpy.polynomial.hermite import hermgauss
from numpy.polynomial.hermite_e import HermiteE


def normal_rule(nodes):
    """The Gauss-Hermite rule for a standard normal variable."""
    points, weights = hermgauss(nodes)
    return points, weights / math.sqrt(math.pi)


class Study:
    """`model` takes an array for each input."""

    def __init__(self, model, means, stds):
        self.model, self.means, self.stds = model, np.array(means), np.array(stds)
        self.dimension = len(means)

    def run(self, normals):
        """The response at rows of standard normal values."""
        return self.model(*(self.means + self.stds * normals).T)

    def grid(self, nodes):
        """The tensor grid's points as rows, and their weights."""
        points, weights = normal_rule(nodes)
        places = np.array(list(itertools.product(range(nodes), repeat=self.dimension)))
        return points[places], weights[places].prod(axis=1)

    def variance(self, nodes):
        points, weights = self.grid(nodes)
        values = self.run(points)
        return weights @ (values - weights @ values) ** 2

    def convergence(self, sizes):
        """Rows of the nodes on each axis, and the variance."""
        return [(nodes, self.variance(nodes)) for nodes in sizes]

    def projection(self, order, nodes):
        """Rows of the degrees of an orthonormal Hermite term, and its coefficient."""
        points, weights = self.grid(nodes)
        values, rows = self.run(points), []
        for degrees in itertools.product(range(order + 1), repeat=self.dimension):
            if sum(degrees) <= order:
                term = np.ones(len(points))
                for degree, column in zip(degrees, points.T, strict=True):
                    term *= HermiteE.basis(degree)(column) / math.sqrt(math.factorial(degree))
                rows.append((*degrees, weights @ (values * term)))
        return rows

    def probability(self, level, samples, rng):
        """P(response <= level), by Monte Carlo."""
        return np.mean(self.run(rng.standard_normal((samples, self.dimension))) <= level)

    def sobol(self, samples, rng):
        """Each input's first-order index by Saltelli's estimator, and its total index by Jansen's."""
        a, b = rng.standard_normal((2, samples, self.dimension))
        at_a, at_b = self.run(a), self.run(b)
        both = np.concatenate([at_a, at_b])
        indices = []
        for axis in range(self.dimension):
            mixed = a.copy()
            mixed[:, axis] = b[:, axis]
            change = self.run(mixed) - at_a
            first = np.mean((at_b - both.mean()) * change) / both.var()
            total = np.mean(change**2) / both.var()
            indices.append((first, total))
        return indices
