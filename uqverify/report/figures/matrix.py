"""The audit matrix: a status for each task and family."""

from typing import TYPE_CHECKING, Any

from uqverify.conformance.findings import Audit, AuditCheck
from uqverify.errors import InputError
from uqverify.report.figures import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOOKS: dict[str, dict[str, Any]] = {
    "pass": {"marker": "o", "color": style.GREEN, "markersize": 7},
    "known fault": {"marker": "s", "color": style.BLUE, "markersize": 8, "fillstyle": "none"},
    "degraded": {"marker": "^", "color": style.ORANGE, "markersize": 9},
    "fail": {"marker": "X", "color": style.RED, "markersize": 9.5},
    "error": {"marker": "*", "color": style.INK, "markersize": 11},
    "skipped": {"marker": "o", "color": style.GREY, "markersize": 7, "fillstyle": "none"},
    "unsupported": {"marker": "_", "color": style.GREY, "markersize": 7},
}


def height(audit: Audit) -> float:
    return 1.9 + 0.27 * len({check.task for check in audit.checks})


def _standing(check: AuditCheck) -> str:
    """A check passes if the baseline has all its failures, but must not look sound."""
    return "known fault" if check.status == "pass" and check.failures else check.status


def plot_audit(audit: Audit, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a row for each task and a column for each family, marked with the worst of its cases.

    Parameters
    ----------
    audit : Audit
        The result of `audit`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    if not isinstance(audit, Audit):
        raise InputError("give the result of audit.")
    tasks = list(dict.fromkeys(check.task for check in audit.checks))
    families = list(dict.fromkeys(check.family for check in audit.checks))
    ax = style.canvas(ax, height(audit))
    for name, look in _LOOKS.items():
        places = [
            (families.index(c.family), tasks.index(c.task)) for c in audit.checks if _standing(c) == name
        ]
        if places:
            ax.plot(*zip(*places, strict=True), linestyle="none", label=name, **look)
    ax.xaxis.tick_top()
    ax.set_xticks(range(len(families)), [*map(style.label, families)], rotation=90, **style.LITERAL)
    ax.set_yticks(range(len(tasks)), [*map(style.label, tasks)], **style.LITERAL)
    ax.hlines([k - 0.5 for k in range(len(tasks) + 1)], -0.5, len(families) - 0.5, style.PALE, linewidth=0.8)
    ax.vlines([k - 0.5 for k in range(len(families) + 1)], -0.5, len(tasks) - 0.5, style.PALE, linewidth=0.8)
    ax.set(xlim=(-0.55, len(families) - 0.45), ylim=(len(tasks) - 0.45, -0.55))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    style.legend(ax, columns=4, gap=0.12)
    return ax
