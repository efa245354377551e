import numpy as np
import openturns as ot


def expansion(method, x, w, f, dist, order):
    basis = ot.OrthogonalProductPolynomialFactory([dist.getMarginal(i) for i in range(dist.getDimension())])
    size = basis.getEnumerateFunction().getBasisSizeFromTotalDegree(order)
    algorithm = method(x, w, f(np.array(x).T)[:, None], dist, basis, size)
    algorithm.run()
    return algorithm.getResult()


def reply(result):
    index, vector = result.getOrthogonalBasis().getEnumerateFunction(), ot.FunctionalChaosRandomVector(result)
    return {
        "scaling": "orthonormal",
        "degrees": [list(index(k)) for k in result.getIndices()],
        "coefficients": [row[0] for row in result.getCoefficients()],
        "mean": vector.getMean()[0],
        "variance": vector.getCovariance()[0, 0],
    }


def pce_projection(dist, f, nodes, order):
    x, w = ot.GaussProductExperiment(dist, nodes).generateWithWeights()
    return reply(expansion(ot.IntegrationExpansion, x, w, f, dist, order))


def pce_regression(dist, f, points, order):
    w = [1 / len(points)] * len(points)
    return reply(expansion(ot.LeastSquaresExpansion, ot.Sample(points), w, f, dist, order))


def sobol(dist, f, nodes, order):
    x, w = ot.GaussProductExperiment(dist, nodes).generateWithWeights()
    found = ot.FunctionalChaosSobolIndices(expansion(ot.IntegrationExpansion, x, w, f, dist, order))
    inputs = range(len(nodes))
    return {"first": [*map(found.getSobolIndex, inputs)], "total": [*map(found.getSobolTotalIndex, inputs)]}
