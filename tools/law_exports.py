"""`python -m tools.law_exports` writes the list of families that type checkers read."""

from pathlib import Path

from uqverify.model.laws import registry

PATH = Path(registry.__file__).with_name("exports.pyi")
HEADING = "# Written by `python -m tools.law_exports`, since type checkers cannot discover the families.\n"


def text() -> str:
    families = sorted(registry.built_in_families(), key=lambda family: family.__module__)
    return HEADING + "".join(f"from {f.__module__} import {f.__name__} as {f.__name__}\n" for f in families)


if __name__ == "__main__":
    PATH.write_text(text())
