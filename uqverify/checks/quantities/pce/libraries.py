"""Which library's object someone gave in place of a list of coefficients."""

from typing import Any

from uqverify.checks.quantities.pce.from_chaospy import from_chaospy
from uqverify.checks.quantities.pce.from_openturns import from_openturns
from uqverify.checks.quantities.pce.library_result import LibraryResult
from uqverify.errors import InputError
from uqverify.model.from_numpoly import is_chaospy_polynomial
from uqverify.model.origin import belongs_to
from uqverify.model.problem import Problem


def is_library_result(source: object) -> bool:
    """A Point or a Sample of OpenTURNS is a plain list of numbers."""
    return is_chaospy_polynomial(source) or (
        belongs_to(source, "openturns") and not hasattr(source, "__len__")
    )


def library_result(problem: Problem, source: Any, **basis: Any) -> LibraryResult | None:
    """None for a plain list. `basis` has the arguments that describe one, which an object does not need."""
    if not is_library_result(source):
        return None
    if given := [name for name, value in basis.items() if value is not None]:
        raise InputError(
            f"a library's own expansion states its basis itself. Leave out {' and '.join(given)}."
        )
    if is_chaospy_polynomial(source):
        return from_chaospy(problem, source)
    return from_openturns(problem, source)
