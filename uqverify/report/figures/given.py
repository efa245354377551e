"""A rule that is to be drawn: one of ours, or someone's nodes and weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from uqverify import limits
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numerals import as_array
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule.check import Claim, RuleVerdict, judge_rule
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.quadrature.gauss import numeric_laws
from uqverify.quadrature.rule import Rule


@dataclass(frozen=True, eq=False)
class GivenRule:
    """`degree` is that of `Rule` or `RuleVerdict`. With `free_mass`, the weights are rescaled to sum to 1."""

    raw: RuleData
    laws: tuple[Law, ...]
    degree: int | None
    free_mass: bool = False
    letter: str = "x"

    @classmethod
    def of(cls, rule: Any, inputs: Any = None) -> "GivenRule":
        """From a `Rule`, or from a pair of nodes and weights. Without `inputs`, a pair's measure is identified."""
        if not isinstance(rule, Rule) and not (isinstance(rule, tuple) and len(rule) == 2):
            raise InputError("give a Rule, or a tuple of nodes and weights.")
        nodes, weights = (rule.nodes, rule.weights) if isinstance(rule, Rule) else rule
        x, w = as_array(nodes, "nodes"), as_array(weights, "weights")
        x = x[:, None] if x.ndim == 1 else x
        if x.ndim != 2 or w.shape != x.shape[:1] or not x.size:
            raise InputError(
                f"nodes must have the shape (N,) or (N, d), and weights (N,), not {x.shape} and {w.shape}."
            )
        data = RuleData.of(list(x.T), w)
        if isinstance(rule, Rule) and (inputs is None or numeric_laws(inputs) == rule.inputs):
            return cls(data, rule.inputs, rule.degree)
        return cls.judged(data, judge_rule(data, Claim(() if inputs is None else numeric_laws(inputs))))

    @classmethod
    def judged(cls, data: RuleData, verdict: RuleVerdict, normalize: bool = False) -> "GivenRule":
        if data.not_finite():
            raise InputError("the rule holds a NaN or an infinity, so it cannot be drawn.")
        return cls(data, verdict.inputs, verdict.degree, normalize or verdict.identified)

    @cached_property
    def data(self) -> RuleData:
        with working(self.raw.digits):
            return self.raw.normalised() if self.free_mass else self.raw

    def columns(self, chosen: Sequence[int] | None) -> tuple[int, ...]:
        """One or two columns of nodes, counted from 0: by default the first."""
        if chosen is None:
            return (0, 1)[: len(self.laws)]
        listed = tuple(limits.whole(k, "a column", 0) for k in np.atleast_1d(chosen).tolist())
        if not 1 <= len(set(listed)) == len(listed) <= 2 or max(listed) >= len(self.laws):
            raise InputError(f"columns must be one or two different numbers from 0 to {len(self.laws) - 1}.")
        return listed

    def name(self, column: int) -> str:
        return self.letter if len(self.laws) == 1 else f"{self.letter}{column + 1}"

    def points(self, columns: Sequence[int]) -> tuple[Floats, Floats]:
        """The nodes in those columns, and their weights. Points that then coincide are merged."""
        axes = [self.data.axes[k] for k in columns]
        nodes = np.column_stack([axis.values.astype(float)[axis.index] for axis in axes])
        weights = self.data.weights.values.astype(float)[self.data.weights.index]
        if not (np.all(abs(nodes) < 1e300) and np.all(abs(weights) < 1e300)):
            raise InputError("the rule's entries are too large for float64, so it cannot be drawn.")
        distinct, place = np.unique(nodes, axis=0, return_inverse=True)
        return distinct, np.asarray(np.bincount(place.ravel(), weights), dtype=float)
