"""`uqverify audit`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from uqverify.cli import options
from uqverify.cli.html import Html, HtmlFile
from uqverify.cli.output import emit, exit_by, print_json, print_text
from uqverify.cli.progress import shown_progress
from uqverify.cli.workers import Jobs, Scheduler, executor_for
from uqverify.conformance.adapters import names_for_help
from uqverify.errors import InputError

EXAMPLE = "uqverify audit numpy --task gauss_rule --family normal"


def _file(flag: str, text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(flag, metavar="FILE", help=text)
    return option


def command(
    context: typer.Context,
    subject: Annotated[
        str | None,
        typer.Argument(metavar="[SUBJECT]", help=f"{names_for_help()}, or module:name."),
    ] = None,
    program: Annotated[
        str | None, typer.Option("--command", metavar="CMD", help="A program that speaks the protocol.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="The search's seed.")] = 0,
    thorough: Annotated[bool, typer.Option("--thorough", help="Larger sizes and a longer search.")] = False,
    tasks: Annotated[
        list[str] | None, typer.Option("--task", metavar="T", help="Only this task. Repeat it.")
    ] = None,
    families: Annotated[
        list[str] | None, typer.Option("--family", metavar="F", help="Only this family. Repeat it.")
    ] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="The wait for one reply.")] = 20,
    digits: Annotated[int, typer.Option(metavar="D", help="The digits that the subject means to keep.")] = 15,
    baseline: Annotated[Path | None, _file("--baseline", "Accept the failures listed here.")] = None,
    write_baseline: Annotated[
        Path | None, _file("--write-baseline", "Accept today's failures, and list them here.")
    ] = None,
    write_requests: Annotated[
        Path | None, _file("--write-requests", "Only write the requests, to be answered elsewhere.")
    ] = None,
    requests: Annotated[Path | None, _file("--requests", "Those requests, to judge --replies by.")] = None,
    replies: Annotated[Path | None, _file("--replies", "The replies to them.")] = None,
    junit: Annotated[Path | None, _file("--junit", "Also write JUnit XML.")] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    everything: Annotated[bool, typer.Option("--all", help="List every failing case.")] = False,
    strict: options.Strict = False,
    html: Html = None,
    as_json: options.Json = False,
) -> None:
    """Find the defects of a running implementation, each with its smallest case."""
    _keep_caches_out_of_here()
    from uqverify.conformance.audit import audit
    from uqverify.conformance.baseline import baseline_text
    from uqverify.conformance.offline import audit_replies, requests_text
    from uqverify.files.text import require_replaceable, write_text
    from uqverify.report.junit import junit_text
    from uqverify.report.results.audit import audit_document, audit_fields

    offline = write_requests or requests or replies
    if offline and (subject or program or (write_requests and (requests or replies))):
        raise InputError(
            "give a subject, or --write-requests, or --requests with --replies: only one of the three."
        )
    if bool(requests) != bool(replies):
        raise InputError("--requests and --replies go together: the ids in one refer to the other.")
    if write_requests:
        require_replaceable(write_requests, '{"id": 1, "task"', [baseline])
    if junit:
        require_replaceable(junit, "<?xml", [requests, replies, baseline])
    if write_baseline:
        require_replaceable(write_baseline, '"uqverify baseline"', [requests, replies])
    named = [os.path.realpath(path) for path in (junit, html, write_baseline) if path]
    if len(named) > len(set(named)):
        raise InputError("--junit, --html and --write-baseline each need a file of their own.")
    if write_requests and (html or junit or write_baseline):
        raise InputError("--write-requests judges nothing, so there is no report to write.")
    report = HtmlFile.of(context, html, baseline, requests, replies)
    if write_requests:
        write_text(write_requests, text := requests_text(seed, thorough, tasks, families))
        count = text.count("\n")
        if as_json:
            print_json({"requests": count})
        else:
            print_text(f"{count:,} requests are in {write_requests}.")
        return
    with shown_progress() as progress:
        if requests and replies:
            result = audit_replies(requests, replies, thorough, digits, baseline, progress)
        else:
            with executor_for(jobs, scheduler) as executor:
                result = audit(
                    subject,
                    command=program,
                    seed=seed,
                    thorough=thorough,
                    tasks=tasks,
                    families=families,
                    baseline=baseline,
                    timeout=timeout,
                    digits=digits,
                    executor=executor,
                    progress=progress,
                )
    if junit:
        write_text(junit, junit_text(result, strict))
    if write_baseline:
        write_text(write_baseline, baseline_text(result))
    emit(lambda: audit_document(result, everything), lambda: audit_fields(result), as_json, report)
    if not write_baseline:
        exit_by(result.status, strict)


def _keep_caches_out_of_here() -> None:
    """Hypothesis would leave a folder in the working directory."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", os.path.join(home, "uqverify", "hypothesis"))
