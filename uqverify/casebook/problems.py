"""The casebook's problems, by name."""

import os
import re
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
    """In alphabetical order, with rp8 before rp14."""

    def order(name: str) -> str:
        return re.sub(r"\d+", lambda number: number[0].zfill(4), name)

    return sorted((path.stem for path in DATA.glob("problems/*.toml")), key=order)


def known_name(name: str) -> str:
    """The casebook's own spelling of a name. Case and punctuation do not matter, so FourBranch7 is four-branch-7."""
    by_letters = {_letters(own): own for own in names()} | _SHORT
    if _letters(name) not in by_letters:
        raise unknown("casebook problem", name, names())
    return by_letters[_letters(name)]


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
    key = known_name(name)
    problem = load_problem(DATA / "problems" / f"{key}.toml", define)
    if key.startswith("elliptic") and not problem.symbols:
        return problem.but(model=solver(to_float(parameter(problem.define["position"]))), vectorized=True)
    return problem


def find_problem(source: Path, define: Mapping[str, Any]) -> Problem:
    """A file if there is one, and else a casebook problem."""
    if os.path.isfile(source) or len(source.parts) != 1 or source.suffix:
        return load_problem(source, define)
    try:
        name = known_name(source.name)
    except InputError as error:
        raise InputError(f"{source} is no file. {error}") from None
    return casebook_problem(name, **define)


def _letters(name: str) -> str:
    return re.sub(r"[-_ .']", "", str(name).lower())
