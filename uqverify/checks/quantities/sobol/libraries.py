"""Sobol indices as SALib, SciPy and OpenTURNS return them."""

import inspect
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from uqverify.checks.quantities.sobol.estimators import SALTELLI_2010
from uqverify.errors import InputError, about
from uqverify.model.origin import belongs_to, class_names

_SALIB_SOBOL = ["S1", "S1_conf", "ST", "ST_conf"]
_NO_SIZE = (
    "the result does not state its size, and how far correct indices may be off depends on it. Give the size of "
    "the base sample as samples=N, or your own criterion as rtol."
)


class LibraryIndices(NamedTuple):
    """The arguments of `check_sobol` that a result stands for.

    Attributes
    ----------
    doubt
        Why indices that differ from the true ones need not be wrong, unless the caller says more.
    is_sampled
        Whether they come from a pick-freeze estimator, the only kind whose scatter is known here.
    method
        That estimator, where it is certain.
    """

    first: Any
    total: Any
    samples: int | None = None
    doubt: str = _NO_SIZE
    is_sampled: bool = True
    method: str | None = None

    def size(self, stated: int | None) -> int | None:
        """The size of the base sample, if the caller `stated` one or None."""
        if stated is not None and not self.is_sampled:
            raise InputError(f"samples is for pick-freeze estimators, and {self.doubt}")
        if stated is not None and self.samples not in (None, stated):
            raise InputError(
                f"the result's base sample has {self.samples} points, not {stated}. Leave out samples."
            )
        return self.samples if stated is None else stated


def library_indices(names: Sequence[str], source: Any) -> LibraryIndices | None:
    """None for a plain list, or a dict by the inputs' names."""
    kinds = class_names(source)
    if belongs_to(source, "SALib") or (isinstance(source, Mapping) and "S1" in source and "S1" not in names):
        with about("SALib's result"):
            return _of_specification(names, source) if "ProblemSpec" in kinds else _of_salib(names, source)
    if belongs_to(source, "scipy.stats") and "SobolResult" in kinds:
        size = source._f_A.shape[-1]
        return LibraryIndices(source.first_order, source.total_order, size, method=_scipy_method(source))
    if belongs_to(source, "openturns") and not hasattr(source, "__len__"):
        with about(f"openturns.{type(source).__name__}"):
            return _of_openturns(names, source)
    return None


def _scipy_method(result: Any) -> str | None:
    """None if the caller gave SciPy an estimator of their own. The result keeps it only inside a wrapper."""
    for inner in inspect.getclosurevars(result._indices_method).nonlocals.values():
        is_scipys = getattr(inner, "__module__", "").startswith("scipy.")
        if is_scipys and getattr(inner, "__name__", "") == "saltelli_2010":
            return SALTELLI_2010
    return None


def _in_order(names: Sequence[str], theirs: Sequence[str], indices: Any) -> Any:
    """By name if the library has the problem's names, and otherwise in order."""
    if indices is None:
        return None
    if sorted(theirs) == sorted(names):
        return dict(zip(theirs, indices, strict=True))
    if any(name in names and names.index(name) != place for place, name in enumerate(theirs)):
        raise InputError(
            f"its inputs are {', '.join(theirs)}, and the problem's are {', '.join(names)}. Give them the same names."
        )
    return list(indices)


def _of_salib(names: Sequence[str], result: Any) -> LibraryIndices:
    if "S1" not in result:
        raise InputError(f"it has no Sobol indices, only {', '.join(map(str, result))}.")
    stated = getattr(result, "problem", {})
    if stated.get("groups") is not None and list(stated["groups"]) != list(stated["names"]):
        raise InputError("its indices are those of groups, and only those of single inputs are judged.")
    theirs = [*map(str, result.get("names", stated.get("names", ())))]
    first, total = (_in_order(names, theirs, result.get(key)) for key in ("S1", "ST"))
    # SALib's other methods add the names, and list their columns otherwise.
    if "names" not in result or list(result)[:4] == _SALIB_SOBOL:
        # A plain dict with these keys may come from any code.
        is_certain = belongs_to(result, "SALib") and list(result)[:4] == _SALIB_SOBOL
        return LibraryIndices(first, total, method=SALTELLI_2010 if is_certain else None)
    doubt = "the bias of SALib's FAST, delta and other such methods is not known here. Give your own rtol."
    return LibraryIndices(first, total, None, doubt, is_sampled=False)


def _of_specification(names: Sequence[str], specification: Any) -> LibraryIndices:
    """A `ProblemSpec` keeps its runs: N (d + 2), or N (2 d + 2) with the indices of second order."""
    if specification.analysis is None:
        raise InputError("it has no analysis yet. Call analyze_sobol().")
    if np.ndim(specification.results) > 1 and np.shape(specification.results)[1] > 1:
        raise InputError("it has several responses. Pick one, as in analysis[name].")
    found = _of_salib(names, specification.analysis)
    if not found.is_sampled:
        return found
    blocks = len(names) * (2 if "S2" in specification.analysis else 1) + 2
    return found._replace(samples=len(specification.results) // blocks)


def _of_openturns(names: Sequence[str], source: Any) -> LibraryIndices:
    kinds = class_names(source)
    if "FunctionalChaosSobolIndices" in kinds:
        result = source.getFunctionalChaosResult()
        if result.getCoefficients().getDimension() > 1:
            raise InputError("it has several responses. Pick one with the result's getMarginal(i).")
        theirs = list(result.getDistribution().getDescription())
        if sorted(theirs) != sorted(names):
            # Its own X0, X1, ... need not be the problem's X1, X2, ...
            theirs = [""] * len(theirs)
        first, total = (
            _in_order(names, theirs, [index(axis) for axis in range(len(theirs))])
            for index in (source.getSobolIndex, source.getSobolTotalIndex)
        )
        doubt = (
            "these are the indices of an expansion, which may rightly differ from the true ones. Judge that with "
            "check_pce(problem, result), or give its nodes and order, or your own rtol."
        )
        return LibraryIndices(first, total, None, doubt, is_sampled=False)
    if not kinds & {"SobolIndicesAlgorithm", "SobolIndicesAlgorithmImplementation"} or "Rank" in str(kinds):
        raise InputError("a pick-freeze SobolIndicesAlgorithm or a FunctionalChaosSobolIndices is needed.")
    if _has_second_response(source):
        raise InputError(
            "it has several responses. Give getFirstOrderIndices(i) and getTotalOrderIndices(i)."
        )
    return LibraryIndices(list(source.getFirstOrderIndices()), list(source.getTotalOrderIndices()))


def _has_second_response(algorithm: Any) -> bool:
    """It does not say how many it has, and raises TypeError for one too many."""
    with suppress(TypeError, IndexError):
        algorithm.getFirstOrderIndices(1)
        return True
    return False
