"""The pick-freeze estimators, each as mean(U)/mean(W) over the rows of a centred sample.

`a` and `b` are the response at two independent points, and `c` shares one input with `b` and the others with `a`.
W is a^2 or b^2, and a pooled variance gives a value between those two. The estimators of Martinez and of Janon lie
between mean(b c)/mean(b^2) and mean(b c)/mean(c^2), which have the same law, so the limits for Sobol's serve them.
"""

from collections.abc import Callable

from uqverify.arithmetic.floats import Floats

NUMERATORS: dict[str, Callable[[Floats, Floats, Floats, Floats], Floats]] = {
    "Sobol first": lambda a, b, c, w: b * c,
    "Saltelli first": lambda a, b, c, w: b * (c - a),
    "Jansen first": lambda a, b, c, w: w - (b - c) ** 2 / 2,
    "Homma total": lambda a, b, c, w: w - a * c,
    "Sobol total": lambda a, b, c, w: a * (a - c),
    "Jansen total": lambda a, b, c, w: (a - c) ** 2 / 2,
}

PAIRS = (
    ("Saltelli first", "Jansen total"),  # Saltelli 2010: SALib, SciPy and Dakota
    ("Saltelli first", "Homma total"),  # Saltelli 2002
    ("Saltelli first", "Sobol total"),  # Mauntz and Kucherenko
    ("Jansen first", "Jansen total"),
    ("Sobol first", "Homma total"),  # also Martinez and Janon
    ("Sobol first", "Sobol total"),
    ("Sobol first", "Jansen total"),
)
"""The estimators that codes use together."""
