"""The full form of a document as one HTML file that needs no network. The markup is in `templates`."""

import platform
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache, partial
from importlib import metadata
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import uqverify
from uqverify.errors import InputError
from uqverify.report import document as doc
from uqverify.report.layout import printable
from uqverify.report.render.mathml import mathml
from uqverify.report.render.svg import shows, svg
from uqverify.report.render.tabular import tabulated

_LIBRARIES = ("sympy", "python-flint", "mpmath", "gmpy2", "numpy", "scipy", "matplotlib")


def html_text(document: doc.Document, command: str = "", files: Sequence[tuple[str, str]] = ()) -> str:
    """The verdict, the subject, how to repeat the run, and the body.

    `command` is the one that was run, and `files` has the name and SHA-256 of each that it read.
    """
    versions = [f"uqverify {uqverify.__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {metadata.version(name)}" for name in _LIBRARIES]
    run: list[tuple[doc.Text, doc.Text]] = [("Command", doc.Code(command))] if command else []
    run += [("File", [doc.Code(name), " with SHA-256 ", doc.Code(digest)]) for name, digest in files]
    run += [
        ("Seed", document.seed),
        ("Versions", ", ".join(versions)),
        ("Run", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, on {platform.system()} {platform.machine()}"),
    ]
    content = [*document.subject, doc.Section("To repeat it", [doc.Facts(run)]), *document.body]
    return _environment().get_template("page.html").render(document=document, content=content)


@dataclass(frozen=True)
class Drawing:
    """A figure that has been drawn."""

    plot: doc.Plot
    svg: Markup


def _prepared(blocks: Iterable[doc.Block]) -> Iterator[doc.Block | Drawing]:
    """The blocks that the template knows. A figure that cannot be had leaves its reason, and never costs the page."""
    for block in doc.blocks_of(blocks, full=True):
        if isinstance(block, doc.Values):
            yield from tabulated(block)
        elif isinstance(block, doc.Figure):
            try:
                plot = block.plot()
                yield Drawing(plot, svg(plot))
            except InputError as error:
                yield doc.Paragraph(f"No figure: {error}", "note")
        else:
            yield block


def _as_text(value: Any) -> Any:
    # Control characters could reorder what is shown, and lone surrogates cannot be written.
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("uqverify.report.render"),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "kind": lambda part: type(part).__name__,
        "mathml": mathml,
        "parts_of": partial(doc.parts_of, full=True),
        "plain": partial(doc.plain, full=True),
        "prepared": _prepared,
        "shows": shows,
    }
    return environment
