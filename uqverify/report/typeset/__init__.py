"""Mathematics as text and as LaTeX, and the display of results in Jupyter."""

from collections.abc import Callable, Sequence
from typing import Any

from uqverify.arithmetic.threads import exclusive


def install() -> None:
    """Give the result classes their displays. They lie below `report`, so they cannot import it."""
    from uqverify.casebook.reproduction import Reproduction
    from uqverify.checks.study import Study
    from uqverify.report.estimates import study_text
    from uqverify.report.reproduction import reproduction_text
    from uqverify.report.typeset.latex import notebook_latex
    from uqverify.report.typeset.results import DISPLAYS

    def typeset(lines: Callable[[Any], Sequence[Any]]) -> Callable[[Any], str]:
        return exclusive()(lambda self: notebook_latex(lines(self)))

    def printed(text: Callable[[Any], str]) -> Callable[[Any, Any, bool], None]:
        return exclusive()(lambda self, printer, cycle: printer.text(text(self)))

    for kind, lines in DISPLAYS.items():
        kind._repr_latex_ = typeset(lines)
    # These are long tables of figures, which read best as their commands print them.
    tables: dict[Any, Callable[[Any], str]] = {
        Study: study_text,
        Reproduction: lambda result: reproduction_text(result, everything=False),
    }
    for kind, text in tables.items():
        kind._repr_pretty_ = printed(text)
