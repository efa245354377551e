"""A Dakota log: the method and its size, the echoed deck, the evaluations and the tables of results."""

import re
from dataclasses import dataclass

from uqverify.errors import InputError
from uqverify.files.outputs.dakota_deck import Deck, read_deck
from uqverify.files.outputs.dakota_tables import NUMBER, DakotaTables, read_tables

_SIGNS = re.compile(
    r"^\s*(Dakota version \d|Begin Dakota input|>>>>> (Running \w+ iterator|Executing environment)"
    r"|<<<<< (Function evaluation summary|Iterator \w+ completed))",
    re.I | re.M,
)
_DECK = re.compile(
    r"^Begin Dakota input( file\n.*)?\s*\n-+\s*\n((?s:.*?))^-+\s*\nEnd Dakota input.*", re.I | re.M
)
_ERROR = re.compile(
    r"^\s*(?:Error\b|Parse error|Failed to|Input line \d+|Signal Caught|Dakota caught).*", re.M
)
_LABELLED = rf"((?:[ \t]*{NUMBER}[ \t]+\S+[ \t]*\n+)*)"
_PARAMETERS = re.compile(rf"^Parameters for evaluation (\d+):\s*\n{_LABELLED}", re.M)
_RESULTS = re.compile(
    rf"^Active response data for (?:\S+ )?evaluation (\d+):\s*\nActive set.*\n+{_LABELLED}", re.M
)


@dataclass(frozen=True)
class LoggedEvaluation:
    """One run of the model: the variables and the responses, each by its label."""

    number: int
    variables: dict[str, str]
    responses: dict[str, str]


@dataclass(frozen=True)
class DakotaLog:
    """What a log of one finished method states. A size that it does not state is None.

    Attributes
    ----------
    method
        The iterator's name, such as `polynomial_chaos` or `random_sampling`.
    nodes, level, samples, design
        The tensor grid, in Dakota's order of variables; the sparse level; the sample's size and its kind.
    grid_points
        The number of distinct points in the grid.
    order
        The expansion's order on each axis.
    regression_terms, equations
        The size of a regression.
    emulator_samples
        How many samples of the expansion gave the level mappings.
    runs
        How many evaluations Dakota counted, with those that it had made before.
    remarks
        What else the log shows, such as `refinement` or `sparse regression`.
    """

    method: str
    deck: Deck | None
    evaluations: list[LoggedEvaluation]
    tables: DakotaTables
    nodes: tuple[int, ...] | None
    level: int | None
    grid_points: int | None
    samples: int | None
    design: str | None
    order: tuple[int, ...] | None
    regression_terms: int | None
    equations: int | None
    emulator_samples: int | None
    runs: int | None
    remarks: frozenset[str]

    def says(self, block: str, *keywords: str) -> bool:
        """Whether the deck is echoed, and has one of those keywords in that block."""
        return self.deck is not None and self.deck.has(block, *keywords)

    @property
    def labels(self) -> list[str]:
        """The uncertain variables' labels in Dakota's order, as far as the log shows them."""
        declared = [variable.label for variable in self.deck.variables] if self.deck else []
        if self.evaluations:
            printed = list(self.evaluations[0].variables)
            if declared and set(declared) <= set(printed):
                return [label for label in printed if label in declared]
            return printed
        if declared:
            return declared
        for figures in self.tables.responses.values():
            if listed := [labels[0] for labels in (*figures.main, *figures.importance) if len(labels) == 1]:
                return listed
        return []


_REMARKS = {
    "refinement": r"Begin refinement iteration|[Rr]efinement iteration \d+ completed",
    "sparse regression": r"LASSO|LARS|Orthogonal Matching Pursuit|[Bb]asis [Pp]ursuit|[Cc]ross.validation",
    "search": r"most probable point \(MPP\)",
    "taylor series": r"Building local_taylor approximations",
    "updated series": r"Updating approximation for MPP iteration",
    "unconverged search": r"Maximum number of .*iterations|[Ww]arning.*(MPP|converge)|FAILURE|did not converge",
}


