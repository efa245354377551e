"""How a family appears in an audit: its form in the protocol, its cases, and a density to cross-check by."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, NamedTuple

# Values for `AuditCases.sweeps`.
LOCATIONS = (-4e4, -300, -12, 0.01)
SCALES = (1e-6, 1e-4, 0.003, 0.06, 15, 400, 2e4, 3e6)
SHAPES = (0.3, 0.8, 1.2, 1.8, 3.3, 5.5, 8, 17, 35, 90)
UPPER_ENDS = (7, 50, 3000)


class Draw(NamedTuple):
    """Random short decimals, from which a family makes the parameters of one law in a search.

    Attributes
    ----------
    mild
        Whether an ordinary law is wanted. The numbers below are then between 0.1 and 100 in size, or zero.
    scale
        Positive, from 1e-9 to 1e9.
    near, far
        Locations. `near` is within 9 scales of zero, and `far` within 900,000.
    shape, other_shape
        From 0.1 to 99.
    share
        From 0.1 to 0.9.
    steps
        From 1 to 6.
    """

    mild: bool
    scale: Decimal
    near: Decimal
    far: Decimal
    shape: Decimal
    other_shape: Decimal
    share: Decimal
    steps: int


class PlainDensity(NamedTuple):
    """A density as a textbook writes it, for numerical integration in gmpy2's numbers.

    Attributes
    ----------
    function
        The density at x, up to a constant factor. It may be singular at an end.
    ends
        The ends of the support, which may be infinite, and between them any points where the density has a kink.
    width
        For an unbounded support: how far the bulk lies from the last finite end, or spreads about `centre`.
    centre
        For the whole real line: a point in the bulk.
    """

    function: Callable[[Any], Any]
    ends: Sequence[Any]
    width: Any = 1
    centre: Any = 0


PlainMasses = Iterable[tuple[Any, Any]]
"""A discrete law's values with their masses, up to a constant factor: a list, or an endless rising iterator."""


@dataclass(frozen=True, kw_only=True)
class AuditCases:
    """What the audit knows of a family. A law is a tuple of values for `parameters`.

    Users' baselines refer to the cases, so a released family's cases do not change.

    Attributes
    ----------
    parameters
        The keys of a law in a request. They must be one of the family's forms.
    integers
        Those that are whole numbers. The others are floats, or lists of floats.
    ordinary
        Two everyday laws. Their parameters should differ from 0, 1 and each other, so that a mix-up shows.
    extreme
        Laws that strain a code. A large offset needs parameters that a double holds exactly, so that the
        subject gets the law that is meant.
    overflowing
        Laws whose textbook weight function has a mass that overflows float64.
    corners
        Laws whose scale, offset and shape are unusual together. They are asked at high orders too, so the 30th
        power of a std should be a double. The first is asked the most.
    sweeps
        Values that one parameter of the first ordinary law takes in turn, to reach a code's branches.
    depth
        How much a quick audit asks. "wider" adds Sobol' indices of three inputs and of large offsets. "full" is
        for the laws that nearly every code has, and adds most of what a thorough audit asks.
    sparse_rules
        The one-dimensional rules whose sparse grids are asked for in many dimensions.
    draw
        Makes a law from a `Draw`.
    density
        Takes the parameters by name, as gmpy2's numbers. It must not use the family's moments, since it is there
        to check them.
    spellings
        By adapter: takes the parameters by name, and gives the library's name for the family followed by its
        arguments. A dict at the end holds named arguments. A library that is not listed is not asked, nor
        is it asked for a law whose spelling is None.
    """

    parameters: tuple[str, ...]
    integers: tuple[str, ...] = ()
    ordinary: Sequence[tuple[Any, ...]]
    extreme: Sequence[tuple[Any, ...]] = ()
    overflowing: Sequence[tuple[Any, ...]] = ()
    corners: Sequence[tuple[Any, ...]] = ()
    sweeps: Mapping[str, Sequence[float]] = field(default_factory=dict)
    depth: Literal["brief", "wider", "full"] = "brief"
    sparse_rules: Sequence[str] = ()
    draw: Callable[[Draw], tuple[Any, ...]]
    density: Callable[..., PlainDensity | PlainMasses]
    spellings: Mapping[str, Callable[..., tuple[Any, ...] | None]] = field(default_factory=dict)
