"""Other libraries' laws as ours. An object is known by the module of its class, so no library is imported.

Each library has a module that takes its objects apart into descriptions. What a library calls a family, and in which
order it gives the parameters, is in the family's own file.
"""

from collections.abc import Callable
from typing import Any

from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.model.laws.libraries.from_chaospy import from_chaospy
from uqverify.model.laws.libraries.from_openturns import from_openturns
from uqverify.model.laws.libraries.from_salib import from_salib, is_salib_problem
from uqverify.model.laws.libraries.from_scipy import from_scipy
from uqverify.model.laws.libraries.joint import JointLaw
from uqverify.model.origin import derives_from

_READERS: dict[str, Callable[[Any], JointLaw]] = {
    "scipy.stats": from_scipy,
    "chaospy": from_chaospy,
    "openturns": from_openturns,
}


def is_library_law(source: object) -> bool:
    """Whether it is for `joint_law` to read or to refuse."""
    return is_salib_problem(source) or any(derives_from(source, package) for package in _READERS)


def joint_law(source: Any) -> JointLaw:
    """A library's law of one input or of several."""
    for package, reader in _READERS.items():
        if derives_from(source, package):
            return reader(source)
    return from_salib(source)


def single_law(source: Any) -> Law:
    laws = joint_law(source).laws()
    if len(laws) > 1:
        raise InputError(
            f"this is the joint law of {len(laws)} inputs, and the law of one is needed here. Give it as a "
            'problem\'s inputs, alone or with a name for each, as in {("a", "b"): joint}.'
        )
    return laws[0]
