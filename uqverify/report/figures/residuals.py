"""A rule's errors on the test polynomials of each degree: a plateau of rounding, and then a jump."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from uqverify import limits
from uqverify.checks.core.precision import working
from uqverify.checks.core.tolerances import BLIND
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.residuals import ResidualSums
from uqverify.errors import MissingMomentsError
from uqverify.report.figures import style
from uqverify.report.figures.given import GivenRule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TINY, _HUGE = 1e-290, 1e100


class Tests(NamedTuple):
    """A row for each test polynomial. One that the rule's own degree covers is never `wrong`."""

    degrees: NDArray[np.int16]
    errors: NDArray[np.float64]
    allowances: NDArray[np.float64]
    wrong: NDArray[np.bool_]
    untold: NDArray[np.bool_]


def tried(given: GivenRule, columns: Sequence[int], top: int) -> Tests:
    """The test polynomials of `check_rule` up to a total degree, or as far as the laws' moments reach."""
    data = RuleData(tuple(given.data.axes[k] for k in columns), given.data.weights)
    laws = [given.laws[k] for k in columns]
    with working(data.digits), np.errstate(all="ignore"):
        sums = ResidualSums(data, laws)
        limits.require("work", sums.cost(top), "the work of drawing these degrees")
        try:
            found = sums.residuals(laws, top)
        except MissingMomentsError:
            if top == 0:
                raise
            return tried(given, columns, top - 1)
        errors, allowances = abs(found.errors).astype(float), found.allowances.astype(float)
        beyond = found.degrees.sum(axis=1) > (np.inf if given.degree is None else given.degree)
        wrong = beyond & (abs(found.errors) > found.allowances).astype(bool)
    return Tests(found.degrees, errors, allowances, wrong, beyond & ~wrong & ~(allowances <= BLIND))


def plot_residuals(
    rule: Any, inputs: Any = None, *, columns: Sequence[int] | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw the rule's error on the orthonormal test polynomials of each total degree, whose means are 0 or 1.

    The errors lie on a plateau of rounding up to the rule's degree, and then jump.

    Parameters
    ----------
    rule : Rule or (nodes, weights)
        The nodes have the shape (N,) or (N, d), and the weights (N,).
    inputs : Law, str or sequence of them, optional
        The measure of a pair of nodes and weights. By default it is identified.
    columns : sequence of int, optional
        One or two of the rule's inputs, counted from 0. By default, the first two.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> plot_residuals(([-1, 1], [0.5, 0.5]), "Normal(0, 1)").get_ylabel()
    'Error on a test polynomial'
    """
    given = GivenRule.of(rule, inputs)
    chosen = given.columns(columns)
    return draw_residuals(style.canvas(ax), given, chosen)


def draw_residuals(ax: "Axes", given: GivenRule, columns: Sequence[int]) -> "Axes":
    reach = 2 * max(given.data.counts) if given.degree is None else given.degree
    tests = tried(given, columns, max(reach + max(3, reach // 8), 5))
    totals = tests.degrees.sum(axis=1)
    rows = [totals == k for k in range(totals.max() + 1)]
    errors, allowances = (
        np.clip(np.nan_to_num([part[row].max() for row in rows], nan=_HUGE), _TINY, _HUGE)
        for part in (tests.errors, tests.allowances)
    )
    wrong, degrees = np.array([tests.wrong[row].any() for row in rows]), np.arange(len(rows))
    # Symmetry makes some errors vanish, and they must not stretch the scale.
    floor = 1e-4 * np.median(allowances)
    unseen, errors = (errors < floor) & ~wrong, np.maximum(errors, floor)
    allowances = np.where(wrong | (allowances < floor), np.nan, allowances)
    ax.set_yscale("log")
    if given.degree != -1:
        name = "exact at every degree" if given.degree is None else f"exact to degree {given.degree}"
        end = len(rows) if given.degree is None else given.degree
        ax.axvspan(-0.5, end + 0.5, label=name, zorder=0, **style.EXACT)
    size = 5 if len(rows) < 50 else 2.5
    kinds: list[tuple[Any, dict[str, Any]]] = [
        (~wrong & ~unseen, {"label": "error", "marker": "o"}),
        (unseen, {"label": "error, at most", "marker": "o", "markerfacecolor": "white"}),
        (wrong, {"label": "not exact", "marker": "X", "color": style.RED, "markersize": size + 3}),
    ]
    for chosen, look in kinds:
        if chosen.any():
            look = {"linestyle": "none", "color": style.BLUE, "markersize": size} | look
            ax.plot(degrees[chosen], errors[chosen], **look)
    if np.isfinite(allowances).any():
        ax.plot(degrees, allowances, "_--", color=style.GREY, linewidth=1, label="what rounding allows")
    exponents = style.decades([*errors, *allowances[np.isfinite(allowances)]])
    style.log_axis(ax.yaxis, exponents)
    style.whole_ticks(ax.xaxis)
    margin = 0.04 * (exponents[-1] - exponents[0])
    ax.set(xlim=(-0.5, len(rows) - 0.5), ylim=(10 ** (exponents[0] - margin), 10 ** (exponents[-1] + margin)))
    among = f" in {' and '.join(map(given.name, columns))}" if len(given.laws) > 1 else ""
    ax.set(
        xlabel=("Total degree" if len(columns) > 1 else "Degree") + among, ylabel="Error on a test polynomial"
    )
    style.legend(ax)
    return ax
