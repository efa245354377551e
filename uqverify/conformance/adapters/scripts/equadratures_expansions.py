import equadratures as eq
import numpy as np


def project(dist, f):
    poly = eq.Poly(dist, eq.Basis("tensor-grid"), method="numerical-integration")
    poly.set_model(f(poly.get_points().T).reshape(-1, 1))
    return poly


def reply(poly):
    mean, variance = poly.get_mean_and_variance()
    degrees, coefficients = poly.get_multi_index().astype(int), np.ravel(poly.get_coefficients())
    terms = {"degrees": degrees.tolist(), "coefficients": coefficients.tolist()}
    return {"scaling": "orthonormal", "mean": mean, "variance": variance} | terms


def tensor_moments(dist, f):
    poly = project(dist, f)
    moments = (*poly.get_mean_and_variance(), *poly.get_skewness_and_kurtosis())
    return dict(zip(["mean", "variance", "skewness", "kurtosis"], map(float, moments)))


def pce_projection(dist, f):
    return reply(project(dist, f))


def pce_regression(dist, f, points):
    x = np.array(points)
    data = {"mesh": "user-defined", "sample-points": x, "sample-outputs": f(x.T).reshape(-1, 1)}
    poly = eq.Poly(dist, eq.Basis("total-order"), method="least-squares", sampling_args=data)
    poly.set_model()
    return reply(poly)


def sobol(dist, f):
    poly = project(dist, f)
    return {
        "first": list(poly.get_sobol_indices(1).values()),
        "total": poly.get_total_sobol_indices().tolist(),
    }
