"""Error against model runs, a line for each method."""

from typing import TYPE_CHECKING, Any

from uqverify.checks.study import Study
from uqverify.errors import InputError, unknown
from uqverify.exact.moments import STATISTICS
from uqverify.report.figures import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HEIGHT = 4.7
_DASHES = ("-", "--", ":")


def plot_comparison(study: Study, statistic: str = "std", *, ax: "Axes | None" = None) -> "Axes":
    """Draw each method's relative error in one statistic, against its model runs.

    An error too small to be told from the truth's own, or from rounding, is drawn hollow at that floor.

    Parameters
    ----------
    study : Study
        The result of `compare`.
    statistic : {"mean", "variance", "std", "skewness", "kurtosis", "cdf"}
        For "cdf", the error is the largest absolute one over the problem's levels.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import uqverify as uq
    >>> study = uq.compare(uq.Problem("x^4", {"x": "Normal(0, 1)"}), runs=5, methods=["ffni"])
    >>> plot_comparison(study, "mean").get_ylabel()
    'Relative error in the mean'
    """
    if not isinstance(study, Study):
        raise InputError("give the result of compare.")
    if statistic not in (*STATISTICS, "cdf"):
        raise unknown("statistic", statistic, (*STATISTICS, "cdf"))
    # A method keeps its marker from one statistic's figure to the next.
    lines: dict[str, list[tuple[int, float, bool]]] = {}
    for entry in study.entries:
        if entry.estimate is None:
            continue
        name = f"{entry.method}, Hermite" if entry.setting.endswith(" He") else entry.method
        points = lines.setdefault(name, [])
        if error := entry.cdf_error if statistic == "cdf" else entry.errors.get(statistic):
            size = abs(error.absolute if statistic == "cdf" else error.relative)
            floor = error.floor
            if statistic == "cdf" and size:
                floor *= abs(error.absolute / error.relative)
            points.append((max(entry.estimate.runs, 1), min(max(size, floor), 1e100), size <= floor))
    everything = [point for points in lines.values() for point in points]
    if not everything:
        raise InputError(
            f"no method has an error in the {statistic}: there is no true value, or no estimate."
        )

    ax = style.canvas(ax, HEIGHT)
    ax.set(xscale="log", yscale="log", xlabel="Model runs")
    handles: list[Any] = []
    for k, (name, points) in enumerate(lines.items()):
        if points:
            runs, errors, _ = zip(*points, strict=True)
            look = style.series(k, markersize=5.5)
            handles += ax.plot(runs, errors, label=name, linewidth=1.1, linestyle=_DASHES[k % 3], **look)
            if vague := [point[:2] for point in points if point[2]]:
                ax.plot(*zip(*vague, strict=True), linestyle="none", markerfacecolor="white", **look)
    for part, (axis, limits) in enumerate(((ax.xaxis, "xlim"), (ax.yaxis, "ylim"))):
        exponents = style.decades((point[part] for point in everything), most=8)
        style.log_axis(axis, exponents)
        margin = 0.04 * (exponents[-1] - exponents[0])
        ax.set(**{limits: (10 ** (exponents[0] - margin), 10 ** (exponents[-1] + margin))})
    ax.set_xlim(left=max(ax.get_xlim()[0], min(point[0] for point in everything) / 1.5))
    ax.set_ylabel("Largest error in the CDF" if statistic == "cdf" else f"Relative error in the {statistic}")
    ax.grid(color=style.PALE, linewidth=0.6)
    if any(point[2] for point in everything):
        handles.append(style.key("hollow: at most", marker="o", markersize=5, fillstyle="none"))
    style.legend(ax, handles, columns=3)
    return ax
