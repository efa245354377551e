"""`missing-tail`: outer nodes were dropped or zeroed, or the law was cut off before its rule was made."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.special import ndtr

from uqverify import limits
from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.rule.basis import products_at
from uqverify.checks.quantities.rule.causes.evidence import Finding, RuleEvidence
from uqverify.checks.quantities.rule.entries import against, gauss_table, near_rough_nodes
from uqverify.checks.quantities.rule.residuals import ResidualSums
from uqverify.errors import InputError

_FEW_MORE = 12
# A cut law's rule is made by numerical integration, so it matches only roughly.
_ROUGHLY, _INTEGRATION = 0.02, 1e-9
_CUT_NODES = 20


def dropped_nodes(evidence: RuleEvidence) -> Iterator[Finding]:
    data, (law, *others) = evidence.data, evidence.laws
    size, entries = len(data), evidence.exactness.entries
    if others or not 1 < size < limits.limit("nodes"):
        return
    if (
        entries is not None
        and not entries.off[0].any()
        and np.all(entries.observed[-1][entries.off[-1]] == 0)
    ):
        zeroed, kept = entries.expected[-1][entries.off[-1]], entries.expected[-1][~entries.off[-1]]
        if len(zeroed) and len(kept) and zeroed.max() < kept.min():
            message = f"The {len(zeroed)} smallest weight(s), of up to {zeroed.max():.2g}, are 0: keep them."
            yield Finding((Cause("missing-tail", f"{message} High moments depend on them."),), 0.5)
        return
    claimed = (
        [int(evidence.claim + 1) // 2]
        if evidence.claim and evidence.claim < 2 * limits.limit("nodes")
        else []
    )
    more = range(size + 1, size + max(_FEW_MORE, 2 * size if law.classical else 0) + 1)
    for nodes in (
        n for n in dict.fromkeys([*claimed, *more]) if size < n == law.cap(n) <= limits.limit("nodes")
    ):
        with suppress(InputError):
            if near_rough_nodes(data, law, nodes) < 1:
                continue
            x, weights = gauss_table(law, nodes)
            start = int(np.argmin(abs(x - data.axes[0].rows.min())))
            places = start + np.argsort(np.argsort(data.axes[0].rows, kind="stable"))
            if start + size <= nodes and against(data, [law], [nodes], places[None], True).status == "pass":
                largest = max([*weights[:start], *weights[start + size :]])
                message = (
                    f"These are {size} of the {nodes} nodes of the Gauss rule. The outer ones, with weights of up to "
                    f"{largest:.2g}, are missing: keep them, since high moments depend on them."
                )
                yield Finding((Cause("missing-tail", message),), 0.5)
                return


def cut_law(evidence: RuleEvidence) -> Iterator[Finding]:
    """The errors must be what the tails hold beyond one quantile, at every degree of the Gauss rule."""
    data, (law, *others) = evidence.data, evidence.laws
    if others or law.bounded or law.discrete or not 1 < len(data) <= _CUT_NODES:
        return
    from scipy.optimize import brentq

    degree, (nodes, widths) = 2 * len(data) - 1, np.polynomial.legendre.leggauss(300)
    sides = [side for side, end in ((-1, law.lower), (1, law.upper)) if end.is_infinite]

    def lost(cut: float) -> np.typing.NDArray[np.float64]:
        u = cut + (1 + nodes) * (30 - cut) / 2
        weights = widths * (30 - cut) / 2 * np.exp(-u * u / 2) / np.sqrt(2 * np.pi)
        return np.asarray(
            sum(np.nan_to_num(products_at(law, degree, law.from_normal(s * u))) @ weights for s in sides)
        )

    with suppress(InputError, ValueError), np.errstate(all="ignore"):
        found = ResidualSums(data, [law]).residuals([law], degree)
        errors, means = found.errors.astype(float), found.means.astype(float)

        def predicted(cut: float) -> Any:
            tails = lost(cut)
            return (means - tails) / (1 - tails[0] * (abs(errors[0]) < tails[0] / 2)) - means

        cut = brentq(lambda cut: predicted(cut)[-2] - errors[-2], 1.5, 12, xtol=1e-5)
        room = (
            _ROUGHLY * np.maximum.accumulate(np.abs(errors)) + found.allowances.astype(float) + _INTEGRATION
        )
        if np.all(np.abs(predicted(cut) - errors) <= room) and np.sum(np.abs(errors) > room) >= 2:
            ends = " and ".join(f"{law.from_normal(np.array([side * cut]))[0]:.4g}" for side in sides)
            message = (
                f"It is the rule of the law cut off at {ends}, which leaves out a probability of only "
                f"{len(sides) * ndtr(-cut):.0e} but much of its high moments. Build the rule from exact moments."
            )
            yield Finding((Cause("missing-tail", message),), 1.5)
