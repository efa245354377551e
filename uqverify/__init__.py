"""An exact oracle for uncertainty-quantification code."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from uqverify.api import *  # noqa: F403
    from uqverify.model.laws.exports import *  # noqa: F403
else:
    # The names load on first use, so that `uqverify --help` does not wait for SymPy.

    def __getattr__(name: str) -> Any:
        # `from uqverify import limits` asks here first, and must be left to find the submodule.
        if name == "__all__" or not (name.startswith("_") or find_spec(f"uqverify.{name}")):
            api, registry = import_module("uqverify.api"), import_module("uqverify.model.laws.registry")
            if name == "__all__":
                return sorted([*api.__all__, *(family.__name__ for family in registry.built_in_families())])
            if name in api.__all__:
                return getattr(api, name)
            if name in registry.family_names():
                return registry.family_named(name)
        raise AttributeError(f"module 'uqverify' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
