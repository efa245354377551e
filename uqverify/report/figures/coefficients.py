"""True polynomial chaos coefficients, beside those that a grid or someone's code finds."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from uqverify import limits
from uqverify.arithmetic.value import Value
from uqverify.checks.quantities.pce.check import PCEVerdict
from uqverify.errors import InputError
from uqverify.exact.oracle import Grid, Scheme
from uqverify.exact.pce import predicted_coefficients
from uqverify.exact.polynomial import as_polynomial
from uqverify.exact.truth import exact_pce
from uqverify.model.problem import PerAxis, Problem
from uqverify.polynomials.indices import Basis, Index, graded, sparse, total_degree
from uqverify.propagators import propagate
from uqverify.report.figures import style
from uqverify.report.layout import term_label

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

Coefficients = dict[Index, float]

MOST_TERMS = 14
UNPLANNED_ORDER = 4
_TRUE: dict[str, Any] = {"facecolor": style.PALE, "edgecolor": style.GREY, "linewidth": 0.8}
_SAME: dict[str, Any] = {"marker": "o", "color": style.BLUE, "markersize": 6.5}
_OTHER: dict[str, Any] = {"marker": "X", "color": style.RED, "markersize": 8}


def true_coefficients(problem: Problem, order: int) -> tuple[Coefficients, Coefficients]:
    """Orthonormal, up to a total order; and the errors of those that are estimates."""
    axes = {name: axis for axis, name in enumerate(problem.names)}
    terms = {
        tuple((axes[name], k) for name, k in term.index.items()): term.value
        for term in exact_pce(problem, "orthonormal", order=order).terms
    }
    return _floats(terms), {index: value.uncertainty for index, value in terms.items()}


def found_coefficients(problem: Problem, grid: Grid, order: int) -> Coefficients:
    """What a correct projection gives: from the oracle for a polynomial, and otherwise in float64."""
    if polynomial := as_polynomial(problem):
        scheme = Scheme(grid, Basis.of(problem, order, "total"))
        return _floats(predicted_coefficients(polynomial, scheme, "orthonormal"))
    expansion = propagate(
        problem.but(model=None), "pce", levels=(), nodes=grid, order=order, basis="total"
    ).surrogate
    _require_drawable([float(abs(expansion.values).max())])
    return dict(zip(map(sparse, expansion.degrees), expansion.values.tolist(), strict=True))


def _floats(values: Mapping[Index, Value]) -> Coefficients:
    _require_drawable(Decimal(value.decimal or 0) for value in values.values())
    return {index: float(value) for index, value in values.items()}


def _require_drawable(values: Iterable[Decimal | float]) -> None:
    if not all(c == 0 or 1e-290 < abs(float(c)) < 1e290 for c in values):
        raise InputError("the coefficients are past the range of float64, so they cannot be drawn.")


def aliased(problem: Problem, true: Coefficients, doubts: Coefficients, found: Coefficients) -> set[Index]:
    """Where they differ by more than their digits leave in doubt. Float64 sums leave more than the oracle."""
    noise = 0 if as_polynomial(problem) else 1e-12 * max(map(abs, found.values()), default=0)
    return {
        index
        for index in true.keys() | found.keys()
        if not math.isclose(
            true.get(index, 0), found.get(index, 0), rel_tol=1e-14, abs_tol=noise + doubts.get(index, 0)
        )
    }


def natural_order(problem: Problem) -> int:
    polynomial = as_polynomial(problem)
    return max(map(total_degree, polynomial.terms), default=0) if polynomial else UNPLANNED_ORDER


def plot_aliasing(
    problem: Problem, nodes: PerAxis, order: int | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw the true orthonormal coefficients as bars, and as markers those that a tensor Gauss grid finds.

    True terms past the order are marked as truncated. Of a long expansion, the largest terms are drawn.

    Parameters
    ----------
    problem : Problem
        Its response must be a formula with no symbols.
    nodes : int, sequence or mapping
        The Gauss nodes on every axis, or on each.
    order : int, optional
        The total order of the expansion: by default a polynomial's degree, and otherwise 4.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import uqverify as uq
    >>> plot_aliasing(uq.Problem("x^4", {"x": "Normal(0, 1)"}), 3).get_xlabel()
    'Orthonormal coefficient'
    """
    problem.require_numbers("a figure")
    grid, whole = problem.capped(problem.per_axis(nodes, "nodes", 1, "nodes")), natural_order(problem)
    order = whole if order is None else limits.whole(order, "order", 0, "degree")
    true, doubts = true_coefficients(problem, max(order, whole))
    found = found_coefficients(problem, grid, order)
    terms, ax = largest_terms(true, [found]), style.canvas(ax)
    draw_true(ax, problem, terms, true, [found])
    kept = [index for index in terms if total_degree(index) <= order]
    draw_found(ax, terms, kept, true, found, aliased(problem, true, doubts, found))
    draw_cut(ax, terms, order)
    keys(ax, "true", "found right", "found aliased")
    return ax


def largest_terms(true: Coefficients, found: Sequence[Coefficients]) -> list[Index]:
    """The terms worth a row. A mean that dwarfs the rest is left out, as it would flatten them."""
    sizes: Coefficients = {}
    for weight, coefficients in [(1.0, true), *((0.1, other) for other in found)]:
        for index, c in coefficients.items():
            sizes[index] = max(sizes.get(index, 0), weight * abs(c))
    largest = max((size for index, size in sizes.items() if index), default=0)
    shown = [i for i, size in sizes.items() if size > 1e-9 * largest and (i or not 0 < 4 * largest < size)]
    return sorted(sorted(shown, key=lambda index: -sizes[index])[:MOST_TERMS], key=graded) or [()]


