import equadratures as eq
import numpy as np


def from_normal(dist, points):
    transform = eq.Correlations(np.eye(1), parameters=[dist])
    return {"values": transform.get_correlated_samples(X=np.reshape(points, (-1, 1))).ravel().tolist()}


def nataf(dist, correlation):
    matrix = np.array([[1, correlation], [correlation, 1]])
    return {"correlation": float(eq.Correlations(matrix, parameters=dist).R0[0, 1])}
