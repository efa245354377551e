"""A LaTeX table to plain lines, with & between their cells. Nothing in it is expanded or evaluated."""

import re

from uqverify.errors import InputError

_SIGNS_OF_LATEX = re.compile(
    r"\\\\[ \t]*(?:$|\\|\[|%)|\\(?:begin|hline|times|cdot|pm|num|[dt]?frac|phantom)(?![a-zA-Z])|\d\\,\d|\$[-+]?\$\d"
    r"|&.*\\\\|\$\s*[-+]?\.?\d[^$\n]*\$",
    re.M,
)
# An argument in braces, which may hold two more levels of them.
_ARGUMENT = r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*+\})*+\}"
_OPTION = r"(?:\[[^\]\n]*\])?"
_TABULAR = re.compile(
    rf"\\begin\{{(?:(?:tabular[*x]|tabulary)\}}{_ARGUMENT}|(?:tabular|array|longtable|tblr|deluxetable)\}})"
    rf"{_OPTION}({_ARGUMENT})"
)
_LAYOUT = re.compile(
    rf"\\(?:multicolumn|multirow){_OPTION}{_ARGUMENT}{_ARGUMENT}"
    rf"|\\(?:setlength|addtolength|renewcommand|newcommand|rule|resizebox){_OPTION}{_ARGUMENT}{_OPTION}{_ARGUMENT}"
    r"|\\(?:begin|end|caption|label|cline|cmidrule|[hv]?phantom|[hv]space|noalign|documentclass|usepackage|sisetup"
    rf"|(?:row|cell|text)?color)\*?{_OPTION}(?:\([lr]*\))?{_ARGUMENT}{_OPTION}"
    rf"|\\(?:[hv]line|(?:top|mid|bottom)rule|addlinespace|num|tablenum)(?![a-zA-Z]){_OPTION}"
    r"|\\(?:text(?:bf|it|rm|tt|sf)?|math(?:bf|it|rm|tt|sf)|emph|mbox|boldsymbol|bm|ensuremath|displaystyle|left|right"
    r"|bf|it|rm|tt|bfseries|centering|small|footnotesize|scriptsize|hfill|end(?:first)?head|end(?:last)?foot"
    r"|numprint|np)(?![a-zA-Z])|\\[()\[\]!]"
)
_END_OF_ROW = re.compile(r"\\\\\*?(?:\[[^\]\n]*\])?|\\tabularnewline|\\cr\b")
_FRACTION = re.compile(r"\\(?:[dts]|nice)?frac\s*(?:\{\s*(-?\d+)\s*\}|(\d))\s*(?:\{\s*(\d+)\s*\}|(\d))")
_FORMULA = re.compile(r"\\(?:sqrt|[dts]?frac|pi)(?![a-zA-Z])")
# In this order, each pattern and what it becomes.
_SPELLINGS = [
    (r"(?<=\d)\\(?:,|thinspace *)(?=\d)", "\u2009"),
    (r"\\[,;: ]|\\q?quad|~", " "),
    (r"\\(?:pm|mp|textpm)(?![a-zA-Z])", "\u00b1"),
    (r"\\textminus|(?<!-)--(?=\$?[\d.])", "-"),
    (r"\\(?:times|cdot|texttimes)(?![a-zA-Z])", "\u00d7"),
    (r"\\[lcv]?dots", "..."),
    (r"[${}\\]", ""),
    (r"(^|&)\s*([-+\u00b1])\s+(?=[\d.])", r"\1 \2"),
    (r"(?<=\d) *([eE]) *([-+]) *(?=\d)", r"\1\2"),
    (r"(^|&)\s*(-?)10\^(?=[-+]?\d)", r"\1 \g<2>1e"),
]


def is_latex(text: str) -> bool:
    if "\\" not in text and "$" not in text:
        return False
    return _SIGNS_OF_LATEX.search(re.sub(r"(?m)^\s*[#%!].*", "", text)) is not None


def latex_lines(text: str) -> list[tuple[int, str]]:
    """Each row of the table, with the number of the line that holds it."""
    text = re.sub(r"(?m)(?<!\\)%.*|^[ \t]*#.*", "", text)
    for preamble in _TABULAR.finditer(text):
        if re.search(r"@\{[.,]\}", preamble[1]):
            raise InputError(
                "splits its numbers into two cells at the decimal mark. Give each number one cell."
            )
    text = _END_OF_ROW.sub("\r", text)
    text = _LAYOUT.sub(_line_ends, _TABULAR.sub(_line_ends, text))
    text = _FRACTION.sub(lambda found: f"{found[1] or found[2]}/{found[3] or found[4]}", text)
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        parts = [part for part in line.split("\r") if part.strip()]
        rows += [(number, _plain(number, part)) for part in parts or [""]]
    return rows


def _line_ends(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n")


def _plain(number: int, row: str) -> str:
    formula = _FORMULA.search(row)
    if formula and "&" in row and not re.search(r"(?<![\\a-zA-Z])[a-zA-Z]", row):
        raise InputError(f"line {number} has a formula with {formula[0]}. Write its value as a decimal.")
    for pattern, spelling in _SPELLINGS:
        row = re.sub(pattern, spelling, row)
    return row
