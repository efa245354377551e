"""The figures of a sample that was checked. They show normal scores, so that every law looks alike."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr, ndtri

from uqverify.arithmetic.floats import Floats
from uqverify.checks.quantities.sample.check import SampleVerdict
from uqverify.checks.quantities.sample.evidence import SampleEvidence
from uqverify.report import document as doc
from uqverify.report.figures import style

_MOST_COLUMNS = 4
_MOST_POINTS = 1_000
_RANKS = 200
_EDGE = 7.0


def sample_figures(verdict: SampleVerdict) -> list[doc.Block]:
    """Columns that fail are drawn first."""
    evidence = verdict.evidence
    if evidence is None:
        return []
    failed = {word for check in verdict.checks if not check for word in check.name.split()}
    axes = sorted(range(len(evidence.columns)), key=lambda axis: evidence.columns[axis].name not in failed)
    marginals = [doc.Figure(partial(_marginal, evidence, axis)) for axis in axes[:_MOST_COLUMNS]]
    sections: list[doc.Block] = [doc.Section("The marginal laws", marginals)]
    if len(axes) > 1:
        sections.append(doc.Section("The dependence", [doc.Figure(partial(_pair, evidence, *axes[:2]))]))
    return sections


def _central_scores(evidence: SampleEvidence, axis: int) -> Floats:
    """The score at the middle of each value's probability. One beyond the support is put at the figure's edge."""
    scores = evidence.scores(axis)
    return np.asarray(np.clip(ndtri((ndtr(scores.low) + ndtr(scores.high)) / 2), -_EDGE, _EDGE))


def _marginal(evidence: SampleEvidence, axis: int) -> doc.Plot:
    name, size = evidence.columns[axis].name, evidence.size
    reach = -ndtri(0.5 / size)
    ranks = np.unique((ndtr(np.linspace(-reach, reach, _RANKS)) * size).astype(int))

    def draw(ax: Axes) -> None:
        ax.plot([-reach, reach], [-reach, reach], color=style.INK, linewidth=1)
        ax.plot(ndtri((ranks + 0.5) / size), np.sort(_central_scores(evidence, axis))[ranks], ".")
        ax.set(xlabel="normal score of the rank", ylabel=f"normal score of {name}")

    caption = (
        f"The sorted values of {name} against {evidence.laws[axis]}. A right sample follows the line, in steps if the "
        "law is discrete. A wrong mean shifts it, and a wrong spread tilts it."
    )
    return doc.Plot(draw, f"The quantiles of {name} beside its law's", [caption])


def _pair(evidence: SampleEvidence, first: int, second: int) -> doc.Plot:
    names = evidence.columns[first].name, evidence.columns[second].name

    def draw(ax: Axes) -> None:
        x, y = (_central_scores(evidence, axis)[:_MOST_POINTS] for axis in (first, second))
        ax.plot(x, y, ".", markersize=3)
        ax.set(xlabel=f"normal score of {names[0]}", ylabel=f"normal score of {names[1]}")

    caption = (
        f"The first {min(evidence.size, _MOST_POINTS):,} points. They should form a normal cloud with the "
        f"correlation {evidence.correlations[first, second]:.4g}."
    )
    return doc.Plot(draw, f"{names[1]} against {names[0]}", [caption])
