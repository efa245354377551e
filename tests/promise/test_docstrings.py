"""Every public callable documents each of its parameters, in numpydoc form."""

import inspect
import re

import pytest

import uqverify as uq
from tests.promise.surface import documented_attributes, results
from uqverify import testing

NAMES = {
    f"{module.__name__}.{name}": getattr(module, name) for module in (uq, testing) for name in module.__all__
}


def sections(thing):
    parts = re.split(r"^([A-Z][\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.M)
    return {"Summary": parts[0].strip()} | dict(zip(parts[1::2], parts[2::2], strict=True))


def described(thing):
    """The names in its section of parameters that have a description beneath them."""
    entries = re.findall(
        r"^([\w*][^:\n]*?)(?: :.*)?\n +\S", sections(thing).get("Parameters", ""), flags=re.M
    )
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


def parameters(thing):
    if hasattr(thing, "forms"):
        return {name for form in thing.forms for name in form.keys}
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return set()
    return set(inspect.signature(thing).parameters)


def check(thing):
    assert sections(thing)["Summary"]
    wanted, found = parameters(thing), described(thing)
    assert wanted - found == set()
    takes_more = hasattr(thing, "forms") or "options" in wanted
    assert takes_more or found - wanted == set()


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_documents_its_parameters_and_what_it_returns(name):
    check(NAMES[name])
    assert inspect.isclass(NAMES[name]) or "Returns" in sections(NAMES[name])


@pytest.mark.parametrize("row", documented_attributes())
def test_the_methods_of_a_result_document_their_parameters(row):
    for name in documented_attributes()[row]:
        if inspect.ismethod(method := getattr(results()[row], name)):
            check(method)


def test_a_parameter_without_a_description_is_seen():
    def function(a, b, c):
        """Something.

        Parameters
        ----------
        a, b : int
            Described.
        c : int
        """

    assert described(function) == {"a", "b"}
    with pytest.raises(AssertionError):
        check(function)
