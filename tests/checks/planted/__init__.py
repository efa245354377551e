"""Faults planted in a propagator's results."""

from dataclasses import replace
from functools import wraps

import numpy as np

from uqverify import propagators
from uqverify.propagators.expansion import Expansion


def plant(monkeypatch, method, change):
    """Let the method return `change(estimate)`."""
    right = propagators.METHODS[method]

    @wraps(right)
    def faulty(*arguments, **options):
        return change(right(*arguments, **options))

    monkeypatch.setitem(propagators.METHODS, method, faulty)


def plant_statistics(monkeypatch, method, **statistics):
    plant(monkeypatch, method, lambda estimate: replace(estimate, **statistics))


def plant_coefficients(monkeypatch, method, change):
    """Let the expansion have the orthonormal coefficients `change(right ones)`."""

    def changed(estimate):
        right = estimate.surrogate
        return replace(
            estimate, surrogate=Expansion(right.problem, right.degrees, np.array(change(right.values)))
        )

    plant(monkeypatch, method, changed)