def is_dakota_log(text: str) -> bool:
    return _SIGNS.search(text) is not None


def read_dakota_log(text: str) -> DakotaLog:
    """Refuse a run that failed, a log that is cut off, and several studies in one file."""
    echo = _DECK.search(text)
    deck = read_deck(echo[2]) if echo else None
    body = text[: echo.start()] + text[echo.end() :] if echo else text
    method = _finished_method(body)
    _, summary, results = body.rpartition("<<<<< Function evaluation summary")
    results = (summary + results).partition(f"<<<<< Iterator {method} completed")[0]
    sample = re.search(r"^NonD (\w+) Samples = (\d+)", body, re.M)
    return DakotaLog(
        method=method,
        deck=deck,
        evaluations=_evaluations(body),
        tables=read_tables(results),
        nodes=_counts(r"Number of Gauss points per variable: {([\d\s]+)}", body),
        level=_count(r"Sparse grid level = (\d+)", body),
        grid_points=_count(r"Total number of integration points: (\d+)", body),
        samples=_count(r"Statistics based on (\d+) samples:", results)
        or (int(sample[2]) if sample else None),
        design=sample[1] if sample else None,
        order=_counts(r"approximation order = {([\d\s]+)}", body),
        regression_terms=_count(r"Applying regression to compute (\d+) chaos", body),
        equations=_count(r"chaos coefficients using (\d+) equations", body),
        emulator_samples=_count(r"Statistics based on (\d+) samples performed on", results),
        runs=_count(r"Function evaluation summary.*: (\d+) total", results),
        remarks=frozenset(name for name, pattern in _REMARKS.items() if re.search(pattern, body)),
    )


def _finished_method(body: str) -> str:
    started = re.findall(r">>>>> Running (\w+) iterator", body)
    finished = re.findall(r"<<<<< Iterator (\w+) completed", body)
    if len(re.findall(r">>>>> Executing environment", body)) > 1:
        raise InputError("holds more than one run of Dakota. Give each in a file of its own.")
    # With verbose output, the inner iterators are announced too.
    method = str(started[0] if started else "".join(finished[-1:]))
    if method in finished:
        return method
    if error := _ERROR.search(body):
        raise InputError(f"is the log of a run that failed. Dakota said: {error[0].strip()[:200]}")
    begun = re.findall(r"Begin (?:\S+ )?Evaluation +(\d+)", body)
    place = f"in evaluation {begun[-1]}" if begun else "early"
    if "<<<<< Function evaluation summary" in body:
        place = "among its results"
    raise InputError(
        f"is cut off: it ends {place}, before Dakota says that the method completed. The run was stopped, "
        "failed or is still going, or only a part was saved. Give the whole log of a finished run."
    )


def _count(pattern: str, text: str) -> int | None:
    found = re.search(pattern, text)
    return int(found[1]) if found else None


def _counts(pattern: str, text: str) -> tuple[int, ...] | None:
    found = re.search(pattern, text)
    return tuple(map(int, found[1].split())) if found else None


def _by_label(lines: str) -> dict[str, str]:
    words = lines.split()
    return dict(zip(words[1::2], words[::2], strict=True))


def _evaluations(body: str) -> list[LoggedEvaluation]:
    """Paired by number, since concurrent evaluations print their results later, and in any order."""
    results = {int(number): _by_label(lines) for number, lines in _RESULTS.findall(body)}
    points = {int(number): _by_label(lines) for number, lines in _PARAMETERS.findall(body)}
    evaluations = [LoggedEvaluation(n, point, results.get(n, {})) for n, point in sorted(points.items())]
    for evaluation in evaluations:
        if evaluation.variables.keys() != evaluations[0].variables.keys():
            raise InputError(
                f"evaluations {evaluations[0].number} and {evaluation.number} list different variables. "
                "Give the unchanged log of one method on one model."
            )
    return evaluations