def draw_true(
    ax: "Axes", problem: Problem, terms: Sequence[Index], true: Coefficients, found: Sequence[Coefficients]
) -> None:
    names = [term_label({problem.names[axis]: k for axis, k in index}) for index in terms]
    _bars(ax, names, [true.get(i, 0) for i in terms], [other.get(i, 0) for other in found for i in terms])
    ax.set_xlabel("Orthonormal coefficient")


def _bars(ax: "Axes", names: Sequence[str], values: Sequence[float], others: Sequence[float]) -> None:
    ax.barh(range(len(names)), values, height=0.62, label="_true", **_TRUE)
    ax.set_yticks(range(len(names)), [style.label(name, 26) for name in names], **style.LITERAL)
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    # A wild value must not flatten the true ones. It is drawn at the edge instead.
    reach = 3 * max(map(abs, values)) or math.inf
    low, high = max(min(0, *values, *others), -reach), min(max(0, *values, *others), reach)
    margin, spare = 0.06 * (high - low) or 1, max(0, 4 - len(names)) / 2
    ax.set(xlim=(low - margin, high + margin), ylim=(len(names) - 0.4 + spare, -0.6 - spare))
    ax.locator_params(axis="x", nbins=5)
    ax.ticklabel_format(axis="x", scilimits=(-3, 5), useMathText=False)


def draw_found(
    ax: "Axes",
    terms: Sequence[Index],
    kept: Sequence[Index],
    true: Coefficients,
    found: Coefficients,
    wrong: set[Index],
) -> "list[Artist]":
    return _markers(ax, [(terms.index(i), true.get(i, 0), found.get(i, 0), i in wrong) for i in kept])


def draw_cut(ax: "Axes", terms: Sequence[Index], order: int) -> "list[Artist]":
    """Hatch the rows that an expansion of that order lacks."""
    first = sum(total_degree(index) <= order for index in terms)
    if first == len(terms):
        return []
    place, box = ax.get_yaxis_transform(), {"facecolor": "white", "edgecolor": style.GREY, "pad": 2}
    return [
        ax.axhspan(first - 0.5, len(terms) + 2, fill=False, hatch="//", ec=style.PALE, lw=0, zorder=0),
        ax.axhline(first - 0.5, color=style.GREY, linestyle="--", linewidth=1),
        ax.text(
            0.98, first - 0.5, "truncated ↓", transform=place, ha="right", va="top", bbox=box, fontsize=9
        ),
    ]


def _markers(ax: "Axes", rows: Sequence[tuple[int, float, float, bool]]) -> "list[Artist]":
    """Each row has its place, the true value, the other value, and whether that is wrong."""
    low, high = ax.get_xlim()
    groups: dict[str, list[tuple[float, int]]] = {}
    gaps: list[tuple[float, float]] = []
    for place, true, value, wrong in rows:
        x = float(np.clip(value, low, high))
        marker = "X" if wrong else "o"
        if value < low or value > high:
            marker = "<" if value < low else ">"
        groups.setdefault(marker, []).append((x, place))
        if wrong:
            gaps += [(true, place), (x, place), (math.nan, place)]
    drawn: list[Artist] = [*ax.plot(*zip(*gaps, strict=True), color=style.RED, linewidth=1.2)] if gaps else []
    for marker, points in groups.items():
        look: dict[str, Any] = (
            _SAME | {"label": "_right"} if marker == "o" else _OTHER | {"marker": marker, "label": "_wrong"}
        )
        drawn += ax.plot(*zip(*points, strict=True), linestyle="none", clip_on=False, **look)
    return drawn


def keys(ax: "Axes", true: str, same: str, other: str) -> None:
    from matplotlib.patches import Patch

    handles = [Patch(label=true, **_TRUE), style.key(same, **_SAME), style.key(other, **_OTHER)]
    style.legend(ax, handles, columns=3)


def plot_coefficients(verdict: PCEVerdict, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the right coefficients as bars, and yours as markers.

    Of a long expansion, the wrong terms and then the largest are drawn.

    Parameters
    ----------
    verdict : PCEVerdict
        The result of `check_pce`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import uqverify as uq
    >>> verdict = uq.check_pce(uq.Problem("x^4", {"x": "Normal(0, 1)"}), [3, 0, 6, 0, 1])
    >>> plot_coefficients(verdict).get_xlabel()
    'Coefficient, in classical scaling'
    """
    if not isinstance(verdict, PCEVerdict):
        raise InputError("give the result of check_pce.")
    if not verdict.terms:
        raise InputError("the coefficients are not all finite, so they cannot be drawn.")
    ranked = sorted(
        enumerate(verdict.terms),
        key=lambda row: (row[1].status == "pass", -max(abs(row[1].observed), abs(float(row[1].expected)))),
    )
    terms, ax = [term for _, term in sorted(ranked[:MOST_TERMS], key=lambda row: row[0])], style.canvas(ax)
    right = [float(term.expected) for term in terms]
    _require_drawable(right)
    _bars(ax, [term_label(term.index) for term in terms], right, [term.observed for term in terms])
    _markers(ax, [(k, right[k], term.observed, term.status != "pass") for k, term in enumerate(terms)])
    ax.set_xlabel(f"Coefficient, in {verdict.scaling} scaling")
    keys(ax, "right", "yours agrees", "yours differs")
    return ax
