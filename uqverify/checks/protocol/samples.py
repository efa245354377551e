"""The laws of the fixed requests, as the protocol spells them. Each family lists its own, in its `audit`."""

from uqverify.checks.protocol.requests import MIXED, Spec, audit_cases, law_of, spec

# Users' baselines refer to these, so no new family may change them.
_MIXED_PAIRS = ("normal", "uniform"), ("gamma", "beta"), ("uniform", "lognormal")


HIGH_ORDER = 30
"""The highest order, or number of nodes, at which the corners are asked."""


def depth(family: str) -> str:
    """How much a quick audit asks of the family."""
    return "brief" if family == MIXED else audit_cases(family).depth


def sparse_rules(family: str) -> list[str]:
    """The rules whose sparse grids are asked for in many dimensions."""
    return [] if family == MIXED else list(audit_cases(family).sparse_rules)


def ordinary(family: str) -> list[Spec]:
    """Two everyday laws."""
    return [spec(family, *parameters) for parameters in audit_cases(family).ordinary]


def extreme(family: str) -> list[Spec]:
    """Laws with extreme scales, offsets or shapes."""
    if family == MIXED:
        return []
    return [spec(family, *parameters) for parameters in audit_cases(family).extreme]


def corners(family: str) -> list[Spec]:
    """Laws whose scale, offset and shape are unusual together."""
    if family == MIXED:
        return []
    return [spec(family, *parameters) for parameters in audit_cases(family).corners]


def corner_orders(family: str, lower: int) -> list[tuple[Spec, int]]:
    """Each corner with an order. Polynomials that must be generated are costly, so those get the `lower` one."""
    return [(law, HIGH_ORDER if law_of(law).classical else lower) for law in corners(family)]


def is_continuous(family: str) -> bool:
    """Whether it is one family, and has a density."""
    return family != MIXED and not law_of(ordinary(family)[0]).discrete


def swept(family: str) -> list[Spec]:
    """The first ordinary law, with one parameter at a time taken through its range."""
    first, sweeps = ordinary(family)[0], audit_cases(family).sweeps
    return [first | {name: float(value)} for name, values in sweeps.items() for value in values]


def overflowing(family: str) -> list[Spec]:
    """Laws whose weight function's mass overflows float64, though the probabilities do not."""
    return [spec(family, *parameters) for parameters in audit_cases(family).overflowing]


def pairs(family: str) -> list[list[Spec]]:
    """Two unlike inputs, so that swapped axes show."""
    if family == MIXED:
        return [[ordinary(name)[0] for name in names] for names in _MIXED_PAIRS]
    return [ordinary(family)]
