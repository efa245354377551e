"""Stand-alone scripts, which hold all that the adapters do with their libraries.

An adapter only names a script's functions, and the library may be installed in another interpreter alone.
So `from scripts import chaospy_laws` gives a `Script`, and the file is imported only when a call is run.
"""

from pathlib import Path
from typing import NamedTuple


class ScriptFunction(NamedTuple):
    """A function of a script, by name."""

    module: str
    name: str


class Script:
    """A script that is not imported. Its attributes are the names of its functions."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> ScriptFunction:
        if name.startswith("_"):
            raise AttributeError(name)
        return ScriptFunction(self._module, name)


def file_of(module: str) -> Path:
    return Path(__file__).with_name(f"{module.rpartition('.')[2]}.py")


def __getattr__(name: str) -> Script:
    if not name.isidentifier() or not file_of(name).is_file():
        raise AttributeError(name)
    return Script(f"{__name__}.{name}")
