"""Two codes that compute a mean square for semicircle inputs. The second forgets the mean."""

import itertools
import math

from demo_plugin.chebyshev import gauss_rule


def _moment(inputs, polynomial, power):
    rules = [zip(*gauss_rule(law, 5), strict=True) for law in inputs]
    total = 0
    for point in itertools.product(*rules):
        x, weights = zip(*point, strict=True)
        value = sum(term["coefficient"] * math.prod(map(pow, x, term["powers"])) for term in polynomial)
        total += math.prod(weights) * value**power
    return total


class Right:
    def mean_square(self, inputs, polynomial):
        return {"value": _moment(inputs, polynomial, 2)}


class Centred:
    def mean_square(self, inputs, polynomial):
        return {"value": _moment(inputs, polynomial, 2) - _moment(inputs, polynomial, 1) ** 2}
