"""The input laws. A family is one file here, and nothing lists them: `registry` finds it."""

from uqverify.errors import InputError
from uqverify.model.binding import BUILT_IN, Scope, is_function, parameter
from uqverify.model.laws.base import Law
from uqverify.model.laws.libraries import is_library_law, single_law
from uqverify.model.laws.registry import family_named
from uqverify.model.parser import Argument, Call, parse_call


def to_law(source: object, scope: Scope = BUILT_IN) -> Law:
    """A law from its text, in any letter case, or from a law of SciPy, chaospy or OpenTURNS.

    Parameters
    ----------
    source
        The text, the library's law, or one of ours, which is returned as it is.
    scope
        The constants that the parameters may use.

    Returns
    -------
    Law

    Examples
    --------
    >>> to_law("lognormal(Mean=5, std=1/2)")
    Lognormal(mean=5, std=0.5)
    """
    if isinstance(source, Law):
        return source
    if is_library_law(source):
        return single_law(source)
    if not isinstance(source, str):
        raise InputError(f'expected a law such as "Normal(0, 1)", not {source!r}.')
    return _called(parse_call(source, _is_law), scope)


def _is_law(outer: str, inner: str) -> bool:
    return family_named(outer).has_laws and not is_function(inner)


def _called(call: Call, scope: Scope) -> Law:
    family = family_named(call.name)

    # A formula's variable may have the name of an input.
    visible = {k: node for k, node in scope.items() if node.op == "constant"} if family.has_formula else scope

    def value(argument: Argument) -> object:
        if isinstance(argument, list):
            return [*map(value, argument)]
        if isinstance(argument, Call):
            return _called(argument, scope)
        return parameter(argument, visible)

    return family(*map(value, call.positional), **{key: value(a) for key, a in call.named.items()})
