"""The kinds of result that can be judged. Nothing lists them: each is a module or package in this folder.

A quantity says what is expected, how much rounding is allowed, which mistakes explain a wrong result, and what
an audit asks. The last is its `TASKS`, if it has any, which a package keeps in its module `cases`.

Another package adds a `ScalarQuantity` through the entry-point group `uqverify.quantities`.
"""

import pkgutil
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from uqverify import plugins
from uqverify.errors import InputError, unknown

if TYPE_CHECKING:
    from uqverify.checks.protocol.task import Task
    from uqverify.checks.scalar import ScalarQuantity


def _spelling(name: str) -> str:
    return name.lower().replace("-", "_")


def _installed(taken: list[str]) -> dict[str, plugins.Plugin]:
    found = plugins.installed("quantities", taken, _spelling)
    return {_spelling(name): plugin for name, plugin in found.items()}


def _built_in() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def _loaded(plugin: plugins.Plugin) -> "ScalarQuantity":
    from uqverify.checks.scalar import ScalarQuantity

    kind = plugin.load()
    if not (isinstance(kind, type) and issubclass(kind, ScalarQuantity)):
        raise plugin.refusal("is no subclass of ScalarQuantity")
    if lacking := sorted(kind.__abstractmethods__):
        raise plugin.refusal(f"does not define {' and '.join(lacking)}")
    return kind(_spelling(plugin.name))


def is_plugged_in(name: str) -> bool:
    """Whether some package adds a quantity of that name. Its code is not imported."""
    return _spelling(name) in _installed(_built_in())


def plugged_in(name: str) -> "ScalarQuantity":
    """The quantity of that name that another package adds."""
    installed = _installed(_built_in())
    if not installed:
        raise InputError(f"there is no quantity {name!r}: no installed package adds one.")
    if _spelling(name) not in installed:
        raise unknown("quantity", name, installed)
    return _loaded(installed[_spelling(name)])


@cache
def audit_tasks() -> dict[str, "Task"]:
    """Every quantity's tasks by name, in the order in which an audit asks them."""
    from uqverify.checks.scalar.cases import ScalarTask

    tasks: list[Task] = []
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        name = f"{module.name}.cases" if module.ispkg else module.name
        if find_spec(name):
            tasks += getattr(import_module(name), "TASKS", ())
    tasks.sort(key=lambda task: task.position)
    for plugin in _installed([*_built_in(), *(task.name for task in tasks)]).values():
        tasks.append(ScalarTask(_loaded(plugin)))
    return {task.name: task for task in tasks}
