"""From four moments to a distribution. A new system is a file beside this and a line in `FITS`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from uqverify.errors import InputError, unknown
from uqverify.model.arguments import floats
from uqverify.propagators.fits import johnson, pearson, series

FITS: dict[str, Callable[[float, float], tuple[str, Any]]] = {
    "pearson": pearson.pearson,
    "johnson": johnson.johnson,
    "gram-charlier": series.gram_charlier,
    "edgeworth": series.edgeworth,
}
"""Each takes a skewness that is not negative and a kurtosis, and gives a name and a standardised SciPy law."""


@dataclass(frozen=True)
class Fitted:
    """mean + scale * `standard`. The scale is negative for a negative skewness."""

    name: str
    mean: float
    scale: float
    standard: Any = field(repr=False)

    def cdf(self, x: Any) -> Any:
        z = (floats("x", x) - self.mean) / self.scale
        return self.standard.cdf(z) if self.scale > 0 else self.standard.sf(z)

    def pdf(self, x: Any) -> Any:
        return self.standard.pdf((floats("x", x) - self.mean) / self.scale) / abs(self.scale)

    def ppf(self, p: Any) -> Any:
        p = floats("p", p)
        return self.mean + self.scale * (self.standard.ppf(p) if self.scale > 0 else self.standard.isf(p))


def fit_distribution(
    mean: float, std: float, skewness: float, kurtosis: float, system: str = "pearson"
) -> Fitted:
    """The member of `pearson`, `johnson`, `gram-charlier` or `edgeworth` with these moments. Kurtosis is not excess.

    >>> fitted = fit_distribution(0, 1, -1, 4.5)
    >>> fitted.name, round(float(fitted.ppf(0.75)), 9)
    ('Pearson type III', 0.732339894)
    """
    if system not in FITS:
        raise unknown("system", system, FITS)
    mean, std, skewness, kurtosis = map(float, (mean, std, skewness, kurtosis))
    if not (math.isfinite(mean + std + skewness * skewness + kurtosis) and std > 0):
        raise InputError("a fit needs finite moments and a positive std.")
    if kurtosis <= (1 + skewness**2) * (1 + 1e-9):
        raise InputError(
            f"no density has skewness {skewness:.6g} and kurtosis {kurtosis:.6g}: the kurtosis, which is not "
            "excess, must be above 1 + skewness^2."
        )
    name, standard = FITS[system](abs(skewness), kurtosis)
    return Fitted(name, mean, std if skewness >= 0 else -std, standard)
