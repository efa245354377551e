"""`uqverify cases`."""

from uqverify.cli import options
from uqverify.cli.output import emit

EXAMPLE = "uqverify cases"


def command(as_json: options.Json = False) -> None:
    """The casebook: problems that any command takes by name."""
    from uqverify.casebook.problems import casebook_problem, names
    from uqverify.report.document import Document, Table
    from uqverify.report.results.problem import problem_fields

    problems = {name: casebook_problem(name) for name in names()}
    table = Table([], [[name, problem.title] for name, problem in problems.items()])
    fields = {"problems": {name: problem_fields(problem) for name, problem in problems.items()}}
    emit(lambda: Document("The casebook", [table]), lambda: fields, as_json)
