"""The pick-freeze estimators, each as mean(U)/mean(W) over the rows of a centred sample.

`a` and `b` are the response at two independent points, and `c` shares one input with `b` and the others with `a`.
W is a^2 or b^2, and a pooled variance gives a value between those two. The estimators of Martinez and of Janon lie
between mean(b c)/mean(b^2) and mean(b c)/mean(c^2), which have the same law, so the limits for Sobol's serve them.
"""

from collections.abc import Callable

from uqverify.arithmetic.floats import Floats
from uqverify.errors import unknown

NUMERATORS: dict[str, Callable[[Floats, Floats, Floats, Floats], Floats]] = {
    "Sobol first": lambda a, b, c, w: b * c,
    "Saltelli first": lambda a, b, c, w: b * (c - a),
    "Jansen first": lambda a, b, c, w: w - (b - c) ** 2 / 2,
    "Homma total": lambda a, b, c, w: w - a * c,
    "Sobol total": lambda a, b, c, w: a * (a - c),
    "Jansen total": lambda a, b, c, w: (a - c) ** 2 / 2,
}

Pair = tuple[str, str]

SALTELLI_2010 = "saltelli-2010"
METHODS: dict[str, Pair] = {
    SALTELLI_2010: ("Saltelli first", "Jansen total"),
    "saltelli-2002": ("Saltelli first", "Homma total"),
    "mauntz-kucherenko": ("Saltelli first", "Sobol total"),
    "jansen": ("Jansen first", "Jansen total"),
    "homma-saltelli": ("Sobol first", "Homma total"),
    "martinez": ("Sobol first", "Homma total"),
    "janon": ("Sobol first", "Homma total"),
}
_ALSO_IN_USE = (("Sobol first", "Sobol total"), ("Sobol first", "Jansen total"))


def pairs_for(method: str | None) -> tuple[Pair, ...]:
    """The method's estimators of first-order and total indices, or else all that codes use together."""
    if method is None:
        return tuple(dict.fromkeys([*METHODS.values(), *_ALSO_IN_USE]))
    spelling = method.lower().replace("_", "-")
    if spelling not in METHODS:
        raise unknown("method", method, METHODS)
    return (METHODS[spelling],)
