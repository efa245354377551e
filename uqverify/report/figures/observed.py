"""The errors of someone's convergence table, beside a correct code's."""

from typing import TYPE_CHECKING

from uqverify.checks.quantities.convergence.check import ConvergenceVerdict
from uqverify.report.figures import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {"nodes": "Nodes on each axis", "runs": "Model runs"}
_SMALLEST, _LARGEST = 1e-200, 1e200


def plot_observed_convergence(verdict: ConvergenceVerdict, *, ax: "Axes | None" = None) -> "Axes":
    """Draw each row's error against its size, with the method's own error as a line.

    For a sample the line is the standard error. No logarithm reaches zero, so such errors lie below the scale.

    Parameters
    ----------
    verdict : ConvergenceVerdict
        The result of `check_convergence`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import uqverify as uq
    >>> problem = uq.Problem("x^4", {"x": "Normal(0, 1)"})
    >>> plot_observed_convergence(uq.check_convergence(problem, [(2, 1), (3, 3)], "mean", "gauss")).get_xlabel()
    'Nodes on each axis'
    """
    ax = style.canvas(ax)
    rows = zip(verdict.sizes, verdict.errors, strict=True)
    yours = [(size, abs(error)) for size, error in rows if abs(error) < _LARGEST]
    own = [(size, error) for size, error in verdict.own_errors.items() if error < _LARGEST]
    exponents = style.decades(error for _, error in [*yours, *own] if error > _SMALLEST)
    zero = 10 ** (exponents[0] - 0.12 * (exponents[-1] - exponents[0]))
    ax.set_yscale("log")
    own_label = "standard error of a sample" if verdict.unit == "samples" else "a correct code"
    if own:
        heights = [max(error, zero) for _, error in own]
        ax.plot(
            [size for size, _ in own], heights, label=own_label, color=style.INK, linewidth=1.2, marker="."
        )
    heights = [max(error, zero) for _, error in yours]
    look = style.series(1, linestyle="none", fillstyle="none", markersize=8)
    ax.plot([size for size, _ in yours], heights, label="yours", **look)
    has_zero = any(error <= _SMALLEST for _, error in [*yours, *own])
    style.log_axis(ax.yaxis, exponents, {zero: "0"} if has_zero else None)
    if verdict.unit in ("samples", "runs"):
        ax.set_xscale("log")
        style.log_axis(ax.xaxis, style.decades(verdict.sizes))
    else:
        style.whole_ticks(ax.xaxis)
    ax.set_xlabel(_LABELS.get(verdict.unit, verdict.unit.capitalize()))
    ax.set_ylabel(f"Error in the {verdict.statistic}")
    ax.grid(axis="y", color=style.PALE, linewidth=0.6)
    style.legend(ax)
    return ax
