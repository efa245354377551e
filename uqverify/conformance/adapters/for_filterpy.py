"""filterpy's sigma points. `Wm` are the weights, and `Wc` those of the covariance."""

from uqverify.conformance.adapters.calls import LibraryCall, Request, ScriptCall, ScriptedSubject
from uqverify.conformance.adapters.scripts import filterpy_points


def _scheme(size: int) -> LibraryCall:
    """The three schemes are separate code, so they take turns by the number of inputs."""
    match size % 3:
        case 2:
            return LibraryCall(
                "filterpy.kalman.MerweScaledSigmaPoints", size, alpha=0.1, beta=2.0, kappa=3.0 - size
            )
        case 0:
            return LibraryCall("filterpy.kalman.JulierSigmaPoints", size)
    return LibraryCall("filterpy.kalman.SimplexSigmaPoints", size)


def translate(request: Request) -> ScriptCall | None:
    if request["task"] != "sigma_points":
        return None
    means, covariance = request["means"], request["covariance"]
    return ScriptCall(
        filterpy_points.sigma_points, scheme=_scheme(len(means)), means=means, covariance=covariance
    )


subject = ScriptedSubject(translate, ["filterpy", "numpy"])
