"""`uqverify matrix`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from uqverify.cli import options
from uqverify.cli.output import print_json
from uqverify.cli.progress import shown_progress
from uqverify.errors import InputError, about, unknown

EXAMPLE = "uqverify matrix numpy --output libraries.md"


def command(
    libraries: Annotated[
        list[str], typer.Argument(metavar="LIBRARY...", help="Its name, or a file with its audit as JSON.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the page here.")
    ] = None,
    thorough: Annotated[bool, typer.Option("--thorough", help="Run thorough audits.")] = False,
    as_json: options.Json = False,
) -> None:
    """Libraries against tasks and families as a Markdown page, with each finding confirmed."""
    from functools import cache

    from uqverify.conformance.crosscheck.confirmation import is_confirmed
    from uqverify.conformance.subjects.connection import Connection
    from uqverify.conformance.subjects.launch import Subject
    from uqverify.files.text import require_replaceable, write_text
    from uqverify.report.results.matrix import TITLE, Confirm, matrix_text

    with ExitStack() as stack:
        if output:
            require_replaceable(output, f"# {TITLE}")
        progress = stack.enter_context(shown_progress())

        def confirmer(name: str) -> Confirm:
            connection = stack.enter_context(Connection(Subject.of(name)))

            @cache
            def confirmed(request: str, status: Any) -> bool:
                progress(f"confirming {name}", 0, 1)
                return is_confirmed(connection, json.loads(request), status)

            return lambda failure: confirmed(json.dumps(failure["request"]), failure["status"])

        audits = [_audit(library, thorough, progress) for library in libraries]
        try:
            page = matrix_text([(audit, confirmer(audit["subject"])) for audit in audits])
        except (KeyError, TypeError) as error:
            raise InputError(f"a file is not as `uqverify audit --json` writes it, at {error}.") from None
        if output:
            write_text(output, page)
    if as_json:
        print_json({"page": page})
    elif not output:
        typer.echo(page)


def _audit(library: str, thorough: bool, progress: Any) -> dict[str, Any]:
    from uqverify.conformance.adapters import adapters
    from uqverify.conformance.audit import audit
    from uqverify.files.text import read_text
    from uqverify.report.results.audit import audit_fields

    if not library.endswith(".json"):
        if library not in adapters():
            raise unknown("library", library, adapters())
        return audit_fields(audit(library, thorough=thorough, progress=progress))
    with about(library):
        try:
            document: dict[str, Any] = json.loads(read_text(Path(library)))
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"is not JSON: {error}.") from None
        # The subject is run again, so a file may name only a library that has an adapter.
        if not isinstance(document, dict) or document.get("subject") not in list(adapters()):
            raise InputError(f"is not an audit of one of {', '.join(adapters())}.")
    return document
