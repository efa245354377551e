"""`uqverify check`. Each module here is the subcommand of its name, with a `command` and an `EXAMPLE`."""

import pkgutil
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

from uqverify.cli.check import plugin


class _Checks(TyperGroup):
    """Other packages' quantities are looked for only if the name is none of ours, so that --help is quick."""

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if (command := super().get_command(ctx, cmd_name)) is not None:
            return command
        from uqverify.checks.quantities import is_plugged_in

        if not is_plugged_in(cmd_name):
            return None
        single = typer.Typer(add_completion=False, rich_markup_mode=None)
        single.command(cmd_name)(plugin.command)
        return typer.main.get_command(single)


app = typer.Typer(
    cls=_Checks,
    help="Judge a result of someone's code, and name the cause.",
    epilog="\b\nExample:\n  uqverify check moments rosenbrock --mean 402 --variance 1102406",
    no_args_is_help=True,
)

for found in pkgutil.iter_modules(__path__):
    module = import_module(f"{__name__}.{found.name}")
    if module is not plugin:
        app.command(found.name, epilog=f"\b\nExample:\n  {module.EXAMPLE}")(module.command)
