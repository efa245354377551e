"""`check pce` on a whole Dakota log: its table of coefficients, for the method that it states."""

from pathlib import Path
from typing import Any

from uqverify.checks.quantities.output.expansion import check_logged_coefficients, declaration, rebuilt
from uqverify.checks.quantities.output.naming import pairing_notes
from uqverify.checks.quantities.output.study import logged_studies
from uqverify.checks.quantities.pce.check import PCEVerdict
from uqverify.errors import InputError, about
from uqverify.files.outputs.dakota_log import DakotaLog
from uqverify.model.problem import Problem

_METHOD_KEYWORDS = ("nodes", "level", "points")


def check_pce_of_log(
    problem: Problem, log: DakotaLog, path: Path, select: str | None, rtol: float | None, **given: Any
) -> tuple[PCEVerdict, Any, list[str]]:
    """The verdict, the tensor grid if there is one, and how the log was read. What is `given` overrides the log."""
    given = {name: value for name, value in given.items() if value is not None}
    with about(str(path)):
        (study,) = logged_studies(log, problem, select, {})
        if not study.figures.coefficients:
            raise InputError(
                "has no table of coefficients. Dakota prints one for polynomial_chaos, unless its output is "
                "quiet or silent. `uqverify check output` judges the other figures."
            )
        order = ", ".join(study.problem.names)
        reading = [f"Coefficients are in Dakota's table for {study.response}, with degrees in {order}."]
        reading += pairing_notes(study.names)
        if given.get("nodes") is not None:
            counts = problem.per_axis(given["nodes"], "nodes", 1, "nodes")
            given["nodes"] = dict(zip(problem.names, counts, strict=True))
        unknown_method = None
        if not any(name in given for name in _METHOD_KEYWORDS):
            try:
                grid, _, _ = rebuilt(study)
                given = declaration(study, grid) | given
                reading.append("The method and its size are the log's.")
            except InputError as refusal:
                unknown_method = refusal
            if study.grid_doubt:
                unknown_method = InputError("the log has neither a deck nor points that show its grid")
        verdict = check_logged_coefficients(study, rtol, **given)
        if unknown_method and rtol is None and verdict.status != "pass":
            raise InputError(
                f"its coefficients differ from those expected, as a correct run's may: {unknown_method}. "
                "Give your own criterion with --rtol."
            )
    reading.append("`check output` judges the log's other figures.")
    return verdict, given.get("nodes"), reading
