"""A request's laws as a library spells them. Each family gives its own spellings, in its `audit`."""

from uqverify.checks.protocol.requests import Request, audit_cases, parameters_of, specs_of
from uqverify.conformance.adapters.calls import LibraryCall


def library_laws(request: Request, adapter: str, module: str) -> list[LibraryCall] | None:
    """For each input, the call into `module` that makes its law. None if the library lacks one of the laws."""
    laws = []
    for law in specs_of(request):
        spelling = audit_cases(law["family"]).spellings.get(adapter)
        spelt = spelling(**parameters_of(law)) if spelling else None
        if spelt is None:
            return None
        name, *arguments = spelt
        named = arguments.pop() if arguments and isinstance(arguments[-1], dict) else {}
        laws.append(LibraryCall(f"{module}.{name}", *arguments, **named))
    return laws
