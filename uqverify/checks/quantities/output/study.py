"""One response of a Dakota log, beside the problem that it should answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from uqverify.checks.approximations.points import OwnPoints
from uqverify.checks.quantities.output.naming import Selection, input_names, restated, selected_problems
from uqverify.checks.quantities.output.setup import evaluations_check, logged_points
from uqverify.errors import InputError
from uqverify.files.outputs.dakota_log import DakotaLog
from uqverify.files.outputs.dakota_tables import ResponseFigures
from uqverify.model.problem import Problem

GRID_NOT_STATED = (
    "it is not what Dakota's default rules give, and neither a deck nor points show which were used"
)


@dataclass(frozen=True)
class LoggedStudy:
    """`problem` has its inputs in Dakota's order, and `names` has each one's name by its label in the log."""

    log: DakotaLog
    response: str
    problem: Problem
    names: dict[str, str]

    @property
    def figures(self) -> ResponseFigures:
        return self.log.tables.responses[self.response]

    @cached_property
    def points(self) -> OwnPoints | None:
        """The printed points, with this response's values."""
        return logged_points(self.log, self.names, self.response)

    @property
    def variance(self) -> str | None:
        """This response's entry on the diagonal of the covariance matrix."""
        responses, entries = list(self.log.tables.responses), self.log.tables.covariance
        if len(entries) != len(responses) ** 2:
            return None
        return entries[responses.index(self.response) * (len(responses) + 1)]

    @property
    def grid_doubt(self) -> str | None:
        """Why a figure may rightly differ, if the log leaves the grid open and Dakota's default is presumed."""
        if self.log.deck is None and not self.log.evaluations:
            return GRID_NOT_STATED
        return None

    def indices(self) -> tuple[list[str] | None, list[str] | None]:
        """The main and the total indices, in the inputs' order."""
        main = {group[0]: text for group, text in self.figures.main.items() if len(group) == 1}
        if not self.names.keys() <= main.keys():
            raise InputError("the log does not have an index for each input.")
        totals = [self.figures.total[label] for label in self.names if label in self.figures.total]
        return [main[label] for label in self.names], totals or None


def logged_studies(
    log: DakotaLog, problem: Problem, selection: Selection | None, labels: Mapping[str, str]
) -> list[LoggedStudy]:
    """Those that the user selected. Without a selection, the only response, or the only one that is the formula."""
    responses = list(log.tables.responses)
    if not responses:
        raise InputError(f"nothing could be judged: the run of {log.method} printed no statistics.")
    names = input_names(problem, log.labels or problem.names, labels)
    for label in log.labels:
        if label not in names and len({e.variables[label] for e in log.evaluations}) > 1:
            raise InputError(
                f"the run varies {label}, which is no input of the problem. Add it to the problem."
            )
    problem = restated(problem, names.values())
    if selection:
        problems = selected_problems(problem, responses, selection)
        return [LoggedStudy(log, response, own, names) for response, own in problems.items()]
    studies = [LoggedStudy(log, response, problem, names) for response in responses]
    if len(studies) > 1:
        studies = [s for s in studies if s.points and evaluations_check(problem, s.points).status == "pass"]
    if len(studies) != 1:
        raise InputError(
            f"has the responses {', '.join(responses)}, and does not show which is the problem's. Choose with "
            f"--select {responses[0]} (select= in Python). `check output` also takes "
            f'--select "{responses[-1]}=FORMULA" for each of the others.'
        )
    return studies
