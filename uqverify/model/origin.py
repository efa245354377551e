"""Which library an object comes from, told without importing any."""


def _is_in(kind: type, package: str) -> bool:
    return f"{kind.__module__}.".startswith(f"{package}.")


def belongs_to(source: object, package: str) -> bool:
    """Whether its class is one of the package's own."""
    return _is_in(type(source), package)


def derives_from(source: object, package: str) -> bool:
    """Whether its class is the package's, or someone's subclass of one. A subclass may mean anything."""
    return any(_is_in(kind, package) for kind in type(source).__mro__)


def class_names(source: object) -> set[str]:
    """The names of its class and of all that class's bases."""
    return {kind.__name__ for kind in type(source).__mro__}
