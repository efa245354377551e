"""The casebook's problems, by name."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from uqverify.arithmetic.value import to_float
from uqverify.casebook.elliptic import solver
from uqverify.errors import InputError, unknown
from uqverify.files.problem_file import load_problem
from uqverify.model.binding import parameter
from uqverify.model.problem import Problem

DATA = Path(__file__).parent / "data"

_SHORT = {
    "clutch": "clutch-1",
    "cantilever": "cantilever-stress",
    "elliptic": "elliptic-3",
    "plate": "plate-stand-in",
}


def names() -> list[str]:
    return sorted(path.stem for path in DATA.glob("problems/*.toml"))


def casebook_problem(name: str, **define: Any) -> Problem:
    """A published problem.

    Parameters
    ----------
    name : str
        One that `uqverify cases` lists.
    **define
        Values that replace the problem's definitions of those names.

    Returns
    -------
    Problem

    Examples
    --------
    >>> casebook_problem("interaction", s=0.4).inputs["x1"]
    Lognormal(mean=1, std=0.4)
    """
    key = _key(name)
    if key not in names():
        raise unknown("casebook problem", name, names())
    problem = load_problem(DATA / "problems" / f"{key}.toml", define)
    if key.startswith("elliptic") and not problem.symbols:
        return problem.but(function=solver(to_float(parameter(problem.define["position"]))), vectorized=True)
    return problem


def find_problem(source: Path, define: Mapping[str, Any]) -> Problem:
    """A file if there is one, and else a casebook problem."""
    if os.path.isfile(source) or len(source.parts) != 1 or source.suffix:
        return load_problem(source, define)
    if _key(source.name) not in names():
        raise InputError(f"{source} is no file. {unknown('casebook problem', source.name, names())}")
    return casebook_problem(source.name, **define)


def _key(name: str) -> str:
    key = str(name).lower().replace("_", "-")
    return _SHORT.get(key, key)
