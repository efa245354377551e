"""A Python function named as `module:name` or `file.py:name`."""

import importlib
import os
import sys
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from uqverify.errors import unknown
from uqverify.runs import importing, loaded
from uqverify.runs.calls import Identified
from uqverify.runs.failures import HaltError


class NamedFunction(Identified):
    """It travels to a worker as its name, and is imported there from the same folder."""

    def __init__(self, name: str) -> None:
        source, _, self.attribute = name.rpartition(":")
        if not source or not self.attribute:
            raise HaltError(f"a model is named as module:function or file.py:function, not {name!r}.")
        self.name, self.file = name, Path(os.path.abspath(source)) if source.endswith(".py") else None
        self.folder, self.module = (self.file.parent, self.file.stem) if self.file else (Path.cwd(), source)
        importing.forget_imported()
        if self.module in sys.modules and not loaded.is_current(sys.modules[self.module]):
            importing.forget([self.module])
        if not callable(self.__wrapped__):
            raise HaltError(
                f"the model {name} is not a function, but of type {type(self.__wrapped__).__name__}."
            )

    def __repr__(self) -> str:
        return self.name

    def __call__(self, *args: Any, **named: Any) -> Any:
        return self.__wrapped__(*args, **named)

    def identity(self) -> Any:
        return self.__wrapped__

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "__wrapped__"}

    @cached_property
    def __wrapped__(self) -> Callable[..., Any]:
        """The function itself, under the name by which `inspect` finds its signature."""
        found: Any = self._import()
        for part in self.attribute.split("."):
            if not hasattr(found, part):
                names = [
                    name for name in dir(found) if not name.startswith("_") and callable(getattr(found, name))
                ]
                raise HaltError(f"{self.module}: {unknown('function', part, names)}")
            found = getattr(found, part)
        return found  # type: ignore[no-any-return]

    def _import(self) -> ModuleType:
        if self.file and not self.file.is_file():
            raise HaltError(f"the model's file {self.file} does not exist.")
        # `beam:f` means beam.py in the current folder if there is one, as `beam.py:f` does.
        file = self.file or self.folder / f"{self.module}.py"
        is_package = not self.file and (self.folder / self.module / "__init__.py").is_file()
        try:
            with importing.from_present_text():
                if file.is_file() and not is_package:
                    return importing.import_file(file)
                importing.search_first(self.folder)
                return importlib.import_module(self.module)
        except (Exception, SystemExit) as error:
            raise HaltError(
                f"the model {self.name} cannot be imported: {type(error).__name__}: {error}"
            ) from error
